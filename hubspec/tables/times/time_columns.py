"""Finds the columns that give a table's times, and what they state of their zone and label."""

import re
from collections.abc import Collection
from dataclasses import replace

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.files.grid import UNCALCULATED
from hubspec.files.table import Table
from hubspec.tables.amounts import is_numeric, mostly
from hubspec.tables.layout import Layout, Names, RedundantColumn, Value
from hubspec.tables.times import moments
from hubspec.tables.times.timing import UTC
from hubspec.tables.word_lists import entry
from hubspec.tables.words import (
    groups,
    is_bookkeeping,
    label_in,
    pattern,
    says,
    time_zone_in,
    words,
)

Roles = dict[str, Names]
_NO_DATE = re.compile(r"\s*-?\d{1,4}(\.\d*)?\s*|\D*")  # a small number, or no digit at all
_MOST_CELLS, _CELLS_TRIED = 20_000, 50
_FEWEST_HOURS_ACROSS, _FEWEST_IF_CALLED_HOURS = 23, 4


class _Cells:
    """Each column's filled cells, thinned evenly where they are many, and what they read as."""

    def __init__(self, rows: pl.DataFrame) -> None:
        self._rows, self._columns = rows, rows.to_dict()
        self._filled: dict[str, pl.Series] = {}
        self._moments: dict[str, pl.DataFrame] = {}

    def __getitem__(self, name: str) -> pl.Series:
        if name not in self._filled:
            cells = self._columns[name].drop_nulls()
            if (step := cells.len() // _MOST_CELLS + 1) > 1:
                cells = cells.filter(pl.int_range(cells.len(), eager=True).hash(0) % step == 0)
            self._filled[name] = cells
        return self._filled[name]

    def moments(self, name: str) -> pl.DataFrame:
        if name not in self._moments:
            self._moments[name] = moments.likeliest_moments(self[name])
        return self._moments[name]

    def without_totals(self, day: str) -> "_Cells":
        """Only the rows that have a date, or leave it to the row above."""
        is_dated = self._columns[day].cast(pl.String).str.contains(r"\d").fill_null(True)
        return self if is_dated.all() else _Cells(self._rows.filter(is_dated))

    def numbers(self, name: str) -> pl.Series:
        """A column's numbers, but for the last of many, which may be their total."""
        cells = self[name].cast(pl.String).str.strip_chars()
        cells = cells[:-1] if cells.len() > 4 else cells
        return cells.cast(pl.Float64, strict=False).drop_nulls()


def infer_times(table: Table, layout: Layout, told: Collection[str] = ()) -> Layout:
    """The layout with the columns that date each row, and the zone and label that are stated.

    `told` are columns that the user says are times. They are read whatever their names.
    """
    # A file that is read a part at a time is one of ERCOT's kind, and alike throughout.
    cells = _Cells(table.sample if table.head else table.frame)
    free = layout.unclaimed(table.header)
    hours = hours_across(free)
    free = replace(layout, values=hours).unclaimed(tuple(free))
    dates = [name for name in free if _holds_dates(name, cells, name in told)]
    dates = [name for name in dates if name in told] or dates
    parts, zone_in_cells = _parts([name for name in free if name not in dates], cells)
    free = [name for name in free if name not in dates and (name,) not in parts.values()]
    stamps = [name for name in dates if _holds_times(name, cells.moments(name))]
    stamps = [name for name in stamps if not says(name, "extreme")] if dates[1:] else stamps
    if stamps != dates or not all(map(is_bookkeeping, stamps)):
        stamps = [name for name in stamps if not is_bookkeeping(name)]
    if stamps and not hours:
        roles, echoes = _by_timestamp(table, stamps, parts, free, cells)
    else:
        roles, echoes = _by_day(dates, parts, free, cells)
        cells = cells.without_totals(roles["day"][0]) if dates else cells
        if not hours:
            roles |= _hour_roles(free, cells, told, is_dated=bool(dates) or "year" in roles)
        _check_days(table, roles, hours, cells, is_dated=bool(dates))
        if "day" not in roles and "hour" in roles:
            roles["number"] = roles.pop("hour")
    layout = replace(layout, columns=layout.columns | roles, values=layout.values + hours)
    layout = _with_zone_and_label(layout, table, cells, zone_in_cells)
    layout = replace(layout, echoes=_usable(echoes, layout))
    return replace(layout, ignore=(*layout.ignore, *layout.unclaimed(tuple(dates))))


def has_hours(layout: Layout) -> bool:
    """Whether the hours of a day are numbered, down a column or across the header."""
    return "hour" in layout.columns or any(value.hour for value in layout.values)


def _parts(names: list[str], cells: _Cells) -> tuple[Roles, str]:
    """The columns that hold a part of a time, and the text of one that names the zone."""
    roles: Roles = {}
    zone = ""
    for role, spelling in groups("time_parts").items():
        if not (name := next((each for each in names if spelling.fullmatch(words(each))), "")):
            continue
        own = cells[name]
        is_flag = role == "repeated" and (own.is_empty() or mostly(moments.flags(own), own))
        if role in ("repeated", "offset") and not is_flag:
            if moments.offsets(own).count():
                roles["offset"] = (name,)
            elif own.n_unique() == 1:
                zone = str(own[0])
        elif role != "minute" or 2 * (cells.numbers(name) % 5 == 0).sum() > own.len():
            roles[role] = (name,)
    return roles, zone


def _by_timestamp(
    table: Table, stamps: list[str], parts: Roles, free: list[str], cells: _Cells
) -> tuple[Roles, list[RedundantColumn]]:
    def explicitness(name: str) -> tuple[bool, ...]:
        """Ranks a column of timestamps by how little it leaves to guess."""
        read, heading = cells.moments(name), table.heading(name)
        zone, label = time_zone_in(heading), label_in(heading)
        is_absolute = read["offset"].count() > 0 or zone == UTC
        varies = read["clock"].n_unique() > 1
        return varies, is_absolute, bool(label), bool(zone), label == "beginning"

    main, *others = sorted(stamps, key=explicitness, reverse=True)
    roles = {role: name for role, name in parts.items() if role in ("repeated", "offset")}
    roles["timestamp"] = (main,)
    if (cells.moments(main)["clock"] % HOUR == 0).all():
        for name in (each for each in free if "interval" in words(each).split()):
            if set(cells.numbers(name)) == {1, 2, 3, 4}:
                roles["interval"] = (name,)
    return roles, [RedundantColumn((name,), time_zone_in(name), label_in(name)) for name in others]


def _by_day(
    dates: list[str], parts: Roles, free: list[str], cells: _Cells
) -> tuple[Roles, list[RedundantColumn]]:
    if not dates:
        days = [(name,) for name in free if pattern("day_of_month").fullmatch(words(name))]
        return parts | ({"day": days[0]} if days else {}), []

    def vagueness(name: str) -> tuple[bool, int, bool]:
        is_aside = is_bookkeeping(name) or says(name, "extreme")
        return is_aside, -cells[name].n_unique(), label_in(name) == "ending"

    day = min(dates, key=vagueness)
    roles = {role: name for role, name in parts.items() if role not in ("year", "month")}
    ends = [name for name in dates if name != day and label_in(name) == "ending"]
    return roles | {"day": (day,)}, [RedundantColumn((name,), "", "ending") for name in ends[:1]]


def _check_days(
    table: Table, roles: Roles, hours: tuple[Value, ...], cells: _Cells, is_dated: bool
) -> None:
    """Refuses a table with no dates, and one of hours that are of months and not of days."""
    if is_dated:
        is_monthly = not cells.moments(roles["day"][0])["span"].is_in(["day", "time"]).any()
    else:
        is_monthly = "month" in roles and "day" not in roles
    if is_monthly and (hours or "hour" in roles):
        remedy = "give each price its day; an average by hour of the day is not checked"
        raise table.file.fault("its hours belong to months, and not to days", remedy)
    is_numbered = "hour" in roles and "day" not in roles and "month" not in roles
    if not (is_dated or is_numbered or "year" in roles):
        remedy = "it should be a table of prices by time; --layout describes an unusual one"
        raise table.file.fault("no column of dates or times was found in it", remedy)


def _with_zone_and_label(layout: Layout, table: Table, cells: _Cells, zone_in_cells: str) -> Layout:
    names = [table.heading(layout.column(role)) for role in ("timestamp", "hour", "day")]
    names += [value.column[0] for value in layout.values[:1]]
    around = f"{table.remarks}\n{table.inherited}".split("\n")
    # `Generated at 14:02 UTC` says nothing of the table's own times.
    around = [line for line in around if not (is_bookkeeping(line) and re.search(r"\d:\d", line))]
    zones = map(time_zone_in, [*names, zone_in_cells, "\n".join(around)])
    label = next(filter(None, map(label_in, names)), "") or _label_by_numbering(layout, cells)
    in_title = re.search(
        r"\b(?:hour|interval|period)s? (ending|beginning)\b",
        words(f"{table.title} {table.inherited}"),
    )
    label = label or (in_title[1] if in_title else "")
    return replace(layout, timezone=next(filter(None, zones), ""), label=label)


def _usable(echoes: list[RedundantColumn], layout: Layout) -> tuple[RedundantColumn, ...]:
    """The second columns of times whose meaning is clear enough to hold a row to."""
    is_unclear = not layout.label or "interval" in layout.columns
    if has_hours(layout) or ("timestamp" in layout.columns and is_unclear):
        return ()
    # One with no zone of its own shares the main column's, unless that one is marked as UTC.
    return tuple(e for e in echoes if e.label and (e.timezone or layout.timezone != UTC))


def _holds_dates(name: str, cells: _Cells, is_told: bool) -> bool:
    own = cells[name]
    if own.dtype in (pl.Datetime, pl.Date):
        return own.dtype == pl.Date or bool((own.dt.year() > 1990).any())
    if own.dtype in (pl.Boolean, pl.Duration) or own.is_empty():
        return False
    is_named = is_told or (says(name, "date_name") and not says(name, "price"))
    if not is_named and all(_NO_DATE.fullmatch(str(own[end])) for end in (0, -1)):
        return False
    some = own.gather_every(own.len() // _CELLS_TRIED + 1)
    if not is_named and not any(moments.moments(some, o)["clock"].count() for o in ("mdy", "dmy")):
        return False
    if own.dtype == pl.String:
        own = own.filter(own != UNCALCULATED)
    if not is_named and is_numeric(own):
        # Only a count of seconds since 1970 is told from other numbers without a name.
        return name == "(column 1)" and mostly(cells.moments(name)["offset"], own)
    return mostly(cells.moments(name)["clock"], own)


def _holds_times(name: str, read: pl.DataFrame) -> bool:
    """Whether a column of dates gives times of the day too."""
    read = read.drop_nulls("clock")
    hours = read["clock"] % moments.DAY
    if read["clock"].n_unique() <= 2:
        is_named = re.search(r"interval|time", name.lower()) and (read["span"] == "time").all()
        return bool(is_named or (hours != 0).any())
    # Local midnights, given in UTC, fall at two hours of the day.
    return hours.n_unique() > (2 if read["offset"].count() else 1)


def hours_across(names: list[str]) -> tuple[Value, ...]:
    """The columns of a table with a row for each day and a column for each hour."""
    prefix = "|".join(entry("hour_prefix"))
    shape = re.compile(rf"({prefix})? ?(\d{{1,4}}(?: \d\d){{0,2}}) ?([a-z]{{1,3}}|2)?")
    by_prefix: dict[str, list[Value]] = {}
    for name in names:
        # Excel turns a header such as 01:00 into a moment of its first days.
        plain = re.sub(r"^1899-12-3\d |^1900-01-01 (?=0[1-9])", "", name)
        if match := shape.fullmatch(words(plain.replace("1900-01-01 00", "24").lower())):
            called, hour, mark = match.groups("")
            half = mark if mark in ("am", "pm") else ""
            again = "*" if "*" in name or mark not in ("", "a", half) else ""
            value = Value((name,), hour=hour.replace(" ", ":") + half + again)
            by_prefix.setdefault(called, []).append(value)
    called, found = max(by_prefix.items(), key=lambda pair: len(pair[1]), default=("", []))
    fewest = _FEWEST_IF_CALLED_HOURS if len(called) > 1 else _FEWEST_HOURS_ACROSS
    return tuple(found) if len(found) >= fewest else ()


def _hour_roles(names: list[str], cells: _Cells, told: Collection[str], is_dated: bool) -> Roles:
    """The columns that give the time of the day beside a date, or number the hours without one."""
    roles: Roles = {}
    for name in names:
        is_named = name in told or says(name, "hour_name")
        is_named &= not says(name, "price", "real_time", "maybe_price", "extreme")
        if is_named or (is_dated and "hour" not in roles and _goes_round_a_day(name, cells)):
            role = _time_of_day_role(name, cells, is_dated, "hour" in roles)
            roles = {role: (name,)} | roles if role else roles
    return roles


def _goes_round_a_day(name: str, cells: _Cells) -> bool:
    """Whether a column's cells show it to be the hours, as its name does not."""
    own = cells[name]
    if len(str(own.first())) > 8 or "." in str(own.first()) or own.n_unique() not in (24, 25, 96):
        return False
    steps = moments.times_of_day(own)["clock"].diff()
    return steps.is_in([0, HOUR // 4, HOUR]).sum() >= 0.9 * own.len()


def _time_of_day_role(name: str, cells: _Cells, is_dated: bool, has_hour: bool) -> str:
    numbers, said = cells.numbers(name), words(name)
    are_whole = numbers.len() > 0 and (numbers == numbers.round()).all()
    if not is_dated and are_whole:
        return "hour"
    is_a_count = are_whole and numbers.is_between(0, 100).all() and (numbers % 5 != 0).any()
    if is_a_count and says(name, "quarter_name"):
        of_a_day = (numbers > 25).any() or (numbers <= 4).all()
        if has_hour or (of_a_day and said not in ("qtr", "quarter")):
            return "interval"
    if has_hour and are_whole and numbers.is_in([0.0, 15.0, 30.0, 45.0, 60.0]).all():
        return "minute"
    if said in ("qtr", "quarter") or (said == "hours" and not (numbers == 1).any()):
        return ""  # a quarter of the year, or a count of hours
    may_be_times = are_whole or (numbers <= 1).all()  # Excel keeps a time as a share of a day
    are_times = may_be_times and mostly(moments.times_of_day(cells[name])["clock"], cells[name])
    return "hour" if are_times else ""


def _label_by_numbering(layout: Layout, cells: _Cells) -> str:
    """The label that the numbering shows: hours to 24 mark ends, and hours from 0 beginnings."""
    if name := layout.column("timestamp"):
        to_24 = r"(?i)[ t]24:?00$|[ t]24:00|\bhe ?\d|[-/]\d+[ _]24$"
        return "ending" if cells[name].cast(pl.String).str.contains(to_24).any() else ""
    if not has_hours(layout):
        return "beginning" if {"number", "interval"} & set(layout.columns) else ""
    name = layout.column("hour")
    hours = cells[name] if name else pl.Series([value.hour for value in layout.values])
    clock, written = moments.times_of_day(hours)["clock"].drop_nulls(), hours.cast(pl.String)
    is_called_so = written.str.contains(r"(?i)^\s*he").any()
    if is_called_so or moments.is_range(hours) or (clock >= moments.DAY).any():
        return "ending"
    if written.str.contains(r"(?i):|[ap]m").any():
        return ""
    if (clock == 0).any():
        return "beginning"
    return "" if "minute" in layout.columns else "ending"
