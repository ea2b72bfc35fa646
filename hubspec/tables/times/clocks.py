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
from hubspec.tables.times.timing import wall_clock
from hubspec.tables.words import says

SUMMARY = "@summary"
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
    """Leaves out empty rows, repeated headers and footers.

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
    def cells(role: str) -> pl.Series:
        return rows[layout.column(role)]

    has = layout.columns.keys()
    if "number" in has:
        numbers = _whole_numbers(cells("number"))
        hours = numbers - (0 if (numbers == 0).any() else 1)
        found = moments.moments(pl.Series([None] * rows.height, dtype=pl.Date))
        return found.with_columns(clock=hours * HOUR, span=pl.lit("number"))
    if "year" in has:
        one = pl.repeat(1, rows.height, eager=True)
        month = moments.month_numbers(cells("month")) if "month" in has else one
        day = _whole_numbers(cells("day")) if "day" in has else one
        year = _whole_numbers(cells("year"))
        # Merged cells give the year only on its first row.
        year = year.fill_null(strategy="forward").zip_with(
            cells("year").is_null() & ("month" in has), year
        )
        text = pl.select(pl.format("{}-{}-{}", year, month, day))
        span = "day" if "day" in has else "month" if "month" in has else "year"
        found = moments.moments(text.to_series()).with_columns(span=pl.lit(span))
    else:
        written = rows[date_column(layout)]
        if "hour" in has and written.dtype == pl.String and written.has_nulls():
            # Merged cells give the date only on a day's first row.
            merged = written.is_null() & cells("hour").is_not_null()
            written = written.fill_null(strategy="forward").zip_with(merged, written)
        found = moments.moments(written, layout.dates or moments.date_orders(written)[0])
    clock = pl.col("clock")
    numbers_the_day = "hour" in has or ("interval" in has and "timestamp" not in has)
    if numbers_the_day or any(value.hour for value in layout.values):
        wall = pl.when(pl.col("offset").is_null() | (clock % DAY == 0)).then(clock)
        midnight = wall.otherwise(wall_clock(clock - pl.col("offset"))) // DAY * DAY
        found = found.with_columns(
            midnight=midnight, clock=midnight, offset=pl.lit(None, pl.Int64), span=pl.lit("time")
        )
    if "hour" in has:
        time = moments.times_of_day(cells("hour"))
        found = found.with_columns(time.drop("clock")).with_columns(clock + time["clock"])
        if layout.label == "ending" and "minute" not in has and (time["clock"] == 0).any():
            # A 00:00 that comes last under its date, in rising order, closes that day.
            at, is_zero = pl.int_range(pl.len()), clock == pl.col("midnight")
            rising = clock.filter(~is_zero).first() < clock.filter(~is_zero).last()
            closes = is_zero & rising & (at.filter(is_zero).first() > at.get(clock.arg_max()))
            found = found.with_columns(clock + DAY * closes.over("midnight").fill_null(False))
    if "interval" in has:
        found = found.with_columns(clock + _into_the_hour(cells("interval"), layout))
    if "minute" in has:
        ends_hour = HOUR if layout.label == "ending" and "hour" in has else 0
        minutes = _whole_numbers(cells("minute"))
        found = found.with_columns(
            clock + minutes * 60 - ends_hour + _minute_shift(minutes, layout)
        )
    if "offset" in has:
        found = found.with_columns(offset=moments.offsets(cells("offset")))
    if "repeated" in has:
        written, flag = cells("repeated"), moments.flags(cells("repeated"))
        unreadable = flag.is_null() & ~is_blank(written)
        found = found.with_columns(
            clock=pl.when(~unreadable).then(clock),
            second_pass=flag.fill_null(False) | pl.col("second_pass").fill_null(False),
        )
    return found


def _into_the_hour(cells: pl.Series, layout: Layout) -> pl.Series:
    """What an interval's number adds to its hour's label, or to midnight."""
    numbers = _whole_numbers(cells)
    ending, in_hour = layout.label == "ending", bool({"hour", "timestamp"} & set(layout.columns))
    first = 0 if (numbers == 0).any() and not layout.official else 1
    last = (4 if in_hour else 100) + first - 1
    seconds = (numbers - first + ending) * SETTLEMENT_INTERVAL - HOUR * (ending and in_hour)
    return pl.select(pl.when(numbers.is_between(first, last)).then(seconds)).to_series()


def _minute_shift(minutes: pl.Series, layout: Layout) -> int:
    """Minutes 0 to 45 begin their intervals and 15 to 60 end them, whatever the hour does."""
    step = LENGTHS.get(layout.length, SETTLEMENT_INTERVAL)
    minutes_end = not (minutes == 0).any() and (minutes == 60).any()
    return step * ((layout.label == "ending") - bool(minutes_end))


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
    wall = labels.select(
        pl.when(offset.is_null()).then(clock).otherwise(wall_clock(clock - offset)).unique()
    ).to_series()
    if (wall % DAY == 0).all() and (wall.len() > 1 or spans == {"day"}):
        days = (wall // DAY).cast(pl.Date)
        if days.len() > 2 and days.dt.weekday().n_unique() == 1 and (days.dt.day() > 1).any():
            remedy = (
                "give daily prices, or monthly ones; for one weekday alone, set `length` in a "
                "layout"
            )
            raise HubspecError("its dates are a week apart", place=rows["file"][0], remedy=remedy)
        are_firsts, months = (days.dt.day() == 1).all(), set(days.dt.month())
        if not (are_firsts or (days == days.dt.month_end()).all()):
            return ["day"]
        if days.len() == 1:
            return ["day", "month"]
        return ["year", "month"] if months == {1 if are_firsts else 12} else ["month"]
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
