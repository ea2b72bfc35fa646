"""The posted constraints that a revision would not have had activated."""

from collections.abc import Iterator, Sequence
from datetime import date

import polars as pl

from hubspec.computation.evaluation.results import Computation
from hubspec.computation.values import compute
from hubspec.engine.evaluator import Engine
from hubspec.errors import counted, listed
from hubspec.files.sources import Data
from hubspec.language.expressions import Ref
from hubspec.language.nodes import walk
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.domains import CONSTRAINT
from hubspec.validation.shadow_prices.posting import SYMBOLS

_SYMBOL = SYMBOLS["activated"]


def deactivations(
    rulebook: Rulebook, files: Sequence[Data], days: list[date], engine: Engine
) -> Iterator[tuple[str, Computation]]:
    """For each rule on activation, applied or only proposed, a note and what it rests on."""
    for name, rules in _rules_on_activation(rulebook.only(_SYMBOL), days[-1]):
        found = compute(rules, _SYMBOL, files, first=days[0], last=days[-1], engine=engine)
        yield _note(name, found.values), found


def _rules_on_activation(rulebook: Rulebook, day: date) -> list[tuple[str, Rulebook]]:
    def depends_on_data(rules: Rulebook) -> bool:
        return any(variable.reads for variable in rules.program(day).named(_SYMBOL))

    if depends_on_data(rulebook):
        return [("the rules in use", rulebook)]
    naming = (
        (f"{each.id}, which is {each.status}", rulebook.choosing([each.id]))
        for each in rulebook.revisions.values()
        if each.status != "in force"
        and any(isinstance(n, Ref) and n.name == _SYMBOL for n in walk(each.written))
    )
    return [(name, rules) for name, rules in naming if depends_on_data(rules)]


def _note(name: str, values: pl.DataFrame) -> str:
    runs = values.filter(value=0).group_by(CONSTRAINT).len().sort(CONSTRAINT)
    named = (
        f"{each} ({counted(n, 'run')})"
        for each, n in runs.sort("len", descending=True, maintain_order=True).rows()
    )
    verb = "is" if runs.height == 1 else "are"
    found = (
        f"{counted(runs.height, 'constraint')} {verb} redundant: {listed(named, most=20)}"
        if runs.height
        else "no constraint is shown to be redundant"
    )
    open_rows = values.filter(pl.col("value").is_null())
    rest = ""
    if open_rows.height:
        rest = f" It cannot be told for {counted(open_rows.height, 'row')}, for want of data."
    return f"By {name}, {found}.{rest} `hubspec compute {_SYMBOL}` gives every row."
