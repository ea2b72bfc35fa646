"""Works out a table's layout: its times, its keys, and what each column of numbers holds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from hubspec.files.table import Table
from hubspec.tables import words as say
from hubspec.tables.layout import CONVICTABLE, OTHERS, Identity, Layout, squashed
from hubspec.tables.roles.claims import claimed, doubt_of
from hubspec.tables.roles.keys import collisions, other_keys, with_labels
from hubspec.tables.roles.meanings import MAYBE_PRICES, Meaning, Role
from hubspec.tables.roles.numbers import Numbers, Told
from hubspec.tables.times.time_columns import has_hours, infer_times
from hubspec.tables.vocabulary import Points, point_in
from hubspec.tables.words import pattern, says, words

_INFERRED = "inferred from the file"
_FEWEST_TO_TELL = 8  # rows. Fewer cannot show that a column is missing.


@dataclass(frozen=True)
class Inferred:
    """A table's layouts, one for each length of price, and its `others`: numbers left out."""

    layouts: list[Layout]
    others: dict[str, Meaning]


def infer_layouts(table: Table, points: Points, told: Told, point: str = "") -> Inferred:
    """The layouts of a table that none was written for. `point` is the user's --point."""
    roles = {name: told[squashed(name)] for name in table.header if squashed(name) in told}
    times = [name for name, role in roles.items() if role == Role.TIME]
    spoken_for = tuple(name for name in roles if name not in times)
    layout = infer_times(table, Layout(_INFERRED, ignore=spoken_for), times)
    layout = _with_context(with_labels(table, layout, points), table, points, point)
    layout = replace(layout, ignore=tuple(name for name in layout.ignore if name not in roles))
    free = [name for name in (*layout.unclaimed(table.header), *layout.ignore) if name not in roles]
    keys = [name for name, role in roles.items() if role == Role.KEY]
    keys += other_keys(table, layout, points, free)
    numbers, doubt = Numbers(table, layout, points, told, keys), doubt_of(table, layout)
    found = list(numbers.of_columns())
    if not layout.values:
        layout = _with_prices(layout, found, table, points, told, doubt)
        return Inferred([_for_colliding_rows(layout, table, points)], _others(found))
    # Beside a column for each hour, any other price is for the day.
    days = {role: n for role, n in layout.columns.items() if role not in ("repeated", "offset")}
    daily = replace(layout, columns=days, values=(), length="day", label="")
    of_hours = list(numbers.of_hours())
    series = _with_prices(replace(layout, values=()), of_hours, table, points, told, doubt).values
    values = (replace(s, column=v.column, hour=v.hour) for s in series for v in layout.values)
    hourly = _ignoring_the_rest(replace(layout, values=tuple(values)), table)
    daily = _with_prices(daily, found, table, points, told, doubt)
    return Inferred([hourly, daily], _others([*of_hours, *found]))


def completed(layout: Layout, table: Table, points: Points, told: Told) -> Inferred:
    """A written layout, with the columns that it leaves out or that the user speaks of."""
    named = (v for v in layout.values if v.column != (OTHERS,) and squashed(v.title) not in told)
    ignore = (name for name in layout.ignore if squashed(name) not in told)
    layout = replace(layout, values=tuple(named), ignore=tuple(ignore))
    if not layout.unclaimed(table.header):
        return Inferred([layout], {})
    found = list(Numbers(table, layout, points, told).of_columns())
    return Inferred([_with_prices(layout, found, table, points, told)], _others(found))


def with_series(layout: Layout, table: Table, points: Points) -> Layout:
    """A written layout, with the columns of numbers that it leaves to their own headers."""
    return completed(layout, table, points, {}).layouts[0]


def _with_prices(
    layout: Layout, found: list[Meaning], table: Table, points: Points, told: Told, doubt: str = ""
) -> Layout:
    prices = [each for each in found if each.role in MAYBE_PRICES]
    maybe_nodes = (each.series for each in found if each.series.identity == Identity.WORD)
    values = (*layout.values, *claimed(prices, layout, table, points, told, doubt), *maybe_nodes)
    if layout.name == _INFERRED and any(value.block for value in values):
        layout = replace(layout, block="")  # the title lists the blocks, and is not itself one
    return _ignoring_the_rest(replace(layout, values=values), table)


def _ignoring_the_rest(layout: Layout, table: Table) -> Layout:
    return replace(layout, ignore=tuple(replace(layout, ignore=()).unclaimed(table.header)))


def _others(found: Iterable[Meaning]) -> dict[str, Meaning]:
    return {each.series.title: each for each in found if each.role not in MAYBE_PRICES}


def _with_context(layout: Layout, table: Table, points: Points, point: str) -> Layout:
    """The layout with what the title, the notes and the sheet's name say of every price."""
    own = (table.title, table.tab, table.remarks)
    about = " ".join([*own, table.inherited])
    header = words(layout.column("point"))
    if pattern("hub_word").fullmatch(header):
        bare_names = "hubs"
    elif pattern("zone_word").fullmatch(header) and "load" in header:
        bare_names = "zones"
    else:
        bare_names = "zones" if says(about, "zone_word") and not says(about, "hub_word") else ""
    blocks = {say.block_in(line) for line in [*table.title.split("\n"), table.tab]} - {""}
    is_by_block = len(blocks) == 1 and not ("block" in layout.columns or has_hours(layout))
    if "point" in layout.columns:
        point = ""
    else:
        point = point_in(table.title, points) or point_in(table.tab, points) or point
    return replace(
        layout,
        market=next(filter(None, map(say.market_in, (*own, table.inherited))), ""),
        block=blocks.pop() if is_by_block else "",
        bare_names=bare_names,
        point=point,
    )


def _for_colliding_rows(layout: Layout, table: Table, points: Points) -> Layout:
    """The layout for a table whose rows mostly share their time and keys, and differ in price.

    A column is missing. Four rows to an hour, or 24 to a day, are likely its parts in order.
    Other such rows may be anything, and so cannot be convicted.
    """
    keys = [name for value in layout.values for name in value.where[::2]]
    height, prices = table.frame.height, [v.column[0] for v in layout.values if v.may_be_price]
    if height < _FEWEST_TO_TELL or "number" in layout.columns:
        return layout
    repeats = collisions(table, layout, keys)
    if repeats < 0.4 * height or repeats - collisions(table, layout, keys + prices) < repeats / 2:
        return layout
    each = round(height / (height - repeats))
    names = [layout.point, *(value.point for value in layout.values)]
    if "point" in layout.columns:
        names = table.columns[layout.column("point")].unique().drop_nulls().to_list()
    if each == 2 and any(points.is_zone(points.named(name).point) for name in names):
        return layout  # a zone's two Real-Time prices
    is_of_hours = has_hours(layout) or "timestamp" in layout.columns
    in_order = each in ((4, 12) if is_of_hours else (24, 96))
    doubt = Identity.LIKELY if in_order else Identity.OPEN
    values = (replace(v, identity=doubt) if v.identity in CONVICTABLE else v for v in layout.values)
    label = "beginning" if in_order and not is_of_hours else layout.label
    return replace(layout, values=tuple(values), in_order=in_order, label=label)
