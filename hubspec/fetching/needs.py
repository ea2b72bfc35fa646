"""Which markets, days and points a publication needs ERCOT's prices for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product

import polars as pl

from hubspec.clock import columns
from hubspec.clock.periods import HOUR, day_end, day_start, period
from hubspec.computation.job import point_named
from hubspec.computation.targets import spelled, versions_for
from hubspec.errors import HubspecError
from hubspec.fetching.days import days_from
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.market.postings import read_postings
from hubspec.market.prices import PriceReader
from hubspec.rulebook.model import closure, use
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import LENGTHS, Layout, Market
from hubspec.tables.timing import PREVAILING, STANDARD, UTC
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.publication import open_publication

_UNKNOWN = "?"


@dataclass
class Need:
    """`days` allows for every reading of the file's times, and `likely` for the usual one.

    `posted` are the days that the evidence at hand has whole. `points` is empty if none is named.
    """

    days: set[date] = field(default_factory=set)
    likely: set[date] = field(default_factory=set)
    posted: set[date] = field(default_factory=set)
    points: set[str] = field(default_factory=set)


def needs_of(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> dict[str, Need]:
    """What is needed of each series, by its name under `gives` in reports.yaml."""
    points = Points(rulebook.program())
    options = replace(
        options, points=tuple(point_named(p, points, rulebook) for p in options.points)
    )
    publication = open_publication(published, points, options)
    of_symbol = _markets_read(rulebook, options.symbol) if options.symbol else []
    needs: dict[Market, Need] = {}
    for reader in publication.readers:
        for n, layout in enumerate(_readings(reader, options)):
            for (read_as,), rows in _owed(reader.read(layout), options).group_by("market"):
                days = _days(rows, options)
                for market in of_symbol or _markets(Market(read_as), reader, layout, options):
                    need = needs.setdefault(market, Need())
                    need.days |= days
                    need.likely |= days if n == 0 else set()
                    need.points |= set(rows["point"].unique()) - {_UNKNOWN}
    catalog = Catalog(against, points, versions_for(rulebook), publication.files, options.progress)
    needs = {market: needs[market] for market in Market if market in needs and needs[market].days}
    for market, need in needs.items():
        need.posted = _days_posted(catalog, market, need)
    return {f"{market} energy": need for market, need in needs.items()}


def series_of(market: pl.Expr, points: pl.Series) -> pl.Expr:
    return pl.format("{} energy", market)


def _readings(reader: PriceReader, options: Options) -> Iterator[Layout]:
    """Only the evidence can settle what a file leaves open, so it must serve each reading."""
    stated = reader.bundle.layout
    is_numbered = "number" in stated.columns
    if is_numbered and not stated.first_day:
        if not options.first:
            raise HubspecError(
                "the file has no dates, so there is no telling which days to fetch",
                place=reader.name,
                remedy="give --from",
            )
        stated = replace(stated, first_day=str(options.first))
    if "point" not in stated.columns and not all(value.point for value in stated.values):
        stated = replace(stated, point=stated.point or _UNKNOWN)
    for order in reader.date_orders(stated)[: 1 if stated.official else None]:
        dated = replace(stated, dates=order)
        for length in reader.lengths(dated):
            timed = length in LENGTHS and not is_numbered
            unmarked = timed and reader.cells(dated)["offset"].has_nulls()
            zones = [PREVAILING, STANDARD, UTC] if unmarked and not stated.timezone else [""]
            labels = ["beginning", "ending"] if timed and not stated.label else [""]
            for zone, label in product(zones, labels):
                yield replace(
                    dated,
                    length=length,
                    timezone=zone or stated.timezone,
                    label=label or stated.label,
                )


def _owed(cells: pl.DataFrame, options: Options) -> pl.DataFrame:
    rows = cells.filter(~pl.col("impossible")).drop_nulls(["start", "end", "price"])
    if options.points:
        # A bare name, such as West, may yet turn out to be the zone that was asked for.
        asked = rows.filter(pl.col("point").is_in(options.points))
        rows = asked if asked.height else rows
    return rows


def _days(rows: pl.DataFrame, options: Options) -> set[date]:
    if options.first:
        rows = rows.filter(pl.col("end") > day_start(options.first))
    if options.last:
        rows = rows.filter(pl.col("start") < day_end(options.last))
    spans = rows.select(
        first=columns.operating_day(pl.col("start")), last=columns.operating_day(pl.col("end") - 1)
    )
    return {day for first, last in spans.unique().rows() for day in days_from(first, last)}


def _markets_read(rulebook: Rulebook, symbol: str) -> list[Market]:
    if own := [market for market in Market if market.symbol() == symbol]:
        return own
    variables = rulebook.program().named(spelled(symbol, rulebook))
    read = {variable.name for variable in closure(*map(use, variables))}
    return [market for market in Market if read & {market.symbol(), market.symbol("LZEW")}]


def _markets(
    read_as: Market, reader: PriceReader, layout: Layout, options: Options
) -> list[Market]:
    if options.market:
        return [read_as] if read_as == options.market else []
    # Prices of an hour or longer that name no market may be of either.
    is_open = not layout.market and (reader.cells(layout)["market"] == "").any()
    return list(Market) if is_open and LENGTHS.get(layout.length, HOUR) >= HOUR else [read_as]


def _days_posted(catalog: Catalog, market: Market, need: Need) -> set[date]:
    window = day_start(min(need.days)), day_end(max(need.days))
    posted = read_postings(catalog, market, window, frozenset(need.points) or None).posted
    if need.points:
        posted = posted.filter(pl.col("point").is_in(need.points))
    start, end = period(window[0], market.grain)
    prices = posted.select("point", "start").unique()
    counts = prices.group_by(day=columns.operating_day(pl.col("start"))).len()
    return {
        day
        for day, count in counts.rows()
        if count * (end - start) >= (day_end(day) - day_start(day)) * max(len(need.points), 1)
    }
