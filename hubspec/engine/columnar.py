"""The columnar engine: the rule tree as Polars expressions over whole columns.

A value is laid out only on the indices and periods that it varies with in the data at hand, so
weights that no file changes are computed once, however long the span.
"""

from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

import polars as pl

from hubspec.clock.columns import calendar_value
from hubspec.clock.periods import CALENDAR_FUNCTIONS
from hubspec.engine.exact import as_cases
from hubspec.engine.grid import Axis, Bound, Grid, Shape, as_expr, new_axis
from hubspec.engine.marks import DIVISION, NO_CASE, NOTHING, Legend
from hubspec.engine.windows import over_windows, widened
from hubspec.engine.world import World
from hubspec.language import expressions as e
from hubspec.language.expressions import OPERATORS
from hubspec.rulebook import model as m

# Far above float error on prices, and far below any difference that data could hold.
NEAR = 1e-9
_NULL = pl.lit(None, pl.Float64)


@dataclass(frozen=True)
class Column:
    """Values and marks on a shape; either may be one value that stands for every row.

    `faithful`: each float is the nearest to the true value, so comparing them is safe.
    `whole`: they are whole numbers, which stay faithful under + - and *.
    """

    shape: Shape
    values: pl.Series
    marks: pl.Series
    faithful: bool = False
    whole: bool = False


def near(a: pl.Expr, b: pl.Expr) -> pl.Expr:
    return (a - b).abs() <= NEAR * pl.max_horizontal(a.abs(), b.abs(), 1)


def _bits(bits: int) -> pl.Expr:
    return pl.lit(bits, pl.Int64)


def _mark(condition: pl.Expr, bits: int | pl.Expr) -> pl.Expr:
    return pl.when(condition).then(_bits(bits) if isinstance(bits, int) else bits).otherwise(0)


def _constant(value: float | None, marks: int = 0) -> Column:
    whole = value is None or value.is_integer()
    series = pl.Series([value], dtype=pl.Float64)
    return Column(Shape(), series, pl.Series([marks], dtype=pl.Int64), True, whole)


class ColumnarEngine:
    def __init__(self, world: World, legend: Legend | None = None, widened: bool = False) -> None:
        self.world, self.legend, self.grid = world, legend or Legend(), Grid(world)
        self._is_widened = widened
        self._variables: dict[tuple[object, ...], Column] = {}

    def column(self, node: e.Expr, bound: Bound, inside: str = "the formula") -> Column:
        match node:
            case m.Use(variable, indices):
                return self._variable(variable, tuple(bound[index.name] for index in indices))
            case e.Number() | e.Truth():
                return _constant(float(node.value))
            case m.Fold():
                return self._fold(node, bound, inside)
            case m.IndexOrder(sign, left, right):
                a, b = bound[left.name], bound[right.name]
                return self._from_rows(Shape.of(a, b), OPERATORS[sign](_of(a), _of(b)))
            case m.InHub(index, hub):
                axis = bound[index.name]
                return self._from_rows(Shape.of(axis), _of(axis).is_in(hub.bus_keys))
            case m.Assumed(condition):
                found = self.column(condition, bound, inside)
                value, marks = as_expr(found.values), as_expr(found.marks)
                marks = pl.when(value.is_null()).then(self.legend.assumed(node)).otherwise(marks)
                return self._made(found.shape, value.fill_null(1), marks, True, True)
            case e.Call(function) if function in CALENDAR_FUNCTIONS:
                shape = Shape(grain=CALENDAR_FUNCTIONS[function])
                return self._from_rows(shape, calendar_value(function, pl.first()))
        if cases := as_cases(node):
            return self._cases(cases.cases, bound, inside)
        return self._strict(node, bound, inside)

    def aligned(self, shape: Shape, column: Column) -> tuple[pl.Expr, pl.Expr]:
        """A column's values and marks on a shape at least as wide as its own."""
        values = self.grid.spread(column.values, column.shape, shape)
        return as_expr(values), as_expr(self.grid.spread(column.marks, column.shape, shape))

    def _made(
        self, shape: Shape, value: pl.Expr, marks: pl.Expr, faithful: bool, whole: bool
    ) -> Column:
        values = pl.select(value.cast(pl.Float64)).to_series()
        bits = pl.select(marks.cast(pl.Int64)).to_series()
        if bits.len() > 1 and bits.min() == bits.max():
            bits = bits.head(1)
        return Column(shape, values, bits, faithful or whole, whole)

    def _from_rows(self, shape: Shape, value: pl.Expr) -> Column:
        values = self.grid.rows(shape).select(value).to_series()
        return self._made(shape, as_expr(values), _bits(0), True, True)

    def _variable(self, variable: m.Variable, axes: tuple[Axis, ...]) -> Column:
        key = (variable.fingerprint, axes)
        if key not in self._variables:
            bound = {index.name: axis for index, axis in zip(variable.indices, axes, strict=True)}
            given = self._supplied(variable, bound)
            if given is None or given.values.has_nulls():
                own = self._own_value(variable, bound)
                given = own if given is None else self._filled(given, own)
            self._variables[key] = given
        return self._variables[key]

    def _own_value(self, variable: m.Variable, bound: Bound) -> Column:
        if variable.body is None:
            default = None if variable.default is None else float(variable.default)
            return _constant(default, self.legend.absent(variable))
        found = self.column(variable.body, bound, variable.name)
        return replace(found, marks=found.marks | self.legend.reading(variable))

    def _supplied(self, variable: m.Variable, bound: Bound) -> Column | None:
        table = self.world.tables.get(variable.table) if variable.suppliable else None
        if table is None:
            return None
        shape = Shape.of(*bound.values(), grain=table.grain)
        frame, keys = table.frame, {}
        for position, each in enumerate(variable.subscripts):
            if isinstance(each, m.Hub):
                frame = frame.filter(pl.col(f"k{position}") == each.settlement_point)
            else:
                keys[f"k{position}"] = _of(bound[each.name])
        if frame["value"].count() == 0:
            return None
        if table.grain:
            keys["time"] = as_expr(self.grid.time(shape, table.grain))
        if keys:
            wanted = self.grid.rows(shape).with_columns(**keys).select(*keys)
            frame = wanted.join(
                frame.select(*keys, "value"), [*keys], "left", maintain_order="left"
            )
        return Column(shape, frame["value"], _constant(0.0).marks, True, table.whole)

    def _filled(self, given: Column, own: Column) -> Column:
        shape = given.shape | own.shape
        (value, _), (fallback, marks) = self.aligned(shape, given), self.aligned(shape, own)
        value, marks = pl.coalesce(value, fallback), _mark(value.is_null(), marks)
        return self._made(shape, value, marks, own.faithful, given.whole and own.whole)

    def _cases(self, cases: tuple[m.Case, ...], bound: Bound, inside: str) -> Column:
        if not cases:
            return _constant(None, self.legend.undefined(NO_CASE, inside))
        if cases[0].guard is None:
            return self.column(cases[0].value, bound, inside)
        guard = self.column(cases[0].guard, bound, inside)
        # A branch that no row takes is never laid out.
        then = otherwise = _constant(None)
        if (guard.values != 0).any():
            then = self.column(cases[0].value, bound, inside)
        if (guard.values == 0).any():
            otherwise = self._cases(cases[1:], bound, inside)
        shape = guard.shape | then.shape | otherwise.shape
        (test, marks), (a, a_marks), (b, b_marks) = (
            self.aligned(shape, each) for each in (guard, then, otherwise)
        )
        return self._made(
            shape,
            pl.when(test != 0).then(a).when(test == 0).then(b),
            marks | _mark(test != 0, a_marks) | _mark(test == 0, b_marks),
            then.faithful and otherwise.faithful,
            then.whole and otherwise.whole,
        )

    def _strict(self, node: e.Expr, bound: Bound, inside: str) -> Column:
        assert isinstance(node, e.Unary | e.Binary | e.Call)
        columns = [self.column(operand, bound, inside) for operand in e.operands(node)]
        shape = reduce(or_, (column.shape for column in columns))
        values, all_marks = zip(*(self.aligned(shape, c) for c in columns), strict=True)
        marks = reduce(or_, all_marks)
        faithful, whole = all(c.faithful for c in columns), all(c.whole for c in columns)
        value = operation(node, values)
        if isinstance(node, e.Binary):
            a, b = values
            if node.operator == "/":
                known = a.is_not_null()
                marks |= _mark(known & (b == 0), self._division_by_zero(columns[1], inside))
                if not columns[1].faithful:
                    marks |= _mark(known & near(b, pl.lit(0)), self.legend.near_tie)
                whole = False
            elif node.operator in e.COMPARISONS:
                marks |= _bits(0) if faithful else _mark(near(a, b), self.legend.near_tie)
                whole = True
            faithful = whole
        return self._made(shape, value, marks, faithful, whole)

    def _division_by_zero(self, divisor: Column, inside: str) -> int:
        return self.legend.undefined(DIVISION, inside) if (divisor.values == 0).any() else 0

    def _fold(self, node: m.Fold, bound: Bound, inside: str) -> Column:
        index = node.index
        if index.looks_back and not self._is_widened:
            return self._with_earlier_days(node, bound, inside)
        membership = self.world.members.get(index.relation)
        step = m.TIME_DOMAINS.get(index.domain)
        from_data = not step and not isinstance(index.owner, m.Hub)
        if from_data and membership is None:
            return _constant(None, self.legend.no_members(index))
        axis = None if step else new_axis(index, bound)
        within = {**bound, index.name: axis} if axis else bound
        test = reduce(lambda a, b: e.Binary("and", a, b), node.filters or [e.Truth(True)])
        passed = self.column(test, within, inside)
        operands = [self.column(operand, within, inside) for operand in node.operands]
        own = Shape.of(axis) if axis else Shape(grain=step or index.period)
        inner = reduce(or_, (each.shape for each in operands), passed.shape | own)
        outer = Shape(inner.axes - {axis}, index.period if step else inner.grain)
        outer = inner if index.looks_back else outer
        order = _of(axis) if axis else pl.col(inner.columns[-1])
        groups = self._grouped(node, inner, outer, order, passed, operands)

        empty = _constant(0.0)
        if (groups["count"] == 0).any():
            if node.if_empty:
                empty = self.column(node.if_empty, bound, inside)
            elif node.function not in ("Σ", "Count"):
                empty = _constant(None, self.legend.undefined(NOTHING, inside))
        whole = all(each.whole for each in (*operands[-1:], empty))
        faithful = node.function != "Σ" and all(c.faithful for c in (*operands[-1:], empty))
        shape = outer | empty.shape

        def spread(values: pl.Series) -> pl.Expr:
            return as_expr(self.grid.spread(values, outer, shape))

        lacking, marks = spread(groups["lacking"]), spread(groups["marks"])
        if axis and from_data and membership:
            owners = self.grid.rows(outer).with_columns(owner=self.grid.owners(axis, outer))
            unlisted = ~owners["owner"].is_in(membership.known.implode())
            if unlisted.any():
                lacking |= spread(unlisted)
                marks |= _mark(spread(unlisted), self.legend.no_members(index))
        is_empty = ~lacking & (spread(groups["count"]) == 0)
        fallback, fallback_marks = self.aligned(shape, empty)
        value = pl.when(is_empty).then(fallback).when(~lacking).then(spread(groups["value"]))
        return self._made(shape, value, marks | _mark(is_empty, fallback_marks), faithful, whole)

    def _with_earlier_days(self, node: m.Fold, bound: Bound, inside: str) -> Column:
        """Works a look back out on a calendar that starts early enough, and cuts it back."""
        calendar = widened(self.world.intervals, node)
        wide = ColumnarEngine(replace(self.world, intervals=calendar), self.legend, widened=True)
        found = wide.column(node, bound, inside)
        numbered = wide.grid.rows(found.shape).with_row_index("position")
        rows = self.grid.rows(found.shape)
        kept = rows.join(numbered, rows.columns, "left", maintain_order="left")["position"]
        values, marks = (x if x.len() == 1 else x.gather(kept) for x in (found.values, found.marks))
        return replace(found, values=values, marks=marks)

    def _grouped(
        self,
        node: m.Fold,
        inner: Shape,
        outer: Shape,
        order: pl.Expr,
        passed: Column,
        operands: list[Column],
    ) -> pl.DataFrame:
        """For each row of `outer`: value, marks, count of members, and whether any is lacking."""
        function = node.function
        test, marks = self.aligned(inner, passed)
        kept, lacking = (test != 0).fill_null(False), test.is_null()
        aligned = [self.aligned(inner, operand) for operand in operands]
        for value, value_marks in aligned:
            marks |= _mark(kept, value_marks)
            lacking |= kept & value.is_null()
        terms = self.grid.rows(inner).with_columns(
            group=self.grid.positions(outer, inner),
            kept=kept,
            lacking=lacking,
            marks=marks,
            key=aligned[0][0] if aligned else _NULL,
            value=aligned[-1][0] if aligned else _NULL,
        )
        if function not in ("Σ", "Count", "Min", "Max") or node.index.looks_back:
            terms = terms.sort(order)
        # What is left out is null, which each of these skips. A null that is kept is `lacking`.
        terms = terms.with_columns(pl.when("kept").then(pl.col("key", "value")))
        key, value = pl.col("key"), pl.col("value")
        count, marks = pl.col("kept").sum(), pl.col("marks").bitwise_or()
        results = {"Σ": value.sum(), "Count": count, "Min": value.min(), "Max": value.max()}
        results |= {"First": value.first(ignore_nulls=True), "Last": value.last(ignore_nulls=True)}
        if function not in results:
            best = key.max() if function == "ArgMax" else key.min()
            results[function] = value.filter(key == best).first()
            if not operands[0].faithful:
                marks |= _mark(near(key, best).sum() > 1, self.legend.near_tie)
        totals = {
            "value": results[function], "marks": marks, "count": count,
            "lacking": pl.col("lacking").any(),
        }  # fmt: skip
        if node.index.looks_back:
            found = over_windows(terms, node.index, inner, totals)
        else:
            found = terms.group_by("group").agg(**totals)
        every = pl.int_range(self.grid.rows(outer).height, dtype=pl.UInt32, eager=True)
        return (
            every.to_frame("group")
            .join(found, "group", "left", maintain_order="left")
            .with_columns(pl.col("marks", "count").fill_null(0), pl.col("lacking").fill_null(False))
        )


def operation(node: e.Unary | e.Binary | e.Call, values: tuple[pl.Expr, ...]) -> pl.Expr:
    """An operation that needs all of its operands. It is null if any of them is."""
    match node:
        case e.Unary("not"):
            return (values[0] == 0).cast(pl.Float64)
        case e.Unary():
            return -values[0]
        case e.Binary("/"):
            return pl.when(values[1] != 0).then(values[0] / values[1])
        case e.Binary(sign):
            result: pl.Expr = OPERATORS[sign](*values)
            return result.cast(pl.Float64)
        case e.Call("Abs"):
            return values[0].abs()
    # Polars would skip a null here, and so turn an unknown price into the floor.
    extreme = pl.max_horizontal if node.function == "Max" else pl.min_horizontal
    return pl.when(pl.all_horizontal(v.is_not_null() for v in values)).then(extreme(values))


def _of(axis: Axis) -> pl.Expr:
    return pl.col(axis.column)
