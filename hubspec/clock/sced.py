"""Which SCED runs hold in each Settlement Interval, and for how many seconds (TLMP)."""

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL

# Runs come about every 300 s. In ERCOT's postings for 2024, 999 gaps in 1,000 are under 314 s and
# the longest is 1,652 s. A gap of over an hour is taken for absent files.
USUAL_HOLD = 330
LONGEST_HOLD = HOUR
# Well past the usual, and short of what one lost run would leave.
SUSPICIOUS_HOLD = 450


def run_seconds(runs: pl.Series) -> pl.DataFrame:
    """Columns interval, run, seconds and `held` (how long the run stood in all).

    A run holds from its timestamp until the next. One with no successor holds only to an interval
    boundary that is no further off than a usual run. Intervals not wholly covered are left out.
    """
    run, until, interval = pl.col("run"), pl.col("until"), pl.col("interval")
    following = run.shift(-1)
    usual_end = (run + USUAL_HOLD) // SETTLEMENT_INTERVAL * SETTLEMENT_INTERVAL
    first = run - run % SETTLEMENT_INTERVAL
    return (
        pl.LazyFrame({"run": runs.unique().sort()}, schema={"run": pl.Int64})
        .with_columns(
            until=pl.when(following - run <= LONGEST_HOLD).then(following).otherwise(usual_end)
        )
        .filter(until > run)
        .with_columns(interval=pl.int_ranges(first, until, SETTLEMENT_INTERVAL), held=until - run)
        .explode("interval")
        .with_columns(
            seconds=pl.min_horizontal(until, interval + SETTLEMENT_INTERVAL)
            - pl.max_horizontal(run, interval)
        )
        .filter(pl.col("seconds").sum().over("interval") == SETTLEMENT_INTERVAL)
        .select("interval", "run", "seconds", "held")
        .collect()
    )
