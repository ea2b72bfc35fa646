"""ERCOT's pricing rules as code: validate, compute and explain Texas power prices."""

from hubspec.errors import HubspecError
from hubspec.version import VERSION

# Even `typing` takes as long to import as Python does to start.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from hubspec.api import (
        Explanation,
        Hubs,
        HubspecNote,
        Rulebook,
        Validation,
        compute,
        explain,
        hubs,
        load_rules,
        read,
        validate,
    )
    from hubspec.api.dispatching import Dispatch, dispatch
    from hubspec.api.documents import (
        Rendered,
        Review,
        Trace,
        import_document,
        render,
        review,
        trace,
    )
    from hubspec.api.fetching import Fetched, fetch

__version__ = VERSION
__all__ = [
    "Dispatch",
    "Explanation",
    "Fetched",
    "Hubs",
    "HubspecError",
    "HubspecNote",
    "Rendered",
    "Review",
    "Rulebook",
    "Trace",
    "Validation",
    "compute",
    "dispatch",
    "explain",
    "fetch",
    "hubs",
    "import_document",
    "load_rules",
    "read",
    "render",
    "review",
    "trace",
    "validate",
]


def __getattr__(name: str) -> "Any":
    # Polars takes a third of a second to import, and `hubspec --help` should not wait for it.
    if name not in __all__:
        raise AttributeError(f"module 'hubspec' has no attribute {name!r}")
    from importlib import import_module

    if name in ("Fetched", "fetch"):
        return getattr(import_module("hubspec.api.fetching"), name)
    if name in ("Dispatch", "dispatch"):
        return getattr(import_module("hubspec.api.dispatching"), name)
    # Those who only validate should not wait for the readers of Word files either.
    api = import_module("hubspec.api")
    return getattr(api if name in api.__all__ else import_module("hubspec.api.documents"), name)


def __dir__() -> list[str]:
    return __all__
