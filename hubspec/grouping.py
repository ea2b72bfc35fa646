"""Groups items by a key, and pairs two lists of items by a series of keys."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")
K = TypeVar("K")


def group_by(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    """The items under each key, in their order. They need not be sorted."""
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def paired(
    old: Sequence[T],
    new: Sequence[T],
    keys: Iterable[Callable[[T], object]],
    fits: Callable[[T, T], bool] = lambda old, new: True,
) -> tuple[list[T | None], list[T]]:
    """Each new item's old version or None, and the old items that are left over.

    Each key in turn pairs the items that are still single, so the strictest key goes first.
    """
    single, found = dict(enumerate(old)), dict[int, T]()
    for key in keys:
        waiting = group_by(single, lambda at: key(old[at]))  # noqa: B023
        for at, item in enumerate(new):
            twins = waiting.get(key(item))
            if twins and at not in found and fits(old[twins[0]], item):
                found[at] = single.pop(twins.pop(0))
    return [found.get(at) for at in range(len(new))], list(single.values())
