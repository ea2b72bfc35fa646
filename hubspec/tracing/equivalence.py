"""Whether a printed formula is a rule's, is only written another way, or differs, and how."""

from dataclasses import replace
from enum import StrEnum
from typing import Any

from hubspec.documents.printed import UNSEEN
from hubspec.documents.subscripts import is_index
from hubspec.language import expressions as e
from hubspec.language.nodes import Node, children, map_children, walk
from hubspec.language.notation import show
from hubspec.language.statements import Definition

_LARGEST_FOR_ALGEBRA = 150
_REORDERED, _BY_ALGEBRA = "its terms are in another order", "the two are equal by algebra"
REWORDINGS = (_REORDERED, _BY_ALGEBRA)


class Status(StrEnum):
    SAME = "same"
    EQUIVALENT = "equivalent"
    DIFFERENT = "different"
    ONLY_IN_DOCUMENT = "only in the document"
    ONLY_IN_RULEBOOK = "only in the rulebook"
    IN_WORDS = "given in words"
    LOST = "lost from the text"


def is_sum(node: Node | None) -> bool:
    return isinstance(node, e.Aggregate) and node.function == "Σ" and node.filter is None


def without_sums(node: Any) -> Any:
    return without_sums(node.operands[0]) if is_sum(node) else map_children(node, without_sums)


def shows_no_index(node: Node) -> bool:
    return all(each.index == UNSEEN for each in walk(node) if isinstance(each, e.Aggregate))


def compared(printed: Definition, rule: Definition, is_plain: bool) -> tuple[Status, str]:
    """How a printed formula compares with a rule, with the detail. Both are spelled canonically."""
    # In plain text, a Σ may have vanished without trace.
    may_lack_sums = is_plain and shows_no_index(printed)
    if _fits(printed, rule, may_lack_sums, False):
        lacks = _sums(printed) < _sums(rule) or UNSEEN in walk(printed)
        return Status.SAME, "but for a Σ, or its index, that the text has lost" if lacks else ""
    if _fits(printed, rule, may_lack_sums, True):
        return Status.EQUIVALENT, "the document leaves an index out"
    if may_lack_sums and _sums(rule) and _sums(printed) <= _sums(rule):
        bare = [without_sums(each) for each in (printed, rule)]
        # With the sums gone, only their terms' order can be trusted to mean the same.
        if _sorted(bare[0]) == _sorted(bare[1]):
            return Status.EQUIVALENT, _REORDERED
        return Status.DIFFERENT, _how(*bare)
    if _same_by_algebra(printed, rule):
        return Status.EQUIVALENT, _BY_ALGEBRA
    return Status.DIFFERENT, _how(printed, rule)


def _sums(node: Node) -> int:
    return sum(map(is_sum, walk(node)))


def _head(node: Node) -> Node:
    """The node without its children."""
    return map_children(node, lambda _: UNSEEN)


def _fits(printed: Any, rule: Any, may_lack_sums: bool, may_lack_indices: bool) -> bool:
    """Whether the two are the same, but for the sums or indices that print may lack."""

    def fits(a: Any, b: Any) -> bool:
        if is_sum(a) and a.index == UNSEEN and is_sum(b):
            inner = b.operands[0]
            return fits(a.operands[0], inner) or fits(a, inner)
        if is_sum(b) and (whole := _reaching_over(a, b.index)) and fits(whole, b):
            return True
        if is_sum(b) and not is_sum(a):
            return may_lack_sums and fits(a, b.operands[0])
        if may_lack_indices and isinstance(a, e.Ref) and isinstance(b, e.Ref) and a.name == b.name:
            return list(a.subscripts) == [
                each for each in b.subscripts if each in a.subscripts or not is_index(each.name)
            ]
        return _head(a) == _head(b) and all(map(fits, children(a), children(b)))

    return fits(printed, rule)


def _reaching_over(node: Any, index: e.Ref) -> Any:
    """Σ A * B as Σ (A * B), if B has the sum's index."""
    is_product = isinstance(node, e.Binary) and node.operator == "*"
    if not (is_product and is_sum(node.left) and index in walk(node.right)):
        return None
    return replace(node.left, operands=(replace(node, left=node.left.operands[0]),))


def _sorted(node: Any) -> Any:
    """The formula with its terms and factors in one order."""
    if isinstance(node, e.Binary) and node.operator in ("+", "*"):
        return e.Call(node.operator, tuple(sorted(_terms(node, node.operator), key=repr)))
    return map_children(node, _sorted)


def _terms(node: e.Expr, operator: str) -> list[e.Expr]:
    if isinstance(node, e.Binary) and node.operator == operator:
        return _terms(node.left, operator) + _terms(node.right, operator)
    return [_sorted(node)]


def _same_by_algebra(printed: Definition, rule: Definition) -> bool:
    if replace(printed, value=rule.value) != rule:
        return False
    nodes = [list(walk(each)) for each in (printed, rule)]
    theirs, ours = ({n.name for n in each if isinstance(n, e.Ref)} for each in nodes)
    if theirs != ours or max(map(len, nodes)) > _LARGEST_FOR_ALGEBRA:
        return False
    return bool(_algebraic(printed.value) == _algebraic(rule.value))


def _algebraic(node: Any) -> Any:
    """The formula in sympy's normal form. Sums and functions are opaque but for their terms."""
    import sympy

    def built(each: Any) -> Any:
        match each:
            case e.Number():
                return sympy.Rational(each.value.numerator, each.value.denominator)
            case e.Unary("-", operand):
                return -built(operand)
            case e.Binary(sign, left, right) if sign in e.ARITHMETIC:
                return e.OPERATORS[sign](built(left), built(right))
            case e.Ref() | e.Truth():
                return sympy.Symbol(show(each))
        parts = [_algebraic(child) for child in children(each)]
        if isinstance(each, e.Call) and each.function in ("Max", "Min"):
            parts.sort(key=sympy.default_sort_key)
        return sympy.Function(repr(_head(each)))(*parts)

    return sympy.cancel(built(node))


def _how(printed: Any, rule: Any) -> str:
    """Names the smallest parts in which the two differ."""
    pairs = [(a, b) for a, b in zip(children(printed), children(rule), strict=False) if a != b]
    if isinstance(printed, Definition):
        if bool(printed.guard) != bool(rule.guard) or printed.otherwise != rule.otherwise:
            return "they apply under different conditions"
        return "; ".join(_how(a, b) for a, b in pairs) or "their sums differ"
    if type(printed) is type(rule) is e.Binary and not pairs:
        return f"the document has {printed.operator} where the rulebook has {rule.operator}"
    is_signed_leaf = isinstance(printed, e.Unary) and not children(printed.operand)
    is_leaf = isinstance(printed, e.Ref) or is_signed_leaf
    if _head(printed) == _head(rule) and len(pairs) == 1 and not is_leaf:
        return _how(*pairs[0])
    return f"the document has {show(printed)} where the rulebook has {show(rule)}"
