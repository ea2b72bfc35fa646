"""How large a tree may be. Past this, what reads it would run out of stack, or never end."""

from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node, children
from hubspec.language.source import RuleError, Span

DEEPEST, MOST_PARTS = 100, 5000
_REMEDY = "name a part of it under `where`"


def too_deep(span: Span) -> RuleError:
    return RuleError("syntax", f"a formula is more than {DEEPEST} operations deep", span, _REMEDY)


def check_size(root: Node) -> None:
    """Raises if a formula is too deep or too large.

    A part counts each time that it is used: `a < x < b` uses x twice, and x may hold another.
    """
    pending, formula, parts = [(root, 0, False)], root, 0
    while pending:
        node, depth, is_inside = pending.pop()
        formula, parts = (formula, parts + 1) if is_inside else (node, 0)
        if depth > DEEPEST:
            raise too_deep(node.span)
        if parts > MOST_PARTS:
            message = f"a formula has more than {MOST_PARTS:,} parts"
            raise RuleError("syntax", message, formula.span, _REMEDY)
        pending += [(child, depth + 1, isinstance(node, Expr)) for child in children(node)]
