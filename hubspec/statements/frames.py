"""Joins, sums and comparisons for a statement's lines, where a null is unknown and never zero."""

from datetime import date

import polars as pl

from hubspec.clock.periods import operating_day
from hubspec.comparison.tolerance import beyond


def looked_up(rows: pl.DataFrame, other: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """The rows in their order, with the columns of `other`, which are null where it has no row."""
    return rows.join(other, keys, "left", maintain_order="left")


def days_spanned(rows: pl.DataFrame) -> tuple[date, date]:
    """The first and the last Operating Day of rows that have a start and an end."""
    first, last = rows.select(pl.min("start"), pl.max("end") - 1).row(0)
    return operating_day(first), operating_day(last)


def whole_sum(values: pl.Expr | str) -> pl.Expr:
    """The sum, or null if any term is. Polars would count that term as 0."""
    return pl.when(~_column(values).has_nulls()).then(_column(values).sum())


def near(left: pl.Expr | str, right: pl.Expr | str, tolerance: pl.Expr | float) -> pl.Expr:
    """Whether both sides are known, and within a tolerance of each other."""
    return ~beyond((_column(left) - _column(right)).abs(), tolerance).fill_null(True)


def rounded_to(amounts: pl.Expr, places: int | None) -> pl.Expr:
    """Amounts rounded half away from zero, by default to the cent. Float error tips no tie."""
    nudged = amounts.round(9) + amounts.sign() * 1e-10 * (1 + amounts.abs() / 1e5)
    return nudged.round(2 if places is None else places) + 0.0


def first_reason(reasons: dict[str, pl.Expr], otherwise: str | None = None) -> pl.Expr:
    """On each row, the first of some texts whose condition holds."""
    texts = (pl.when(holds).then(pl.lit(text)) for text, holds in reasons.items())
    return pl.coalesce(*texts, pl.lit(otherwise, pl.String))


def _column(values: pl.Expr | str) -> pl.Expr:
    return pl.col(values) if isinstance(values, str) else values
