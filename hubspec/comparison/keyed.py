"""The one comparison of claimed values with expected ones: prices, amounts and backtests alike."""

from collections.abc import Sequence

import polars as pl

from hubspec.comparison.tolerance import POSTED, beyond
from hubspec.computation.precision import rounded

MATCHED, CONSISTENT, MISMATCHED = "matched", "consistent", "mismatched"
UNCHECKED, MISSING = "unchecked", "missing"
_IS_CLAIMED, _IS_EXPECTED = "@claimed", "@expected"


def status(
    agrees: pl.Expr,
    *,
    cannot_pass: pl.Expr | bool = False,
    cannot_fail: pl.Expr | bool = False,
    is_possible: pl.Expr | bool = False,
) -> pl.Expr:
    """A value's status. `agrees` is null where either side is unknown.

    `cannot_pass` marks disputed evidence, `cannot_fail` incomplete evidence, and `is_possible` a
    value that would be right were an assumption wrong.
    """
    return (
        pl.when(agrees.is_null() | (agrees & cannot_pass))
        .then(pl.lit(UNCHECKED))
        .when(agrees)
        .then(pl.lit(MATCHED))
        .when(cannot_fail)
        .then(pl.lit(UNCHECKED))
        .when(is_possible)
        .then(pl.lit(CONSISTENT))
        .otherwise(pl.lit(MISMATCHED))
    )


def compare(
    claimed: pl.DataFrame,
    expected: pl.DataFrame,
    keys: Sequence[str],
    tolerance: float | pl.Expr = POSTED,
    *,
    sparse: bool = False,
) -> pl.DataFrame:
    """Lines up two tables that each have the keys and `value`, and gives each row a status.

    The result has the claimed rows in order, then the expected rows that nobody claimed. Its
    columns are the keys, claimed, expected, difference (claimed less expected), status, duplicate
    and all the others; a name that both sides have is prefixed `expected_` on that side.

    With `sparse`, an absent row on either side is 0, and a key claimed again is compared with 0.
    A null value is always unknown.
    """
    keys = list(keys)
    if expected.select(keys).is_duplicated().any():
        raise ValueError(f"the expected values are not unique by {keys}")
    shared = (set(claimed.columns) & set(expected.columns)) - {*keys, "value"}
    left = claimed.rename({"value": "claimed"}).with_columns(
        pl.lit(True).alias(_IS_CLAIMED), duplicate=~pl.struct(keys).is_first_distinct()
    )
    right = expected.rename({"value": "expected"} | {name: f"expected_{name}" for name in shared})
    right = right.with_columns(pl.lit(True).alias(_IS_EXPECTED))
    rows = pl.concat(
        [
            left.join(right, keys, "left", nulls_equal=True, maintain_order="left"),
            right.join(left, keys, "anti", nulls_equal=True, maintain_order="left"),
        ],
        how="diagonal",
    ).with_columns(
        pl.col(_IS_CLAIMED, _IS_EXPECTED, "duplicate").fill_null(False),
        pl.col("claimed", "expected").cast(pl.Float64),
    )
    is_claimed = pl.col(_IS_CLAIMED)
    if sparse:
        is_due = pl.col(_IS_EXPECTED) & ~pl.col("duplicate")
        rows = rows.with_columns(
            claimed=pl.when(is_claimed).then("claimed").otherwise(0.0),
            expected=pl.when(is_due).then("expected").otherwise(0.0),
        )
    difference = pl.col("claimed") - pl.col("expected")
    found = status(~beyond(difference.abs(), tolerance))
    rows = rows.with_columns(
        difference=rounded(difference),
        status=found if sparse else pl.when(is_claimed).then(found).otherwise(pl.lit(MISSING)),
    )
    first = [*keys, "claimed", "expected", "difference", "status", "duplicate"]
    return rows.select(*first, pl.exclude(*first, _IS_CLAIMED, _IS_EXPECTED))
