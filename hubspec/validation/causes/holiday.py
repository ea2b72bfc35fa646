"""A block's average takes NERC holidays for working days."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.columns import period_start, settlement_intervals
from hubspec.clock.periods import Grain
from hubspec.engine.evaluator import Evaluator
from hubspec.engine.rewriting import throughout
from hubspec.engine.world import World
from hubspec.language.expressions import Expr, Number
from hubspec.rulebook.model import Use, closure, use
from hubspec.tables.word_lists import vocabulary
from hubspec.validation.causes.case import Case, Hypothesis, both, gives, holding

_NAMES = vocabulary("prices")


def _never_a_holiday(node: Expr) -> Expr:
    return (
        Number("0") if isinstance(node, Use) and node.variable.name == _NAMES["holiday"] else node
    )


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    program = case.evidence.rulebook.program()
    for block in case.wrong.filter(pl.col("block") != "")["block"].unique().sort():
        for flag in program.named(_NAMES["block"] + block)[:1]:
            if all(each.name != _NAMES["holiday"] for each in closure(use(flag))):
                continue
            evaluator = Evaluator(World(settlement_intervals(case.days)))
            hours = evaluator.values(throughout(use(flag), _never_a_holiday), (), Grain.HOUR)
            inside = hours.filter(pl.col("value") == 1)["time"].implode()
            weight = period_start(pl.col("time"), Grain.HOUR).is_in(inside).cast(pl.Float64)
            test = gives(case.reference, {"block": pl.lit("")}, weight)
            yield Hypothesis(
                "NERC holidays are counted as working days, so their daytime is taken as on-peak.",
                both(test, holding(pl.col("block") == block)),
                least=1,
            )
