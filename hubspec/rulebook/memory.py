"""Keeps parsed and assembled rules in the cache, so that most runs need neither step."""

import pickle
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from typing import TypeVar

from hubspec.storage import code_version, keep_sealed, sealed, shipped

_Kept = TypeVar("_Kept")


def remembered(
    kind: str, key: object, make: Callable[[], _Kept], worth_keeping: Callable[[_Kept], bool] = bool
) -> _Kept:
    entry = f"{kind}-{sha256(repr((_code_version(), key)).encode()).hexdigest()[:32]}.pickle"
    if stored := sealed(entry):
        kept: _Kept = pickle.loads(stored)
        return kept
    made = make()
    if worth_keeping(made):
        try:
            pickled = pickle.dumps(made)
        except RecursionError:
            return made
        keep_sealed(entry, pickled)
    return made


@cache
def _code_version() -> str:
    return code_version(["clock", "language", "rulebook"], shipped("grammar").glob("*.lark"))
