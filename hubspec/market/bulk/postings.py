"""Reads ERCOT's postings for a job that wants many nodes."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import polars as pl

from hubspec.files.table import Table
from hubspec.grouping import group_by
from hubspec.market.bulk.days import Days, day_of
from hubspec.market.bulk.grid import NodeGrid, Source
from hubspec.market.bulk.labels import columns_for, meanings_of
from hubspec.market.bulk.parts import Irregular, are_large
from hubspec.market.bulk.scan import Scan
from hubspec.market.catalog import Catalog
from hubspec.market.posted_rows import POSTED, Query, cached, read_bundles, usable_rows
from hubspec.market.postings import Postings, read_postings
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Layout, Market
from hubspec.tables.services import is_service

FEW_NODES = 20


def postings_for(
    catalog: Catalog,
    market: Market,
    window: Window | None,
    nodes: frozenset[str] | None,
    by_run: bool = False,
) -> Postings:
    """As `read_postings`. For many nodes, `grid` has the prices that large, regular files give."""
    are_few = nodes is not None and len(nodes) <= FEW_NODES
    scanned = [] if by_run or are_few else _scanned_files(catalog, market.value)
    own = [each for each in scanned if each.meanings.market is market]
    points = {point for each in own for point in each.meanings.series["point"].drop_nulls()}
    names = sorted(p for p in points if catalog.points.is_node(p) and not is_service(p))
    if not scanned or (own and not names):
        return read_postings(catalog, market, window, nodes, by_run)
    done = {table.file for each in scanned for table in each.scan.tables}
    others = read_postings(catalog.only(set(catalog.files()) - done), market, window, nodes)
    return _with_grid(catalog, others, own, names, window) if own else others


def _scanned_files(catalog: Catalog, market: str) -> list[Source]:
    """A scan of each large, regular set of files that may hold a market's prices."""
    tables = catalog.lone_tables(Query("prices", (market, "")).fits)
    found = []
    for (layout, _), alike in group_by(tables, lambda pair: (pair[1], pair[0].header)).items():
        own = [table for table, _ in alike]
        key = "scan", *(table.file for table in own)
        found.append(cached(catalog, key, partial(_scanned, catalog, own, layout)))
    return [each for each in found if each]


def _scanned(catalog: Catalog, tables: list[Table], layout: Layout) -> Source | None:
    if not are_large(table.file for table in tables):
        return None
    with suppress(Irregular):
        scan = Scan(tables, columns_for(tables[0], layout), catalog.executor, catalog.progress)
        for cells in read_bundles(catalog, [scan.bundle(layout, scan.examples)], None):
            meanings = meanings_of(scan, layout, cells)
            return Source(scan, layout, meanings, Days(scan.pieces(), meanings))
    return None


def _with_grid(
    catalog: Catalog,
    others: Postings,
    sources: list[Source],
    nodes: list[str],
    window: Window | None,
) -> Postings:
    query = Query("prices", (others.market.value,), window)
    odd = [each.scan.bundle(each.layout, each.days.odd) for each in sources]
    posted = [others.posted, usable_rows(catalog, odd, query, catalog.notes).select(*POSTED)]
    days = sorted({day for each in sources for day in each.days.numbers})
    if window:
        days = [day for day in days if day_of(window[0]) <= day <= day_of(window[1] - 1)]
    contested = pl.concat(x.select("point", "start") for x in (*posted, others.corrections))
    grid = NodeGrid(others.market, sources, nodes, days, contested)
    rows = pl.concat([*posted, *(each.select(*POSTED) for each in grid.rest)])
    in_window = {*grid.files, *rows["file"].unique()}
    files = {t.name: t.file for each in sources for t in each.scan.tables if t.name in in_window}
    catalog.mark_asked(query.fits, files.values())
    return replace(others, posted=rows, files=others.files | files, grid=grid)
