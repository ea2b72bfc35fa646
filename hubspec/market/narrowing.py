"""Drops unwanted points as each file is read. Hubs are under one of ERCOT's rows in a hundred."""

from collections.abc import Collection

import polars as pl

from hubspec.errors import HubspecError
from hubspec.market.reports import as_prices
from hubspec.rulebook.model import SETTLEMENT_POINT
from hubspec.tables.amounts import amounts
from hubspec.tables.layout import Layout
from hubspec.tables.times.clocks import date_column
from hubspec.tables.vocabulary import Points

_FEW_POINTS = 50


class AtPoints:
    """Keeps the hubs, the zones and some nodes. A table of few points is kept whole."""

    def __init__(self, points: Points, nodes: Collection[str]) -> None:
        self._points, self._nodes, self.has_dropped = points, frozenset(nodes), False

    def _is_wanted(self, name: str) -> bool:
        point = self._points.named(name).point
        return point in self._nodes or not self._points.is_node(point)

    def __call__(self, rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        layout = as_prices(layout) or layout
        if "point" not in layout.columns or not _rows_stand_alone(rows, layout):
            return rows
        cells = rows[layout.column("point")].cast(pl.String)
        names = cells.unique(maintain_order=True).to_list()
        if len(names) <= _FEW_POINTS:
            return rows
        # One point still shows which times the file covers.
        wanted = [name for name in names if self._is_wanted(name.strip())] or names[:1]
        self.has_dropped |= len(wanted) < len(names)
        return with_own_text(rows.filter(cells.is_in(wanted)))


def at_prices(prices: pl.Series, rows: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Keeps at least the rows that have one of the prices."""
    if len(layout.values) > 1 or not _rows_stand_alone(rows, layout):
        return rows
    try:
        posted = amounts(rows[layout.values[0].column[0]], decimal=layout.decimal)
    except HubspecError:
        return rows
    return with_own_text(rows.filter(posted.is_in(prices.implode())))


def of_kinds(
    domains: Collection[str], rows: pl.DataFrame, layout: Layout, points: Points
) -> pl.DataFrame:
    """Keeps the inputs at Settlement Points of some kinds."""
    cells = rows[layout.column(SETTLEMENT_POINT)].cast(pl.String)
    names = cells.unique().drop_nulls().to_list()
    if len(names) <= _FEW_POINTS:
        return rows
    wanted = [name for name in names if not points.kinds(name.strip()).isdisjoint(domains)]
    if len(wanted) == len(names):
        return rows
    return with_own_text(rows.filter(one_for_each_run(layout) | cells.is_in(wanted)))


def one_for_each_run(layout: Layout) -> pl.Expr:
    """True for the first row of each run. Even an unwanted row ends the run before it."""
    stamps = [name for role in ("timestamp", "repeated") if (name := layout.column(role))]
    return pl.struct(stamps).is_first_distinct() if stamps else pl.lit(False)


def _rows_stand_alone(rows: pl.DataFrame, layout: Layout) -> bool:
    """Whether no row takes its point or date from the row above, as merged cells do."""
    names = filter(None, (layout.column("point"), date_column(layout)))
    return not any(rows[name].has_nulls() for name in names)


def with_own_text(rows: pl.DataFrame) -> pl.DataFrame:
    """The rows with their text copied, so that the unfiltered text can be freed."""
    return rows.with_columns(pl.col(pl.String) + "")
