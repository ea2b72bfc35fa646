"""Restores the sums that print leaves out or a text has lost.

A subscript on the right that the left lacks was summed. Where the Σ stood is shown by a lost
picture or a gap in the text, if there is one, and else by the formula's shape.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

from hubspec.documents.printed import UNSEEN
from hubspec.language import expressions as e
from hubspec.language.nodes import children, map_children
from hubspec.rulebook.spelled_out import symbols_in


def is_unseen(node: object) -> bool:
    """Whether it is a Σ whose index the document does not show."""
    return isinstance(node, e.Aggregate) and node.index == UNSEEN


def free_indices(node: e.Expr) -> list[str]:
    """The subscripts that no aggregate in the expression binds, in the order written."""
    if isinstance(node, e.Ref):
        return [each.name for each in node.subscripts]
    inner = (name for each in _parts(node) for name in free_indices(each))
    own = node.index.name if isinstance(node, e.Aggregate) else ""
    return [name for name in dict.fromkeys(inner) if name != own]


def map_refs(node: e.Expr, change: Callable[[e.Ref], e.Expr]) -> e.Expr:
    """The expression with each symbol changed. Indices are left as they are."""
    if isinstance(node, e.Ref):
        return change(node)
    return _map_parts(node, lambda part: map_refs(part, change))


def _map_parts(node: e.Expr, change: Callable[[e.Expr], e.Expr]) -> e.Expr:
    def changed(part: e.Expr) -> e.Expr:
        return part if isinstance(node, e.Aggregate) and part is node.index else change(part)

    return map_children(node, changed)


def terms_of(node: e.Expr) -> list[e.Expr]:
    if isinstance(node, e.Binary) and node.operator in "+-":
        return [*terms_of(node.left), *terms_of(node.right)]
    return [node]


def factors_of(node: e.Expr) -> list[e.Expr]:
    if isinstance(node, e.Binary) and node.operator == "*":
        return [*factors_of(node.left), *factors_of(node.right)]
    return [node]


def _parts(node: e.Expr) -> list[e.Expr]:
    index = node.index if isinstance(node, e.Aggregate) else None
    return [each for each in children(node) if isinstance(each, e.Expr) and each is not index]


def total(index: str, term: e.Expr) -> e.Expr:
    return e.Aggregate("Σ", e.Ref(index), None, (term,))


def without_unseen(node: e.Expr) -> e.Expr:
    if isinstance(node, e.Aggregate) and is_unseen(node):
        return without_unseen(node.operands[0])
    return map_children(node, without_unseen)


def _is_marked(node: e.Expr, index: str) -> bool:
    """Whether each use of the index stands behind a lost picture or a gap."""
    if index not in free_indices(node) or is_unseen(node):
        return True
    if len(factors := factors_of(node)) > 1:
        return _is_marked(next(f for f in factors if index in free_indices(f)), index)
    return not isinstance(node, e.Ref) and all(_is_marked(part, index) for part in _parts(node))


def summed(node: e.Expr, index: str) -> e.Expr:
    """The expression with a Σ over the index wherever it is free."""

    def has(part: e.Expr) -> bool:
        return index in free_indices(part)

    def inside() -> e.Expr:
        return _map_parts(node, lambda part: summed(part, index))

    if not has(node):
        return node
    match node:
        case e.Aggregate(operands=(term,)) if is_unseen(node):
            is_mixed = any(not has(each) for each in terms_of(term)) and not any(
                isinstance(each, e.Binary) for each in terms_of(term) if has(each)
            )
            if _is_marked(term, index) or is_mixed or _is_ratio(term, index):
                return inside()
            return replace(node, operands=(total(index, term),))
        case e.Binary("*"):
            if sum(map(has, factors_of(node))) == 1:
                return inside()
            # Σ A * B: the sum starts at the first factor with its index, and takes in the rest.
            return inside() if not has(node.right) else total(index, node)
        case e.Binary("/", above, below):
            is_split = not (has(above) and has(below)) or _is_ratio(node, index)
            return inside() if is_split else total(index, node)
        case e.Call(arguments=arguments):
            terms = [term for each in arguments for term in terms_of(each)]
            is_mixed = any(not has(term) and any(symbols_in(term)) for term in terms)
            return inside() if is_mixed or _is_marked(node, index) else total(index, node)
        case e.Ref():
            return total(index, node)
    return inside()


def _is_ratio(node: e.Expr, index: str) -> bool:
    """Whether it is a weighted mean, Σ(X * W) / Σ W, whose divisor's symbols stand above too."""
    if not (isinstance(node, e.Binary) and node.operator == "/"):
        return False
    below = {ref for ref in symbols_in(node.right) if index in free_indices(ref)}
    return bool(below) and below <= set(symbols_in(node.left))


@dataclass
class Shares:
    """Finds sums over an index that the left side has too, as in W[y] = T[y] / Σ T[y].

    `is_certain` says that each unseen Σ was a picture, and not just a gap in the text.
    """

    is_certain: bool
    found: list[str]

    def restored(self, node: e.Expr, siblings: frozenset[str] | None = None) -> e.Expr:
        if isinstance(node, e.Binary) and node.operator == "/":
            below = without_unseen(node.right)
            is_share = isinstance(below, e.Ref) and below in factors_of(without_unseen(node.left))
            if is_share and (indices := free_indices(below)):
                return e.Binary("/", self.restored(node.left), self._over(indices[-1:], below))
        if isinstance(node, e.Binary) and node.operator in "+-":
            first = terms_of(node)[0]
            known = frozenset(free_indices(first)) if isinstance(first, e.Ref) else None
            left, right = self.restored(node.left), self.restored(node.right, known)
            return replace(node, left=left, right=right)
        if isinstance(node, e.Aggregate) and is_unseen(node):
            term = node.operands[0]
            indices = free_indices(term)
            if not _opens_with_sum(term):
                extra = [name for name in indices if siblings is not None and name not in siblings]
                if extra and (self.is_certain or isinstance(term, e.Ref)):
                    return self._over(extra, self.restored(term))
                if self.is_certain and indices:
                    return self._over(indices[-1:], self.restored(term))
            return self.restored(term)
        return map_children(node, self.restored)

    def _over(self, indices: list[str], term: e.Expr) -> e.Expr:
        self.found += indices
        for name in reversed(indices):
            term = total(name, term)
        return term


def _opens_with_sum(node: e.Expr) -> bool:
    """Whether an index has been found for the unseen Σ that stands before this."""
    if isinstance(node, e.Binary):
        return any(map(_opens_with_sum, (node.left, node.right)))
    return isinstance(node, e.Aggregate)


def widened(node: e.Expr) -> e.Expr:
    """Rewrites a lost Σ A * B as Σ (A * B), where A and B share an index."""
    node = map_children(node, widened)
    if isinstance(node, e.Binary) and node.operator == "*" and is_unseen(node.left):
        assert isinstance(node.left, e.Aggregate)
        if set(free_indices(node.left)) & set(free_indices(node.right)):
            term = replace(node, left=node.left.operands[0])
            return replace(node.left, operands=(widened(term),))
    return node
