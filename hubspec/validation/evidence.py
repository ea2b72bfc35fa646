"""ERCOT's files, as the prices that they post or imply. Nothing is read before it is needed."""

from collections.abc import Iterable
from datetime import date, timedelta
from functools import cached_property

import polars as pl

from hubspec.clock.columns import days_of, operating_day, period_start
from hubspec.clock.periods import operating_day as day_of
from hubspec.computation.binding import needs_of
from hubspec.computation.streaming import StreamedData
from hubspec.market.catalog import Catalog
from hubspec.market.postings import KEY, Postings, read_postings
from hubspec.rulebook.model import HUB
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Market
from hubspec.validation import tolerance
from hubspec.validation.options import Options
from hubspec.validation.recompute import Recomputer, Variant
from hubspec.validation.reference import Reference, as_base, no_base
from hubspec.validation.spans import Spans


class Evidence:
    """`points` are the publication's own, if it names them."""

    def __init__(
        self,
        catalog: Catalog,
        rulebook: Rulebook,
        options: Options,
        window: Window | None,
        points: set[str],
    ) -> None:
        self.catalog, self.rulebook, self.options = catalog, rulebook, options
        self.window, self.spans, self._points = window, Spans(rulebook), points
        self.reference = Reference(self._best, self.spans)
        self.postings_read: dict[Market, Postings] = {}
        self.recomputers: dict[Market, Recomputer | None] = {}

    def postings(self, market: Market, points: Iterable[str] = ()) -> Postings:
        """Those of the hubs, the zones, the publication's points and `points`, at the least."""
        read = self.postings_read.get(market)
        nodes = {*filter(self.catalog.points.is_node, (*self._points, *points))}
        if read is None or not (read.nodes is None or nodes <= read.nodes):
            wanted = frozenset(nodes).union((read and read.nodes) or ())
            self.postings_read[market] = read_postings(self.catalog, market, self.window, wanted)
        return self.postings_read[market]

    def posted(self, market: Market, points: list[str], as_of: date | None = None) -> pl.DataFrame:
        rows = self.postings(market, points).prices(points, as_of or self.options.prices_as_of)
        rows = rows.rename({"file": "evidence_file", "row": "evidence_row"})
        return as_base(rows, tolerance.POSTED, "posted")

    @cached_property
    def hubs(self) -> list[str]:
        return list(self.rulebook.program().hub_at)

    def recomputer(self, market: Market) -> Recomputer | None:
        """None if no file holds an input of the market's prices."""
        if market not in self.recomputers:
            kinds = (x for x in self.catalog.layouts() if x.holds == "inputs")
            found = None
            if self.window and any(layout.market in ("", market) for layout in kinds):
                found = self._recomputer(market, self.window)
            self.recomputers[market] = found
        return self.recomputers[market]

    def _recomputer(self, market: Market, window: Window) -> Recomputer | None:
        first, last = day_of(window[0]), day_of(window[1])
        days = (first + timedelta(days=n) for n in range((last - first).days + 1))
        # Nodes are a hundred times as many as hubs, so only the kinds published are read.
        kinds = {HUB, *map(self.catalog.points.domain, self._points)}
        formulas = []
        for era in self.rulebook.eras(days):
            for program in self.rulebook.versions(era[0]):
                prices = [v for kind in ("", "LZEW") for v in program.named(market.symbol(kind))]
                wanted = (v for v in prices if "" in self._points or kinds & {*v.table[1]})
                formulas += needs_of(program, wanted)
        data = StreamedData(self.catalog, self.rulebook, formulas, window, thrifty=True)
        return Recomputer(data, market, self.options.engine) if data.tables else None

    def variant(self, variant: Variant | None, days: list[date] | None = None) -> Reference:
        """Prices recomputed from the inputs alone, rightly or in one wrong way."""

        def base(market: Market, points: list[str]) -> pl.DataFrame:
            found = self.recomputer(market)
            return (
                found.base(points, days or found.days(), variant or Variant())
                if found
                else no_base()
            )

        return Reference(base, self.spans)

    def _best(self, market: Market, points: list[str]) -> pl.DataFrame:
        posted = self.posted(market, points)
        recomputer = self.recomputer(market)
        if recomputer is None:
            return posted
        start = period_start(pl.col("interval"), market.grain)
        covered = recomputer.data.covered().to_frame().select(start=start.unique())
        counts = posted.filter(type="").group_by("start").len()
        short = covered.join(counts.filter(pl.col("len") == len(points)), "start", "anti")
        if self.window:
            short = short.filter(pl.col("start").is_between(*self.window))
        recomputed = recomputer.base(points, days_of(short["start"]))
        return pl.concat([posted, recomputed.join(posted, KEY, "anti")])

    def span_text(self) -> str:
        """What dates the evidence has, for a publication that it misses altogether."""
        spans = []
        for market in Market:
            posted = read_postings(self.catalog, market, None, frozenset()).posted["start"]
            days = posted.unique().to_frame().select(operating_day(pl.first())).to_series()
            if days.len():
                spans.append(f"{market.title_name} prices from {days.min()!s} to {days.max()!s}")
        return " and ".join(spans)
