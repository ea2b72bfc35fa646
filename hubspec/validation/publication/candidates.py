"""The series that a column might be, where the file does not say which it is."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import permutations
from pathlib import PurePath

from hubspec.files.table import Table
from hubspec.tables.layout import CONVICTABLE, Identity, Layout, Market, Value
from hubspec.tables.roles.meanings import ANY
from hubspec.tables.services import is_service
from hubspec.tables.vocabulary import Points, is_code
from hubspec.validation.evidence import Evidence

_MOST_NODES, _MOST_LEGS = 10, 8


def is_open(value: Value) -> bool:
    """Whether the evidence is yet to show what it is, or in which order a spread's legs are."""
    is_unordered = value.is_spread and value.identity == Identity.LIKELY
    return value.identity == Identity.OPEN or is_unordered


def possible_node(value: Value) -> str:
    """The name under which ERCOT might post a column that is not known to be a point's."""
    name = value.where[-1] if value.where else value.column[0]
    is_unsure = value.identity in (Identity.WORD, Identity.OPEN, Identity.LIKELY) and not value.hour
    return name.upper() if is_unsure and name.replace("_", "").isalnum() else ""


def nodes_named(table: Table) -> list[str]:
    """The words around a table that are written as the names of nodes are."""
    around = f"{table.title} {table.tab} {PurePath(table.file.name).stem}"
    return list(filter(is_code, re.findall(r"\w+", around)))


def series_of(value: Value, layout: Layout, points: Points) -> Value:
    """What tells a column's series from any other in its table."""
    return Value(
        (),
        point=points.named(value.point or layout.point, layout.bare_names).point,
        market=value.market or layout.market,
        block=value.block,
        minus=value.minus,
        minus_market=value.minus_market,
    )


class Candidates:
    """Lists the series to try for a column. One with no market may be from any of `markets`."""

    def __init__(self, evidence: Evidence, markets: list[str], table: Table) -> None:
        self._evidence, self._points, self._markets = evidence, evidence.catalog.points, markets
        self._named = set(nodes_named(table))
        self._posted = cache(lambda m: set(evidence.postings(Market(m)).posted["point"].unique()))

    def posted(self, market: str = "") -> set[str]:
        """The points that the evidence has prices for, in one market or in any."""
        return set().union(*map(self._posted, [market] if market else self._markets))

    def prices(self, value: Value, layout: Layout, stated_market: str) -> Iterator[Value]:
        """The series that a price may be. An empty point or market is whichever its row gives."""
        if market := value.market or stated_market:
            markets = [market]
        else:
            markets = [""] if "market" in layout.columns else self._markets
        for market in markets:
            for point in dict.fromkeys(self._places(value, layout, market)):
                yield replace(value, point=point, market=market)

    def _places(self, value: Value, layout: Layout, market: str) -> Iterator[str]:
        if value.point:
            yield from self._points.either(value.point)
            return
        if "point" in layout.columns or layout.point:
            yield ""
        posted = self.posted(market)
        nodes = {point for point in posted if self._points.is_node(point) and not is_service(point)}
        yield from (*self._evidence.hubs, *sorted(posted - nodes))
        yield from sorted(nodes) if len(nodes) <= _MOST_NODES else nodes & self._named

    def spreads(self, value: Value, layout: Layout) -> Iterator[Value]:
        """The series that a spread may be: its legs in both orders, or any two known prices."""
        if value.minus != ANY and (value.point or "point" in layout.columns or layout.point):
            yield value
            if value.minus:
                value = replace(value, point=value.minus, minus=value.point)
            if value.minus_market:
                value = replace(value, market=value.minus_market, minus_market=value.market)
            yield value
            return
        known = (v for v in layout.values if v.identity in CONVICTABLE and not v.is_spread)
        legs = list(dict.fromkeys(series_of(v, layout, self._points) for v in known))
        for first, second in permutations(legs[:_MOST_LEGS], 2):
            if second.point or not first.point:
                other = second.market if second.market != first.market else ""
                minuend = replace(value, point=first.point, market=first.market)
                yield replace(minuend, minus=second.point, minus_market=other)
