"""Resolves one formula, checking that its indices are bound and its units agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NoReturn

from hubspec.clock.periods import CALENDAR_FUNCTIONS, Grain
from hubspec.errors import did_you_mean, listed
from hubspec.language import expressions as e
from hubspec.language.notation import show
from hubspec.language.units import FLAG, HOUR, NONE, Unit
from hubspec.rulebook.model import (
    HUB,
    HUB_BUS,
    TIME_DOMAINS,
    Among,
    Fold,
    Hub,
    Index,
    IndexOrder,
    InHub,
    Use,
    Variable,
)
from hubspec.rulebook.resolving.names import Names

# How many values each function takes. Max and Min also take more.
_ARITY = {"IF": 3, "Abs": 1, "Round": 2, "Max": 2, "Min": 2, **dict.fromkeys(CALENDAR_FUNCTIONS, 0)}
_OPERANDS = {"Count": 0, "ArgMin": 2, "ArgMax": 2}


@dataclass(frozen=True)
class Typed:
    """A resolved formula. A bare zero has no unit of its own and fits any.

    The Protocols leave time out of their formulas. `hours` counts the factors, such as ¼, that may
    stand for a length of time, and so turn MW into MWh.
    """

    node: e.Expr
    unit: Unit | None
    grain: Grain = Grain.CONSTANT
    hours: int = 0

    def hours_left(self, unit: Unit | None) -> int | None:
        """How many of `hours` remain once it is in the given unit; None if it cannot be."""
        own = self.unit
        for spent in range(self.hours + 1):
            if own is None or own == unit:
                return self.hours - spent
            own = own.times(HOUR)
        return None


@dataclass(frozen=True)
class Resolver:
    """Resolves formulas in one scope. `filtering` are the indices whose filters it is inside."""

    names: Names
    variable_for: Callable[[Names, e.Ref], Variable]
    bound: frozenset[str] = frozenset()
    filtering: tuple[str, ...] = ()

    def resolve(self, node: e.Expr) -> Typed:
        match node:
            case e.Number(_, unit):
                hours = 1 if not unit and node.value == Fraction(1, 4) else 0
                return Typed(node, Unit.parse(unit) if unit or node.value else None, hours=hours)
            case e.Truth():
                return Typed(node, FLAG)
            case e.Ref():
                return self._use(node)
            case e.Unary(operator, operand):
                inner = self.condition(operand) if operator == "not" else self.amount(operand)
                return replace(inner, node=replace(node, operand=inner.node))
            case e.Binary():
                return self._about_a_point(node) or self._about_indices(node) or self._binary(node)
            case e.Call():
                return self._call(node)
            case e.Aggregate():
                return self._aggregate(node)
        remedy = "`?name` is for the `change` of a revision, and must appear before `to` as well"
        self.names.fail("syntax", f"{show(node)} cannot stand here", node.span, remedy)

    def condition(self, node: e.Expr) -> Typed:
        typed = self.resolve(node)
        if typed.unit != FLAG:
            self._clash(f"{show(node)} is not a condition", node, "compare it, as in X != 0")
        return typed

    def amount(self, node: e.Expr) -> Typed:
        typed = self.resolve(node)
        if typed.unit == FLAG:
            self._clash(f"{show(node)} is not a number", node, "write IF(condition, 1, 0)")
        return typed

    def common_unit(self, parts: Sequence[Typed], written: Sequence[e.Expr]) -> Unit | None:
        """The one unit of parts that are added or compared. None if they are all bare zeros."""
        measured = [(p.unit, w) for p, w in zip(parts, written, strict=True) if p.unit is not None]
        if not measured:
            return None
        first_unit, first = measured[0]
        if any(p.unit is None for p in parts) and first_unit == FLAG:
            self._clash("a flag is true or false, not a number", written[0], "write true or false")
        is_hourly = max(part.grain for part in parts) is Grain.HOUR
        agreeing = {first_unit.times(HOUR, n) for n in ((-1, 0, 1) if is_hourly else (0,))}
        if all(unit in agreeing for unit, _ in measured):
            return first_unit
        for unit, _ in measured:
            if all(part.hours_left(unit) is not None for part in parts):
                return unit
        unit, node = next(pair for pair in measured if pair[0] not in agreeing)
        remedy = "give each number its unit, as in 5 $/MWh"
        if first_unit in (unit.times(HOUR), unit.times(HOUR, -1)):
            remedy = "a length of time is missing; for a Settlement Interval, MW times ¼ is MWh"
        message = f"{_brief(node)} is in {unit}, but {_brief(first)} is in {first_unit}"
        self._clash(message, node, remedy)

    def _clash(self, message: str, node: e.Expr, remedy: str) -> NoReturn:
        self.names.fail("unit-mismatch", message, node.span, remedy)

    def _bound_index(self, ref: e.Ref) -> Index:
        index = self.names.index(ref)
        if ref.name not in self.bound:
            remedy = f"sum over it, as in Σ[{ref.name}](...), or add it to the left side"
            self.names.fail("subscript-mismatch", f"{ref.name} is not bound here", ref.span, remedy)
        if index.domain in TIME_DOMAINS:
            remedy = "leave it out: inside its aggregate, every variable is taken at that time"
            self.names.fail("subscript-mismatch", "time is not a subscript", ref.span, remedy)
        return index

    def _use(self, ref: e.Ref) -> Typed:
        given = [self.names.point(each) or self._bound_index(each) for each in ref.subscripts]
        variable = self.variable_for(self.names, ref)
        pairs = zip(variable.subscripts, given, strict=True)
        indices = tuple(self._as_index(each) for own, each in pairs if isinstance(own, Index))
        node: e.Expr = Use(variable, indices, span=ref.span)
        for index in dict.fromkeys(each for each in indices if each.is_named_point):
            node = Fold("First", index, None, None, (node,), None, span=ref.span)
        grain = max([variable.grain, *(index.period for index in indices)])
        return Typed(node, variable.unit, grain)

    def _as_index(self, subscript: Index | Hub) -> Index:
        if isinstance(subscript, Index):
            return subscript
        point = subscript.settlement_point
        return Index(point, HUB, members=(point,), kinds=self.names.book.kinds)

    def _about_a_point(self, node: e.Binary) -> Typed | None:
        """`p in LoadZone` or `p = HB_WEST`; None for any other operation."""
        names, left, right = self.names, node.left, node.right
        if not (isinstance(left, e.Ref) and isinstance(right, e.Ref)) or right.subscripts:
            return None
        subject = names.book.hubs.get(left.name)
        if not subject and not (left.name in names.declared and names.index(left).kinds):
            return None
        if node.operator == "in" and right.name in names.book.kinds.names:
            name = right.name
        elif node.operator in ("=", "!=") and (point := names.point(right)):
            name = self._as_index(point).name
        else:
            return None
        if subject:
            holds = name in (HUB, subject.settlement_point)
            return Typed(e.Truth(holds != (node.operator == "!=")), FLAG)
        test = Among(self._bound_index(left), name, span=node.span)
        return Typed(e.Unary("not", test, span=node.span) if node.operator == "!=" else test, FLAG)

    def _about_indices(self, node: e.Binary) -> Typed | None:
        """`hb in North345`, `h != West345` or `z < y`; None for any other operation."""
        known, is_in = {*self.names.declared, *self.names.book.hubs}, node.operator == "in"
        sides = [s for s in (node.left, node.right) if isinstance(s, e.Ref) and s.name in known]
        if not is_in and (len(sides) < 2 or node.operator not in e.COMPARISONS):
            return None
        match [self.names.book.hubs.get(s.name) or self._bound_index(s) for s in sides]:
            case [Index() as index, Hub() as hub] if is_in and index.domain == HUB_BUS:
                return Typed(InHub(index, hub, span=node.span), FLAG)
            case [Index() as a, Index() as b] if not is_in:
                if a.domain == b.domain or (a.kinds and b.kinds):
                    return Typed(IndexOrder(node.operator, a, b, span=node.span), FLAG, a.period)
        remedy = "compare two indices of one domain, or write as in `hb in North345`, `p in Hub`"
        self.names.fail("subscript-mismatch", "these cannot be compared", node.span, remedy)

    def _binary(self, node: e.Binary) -> Typed:
        operator, written = node.operator, (node.left, node.right)
        check = {"and": self.condition, "or": self.condition, "=": self.resolve, "!=": self.resolve}
        left, right = (check.get(operator, self.amount)(side) for side in written)
        unit: Unit | None
        if operator == "*":
            unit = left.unit and right.unit and left.unit.times(right.unit)
            hours = left.hours + right.hours
        elif operator == "/":
            unit = left.unit and left.unit.times(right.unit or NONE, -1)
            hours = left.hours + (1 if right.node == e.Number("4") else 0)
        else:
            unit = self.common_unit((left, right), written)
            hours = _hours_left((left, right), unit)
        if operator == "and" and isinstance(right.node, e.Truth):
            return left if right.node.value else right  # as in `... and h != ERCOT345Bus`
        resolved = replace(node, left=left.node, right=right.node)
        grain = max(left.grain, right.grain)
        is_amount = operator in e.ARITHMETIC
        return Typed(resolved, unit, grain, hours) if is_amount else Typed(resolved, FLAG, grain)

    def _call(self, node: e.Call) -> Typed:
        function, written = node.function, node.arguments
        if function not in _ARITY:
            remedy = did_you_mean(function, _ARITY, f"the functions are {listed(_ARITY)}")
            self.names.fail("undefined-variable", f"{function} is no function", node.span, remedy)
        arity, takes_more = _ARITY[function], function in ("Max", "Min")
        if len(written) < arity or (len(written) > arity and not takes_more):
            message = f"{function} takes {arity}{' or more' if takes_more else ''} values"
            self.names.fail("syntax", message, node.span, "check its commas")
        if function in CALENDAR_FUNCTIONS:
            return Typed(node, NONE, CALENDAR_FUNCTIONS[function])
        if function == "IF":
            parts = [self.condition(written[0]), *map(self.resolve, written[1:])]
        else:
            parts = [self.amount(each) for each in written]
        if function == "Round" and parts[1].unit not in (None, NONE):
            self._clash("Round takes a count of decimal places", written[1], "write Round(x, 2)")
        values = {"IF": slice(1, None), "Round": slice(1)}.get(function, slice(None))
        unit = self.common_unit(parts[values], written[values])
        resolved = replace(node, arguments=tuple(part.node for part in parts))
        grain = max(part.grain for part in parts)
        return Typed(resolved, unit, grain, _hours_left(parts[values], unit))

    def _aggregate(self, node: e.Aggregate) -> Typed:
        index = self.names.index(node.index)
        self._check_aggregate(node, index)
        # Whatever belongs to the index, or to a moment that it moves, is out of reach inside.
        moves_time = index.domain in TIME_DOMAINS
        stays = Grain.CONSTANT if index.last else index.period
        kept = {
            name
            for name in self.bound
            if not (moves_time and _changes_each(self.names.index(e.Ref(name))) > stays)
        }
        inner = replace(self, bound=frozenset({*kept, index.name}))
        stated = self.names.declared[index.name].filter
        guarded = replace(inner, filtering=(*self.filtering, index.name))
        declared = guarded.condition(stated) if stated else None
        own = inner.condition(node.filter) if node.filter else None
        operands = [inner.amount(each) for each in node.operands]
        grain = max([index.period, *(t.grain for t in (declared, own, *operands) if t)])
        if moves_time:
            if grain > TIME_DOMAINS[index.domain]:
                message = f"this changes each {grain.word}, more often than {index.name} does"
                remedy = f"declare {index.name} in {grain.word.title()}"
                self.names.fail("subscript-mismatch", message, node.span, remedy)
            grain = TIME_DOMAINS[index.domain] if index.looks_back else index.period
        unit = operands[-1].unit if operands else NONE
        if_empty = self.amount(node.if_empty) if node.if_empty else None
        if if_empty and node.if_empty:
            unit = self.common_unit((operands[-1], if_empty), (node.operands[-1], node.if_empty))
            grain = max(grain, if_empty.grain)
        fold = Fold(
            node.function,
            index,
            declared.node if declared else None,
            own.node if own else None,
            tuple(each.node for each in operands),
            if_empty.node if if_empty else None,
            span=node.span,
        )
        sums_hours = node.function == "Σ" and TIME_DOMAINS.get(index.domain) is Grain.HOUR
        return Typed(fold, unit, grain, _hours_left(operands[-1:], unit) + (1 if sums_hours else 0))

    def _check_aggregate(self, node: e.Aggregate, index: Index) -> None:
        name = index.name
        if name in self.filtering:
            message = f"the filter of {name} ranges over {name}"
            self.names.fail("circular-definition", message, node.span, "use a second index")
        if isinstance(index.owner, Index) and index.owner.name not in self.bound:
            message = f"{name} belongs to {index.owner.name}, which is not bound here"
            remedy = f"put this inside Σ[{index.owner.name}](...), or add it to the left side"
            self.names.fail("subscript-mismatch", message, node.index.span, remedy)
        if len(node.operands) != (wanted := _OPERANDS.get(node.function, 1)):
            form = ("", "(value)", "(what to compare, value)")[wanted]
            message = f"{node.function} has the wrong number of values"
            self.names.fail("syntax", message, node.span, f"write {node.function}[{name}]{form}")


def _hours_left(parts: Sequence[Typed], unit: Unit | None) -> int:
    return min((part.hours_left(unit) or 0 for part in parts if part.unit), default=0)


def _changes_each(index: Index) -> Grain:
    owners = _changes_each(index.owner) if isinstance(index.owner, Index) else Grain.CONSTANT
    return max(index.period, owners)


def _brief(node: e.Expr) -> str:
    text = show(node)
    return text if len(text) <= 40 else f"{text[:37]}..."
