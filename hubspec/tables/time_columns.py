"""Finds the columns that give a table's times, and what they state of their zone and label."""

import re
from dataclasses import replace

import polars as pl

from hubspec.files.sheet import Sheet
from hubspec.tables import moments
from hubspec.tables import vocabulary as say
from hubspec.tables.amounts import is_numeric, mostly
from hubspec.tables.layout import Echo, Layout, Names, Value
from hubspec.tables.timing import UTC
from hubspec.tables.vocabulary import words

_HOUR_COLUMN = (
    r"(?:he|hb|h|x|hr|hour|hour ending|hour beginning)? ?(\d{1,4}(?: \d\d){0,2})( ?[a-z]{1,3}| 2)?"
)
_BOOKKEEPING = (
    r"\b(publish|published|posted|updated?|created?|retrieved|loaded|as of|issued|correction|"
    r"modified|generated|downloaded|trade)\b"
)
_BY_NAME = {
    "repeated": r"\b(repeat|repeated|dst|dstflag|fold|ambiguous|duplicate)\b",
    "offset": r"^(utc offset|offset|tz|time ?zone|zone)$",
    "year": r"^(delivery |operating )?(year|yr|yyyy)$",
    "month": r"^(delivery |operating )?(month|mo|mon|mm)$",
    "minute": r"^(minutes?|min)( ending| beginning)?$",
}
_HOUR = r"\b(hour|hr|he|hourending|time|interval|period|ending)\b|^hb$"


def infer_times(sheet: Sheet, layout: Layout) -> Layout:
    """Finds the columns that date each row, and what the file says of its zone and labels."""
    sample = sheet.sample
    free = layout.unclaimed(sheet.header)
    columns = dict(layout.columns)
    hours = _hour_columns(free)
    free = [name for name in free if not any(name in value.column for value in hours)]
    stamps = [name for name in free if _is_dates(name, sample[name])]
    zone_named = ""
    for role, pattern in _BY_NAME.items():
        named = [n for n in free if n not in stamps and re.search(pattern, words(n))]
        cells = sample[named[0]].drop_nulls() if named else pl.Series([], dtype=pl.String)
        if role == "offset" and not moments.offsets(cells).count():
            zone_named = str(cells[0]) if cells.n_unique() == 1 else ""
        elif named and (
            role != "minute"
            or cells.cast(pl.String).str.contains(r"^\d?[05]$").sum() > cells.len() / 2
        ):
            columns[role] = (named[0],)
    free = [n for n in free if n not in stamps and (n,) not in columns.values()]
    timed = [n for n in stamps if _has_times(n, sample[n])]
    timed = [n for n in timed if not re.search(_BOOKKEEPING, words(n))] or timed * (timed == stamps)
    echoes: list[Echo] = []
    if timed and not hours:
        main, *others = sorted(timed, key=lambda name: _plainness(name, sample[name]), reverse=True)
        columns = {r: n for r, n in columns.items() if r not in ("year", "month", "minute")}
        columns["timestamp"] = (main,)
        echoes = [Echo((n,), say.time_zone_in(n), say.label_in(n)) for n in others]
    else:
        if stamps:
            columns = {role: n for role, n in columns.items() if role not in ("year", "month")}
            columns["day"] = (min(stamps, key=lambda name: _vagueness(name, sample[name])),)
        elif day := [
            n for n in free if re.fullmatch(r"(delivery )?(day|dd|day of month)", words(n))
        ]:
            columns["day"] = (day[0],)
        ends = [n for n in stamps if say.label_in(n) == "ending" and (n,) != columns.get("day")]
        echoes = [Echo((name,), "", "ending") for name in ends[:1]]
        columns |= (
            {} if hours else _hour_roles(free, sample, dated=bool(stamps) or "year" in columns)
        )
        if "day" not in columns and "hour" in columns and "month" not in columns:
            columns["number"] = columns.pop("hour")
    if not {"timestamp", "year", "number"} & set(columns) and not stamps:
        remedy = "it should be a table of prices by time; --layout describes an unusual one"
        raise sheet.file.fault("no column of dates or times was found in it", remedy)
    layout = replace(layout, columns=columns, values=layout.values + hours)
    told = [layout.column(role) for role in ("timestamp", "hour", "day")]
    told += [value.column[0] for value in hours[:1]]
    zone = next(
        filter(None, map(say.time_zone_in, [*told, zone_named, sheet.title, sheet.remarks])), ""
    )
    label = next(filter(None, map(say.label_in, told)), "") or _numbering(layout, sample)
    if found := re.search(r"\b(hour|interval|period)s? (ending|beginning)\b", words(sheet.title)):
        label = label or found[2]
    # An echo with no zone of its own shares the main column's, unless that one is marked as UTC.
    kept = tuple(e for e in echoes if e.label and (e.timezone or zone != UTC))
    unclear = "timestamp" in columns and not label
    layout = replace(
        layout,
        timezone=zone,
        label=label,
        echoes=() if unclear or hours or "hour" in columns else kept,
    )
    return replace(layout, ignore=tuple(n for n in stamps if n in layout.unclaimed(sheet.header)))


def _is_dates(name: str, cells: pl.Series) -> bool:
    if cells.dtype in (pl.Datetime, pl.Date):
        return cells.dtype == pl.Date or bool((cells.dt.year() > 1990).any())
    if cells.dtype in (pl.Boolean, pl.Duration) or not cells.count():
        return False
    said = words(name)
    if is_numeric(cells):  # a number is a date only under a name that says so
        named = (
            r"\b(date|datetime|time|timestamp|day|month|period|start|end|ending|ts|index|epoch|"
            r"utc)\b"
        )
        if not re.search(named, said) or re.search(r"price|lmp|spp", said):
            return False
    return mostly(moments.moments(cells, moments.date_orders(cells)[0])["clock"], cells)


def _has_times(name: str, cells: pl.Series) -> bool:
    read = moments.moments(cells, moments.date_orders(cells)[0]).drop_nulls("clock")
    hours = read["clock"] % moments.DAY
    if read["clock"].n_unique() <= 2:
        named = re.search(r"interval|time", name.lower()) and (read["span"] == "time").all()
        return bool(named or (hours != 0).any())
    # Local midnights, given in UTC, fall at two hours of the day.
    return hours.n_unique() > (2 if read["offset"].count() else 1)


def _plainness(name: str, cells: pl.Series) -> tuple[bool, ...]:
    """Of several timestamps, the one that leaves least to guess is read."""
    absolute = moments.moments(cells)["offset"].count() > 0 or say.time_zone_in(name) == UTC
    label = say.label_in(name)
    return absolute, bool(label), bool(say.time_zone_in(name)), label == "beginning"


def _vagueness(name: str, cells: pl.Series) -> tuple[bool, int, bool]:
    bookkeeping = bool(re.search(_BOOKKEEPING, words(name)))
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
    return tuple(found) if len(found) >= 23 else ()


def _hour_roles(names: list[str], sample: pl.DataFrame, dated: bool) -> dict[str, Names]:
    roles: dict[str, Names] = {}
    for name in names:
        said, cells = words(name), sample[name]
        if not re.search(_HOUR, said) or re.search(r"price|lmp|spp|\bhours\b|\$", said):
            continue
        numbers = cells.cast(pl.String).cast(pl.Float64, strict=False).drop_nulls()
        whole = numbers.len() > 0 and (numbers == numbers.round()).all()
        counts_intervals = whole and numbers.is_between(0, 100).all() and (numbers % 5 != 0).any()
        if not dated and whole:
            roles.setdefault("hour", (name,))
        elif (
            counts_intervals
            and re.search(r"\b(interval|period)\b", said)
            and ("hour" in roles or (numbers > 25).any() or (numbers <= 4).all())
        ):
            roles.setdefault("interval", (name,))
        elif "hour" in roles and whole and numbers.is_in([0.0, 15.0, 30.0, 45.0, 60.0]).all():
            roles.setdefault("minute", (name,))
        elif mostly(moments.times_of_day(cells)["clock"], cells):
            roles.setdefault("hour", (name,))
    return roles


def _numbering(layout: Layout, sample: pl.DataFrame) -> str:
    """Hours that run to 24 are labelled by their end; numbers from 0, by their beginning."""
    if "number" in layout.columns or ("interval" in layout.columns and not has_hours(layout)):
        return "beginning"
    if name := layout.column("timestamp"):
        written = sample[name].cast(pl.String)
        return "ending" * bool(written.str.contains(r"(?i)[ t]24:00|\bhe ?\d").any())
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
