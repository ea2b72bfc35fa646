"""Variants of a formula: what a price would be with one part of the rules changed."""

from collections.abc import Callable
from dataclasses import replace

from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node, parts, rewrite
from hubspec.rulebook.model import Use, Variable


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


def same(a: object, b: object) -> bool:
    """Whether two formulas mean the same, wherever their variables are defined."""
    if type(a) is not type(b):
        return False
    if isinstance(a, Node) and isinstance(b, Node):
        return all(map(same, parts(a), parts(b)))
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    return repr(a) == repr(b)
