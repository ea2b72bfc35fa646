"""ERCOT's posted prices as inputs to the rules that are built on them, such as a charge."""

from collections.abc import Collection
from functools import cache
from typing import NamedTuple

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.errors import listed
from hubspec.market.bulk.postings import postings_for
from hubspec.market.catalog import Catalog
from hubspec.market.posted_rows import cached
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED, Postings
from hubspec.rulebook.model import SCED_RUN, SETTLEMENT_POINT, TableKey
from hubspec.tables.bundles import Window
from hubspec.tables.layout import RUN, Market
from hubspec.tables.services import is_service, service_symbols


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
    postings, rows, nodes = _prices(catalog, key, window, points)
    rows = rows.filter(pl.col("low") == pl.col("high"))
    found = rows["point"].unique().to_list()
    rows = rows.select("point", "start", price="low", file="file", row="row")
    rows = rows.with_columns(pl.col("point", "file").cast(pl.Categorical))
    if postings.grid and (at_nodes := postings.grid.rows_at(nodes)).height:
        rows, found = pl.concat([rows, at_nodes]), [*found, *nodes]
    if rows.is_empty():
        return None
    catalog.mark_files_used(postings.files_at(found))
    if series.by_run:
        return rows.select("file", "row", k0="start", value="price"), Grain.CONSTANT
    keys = {} if series.service else {"k0": "point"}
    return rows.select("file", "row", **keys, time="start", value="price"), series.market.grain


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
) -> tuple[Postings, pl.DataFrame, list[str]]:
    """The postings, a table's rows among them, and the nodes whose other rows the grid has."""
    series, names, domain = _series()[key[0]], catalog.points, next(iter(key[1]), "")
    nodes = None if wanted is None else frozenset(filter(names.is_node, wanted))
    asked = series.market, window, nodes, series.by_run
    postings = cached(catalog, asked, lambda: postings_for(catalog, *asked))
    points = [series.service]
    if not series.service:
        given = pl.concat([postings.posted["point"], postings.corrections["point"]]).unique()
        given = pl.concat([given, postings.grid.nodes]).unique() if postings.grid else given
        points = [p for p in given if not is_service(p) and domain in _domains(p, catalog)]
    zones = postings.zones(points)
    points = list(zones) if series.type == ENERGY_WEIGHTED else points
    kind = pl.when(pl.col("point").is_in(zones)).then(pl.lit(series.type)).otherwise(pl.lit(""))
    rows = postings.prices(points, catalog.as_of).filter(pl.col("type") == kind)
    in_grid = set(points).intersection(postings.grid.nodes if postings.grid else ())
    return postings, rows, sorted(in_grid if nodes is None else in_grid & nodes)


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
