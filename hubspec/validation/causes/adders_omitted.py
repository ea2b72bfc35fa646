"""The price is the LMP alone, without the adders."""

from collections.abc import Iterator

import polars as pl

from hubspec.comparison.tolerance import RECOMPUTED
from hubspec.computation.setting import Variant
from hubspec.engine.rewriting import same, throughout
from hubspec.language.expressions import Expr, Number
from hubspec.rulebook.program import Program
from hubspec.validation.causes.case import (
    Case,
    Hypothesis,
    close_to,
    gives,
    holding,
    or_else,
    unless_rounding,
)


def _without_adders(formula: Expr, program: Program) -> Expr:
    def zeroed(node: Expr) -> Expr:
        return Number("0") if any(same(node, each.quantity) for each in program.unknowns) else node

    return throughout(formula, zeroed)


WITHOUT_ADDERS = Variant(_without_adders)
_ADDERS_ALONE = Variant(
    lambda formula, program: program.unknowns[0].quantity if program.unknowns else Number("0")
)


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    if not case.has_inputs:
        return
    from_lmps = gives(case.evidence.variant(WITHOUT_ADDERS, case.days))
    adders = case.evidence.variant(_ADDERS_ALONE, case.days)

    def from_posting(rows: pl.DataFrame) -> pl.Series:
        adder = pl.lit(adders.expected(rows)["low"])
        return holding(close_to(pl.col("expected") - adder, RECOMPUTED))(rows)

    test = unless_rounding(or_else(from_lmps, from_posting))
    yield Hypothesis("Prices are the time-weighted LMP alone, without the adders.", test, least=2)
