"""How close is close enough."""

from functools import cache

import polars as pl

from hubspec.computation.precision import PLACES

# ERCOT's own price, to its last digit.
POSTED = 0.005
# ERCOT computes from unrounded inputs and posts cents, so its inputs give its prices to a cent.
RECOMPUTED = 0.01


def beyond(excess: pl.Expr, tolerance: pl.Expr | float) -> pl.Expr:
    """Whether a difference exceeds a tolerance. Float error cannot tip an exact tie."""
    return (excess - tolerance).round(PLACES) > 0


def coarseness() -> pl.Expr:
    """What a column that is rounded to dimes or dollars adds to any tolerance."""
    return pl.when(pl.col("step") > 0.01).then(pl.col("step") / 2).otherwise(0.0)


def allowed(tolerance: pl.Expr) -> pl.Expr:
    """The tolerance for a price, given how coarsely its column is rounded (`step`)."""
    widened = pl.max_horizontal(tolerance, coarseness())
    return pl.when(tolerance > POSTED).then(tolerance + coarseness()).otherwise(widened)


def clipped(value: pl.Expr, low: pl.Expr, high: pl.Expr) -> pl.Expr:
    """The value held between two bounds, or null without both. Polars would ignore a null one."""
    return pl.when(low.is_not_null() & high.is_not_null()).then(value.clip(low, high))


def nearest() -> pl.Expr:
    """The expected price: one of `low` and `high`, or for an average anything between them."""
    price, low, high = pl.col("price"), pl.col("low"), pl.col("high")
    either = pl.when((price - low).abs() <= (price - high).abs()).then(low).otherwise(high)
    return pl.when("averaged").then(clipped(price, low, high)).otherwise(either)


@cache
def agrees() -> pl.Expr:
    """Whether `price` is within tolerance of the expected price; null if none is expected."""
    return ~beyond((pl.col("price") - nearest()).abs(), allowed(pl.col("tolerance")))
