"""What every node of the tree shares: a source span, and generic ways to walk and rewrite it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, TypeVar

from hubspec.language.source import NOWHERE, Span


@dataclass(frozen=True)
class Node:
    """Two nodes are equal when they say the same, wherever they stand."""

    span: Span = field(default=NOWHERE, kw_only=True, compare=False, repr=False)


N = TypeVar("N", bound=Node)


@cache
def _parts(kind: type[Node]) -> tuple[str, ...]:
    return tuple(part.name for part in fields(kind) if part.compare)


def parts(node: Node) -> list[Any]:
    """The values that make the node what it is, in order."""
    return [getattr(node, name) for name in _parts(type(node))]


def children(node: Node) -> Iterator[Node]:
    for value in parts(node):
        if isinstance(value, Node):
            yield value
        elif isinstance(value, tuple):
            yield from (item for item in value if isinstance(item, Node))


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it, parents first."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(list(children(current))))


def map_children(node: N, change: Callable[[Any], Node]) -> N:
    """The node with `change` applied to each child; the same object if nothing changed."""
    changed: dict[str, Any] = {}
    for name in _parts(type(node)):
        old = getattr(node, name)
        if isinstance(old, Node):
            if (new := change(old)) is not old:
                changed[name] = new
        elif isinstance(old, tuple):
            items = tuple(change(item) if isinstance(item, Node) else item for item in old)
            if any(a is not b for a, b in zip(items, old, strict=True)):
                changed[name] = items
    return replace(node, **changed) if changed else node


def rewrite(node: N, change: Callable[[Any], Node]) -> N:
    """Apply `change` to every node, children first."""
    return change(map_children(node, lambda child: rewrite(child, change)))  # type: ignore[return-value]
