"""ERCOT's posted prices as inputs to the rules that are built on them, such as a charge."""

from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.errors import listed
from hubspec.market.bulk.grid import NodeGrid
from hubspec.market.bulk.postings import BulkPostings
from hubspec.market.catalog import Catalog
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED, Postings, read_postings
from hubspec.rulebook.model import SCED_RUN, SETTLEMENT_POINT, TableKey
from hubspec.tables.bundles import Window
from hubspec.tables.layout import RUN, Market
from hubspec.tables.services import is_service, service_symbols
from hubspec.tables.times.moments import DAY

_FEW_NODES = 20
_READ: WeakKeyDictionary[Catalog, dict[object, Postings]] = WeakKeyDictionary()


class _Series(NamedTuple):
    """Where a symbol's values are posted. `type` is that of a zone's price."""

    market: Market
    type: str = ""
    service: str = ""
    by_run: bool = False


def is_posted(key: TableKey) -> bool:
    """Whether ERCOT's files of prices give this table."""
    name, domains = key
    if (series := _series().get(name)) is None:
        return False
    if series.service:
        return domains == ((SCED_RUN,) if series.by_run else ())
    return len(domains) == 1


def posted_table(
    catalog: Catalog, key: TableKey, window: Window | None, points: Collection[str] | None = None
) -> tuple[pl.DataFrame, Grain] | None:
    """A posted price as a table of inputs, corrected; None if the files have no such price.

    `points`, if given, are the only Resource Nodes that are needed. A price on which the files
    disagree is left out. So is a zone's, where its two prices differ and have no type.
    """
    if not is_posted(key):
        return None
    series = _series()[key[0]]
    postings, rows = _prices(catalog, key, window, points)
    rows = rows.filter(pl.col("low") == pl.col("high"))
    if rows.is_empty():
        return None
    catalog.mark_files_used(postings.files_at(rows["point"].unique().to_list()))
    if series.by_run:
        return rows.select("file", "row", k0="start", value="low"), Grain.CONSTANT
    keys = {} if series.service else {"k0": "point"}
    return rows.select("file", "row", **keys, time="start", value="low"), series.market.grain


def why_absent(
    catalog: Catalog, key: TableKey, window: Window | None, points: Collection[str] | None = None
) -> str:
    """A sentence on the prices that are in the files and still not known, or "".

    `points`, if given, are the only ones of interest.
    """
    if not is_posted(key):
        return ""
    rows = _prices(catalog, key, window, points)[1].filter(pl.col("low") != pl.col("high"))
    rows = rows if points is None else rows.filter(pl.col("point").is_in(list(points)))
    sentences = []
    if (untyped := rows.filter(~pl.col("disputed")).sort("point")).height:
        sentences.append(
            f"{untyped['file'][0]} gives {listed(untyped['point'].unique().sort(), most=4)} two "
            f"prices an interval, and does not say which is {TIME_WEIGHTED} and which is "
            f"{ENERGY_WEIGHTED}. Where they differ, {key[0]} is unknown. ERCOT's own files have "
            "the column SettlementPointType."
        )
    if (disputed := rows.filter("disputed").sort("point", "start")).height:
        sentences.append(
            f"The files disagree on {key[0]} at {listed(disputed['point'].unique().sort(), most=4)}"
            f", as in {disputed['file'][0]}, row {disputed['row'][0]}. There it is unknown."
        )
    return " ".join(sentences)


def _prices(
    catalog: Catalog, key: TableKey, window: Window | None, wanted: Collection[str] | None
) -> tuple[Postings, pl.DataFrame]:
    series, names, domain = _series()[key[0]], catalog.points, next(iter(key[1]), "")
    nodes = None if wanted is None else frozenset(filter(names.is_node, wanted))
    postings = _postings(catalog, series, window, nodes)
    points = [series.service]
    if not series.service:
        given = pl.concat([postings.posted["point"], postings.corrections["point"]]).unique()
        given = pl.concat([given, postings.grid.nodes]).unique() if postings.grid else given
        points = [p for p in given if not is_service(p) and domain in _domains(p, catalog)]
    zones = postings.zones(points)
    points = list(zones) if series.type == ENERGY_WEIGHTED else points
    kind = pl.when(pl.col("point").is_in(zones)).then(pl.lit(series.type)).otherwise(pl.lit(""))
    rows = postings.prices(points, catalog.as_of).filter(pl.col("type") == kind)
    if grid := postings.grid:
        at_nodes = sorted(
            set(points).intersection(grid.nodes, grid.nodes if nodes is None else nodes)
        )
        rows = pl.concat([rows, *_from_grid(grid, at_nodes)], how="diagonal")
    return postings, rows


def _postings(
    catalog: Catalog, series: _Series, window: Window | None, nodes: frozenset[str] | None
) -> Postings:
    """One market's postings, read once for all of its series."""
    read = _READ.setdefault(catalog, {})
    if (key := (series.market, series.by_run, window, nodes)) not in read:
        if series.by_run or (nodes is not None and len(nodes) <= _FEW_NODES):
            read[key] = read_postings(catalog, series.market, window, nodes, series.by_run)
        else:
            read[key] = BulkPostings(catalog).read(series.market, window, nodes)
    return read[key]


def _from_grid(grid: NodeGrid, nodes: list[str]) -> Iterator[pl.DataFrame]:
    """The prices at some nodes, a day at a time, as `Postings.prices` gives them."""
    for midnight in range(*grid.span, DAY) if nodes else ():
        starts = pl.int_range(midnight, midnight + DAY, grid.seconds, eager=True)
        keys = starts.to_frame("start").join(pl.DataFrame({"point": nodes}), how="cross")
        rows = keys.hstack(grid.at(keys["point"], keys["start"])).drop_nulls("price")
        yield rows.select("point", "start", "file", "row", low="price", high="price")


def _domains(point: str, catalog: Catalog) -> tuple[str, str]:
    return catalog.points.domain(point), SETTLEMENT_POINT


@cache
def _series() -> dict[str, _Series]:
    real_time = Market.REAL_TIME
    found = {real_time.symbol(t): _Series(real_time, t) for t in (TIME_WEIGHTED, ENERGY_WEIGHTED)}
    found[Market.DAY_AHEAD.symbol()] = _Series(Market.DAY_AHEAD)
    for market in Market:
        found |= {s: _Series(market, service=code) for code, s in service_symbols(market).items()}
    return found | {
        s: _Series(real_time, "", code, True) for code, s in service_symbols(RUN).items()
    }
