"""The prices of a large publication that matched outright, and so were counted but not judged."""

from collections.abc import Callable
from dataclasses import dataclass

import polars as pl

from hubspec.clock.columns import local


@dataclass(frozen=True, eq=False)
class Cleared:
    """Each unbroken stretch of them lies between two judged prices of its series.

    `by_start` has their `count` at each `start`. `stretches` has the series and `start` of each
    stretch. `by_month` has a cell for each point and month, with their `count` and their mean as
    its price. `cells` lists those at a point, or for None all of them.
    """

    by_start: pl.DataFrame
    stretches: pl.DataFrame
    by_month: pl.DataFrame
    cells: Callable[[str | None], pl.DataFrame]

    @property
    def count(self) -> int:
        return int(self.by_start["count"].sum())

    def true_gaps(self, gaps: pl.DataFrame) -> pl.DataFrame:
        """The gaps among the judged prices that no cleared prices fill."""
        if not self.count:
            return gaps
        return gaps.join(self.stretches, self.stretches.columns, "anti", maintain_order="left")

    def with_months(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The judged rows with a `count` of 1, and `by_month`: all that a month's mean is of."""
        rows = rows.with_columns(count=pl.lit(1, pl.UInt32))
        return pl.concat([rows, self.by_month], how="diagonal") if self.count else rows

    def with_rows(self, prices: pl.DataFrame, point: str | None = None) -> pl.DataFrame:
        """A result's judged prices and the cleared ones, or only those at a point, in order."""
        if not self.count:
            return prices
        cleared = self.cells(point).with_columns(local(pl.col("start", "end")))
        return pl.concat([prices, cleared.select(prices.columns)]).sort("file", "row")


def _no_cells(_: str | None) -> pl.DataFrame:
    return pl.DataFrame()


NONE_CLEARED = Cleared(
    pl.DataFrame(schema={"start": pl.Int64, "count": pl.Int64}),
    pl.DataFrame(),
    pl.DataFrame(),
    _no_cells,
)
