"""The exact engine: one value at a time, in rationals. It is the reference for the other."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from hubspec.clock.periods import CALENDAR_FUNCTIONS, calendar_value, period
from hubspec.engine.marks import DIVISION, NO_CASE, NOTHING, Legend
from hubspec.engine.positions import Positions
from hubspec.engine.windows import period_starts, window_of
from hubspec.engine.world import Member, Relation, World
from hubspec.language import expressions as e
from hubspec.rulebook import model as m


class Value(NamedTuple):
    """`number` is None where it is unknown or undefined; the marks say which. True is 1."""

    number: Any
    marks: int = 0

    def fraction(self) -> Fraction | None:
        number = self.number
        return None if number is None else Fraction(int(number.numerator), int(number.denominator))


@dataclass(frozen=True)
class Point:
    """Where a formula is evaluated: a time, a member for each index, and the variable it is in."""

    time: int
    bound: Mapping[str, Member]
    inside: str = "the formula"


def decimal_value(number: float) -> Fraction:
    """The decimal that a file held: the shortest one that reads as this float."""
    return Fraction(repr(number))


def sympy_rational(value: Fraction) -> Any:
    from sympy import Rational

    return Rational(value.numerator, value.denominator)


def as_cases(node: e.Expr) -> m.Cases | None:
    """Whatever skips a branch, as cases: IF, `and` and `or`."""
    match node:
        case e.Call("IF", (condition, then, otherwise)):
            pass
        case e.Binary("and", condition, then):
            otherwise = e.Truth(False)
        case e.Binary("or", condition, otherwise):
            then = e.Truth(True)
        case _:
            return node if isinstance(node, m.Cases) else None
    return m.Cases((m.Case(condition, then), m.Case(None, otherwise)))


def deciding_factors(node: e.Expr) -> list[int]:
    """Which operands make a product 0 by being 0: no position needs no price."""
    if not (isinstance(node, e.Binary) and node.operator in ("*", "/")):
        return []
    factors = (node.left, node.right) if node.operator == "*" else (node.left,)
    return [place for place, factor in enumerate(factors) if m.is_sparse(factor)]


class ExactEngine:
    """`rational` makes its numbers: sympy's, or Fraction where importing sympy costs too much."""

    def __init__(
        self,
        world: World,
        legend: Legend | None = None,
        rational: Callable[[Fraction], Any] = sympy_rational,
    ) -> None:
        self.world, self.legend, self._rational = world, legend or Legend(), rational
        self._zero, self._one = rational(Fraction(0)), rational(Fraction(1))
        self.positions = Positions(world)
        self._values: dict[tuple[object, ...], Value] = {}
        self._rows: dict[m.TableKey, dict[tuple[Member, ...], int]] = {}
        self._members: dict[Relation, dict[Member, list[Member]]] = {}

    def value(self, node: e.Expr, at: Point) -> Value:
        match node:
            case m.Use():
                return self._variable(node.variable, self.entering(node, at))
            case e.Number() | e.Truth():
                return Value(self._rational(Fraction(node.value)))
            case m.Fold():
                return self._fold(node, at)
            case m.IndexOrder(sign, left, right):
                return self._truth(e.OPERATORS[sign](at.bound[left.name], at.bound[right.name]))
            case m.InHub(index, hub):
                return self._truth(at.bound[index.name] in hub.bus_keys)
            case m.Among(index):
                return self._truth(node.holds(str(at.bound[index.name])))
            case m.Assumed(condition):
                found = self.value(condition, at)
                return (
                    Value(self._one, self.legend.assumed(node)) if found.number is None else found
                )
            case e.Call(function) if function in CALENDAR_FUNCTIONS:
                return Value(self._rational(Fraction(calendar_value(function, at.time))))
        if cases := as_cases(node):
            chosen, marks = self.chosen_case(cases, at)
            result = self.value(chosen.value, at) if chosen else Value(None)
            return Value(result.number, result.marks | marks)
        return self._strict(node, at)

    def entering(self, node: m.Use, at: Point) -> Point:
        """The point at which a variable's own formula is evaluated for this use of it."""
        pairs = zip(node.variable.indices, node.indices, strict=True)
        bound = {own.name: at.bound[given.name] for own, given in pairs}
        return Point(at.time, bound, node.variable.name)

    def chosen_case(self, node: m.Cases, at: Point) -> tuple[m.Case | None, int]:
        marks = 0
        for case in node.cases:
            guard = self.value(case.guard, at) if case.guard else Value(self._one)
            marks |= guard.marks
            if guard.number is None or guard.number != 0:
                return (None if guard.number is None else case), marks
        return None, marks | self.legend.undefined(NO_CASE, at.inside)

    def supplied_row(self, variable: m.Variable, at: Point) -> int | None:
        """The row of the variable's table that gives its value here, if any does."""
        table = self.world.tables.get(variable.table) if variable.suppliable else None
        if table is None:
            return None
        if variable.table not in self._rows:
            names = [f"k{n}" for n in range(len(variable.subscripts))]
            names += ["time"] if table.grain else []
            keys = table.frame.select(names).rows() if names else [()] * table.frame.height
            given = table.frame["value"].is_not_null().to_list()
            self._rows[variable.table] = {key: row for row, key in enumerate(keys) if given[row]}
        key = [
            each.settlement_point if isinstance(each, m.Hub) else at.bound[each.name]
            for each in variable.subscripts
        ]
        when = [period(at.time, table.grain)[0]] if table.grain else []
        return self._rows[variable.table].get((*key, *when))

    def members(self, index: m.Index, at: Point) -> list[Point] | None:
        """One point for each member of the index's domain, in order; None if they are unknown."""
        if step := m.TIME_DOMAINS.get(index.domain):
            return [replace(at, time=t) for t in period_starts(window_of(index, at.time), step)]
        found: list[Member] | None
        if index.members:
            found = [*index.members]
        elif isinstance(index.owner, m.Hub):
            found = [*sorted(index.owner.bus_keys)]
        else:
            unowned = period(at.time, index.period)[0] if index.period else ""
            owner = at.bound[index.owner.name] if index.owner else unowned
            found = self._membership(index.relation).get(owner)
        return None if found is None else _points(index, found, at)

    def fold_members(self, node: m.Fold, at: Point) -> list[Point] | None:
        """One point for each member that an aggregate ranges over; None if they are unknown."""
        if node.index.of_the_market and not self.world.whole_market:
            return None
        if not node.ranges_over_positions:
            return self.members(node.index, at)
        keys = self.positions.ranged_over(node)
        found = {x for each in keys for x in each.members_at(node.index.name, at.bound, at.time)}
        return _points(node.index, sorted(found), at)

    def admitted(self, node: m.Fold, at: Point) -> Value:
        """Whether a member passes the aggregate's filters."""
        passed = Value(self._one)
        for condition in node.filters:
            if passed.number is not None and passed.number != 0:
                found = self.value(condition, at)
                passed = Value(found.number, passed.marks | found.marks)
        return passed

    def _membership(self, relation: Relation) -> dict[Member, list[Member]]:
        if relation not in self._members:
            members: dict[Member, list[Member]] = defaultdict(list)
            if membership := self.world.members.get(relation):
                members.update({owner: [] for owner in membership.known})
                for owner, member in (
                    membership.frame.select("owner", "member").sort("member").rows()
                ):
                    members[owner].append(member)
            self._members[relation] = dict(members)
        return self._members[relation]

    def _truth(self, holds: object, marks: int = 0) -> Value:
        return Value(self._one if holds else self._zero, marks)

    def _variable(self, variable: m.Variable, at: Point) -> Value:
        when = period(at.time, variable.grain)[0] if variable.grain else 0
        key = (variable.fingerprint, when, *at.bound.values())
        if key not in self._values:
            self._values[key] = self._evaluated(variable, at)
        return self._values[key]

    def _evaluated(self, variable: m.Variable, at: Point) -> Value:
        if (row := self.supplied_row(variable, at)) is not None:
            given = self.world.tables[variable.table].frame.item(row, "value")
            return Value(self._rational(decimal_value(given)))
        if variable.is_sparse and not self.is_held(variable, at):
            return Value(self._zero)
        if variable.body is None:
            default = None if variable.default is None else self._rational(variable.default)
            return Value(default, self.legend.absent(variable))
        number, marks = self.value(variable.body, at)
        return Value(number, marks | self.legend.reading(variable))

    def is_held(self, variable: m.Variable, at: Point) -> bool:
        """Whether a position that the variable reads has these keys."""
        return any(keys.has(at.bound, at.time) for keys in self.positions.of_variable(variable))

    def _strict(self, node: e.Expr, at: Point) -> Value:
        """An operation that needs all of its operands."""
        assert isinstance(node, e.Unary | e.Binary | e.Call)
        values = [self.value(operand, at) for operand in e.operands(node)]
        marks, numbers = _all_marks(values), [value.number for value in values]
        if any(number == 0 for number in numbers):
            for place in deciding_factors(node):
                if numbers[place] == 0:
                    return values[place]
        if any(number is None for number in numbers):
            return Value(None, marks)
        match node:
            case e.Unary("not"):
                return self._truth(numbers[0] == 0, marks)
            case e.Unary():
                return Value(-numbers[0], marks)
            case e.Binary("/") if numbers[1] == 0:
                return Value(None, marks | self.legend.undefined(DIVISION, at.inside))
            case e.Binary(sign):
                result = e.OPERATORS[sign](*numbers)
                return Value(result, marks) if sign in e.ARITHMETIC else self._truth(result, marks)
            case e.Call("Round"):
                scale = self._rational(Fraction(10) ** int(max(-9, min(numbers[1], 9))))
                size = int((2 * abs(numbers[0]) * scale + 1) / 2) / scale
                return Value(-size if numbers[0] < 0 else size, marks)
            case e.Call("Abs"):
                return Value(abs(numbers[0]), marks)
        return Value((max if node.function == "Max" else min)(numbers), marks)

    def _fold(self, node: m.Fold, at: Point) -> Value:
        if node.index.of_the_market and not self.world.whole_market:
            return Value(None, self.legend.market_total(node.index, at.inside))
        members = self.fold_members(node, at)
        if members is None:
            return Value(None, self.legend.no_members(node.index))
        seen, rows = [], []
        for member in members:
            seen.append(passed := self.admitted(node, member))
            if passed.number is not None and passed.number != 0:
                values = [self.value(operand, member) for operand in node.operands]
                seen += values
                rows.append([value.number for value in values])
        marks = _all_marks(seen)
        if any(value.number is None for value in seen):
            return Value(None, marks)
        if not rows and node.if_empty:
            number, more = self.value(node.if_empty, at)
            return Value(number, marks | more)
        if node.function == "Count":
            return Value(self._rational(Fraction(len(rows))), marks)
        if node.function == "Σ":
            return Value(sum((row[0] for row in rows), self._zero), marks)
        if not rows:
            return Value(None, marks | self.legend.undefined(NOTHING, at.inside))
        if node.function in ("First", "Last"):
            return Value(rows[0 if node.function == "First" else -1][0], marks)
        # Of equal members, `min` and `max` keep the first, which is the declared tie-break.
        best = (max if node.function.endswith("Max") else min)(rows, key=lambda row: row[0])
        return Value(best[-1], marks)


def _all_marks(values: list[Value]) -> int:
    marks = 0
    for value in values:
        marks |= value.marks
    return marks


def _points(index: m.Index, members: list[Member], at: Point) -> list[Point]:
    return [Point(at.time, {**at.bound, index.name: each}, at.inside) for each in members]
