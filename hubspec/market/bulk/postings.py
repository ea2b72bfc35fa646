"""Reads ERCOT's postings for a publication of many nodes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import polars as pl

from hubspec.files.table import Table
from hubspec.market.bulk.days import MIDNIGHT, Days
from hubspec.market.bulk.grid import NodeGrid, Source
from hubspec.market.bulk.labels import columns_for, meanings_of
from hubspec.market.bulk.parts import Irregular, are_large
from hubspec.market.bulk.scan import Rows, Scan
from hubspec.market.catalog import Catalog
from hubspec.market.posted_rows import POSTED, Query, read_bundles, usable_rows
from hubspec.market.postings import Postings, read_postings
from hubspec.tables.bundles import Bundle, Window
from hubspec.tables.layout import Layout, Market
from hubspec.tables.services import is_service
from hubspec.tables.times.moments import DAY


class BulkPostings:
    """A catalog's postings. Each large, regular set of files is scanned at most once."""

    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._scanned = cache(lambda stated: list(_sources(catalog, stated)))

    def read(self, market: Market, window: Window | None, nodes: frozenset[str] | None) -> Postings:
        """Postings whose `grid` has the prices at nodes that such files give, if there are any."""
        catalog, scanned = self._catalog, [*self._scanned(market.value), *self._scanned("")]
        own = [(each, layout) for each, layout in scanned if each.meanings.market is market]
        points = {point for each, _ in own for point in each.meanings.series["point"].drop_nulls()}
        names = sorted(p for p in points if catalog.points.is_node(p) and not is_service(p))
        if own and not names:
            return read_postings(catalog, market, window, nodes)
        done = {table.file for each, _ in scanned for table in each.scan.tables}
        others = read_postings(catalog.only(set(catalog.files()) - done), market, window, nodes)
        return self._with_grid(others, own, names, window) if own else others

    def _with_grid(
        self,
        others: Postings,
        scanned: list[tuple[Source, Layout]],
        nodes: list[str],
        window: Window | None,
    ) -> Postings:
        catalog, sources = self._catalog, [each for each, _ in scanned]
        query = Query("prices", others.market.value, window)
        odd = [_bundle(each.scan, layout, each.days.odd) for each, layout in scanned]
        posted = [others.posted, usable_rows(catalog, odd, query, catalog.notes).select(*POSTED)]
        days = sorted({day for each in sources for day in each.days.numbers})
        if window:
            days = [day for day in days if window[0] - DAY < day * DAY + MIDNIGHT < window[1]]
        contested = pl.concat(x.select("point", "start") for x in (*posted, others.corrections))
        grid = NodeGrid(others.market, sources, nodes, days, contested)
        rows = pl.concat([*posted, *(each.select(*POSTED) for each in grid.rest)])
        in_window = {*grid.files, *rows["file"].unique()}
        files = {
            t.name: t.file for each in sources for t in each.scan.tables if t.name in in_window
        }
        catalog.mark_asked(query.fits, files.values())
        return replace(others, posted=rows, files=others.files | files, grid=grid)


def _sources(catalog: Catalog, stated: str) -> Iterator[tuple[Source, Layout]]:
    """A scan of each large set of files that share a header and hold one market's prices.

    `stated` is the market that their layout states, if any.
    """
    groups: dict[tuple[Layout, tuple[str, ...]], list[Table]] = {}
    for table, layout in catalog.lone_tables(Query("prices", stated, None).fits):
        groups.setdefault((layout, table.header), []).append(table)
    for (layout, _), tables in groups.items():
        if not are_large(table.file for table in tables):
            continue
        try:
            scan = Scan(tables, columns_for(tables[0], layout), catalog.executor, catalog.progress)
            for cells in read_bundles(catalog, [_bundle(scan, layout, scan.examples)], None):
                meanings = meanings_of(scan, layout, cells)
                yield Source(scan, meanings, Days(scan.pieces(), meanings)), layout
        except Irregular:
            continue


def _bundle(scan: Scan, layout: Layout, rows: Rows) -> Bundle:
    return Bundle(layout, scan.as_written(rows), scan.tables)
