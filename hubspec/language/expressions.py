"""The nodes of a formula, as written."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from hubspec.language.nodes import Node

ARITHMETIC = ("+", "-", "*", "/")
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")
OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Expr(Node):
    pass


@dataclass(frozen=True)
class Number(Expr):
    digits: str
    unit: str = ""

    @property
    def value(self) -> Fraction:
        return _value(self.digits, self.unit)


@lru_cache(maxsize=4096)
def _value(digits: str, unit: str) -> Fraction:
    return Fraction("1/4" if digits == "¼" else digits) / (100 if unit == "%" else 1)


@dataclass(frozen=True)
class Truth(Expr):
    value: bool


@dataclass(frozen=True)
class Ref(Expr):
    """A name with its subscripts. A subscript is a bare Ref."""

    name: str
    subscripts: tuple["Ref", ...] = ()


@dataclass(frozen=True)
class Hole(Expr):
    """`?name` in a revision's `change`: stands for any expression."""

    name: str


@dataclass(frozen=True)
class Unary(Expr):
    operator: str
    operand: Expr


@dataclass(frozen=True)
class Binary(Expr):
    operator: str
    left: Expr
    right: Expr


@dataclass(frozen=True)
class Call(Expr):
    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Aggregate(Expr):
    function: str
    index: Ref
    filter: Expr | None
    operands: tuple[Expr, ...]
    if_empty: Expr | None = None


def conjuncts(condition: Expr) -> list[Expr]:
    """The conditions that `and` joins."""
    if isinstance(condition, Binary) and condition.operator == "and":
        return conjuncts(condition.left) + conjuncts(condition.right)
    return [condition]


def literal(quantity: Expr) -> Fraction:
    """The value of a signed number or a truth value."""
    if isinstance(quantity, Unary):
        return -literal(quantity.operand)
    assert isinstance(quantity, Number | Truth)
    return Fraction(quantity.value)


def is_figure(node: Expr) -> bool:
    return figure_of(node) is not None


def figure_of(node: Expr) -> Fraction | None:
    """The value of a signed number; None for anything else."""
    match node:
        case Number() | Unary("-", Number()):
            return literal(node)
    return None


def operands(node: Unary | Binary | Call) -> tuple[Expr, ...]:
    if isinstance(node, Binary):
        return node.left, node.right
    return node.arguments if isinstance(node, Call) else (node.operand,)
