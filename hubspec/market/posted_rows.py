"""One kind of ERCOT's price files as one tidy table, kept in the cache by the files' content."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import polars as pl

from hubspec.errors import HubspecError, counted
from hubspec.files.sources import File
from hubspec.files.table import distinct
from hubspec.market.catalog import Catalog
from hubspec.market.kept_tables import keep_table, kept_table
from hubspec.market.narrowing import AtPoints
from hubspec.market.prices import SCHEMA, PriceReader
from hubspec.market.reports import as_prices
from hubspec.tables.bundles import Bundle, Window
from hubspec.tables.layout import RUN, Layout, Market
from hubspec.tables.layout_files import readers_version

POSTED = {name: SCHEMA[name] for name in ("point", "type", "start", "price", "file", "row")}
CORRECTED = POSTED | {"original": pl.Float64, "issued": pl.Int64}
ISSUED = (pl.col("issued") * 1000).cast(pl.Datetime("ms"))  # a correction's wall-clock time
_LENGTH = {Market.REAL_TIME: "15 minutes", Market.DAY_AHEAD: "hour"}
BY_RUN = (RUN, "5 minutes")  # a run's price is labelled by the run's time, or by its slot
_MOST_ROWS_CACHED = 2_000_000
_Result = TypeVar("_Result")
_RESULTS: WeakKeyDictionary[Catalog, dict[object, Any]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Query:
    """Which rows to read. `holds` is `prices` or `corrections`.

    `markets` are what a file's layout may state, with "" for none. `nodes` is as for `AtPoints`.
    `by_run` asks for each SCED run's prices, in place of those that settle.
    """

    holds: str
    markets: tuple[str, ...]
    window: Window | None = None
    nodes: tuple[str, ...] | None = None
    by_run: bool = False

    def fits(self, layout: Layout) -> bool:
        if layout.market not in self.markets or (layout.length in BY_RUN) != self.by_run:
            return False
        return (as_prices(layout) or layout).holds == self.holds


@dataclass(frozen=True)
class PostedRows:
    """`rows` has `market` too. `files` gives the file of each sheet that the rows name."""

    rows: pl.DataFrame
    files: dict[str, File]
    is_narrowed: bool


def cached(catalog: Catalog, key: object, make: Callable[[], _Result]) -> _Result:
    """What `make` gives, kept under the key for as long as the catalog lives."""
    results: dict[object, _Result] = _RESULTS.setdefault(catalog, {})
    if key not in results:
        results[key] = make()
    return results[key]


def posted_rows(catalog: Catalog, query: Query) -> PostedRows:
    files = catalog.files(query.fits)
    return cached(catalog, (query, *files), lambda: _stored_or_read(catalog, query, files))


def _stored_or_read(catalog: Catalog, query: Query, files: Sequence[File]) -> PostedRows:
    before, entry = _sizes_and_times(files), _cache_key(catalog, query, files)
    if entry and (kept := kept_table(entry)):
        places, is_narrowed, notes, rejected = kept.summary
        catalog.notes += notes
        catalog.rejected |= rejected
        sheets = {name: files[place] for name, place in places.items()}
        return PostedRows(kept.rows(), sheets, is_narrowed)
    narrow = None if query.nodes is None else AtPoints(catalog.points, query.nodes)
    bundles, notes = catalog.bundles(query.fits, query.window, narrow), []
    found = PostedRows(
        usable_rows(catalog, bundles, query, notes),
        {sheet.name: sheet.file for bundle in bundles for sheet in bundle.sheets},
        bool(narrow and narrow.has_dropped),
    )
    catalog.notes += notes
    # A workbook's sheets of other kinds would stay hidden from a run that did not open it.
    is_mixed = set(files) & set(catalog.files(lambda layout: not query.fits(layout)))
    is_worth_caching = entry and not is_mixed and found.rows.height <= _MOST_ROWS_CACHED
    if is_worth_caching and before == _sizes_and_times(files):
        keep_table(entry, _summary(found, files, notes, catalog.rejected), found.rows)
    return found


def _summary(
    found: PostedRows, files: Sequence[File], notes: list[str], rejected: dict[str, str]
) -> list[object]:
    numbers, names = {file: n for n, file in enumerate(files)}, {file.name for file in files}
    places = {sheet: numbers[file] for sheet, file in found.files.items()}
    own = {name: why for name, why in rejected.items() if {name, name.rpartition(" [")[0]} & names}
    return [places, found.is_narrowed, notes, own]


def _sizes_and_times(files: Sequence[File]) -> list[tuple[int, int]]:
    """Each file's size and time, to tell whether it changed between hashing and reading."""
    try:
        found = map(os.stat, dict.fromkeys(file.location for file in files if file.location))
        return [(each.st_size, each.st_mtime_ns) for each in found]
    except OSError:
        return []


def _cache_key(catalog: Catalog, query: Query, files: Sequence[File]) -> str:
    """The cache key for these files' prices, or "" if a file cannot be hashed."""
    if not files or any(file.frame is not None for file in files):
        return ""
    settings = (readers_version(), query, catalog.points.fingerprint, catalog.as_of)
    digest = sha256(repr(settings).encode())
    for file in files:
        try:
            digest.update(repr((file.name, file.within[-1:], file.packed_hash())).encode())
        except HubspecError:
            return ""
    return f"postings/{digest.hexdigest()[:40]}"


def usable_rows(
    catalog: Catalog, bundles: list[Bundle], query: Query, notes: list[str]
) -> pl.DataFrame:
    """The usable prices that are of the wanted length: their own market's, or a run's."""
    columns = {"market": pl.String, **(POSTED if query.holds == "prices" else CORRECTED)}
    frames = [pl.DataFrame(schema=columns)]
    unusable = pl.col("impossible") | pl.col("contradicted") | pl.col("unreadable").is_not_null()
    is_base = pl.any_horizontal(
        (pl.col("market") == market.value) & (pl.col("length") == length)
        for market, length in _LENGTH.items()
    )
    is_base = pl.lit(True) if query.by_run else is_base
    for rows in read_bundles(catalog, bundles, query.window):
        inside = pl.lit(True)
        if query.window:
            inside = pl.col("start").is_between(*query.window, closed="left")
        if (bad := rows.filter(inside, unusable)).height:
            where = f"{bad['file'][0]}, row {bad['row'][0]}"
            notes.append(
                f"Left out {counted(bad.height, 'unreadable row')} of evidence, from {where}."
            )
        usable = rows.lazy().filter(inside, ~unusable, is_base, pl.col("price").is_not_null())
        frames.append(usable.select(*columns).collect(engine="in-memory"))
    return pl.concat(frames)


def read_bundles(
    catalog: Catalog, bundles: list[Bundle], window: Window | None
) -> Iterator[pl.DataFrame]:
    """The prices of each bundle that has any, through the reader that reads publications."""
    for bundle in bundles:
        try:
            layout = as_prices(bundle.layout) or bundle.layout
            reader = PriceReader(replace(bundle, layout=layout), catalog.points, window)
            if bundle.rows.height and reader.dated(layout).rows.height:
                yield reader.read(_with_length(reader))
        except HubspecError as error:
            raise HubspecError(
                f"in the evidence, {error.message}", place=error.place, remedy=error.remedy
            ) from error


def _with_length(reader: PriceReader) -> Layout:
    """The layout with its length. Too few times cannot show it, but the market then does."""
    layout = reader.bundle.layout
    cells = reader.cells(layout)
    if layout.length or cells.is_empty() or cells["clock"].n_unique() > 2:
        return layout
    markets = distinct(cells, "market")
    return layout if "" in markets else replace(layout, length=_LENGTH[Market(min(markets))])
