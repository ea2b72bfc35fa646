"""The market clock on whole columns of instants."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from hubspec.clock.periods import (
    HOUR,
    SETTLEMENT_INTERVAL,
    ZONE_NAME,
    Grain,
    day_end,
    day_start,
)

_CALENDAR_STEP = {Grain.DAY: "1d", Grain.MONTH: "1mo", Grain.YEAR: "1y"}


def local(instant: pl.Expr) -> pl.Expr:
    return (instant * 1_000_000).cast(pl.Datetime("us", "UTC")).dt.convert_time_zone(ZONE_NAME)


def operating_day(instant: pl.Expr) -> pl.Expr:
    return local(instant).dt.date()


def period_start(instant: pl.Expr, grain: Grain) -> pl.Expr:
    if grain >= Grain.HOUR:
        return instant - instant % (HOUR if grain is Grain.HOUR else SETTLEMENT_INTERVAL)
    return local(instant).dt.truncate(_CALENDAR_STEP[grain]).dt.epoch("s")


def calendar_value(function: str, instant: pl.Expr) -> pl.Expr:
    now = local(instant).dt
    return {
        "HourEnding": now.hour() + 1,
        "Weekday": now.weekday(),
        "DayOfMonth": now.day(),
        "Month": now.month(),
        "Year": now.year(),
    }[function]


def settlement_intervals(days: Iterable[date]) -> pl.Series:
    """The start of every Settlement Interval of the days: 92, 96 or 100 a day."""
    starts = [
        start
        for day in sorted(set(days))
        for start in range(day_start(day), day_end(day), SETTLEMENT_INTERVAL)
    ]
    return pl.Series("interval", starts, pl.Int64)


def period_end(start: pl.Expr, grain: Grain) -> pl.Expr:
    if grain >= Grain.HOUR:
        return start + (HOUR if grain is Grain.HOUR else SETTLEMENT_INTERVAL)
    return local(start).dt.offset_by(_CALENDAR_STEP[grain]).dt.epoch("s")


def days_of(instants: pl.Series) -> list[date]:
    hours = (instants - instants % HOUR).unique().to_frame("time")
    return hours.select(operating_day(pl.first()).unique().sort()).to_series().to_list()
