"""Prices under some level, most often zero, were raised to it."""

from collections.abc import Iterator

import polars as pl

from hubspec.comparison import tolerance
from hubspec.tables.layout import Market
from hubspec.validation.causes.case import Case, Hypothesis, Test, gives, holding
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.judging import is_tried

_MOST_TRIED = 3


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    price = pl.col("price")
    raised = case.wrong.filter(price > pl.col("expected"))
    if raised.is_empty():
        return
    # A series with a floor has no price under it, and never has the floor for a higher price.
    lowered = (price == price.min()) & (pl.col("expected") - price > tolerance.RECOMPUTED)
    series = case.rows.filter(is_tried()).join(raised.select("series").unique(), "series", "semi")
    lowest = series.group_by("series").agg(lowest=price.min(), is_filler=lowered.any())
    lowest = lowest.filter(~pl.col("is_filler"))
    levels = raised.join(lowest, "series").filter(price == pl.col("lowest"))["price"].value_counts()
    repeated = levels.filter(pl.col("count") >= 3).sort("count", "price", descending=True)
    for level in dict.fromkeys([0.0, *repeated["price"].head(_MOST_TRIED)]):
        fitting = lowest.filter(pl.col("lowest") >= level)["series"]
        if fitting.len():
            what = f"Prices under ${level:,.2f} are raised to it."
            message = what if level else "Negative prices are shown as 0."
            test = _at_least(level, fitting, case.reference)
            yield Hypothesis(message, test, least=1, repeats=True)


def _at_least(level: float, series: pl.Series, reference: Reference) -> Test:
    """The floor may have been put on each interval before averaging, or on the average."""
    raised = pl.col("low", "high").clip(level)

    def base(market: Market, points: list[str]) -> pl.DataFrame:
        table = reference.table(market, points)
        return table.filter(pl.col("point").is_in(points)).with_columns(raised)

    each_interval = gives(Reference(base, reference.spans, reference.grain))

    def test(rows: pl.DataFrame) -> pl.Series:
        holds = holding(tolerance.agrees())(rows.with_columns(raised))
        if rows["averaged"].any():
            holds |= each_interval(rows)
        return holds & rows["series"].is_in(series.implode())

    return test
