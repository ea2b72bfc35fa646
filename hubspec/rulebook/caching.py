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
    entry = f"{kind}-{sha256(repr((_code_version(), key)).encode()).hexdigest()[:32]}.pickle"
    kept: _Kept | None = _recent.pop(entry, None)
    if kept is None and (stored := sealed(entry)):
        kept = pickle.loads(stored)
    if kept is None:
        if not worth_keeping(kept := make()):
            return kept
        with suppress(RecursionError):
            keep_sealed(entry, pickle.dumps(kept))
    _recent[entry] = kept
    if len(_recent) > _MOST_RECENT:
        _recent.pop(next(iter(_recent)), None)
    return kept


@cache
def _code_version() -> str:
    return code_version(
        ["clock", "language", "rulebook"],
        shipped("grammar").glob("*.lark"),
    )
