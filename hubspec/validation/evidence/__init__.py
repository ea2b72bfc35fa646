"""ERCOT's files, as the prices that they post or imply. Nothing is read before it is needed."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property, partial
from typing import TYPE_CHECKING

import polars as pl

from hubspec.clock.columns import days_of, operating_day, period_start
from hubspec.clock.periods import HOUR, Grain
from hubspec.clock.periods import operating_day as day_of
from hubspec.comparison import tolerance
from hubspec.computation.setting import Variant
from hubspec.computation.targets import every_version
from hubspec.files.sources import File
from hubspec.market.bulk.grid import NodeGrid
from hubspec.market.bulk.postings import postings_for
from hubspec.market.catalog import Catalog, Wanted
from hubspec.market.inputs import supplied_by
from hubspec.market.postings import ENERGY_WEIGHTED, KEY, Postings, read_postings
from hubspec.market.spreads import points_of
from hubspec.rulebook.model import HUB, TLMP, TableKey, closure
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Layout, Market
from hubspec.tables.services import is_service
from hubspec.validation.evidence.reference import Base, Reference, as_base, no_base
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.spans import Spans

if TYPE_CHECKING:
    from hubspec.validation.evidence.recompute import Recomputer


class Evidence:
    """All that the files say of a publication's prices. `points` are its own, if it names them."""

    def __init__(
        self,
        catalog: Catalog,
        rulebook: Rulebook,
        options: Options,
        window: Window | None,
        points: set[str],
    ) -> None:
        self.catalog, self.options, self.window = catalog, options, window
        self.rulebook = price_rules(rulebook, options.symbol)
        self.spans = Spans(self.rulebook)
        self._points = {point for name in points for point in points_of(name)}
        self._nodes = set(filter(catalog.points.is_node, self._points))
        catalog.as_of = options.prices_as_of
        self.reference = self._reference(self._best)
        self.postings_read: dict[tuple[Market, bool], Postings] = {}
        self.recomputers: dict[Market, Recomputer | None] = {}
        self._views: dict[tuple[Market, Wanted], Recomputer | None] = {}

    def postings(
        self, market: Market, points: Iterable[str] = (), by_run: bool = False
    ) -> Postings:
        """A market's postings at the hubs, the zones, the publication's points and `points`."""
        read = self.postings_read.get((market, by_run))
        nodes = {*self._nodes, *filter(self.catalog.points.is_node, points)}
        if read is None or not (read.grid or read.nodes is None or nodes <= read.nodes):
            wanted = frozenset(nodes).union((read and read.nodes) or ())
            read = postings_for(self.catalog, market, self.window, wanted, by_run)
            self.postings_read[market, by_run] = read
        return read

    def posted(
        self, market: Market, points: list[str], as_of: date | None = None, by_run: bool = False
    ) -> pl.DataFrame:
        """The posted prices at some points as base prices, with the corrections up to a day."""
        postings = self.postings(market, points, by_run)
        self.catalog.mark_files_used(postings.files_at(points))
        rows = postings.prices(points, as_of or self.options.prices_as_of)
        rows = rows.rename({"file": "evidence_file", "row": "evidence_row"})
        return as_base(rows, tolerance.POSTED, "posted")

    def grid(self, market: Market) -> NodeGrid | None:
        """The prices at nodes that `posted` leaves out because there are so many."""
        return self.postings(market).grid

    def uncorrected(self) -> Reference:
        """The prices as ERCOT first posted them."""
        return self._reference(partial(self.posted, as_of=date.min), date.min)

    def set_aside(self, file: File, why: str) -> None:
        """Takes a file out of the evidence, and forgets all that was read."""
        self.catalog.set_aside(file, why)
        self.postings_read.clear()
        self.reference.forget()

    @cached_property
    def hubs(self) -> list[str]:
        return list(self.rulebook.program().hub_at)

    def holds_adders(self, layout: Layout) -> bool:
        """Whether a kind of file gives any input that the rules let be fitted when it is absent."""
        return any(key in self._adders for key in supplied_by(layout))

    @cached_property
    def _adders(self) -> set[TableKey]:
        programs = every_version(self.rulebook, self.window)
        parts = (v for p in programs for each in p.unknowns for v in closure(each.quantity))
        return {variable.table for variable in parts} - {TLMP}

    def recomputer(self, market: Market, without: Wanted | None = None) -> "Recomputer | None":
        """What works out a market's prices from their inputs, or None if no file holds any.

        `without` leaves out some kinds of file. It is then also None if there are none to leave.
        """
        if without is None:
            if market not in self.recomputers:
                self.recomputers[market] = self._recomputer(market, self.catalog)
            return self.recomputers[market]
        if (market, without) not in self._views:
            differs = any(map(without, self.catalog.layouts()))
            found = self._recomputer(market, self.catalog.without(without)) if differs else None
            self._views[market, without] = found
        return self._views[market, without]

    def _recomputer(self, market: Market, catalog: Catalog) -> "Recomputer | None":
        markets = {each.market for each in catalog.layouts() if each.holds == "inputs"}
        if not (window := self.window) or markets.isdisjoint({"", market}):
            return None
        from hubspec.computation.binding.market_data import needs_of
        from hubspec.computation.binding.streaming import StreamedData
        from hubspec.validation.evidence.recompute import Recomputer

        first, last = day_of(window[0]), day_of(window[1])
        days = (first + timedelta(days=n) for n in range((last - first).days + 1))
        # Nodes are a hundred times as many as hubs, so only the kinds published are read.
        kinds = {HUB, *map(self.catalog.points.domain, self._points)}
        symbols, formulas = {market.symbol(), market.symbol(ENERGY_WEIGHTED)}, []
        for era in self.rulebook.eras(days):
            for program in self.rulebook.versions(era[0]):
                prices = [v for symbol in symbols for v in program.named(symbol)]
                wanted = (v for v in prices if "" in self._points or kinds & {*v.table[1]})
                formulas += needs_of(program, wanted)
        data = StreamedData(catalog, self.rulebook, formulas, window, skip_unusable_buses=True)
        return Recomputer(data, market, self.options.engine) if data.tables else None

    def variant(
        self, variant: Variant | None, days: list[date] | None = None, without: Wanted | None = None
    ) -> Reference:
        """Prices recomputed from the inputs alone, rightly or in one wrong way."""

        def base(market: Market, points: list[str]) -> pl.DataFrame:
            if not (found := self.recomputer(market, without)):
                return no_base()
            return found.base(points, days or found.days(), variant or Variant())

        return Reference(base, self.spans)

    def with_ranges(self, rows: pl.DataFrame) -> Reference:
        """As `reference` on the days of some rows, with what each price could be were buses dead.

        That takes twice as long as the price itself, so it is only for the prices that miss.
        """
        hours = pl.int_ranges(period_start(pl.col("start"), Grain.HOUR), "end", HOUR)
        days = days_of(rows.unique(["start", "end"]).select(hours.explode()).to_series())
        return self._reference(partial(self._best, ranged_days=days))

    def _reference(self, base: Base, as_of: date | None = None) -> Reference:
        runs = partial(self.posted, Market.REAL_TIME, as_of=as_of, by_run=True)
        return Reference(base, self.spans, runs=runs, grids=self.grid)

    def _best(
        self, market: Market, points: list[str], ranged_days: list[date] | None = None
    ) -> pl.DataFrame:
        """Posted prices, and recomputed ones wherever none is posted."""
        posted = self.posted(market, points)
        points = [point for point in points if not is_service(point)]
        recomputer = self.recomputer(market) if points else None
        if recomputer is None:
            return posted
        start = period_start(pl.col("interval"), market.grain)
        covered = recomputer.data.covered().to_frame().select(start=start.unique())
        counts = posted.filter(pl.col("point").is_in(points), type="").group_by("start").len()
        short = covered.join(counts.filter(pl.col("len") == len(points)), "start", "anti")
        if self.window:
            short = short.filter(pl.col("start").is_between(*self.window))
        days = [day for day in days_of(short["start"]) if not ranged_days or day in ranged_days]
        recomputed = recomputer.base(points, days, with_ranges=bool(ranged_days))
        return pl.concat([posted, recomputed.join(posted, KEY, "anti")])

    def span_text(self) -> str:
        """The days that the evidence has prices for, in words."""
        spans = []
        for market in Market:
            posted = read_postings(self.catalog, market, None, frozenset()).posted["start"]
            days = posted.unique().to_frame().select(operating_day(pl.first())).to_series()
            if days.len():
                spans.append(f"{market.title_name} prices from {days.min()!s} to {days.max()!s}")
        return " and ".join(spans)
