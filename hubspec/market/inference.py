"""Works out a layout from what a table's header, title and first rows state."""

import re
from dataclasses import replace

import polars as pl

from hubspec.market import moments
from hubspec.market import vocabulary as say
from hubspec.market.amounts import amounts, is_blank
from hubspec.market.layout import OTHERS, Echo, Layout, Names, Value
from hubspec.market.sheet import Sheet
from hubspec.market.timing import UTC
from hubspec.market.vocabulary import Points, words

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
_NODE = re.compile(
    r"(?i:\b(rn|node)\b)|^(?!.*(MWH?|KWH|ID|FLAG|LOAD|TEMP)\b)[A-Z0-9]+(_[A-Z0-9]+)+$"
)
_HOUR = r"\b(hour|hr|he|hourending|time|interval|period|ending)\b|^hb$"
_POINT = r"\b(point|node|location|hub|zone|name|pnode|variable|series|settlementpoint|sp|region)\b"


def infer_layout(sheet: Sheet, points: Points) -> Layout:
    layout = infer_labels(sheet, infer_times(sheet, Layout("inferred from the file")), points)
    columns, about = layout.columns, f"{sheet.remarks}\n{sheet.tab}"
    said = words(about)
    zones, hubs = (bool(re.search(rf"\b{kind}s?\b", said)) for kind in ("zone", "hub"))
    point_header = words(columns.get("point", ("",))[0])
    layout = replace(
        layout,
        market=say.market_in(sheet.title)
        or say.market_in(sheet.remarks)
        or say.market_in(sheet.tab),
        block="" if "block" in columns or _has_hours(layout) else say.block_in(about),
        bare_names={"hub": "hubs", "load zone": "zones"}.get(
            point_header, "zones" * (zones and not hubs)
        ),
    )
    if layout.values:
        layout = replace(layout, ignore=(*layout.ignore, *layout.unclaimed(sheet.header)))
    else:
        layout = with_series(replace(layout, values=(Value((OTHERS,)),)), sheet, points)
    if not layout.values:
        remedy = "name the price column `Price`, or describe the file with --layout"
        raise sheet.file.fault("no column of prices was found in it", remedy)
    if "point" not in layout.columns and not all(value.point for value in layout.values):
        tab = sheet.tab if points.known(sheet.tab) else ""
        layout = replace(layout, point=say.point_in(sheet.title, points) or tab)
    return layout


def infer_labels(sheet: Sheet, layout: Layout, points: Points) -> Layout:
    """Finds the columns that name each row's point, market, block or zone type."""
    columns = dict(layout.columns)
    free = layout.unclaimed(sheet.header)
    roles = {name: _label_role(name, sheet.sample[name], points) for name in free}
    for role in set(roles.values()) - {""}:
        # Of a column of regions and one of nodes, the finer names the point.
        named = (name for name in free if roles[name] == role)
        columns[role] = (max(named, key=lambda name: sheet.sample[name].n_unique()),)
    return replace(layout, columns=dict(sorted(columns.items())))


def _has_hours(layout: Layout) -> bool:
    return "hour" in layout.columns or any(value.hour for value in layout.values)


def _mostly(found: pl.Series, cells: pl.Series) -> bool:
    filled = int((~is_blank(cells)).sum())
    return filled > 0 and found.count() > 0.6 * filled - 1 and found.count() > 0


def is_numeric(cells: pl.Series) -> bool:
    if cells.dtype != pl.String:
        return cells.dtype.is_numeric()
    return any(_mostly(amounts(cells, decimal=mark), cells) for mark in ".,")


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
    if cells.dtype in (pl.Boolean, pl.Duration):
        return False
    said = words(name)
    if is_numeric(cells):  # a number is a date only under a name that says so
        named = (
            r"\b(date|datetime|time|timestamp|day|month|period|start|end|ending|ts|index|epoch|"
            r"utc)\b"
        )
        if not re.search(named, said) or re.search(r"price|lmp|spp", said):
            return False
    return _mostly(moments.moments(cells, moments.date_orders(cells)[0])["clock"], cells)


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
        elif _mostly(moments.times_of_day(cells)["clock"], cells):
            roles.setdefault("hour", (name,))
    return roles


def _numbering(layout: Layout, sample: pl.DataFrame) -> str:
    """Hours that run to 24 are labelled by their end; numbers from 0, by their beginning."""
    if "number" in layout.columns or ("interval" in layout.columns and not _has_hours(layout)):
        return "beginning"
    if name := layout.column("timestamp"):
        written = sample[name].cast(pl.String)
        return "ending" * bool(written.str.contains(r"(?i)[ t]24:00|\bhe ?\d").any())
    if not _has_hours(layout):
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


def _label_role(name: str, cells: pl.Series, points: Points) -> str:
    if cells.dtype != pl.String or is_numeric(cells):
        return ""
    texts = [text for text in cells.drop_nulls().unique().sort().head(300) if text != name]

    def most(test: object) -> bool:
        assert callable(test)
        return 2 * sum(bool(test(text)) for text in texts) >= len(texts) > 0

    said = words(name)
    if most(say.market_in) and not re.search(_POINT, said):
        return "market"
    if not most(points.known):
        if most(say.block_in):
            return "block"
        if re.search(r"\b(block|product|peak|shape|bucket|strip|tou|period|hours)\b", said):
            return "block"
    if re.search(r"\b(type|kind|weighting)\b", said):
        return "type" if any(map(say.zone_type_in, texts)) else ""
    return "point" if most(points.known) or re.search(_POINT, said) else ""


def with_series(layout: Layout, sheet: Sheet, points: Points) -> Layout:
    """Reads the columns of numbers that the layout does not name, by their own headers.

    A column that may hold prices is never dropped: under an unknown name it stays unchecked.
    """
    named = [value for value in layout.values if value.column != (OTHERS,)]
    free = layout.unclaimed(sheet.header)
    if not free:
        return replace(layout, values=tuple(named))
    sample, is_long = sheet.sample, "point" in layout.columns
    beside_points = any(map(points.known, free))
    found: list[Value] = []
    doubtful: list[Value] = []
    for name in free:
        said, known = words(name), points.known(name)
        empty = is_blank(sample[name]).all()
        owed = not is_long and (known or (empty and sample[name].count()))
        if not (is_numeric(sample[name]) or owed) or (empty and not (known or owed)):
            continue
        value = Value(
            (name,), market=say.market_in(name), block=say.block_in(name), unit=say.unit_in(name)
        )
        priced = re.search(say.PRICE, said) or value.market or value.block
        is_other = re.search(
            say.NOT_PRICES, re.sub(r"(\$|usd|per|cents?) [mk]wh?|day ahead|all hours", "", said)
        )
        # Beside other points' columns, WIND_ALL or Solar Node is one more.
        is_point = not is_long and (known or _NODE.search(name))
        if is_other and not is_point and not re.search(r"price|lmp|spp", said):
            continue
        is_part = re.search(r"\b(gas|henry|energy|congestion|loss|losses)\b", said)
        if (
            is_part
            and not is_point
            and (is_long or not beside_points)
            and not say.zone_type_in(name)
        ):
            continue
        if is_long or not say.has_own_name(name):
            (found if priced else doubtful).append(replace(value, type=say.zone_type_in(name)))
        else:
            found.append(replace(value, point=name))
    if not named and not found and len(doubtful) == 1:
        found, doubtful = doubtful, []
    lone = len(found) == 1 and not named and not points.known(found[0].point)
    if lone and re.search(say.PRICE, words(found[0].point)):
        found = [replace(found[0], point="")]
    values = list(named)
    for value in (*found, *doubtful):
        # Two columns cannot be one series, so the later is a series of its own.
        stated = any(v.column and _series(v) == _series(value) for v in values)
        unplaced = (
            stated or value in doubtful or (not value.point and not is_long and len(found) > 1)
        )
        if unplaced and not (not stated and (value.market or value.block)):
            value = replace(value, point=value.column[0])
        values.append(value)
    layout = replace(layout, values=tuple(values))
    return replace(layout, ignore=(*layout.ignore, *layout.unclaimed(sheet.header)))


def _series(value: Value) -> tuple[str, ...]:
    return value.point, value.market, value.block, value.type
