"""The public verbs. Each takes paths, or Polars or pandas frames. docs/api.md is their manual."""

from typing import Any

import hubspec


def __getattr__(name: str) -> Any:
    if name not in hubspec.__all__:
        raise AttributeError(f"module 'hubspec.api' has no attribute {name!r}")
    return getattr(hubspec, name)
