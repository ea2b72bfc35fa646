"""Reads each row's wall-clock label from whichever columns the layout names."""

from dataclasses import dataclass, field

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.errors import HubspecError
from hubspec.files.table import FILE, ROW, distinct
from hubspec.tables.amounts import holds_a_number, is_blank
from hubspec.tables.layout import LENGTHS, RUN, TIME_ROLES, Layout
from hubspec.tables.times import moments
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import market_clock
from hubspec.tables.words import says

SUMMARY = "@summary"
_ROLES = (*TIME_ROLES, "offset", "repeated")
_LONGEST_RUN = 600  # seconds. Irregular times that lie closer than this are SCED runs.


@dataclass(frozen=True)
class Dated:
    """`rows` have a time: clock, offset, second_pass and span.

    `summaries` are the rows of totals or averages, each with its label as SUMMARY. `unread` are
    the other rows that have a value and no time that can be read.
    """

    rows: pl.DataFrame
    summaries: pl.DataFrame = field(default_factory=pl.DataFrame)
    unread: pl.DataFrame = field(default_factory=pl.DataFrame)


def date_column(layout: Layout) -> str:
    return layout.column("timestamp") or ("" if "year" in layout.columns else layout.column("day"))


def dated(rows: pl.DataFrame, layout: Layout, lenient: bool = False) -> Dated:
    """The rows with their times. Empty rows, repeated headers and footers are left out.

    Any other row without a time is an error, unless `lenient`.
    """
    rows = rows.with_columns(time_labels(rows, layout))
    if not rows["clock"].has_nulls():
        return Dated(rows)
    valued = _with_a_value(rows.filter(pl.col("clock").is_null()), layout)
    labels = [layout.column(role) for role in layout.columns] or [FILE]
    said = pl.concat_str(pl.col(labels).cast(pl.String), separator=" ", ignore_nulls=True)
    valued = valued.with_columns(said.alias(SUMMARY))
    is_summary = pl.col(SUMMARY).is_in([t for t in valued[SUMMARY].unique() if says(t, "summary")])
    unread = valued.filter(~is_summary)
    if unread.height and not lenient:
        file, row, time = unread.select(FILE, ROW, written_time(layout).alias("time")).row(0)
        raise HubspecError(
            f"cannot read the time of a row that has a value: {time}",
            place=f"{file}, row {row}",
            remedy="write it like the other rows, or remove the row",
        )
    return Dated(rows.drop_nulls("clock"), valued.filter(is_summary), unread)


def written_time(layout: Layout) -> pl.Expr:
    """Each row's cells of time, for a message."""
    names = filter(None, map(layout.column, (*TIME_ROLES, "repeated")))
    cells = (f"{name} " + pl.col(name).cast(pl.String).fill_null("(empty)") for name in names)
    return pl.concat_str(cells, separator=", ")


def _whole_numbers(cells: pl.Series) -> pl.Series:
    return cells.cast(pl.String).str.extract(r"^\D{0,9}([0-9]{1,9})(\.0+)?\s*$").cast(pl.Int64)


def time_labels(rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Each row's label, as `moments` gives it, with `midnight` where a day's parts are numbered."""
    cells = {role: rows[layout.column(role)] for role in _ROLES if role in layout.columns}
    if "number" in cells:
        numbers = _whole_numbers(cells["number"])
        hours = numbers - (0 if (numbers == 0).any() else 1)
        found = moments.moments(pl.Series([None] * rows.height, dtype=pl.Date))
        return found.with_columns(clock=hours * HOUR, span=pl.lit("number"))
    found = _dates_in_parts(cells) if "year" in cells else _written_dates(cells, layout)
    clock = pl.col("clock")
    numbers_the_day = "hour" in cells or ("interval" in cells and "timestamp" not in cells)
    if numbers_the_day or any(value.hour for value in layout.values):
        midnight = pl.when(clock % DAY == 0).then(clock).otherwise(market_clock()) // DAY * DAY
        found = found.with_columns(
            midnight=midnight, clock=midnight, offset=pl.lit(None, pl.Int64), span=pl.lit("time")
        )
    if "hour" in cells:
        time = moments.times_of_day(cells["hour"])
        found = found.with_columns(time.drop("clock")).with_columns(clock + time["clock"])
        if layout.label == "ending" and "minute" not in cells and (time["clock"] == 0).any():
            found = found.with_columns(
                pl.when(_closes_its_day()).then(clock + DAY).otherwise(clock)
            )
    if "interval" in cells:
        found = found.with_columns(clock + _into_the_hour(cells["interval"], layout))
    if "minute" in cells:
        found = found.with_columns(clock + _by_the_minute(cells["minute"], layout))
    if "offset" in cells:
        found = found.with_columns(offset=moments.offsets(cells["offset"]))
    if "repeated" in cells:
        flag = moments.flags(cells["repeated"])
        found = found.with_columns(
            clock=pl.when(flag.is_not_null() | is_blank(cells["repeated"])).then(clock),
            second_pass=flag.fill_null(False) | pl.col("second_pass").fill_null(False),
        )
    return found


def _dates_in_parts(cells: dict[str, pl.Series]) -> pl.DataFrame:
    """The dates in a column of years, and any of months and days."""
    year = _whole_numbers(cells["year"])
    if "month" in cells:  # merged cells give the year only on its first row
        year = year.forward_fill().zip_with(cells["year"].is_null(), year)
    month = moments.month_numbers(cells["month"]) if "month" in cells else pl.lit(1)
    day = _whole_numbers(cells["day"]) if "day" in cells else pl.lit(1)
    text = pl.select(pl.format("{}-{}-{}", year, month, day)).to_series()
    span = next(role for role in ("day", "month", "year") if role in cells)
    return moments.moments(text).with_columns(span=pl.lit(span))


def _written_dates(cells: dict[str, pl.Series], layout: Layout) -> pl.DataFrame:
    written = cells["timestamp" if "timestamp" in cells else "day"]
    if "hour" in cells and written.dtype == pl.String and written.has_nulls():
        # Merged cells give the date only on a day's first row.
        written = written.forward_fill().zip_with(cells["hour"].is_not_null(), written)
    return moments.moments(written, layout.dates or moments.date_orders(written)[0])


def _closes_its_day() -> pl.Expr:
    """Whether a label is a 00:00 that comes last under its date, among hours that rise."""
    clock, at = pl.col("clock"), pl.int_range(pl.len())
    is_zero = clock == pl.col("midnight")
    rising = clock.filter(~is_zero).first() < clock.filter(~is_zero).last()
    is_last = at.filter(is_zero).first() > at.get(clock.arg_max())
    return (is_zero & rising & is_last).over("midnight")


def _into_the_hour(cells: pl.Series, layout: Layout) -> pl.Series:
    """What an interval's number adds to its hour's label, or to midnight."""
    numbers, in_hour = _whole_numbers(cells), {"hour", "timestamp"} & set(layout.columns)
    before = numbers - (0 if (numbers == 0).any() and not layout.official else 1)
    seconds = before * SETTLEMENT_INTERVAL
    if layout.label == "ending":
        seconds += SETTLEMENT_INTERVAL - (HOUR if in_hour else 0)
    is_possible = before.is_between(0, 3 if in_hour else 99)
    return pl.select(pl.when(is_possible).then(seconds)).to_series()


def _by_the_minute(cells: pl.Series, layout: Layout) -> pl.Series:
    """What a column of minutes adds to its hour's label.

    Minutes 0 to 45 begin their intervals and 15 to 60 end them, whatever the hour does.
    """
    minutes, step = _whole_numbers(cells), LENGTHS.get(layout.length, SETTLEMENT_INTERVAL)
    are_ends = (minutes == 60).any() and not (minutes == 0).any()
    seconds = minutes * 60 - (step if are_ends else 0)
    if layout.label == "ending":
        seconds += step - (HOUR if "hour" in layout.columns else 0)
    return seconds


def _with_a_value(undated: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    valued = pl.repeat(False, undated.height, eager=True)
    for value in layout.values:
        cells = undated[value.column[0]]
        if cells.count() and value.may_be_price:
            valued |= holds_a_number(cells, with_decimals=bool(value.hour))
    return undated.filter(valued)


def may_be_longer(rows: pl.DataFrame, layout: Layout) -> bool:
    """Whether evenly spaced labels skip periods, as those of quarters or of four-hour means do."""
    is_stated = layout.echoes or {"hour", "interval", "month", "number"} & set(layout.columns)
    if is_stated or layout.length == RUN or not {"day", "time"} & set(distinct(rows, "span")):
        return False
    steps = rows["clock"].unique().sort().diff().drop_nulls()
    length = LENGTHS.get(layout.length) or {"day": DAY, "month": 31 * DAY}.get(layout.length, 0)
    if steps.len() < 2 or not length or (steps <= length).any():
        return False
    return bool((steps <= 1.1 * steps.min()).sum() >= 0.8 * steps.len())  # type: ignore[operator]


def spacing(rows: pl.DataFrame) -> list[str]:
    """The interval lengths that the labels allow, likeliest first."""
    spans = set(distinct(rows, "span"))
    if spans and spans <= {"month", "year"}:
        return [min(spans)]
    if spans == {"number"}:
        return ["hour"]
    clock, offset = pl.col("clock"), pl.col("offset")
    labels = rows.select("clock", "offset")
    labels = labels.filter(clock.ne_missing(clock.shift()) | offset.ne_missing(offset.shift()))
    wall = labels.select(market_clock().unique()).to_series()
    if (wall % DAY == 0).all() and (wall.len() > 1 or spans == {"day"}):
        return _spacing_of_days((wall // DAY).cast(pl.Date), rows["file"][0])
    for name, seconds in reversed(LENGTHS.items()):
        if (wall % seconds == 0).sum() >= 0.9 * wall.len():
            few = wall.len() < 3 and seconds > SETTLEMENT_INTERVAL
            return [name, "15 minutes"] if few else [name]
    steps = wall.sort().diff().drop_nulls()
    if steps.is_empty() or 2 * (steps <= _LONGEST_RUN).sum() > steps.len():
        return [RUN]
    raise HubspecError(
        "its times are not those of SCED runs, Settlement Intervals, hours, days or months",
        place=rows["file"][0],
        remedy="give each price the beginning or the end of its interval",
    )


def _spacing_of_days(days: pl.Series, place: str) -> list[str]:
    """As `spacing`, for distinct labels that have no time of day."""
    are_firsts, months = (days.dt.day() == 1).all(), set(days.dt.month())
    if days.len() > 2 and days.dt.weekday().n_unique() == 1 and not are_firsts:
        remedy = (
            "give daily prices, or monthly ones; for one weekday alone, set `length` in a layout"
        )
        raise HubspecError("its dates are a week apart", place=place, remedy=remedy)
    if not (are_firsts or (days == days.dt.month_end()).all()):
        return ["day"]
    if days.len() == 1:
        return ["day", "month"]
    return ["year", "month"] if months == {1 if are_firsts else 12} else ["month"]
