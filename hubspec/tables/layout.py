"""A layout: what each column of a kind of file means. docs/layouts.md is its manual."""

import re
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import lru_cache

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.tables.word_lists import entry

Names = tuple[str, ...]
FORMAT = 1
OTHERS = "*"
TIME_ROLES = ("timestamp", "day", "hour", "interval", "minute", "year", "month", "number")
LABEL_ROLES = ("point", "type", "market", "block", "repeated", "offset", "issued", "contingency")
MAPPING_ROLES = ("bus", "hub_bus", "hub", "kv", "station", "power_flow_bus", "zone", "own_zone")
LENGTHS = {"5 minutes": 300, "15 minutes": SETTLEMENT_INTERVAL, "30 minutes": 1800, "hour": HOUR}
PERIODS = {"day": Grain.DAY, "month": Grain.MONTH, "year": Grain.YEAR}
RUN = "run"
EVERY_RUN = -1  # in place of a run's time, in a table that has no times
PER_MWH = {"$/MWh": 1, "$/kWh": 1000, "cents/kWh": 10}


class Market(StrEnum):
    REAL_TIME = "rt"
    DAY_AHEAD = "da"

    @property
    def title_name(self) -> str:
        return "Real-Time" if self is Market.REAL_TIME else "Day-Ahead"

    @property
    def grain(self) -> Grain:
        return Grain.INTERVAL if self is Market.REAL_TIME else Grain.HOUR

    def symbol(self, kind: str = "") -> str:
        """The Protocols' name for a price of this market and zone type."""
        symbols: dict[str, str] = entry("price_symbols")
        return symbols.get(f"{self} {kind}", symbols[self])


class Identity(StrEnum):
    """How sure it is which of ERCOT's series some numbers are."""

    STATED = ""  # by the file or the user, or shown by the evidence
    LIKELY = "likely"  # a guess, which convicts only where the evidence bears it out
    NODE = "node"  # a name that only ERCOT's postings can show to be a point's
    OPEN = "open"  # the evidence is yet to show it, or could not
    REPEAT = "repeat"  # a second column of one series, which can match and is never convicted
    TRADED = "traded"  # a trade, a forward curve or a forecast
    FOREIGN = "foreign"  # another market's
    WORD = "word"  # no price, unless ERCOT posts a point of this name
    OTHER = "other"  # no price


CONVICTABLE = (Identity.STATED.value, Identity.LIKELY.value, Identity.NODE.value)


@dataclass(frozen=True)
class Value:
    """A column of numbers, and whatever is the same for all of them.

    `where` keeps only some rows: it alternates a column's name and the text in it. With `minus`
    or `minus_market`, the numbers are a spread: this price less that one.
    """

    column: Names
    point: str = ""
    market: str = ""
    block: str = ""
    type: str = ""
    hour: str = ""
    unit: str = ""
    supplies: Names = ()
    original: Names = ()
    true_for: str = ""
    where: Names = ()
    minus: str = ""
    minus_market: str = ""
    identity: str = ""

    def bound_to(self, header: Names) -> "Value":
        """The value with its columns named as this header spells them."""
        if self.column == (OTHERS,):
            return self
        return replace(self, column=find(self.column, header), original=find(self.original, header))

    @property
    def title(self) -> str:
        """What to call it in a message: its column, and any keys that pick its rows."""
        keys = ", ".join(self.where[1::2])
        return f"{self.column[0]} [{keys}]" if keys else self.column[0]

    @property
    def is_spread(self) -> bool:
        return bool(self.minus or self.minus_market)

    @property
    def may_be_price(self) -> bool:
        return self.identity not in (Identity.WORD, Identity.OTHER)


@dataclass(frozen=True)
class RedundantColumn:
    """A second column of times, which must agree with the first."""

    column: Names
    timezone: str = ""
    label: str = ""


@dataclass(frozen=True)
class Layout:
    """What a file's columns mean. An empty setting is one that the file leaves open."""

    name: str
    holds: str = "prices"
    official: bool = False
    title: str = ""
    market: str = ""
    timezone: str = ""
    label: str = ""
    length: str = ""
    dates: str = ""
    decimal: str = ""
    long_day: str = ""
    first_day: str = ""
    point: str = ""
    bare_names: str = ""
    block: str = ""
    columns: dict[str, Names] = field(default_factory=dict, hash=False)
    optional: Names = ()
    without: Names = ()
    ignore: Names = ()
    echoes: tuple[RedundantColumn, ...] = ()
    values: tuple[Value, ...] = ()
    in_order: bool = False  # rows that share a time are its hours or intervals, in order

    def bound_to(self, header: Names, title: str | None = None) -> "Layout | None":
        """The layout with each column named as this header spells it; None if it does not fit."""
        if self.lacks(header) or find(self.without, header):
            return None
        if title is not None and not re.search(self.title, title, re.IGNORECASE):
            return None
        columns = {role: find(names, header) for role, names in self.columns.items()}
        echoes = (replace(echo, column=find(echo.column, header)) for echo in self.echoes)
        values = (each.bound_to(header) for each in self.values)
        return replace(
            self,
            columns={role: names for role, names in columns.items() if names},
            echoes=tuple(echo for echo in echoes if echo.column),
            values=tuple(each for each in values if each.column),
            ignore=tuple(name for each in self.ignore for name in find((each,), header)),
            optional=(),
        )

    def lacks(self, header: Names) -> list[str]:
        """The columns that it needs and the header has not."""
        needed = [names for role, names in self.columns.items() if role not in self.optional]
        named = [each.column for each in self.values if each.column != (OTHERS,)]
        needed += [each.original for each in self.values if each.original]
        needed += [(name,) for each in self.values for name in each.where[::2]]
        # A file of inputs may hold any of its values; a file of prices must hold them all.
        needed += [tuple(n for names in named for n in names)] if self.holds == "inputs" else named
        return [names[0] for names in needed if not find(names, header)]

    def column(self, role: str) -> str:
        return self.columns.get(role, ("",))[0]

    def unclaimed(self, header: Names) -> list[str]:
        """The columns that it does not name."""
        lists = [*self.columns.values(), self.ignore, *(echo.column for echo in self.echoes)]
        lists += [each.column + each.original + each.where[::2] for each in self.values]
        claimed = {name for names in lists for name in names}
        return [name for name in header if name not in claimed]


@lru_cache(maxsize=4096)
def squashed(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def find(names: Names, header: Names) -> Names:
    """The header's spelling of the first name that it has, whatever its case and spacing."""
    spellings = _spellings(header) if names else {}
    found = (spellings.get(name) or spellings.get(squashed(name)) for name in names)
    return next(((name,) for name in found if name), ())


@lru_cache(maxsize=256)
def _spellings(header: Names) -> dict[str, str]:
    return {squashed(name): name for name in reversed(header)} | {name: name for name in header}
