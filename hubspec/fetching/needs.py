"""Works out which of ERCOT's price series, points and days are needed to check a publication."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product
from typing import NamedTuple

import polars as pl

from hubspec.clock import columns
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, day_end, day_start, period
from hubspec.computation.keys import point_named
from hubspec.computation.targets import spelled, versions_for
from hubspec.errors import HubspecError
from hubspec.fetching.days import days_from
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.market.postings import ENERGY_WEIGHTED, read_postings
from hubspec.market.prices import PriceReader
from hubspec.market.spreads import Leg, legs
from hubspec.rulebook.model import closure, use
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import LENGTHS, RUN, Identity, Layout, Market
from hubspec.tables.services import is_service
from hubspec.tables.times.timing import PREVAILING, STANDARD, UTC
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.publication import open_publication

_NEVER_CHECKED = [Identity.TRADED, Identity.FOREIGN, Identity.WORD, Identity.OTHER]


class Series(NamedTuple):
    """A kind of price that one of ERCOT's reports posts."""

    market: Market
    is_capacity: bool = False
    by_run: bool = False

    @property
    def name(self) -> str:
        """Its name under `gives` in reports.yaml."""
        return (
            f"{RUN if self.by_run else self.market} {'capacity' if self.is_capacity else 'energy'}"
        )


@dataclass
class Need:
    """The points and days needed of one series.

    `days` allows for every way to read the file's times. `likely_days` are those of the usual way.
    """

    points: set[str] = field(default_factory=set)
    days: set[date] = field(default_factory=set)
    likely_days: set[date] = field(default_factory=set)


def needs_of(rulebook: Rulebook, published: Sequence[Data], options: Options) -> dict[Series, Need]:
    """What a publication needs. Where the file leaves something open, each possibility counts."""
    program = rulebook.program()
    names = Points(program)
    asked = tuple(point_named(each, names, program) for each in options.points)
    options = replace(options, points=asked)
    symbol_markets = _markets_of_symbol(rulebook, options.symbol) if options.symbol else []
    needs: dict[Series, Need] = defaultdict(Need)
    for reader in open_publication(published, names, options).readers:
        for number, layout in enumerate(_possible_layouts(reader, options)):
            by_run = layout.length == RUN or LENGTHS.get(layout.length, HOUR) < SETTLEMENT_INTERVAL
            for (read_as,), rows in _prices_to_check(reader.read(layout), options).group_by(
                "market"
            ):
                days = _days(rows, options)
                markets = symbol_markets or _markets(Market(read_as), reader, layout, options)
                for market, point in _posted_points(rows, markets, list(program.hub_at)):
                    series = Series(
                        market, is_service(point), by_run and market is Market.REAL_TIME
                    )
                    needs[series].points.add(point)
                    needs[series].days |= days
                    if number == 0:
                        needs[series].likely_days |= days
    in_order = sorted(needs, key=lambda series: (list(Market).index(series.market), series))
    return {series: needs[series] for series in in_order if needs[series].days}


def days_at_hand(
    rulebook: Rulebook, against: Sequence[Data], needs: dict[Series, Need]
) -> dict[Series, set[date]]:
    """The days for which the user's own evidence has every price of the points needed."""
    catalog = Catalog(against, Points(rulebook.program()), versions_for(rulebook))
    return {series: _complete_days(catalog, series, need) for series, need in needs.items()}


def _complete_days(catalog: Catalog, series: Series, need: Need) -> set[date]:
    window = day_start(min(need.days)), day_end(max(need.days))
    start, end = period(window[0], series.market.grain)
    seconds = end - start
    posted = read_postings(
        catalog, series.market, window, frozenset(need.points), series.by_run
    ).posted
    posted = posted.filter(pl.col("point").is_in(need.points))
    prices = posted.select("point", start=pl.col("start") // seconds * seconds).unique()
    counts = prices.group_by(day=columns.operating_day(pl.col("start"))).len()
    return {
        day
        for day, count in counts.rows()
        if count * seconds >= (day_end(day) - day_start(day)) * len(need.points)
    }


def _possible_layouts(reader: PriceReader, options: Options) -> Iterator[Layout]:
    """Each way to read the file's times, the usual way first. Only evidence can choose one."""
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
    for order in reader.date_orders(stated)[: 1 if stated.official else None]:
        dated = replace(stated, dates=order)
        for length in reader.lengths(dated):
            has_times = length in LENGTHS and not is_numbered
            lacks_offset = has_times and reader.cells(dated)["offset"].has_nulls()
            zones = [PREVAILING, STANDARD, UTC] if lacks_offset and not stated.timezone else [""]
            labels = ["beginning", "ending"] if has_times and not stated.label else [""]
            for zone, label in product(zones, labels):
                yield replace(
                    dated,
                    length=length,
                    timezone=zone or stated.timezone,
                    label=label or stated.label,
                )


def _prices_to_check(cells: pl.DataFrame, options: Options) -> pl.DataFrame:
    rows = cells.filter(~pl.col("impossible"), ~pl.col("identity").is_in(_NEVER_CHECKED))
    rows = rows.drop_nulls(["start", "end", "price"])
    asked = rows.filter(pl.col("point").is_in(options.points))
    # A bare name, such as West, may yet turn out to be the zone that was asked for.
    return asked if asked.height else rows


def _posted_points(
    rows: pl.DataFrame, markets: list[Market], hubs: list[str]
) -> Iterator[tuple[Market, str]]:
    """The market and point of each posted price that the rows may be compared with."""
    for name, identity in rows.select("point", "identity").unique().rows():
        for leg in legs(name) or [Leg(name, "")]:
            is_unnamed = identity == Identity.OPEN or not leg.point
            yield from product(
                [Market(leg.market)] if leg.market else markets,
                hubs if is_unnamed else [leg.point],
            )


def _days(rows: pl.DataFrame, options: Options) -> set[date]:
    if options.first:
        rows = rows.filter(pl.col("end") > day_start(options.first))
    if options.last:
        rows = rows.filter(pl.col("start") < day_end(options.last))
    spans = rows.select(
        first=columns.operating_day(pl.col("start")), last=columns.operating_day(pl.col("end") - 1)
    )
    return {day for first, last in spans.unique().rows() for day in days_from(first, last)}


def _markets_of_symbol(rulebook: Rulebook, symbol: str) -> list[Market]:
    """The markets whose prices a symbol is computed from."""
    if own := [market for market in Market if market.symbol() == symbol]:
        return own
    variables = rulebook.program().named(spelled(symbol, rulebook))
    read = {variable.name for variable in closure(*map(use, variables))}
    return [market for market in Market if read & {market.symbol(), market.symbol(ENERGY_WEIGHTED)}]


def _markets(
    read_as: Market, reader: PriceReader, layout: Layout, options: Options
) -> list[Market]:
    """The markets that some prices may be of. Hourly ones that name none may be of either."""
    if options.market:
        return [read_as] if read_as == options.market else []
    is_open = not layout.market and (reader.cells(layout)["market"] == "").any()
    is_hourly = layout.length != RUN and LENGTHS.get(layout.length, HOUR) >= HOUR
    return list(Market) if is_open and is_hourly else [read_as]
