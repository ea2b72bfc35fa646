"""Variants of a formula: what a price would be with one part of the rules changed."""

from collections.abc import Callable
from dataclasses import replace

from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node, rewrite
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


def same(a: Expr, b: Expr) -> bool:
    """Whether two formulas mean the same, though different paragraphs may define their variables."""
    return type(a) is type(b) and repr(a) == repr(b)
