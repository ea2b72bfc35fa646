"""ERCOT's posted prices at many nodes, as a matrix of intervals by nodes for each day."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.market.bulk.days import MIDNIGHT, Days, day_of
from hubspec.market.bulk.labels import UNKNOWN, Meanings, as_cells
from hubspec.market.bulk.scan import Origins, Rows, Scan, Total, joined
from hubspec.market.bulk.spill import Array, Spill, Stored
from hubspec.market.prices import seconds_in
from hubspec.tables.layout import Layout, Market
from hubspec.tables.times.moments import DAY


class Source(NamedTuple):
    """Large files of postings that share a layout."""

    scan: Scan
    layout: Layout
    meanings: Meanings
    days: Days


class NodeGrid:
    """Holds only a price that is given once, or always alike, and is not among `contested`.

    `contested` has the point and start of each price that another file gives or corrects. `rest`
    has the sources' other plain rows: those, the hubs' and zones', and any that disagree.
    """

    def __init__(
        self,
        market: Market,
        sources: Sequence[Source],
        nodes: Sequence[str],
        days: Iterable[int],
        contested: pl.DataFrame,
    ) -> None:
        self.seconds, self.nodes = seconds_in(market), pl.Series("point", nodes, pl.String)
        self.slots, self.sources = DAY // self.seconds, sources
        self.size = self.slots * len(nodes)
        self._spill, self._names = Spill(), pl.Enum(nodes)
        self._prices: dict[int, Stored] = {}
        self._places: dict[int, Stored] = {}
        self._origins = Origins([each.scan for each in sources])
        self._firsts = list(accumulate((each.scan.size for each in sources), initial=0))
        self._locators = [self.locator(each.meanings) for each in sources]
        self.files: dict[str, None] = {}
        taken = dict(self.cells_by_day(contested["point"], contested["start"]))
        rest = [self._fill(day, taken[day][1] if day in taken else None) for day in days]
        self.rest = [
            as_cells(each.scan, each.meanings, joined([left[number] for left in rest]))
            for number, each in enumerate(sources)
        ]

    def columns_of(self, points: pl.Series) -> Array:
        """Each point's column, or UNKNOWN."""
        codes = points.cast(self._names, strict=False).to_physical().cast(pl.Int32)
        return codes.fill_null(UNKNOWN).to_numpy()

    def locator(self, meanings: Meanings) -> Callable[[Rows], Array]:
        """A function that gives each row's cell in its day's matrix, or `size` if at no node."""
        columns = self.columns_of(meanings.series["point"]).astype(np.intp)
        columns[columns == UNKNOWN] = self.size
        first_cells = self._first_cells(meanings.starts)
        return lambda rows: np.minimum(
            first_cells.take(rows.time) + columns.take(rows.name), self.size
        )

    def _first_cells(self, starts: Array) -> Array:
        """Where each instant's row begins in its day's matrix."""
        return np.asarray((starts - MIDNIGHT) % DAY // self.seconds * len(self.nodes))

    def starts_on(self, day: int) -> Array:
        """The instant of each row of a day's matrix."""
        return day * DAY + MIDNIGHT + np.arange(self.slots) * self.seconds

    @property
    def totals_by_file(self) -> dict[str, Total]:
        return {name: total for s in self.sources for name, total in s.scan.totals.items()}

    @property
    def span(self) -> tuple[int, int]:
        first, last = min(self._prices, default=0), max(self._prices, default=-1)
        return first * DAY + MIDNIGHT, (last + 1) * DAY + MIDNIGHT

    def prices_on(self, day: int) -> Array:
        """The day's matrix, flattened. NaN where it has no price."""
        if day not in self._prices:
            return np.full(self.size, np.nan)
        return self._spill.get(self._prices[day])[0]

    def _places_on(self, day: int) -> Array:
        if day not in self._places:
            return np.zeros(self.size, np.uint32)
        return self._spill.get(self._places[day])[0]

    def _fill(self, day: int, contested: Array | None) -> list[Rows]:
        """Stores a day's matrix, and gives each source's rows that it leaves out."""
        given = [each.days.rows(day) for each in self.sources]
        located = [(x, locate(x)) for x, locate in zip(given, self._locators, strict=True)]
        # One more cell takes the rows that are at no node.
        prices, places = np.full(self.size + 1, np.nan), np.zeros(self.size + 1, np.uint32)
        # Backwards, so that a cell keeps the first of its rows.
        for (rows, cells), first in reversed(list(zip(located, self._firsts, strict=False))):
            prices[cells] = rows.price
            places[cells[::-1]] = (rows.place + first)[::-1]
        prices[self.size] = np.nan
        if contested is not None:
            prices[contested] = np.nan
        for rows, cells in located:
            prices[cells[prices.take(cells) != rows.price]] = np.nan
        for source, rows in zip(self.sources, given, strict=True):
            self.files |= dict.fromkeys(source.scan.origins.files_of(rows.place))
        self._prices[day] = self._spill.put([prices[:-1]])
        self._places[day] = self._spill.put([places[:-1]])
        return [rows.at(np.flatnonzero(np.isnan(prices).take(cells))) for rows, cells in located]

    def cells_by_day(
        self, points: pl.Series, starts: pl.Series
    ) -> Iterator[tuple[int, tuple[Array, Array]]]:
        """For each day: which of the rows fall on it, and in which cells."""
        columns, times = self.columns_of(points), starts.fill_null(1).to_numpy()
        known = np.flatnonzero((columns != UNKNOWN) & (times % self.seconds == 0))
        known = known[np.argsort(times[known], kind="stable")]
        days, cells = day_of(times), self._first_cells(times) + columns
        for own in np.split(known, np.flatnonzero(np.diff(days[known])) + 1) if len(known) else ():
            yield int(days[own[0]]), (own, cells[own])

    def at(self, points: pl.Series, starts: pl.Series) -> pl.DataFrame:
        """The price, file and row for each point and start; nulls where there is none."""
        prices, places = np.full(len(points), np.nan), np.zeros(len(points), np.int64)
        for day, (own, cells) in self.cells_by_day(points, starts):
            if day in self._prices:
                prices[own], places[own] = self.prices_on(day)[cells], self._places_on(day)[cells]
        found = self._origins.of(places).with_columns(price=prices)
        return found.select(pl.when(pl.col("price").is_not_nan()).then(pl.all()))

    def rows_at(self, nodes: list[str]) -> pl.DataFrame:
        """Every price at some of the nodes, in time order: point, start, price, file and row."""
        names = pl.Series(nodes, dtype=pl.Categorical)
        columns = self.columns_of(names.cast(pl.String))
        files = self._origins.files.cast(pl.Categorical)
        days = []
        for day in self._prices or [0]:  # an empty day still gives the columns
            prices = self.prices_on(day).reshape(self.slots, -1)[:, columns]
            places = self._places_on(day).reshape(self.slots, -1)[:, columns]
            is_given = ~np.isnan(prices) & (columns != UNKNOWN)
            slot, node = np.nonzero(is_given)
            file, row = self._origins.numbers(places[is_given])
            own = {"start": self.starts_on(day)[slot], "price": prices[is_given]}
            days.append(
                pl.DataFrame({"point": names[node], **own, "file": files[file], "row": row})
            )
        return pl.concat(days)

    def totals(self, spans: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Over each `point` from `start` to `end`: the `total` and `count` of the prices here.

        Also gives each interval that is not here, as its `time` and the number of its `span`.
        """
        columns = self.columns_of(spans["point"])
        starts, ends = spans["start"].to_numpy(), spans["end"].to_numpy()
        total, count = np.zeros(spans.height), np.zeros(spans.height, np.int64)
        holes = [pl.DataFrame(schema={"span": pl.UInt32, "time": pl.Int64})]
        for day in range(day_of(starts.min()), day_of(ends.max() - 1) + 1):
            times = self.starts_on(day)[:, None]
            own = np.flatnonzero((starts <= times[-1]) & (ends > times[0]))
            prices = self.prices_on(day).reshape(self.slots, -1).take(columns[own], 1)
            inside = (times >= starts[own]) & (times < ends[own])
            is_given = inside & ~np.isnan(prices)
            total[own] += np.where(is_given, prices, 0).sum(0)
            count[own] += is_given.sum(0, np.uint8)
            if (lacking := inside != is_given).any():
                slot, at = np.nonzero(lacking)
                found = {"span": own[at], "time": times[slot, 0]}
                holes.append(pl.DataFrame(found, holes[0].schema))
        return pl.DataFrame({"total": total, "count": count}), pl.concat(holes)

    def alike(self, prices: pl.DataFrame) -> pl.Series:
        """The node of each price here that has the `start` and the `price` of one of the rows."""
        some_node = self.nodes.head(1).new_from_index(0, prices.height)
        values, columns = prices["price"].to_numpy(), [np.empty(0, np.intp)]
        for day, (own, cells) in self.cells_by_day(some_node, prices["start"]):
            matrix = self.prices_on(day).reshape(self.slots, -1)
            columns.append(np.nonzero(matrix[cells // len(self.nodes)] == values[own, None])[1])
        return self.nodes.gather(np.concatenate(columns))
