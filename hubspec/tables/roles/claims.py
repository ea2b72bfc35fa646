"""Decides how sure it is which series each column is. Only a sure one can be convicted."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from hubspec.files.table import Table
from hubspec.tables.layout import CONVICTABLE, Identity, Layout, Value, squashed
from hubspec.tables.roles.meanings import Meaning
from hubspec.tables.roles.numbers import Told
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import says


def claimed(
    prices: Sequence[Meaning], layout: Layout, table: Table, points: Points, told: Told, doubt: str
) -> list[Value]:
    """Each column's series with its identity. `doubt` is the most that any column's can be."""

    def claim(value: Value) -> tuple[str, ...]:
        named = points.named(value.point or layout.point)
        market, kind = value.market or layout.market, named.type or value.type
        return named.point, kind, market, value.block, value.minus, value.minus_market

    def is_told(value: Value) -> bool:
        return any(squashed(name) in told for name in (value.title, value.column[0]))

    columns = {each.series.column for each in prices} | {value.column for value in layout.values}
    is_lone = len(columns) == 1
    blocks = (each.series.title for each in prices if each.series.block)
    has_off_peak = any(not says(name, "maybe_highest") for name in blocks)
    values = []
    for each in prices:
        value = _in_its_table(each, layout, table, is_lone, has_off_peak)
        is_outranked = value.identity == Identity.STATED or doubt != Identity.LIKELY
        if doubt and is_outranked and not is_told(value):
            value = replace(value, identity=doubt)
        values.append(value)
    # Two columns cannot both be one series, so neither is taken at its word.
    claims = Counter(claim(v) for v in (*layout.values, *values) if v.identity in CONVICTABLE)
    twins = [v for v in values if v.identity in CONVICTABLE and claims[claim(v)] > 1]
    doubted = {value for value in twins if not is_told(value)}
    return [replace(v, identity=Identity.OPEN) if v in doubted else v for v in values]


def _in_its_table(
    price: Meaning, layout: Layout, table: Table, is_lone: bool, has_off_peak: bool
) -> Value:
    """A column's series, with as sure an identity as its table gives it."""
    value = price.series
    if "point" in layout.columns and value.identity == Identity.NODE:
        return replace(value, point="", identity=Identity.OPEN)
    is_peak = says(value.title, "maybe_highest") and not says(value.title, "future")
    if value.identity == Identity.LIKELY and is_peak and has_off_peak:
        price = price.but(Identity.STATED)
    if value.point:
        return price.series
    return replace(value, identity=_with_no_point(price, layout, table, is_lone))


def _with_no_point(price: Meaning, layout: Layout, table: Table, is_lone: bool) -> str:
    """The identity of a column whose point, if it has one, is that of its row or its title."""
    value, identity = price.series, price.series.identity
    if "point" not in layout.columns and not layout.point:
        return Identity.OPEN if identity in CONVICTABLE else identity
    if identity == Identity.OPEN and is_lone and price.says_price and not value.is_spread:
        return Identity.LIKELY
    if identity != Identity.STATED:
        return identity
    if says(value.title, "node_word") and says(layout.column("point"), "hub_word", "zone_word"):
        return Identity.LIKELY
    if price.says_price:
        return identity
    # It is called `Value`, or nothing. Only the table can say that it holds prices.
    if not is_lone:
        return Identity.OPEN
    about = f"{table.title} {table.tab} {table.inherited}"
    is_of_prices = says(about, "price") or layout.market or "market" in layout.columns
    return Identity.STATED if is_of_prices else Identity.LIKELY


def doubt_of(table: Table, layout: Layout) -> str:
    """The surest identity that a table's title, name and columns allow its prices."""
    heading = f"{table.title}\n{table.tab}"
    if any(says(name, "trade_date") for name in layout.ignore):
        return Identity.TRADED
    if says(heading, "other_markets") and not says(heading, "operator"):
        return Identity.FOREIGN
    is_a_view = says(f"{heading} {PurePath(table.file.name).name}", "traded", "future")
    is_by_path = says(layout.column("point"), "path_end") and any(
        says(name, "path_end") for name in layout.unclaimed(table.header)
    )
    return Identity.LIKELY if is_a_view or is_by_path or table.is_continued else Identity.STATED
