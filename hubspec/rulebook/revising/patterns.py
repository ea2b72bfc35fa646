"""A revision's `change` and `rename`: find a phrase in formulas and put another in its place."""

from dataclasses import replace
from typing import Any

from hubspec.language import statements as s
from hubspec.language.expressions import Expr, Hole, Ref
from hubspec.language.limits import check_size
from hubspec.language.nodes import N, Node, map_children, parts, rewrite
from hubspec.language.revisions import Change, Rename


def reworded(statement: s.Statement, edit: Change | Rename) -> s.Statement:
    """The statement with the edit made, but not in its items. The same object if none is."""
    return _changed(statement, edit) if isinstance(edit, Change) else _renamed(statement, edit)


def _changed(statement: s.Statement, edit: Change) -> s.Statement:
    """The statement with the phrase changed in its own formulas; its left side stays."""

    def swap(node: Node) -> Node:
        found: dict[str, Expr] = {}
        if not _matches(edit.old, node, found):
            return node
        return rewrite(edit.new, lambda n: found.get(n.name, n) if isinstance(n, Hole) else n)

    def in_formula(child: Node) -> Node:
        is_formula = isinstance(child, Expr) and child is not getattr(statement, "target", None)
        if is_formula and (new := rewrite(child, swap)) is not child:
            check_size(new)
            return new
        return child

    # An example's figures are its own, whatever a revision does to the same figure in a formula.
    is_figure = isinstance(statement, s.Given | s.Expect | s.Hub | s.Apply)
    return statement if is_figure else map_children(statement, in_formula)


def _renamed(statement: s.Statement, edit: Rename) -> s.Statement:
    def swap(node: N) -> N:
        if isinstance(node, Ref | s.Constant | s.Bus) and node.name == edit.old:
            return replace(node, name=edit.new) if isinstance(node, s.Bus) == edit.bus else node
        return node

    inside = map_children(statement, lambda c: rewrite(c, swap) if isinstance(c, Expr) else c)
    return swap(inside)


def _matches(pattern: Any, value: Any, found: dict[str, Expr]) -> bool:
    if isinstance(pattern, Hole):
        return isinstance(value, Expr) and found.setdefault(pattern.name, value) == value
    if isinstance(pattern, Node):
        return type(value) is type(pattern) and _matches(parts(pattern), parts(value), found)
    if isinstance(pattern, tuple | list):
        pairs = zip(pattern, value, strict=False)
        return len(pattern) == len(value) and all(_matches(p, v, found) for p, v in pairs)
    return bool(pattern == value)
