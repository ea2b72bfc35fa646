"""Keeps parsed and assembled rules in the cache, so that most runs need neither step."""

import pickle
import sys
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from hubspec.storage import cached, keep_in_cache, shipped

_Kept = TypeVar("_Kept")


def remembered(
    kind: str, key: object, make: Callable[[], _Kept], worth_keeping: Callable[[_Kept], bool] = bool
) -> _Kept:
    entry = f"{kind}-{sha256(repr((_code_version(), key)).encode()).hexdigest()[:32]}.pickle"
    # An entry starts with its own hash, so a damaged one is simply made again.
    if (stored := cached(entry)) and sha256(stored[32:]).digest() == stored[:32]:
        kept: _Kept = pickle.loads(stored[32:])
        return kept
    made = make()
    if worth_keeping(made):
        try:
            pickled = pickle.dumps(made)
        except RecursionError:
            return made
        keep_in_cache(entry, sha256(pickled).digest() + pickled)
    return made


@cache
def _code_version() -> str:
    package = Path(__file__).parents[1]
    code = (
        path for name in ("clock", "language", "rulebook") for path in (package / name).glob("*.py")
    )
    sources = sorted([*code, *shipped("grammar").glob("*.lark")])
    return sha256(
        sys.version.encode() + b"".join(path.read_bytes() for path in sources)
    ).hexdigest()
