"""Works out a layout from what a table's header, title and first rows state."""

import re
from dataclasses import replace

import polars as pl

from hubspec.files.sheet import Sheet
from hubspec.tables import vocabulary as say
from hubspec.tables.amounts import is_blank, is_numeric
from hubspec.tables.layout import OTHERS, Layout, Value
from hubspec.tables.time_columns import has_hours, infer_times
from hubspec.tables.vocabulary import Points, words

_NODE = re.compile(
    r"(?i:\b(rn|node)\b)|^(?!.*(MWH?|KWH|ID|FLAG|LOAD|TEMP)\b)[A-Z0-9]+(_[A-Z0-9]+)+$"
)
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
        block="" if "block" in columns or has_hours(layout) else say.block_in(about),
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
        empty = all(is_blank(cells).all() for cells in (sample[name].head(1), sample[name]))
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
