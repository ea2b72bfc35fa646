"""Finds the columns of text that say what each row's price is for."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from hubspec.files.table import Table
from hubspec.tables import words as say
from hubspec.tables.amounts import TOO_LONG, holds_a_number, is_numeric
from hubspec.tables.layout import TIME_ROLES, Layout
from hubspec.tables.roles.meanings import Role, meaning_of
from hubspec.tables.services import service_in
from hubspec.tables.times.time_columns import has_hours
from hubspec.tables.vocabulary import Points, is_code
from hubspec.tables.words import says

_MOST_GROUPS = 60  # that a missed key may cut a table into
_NAMES_TRIED, _LONGEST_LABEL = 300, 40
_ROW_ROLES = (*TIME_ROLES, "repeated", "offset", "point", "market", "block", "type")


def is_text(cells: pl.Series) -> bool:
    """Whether a column holds words. One number with decimals among them makes it one of numbers."""
    if cells.dtype != pl.String or not cells.count():
        return False
    first = cells.head(50)
    if 2 * first.cast(pl.Float64, strict=False).count() > first.len():
        return False
    texts = cells.unique().drop_nulls().str.strip_suffix(TOO_LONG)
    return not (holds_a_number(texts, with_decimals=True).any() or is_numeric(cells))


def with_labels(table: Table, layout: Layout, points: Points) -> Layout:
    """The layout with the columns that name each row's point, market, block or zone type."""

    def fineness(name: str) -> tuple[bool, int]:
        """Ranks a column of labels. One of nodes names the point better than one of regions."""
        cells = table.columns[name]
        return is_code(str(cells.drop_nulls()[0])), cells.n_unique()

    columns = dict(layout.columns)
    free = (name for name in layout.unclaimed(table.header) if is_text(table.columns[name]))
    roles = {name: _label_role(name, table.columns[name], points) for name in free}
    for role in set(roles.values()) - {""}:
        columns[role] = (max((name for name in roles if roles[name] == role), key=fineness),)
    is_by_the_hour = has_hours(layout) or "timestamp" in columns
    if "block" in columns and is_by_the_hour and table.columns[columns["block"][0]].n_unique() > 1:
        del columns["block"]  # it only says which block each hour is in
    return replace(layout, columns=dict(sorted(columns.items())))


def _label_role(name: str, cells: pl.Series, points: Points) -> str:
    texts = [t for t in cells.drop_nulls().unique().sort().head(_NAMES_TRIED) if t.strip()]

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(text)) for text in texts) >= len(texts) > 0

    def is_point(text: str) -> bool:
        series = meaning_of(text, points).series
        return bool(points.known(text) or service_in(text) or (series.is_spread and series.point))

    def is_general(text: str) -> bool:
        return meaning_of(text, points).is_general

    if most(is_point):
        return "point"
    if all(map(say.market_in, texts)) and most(is_general) and not any(map(say.block_in, texts)):
        return "market"
    if most(say.block_in) and most(is_general) and not any(map(say.market_in, texts)):
        return "block"
    if says(name, "type_column"):
        return "type" if any(map(say.zone_type_in, texts)) else ""
    if says(name, "point_column"):
        are_nodes = most(lambda text: is_code(text) and not is_general(text))
        if are_nodes or len(texts) > _MOST_GROUPS or any(map(points.known, texts)):
            return "point"
    return ""


def other_keys(table: Table, layout: Layout, points: Points, names: Sequence[str]) -> list[str]:
    """Those of `names` that tell rows apart, or say that some rows are not ERCOT's prices.

    Rows that share a time and a point mean that a key was missed, before they mean two prices.
    """
    free = [name for name in names if _may_be_key(name, table.columns[name])]
    keys = [name for name in free if _describes_its_rows(name, table.columns[name], layout, points)]
    while (before := collisions(table, layout, keys)) > table.frame.height / 10:
        after = {n: collisions(table, layout, [*keys, n]) for n in free if n not in keys}
        best = min(after, key=lambda n: (after[n], not is_text(table.columns[n])), default="")
        if not best or after[best] > 0.7 * before:
            break
        keys.append(best)
    return [] if keys and table.frame.n_unique(keys) > _MOST_GROUPS else keys


def collisions(table: Table, layout: Layout, keys: Sequence[str]) -> int:
    """How many rows repeat the time and the keys of an earlier row."""
    names = dict.fromkeys([*filter(None, map(layout.column, _ROW_ROLES)), *keys])
    rows = table.frame.select(pl.col(list(names)).fill_null(strategy="forward"))
    return rows.height - rows.hash_rows().n_unique()


def _may_be_key(name: str, cells: pl.Series) -> bool:
    if cells.dtype.is_float() or not cells.count():
        return False
    if "." in str(cells.first()):
        return is_text(cells) and cells.n_unique() <= _MOST_GROUPS
    are_few = cells.n_unique() <= min(_MOST_GROUPS, max(1, cells.len() / 2))
    return are_few and (is_text(cells) or not says(name, "price", "maybe_price"))


def _describes_its_rows(name: str, cells: pl.Series, layout: Layout, points: Points) -> bool:
    """Whether a column's text bears on what its rows are, even if it tells none apart."""
    if not is_text(cells):
        return False
    if says(name, "operator_column", "unit_column"):
        return True
    texts = cells.drop_nulls().unique().to_list()
    if len(texts) == 1:
        if says(name, "point_column") and "point" not in layout.columns:
            return True
        if meaning_of(texts[0], points).role is Role.PRICE and say.market_in(texts[0]):
            return True
    labels = (text for text in texts if len(text) < _LONGEST_LABEL)
    return any(says(text, "other_markets", "traded") for text in labels)
