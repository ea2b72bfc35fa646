"""ERCOT's posted prices, with its corrections applied and its disagreements kept in sight."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import partial

import polars as pl

from hubspec.files.sources import File
from hubspec.files.table import distinct, surely_unique
from hubspec.market.bulk.grid import NodeGrid
from hubspec.market.catalog import Catalog
from hubspec.market.narrowing import at_prices
from hubspec.market.posted_rows import ISSUED, Query, posted_rows, usable_rows
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points
from hubspec.tables.word_lists import vocabulary

KEY = ["point", "type", "start"]
TIME_WEIGHTED: str = vocabulary("prices")["time_weighted"]
ENERGY_WEIGHTED: str = vocabulary("prices")["energy_weighted"]
_TYPES = (TIME_WEIGHTED, ENERGY_WEIGHTED)
_ORIGIN = ["file", "row"]


@dataclass(frozen=True)
class Postings:
    """One market's rows as ERCOT's files have them. `issued` is in wall-clock seconds.

    `nodes`, if given, are the only Resource Nodes whose rows are sure to be all there. `files`
    gives the file of each name in the column `file`. With `by_run`, `start` is a SCED run's time.
    """

    market: Market
    posted: pl.DataFrame
    corrections: pl.DataFrame
    points: Points
    nodes: frozenset[str] | None = None
    files: dict[str, File] = field(default_factory=dict)
    by_run: bool = False
    grid: NodeGrid | None = None  # if given, it has most nodes' prices, and `posted` the others

    def files_at(self, points: list[str]) -> list[File]:
        """The files that give or correct a price at any of the points."""
        own = (
            rows.filter(pl.col("point").is_in(points)) for rows in (self.posted, self.corrections)
        )
        names = {name for rows in own for name in distinct(rows, "file")}
        if self.grid and self.grid.nodes.is_in(points).any():
            names.update(self.grid.files)
        return [file for name, file in self.files.items() if name in names]

    def zones(self, among: Iterable[str]) -> tuple[str, ...]:
        """The points that have two types of price."""
        has_types = self.market is Market.REAL_TIME and not self.by_run
        return tuple(filter(self.points.is_zone, among)) if has_types else ()

    def prices(self, points: list[str], as_of: date | None = None) -> pl.DataFrame:
        """Columns point, type, start, low, high, disputed, file and row, one row for each key.

        A zone has three types: LZ, LZEW, and "" for either. Low and high differ where the type is
        not known, or where ERCOT's files disagree (`disputed`).
        """
        rows = self.posted.filter(pl.col("point").is_in(points))
        changes = self.corrections.filter(pl.col("point").is_in(points))
        zones = self.zones(points)
        if changes.height:
            rows = _corrected(rows, changes, as_of, zones)
        if not zones:
            return _one_row_a_key(rows)
        is_zone = pl.col("point").is_in(zones)
        plain = _one_row_a_key(rows.filter(~is_zone))
        rows = rows.filter(is_zone)
        return pl.concat([plain, _both_types(rows)]) if rows.height else plain


def read_postings(
    catalog: Catalog,
    market: Market,
    window: Window | None,
    nodes: frozenset[str] | None = None,
    by_run: bool = False,
) -> Postings:
    """A market's posted prices and corrections, or with `by_run` those of each SCED run.

    `nodes`, if given, are the only points wanted besides the hubs and the zones.
    """
    files: dict[str, File] = {}

    def read(holds: str, named: tuple[str, ...] | None) -> tuple[pl.DataFrame, bool]:
        frames, is_narrowed = [], False
        # Files that name their market only in a column are read apart, once for both markets.
        for stated in (market.value, ""):
            query = Query(holds, (stated,), window, named, by_run)
            found = posted_rows(catalog, query)
            frames.append(rows := found.rows.filter(market=market.value).drop("market"))
            sheets = set(distinct(rows, "file"))
            files.update({name: file for name, file in found.files.items() if name in sheets})
            catalog.mark_asked(query.fits, files.values())
            is_narrowed |= found.is_narrowed
        rows = pl.concat(frames)
        return rows.with_columns(type=pl.lit("")) if by_run else rows, is_narrowed

    posted, is_narrowed = read("prices", None if nodes is None else tuple(sorted(nodes)))
    corrections, _ = read("corrections", None)
    held = nodes if is_narrowed else None
    return Postings(market, posted, corrections, catalog.points, held, files, by_run)


def posted_alike(catalog: Catalog, postings: Postings, prices: pl.DataFrame) -> pl.Series:
    """The point of each posting that has the `start` and the `price` of one of the rows."""
    posted = postings.posted
    if postings.nodes is not None and prices.height and not postings.grid:
        sheets = set(posted.join(prices, "start", "semi")["file"].unique())
        first, last = prices["start"].sort().gather([0, -1])
        query = Query("prices", (postings.market.value, ""), (first, last + 1))
        narrow = partial(at_prices, prices["price"])
        bundles = catalog.bundles(query.fits, query.window, narrow, sheets)
        posted = usable_rows(catalog, bundles, query, []).filter(market=postings.market.value)
    posted = posted.filter(pl.col("price").is_in(prices["price"].implode()))
    points = posted.join(prices, ["start", "price"], "semi")["point"]
    return pl.concat([points, postings.grid.alike(prices)]) if postings.grid else points


def _one_row_a_key(rows: pl.DataFrame) -> pl.DataFrame:
    """One row for each key, with the lowest and the highest price given for it."""
    price = pl.col("price")
    if surely_unique(rows, KEY):
        return rows.select(*KEY, low=price, high=price, disputed=False, file="file", row="row")
    found = rows.group_by(KEY).agg(pl.first(*_ORIGIN), low=price.min(), high=price.max())
    return found.select(
        *KEY, "low", "high", (pl.col("high") > pl.col("low")).alias("disputed"), *_ORIGIN
    )


def _both_types(rows: pl.DataFrame) -> pl.DataFrame:
    """Zones' prices by type. A pair of rows with no type may be either price."""
    price, kind, place = pl.col("price"), pl.col("type"), ["point", "start"]
    typed = _one_row_a_key(rows.filter(kind != ""))
    pairs = rows.filter(kind == "").group_by(*place, "file")
    pairs_by_file = pairs.agg(
        low=price.min(), high=price.max(), row=pl.first("row"), many=price.n_unique() > 2
    )
    across = typed.group_by(place).agg(
        pl.min("low"), pl.max("high"), pl.first("file"), pl.first("row"), many=pl.any("disputed")
    )
    if typed.is_empty() and pairs_by_file.n_unique(place) == pairs_by_file.height:
        once = pairs_by_file.rename({"many": "disputed"})
        return pl.concat(
            once.with_columns(type=pl.lit(t)).select(typed.columns) for t in ("", *_TYPES)
        )
    # Two files agree if one's prices are among the other's.
    low, high = pl.col("low"), pl.col("high")
    either = (
        pl.concat([across, pairs_by_file], how="diagonal")
        .group_by(place)
        .agg(
            low.min(),
            high.max(),
            pl.first(*_ORIGIN),
            disputed=pl.col("many").any()
            | (low.append(high).n_unique() > 2)
            | (
                (pl.len() > 1)
                & (low.min() != high.max())
                & ~((low == low.min()) & (high == high.max())).any()
            ),
        )
    )
    either = either.with_columns(type=pl.lit("")).select(typed.columns)
    untyped = either.join(pairs_by_file, place, "semi")
    each_type = pl.concat(untyped.with_columns(type=pl.lit(name)) for name in _TYPES)
    return pl.concat([either, typed, each_type.join(typed, KEY, "anti")])


def _corrected(
    rows: pl.DataFrame, changes: pl.DataFrame, as_of: date | None, zones: tuple[str, ...]
) -> pl.DataFrame:
    """A correction replaces the postings that it accounts for. Any other stays, to dispute it."""
    changes = changes.sort("issued", maintain_order=True)
    in_time = ISSUED.dt.date() <= (as_of or date.max)
    last = pl.col("issued") == pl.col("issued").filter(in_time).max().over(KEY)
    first_too_late = ~in_time.any().over(KEY) & (pl.int_range(pl.len()).over(KEY) == 0)
    standing = changes.filter(last.fill_null(False) | first_too_late).with_columns(
        price=pl.when(in_time).then("price").otherwise("original")
    )
    stages = pl.concat(changes.select(*KEY, price=name) for name in ("original", "price")).unique()
    kept = rows.join(stages, [*KEY, "price"], "anti")
    # An untyped pair gives up one row for each corrected type; the other row is the other type.
    is_pair = pl.col("point").is_in(zones) & (pl.col("type") == "")
    pairs = kept.filter(is_pair).join(stages, ["point", "start"], "semi")
    if pairs.height:
        kept = pl.concat([kept.join(pairs, KEY, "anti"), _uncorrected_halves(pairs, stages)])
    return pl.concat([standing.select(rows.columns), kept])


def _uncorrected_halves(pairs: pl.DataFrame, stages: pl.DataFrame) -> pl.DataFrame:
    """The row of each untyped pair that no correction replaces, under the type that is left."""
    by_place = stages.partition_by("point", "start", as_dict=True)
    left = []
    for (point, start, _), group in pairs.partition_by(
        "point", "start", "file", as_dict=True
    ).items():
        rows, types = group.to_dicts(), set(_TYPES)
        for (kind,), prices in by_place[point, start].group_by("type", maintain_order=True):
            if replaced := next((row for row in rows if row["price"] in prices["price"]), None):
                rows.remove(replaced)
                types.discard(str(kind))
        left += [row | {"type": min(types, default=TIME_WEIGHTED)} for row in rows]
    return pl.DataFrame(left, pairs.schema)
