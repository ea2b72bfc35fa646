"""ERCOT's pricing rules as code: validate, compute and explain Texas power prices."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from hubspec.errors import HubspecError
from hubspec.version import VERSION

if TYPE_CHECKING:
    from hubspec.api.computing import Explanation, compute, explain
    from hubspec.api.contracts import ContractSettlement, settle_contract
    from hubspec.api.dispatching import Dispatch, dispatch
    from hubspec.api.documents import Review, Uses, import_document, review, uses
    from hubspec.api.fetching import Fetched, fetch
    from hubspec.api.hub_lists import Hubs, hubs
    from hubspec.api.reading import read
    from hubspec.api.rendering import Rendered, Trace, render, trace
    from hubspec.api.results import HubspecNote
    from hubspec.api.rules import load_rules
    from hubspec.api.settling import Settlement, settle
    from hubspec.api.validating import Validation, validate
    from hubspec.rulebook.rulebook import Rulebook

__version__ = VERSION
__all__ = [
    "ContractSettlement",
    "Dispatch",
    "Explanation",
    "Fetched",
    "Hubs",
    "HubspecError",
    "HubspecNote",
    "Rendered",
    "Review",
    "Rulebook",
    "Settlement",
    "Trace",
    "Uses",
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
    "settle",
    "settle_contract",
    "trace",
    "uses",
    "validate",
]
# Each is imported when it is first used, so that no job waits for another's libraries.
_HOMES = {
    "api.contracts": ("ContractSettlement", "settle_contract"),
    "api.dispatching": ("Dispatch", "dispatch"),
    "api.documents": ("Review", "Uses", "import_document", "review", "uses"),
    "api.fetching": ("Fetched", "fetch"),
    "api.hub_lists": ("Hubs", "hubs"),
    "api.reading": ("read",),
    "api.rendering": ("Rendered", "Trace", "render", "trace"),
    "api.results": ("HubspecNote",),
    "api.rules": ("load_rules",),
    "api.computing": ("Explanation", "compute", "explain"),
    "api.settling": ("Settlement", "settle"),
    "api.validating": ("Validation", "validate"),
    "rulebook.rulebook": ("Rulebook",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"hubspec.{home}"), name)
    raise AttributeError(f"module 'hubspec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
