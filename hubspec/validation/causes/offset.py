"""A constant, such as a fee or a supplier's margin, was added to the price."""

from collections.abc import Iterator

import polars as pl

from hubspec.comparison import tolerance
from hubspec.validation.causes.case import Case, Hypothesis, Test, holding

_MOST_TRIED = 12


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    wrong = case.wrong.drop_nulls("low")
    # An untyped zone's price may be either of two, so both differences are counted.
    differences = (pl.col("price") - pl.col(end) for end in ("low", "high"))
    amounts = pl.concat(wrong.select("id", "point", amount=each.round(2)) for each in differences)
    counts = amounts.unique().group_by("amount").agg(count=pl.len(), points=pl.n_unique("point"))
    # Among many points' mismatches, a few differences are equal by chance.
    count = pl.col("count")
    counts = counts.filter(
        (count >= 3) & ((count > pl.col("points") + 1) | (20 * count > wrong.height))
    )
    counts = counts.sort("count", "amount", descending=True)
    # Careless rounding leaves many prices a cent off, but never nearly all.
    is_telling = (pl.col("amount").abs() > 0.015) | (case.share_wrong > 0.9)
    for amount in counts.filter(is_telling)["amount"].head(_MOST_TRIED):
        way = "plus" if amount > 0 else "less"
        # An adder or a correction also moves all of one interval's prices alike.
        yield Hypothesis(
            f"Prices are ERCOT's {way} ${abs(amount):,.2f}.", _less(amount), across=False
        )


def _less(amount: float) -> Test:
    agrees = holding(tolerance.agrees())
    return lambda rows: agrees(rows.with_columns(pl.col("price") - amount))
