"""What errors and gaps together do to each month's average."""

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import HOUR, Grain
from hubspec.comparison.tolerance import clipped
from hubspec.market.prices import SERIES
from hubspec.validation.evidence.reference import IS_BY_RUN, Reference
from hubspec.validation.gaps import GROUP
from hubspec.validation.judging import MISMATCHED, is_tried
from hubspec.validation.spans import Spans

MONTHS = {
    **dict.fromkeys(SERIES, pl.String),
    "start": pl.Int64,
    **dict.fromkeys(("published", "expected"), pl.Float64),
    **dict.fromkeys(("prices", "mismatched"), pl.UInt32),
}


def monthly_averages(rows: pl.DataFrame, owed: pl.DataFrame, reference: Reference) -> pl.DataFrame:
    """The mean of what was published, beside ERCOT's mean over all that was owed.

    Each row stands for `count` prices.
    """
    rows = rows.filter(is_tried(), ~IS_BY_RUN, ~pl.col("duplicate"), pl.col("length") != "year")
    hour = period_start(pl.col("start"), Grain.HOUR)
    hours = rows.select(hour.unique().alias("hour"))
    hours = hours.with_columns(month=period_start(pl.col("hour"), Grain.MONTH))
    months = (
        _weighted(rows, reference.spans)
        .with_columns(hour=hour)
        .join(hours, "hour")
        .group_by(*GROUP, "month")
        .agg(
            published=(pl.col("price") * pl.col("weight")).sum() / pl.sum("weight"),
            prices=pl.sum("count"),
            mismatched=(pl.col("status") == MISMATCHED).sum(),
        )
        .join(owed, GROUP)
        .with_columns(
            start=pl.max_horizontal("start", "month"),
            end=pl.min_horizontal("end", period_end(pl.col("month"), Grain.MONTH)),
        )
    )
    between = clipped(pl.col("published"), pl.col("low"), pl.col("high"))
    found = reference.expected(months).with_columns(expected=between, start="month")
    return found.select(*MONTHS).sort("start", *SERIES)


def _weighted(rows: pl.DataFrame, spans: Spans) -> pl.DataFrame:
    """A day counts by the hours that its block has, as it does in ERCOT's mean."""
    span, length = ["block", "start", "end"], pl.col("end") - pl.col("start")
    long = rows.filter(pl.col("block") != "", length > HOUR).select(span).unique()
    if long.is_empty():
        return rows.with_columns(weight=length)
    seconds = spans.divided(long, HOUR).group_by(span).agg(weight=pl.len().cast(pl.Int64) * HOUR)
    return rows.join(seconds, span, "left").with_columns(weight=pl.coalesce("weight", length))
