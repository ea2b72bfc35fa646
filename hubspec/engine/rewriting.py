"""Variants of a formula: what a price would be with one part of the rules changed."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node, parts, rewrite
from hubspec.rulebook.model import Use, Variable, used
from hubspec.rulebook.program import Program


def throughout(formula: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Applies `change` to every node of the formula and of all that it depends on."""
    changed: dict[Variable, Variable] = {}

    def visit(node: Node) -> Node:
        assert isinstance(node, Expr)
        node = change(node)
        if not isinstance(node, Use) or (old := node.variable).body is None:
            return node
        if old not in changed:
            body = rewrite(old.body, visit)
            changed[old] = old if body is old.body else replace(old, body=body)
        return node if changed[old] is old else replace(node, variable=changed[old])

    return rewrite(formula, visit)


def at_least_unknowns(formula: Expr, program: Program) -> Expr:
    """Where an `unknown` can be as low as zero, its absent inputs are assumed to be zero."""
    zeroed = {
        each.table: f"The files lack it, and the {unknown.text or 'unknown'} is never less."
        for unknown in program.unknowns
        for part in used(unknown.quantity)
        for each in part.closure
        if unknown.least == 0 and each.body is None and each.unit == part.unit
    }

    def assumed(node: Expr) -> Expr:
        if not isinstance(node, Use) or (table := node.variable.table) not in zeroed:
            return node
        variable = replace(node.variable, default=Fraction(0), default_reason=zeroed[table])
        return replace(node, variable=variable)

    return throughout(formula, assumed)


def same(a: object, b: object) -> bool:
    """Whether two formulas mean the same, wherever their variables are defined."""
    if type(a) is not type(b):
        return False
    if isinstance(a, Node) and isinstance(b, Node):
        return all(map(same, parts(a), parts(b)))
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    return repr(a) == repr(b)
