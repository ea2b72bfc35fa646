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
from hubspec.engine.marks import Kind, Legend
from hubspec.engine.rows import as_expr
from hubspec.engine.windows import spanned, widened
from hubspec.engine.world import World
from hubspec.language.expressions import Expr
from hubspec.rulebook.model import TIME_DOMAINS, Index, folds_reached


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
    folds = folds_reached(*formulas)
    periods = (spanned(fold.index) for fold in folds if fold.index.domain in TIME_DOMAINS)
    return min(periods, default=Grain.INTERVAL)


class Evaluator:
    def __init__(
        self,
        world: World,
        engine: Engine = Engine.COLUMNAR,
        legend: Legend | None = None,
        every_key: bool = False,
    ) -> None:
        self._every_key = every_key
        self.world, self.engine, self.legend = world, engine, legend or Legend()
        self._columnar = ColumnarEngine(world, self.legend)

    @cached_property
    def _exact(self) -> ExactEngine:
        return ExactEngine(self.world, self.legend)

    def values(self, formula: Expr, indices: Sequence[Index], grain: Grain) -> pl.DataFrame:
        """A column for each index, then time, value and marks.

        There is a row for each member and period. A formula that reads positions has rows only for
        their keys, unless the evaluator is for `every_key`.
        """
        indices, engine = with_owners(indices), self._columnar
        finest = max([grain, *(index.period for index in indices)])
        held = None if self._every_key else engine.positions.of_results(formula, indices, finest)
        laid_out, bound = engine.members.of_results(indices, finest, held)
        rows = laid_out.frame.select(
            *(pl.col(bound[i.name]).alias(index_column(i)) for i in indices), "time"
        ).cast({pl.Categorical: pl.String})
        if self.engine is Engine.EXACT:
            return _tabulated(self._exact, formula, rows)
        column = engine.column(formula, laid_out, bound)
        value = pl.when(column.value == 0).then(0.0).otherwise(column.value)  # never -0
        found = rows.with_columns(value=value, marks=as_expr(column.marks))
        is_tie = self.legend.has(Kind.NEAR_TIE)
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
        marks=pl.Series([engine.legend.packed(value.marks) for value in values], dtype=pl.Int64),
    )
