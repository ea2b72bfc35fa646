"""Keeps parsed and assembled rules in the cache, so that most runs need neither step."""

import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property
from hashlib import sha256
from typing import Any, TypeVar

from hubspec.storage import code_version, keep_sealed, sealed, shipped

_Kept = TypeVar("_Kept")
# A notebook asks for the same rules again and again. The last used is the last in order.
_recent: dict[str, Any] = {}
_MOST_RECENT = 256


class Packed(Sequence[_Kept]):
    """Items that stay pickled until one is asked for. Most runs never look at the written text."""

    def __init__(self, items: Iterable[_Kept]) -> None:
        self._items = tuple(items)
        self._count, self._pickled = len(self._items), b""

    @cached_property
    def _items(self) -> tuple[_Kept, ...]:
        return tuple(pickle.loads(self._pickled))

    def __getstate__(self) -> dict[str, object]:
        return {"_count": self._count, "_pickled": self._pickled or pickle.dumps(self._items)}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Packed | tuple) and self._items == tuple(other)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[_Kept]:
        return iter(self._items)

    def __getitem__(self, at: Any) -> Any:
        return self._items[at]


def cached_result(
    kind: str, key: object, make: Callable[[], _Kept], worth_keeping: Callable[[_Kept], bool] = bool
) -> _Kept:
    """The result that is kept under this key, or else a new one."""
    kept: _Kept | None = kept_result(kind, key)
    if kept is not None:
        return kept
    if worth_keeping(made := make()):
        keep_result(kind, key, made)
    return made


def kept_result(kind: str, key: object) -> Any:
    """The result that is kept under this key, or None."""
    entry = _entry(kind, key)
    kept = _recent.pop(entry, None)
    if kept is None and (stored := sealed(entry)):
        kept = pickle.loads(stored)
    if kept is not None:
        _remember(entry, kept)
    return kept


def keep_result(kind: str, key: object, result: object) -> None:
    _remember(entry := _entry(kind, key), result)
    with suppress(RecursionError):
        keep_sealed(entry, pickle.dumps(result))


def _entry(kind: str, key: object) -> str:
    return f"{kind}-{sha256(repr((_code_version(), key)).encode()).hexdigest()[:32]}.pickle"


def _remember(entry: str, result: object) -> None:
    _recent[entry] = result
    if len(_recent) > _MOST_RECENT:
        _recent.pop(next(iter(_recent)), None)


@cache
def _code_version() -> str:
    return code_version(["clock", "language", "rulebook"], shipped("grammar").glob("*.lark"))
