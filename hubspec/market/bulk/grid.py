"""ERCOT's posted prices at many nodes, as a matrix of intervals by nodes for each day."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.market.bulk.days import MIDNIGHT, Days
from hubspec.market.bulk.labels import UNKNOWN, Meanings, as_cells, seconds_in
from hubspec.market.bulk.scan import Rows, Scan, Total, joined
from hubspec.market.bulk.spill import Array, Spill, Stored
from hubspec.tables.layout import Market
from hubspec.tables.times.moments import DAY

NO_ROW = 2**32 - 1


class Source(NamedTuple):
    scan: Scan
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
        self._spill, self._names = Spill(), pl.Enum(nodes)
        self._prices: dict[int, Stored] = {}
        self._places: dict[int, Stored] = {}
        self._firsts = np.cumsum([0, *(each.scan.size for each in sources)])
        self._columns = [self.columns_of(each.meanings.series["point"]) for each in sources]
        self._slots = [self.slots_of(each.meanings.starts) for each in sources]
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

    def slots_of(self, starts: Array) -> Array:
        """Each instant's row in its day's matrix."""
        return np.asarray((starts - MIDNIGHT) % DAY // self.seconds, np.int32)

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
            return np.full(self.slots * len(self.nodes), np.nan)
        return self._spill.get(self._prices[day])[0]

    def _fill(self, day: int, contested: Array | None) -> list[Rows]:
        """Stores a day's matrix, and gives each source's rows that it leaves out."""
        size = self.slots * len(self.nodes)
        # One more cell takes the rows that are at no node.
        prices, places = np.full(size + 1, np.nan), np.full(size + 1, NO_ROW, np.uint32)
        given: list[tuple[Rows, Array]] = []
        for number, source in reversed(list(enumerate(self.sources))):
            rows = source.days.rows(day)
            columns = self._columns[number][rows.name]
            cells = self._slots[number][rows.time] * len(self.nodes) + columns
            cells = np.where(columns == UNKNOWN, size, cells).astype(np.intp)
            prices[cells[::-1]] = rows.price[::-1]
            places[cells[::-1]] = rows.place[::-1] + self._firsts[number]
            given.insert(0, (rows, cells))
        prices[size] = np.nan
        if contested is not None:
            prices[contested] = np.nan
        for rows, cells in given:
            prices[cells[prices[cells] != rows.price]] = np.nan
        for source, (rows, _) in zip(self.sources, given, strict=True):
            self.files |= dict.fromkeys(source.scan.files_of(rows.place))
        self._prices[day] = self._spill.put([prices[:size]])
        self._places[day] = self._spill.put([places[:size]])
        return [rows.at(np.flatnonzero(np.isnan(prices[cells]))) for rows, cells in given]

    def cells_by_day(
        self, points: pl.Series, starts: pl.Series
    ) -> Iterator[tuple[int, tuple[Array, Array]]]:
        """For each day: which of the rows fall on it, and in which cells."""
        columns, times = self.columns_of(points), starts.fill_null(1).to_numpy()
        known = np.flatnonzero((columns != UNKNOWN) & (times % self.seconds == 0))
        days = (times[known] - MIDNIGHT) // DAY
        order = np.argsort(days, kind="stable")
        numbers, edges = np.unique(days[order], return_index=True)
        for day, own in zip(numbers, np.split(known[order], edges[1:]), strict=False):
            yield int(day), (own, self.slots_of(times[own]) * len(self.nodes) + columns[own])

    def at(self, points: pl.Series, starts: pl.Series) -> pl.DataFrame:
        """The price, file and row for each point and start; nulls where there is none."""
        prices, places = np.full(len(points), np.nan), np.zeros(len(points), np.int64)
        for day, (own, cells) in self.cells_by_day(points, starts):
            if day in self._prices:
                prices[own] = self.prices_on(day)[cells]
                places[own] = self._spill.get(self._places[day])[0][cells]
        found = pl.DataFrame({"price": pl.Series(prices, nan_to_null=True)})
        file, row = pl.lit(None, pl.String), pl.lit(None, pl.UInt32)
        for source, first in zip(self.sources, self._firsts, strict=False):
            inside = (places >= first) & (places < first + source.scan.size) & ~np.isnan(prices)
            files, rows = source.scan.origins(np.where(inside, places - first, 0))
            is_own = pl.when(pl.Series(inside))
            file, row = is_own.then(files).otherwise(file), is_own.then(rows).otherwise(row)
        return found.with_columns(file=file, row=row)

    def totals(self, spans: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
        """Over each `point` from `start` to `end`: the `total` and `count` of the prices here.

        Also gives each interval that is not here, as its `time` and the number of its `span`.
        """
        columns = self.columns_of(spans["point"])
        starts, ends = (spans[name].to_numpy() - MIDNIGHT for name in ("start", "end"))
        total, count = np.zeros(spans.height), np.zeros(spans.height, np.int64)
        holes = [pl.DataFrame(schema={"span": pl.UInt32, "time": pl.Int64})]
        for day in range(starts.min() // DAY, (ends.max() - 1) // DAY + 1):
            own = np.flatnonzero((starts < (day + 1) * DAY) & (ends > day * DAY))
            prices = self.prices_on(day).reshape(self.slots, -1)[:, columns[own]]
            times = (day * DAY + np.arange(self.slots) * self.seconds)[:, None]
            inside = (times >= starts[own]) & (times < ends[own])
            is_given = inside & ~np.isnan(prices)
            total[own] += prices.sum(0, where=is_given)
            count[own] += np.count_nonzero(is_given, 0)
            if (lacking := inside != is_given).any():
                slot, at = np.nonzero(lacking)
                found = {"span": own[at], "time": times[slot, 0] + MIDNIGHT}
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
