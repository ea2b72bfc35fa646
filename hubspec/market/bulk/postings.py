"""Reads a market's postings for a publication of many nodes."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from hubspec.files.table import Table
from hubspec.market.bulk.grid import NodeGrid, Source
from hubspec.market.bulk.parts import Irregular
from hubspec.market.bulk.scan import MIDNIGHT, Days, Rows, Scan, columns_for, meanings_of
from hubspec.market.bulk.sizes import are_large
from hubspec.market.catalog import Catalog
from hubspec.market.posted_rows import POSTED, Wanted, read_bundles, tidied
from hubspec.market.postings import Postings, read_postings
from hubspec.tables.bundles import Bundle, Window
from hubspec.tables.layout import Layout, Market
from hubspec.tables.moments import DAY
from hubspec.tables.services import is_service


def read_in_bulk(
    catalog: Catalog, market: Market, window: Window | None, nodes: frozenset[str]
) -> Postings | None:
    """Postings whose `grid` has the nodes' prices; None if no file is large and regular."""
    sources = list(_sources(catalog, market))
    points = (point for each, _ in sources for point in each.meanings.series["point"].drop_nulls())
    names = sorted({p for p in points if catalog.points.is_node(p) and not is_service(p)})
    if not names:
        return None
    files = {table.name: table.file for each, _ in sources for table in each.scan.tables}
    scanned = set(files.values())
    others = catalog.only({file for file in catalog.files() if file not in scanned})
    postings = read_postings(others, market, window, nodes)
    wanted = Wanted("prices", market.value, window)
    odd = [_bundle(each.scan, layout, each.days.odd) for each, layout in sources]
    posted = pl.concat(
        [postings.posted, tidied(catalog, odd, wanted, catalog.notes).select(*POSTED)]
    )
    days = sorted({day for each, _ in sources for day in each.days.numbers})
    if window:
        days = [day for day in days if window[0] - DAY < day * DAY + MIDNIGHT < window[1]]
    contested = pl.concat(rows.select("point", "start") for rows in (posted, postings.corrections))
    grid = NodeGrid(market, [each for each, _ in sources], names, days, contested)
    posted = pl.concat([posted, *(rows.select(*POSTED) for rows in grid.rest)])
    in_window = {
        name: files[name] for name in (*grid.files, *posted["file"].unique()) if name in files
    }
    catalog.mark_asked(wanted.fits, in_window.values())
    return replace(postings, posted=posted, files=postings.files | in_window, grid=grid)


def _sources(catalog: Catalog, market: Market) -> Iterator[tuple[Source, Layout]]:
    """A scan of each large set of files that share a header and hold only this market's prices."""
    groups: dict[tuple[Layout, tuple[str, ...]], list[Table]] = {}
    for stated in (market.value, ""):
        for table, layout in catalog.lone_tables(Wanted("prices", stated, None).fits):
            groups.setdefault((layout, table.header), []).append(table)
    for (layout, _), tables in groups.items():
        if not are_large(table.file for table in tables):
            continue
        try:
            columns = columns_for(tables[0], layout)
            scan = Scan(tables, columns, catalog.executor, catalog.progress)
            for cells in read_bundles(catalog, [_bundle(scan, layout, scan.examples)], None):
                if (meanings := meanings_of(scan, layout, cells)).market is market:
                    yield Source(scan, meanings, Days(scan, meanings)), layout
        except Irregular:
            continue


def _bundle(scan: Scan, layout: Layout, rows: Rows) -> Bundle:
    return Bundle(layout, scan.as_written(rows), scan.tables)
