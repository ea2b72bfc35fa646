"""What errors and gaps together do to each month's average."""

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import Grain
from hubspec.comparison.tolerance import clipped
from hubspec.market.prices import SERIES
from hubspec.validation.evidence.reference import IS_BY_RUN, Reference
from hubspec.validation.gaps import GROUP
from hubspec.validation.judging import MISMATCHED, is_tried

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
        reference.spans.weighted(rows)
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
