"""One way to ask either engine for a formula's values at every index and period."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.engine.columnar import ColumnarEngine
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.grid import Bound, Shape, new_axis, time_column
from hubspec.engine.marks import Legend
from hubspec.engine.windows import spanned, widened
from hubspec.engine.world import World
from hubspec.language.expressions import Expr
from hubspec.language.nodes import walk
from hubspec.rulebook.model import TIME_DOMAINS, Fold, Index, closure


class Engine(StrEnum):
    COLUMNAR = "columnar"
    EXACT = "exact"


def with_owners(indices: Sequence[Index]) -> list[Index]:
    """The indices, each after those that it belongs to."""
    ordered: list[Index] = []
    for index in indices:
        owners = with_owners([index.owner]) if isinstance(index.owner, Index) else []
        ordered += [*owners, index]
    return list(dict.fromkeys(ordered))


def reach(*formulas: Expr) -> Grain:
    """The longest period that the formulas look across. A world must hold whole ones."""
    bodies = [*formulas, *(v.body for v in closure(*formulas) if v.body)]
    folds = (node for body in bodies for node in walk(body) if isinstance(node, Fold))
    periods = (spanned(fold.index) for fold in folds if fold.index.domain in TIME_DOMAINS)
    return min(periods, default=Grain.INTERVAL)


class Evaluator:
    def __init__(
        self, world: World, engine: Engine = Engine.COLUMNAR, legend: Legend | None = None
    ) -> None:
        self.world, self.engine, self.legend = world, engine, legend or Legend()
        self._columnar = ColumnarEngine(world, self.legend)

    @cached_property
    def _exact(self) -> ExactEngine:
        return ExactEngine(self.world, self.legend)

    def values(self, formula: Expr, indices: Sequence[Index], grain: Grain) -> pl.DataFrame:
        """A row for each member and period: a column for each index, time, value and marks."""
        bound: Bound = {}
        for index in with_owners(indices):
            bound[index.name] = new_axis(index, bound)
        shape = Shape.of(*bound.values(), grain=grain)
        start = pl.lit(self.world.intervals[0], pl.Int64)
        rows = self._columnar.grid.rows(shape).with_columns(
            **{f"[{name}]": pl.col(axis.column) for name, axis in bound.items()},
            time=pl.col(time_column(shape.grain)) if shape.grain else start,
        )
        rows = rows.select(*(f"[{name}]" for name in bound), "time")
        if self.engine is Engine.EXACT:
            return _tabulated(self._exact, formula, rows)
        value, marks = self._columnar.aligned(shape, self._columnar.column(formula, bound))
        found = rows.with_columns(value=value, marks=marks)
        is_tie = pl.col("marks") & self.legend.near_tie != 0
        ties = found.filter(is_tie).select(rows.columns)
        if ties.is_empty():
            return found
        settled = _tabulated(self.exactly_around(ties["time"], formula, grain), formula, ties)
        return pl.concat([found.filter(~is_tie), settled]).sort("time", maintain_order=True)

    def exactly_around(self, times: pl.Series, formula: Expr, grain: Grain) -> ExactEngine:
        """An exact engine for a few times, to settle what floats cannot."""
        if self.engine is Engine.EXACT:
            return self._exact
        whole = replace(self.world, intervals=widened(self.world.intervals, formula))
        nearby = whole.around(widened(times, formula), min(grain, reach(formula)))
        return ExactEngine(nearby, self.legend, Fraction)


def all_marks(rows: pl.DataFrame) -> int:
    """Every mark that any of the rows has."""
    return int(rows.select(pl.col("marks").bitwise_or()).item() or 0)


def index_column(index: Index) -> str:
    return f"[{index.name}]"


def _tabulated(engine: ExactEngine, formula: Expr, rows: pl.DataFrame) -> pl.DataFrame:
    names = [column[1:-1] for column in rows.columns[:-1]]
    values = [
        engine.value(formula, Point(time, dict(zip(names, members, strict=True))))
        for *members, time in rows.iter_rows()
    ]
    exact = (value.fraction() for value in values)
    return rows.with_columns(
        value=pl.Series(
            [None if each is None else float(each) for each in exact], dtype=pl.Float64
        ),
        marks=pl.Series([value.marks for value in values], dtype=pl.Int64),
    )
