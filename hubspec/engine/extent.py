"""The least and the most that a formula can be, as far as its own constants show."""

from fractions import Fraction
from functools import lru_cache
from math import inf

from hubspec.engine.exact import as_cases
from hubspec.language import expressions as e
from hubspec.rulebook.model import Fold, Use, Variable

Extent = tuple[Fraction | float, Fraction | float]
_ANY: Extent = (-inf, inf)


def extent(node: e.Expr) -> Extent:
    if cases := as_cases(node):
        return _hull([extent(case.value) for case in cases.cases])
    match node:
        case e.Number():
            return node.value, node.value
        case Use(variable):
            return _of_variable(variable)
        case e.Unary("-", operand):
            low, high = extent(operand)
            return -high, -low
        case e.Binary("+" | "-" as sign, left, right):
            (a, b), (c, d) = extent(left), extent(right if sign == "+" else e.Unary("-", right))
            return a + c, b + d
        case e.Call("Abs"):
            return Fraction(0), inf
        case e.Call("Min" | "Max" as function, arguments):
            pick, ends = min if function == "Min" else max, [extent(each) for each in arguments]
            return pick(low for low, _ in ends), pick(high for _, high in ends)
        case Fold(function, operands=(*_, value), if_empty=if_empty) if function != "Σ":
            return _hull([extent(each) for each in (value, if_empty) if each])
    return _ANY


def fixed_value(node: e.Expr) -> Fraction | None:
    """The value of a number or a constant."""
    low, high = extent(node)
    return low if low == high and isinstance(low, Fraction) else None


@lru_cache(maxsize=4096)
def _of_variable(variable: Variable) -> Extent:
    return extent(variable.body) if variable.body else _ANY


def _hull(extents: list[Extent]) -> Extent:
    return (min(a for a, _ in extents), max(b for _, b in extents)) if extents else _ANY
