"""What every node of the tree shares: a source span, and generic ways to walk and rewrite it."""

from collections.abc import Callable, Iterator
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import is_not
from typing import Any, ClassVar, TypeVar, dataclass_transform

from hubspec.language.source import NOWHERE, Span


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class _Frozen:
    """Makes each subclass a frozen dataclass, with one set of methods for them all.

    The decorator would compile six for each kind of node, every time a command starts.
    """

    __match_args__: ClassVar[tuple[str, ...]]
    _defaults: ClassVar[dict[str, Any]]
    _names: ClassVar[frozenset[str]]
    _parts: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls) -> None:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or else `dataclass` works one out
        own = fields(dataclass(init=False, repr=False, eq=False)(cls))  # type: ignore[arg-type]
        cls._defaults = {each.name: each.default for each in own if each.default is not MISSING}
        cls._names = frozenset(each.name for each in own)
        cls._parts = tuple(each.name for each in own if each.compare)

    def __init__(self, *values: Any, **named: Any) -> None:
        state = self.__dict__
        state.update(self._defaults)
        state.update(zip(self.__match_args__, values, strict=False), **named)
        if state.keys() != self._names or len(values) > len(self.__match_args__):
            raise TypeError(f"{type(self).__name__} takes {', '.join(self.__match_args__)}")

    def __eq__(self, other: object) -> bool:
        return self is other or (type(other) is type(self) and parts(self) == parts(other))

    def __hash__(self) -> int:
        return hash(tuple(parts(self)))

    def __repr__(self) -> str:
        inside = ", ".join([f"{name}={getattr(self, name)!r}" for name in self._parts])
        return f"{type(self).__qualname__}({inside})"

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")


class Node(_Frozen):
    """Two nodes are equal when they say the same, wherever they stand."""

    span: Span = field(default=NOWHERE, kw_only=True, compare=False)


N = TypeVar("N", bound=Node)


def parts(node: _Frozen) -> list[Any]:
    """The values that make the node what it is, in order."""
    return [getattr(node, name) for name in node._parts]


def children(node: Node) -> list[Node]:
    found = []
    for name in node._parts:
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
    for name in node._parts:
        old = getattr(node, name)
        if isinstance(old, Node):
            if (new := change(old)) is not old:
                changed[name] = new
        elif type(old) is tuple and old and isinstance(old[0], Node):
            items = tuple(map(change, old))
            if any(map(is_not, items, old)):
                changed[name] = items
    if not changed:
        return node
    # What `dataclasses.replace` does, at a tenth of its cost. Every command waits on this.
    copy = object.__new__(type(node))
    copy.__dict__.update(node.__dict__, **changed)
    return copy


def rewrite(node: N, change: Callable[[Any], Node]) -> N:
    """Apply `change` to every node, children first."""

    def visit(each: Any) -> Any:
        return change(map_children(each, visit))

    rewritten: N = visit(node)
    return rewritten
