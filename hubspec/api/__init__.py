"""The public verbs. Each takes paths, or Polars or pandas frames. docs/api.md is their manual."""

from hubspec.api.results import Explanation, Hubs, Validation
from hubspec.api.verbs import HubspecNote, compute, explain, hubs, load_rules, read, validate
from hubspec.rulebook.rulebook import Rulebook

__all__ = [
    "Explanation",
    "Hubs",
    "HubspecNote",
    "Rulebook",
    "Validation",
    "compute",
    "explain",
    "hubs",
    "load_rules",
    "read",
    "validate",
]
