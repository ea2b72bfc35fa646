"""The former home of `comparison.tolerance`."""

from hubspec.comparison.tolerance import (
    PLACES,
    POSTED,
    RECOMPUTED,
    agrees,
    allowed,
    beyond,
    clipped,
    coarseness,
    nearest,
)

__all__ = [
    "PLACES", "POSTED", "RECOMPUTED", "agrees", "allowed", "beyond", "clipped", "coarseness",
    "nearest",
]  # fmt: skip
