"""Evidence that is only the publication, saved again, is no evidence."""

from collections.abc import Callable, Iterator, Sequence

import polars as pl

from hubspec.errors import listed
from hubspec.files.sources import File
from hubspec.market.posted_rows import Query, usable_rows
from hubspec.market.postings import Postings
from hubspec.market.reports import as_prices
from hubspec.tables.layout import Layout, Market, squashed
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import IS_BY_RUN

_WHY = "it is the publication's own rows, saved again"


def set_aside_copies(cells: pl.DataFrame, layouts: Sequence[Layout], evidence: Evidence) -> None:
    """Sets aside each file with the publication's columns and the very same prices.

    The same prices in other columns are what a right publication and ERCOT's file look like.
    """
    if not files_like(layouts, evidence):
        return
    priced = cells.drop_nulls("price").filter(~pl.col("impossible"), ~pl.col("contradicted"))
    for (market, by_run), rows in priced.group_by("market", by_run=IS_BY_RUN):
        # A workbook's sheets are named `file [sheet]`.
        file = pl.col("file").str.replace(r" \[.*\]$", "")
        own = {_digest(rows), *(_digest(part) for _, part in rows.group_by(file))}
        postings = evidence.postings(Market(market), by_run=by_run)
        sheets: dict[File, list[str]] = {}
        for name, source in postings.files.items():
            sheets.setdefault(source, []).append(name)
        sizes = dict(postings.posted["file"].value_counts().rows())
        if postings.grid:
            sizes |= {name: each.prices for name, each in postings.grid.totals_by_file.items()}
        for source, names in sheets.items():
            may_be_copy = sum(sizes.get(name, 0) for name in names) in {size for size, _ in own}
            if may_be_copy and _digest_of_file(source, postings, layouts, evidence) in own:
                evidence.set_aside(source, _WHY)


def taken_on_trust(layouts: Sequence[Layout], evidence: Evidence) -> Iterator[str]:
    """A sentence that names the used evidence whose columns are all among the publication's.

    Such a file may be ERCOT's, or a part of the publication. Its content cannot tell which.
    """
    own = set(map(_columns, layouts))
    alike = _price_files(evidence, lambda layout: any(_columns(layout) <= each for each in own))
    if names := sorted(file.name for file in alike if file.name in evidence.catalog.used):
        yield (
            f"Taken as ERCOT's own: {listed(names, most=3)}. The publication has all the same "
            "columns, so rows saved from it would match too."
        )


def files_like(layouts: Sequence[Layout], evidence: Evidence) -> set[File]:
    """The files of evidence whose columns could be those of a copy of the publication."""
    return _price_files(evidence, lambda layout: _has_columns_of(layout, layouts))


def _price_files(evidence: Evidence, wanted: Callable[[Layout], bool]) -> set[File]:
    alike = {id(each) for each in evidence.catalog.layouts() if as_prices(each) and wanted(each)}
    return set(evidence.catalog.files(lambda layout: id(layout) in alike))


def _has_columns_of(layout: Layout, layouts: Sequence[Layout]) -> bool:
    """Whether it has the columns of one of the layouts.

    If both are the same kind of file, it may lack optional ones, such as the DST flag.
    """
    columns, kind = _columns(layout), (layout.name, len(layout.values))
    of_its_kind = (own for own in layouts if (own.name, len(own.values)) == kind)
    return columns in map(_columns, layouts) or any(columns < _columns(own) for own in of_its_kind)


def _columns(layout: Layout) -> frozenset[str]:
    prices = as_prices(layout) or layout
    names = (*prices.columns.values(), *(value.column for value in prices.values))
    return frozenset(squashed(each[0]) for each in names)


def _digest(rows: pl.DataFrame) -> tuple[int, int]:
    """The number of prices, and a hash of them that does not depend on their order."""
    hashes = rows.select("point", "start", pl.col("price").round(4) + 0.0).hash_rows()
    return rows.height, int(hashes.sum())


def _digest_of_file(
    file: File, postings: Postings, layouts: Sequence[Layout], evidence: Evidence
) -> tuple[int, int]:
    """The digest of all of a file's prices in the publication's columns, at any point and time."""
    catalog, market = evidence.catalog.only({file}), postings.market.value
    query = Query("prices", (market, ""), by_run=postings.by_run)
    bundles = [
        each for each in catalog.bundles(query.fits) if _has_columns_of(each.layout, layouts)
    ]
    return _digest(usable_rows(catalog, bundles, query, []).filter(market=market))
