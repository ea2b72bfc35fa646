"""Compares a large publication with ERCOT's postings a day at a time, and keeps what needs judging.

A price is cleared if it is the only one for its node and interval, and is ERCOT's posted price.
It is kept even so if it shows where its series begins, ends or breaks, or if the search for causes
would look at it: it is beside a price that is not cleared, or a day before one.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.clock.periods import Grain, day_end, day_start, period
from hubspec.comparison import tolerance
from hubspec.market.bulk.days import Days
from hubspec.market.bulk.grid import NodeGrid
from hubspec.market.bulk.labels import Meanings
from hubspec.market.bulk.scan import Rows, joined
from hubspec.market.bulk.spill import Array
from hubspec.tables.layout import Identity
from hubspec.validation.bulk.cleared import Cleared
from hubspec.validation.gaps import GROUP
from hubspec.validation.judging import MATCHED
from hubspec.validation.options import Options

# A guess is borne out by the share of prices that match, so none that rests on one is cleared.
IS_SURE = pl.col("identity").is_in([Identity.STATED.value, Identity.NODE.value]) & (
    pl.col("guessed") == ""
)
_SURELY_CLOSE = tolerance.POSTED - 10**-6  # a price on the very edge is judged in the usual way


class _Day(NamedTuple):
    """`cells` has each row's place in the three matrices, or one past their end."""

    rows: Rows
    cells: Array
    right: Array
    doubtful: Array
    prices: Array


class Sieve:
    """`as_cells` gives the cells of some rows. `odd` are those of the market that `days` lacks."""

    def __init__(
        self,
        days: Days,
        meanings: Meanings,
        as_cells: Callable[[Rows], pl.DataFrame],
        odd: pl.DataFrame,
        grid: NodeGrid,
        options: Options,
    ) -> None:
        self._days, self._series, self._as_cells, self._grid = days, meanings.series, as_cells, grid
        self._locate = grid.locator(meanings)
        self._is_unowed = ~grid.nodes.is_in(options.points or grid.nodes.implode()).to_numpy()
        self._first = day_start(options.first) if options.first else -np.inf
        self._end = day_end(options.last) if options.last else np.inf
        self._taken = dict(grid.cells_by_day(odd["point"], odd["start"]))
        self._cleared: dict[int, Array] = {}  # a bit for each of a day's rows

    def sifted(self) -> tuple[Rows, Cleared]:
        """The rows that need judging, and an account of the others."""
        kept, counts, stretches, totals = [], [], [], list[tuple[Array, ...]]()
        days, nodes = self._days.numbers, self._grid.nodes
        last_right = last_cleared = np.zeros(len(nodes), bool)
        compared = map(self._compared, range(days[0], days[-1] + 2))
        for number, (day, following) in enumerate(pairwise(compared), days[0]):
            around = np.vstack([last_right, day.right, following.right[0]])
            cleared = day.right & around[:-2] & around[2:] & ~following.doubtful
            is_cleared = np.append(cleared, False).take(day.cells)
            self._cleared[number] = np.packbits(is_cleared)
            kept.append(day.rows.at(np.flatnonzero(~is_cleared)))
            starts = self._grid.starts_on(number)
            counts.append((starts, cleared.sum(1, np.int32)))
            begins = np.flatnonzero(cleared & ~np.vstack([last_cleared, cleared[:-1]]))
            stretches.append((begins % len(nodes), starts[begins // len(nodes)]))
            totals += _totals_by_month(day.prices, cleared, starts)
            last_right, last_cleared = day.right[-1], cleared[-1]
        by_start = _stacked(counts, "start", "count").cast(pl.Int64).filter(pl.col("count") > 0)
        series = self._series.unique("point", keep="first").drop("start")
        firsts, months = (
            each.with_columns(pl.lit(nodes).gather("node").alias("point")).drop("node")
            for each in (
                _stacked(stretches, "node", "start"),
                _stacked(totals, "node", "start", "count", "sum"),
            )
        )
        stretched = firsts.join(series.select(GROUP), "point")
        return joined(kept), Cleared(
            by_start, stretched, self._by_month(months, series), self._cells
        )

    def _compared(self, day: int) -> _Day:
        rows, size, shape = self._days.rows(day), self._grid.size, (self._grid.slots, -1)
        cells = self._locate(rows)
        given = np.bincount(cells, minlength=size + 1)[:size]
        if day in self._taken:
            given[self._taken[day][1]] += 2
        prices = np.zeros(size + 1)
        prices[cells] = rows.price
        is_close = np.abs(prices[:size] - self._grid.prices_on(day)) < _SURELY_CLOSE
        right, starts = (is_close & (given == 1)).reshape(shape), self._grid.starts_on(day)
        right[(starts < self._first) | (starts >= self._end)] = False
        right[:, self._is_unowed] = False
        doubtful = (given > 0).reshape(shape) & ~right
        return _Day(rows, cells, right, doubtful, prices[:size].reshape(shape))

    def _by_month(self, totals: pl.DataFrame, series: pl.DataFrame) -> pl.DataFrame:
        count = pl.col("count")
        months = totals.group_by("point", "start").sum().filter(count > 0)
        return months.join(series, "point").select(
            *series.drop("end", "price", "impossible", "contradicted").columns,
            "start",
            "count",
            end=pl.col("start") + count.cast(pl.Int64) * self._grid.seconds,
            price=pl.col("sum") / count,
            impossible=False,
            contradicted=False,
            duplicate=False,
            status=pl.lit(MATCHED),
        )

    def _cells(self, point: str | None) -> pl.DataFrame:
        is_wanted = np.array([point in (None, each) for each in self._series["point"]])
        found = []
        for day, bits in self._cleared.items():
            rows = self._days.rows(day)
            is_cleared = np.unpackbits(bits, count=len(rows.price)).astype(bool)
            found.append(rows.at(is_cleared & is_wanted[rows.name]))
        cells = self._as_cells(joined(found))
        return cells.with_columns(
            expected=self._grid.at(cells["point"], cells["start"])["price"],
            status=pl.lit(MATCHED),
            evidence=pl.lit("posted"),
        )


def _totals_by_month(prices: Array, cleared: Array, starts: Array) -> Iterator[tuple[Array, ...]]:
    """For each month that a day is in: the nodes, its start, and their cleared count and sum."""
    month, next_month = period(int(starts[0]), Grain.MONTH)
    nodes, turn = np.arange(cleared.shape[1]), np.searchsorted(starts, next_month)
    for start, own in ((month, slice(turn)), (next_month, slice(turn, None))):
        count, total = cleared[own].sum(0, np.uint32), np.where(cleared[own], prices[own], 0).sum(0)
        yield nodes, np.full(len(nodes), start), count, total


def _stacked(days: Sequence[tuple[Array, ...]], *names: str) -> pl.DataFrame:
    """A table from each day's columns."""
    return pl.DataFrame(dict(zip(names, map(np.concatenate, zip(*days, strict=True)), strict=True)))
