"""`settle`: works out every charge type that a participant's positions touch."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

from hubspec.computation.evaluation import evaluate, span_of
from hubspec.computation.evaluation.results import Computation
from hubspec.computation.opening import open_catalog
from hubspec.computation.operands import OPERAND
from hubspec.computation.position_lists import listed_positions
from hubspec.engine.evaluator import Engine
from hubspec.errors import HubspecError, listed
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.progress import Progress
from hubspec.rulebook.program import Program
from hubspec.rulebook.revising.numbering import order
from hubspec.rulebook.rulebook import Rulebook
from hubspec.settlement.charge_types import ChargeType, charge_types
from hubspec.settlement.result import Charge, Settlement

_DAY_IN_WORDS = re.compile(r"[A-Z][a-z]+ \d{1,2}, \d{4}")


class NoPositionsError(HubspecError):
    """The files hold no position that the rules settle on the days asked for."""


def settle(
    rulebook: Rulebook,
    inputs: Sequence[Data],
    first: date | None = None,
    last: date | None = None,
    *,
    among: Collection[str] | None = None,
    prices_as_of: date | None = None,
    whole_market: bool = False,
    engine: Engine = Engine.COLUMNAR,
    with_operands: bool = False,
    progress: Progress | None = None,
) -> Settlement:
    """Settles the positions among the files, on the days that they span unless others are given.

    `among` are the only charge types wanted. Corrections issued after `prices_as_of` are left out.
    With `with_operands`, each line also has the quantities and prices that it comes from.
    """
    types = charge_types(rulebook)
    rulebook = rulebook.only(*types)
    catalog = open_catalog(rulebook, inputs, progress)
    catalog.as_of = prices_as_of
    lists = listed_positions(catalog, rulebook, span_of(first, last))
    values = (value for layout in catalog.layouts() for value in layout.values)
    given = {each.partition("[")[0] for value in values for each in value.supplies}
    given |= {each.name for each in lists.given}
    touched = [each for each in types.values() if given & {v.name for v in each.positions}]
    touched = [each for each in touched if among is None or each.symbol in among]
    if not touched:
        raise _no_positions(catalog)
    symbols = [each.symbol for each in touched]
    rulebook = rulebook.only(*symbols)
    found = evaluate(
        rulebook, symbols, catalog, given=lists.given, first=first, last=last,
        engine=engine, whole_market=whole_market, with_operands=with_operands, progress=progress,
    )  # fmt: skip
    results = {each: found[each.symbol] for each in touched if found[each.symbol].values.height}
    if not results:
        raise _no_positions(catalog, found.left_out, " on these days" if first or last else "")
    charges = tuple(_charge(each, result) for each, result in results.items())
    days = sorted(day for each in charges for day in each.days)
    reads = {v.name for each in results for v in each.positions if v.kind}
    left_out = (*found.left_out, *_not_understood(catalog, inputs, types.values()))
    notes = (note for each in results.values() for note in each.notes if note not in left_out)
    return Settlement(
        charges,
        days[0],
        days[-1],
        found.positions,
        tuple(name for name in found.not_given if name in reads),
        left_out,
        (*lists.assumptions, *found.assumptions, *_later_texts(results.values())),
        (*dict.fromkeys(notes), *_not_in_force(touched, rulebook.program(days[0]), days[0])),
        found.used,
        found.unused,
        rulebook.version(),
    )


def with_before(after: Settlement, before: Settlement | None, names: Sequence[str]) -> Settlement:
    """A settlement under some revisions, beside the one without them, which may have no charge."""
    return replace(after, revisions=tuple(names), before=before or replace(after, charges=()))


def _charge(kind: ChargeType, result: Computation) -> Charge:
    sections = sorted({each.section for each in result.citations}, key=order)
    # An operand that is never known, or a position that is never held, says nothing.
    idle = {v.name for v in kind.positions if v.kind}
    names = {
        each.name: each.name.removeprefix(OPERAND)
        for each in result.values
        if each.name.startswith(OPERAND)
        and each.count()
        and (each.name.removeprefix(OPERAND) not in idle or (each != 0).any())
    }
    lines = result.values.select(*result.keys, "start", "end", *names, "value", "lacks", "assumes")
    lines = lines.rename(names | {"value": "amount"})
    return Charge(kind, tuple(sections), result.keys, lines)


def _later_texts(results: Collection[Computation]) -> Iterator[str]:
    """Says which sections are held only in an edition that is later than a day settled."""
    later: dict[str, set[str]] = {}
    for result in (each for each in results if each.values["value"].count()):
        for citation in result.citations:
            dated = _DAY_IN_WORDS.search(citation.edition)
            edition = dated and datetime.strptime(dated[0], "%B %d, %Y").date()
            if dated and edition and result.values["start"][0].date() < edition:
                later.setdefault(dated[0], set()).add(citation.section)
    for edition_day, sections in later.items():
        numbers = listed(sorted(sections, key=order), most=30)
        yield (
            f"The oldest text held of Section{'s' if len(sections) > 1 else ''} {numbers} is that "
            f"of {edition_day}. Earlier days are settled by it too."
        )


def _not_in_force(touched: Sequence[ChargeType], program: Program, day: date) -> Iterator[str]:
    """Names the charge types that the positions would touch under later rules."""
    held = {charge.symbol for charge in program.charges}
    if later := [each.symbol for each in touched if each.symbol not in held]:
        yield (
            f"{listed(later, most=6)} came into force after {day}. The rules do not hold what "
            "ERCOT settled in their place."
        )


def _not_understood(
    catalog: Catalog, inputs: Sequence[Data], types: Collection[ChargeType]
) -> Iterator[str]:
    """The unread files that may hold positions: those named one by one, or that name a position."""
    named = {str(each) if isinstance(each, Path) else each.name for each in inputs}
    of_positions = catalog.rejected_tables_of(v.name for each in types for v in each.positions)
    for name, why in catalog.rejected.items():
        if name in named or name in of_positions:
            yield f"{name} was not read: {why}."


def _no_positions(catalog: Catalog, left_out: Sequence[str] = (), days: str = "") -> HubspecError:
    unread = [f"{name}: {why}" for name, why in catalog.rejected.items()]
    return NoPositionsError(
        f"the files hold no positions{days}",
        place="\n  ".join([*left_out, *unread][:8]),
        remedy="a list of positions needs a product or a path, dates and a column MW; "
        "`hubspec settle --starter book.xlsx` writes one to fill in",
    )
