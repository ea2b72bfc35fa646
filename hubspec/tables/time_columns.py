"""Finds the columns that give a table's times, and what they state of their zone and label."""

import re
from collections.abc import Collection
from dataclasses import replace

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.files.grid import UNCALCULATED
from hubspec.files.table import Table
from hubspec.tables import moments
from hubspec.tables import words as say
from hubspec.tables.amounts import is_numeric, mostly
from hubspec.tables.layout import Echo, Layout, Names, Value
from hubspec.tables.timing import UTC
from hubspec.tables.words import is_bookkeeping, words

_HOUR_COLUMN = (
    r"(?:he|hb|h|x|hr|hour|hour ending|hour beginning)? ?(\d{1,4}(?: \d\d){0,2})( ?[a-z]{1,3}| 2)?"
)
_BY_NAME = {
    "repeated": r"\b(repeat|repeated|dst|dstflag|fold|ambiguous|duplicate)\b",
    "offset": r"^(utc offset|offset|tz|time ?zone|zone)$",
    "year": r"^(delivery |operating |oper |contract |calendar )?(year|yr|yyyy)$",
    "month": r"^(delivery |operating |oper |contract |calendar )?(month|mon?|mm)( name| num\w*)?$",
    "minute": r"^(minutes?|min)( ending| beginning)?$",
}
_HOUR = (
    r"\b(hour|hr|he|hourending|deliveryhour|time|interval|period|ending|qtr|quarter)\b|^(hb|hours)$"
)
_QUARTER = r"\b(interval|period|qtr|quarter)\b"
_PLAIN_NUMBER = re.compile(r"\s*-?\d{1,4}(\.\d*)?\s*")
_MOST_CELLS = 20_000


class _Cells:
    """Each column's filled cells, thinned evenly where they are many, and what they read as."""

    def __init__(self, table: Table) -> None:
        # A file that is read a part at a time is one of ERCOT's kind, and alike throughout.
        self._columns = table.sample.to_dict() if table.head else table.columns
        self._filled: dict[str, pl.Series] = {}
        self._moments: dict[str, pl.DataFrame] = {}

    def __getitem__(self, name: str) -> pl.Series:
        if name not in self._filled:
            cells = self._columns[name].drop_nulls()
            if cells.len() > _MOST_CELLS:
                cells = cells.filter(
                    pl.int_range(cells.len(), eager=True).hash(0) % (cells.len() // _MOST_CELLS + 1)
                    == 0
                )
            self._filled[name] = cells
        return self._filled[name]

    def moments(self, name: str) -> pl.DataFrame:
        if name not in self._moments:
            self._moments[name] = moments.moments(self[name], moments.date_orders(self[name])[0])
        return self._moments[name]


def infer_times(table: Table, layout: Layout, told: Collection[str] = ()) -> Layout:
    """Finds the columns that date each row, and what the file says of its zone and labels.

    `told` are columns that the user says are times. They are read whatever their names.
    """
    sample = _Cells(table)
    free = layout.unclaimed(table.header)
    columns = dict(layout.columns)
    hours = _hour_columns(free)
    across = {value.column[0] for value in hours}
    free = [name for name in free if name not in across]
    stamps = [name for name in free if _is_dates(name, sample, name in told)]
    stamps = [name for name in stamps if name in told] or stamps
    zone_named = ""
    for role, pattern in _BY_NAME.items():
        named = [n for n in free if n not in stamps and re.search(pattern, words(n))]
        cells = sample[named[0]].drop_nulls() if named else pl.Series([], dtype=pl.String)
        if role == "offset" and not moments.offsets(cells).count():
            zone_named = str(cells[0]) if cells.n_unique() == 1 else ""
        elif role == "repeated" and cells.len() and not mostly(moments.flags(cells), cells):
            columns |= {"offset": (named[0],)} if moments.offsets(cells).count() else {}
        elif named and (
            role != "minute"
            or cells.cast(pl.String).str.contains(r"^\d?[05]$").sum() > cells.len() / 2
        ):
            columns[role] = (named[0],)
    free = [n for n in free if n not in stamps and (n,) not in columns.values()]
    timed = [n for n in stamps if _has_times(n, sample.moments(n))]
    timed = [n for n in timed if not is_bookkeeping(n)] or timed * (timed == stamps)
    echoes: list[Echo] = []
    if timed and not hours:
        main, *others = sorted(
            timed,
            key=lambda name: _plainness(table.heading(name), sample.moments(name)),
            reverse=True,
        )
        columns = {r: n for r, n in columns.items() if r not in ("year", "month", "minute")}
        columns["timestamp"] = (main,)
        quarters = (n for n in free if re.search(_QUARTER, words(n)) and _is_one_to_four(sample[n]))
        clocks = sample.moments(main)["clock"]
        if (
            (clocks % HOUR == 0).all()
            and (name := next(quarters, ""))
            and "interval" in words(name)
        ):
            columns["interval"] = (name,)
        echoes = [Echo((n,), say.time_zone_in(n), say.label_in(n)) for n in others]
    else:
        if stamps:
            columns = {role: n for role, n in columns.items() if role not in ("year", "month")}
            columns["day"] = (min(stamps, key=lambda name: _vagueness(name, sample[name])),)
        elif day := [
            n
            for n in free
            if re.fullmatch(r"(delivery |operating )?(day|dd|day of month)", words(n))
        ]:
            columns["day"] = (day[0],)
        ends = [n for n in stamps if say.label_in(n) == "ending" and (n,) != columns.get("day")]
        echoes = [Echo((name,), "", "ending") for name in ends[:1]]
        columns |= (
            {}
            if hours
            else _hour_roles(free, sample, told, dated=bool(stamps) or "year" in columns)
        )
        if "day" not in columns and "hour" in columns and "month" not in columns:
            columns["number"] = columns.pop("hour")
    if not {"timestamp", "year", "number"} & set(columns) and not stamps:
        remedy = "it should be a table of prices by time; --layout describes an unusual one"
        raise table.file.fault("no column of dates or times was found in it", remedy)
    layout = replace(layout, columns=columns, values=layout.values + hours)
    names = [table.heading(layout.column(role)) for role in ("timestamp", "hour", "day")]
    names += [value.column[0] for value in hours[:1]]
    zone = next(
        filter(None, map(say.time_zone_in, [*names, zone_named, table.remarks, table.inherited])),
        "",
    )
    label = next(filter(None, map(say.label_in, names)), "") or _numbering(layout, sample)
    if found := re.search(
        r"\b(hour|interval|period)s? (ending|beginning)\b",
        words(f"{table.title} {table.inherited}"),
    ):
        label = label or found[2]
    # An echo with no zone of its own shares the main column's, unless that one is marked as UTC.
    kept = tuple(e for e in echoes if e.label and (e.timezone or zone != UTC))
    unclear = "timestamp" in columns and (not label or "interval" in columns)
    layout = replace(
        layout,
        timezone=zone,
        label=label,
        echoes=() if unclear or hours or "hour" in columns else kept,
    )
    return replace(layout, ignore=(*layout.ignore, *layout.unclaimed(tuple(stamps))))


def _is_dates(name: str, sample: _Cells, is_told: bool) -> bool:
    cells = sample[name]
    if cells.dtype in (pl.Datetime, pl.Date):
        return cells.dtype == pl.Date or bool((cells.dt.year() > 1990).any())
    if cells.dtype in (pl.Boolean, pl.Duration) or cells.is_empty():
        return False
    said = words(name)
    named = r"\b(date|(date)?time(stamp)?|day|month|period|start|end(ing)?|ts?|d[st]|index"
    named += r"|epoch|utc)\b"
    is_named = is_told or (re.search(named, said) and not re.search(r"price|lmp|spp", said))
    if not is_named and all(_PLAIN_NUMBER.fullmatch(str(cells[n])) for n in (0, -1)):
        return False
    if cells.dtype == pl.String:
        cells = cells.filter(cells != UNCALCULATED)
    # A number is a date only under a name that says so, or under none as a count of seconds.
    if not is_named and is_numeric(cells):
        return said == "column 1" and mostly(sample.moments(name)["offset"], cells)
    return mostly(sample.moments(name)["clock"], cells)


def _is_one_to_four(cells: pl.Series) -> bool:
    return set(cells.cast(pl.String).cast(pl.Float64, strict=False).drop_nulls()) == {1, 2, 3, 4}


def _has_times(name: str, read: pl.DataFrame) -> bool:
    read = read.drop_nulls("clock")
    hours = read["clock"] % moments.DAY
    if read["clock"].n_unique() <= 2:
        named = re.search(r"interval|time", name.lower()) and (read["span"] == "time").all()
        return bool(named or (hours != 0).any())
    # Local midnights, given in UTC, fall at two hours of the day.
    return hours.n_unique() > (2 if read["offset"].count() else 1)


def _plainness(name: str, read: pl.DataFrame) -> tuple[bool, ...]:
    """Of several timestamps, the one that leaves least to guess is read."""
    absolute = read["offset"].count() > 0 or say.time_zone_in(name) == UTC
    label, varies = say.label_in(name), read["clock"].n_unique() > 1
    return varies, absolute, bool(label), bool(say.time_zone_in(name)), label == "beginning"


def _vagueness(name: str, cells: pl.Series) -> tuple[bool, int, bool]:
    bookkeeping = is_bookkeeping(name)
    return bookkeeping, -cells.n_unique(), say.label_in(name) == "ending"


def _hour_columns(names: list[str]) -> tuple[Value, ...]:
    """The columns of a table with a row for each day."""
    found = []
    for name in names:
        # Excel turns a header such as 01:00 into a moment of its first days.
        plain = re.sub(r"^1899-12-3\d |^1900-01-01 (?=0[1-9])", "", name).replace(
            "1900-01-01 00", "24"
        )
        if match := re.fullmatch(_HOUR_COLUMN, words(plain.lower())):
            again = "*" in name or (match[2] or "").strip() not in ("", "a")
            found.append(Value((name,), hour=match[1].replace(" ", ":") + "*" * again))
    # Some of a day's hours are enough, if they are called hours.
    are_called_so = all(re.match(r"(?i)h(e|b|r|our)", value.column[0]) for value in found)
    return tuple(found) if len(found) >= (4 if are_called_so else 23) else ()


def _hour_roles(
    names: list[str], sample: _Cells, told: Collection[str], dated: bool
) -> dict[str, Names]:
    roles: dict[str, Names] = {}
    for name in names:
        said = words(name) + " hour" * (name in told)
        is_unnamed = said.startswith("column ") and dated and "hour" not in roles
        if not (re.search(_HOUR, said) or is_unnamed) or say.says(
            name, "price", "real_time", "maybe_price"
        ):
            continue
        cells = sample[name]
        if is_unnamed and cells.n_unique() not in (23, 24, 25, 96):
            continue
        numbers = cells.cast(pl.String).cast(pl.Float64, strict=False).drop_nulls()
        whole = numbers.len() > 0 and (numbers == numbers.round()).all()
        counts_intervals = whole and numbers.is_between(0, 100).all() and (numbers % 5 != 0).any()
        if not dated and whole:
            roles.setdefault("hour", (name,))
        elif (
            counts_intervals
            and re.search(_QUARTER if "hour" in roles else r"\b(interval|period)\b", said)
            and ("hour" in roles or (numbers > 25).any() or (numbers <= 4).all())
        ):
            roles.setdefault("interval", (name,))
        elif "hour" in roles and whole and numbers.is_in([0.0, 15.0, 30.0, 45.0, 60.0]).all():
            roles.setdefault("minute", (name,))
        elif re.fullmatch("qtr|quarter|hours", said) and not (
            said == "hours" and (numbers == 1).any()
        ):
            continue  # a quarter of the year, or a count of hours
        elif (whole or not numbers.len() or (numbers <= 1).all()) and mostly(
            moments.times_of_day(cells)["clock"], cells
        ):
            roles.setdefault("hour", (name,))
    return roles


def _numbering(layout: Layout, sample: _Cells) -> str:
    """Hours that run to 24 are labelled by their end; numbers from 0, by their beginning."""
    if "number" in layout.columns or (
        "interval" in layout.columns and "timestamp" not in layout.columns and not has_hours(layout)
    ):
        return "beginning"
    if name := layout.column("timestamp"):
        written = sample[name].cast(pl.String)
        return "ending" * bool(
            written.str.contains(r"(?i)[ t]24:?00$|[ t]24:00|\bhe ?\d|[-/]\d+[ _]24$").any()
        )
    if not has_hours(layout):
        return ""
    name = layout.column("hour")
    if name and moments.is_range(sample[name]):
        return "ending"
    cells = sample[name] if name else pl.Series([value.hour for value in layout.values])
    clock = moments.times_of_day(cells)["clock"].drop_nulls()
    written = cells.cast(pl.String)
    numbered = not written.str.contains(":").any()
    if (clock >= moments.DAY).any() or written.str.contains(r"(?i)^\s*he").any():
        return "ending"
    if numbered and (clock == 0).any():
        return "beginning"
    return "ending" * (numbered and "minute" not in layout.columns)


def has_hours(layout: Layout) -> bool:
    return "hour" in layout.columns or any(value.hour for value in layout.values)
