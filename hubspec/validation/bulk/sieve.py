"""Compares a large publication with ERCOT's postings a day at a time, and keeps what needs judging.

A price is cleared if it is the only one for its node and interval, and is ERCOT's posted price.
It is kept even so if it shows where its series begins, ends or breaks, or if the search for causes
would look at it: it is beside a price that is not cleared, or a day before one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import Grain, day_end, day_start
from hubspec.comparison import tolerance
from hubspec.market.bulk.days import MIDNIGHT, Days
from hubspec.market.bulk.grid import NodeGrid
from hubspec.market.bulk.labels import UNKNOWN, Meanings
from hubspec.market.bulk.scan import Rows, joined
from hubspec.market.bulk.spill import Array
from hubspec.tables.layout import Identity
from hubspec.tables.times.moments import DAY
from hubspec.validation.bulk.cleared import Cleared
from hubspec.validation.gaps import GROUP
from hubspec.validation.judging import MATCHED
from hubspec.validation.options import Options

# A guess is borne out by the share of prices that match, so none that rests on one is cleared.
IS_SURE = pl.col("identity").is_in([Identity.STATED.value, Identity.NODE.value]) & (
    pl.col("guessed") == ""
)
_SURELY_CLOSE = tolerance.POSTED - 10**-6  # a price on the very edge is judged in the usual way


@dataclass(frozen=True)
class _Day:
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
        self._shape = grid.slots, len(grid.nodes)
        points, starts = meanings.series["point"], meanings.starts
        self._columns, self._slots = grid.columns_of(points), grid.slots_of(starts)
        if options.points:
            self._columns = np.where(
                points.is_in(options.points).fill_null(False), self._columns, UNKNOWN
            )
        self._first = day_start(options.first) if options.first else -np.inf
        self._end = day_end(options.last) if options.last else np.inf
        self._taken = dict(grid.cells_by_day(odd["point"], odd["start"]))
        self._cleared: dict[int, Array] = {}  # a bit for each of a day's rows

    def sifted(self) -> tuple[Rows, Cleared]:
        """The rows that need judging, and an account of the others."""
        kept, counts, stretches, totals = [], [], [], []
        days = self._days.numbers
        last_right = np.zeros(self._shape[1], bool)
        last_cleared, following = last_right, self._compared(days[0])
        for number in range(days[0], days[-1] + 1):
            day, following = following, self._compared(number + 1)
            around = np.vstack([last_right, day.right, following.right[0]])
            cleared = day.right & around[:-2] & around[2:] & ~following.doubtful
            is_cleared = np.append(cleared, False)[day.cells]
            self._cleared[number] = np.packbits(is_cleared)
            kept.append(day.rows.at(np.flatnonzero(~is_cleared)))
            times = self._times(number)
            counts.append((times, np.count_nonzero(cleared, 1)))
            begins = np.flatnonzero(cleared & ~np.vstack([last_cleared, cleared[:-1]]))
            stretches.append((begins % self._shape[1], times[begins // self._shape[1]]))
            totals += self._totals(day, cleared, times)
            last_right, last_cleared = day.right[-1], cleared[-1]
        starts, count = map(np.concatenate, zip(*counts, strict=True))
        columns, begins = map(np.concatenate, zip(*stretches, strict=True))
        series = self._series.unique("point", keep="first").drop("start")
        firsts = pl.DataFrame({"point": self._grid.nodes.gather(columns), "start": begins})
        return joined(kept), Cleared(
            pl.DataFrame({"start": starts, "count": count}).filter(pl.col("count") > 0),
            firsts.join(series.select(GROUP), "point"),
            self._by_month(pl.concat(totals), series),
            self._cells,
        )

    def _times(self, day: int) -> Array:
        return day * DAY + MIDNIGHT + np.arange(self._shape[0]) * self._grid.seconds

    def _compared(self, day: int) -> _Day:
        rows, size = self._days.rows(day), self._shape[0] * self._shape[1]
        columns = self._columns[rows.name]
        cells = self._slots[rows.time] * self._shape[1] + columns
        cells = np.where(columns == UNKNOWN, size, cells).astype(np.intp)
        given = np.bincount(cells, minlength=size + 1)[:size]
        if day in self._taken:
            given[self._taken[day][1]] += 2
        prices = np.full(size + 1, np.nan)
        prices[cells] = rows.price
        is_close = np.abs(prices[:size] - self._grid.prices_on(day)) < _SURELY_CLOSE
        right = (is_close & (given == 1)).reshape(self._shape)
        times = self._times(day)
        right[(times < self._first) | (times >= self._end)] = False
        return _Day(
            rows,
            cells,
            right,
            (given > 0).reshape(self._shape) & ~right,
            prices[:size].reshape(self._shape),
        )

    def _totals(self, day: _Day, cleared: Array, times: Array) -> list[pl.DataFrame]:
        """Each node's count and sum of cleared prices, for each month that the day is in."""
        months = (
            pl.select(period_start(pl.lit(pl.Series(times)), Grain.MONTH)).to_series().to_numpy()
        )
        return [
            pl.DataFrame(
                {
                    "point": self._grid.nodes,
                    "start": np.full(self._shape[1], month),
                    "count": cleared[own].sum(0, np.uint32),
                    "sum": (day.prices[own]).sum(0, where=cleared[own]),
                }
            )
            for month in np.unique(months)
            for own in [months == month]
        ]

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
