"""The role that each column of a publication was given, for `read` and for `columns[]`."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubspec.files.table import Table
from hubspec.tables.layout import TIME_ROLES, Identity, Layout, Market, Value
from hubspec.tables.roles.keys import is_text
from hubspec.tables.roles.meanings import Meaning, Role, meaning_of
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import is_time_name
from hubspec.validation.publication import Publication
from hubspec.validation.result import Column

TEXT, EMPTY = "text", "empty"
_Described = tuple[Role, str]
_DOUBTS: dict[str, str] = {
    Identity.LIKELY: "by a guess",
    Identity.REPEAT: "as another column is",
    Identity.TRADED: "traded or forecast, so not ERCOT's to decide",
    Identity.FOREIGN: "another market's",
}


def columns_of(
    publication: Publication, layouts: Sequence[Layout], points: Points
) -> Iterator[Column]:
    """`layouts` are those of the publication's readers, as the evidence settled them."""
    read_as = publication.by_table(layouts)
    for table, inferred in publication.tables.items():
        named = _named(read_as.get(table, []), inferred.others, points)
        is_unread = table.name in publication.unread
        for name in table.header:
            # Keys may cut one column into several series, each with its own title.
            series = named.get(name) or {name: _unnamed(table, name, is_unread, points)}
            for title, (role, about) in series.items():
                yield Column(table.file.name, table.label, title, role.value, about)


def _named(
    layouts: list[Layout], others: dict[str, Meaning], points: Points
) -> dict[str, dict[str, _Described]]:
    """The columns that a table's layouts name, or that were found to hold no prices."""
    found: dict[str, dict[str, _Described]] = {}
    for title, meaning in others.items():
        found.setdefault(meaning.series.column[0], {})[title] = meaning.role, meaning.why
    for layout in layouts:
        for name, described in _times_and_keys(layout):
            found[name] = {name: described}
        for value in (each for each in layout.values if each.may_be_price):
            found.setdefault(value.column[0], {})[value.title] = _of_prices(value, layout, points)
    return found


def _times_and_keys(layout: Layout) -> Iterator[tuple[str, _Described]]:
    for part, names in layout.columns.items():
        is_time = part in (*TIME_ROLES, "repeated", "offset")
        yield names[0], (Role.TIME if is_time else Role.KEY, part)
    for echo in layout.echoes:
        yield echo.column[0], (Role.TIME, "must agree with the other times")
    for name in dict.fromkeys(name for value in layout.values for name in value.where[::2]):
        yield name, (Role.KEY, "tells the series apart")


def _of_prices(value: Value, layout: Layout, points: Points) -> _Described:
    if value.identity == Identity.OPEN:
        return Role.UNKNOWN, "may be prices, but of what is not known"
    point = points.named(value.point or layout.point, layout.bare_names).point
    words = [_title(value.market or layout.market), point or "at each row's point", value.type]
    if value.is_spread:
        words += ["less", _title(value.minus_market), value.minus]
    words.append(value.block or layout.block)
    parts = [
        " ".join(filter(None, words)),
        f"hour {value.hour}" if value.hour else "",
        _DOUBTS.get(value.identity, ""),
    ]
    return Role.SPREAD if value.is_spread else Role.PRICE, ", ".join(filter(None, parts))


def _title(market: str) -> str:
    return Market(market).title_name if market else ""


def _unnamed(table: Table, name: str, is_unread: bool, points: Points) -> _Described:
    cells = table.columns[name]
    if not cells.count():
        return Role.OTHER, EMPTY
    if cells.dtype.is_temporal() or is_time_name(name):
        return Role.TIME, "not needed"
    if is_text(cells) or not (cells.dtype.is_numeric() or cells.dtype == pl.String):
        return Role.OTHER, TEXT
    if (meaning := meaning_of(table.heading(name), points)).why:
        return meaning.role, meaning.why
    return (Role.UNKNOWN, "not read") if is_unread else (Role.OTHER, "left out")
