"""The role that each column of a publication was given, for `read` and for `columns[]`."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubspec.files.table import Table
from hubspec.tables.layout import TIME_ROLES, Identity, Layout, Market, Value
from hubspec.tables.roles.keys import is_text
from hubspec.tables.roles.meanings import Role, meaning_of
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import is_time_name
from hubspec.validation.publication import Publication
from hubspec.validation.result import Column

TEXT, EMPTY = "text", "empty"
_REMARKS = {
    Identity.LIKELY: "by its name alone",
    Identity.REPEAT: "as another column is",
    Identity.TRADED: "traded or forecast, so not ERCOT's to decide",
    Identity.FOREIGN: "another market's",
}


def columns_of(
    publication: Publication, layouts: Sequence[Layout], points: Points
) -> Iterator[Column]:
    """`layouts` are those of the publication's readers, as the evidence settled them."""
    read_as: dict[Table, list[Layout]] = {}
    for reader, layout in zip(publication.readers, layouts, strict=True):
        for table in reader.bundle.sheets:
            read_as.setdefault(table, []).append(layout)
    for table, others in publication.tables.items():
        roles: dict[str, list[tuple[str, Role, str]]] = {}
        for layout in read_as.get(table, ()):
            for name, role, about in _named(layout):
                roles[name] = [(name, role, about)]
        for layout in read_as.get(table, ()):
            for value in layout.values:
                roles.setdefault(value.column[0], []).append(
                    (value.title, *_of_value(value, layout, points))
                )
        for title, meaning in others.items():
            own = roles.setdefault(meaning.series.column[0], [])
            own += [(title, meaning.role, meaning.why)] * (
                meaning.series.identity != Identity.WORD or not own
            )
        for name in table.header:
            for title, role, about in roles.get(name) or [
                (name, *_unread(table, name, publication, points))
            ]:
                yield Column(table.file.name, table.label, title, role.value, about)


def _named(layout: Layout) -> Iterator[tuple[str, Role, str]]:
    for role, names in layout.columns.items():
        is_time = role in (*TIME_ROLES, "repeated", "offset")
        yield names[0], Role.TIME if is_time else Role.KEY, role
    for echo in layout.echoes:
        yield echo.column[0], Role.TIME, "must agree with the other times"
    for name in dict.fromkeys(name for value in layout.values for name in value.where[::2]):
        yield name, Role.KEY, "tells the series apart"


def _of_value(value: Value, layout: Layout, points: Points) -> tuple[Role, str]:
    if value.identity in (Identity.WORD, Identity.OTHER):
        meaning = meaning_of(value.title, points)
        return meaning.role, meaning.why
    if value.identity == Identity.OPEN:
        return Role.UNKNOWN, "may be prices, but of what is not known"
    market = value.market or layout.market
    point = value.point or layout.point
    parts = [
        Market(market).title_name if market else "",
        points.named(point, layout.bare_names).point if point else "",
        "less" * value.is_spread,
        Market(value.minus_market).title_name if value.minus_market else "",
        value.minus,
        value.block or layout.block,
        f"hour {value.hour}" * bool(value.hour),
    ]
    about = ", ".join(
        filter(None, [" ".join(filter(None, parts)), _REMARKS.get(Identity(value.identity))])
    )
    return Role.SPREAD if value.is_spread else Role.PRICE, about


def _unread(table: Table, name: str, publication: Publication, points: Points) -> tuple[Role, str]:
    """The role of a column that no layout names."""
    cells = table.columns[name]
    if cells.dtype.is_temporal() or (is_time_name(name) and cells.count()):
        return Role.TIME, "not needed"
    if (
        not cells.count()
        or is_text(cells)
        or not (cells.dtype.is_numeric() or cells.dtype == pl.String)
    ):
        return Role.OTHER, TEXT if cells.count() else EMPTY
    meaning = meaning_of(table.heading(name), points)
    if meaning.why:
        return meaning.role, meaning.why
    return (
        (Role.UNKNOWN, "not read") if table.name in publication.unread else (Role.OTHER, "left out")
    )
