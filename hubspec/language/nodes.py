"""What every node of the tree shares: a source span, and generic ways to walk and rewrite it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cache
from operator import is_not
from typing import Any, TypeVar, cast

from hubspec.language.source import NOWHERE, Span


@dataclass(frozen=True)
class Node:
    """Two nodes are equal when they say the same, wherever they stand."""

    span: Span = field(default=NOWHERE, kw_only=True, compare=False, repr=False)


N = TypeVar("N", bound=Node)


def _compared_fields(kind: Any) -> tuple[str, ...]:
    return tuple(each.name for each in fields(kind) if each.compare)


_part_names: Callable[[Any], tuple[str, ...]] = cache(_compared_fields)


def parts(node: Node) -> list[Any]:
    """The values that make the node what it is, in order."""
    return [getattr(node, name) for name in _part_names(type(node))]


def children(node: Node) -> list[Node]:
    found = []
    for name in _part_names(type(node)):
        if isinstance(value := getattr(node, name), Node):
            found.append(value)
        elif isinstance(value, tuple):
            found += [item for item in value if isinstance(item, Node)]
    return found


def walk(node: Node) -> Iterator[Node]:
    """The node and everything below it, parents first."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        pending += children(current)[::-1]


def map_children(node: N, change: Callable[[Any], Node]) -> N:
    """The node with `change` applied to each child; the same object if nothing changed."""
    changed: dict[str, Any] = {}
    for name in _part_names(type(node)):
        old = getattr(node, name)
        if isinstance(old, Node):
            if (new := change(old)) is not old:
                changed[name] = new
        elif type(old) is tuple and old and isinstance(old[0], Node):
            items = tuple(map(change, old))
            if any(map(is_not, items, old)):
                changed[name] = items
    return replace(node, **changed) if changed else node


def rewrite(node: N, change: Callable[[Any], Node]) -> N:
    """Apply `change` to every node, children first."""
    return cast(N, change(map_children(node, lambda child: rewrite(child, change))))
