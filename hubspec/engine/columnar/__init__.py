"""The columnar engine: the rule tree as Polars expressions over whole columns.

Each part of a formula is evaluated only on the rows that reach it, and only once for the indices
and periods that it varies with in the data at hand. So weights that no file changes are computed
once, however long the span, and a price is looked up once for all the positions at its point.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from operator import or_

import polars as pl

from hubspec.clock.columns import calendar_value
from hubspec.clock.periods import CALENDAR_FUNCTIONS, Grain
from hubspec.engine.columnar.aggregates import aggregated
from hubspec.engine.columnar.columns import NO_MARKS, Column, applied
from hubspec.engine.columnar.members import Bound, Members
from hubspec.engine.exact import as_cases
from hubspec.engine.marks import NO_CASE, NOTHING, Legend
from hubspec.engine.matching import places_in
from hubspec.engine.positions import Positions
from hubspec.engine.rows import Rows
from hubspec.engine.world import Table, World
from hubspec.language import expressions as e
from hubspec.language.expressions import OPERATORS
from hubspec.language.nodes import Node, children
from hubspec.rulebook import model as m

# The names of the indices that a value varies with, and how often it changes.
_Variation = tuple[frozenset[str], Grain]
_OnRows = Callable[[Rows], Column]


class ColumnarEngine:
    def __init__(self, world: World, legend: Legend | None = None) -> None:
        self.world, self.legend = world, legend or Legend()
        self.positions = Positions(world)
        self.members = Members(world, self.positions)
        self._variations: dict[int, tuple[Node, _Variation]] = {}

    def column(self, node: e.Expr, rows: Rows, bound: Bound, inside: str = "the formula") -> Column:
        """The formula's value on each row. `bound` gives the column of each index."""
        if isinstance(node, e.Number | e.Truth):
            return Column.constant(float(node.value))
        if rows.frame.is_empty():
            return Column.constant(None)
        if isinstance(node, m.Use) and self._table(node.variable) and not node.variable.positions:
            return self._evaluated(node, rows, bound, inside)  # no dearer than narrowing the rows
        names, grain = self._variation(node)
        narrow, places = rows.narrowed((bound[name] for name in names), grain)
        found = self._evaluated(node, narrow, {name: bound[name] for name in names}, inside)
        return found.taken(places)

    def _variation(self, node: Node) -> _Variation:
        if id(node) not in self._variations:
            self._variations[id(node)] = node, self._worked_out_variation(node)
        return self._variations[id(node)][1]

    def _worked_out_variation(self, node: Node) -> _Variation:
        match node:
            case m.Use(variable, indices):
                own, grain = self._variation(variable.body or e.Truth(True))
                if table := self._table(variable):
                    own, grain = (
                        frozenset(i.name for i in variable.indices),
                        max(grain, table.grain),
                    )
                pairs = zip(variable.indices, indices, strict=True)
                return frozenset(given.name for index, given in pairs if index.name in own), grain
            case m.IndexOrder(_, left, right):
                return frozenset((left.name, right.name)), Grain.CONSTANT
            case m.InHub(index) | m.Among(index):
                return frozenset((index.name,)), Grain.CONSTANT
            case e.Call(function) if function in CALENDAR_FUNCTIONS:
                return frozenset(), CALENDAR_FUNCTIONS[function]
        parts = [self._variation(child) for child in children(node)]
        names = frozenset(name for part, _ in parts for name in part)
        grain = max((grain for _, grain in parts), default=Grain.CONSTANT)
        if not isinstance(node, m.Fold):
            return names, grain
        index = node.index
        outer, outer_grain = self._variation(node.if_empty or e.Truth(True))
        owner = {index.owner.name} if isinstance(index.owner, m.Index) else set()
        if step := m.TIME_DOMAINS.get(index.domain):
            grain = step if index.looks_back else Grain.CONSTANT
        return names - {index.name} | outer | owner, max(grain, index.period, outer_grain)

    def _table(self, variable: m.Variable) -> Table | None:
        return self.world.tables.get(variable.table) if variable.suppliable else None

    def _evaluated(self, node: e.Expr, rows: Rows, bound: Bound, inside: str) -> Column:
        def from_rows(value: pl.Expr) -> Column:
            return Column(
                rows.frame.select(value.cast(pl.Float64)).to_series(), NO_MARKS, True, True
            )

        match node:
            case m.Use(variable, indices):
                pairs = zip(variable.indices, indices, strict=True)
                own = {
                    index.name: bound[given.name] for index, given in pairs if given.name in bound
                }
                if (key := (variable.fingerprint, *own.items())) not in rows.known:
                    rows.known[key] = self._variable(variable, rows, own)
                found: Column = rows.known[key]
                return found
            case m.Fold():
                return self._fold(node, rows, bound, inside)
            case m.IndexOrder(sign, left, right):
                return from_rows(
                    OPERATORS[sign](pl.col(bound[left.name]), pl.col(bound[right.name]))
                )
            case m.InHub(index, hub):
                return from_rows(pl.col(bound[index.name]).is_in(hub.bus_keys))
            case m.Among(index):
                points = [*filter(node.holds, rows.frame[bound[index.name]].unique())]
                return from_rows(pl.col(bound[index.name]).is_in(points))
            case m.Assumed(condition):
                found = self.column(condition, rows, bound, inside)
                assumed = self._constant(1.0, self.legend.assumed(node))
                return self._where_null(found, rows, lambda _: assumed)
            case e.Call(function) if function in CALENDAR_FUNCTIONS:
                return from_rows(calendar_value(function, pl.col("time")))
        if cases := as_cases(node):
            return self._cases(cases.cases, rows, bound, inside)
        assert isinstance(node, e.Unary | e.Binary | e.Call)
        operands = [self.column(each, rows, bound, inside) for each in e.operands(node)]
        return applied(node, operands, self.legend, inside)

    def _constant(self, value: float | None, marks: int) -> Column:
        return Column.constant(value, self.legend.packed(marks))

    def _where(self, base: Column, rows: Rows, chosen: pl.Series, other: _OnRows) -> Column:
        """The column, with another in its place on the chosen rows."""
        if not chosen.any():
            return base
        some, places = rows.where(chosen)
        return base.patched(places, other(some), rows.frame.height)

    def _where_null(self, base: Column, rows: Rows, other: _OnRows) -> Column:
        return self._where(base, rows, base.values.is_null(), other)

    def _variable(self, variable: m.Variable, rows: Rows, bound: Bound) -> Column:
        def own_value(some: Rows) -> Column:
            if variable.body is None:
                default = None if variable.default is None else float(variable.default)
                return self._constant(default, self.legend.absent(variable))
            found = self.column(variable.body, some, bound, variable.name)
            reading = self._constant(None, self.legend.reading(variable)).marks
            return replace(found, marks=self.legend.joined(found.marks, reading))

        def zero_unless_held(some: Rows) -> Column:
            each = (keys.holds(some, bound) for keys in self.positions.of_variable(variable))
            held = reduce(or_, each, pl.Series([False]))
            return self._where(Column.constant(0.0), some, held, own_value)

        given = self._supplied(variable, rows, bound)
        return self._where_null(given, rows, zero_unless_held if variable.is_sparse else own_value)

    def _supplied(self, variable: m.Variable, rows: Rows, bound: Bound) -> Column:
        if (table := self._table(variable)) is None:
            return Column.constant(None)
        frame, keys = table.coded, {}
        for place, each in enumerate(variable.subscripts):
            if isinstance(each, m.Hub):
                frame = frame.filter(pl.col(f"k{place}") == each.settlement_point)
            else:
                keys[f"k{place}"] = pl.col(bound[each.name])
        if frame.is_empty():
            return Column.constant(None)
        if table.grain:
            keys["time"] = rows.time(table.grain)
        places = places_in(frame.select(*keys), rows.frame.select(**keys)) if keys else None
        values = frame["value"] if places is None else frame["value"].gather(places)
        return Column(values, NO_MARKS, True, table.whole)

    def _cases(self, cases: tuple[m.Case, ...], rows: Rows, bound: Bound, inside: str) -> Column:
        if not cases:
            return self._constant(None, self.legend.undefined(NO_CASE, inside))
        first, others = cases[0], cases[1:]
        if first.guard is None:
            return self.column(first.value, rows, bound, inside)
        guard, found = self.column(first.guard, rows, bound, inside), Column.constant(None)
        found = self._where(
            found,
            rows,
            guard.values != 0,
            lambda some: self.column(first.value, some, bound, inside),
        )
        found = self._where(
            found, rows, guard.values == 0, lambda some: self._cases(others, some, bound, inside)
        )
        return replace(found, marks=self.legend.joined(found.marks, guard.marks))

    def _fold(self, node: m.Fold, rows: Rows, bound: Bound, inside: str) -> Column:
        index, legend = node.index, self.legend
        if index.of_the_market and not self.world.whole_market:
            return self._constant(None, legend.market_total(index, inside))
        members = self.members.of_fold(node, rows, bound)
        inner, within = members.rows, {**bound, index.name: members.column}
        test = reduce(lambda a, b: e.Binary("and", a, b), node.filters or [e.Truth(True)])
        passed = self.column(test, inner, within, inside)
        operands = [
            self._where(
                Column.constant(None),
                inner,
                passed.values != 0,
                partial(self.column, operand, bound=within, inside=inside),
            )
            for operand in node.operands
        ]
        found, is_empty = aggregated(node, rows, members, passed, operands, legend)

        def if_empty(some: Rows) -> Column:
            if node.if_empty:
                return self.column(node.if_empty, some, bound, inside)
            if node.function in ("Σ", "Count"):
                return Column.constant(0.0)
            return self._constant(None, legend.undefined(NOTHING, inside))

        filled = self._where(replace(found, marks=NO_MARKS), rows, is_empty, if_empty)
        found = replace(filled, marks=legend.joined(found.marks, filled.marks))
        return self._where(
            found, rows, members.unknown, lambda _: self._constant(None, legend.no_members(index))
        )
