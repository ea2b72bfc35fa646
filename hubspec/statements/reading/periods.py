"""The period of each line: an interval, an hour, a day, a month, or a billing cycle."""

import re
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from hubspec.clock.columns import local
from hubspec.clock.periods import HOUR, day_end, day_start
from hubspec.files.table import Table
from hubspec.statements.reading.wording import says
from hubspec.tables import words as say
from hubspec.tables.layout import LENGTHS
from hubspec.tables.times import moments, titles
from hubspec.tables.times.timed_rows import with_times

Days = tuple[date, date]
_CLOCK = r"(?i)^(1899-12-3. |1900-01-01 )?\s*\d\d?:\d\d(:00)? ?([ap]m)?\s*$"


@dataclass(frozen=True)
class Clock:
    """How to read times that a file leaves open. `cycle` says which of a cycle's two dates is a
    day of service: "both", or only the "first" or the "last"."""

    timezone: str = ""
    label: str = ""
    cycle: str = "both"


@dataclass(frozen=True)
class Timed:
    """`rows` has the table's columns, `start`, `end` and `impossible`. `columns` gave the times.

    `open` names the settings of Clock that the table does not state.
    """

    rows: pl.DataFrame
    undated: pl.DataFrame
    columns: tuple[str, ...]
    assumed: tuple[str, ...] = ()
    open: frozenset[str] = frozenset()


def day_in(text: str) -> date | None:
    read = moments.likeliest_moments(pl.Series([text]))
    clock, span = read["clock"][0], read["span"][0]
    return None if clock is None or span in ("month", "year") else moments.date_of(clock)


def days_in(text: str) -> Days | None:
    """The first and last day of a period written as `March 2024` or `2/3/2021 - 2/24/2021`."""
    text = re.sub(r"(?<=/\d{4})-|(?<=/\d\d)-(?=\d+/)", " - ", text)
    read = moments.moments(pl.Series([text]))
    if read["span"][0] == "month":
        return titles.month_of(moments.date_of(read["clock"][0]))
    return titles.period_in(text)


def span_of(days: Days, clock: Clock) -> tuple[int, int]:
    """The start and end of a cycle, in seconds."""
    first, last = days
    is_range = first < last
    start = day_end(first) if is_range and clock.cycle == "last" else day_start(first)
    return start, day_start(last) if is_range and clock.cycle == "first" else day_end(last)


def timed(table: Table, keys: list[str], clock: Clock) -> Timed:
    """A table's rows in time. `keys` are the columns that tell rows of one time apart."""
    spare = _spare_times(table)
    header = tuple(name for name in table.header if name not in spare)
    kept = replace(table, header=header, head=None)
    found = _cycles(kept, clock) or _intervals(kept, keys, clock)
    return replace(found, columns=(*found.columns, *spare))


def _cycles(table: Table, clock: Clock) -> Timed | None:
    """Rows that each give a first and a last day, in two columns or in one."""
    names = table.header
    ends = [name for name in names if says(name, "first_day", "last_day")]
    dates = {n: days for n in ends if len(ends) > 1 and any(days := _whole_days(table.columns[n]))}
    firsts = [n for n in dates if says(n, "first_day")]
    lasts = [n for n in dates if says(n, "last_day")]
    periods: list[Days | None]
    if firsts and lasts and firsts[0] != lasts[0]:
        columns: tuple[str, ...] = (firsts[0], lasts[0])
        pairs = zip(dates[firsts[0]], dates[lasts[0]], strict=True)
        periods = [(a, b) if a and b and a <= b else None for a, b in pairs]
        if len(set(periods)) * 20 < len(periods):
            return None  # the dates only head lines that have their own times
    elif ranged := [n for n in names if _has_ranges(table.columns[n])]:
        columns = (ranged[0],)
        periods = [days_in(text or "") for text in table.columns[ranged[0]]]
    else:
        return None
    known = {each for each in periods if each}
    if {a for a, b in known if a < b} & {b for a, b in known if a < b} and clock.cycle == "both":
        clock = replace(clock, cycle="first")  # one cycle ends on the day that the next begins
    spans = [span_of(each, clock) if each else (None, None) for each in periods]
    times = pl.DataFrame(spans, {"start": pl.Int64, "end": pl.Int64}, orient="row")
    rows = table.frame.hstack(times).with_columns(impossible=False)
    return Timed(
        rows.drop_nulls("start"),
        rows.filter(pl.col("start").is_null()),
        columns,
        cycle_sentence(clock),
        frozenset({"cycle"}),
    )


def cycle_sentence(clock: Clock) -> tuple[str, ...]:
    left_out = {"first": "last", "last": "first"}.get(clock.cycle)
    return (f"The {left_out} date of a billing cycle is not a day of service.",) if left_out else ()


def _whole_days(cells: pl.Series) -> list[date | None]:
    """A column's dates, if it has dates and no times of day."""
    if cells.dtype.is_numeric() or cells.dtype == pl.Boolean:
        return []
    clocks = moments.likeliest_moments(cells)["clock"]
    if (clocks % moments.DAY != 0).any():
        return []
    return [None if clock is None else moments.date_of(clock) for clock in clocks]


def _has_ranges(cells: pl.Series) -> bool:
    """Whether a column opens with a range of days, which does not just head many lines."""
    if cells.dtype != pl.String or cells.n_unique() * 20 < cells.len() or not cells.count():
        return False
    first = cells.drop_nulls()[0]
    return bool(days_in(first)) and not moments.moments(pl.Series([first]))["clock"].count()


def _intervals(table: Table, keys: list[str], clock: Clock) -> Timed:
    found = with_times(table, keys, clock.timezone, clock.label)
    left_open, assumed = found.unstated, []
    if "label" in left_open:
        if label := _label_by_edges(found.rows, LENGTHS[found.layout.length]):
            found, left_open = with_times(table, keys, clock.timezone, label), left_open - {"label"}
        assumed.append(f"Each time in {table.name} marks the {found.layout.label} of its interval.")
    columns = [name for name in table.header if name not in found.layout.unclaimed(table.header)]
    return Timed(found.rows, found.undated, tuple(columns), tuple(assumed), left_open)


def _spare_times(table: Table) -> list[str]:
    """The times that do not place a row: a date of revision, or an end beside a start."""
    texts = {name: cells for name, cells in table.columns.items() if cells.dtype == pl.String}
    clocks = [n for n, cells in texts.items() if 2 * cells.str.contains(_CLOCK).sum() > cells.len()]
    labels = {say.label_in(name): name for name in clocks}
    ends = [labels["ending"]] if {"beginning", "ending"} <= labels.keys() else []
    return ends + [n for n in table.header if says(n, "not_the_period") and say.is_time_name(n)]


def _label_by_edges(rows: pl.DataFrame, length: int) -> str:
    """Whole days start at midnight if times are beginnings, and stop there if they are endings."""
    time = local(pl.col("start")).dt
    seconds = time.hour().cast(pl.Int64) * HOUR + time.minute().cast(pl.Int64) * 60
    edges = rows.sort("start").select(seconds).to_series().gather([0, -1]).to_list()
    labels = {(0, moments.DAY - length): "beginning", (length, 0): "ending"}
    return labels.get((edges[0], edges[1]), "")
