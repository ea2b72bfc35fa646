"""A spread is one price less another. Its name, such as `HB_WEST - HB_NORTH`, serves as a point."""

import re
from functools import lru_cache
from typing import NamedTuple

_SPREAD = re.compile(r"(\S+)(?: (rt|da))? - (\S+)(?: (rt|da))?")


class Leg(NamedTuple):
    """One of a spread's two prices. With no `market`, it is in the spread's own."""

    point: str
    market: str


def spread(first: str, second: str, first_market: str = "", second_market: str = "") -> str:
    """The name of the first point's price less the second's."""
    return f"{first} {first_market}".strip() + " - " + f"{second} {second_market}".strip()


@lru_cache(maxsize=2**14)
def legs(name: str) -> tuple[Leg, ...]:
    """The two legs of a spread; none for any other name."""
    found = _SPREAD.fullmatch(name)
    return (Leg(found[1], found[2] or ""), Leg(found[3], found[4] or "")) if found else ()


def points_of(name: str) -> list[str]:
    """A spread's two points, or else the name itself."""
    return [leg.point for leg in legs(name)] or [name]
