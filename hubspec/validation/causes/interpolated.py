"""Lost prices were filled in with a straight line between the prices on either side."""

from collections.abc import Iterator

import polars as pl

from hubspec.comparison import tolerance
from hubspec.validation.causes.case import Case, Hypothesis

_MESSAGE = "Prices lie on a straight line between their neighbours, as when a gap is filled in."


def _in_line(first: str, middle: str, last: str) -> pl.Expr:
    """Whether three rounded prices lie on a sloping line."""
    rounding = 2 * pl.max_horizontal(tolerance.POSTED, tolerance.coarseness())
    off_line = (pl.col(middle) - (pl.col(first) + pl.col(last)) / 2).abs()
    return ~tolerance.beyond(off_line, rounding) & (pl.col(first) != pl.col(last))


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    between = _in_line("before", "price", "after")
    yield Hypothesis(_MESSAGE, case.beside(between), across=False)
    # One or two filled prices are too few to rule out chance, unless most mismatches are such.
    is_far = (pl.col("price") - pl.col("expected")).abs() > 5 * tolerance.RECOMPUTED
    short = case.beside(between & is_far & (pl.col("before") != pl.col("price")))
    if 2 * short(case.wrong).sum() > case.wrong.height:
        yield Hypothesis(_MESSAGE, short, least=1)
