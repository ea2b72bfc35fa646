"""Gives a formula's numbers their units, and says where print leaves time or a rate out.

No value changes: a unit is attached to a number, or a factor of 1 with a unit is added.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from hubspec.compiling.glossary import unit_text
from hubspec.language import expressions as e
from hubspec.language.nodes import map_children
from hubspec.language.notation import show
from hubspec.language.units import FLAG, NONE, Unit

_TIME = {"hour", "second", "day"}


@dataclass
class UnitFitter:
    """Rewrites a formula so that its units come out as wanted."""

    unit_of: Callable[[e.Ref], Unit | None]
    settle: Callable[[e.Ref, Unit], None]  # records a unit that is inferred
    marks: list[str]

    def own(self, node: e.Expr) -> Unit | None:
        """The unit that an expression has by itself; None if any would fit."""
        match node:
            case e.Ref():
                return self.unit_of(node)
            case e.Binary("*" | "/"):
                factors = [(self.own(f), f, power) for f, power in _factors(node)]
                measured = [(unit, power) for unit, f, power in factors if not _is_figure(f)]
                if not measured or any(unit is None for unit, _ in measured):
                    return None
                return _product([(unit or NONE, power) for unit, power in measured])
            case e.Call("Power") | e.Aggregate(operands=()):
                return NONE
        # A term with a number in it, such as ¼ * X, may be the one that changes its unit.
        alike = sorted(_alike(node), key=lambda part: any(_is_figure(f) for f, _ in _factors(part)))
        return next((unit for part in alike if (unit := self.own(part)) is not None), None)

    def fitted(self, node: e.Expr, wanted: Unit) -> e.Expr:
        match node:
            case e.Number(digits, unit):
                if not node.value or (unit == "%" and wanted == NONE):
                    return node if unit == "%" else e.Number(digits)
                text = None if unit == "%" else unit_text(wanted)
                if text is None:
                    return _scaled(node if unit == "%" else e.Number(digits), wanted)
                return e.Number(digits, "" if wanted == NONE else text)
            case e.Ref():
                if self.unit_of(node) is None:
                    self.settle(node, wanted if unit_text(wanted) else NONE)
                return self._converted(node, self.unit_of(node) or NONE, wanted)
            case e.Binary("*" | "/"):
                return self._fitted_product(node, wanted)
            case e.Call("IF", (test, *branches)):
                fitted = (self.fitted(each, wanted) for each in branches)
                return replace(node, arguments=(self.condition(test), *fitted))
            case e.Call("Round", (value, *places)):
                return replace(node, arguments=(self.fitted(value, wanted), *places))
            case e.Binary("+" | "-") | e.Unary("-") | e.Call():
                return map_children(node, lambda part: self.fitted(part, wanted))
            case e.Aggregate(filter=test, operands=operands):
                node = replace(node, filter=test and self.condition(test))
                if not operands:
                    return self._converted(node, NONE, wanted)
                return replace(node, operands=(*operands[:-1], self.fitted(operands[-1], wanted)))
        return node

    def condition(self, node: e.Expr) -> e.Expr:
        match node:
            case e.Binary("and" | "or") | e.Unary("not"):
                return map_children(node, self.condition)
            case e.Binary(operator, left, right) if operator in e.COMPARISONS:
                unit = self.own(left) or self.own(right) or NONE
                return map_children(node, lambda side: self.fitted(side, unit))
            case e.Ref() if self.unit_of(node) is None:
                self.settle(node, FLAG)
        return node

    def _fitted_product(self, node: e.Expr, wanted: Unit) -> e.Expr:
        factors = _factors(node)
        units = [None if _is_figure(f) else self.own(f) for f, _ in factors]
        known = _product([(u or NONE, p) for u, (_, p) in zip(units, factors, strict=True)])
        missing = wanted.times(known, -1)
        open_ = [n for n, (f, _) in enumerate(factors) if units[n] is None and not _is_figure(f)]
        # What is missing goes to a symbol with no unit, or else to a number other than -1.
        numbers = [n for n, (f, _) in enumerate(factors) if isinstance(f, e.Number) and f.value]
        takers = open_[:1] or ([] if missing == NONE else numbers)
        for n in takers:
            share = NONE.times(missing, factors[n][1])
            if unit_text(share):
                units[n], missing = share, NONE
                break
        fitted = iter([self.fitted(f, u or NONE) for u, (f, _) in zip(units, factors, strict=True)])

        def rebuilt(part: e.Expr) -> e.Expr:
            if isinstance(part, e.Binary) and part.operator in "*/":
                return map_children(part, rebuilt)
            return next(fitted)

        return self._converted(rebuilt(node), wanted.times(missing, -1), wanted)

    def _converted(self, node: e.Expr, unit: Unit, wanted: Unit) -> e.Expr:
        missing = wanted.times(unit, -1)
        if any(word not in _TIME for word, _ in missing.powers):
            self.marks.append(f"{show(node)[:60]} is in {unit}, and is taken as {wanted}")
        return _scaled(node, missing)


def _scaled(node: e.Expr, unit: Unit) -> e.Expr:
    if unit != NONE and (text := unit_text(unit)):
        return e.Binary("*", node, e.Number("1", text))
    for word, power in unit.powers:
        for _ in range(abs(power)):
            node = e.Binary("*" if power > 0 else "/", node, e.Number("1", word))
    return node


def _factors(node: e.Expr, power: int = 1) -> list[tuple[e.Expr, int]]:
    if isinstance(node, e.Binary) and node.operator in "*/":
        sign = 1 if node.operator == "*" else -1
        return [*_factors(node.left, power), *_factors(node.right, power * sign)]
    return [(node, power)]


def _product(factors: list[tuple[Unit, int]]) -> Unit:
    total = NONE
    for unit, power in factors:
        total = total.times(unit, power)
    return total


def _is_figure(node: e.Expr) -> bool:
    if isinstance(node, e.Unary | e.Binary):
        return all(map(_is_figure, e.operands(node)))
    return isinstance(node, e.Number)


def _alike(node: e.Expr) -> tuple[e.Expr, ...]:
    """The parts that must have the expression's own unit."""
    match node:
        case e.Call("IF", (_, *branches)):
            return tuple(branches)
        case e.Aggregate(operands=operands):
            return operands[-1:]
        case e.Unary() | e.Binary() | e.Call():
            return e.operands(node)
    return ()
