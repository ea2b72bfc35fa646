"""The rows that bulk values are laid out on: every combination of some indices and periods."""

from dataclasses import dataclass
from functools import cached_property

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import Grain
from hubspec.engine.world import Relation, World, member_type
from hubspec.rulebook.model import Hub, Index, digest


@dataclass(frozen=True)
class Axis:
    """An index as the engine sees it. `copy` tells apart two that range over the same members."""

    relation: Relation
    owner: "Axis | Hub | None"
    period: Grain
    copy: int

    @cached_property
    def column(self) -> str:
        return f"{self.relation[0]}:{digest(self)[:8]}"

    @property
    def lineage(self) -> tuple["Axis", ...]:
        return (*self.owner.lineage, self) if isinstance(self.owner, Axis) else (self,)


Bound = dict[str, Axis]


def new_axis(index: Index, bound: Bound) -> Axis:
    owner = bound[index.owner.name] if isinstance(index.owner, Index) else index.owner
    taken = {each for axis in bound.values() for each in axis.lineage}
    copies = (Axis(index.relation, owner, index.period, n) for n in range(len(taken) + 1))
    return next(axis for axis in copies if axis not in taken)


def as_expr(values: pl.Series) -> pl.Expr:
    """Values as an expression. A single one stands for every row."""
    return pl.lit(values[0], values.dtype) if values.len() == 1 else pl.lit(values)


def time_column(grain: Grain) -> str:
    return f"@{grain.word}"


@dataclass(frozen=True)
class Shape:
    """What a value really varies with. An axis brings its owners and their period with it."""

    axes: frozenset[Axis] = frozenset()
    grain: Grain = Grain.CONSTANT

    @staticmethod
    def of(*axes: Axis, grain: Grain = Grain.CONSTANT) -> "Shape":
        closed = frozenset(each for axis in axes for each in axis.lineage)
        return Shape(closed, max([grain, *(axis.period for axis in closed)]))

    def __or__(self, other: "Shape") -> "Shape":
        return Shape(self.axes | other.axes, max(self.grain, other.grain))

    @property
    def columns(self) -> list[str]:
        return sorted(a.column for a in self.axes) + [time_column(self.grain)] * bool(self.grain)


class Grid:
    def __init__(self, world: World) -> None:
        self._world = world
        self._rows: dict[Shape, pl.DataFrame] = {}
        self._positions: dict[tuple[Shape, Shape], pl.Series] = {}

    def rows(self, shape: Shape) -> pl.DataFrame:
        """One row for each combination, with a column for each axis and for its own period."""
        if shape not in self._rows:
            self._rows[shape] = self._laid_out(shape)
        return self._rows[shape]

    def time(self, shape: Shape, grain: Grain) -> pl.Series:
        """For each row, the start of the period of a grain no finer than the shape's."""
        if grain is shape.grain:
            return self.rows(shape)[time_column(grain)]
        own = Shape(grain=shape.grain)
        starts = self.rows(own).select(period_start(pl.col(time_column(shape.grain)), grain))
        return self.spread(starts.to_series(), own, shape)

    def spread(self, values: pl.Series, narrow: Shape, wide: Shape) -> pl.Series:
        """Values laid out on a wider shape. A constant stays a single value."""
        if narrow in (wide, Shape()) or values.len() == 1:
            return values
        return values.gather(self.positions(narrow, wide))

    def positions(self, narrow: Shape, wide: Shape) -> pl.Series:
        """For each row of the wide shape, its row in the narrow one."""
        if (narrow, wide) not in self._positions:
            rows = self.rows(wide)
            if not narrow.columns:
                found = pl.zeros(rows.height, pl.UInt32, eager=True)
            else:
                if narrow.grain:
                    starts = as_expr(self.time(wide, narrow.grain))
                    rows = rows.with_columns(starts.alias(time_column(narrow.grain)))
                numbered = self.rows(narrow).with_row_index("position")
                keys = rows.select(narrow.columns)
                joined = keys.join(numbered, narrow.columns, "left", maintain_order="left")
                found = joined["position"]
            self._positions[narrow, wide] = found
        return self._positions[narrow, wide]

    def owners(self, axis: Axis, shape: Shape) -> pl.Expr:
        """For each row, what the axis's members belong to."""
        if isinstance(axis.owner, Axis):
            return pl.col(axis.owner.column)
        return as_expr(self.time(shape, axis.period)) if axis.period else pl.lit("")

    def _laid_out(self, shape: Shape) -> pl.DataFrame:
        if not shape.axes:
            starts = pl.DataFrame({time_column(shape.grain): self._world.intervals})
            if not shape.grain:
                return pl.DataFrame({"@": [0]})
            return starts.select(period_start(pl.first(), shape.grain).unique(maintain_order=True))
        last = max(shape.axes, key=lambda axis: (len(axis.lineage), axis.column))
        before = Shape(shape.axes - {last}, shape.grain)
        rows = self.rows(before)
        if isinstance(last.owner, Hub):
            buses = pl.Series(last.column, last.owner.bus_keys, pl.String)
            return rows.join(buses.to_frame(), how="cross", maintain_order="left_right")
        membership = self._world.members.get(last.relation)
        if membership is None:
            empty = pl.lit(None, member_type(last.relation[0])).alias(last.column)
            return rows.with_columns(empty).clear()
        members = membership.frame.select("owner", pl.col("member").alias(last.column))
        owned = rows.with_columns(owner=self.owners(last, before))
        return owned.join(members, "owner", maintain_order="left_right").drop("owner")
