"""The precision of every computed value and difference."""

import polars as pl

# Finer than any price that ERCOT posts, and coarser than the engines' float error.
PLACES = 9


def rounded(value: pl.Expr) -> pl.Expr:
    """The value to PLACES decimals. Zero has no sign, so nothing prints as `-0`."""
    value = value.round(PLACES)
    return pl.when(value != 0).then(value).otherwise(value.abs())
