"""What one name says of the numbers under or beside it: their role and, for a price, its series."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import lru_cache

from hubspec.tables import words as say
from hubspec.tables.layout import CONVICTABLE, Identity, Market, Value
from hubspec.tables.services import service_in
from hubspec.tables.vocabulary import Points, is_code, own_words, point_in
from hubspec.tables.words import pattern, says, without, words

ANY = "?"  # in place of a spread's second point, where the name does not give it
WEATHER, CALENDAR = "a measure of the weather", "part of the calendar"
_ADDED_NUMBER = re.compile(r" \(\d+\)(?= |$)|\(column \d+\)")
_BETWEEN_LEGS = re.compile(r"(?i)\s*[-–−/]\s*|[ _](?:minus|less|vs\.?|versus|to)[ _]|[ _]")


class Role(StrEnum):
    TIME = "time"
    KEY = "key"
    PRICE = "price"
    SPREAD = "spread"
    QUANTITY = "quantity"
    AMOUNT = "amount"
    OTHER = "other"
    UNKNOWN = "unknown"


MAYBE_PRICES = (Role.PRICE, Role.SPREAD, Role.UNKNOWN)
NOT_PRICES = (Role.QUANTITY, Role.AMOUNT, Role.OTHER)


@dataclass(frozen=True)
class Meaning:
    """What a name says: a role, and a price's `series` or else `why` the numbers are no prices."""

    role: Role
    series: Value
    why: str = ""
    says_price: bool = False  # the name has a word for a price, a market or a block
    is_general: bool = False  # it has no words of its own, as `RT Price` or `Hub` has none

    def but(self, identity: Identity) -> "Meaning":
        return replace(self, series=replace(self.series, identity=identity))


def no_price(role: Role, why: str) -> Meaning:
    return Meaning(role, Value((), identity=Identity.OTHER), why)


@lru_cache(maxsize=2**14)
def meaning_of(name: str, points: Points) -> Meaning:
    """What a header, or a cell that labels a row, says by itself."""
    name = _ADDED_NUMBER.sub("", name).strip()
    series = Value(
        column=(name,),
        market=say.market_in(name),
        block=say.block_in(name),
        type=say.zone_type_in(name),
        unit=say.unit_in(name),
    )
    says_price = says(name, "price") or bool(series.market or series.block)
    price = Meaning(Role.PRICE, series, says_price=says_price)
    if service := service_in(name):
        # With no word for a price, the same name may well head the service's MW.
        identity = Identity.STATED if says(name, "price") else Identity.LIKELY
        return Meaning(Role.PRICE, replace(series, point=service, identity=identity), "", True)
    # A node's name may hold any word, as WIND_ALL does.
    code = name.partition(" ")[0]
    if pattern("node").fullmatch(words(code).rpartition(" ")[2]) and (node := _node(name, points)):
        return node
    if not _legs(name, points) and (other := _not_a_price(name, series)):
        return other
    if says(name, "other_markets"):
        return price.but(Identity.FOREIGN)
    if says(name, "traded"):
        return price.but(Identity.TRADED)
    return _spread(name, series, points) or _at_a_point(name, price, points)


def series_of_row(text: str, points: Points, are_prices: bool) -> Value:
    """What a cell in the column of points says. A name like a node's is a point before a word.

    `are_prices` means that the numbers beside it are called prices, so that it names no quantity.
    """
    name = text.strip()
    is_node = is_code(name) and points.named(name).point == name
    if is_node and own_words(name) and not says(name, "other_markets"):
        return Value((), name)
    found = meaning_of(name, points)
    if found.role in NOT_PRICES:
        is_a_word = " " in name or not name.isupper()
        is_a_word &= not are_prices or says(name, "never_a_price")
        return Value((), name, identity=Identity.OTHER if is_a_word else Identity.NODE)
    series = found.series
    if series.identity not in (*CONVICTABLE, Identity.OPEN):
        return Value((), name, series.market, identity=series.identity)
    if series.identity == Identity.OPEN or not series.point:
        return Value((), name, series.market if " " in name else "", identity=Identity.NODE)
    known = points.known(name)  # among points, `North` needs no word for a price beside it
    return replace(series, identity=Identity.STATED) if known and known.bare else series


def _not_a_price(name: str, series: Value) -> Meaning | None:
    said = without(words(say.without_hours(name)), "future", "harmless")
    if pattern("always_an_amount").search(said):
        role, why = Role.AMOUNT, "an amount of money"
    elif (why := say.group_in(said, "never_a_price")) or pattern("price").search(said):
        role = Role.OTHER
    else:
        role, why = _without_a_word_for_a_price(without(said, "blocks"), name, series)
    identity = Identity.WORD if is_code(name) else Identity.OTHER
    return Meaning(role, Value((name,), name, identity=identity), why) if why else None


def _without_a_word_for_a_price(said: str, name: str, series: Value) -> tuple[Role, str]:
    if pattern("weather").search(said):
        return Role.OTHER, WEATHER
    if pattern("quantity").search(said):
        return Role.QUANTITY, "a quantity"
    if pattern("amount").search(said):
        return Role.AMOUNT, "an amount of money"
    if why := "a share" if "%" in name else say.group_in(said, "other"):
        return Role.OTHER, why
    # `Day Average` and `Hour 1 RT` may be prices for all their words of the calendar.
    may_be_price = series.market or pattern("maybe_price", "kinds_of_point").search(said)
    is_calendar = pattern("calendar").search(said) and not may_be_price
    return Role.OTHER, CALENDAR if is_calendar else ""


def _at_a_point(name: str, price: Meaning, points: Points) -> Meaning:
    series = price.series
    if says(name, "future") or (says(name, "maybe_highest") and not points.known(name)):
        series = replace(series, identity=Identity.LIKELY)
    if known := points.known(name):
        is_like_a_node = points.named(name) != known  # as NORTH_DA is
        is_bare = known.bare and not price.says_price
        is_unsure = is_like_a_node or is_bare or says(name, "maybe_highest")
        point = without(words(name), "real_time", "day_ahead") if is_like_a_node else name
        identity = Identity.LIKELY if is_unsure else series.identity
        return replace(price, series=replace(series, point=point, identity=identity))
    if not without(own_words(name), "kinds_of_point", "maybe_price"):
        return replace(price, series=series, is_general=True)
    if (" " in name or not says(name, "price")) and (node := _node(name, points)):
        return node
    unknown = replace(series, point=point_in(name, points), identity=Identity.OPEN)
    return replace(price, role=Role.UNKNOWN, series=unknown)


def _node(name: str, points: Points) -> Meaning | None:
    """The meaning of a name that is written as a node's, with at most its market and block."""
    code, _, more = name.partition(" ")
    if not is_code(code) or not points.is_node(code) or own_words(more):
        return None
    market, block = say.market_in(more), say.block_in(more)
    series = Value((name,), code, market, block, unit=say.unit_in(more), identity=Identity.NODE)
    return Meaning(Role.PRICE, series, says_price=says(more, "price"))


def _spread(name: str, series: Value, points: Points) -> Meaning | None:
    """The meaning of `West-North Basis`, `HB_WEST minus HB_NORTH`, `North DART` or `RT-DA`."""
    is_called_so = says(name, "spread")
    in_both = says(name, "real_time") and says(name, "day_ahead")
    order = Identity.STATED if says(name, "states_its_order") else Identity.LIKELY
    if legs := _legs(name, points):
        (point, market), (minus, other) = legs
        series = replace(series, point=point, minus=minus, market=series.market or market)
        series = replace(series, minus_market=other if in_both else "", identity=order)
    elif in_both or says(name, "between_markets"):
        first, second = _markets_in_order(name)
        rest = without(words(name), "spread")
        known = points.known(rest)
        series = replace(series, point=rest if known else "", market=first, minus_market=second)
        series = replace(series, identity=order if known or not own_words(rest) else Identity.OPEN)
    elif is_called_so:
        series = replace(series, minus=ANY, identity=Identity.OPEN)
    else:
        return None
    return Meaning(Role.SPREAD, series, says_price=True)


def _legs(name: str, points: Points) -> list[tuple[str, str]]:
    """The point and the market on each side of a name that joins two points."""
    is_called_so = says(name, "spread")
    name = re.sub(r"\([^)]*/[^)]*\)|\$ ?/ ?\w+", "", name).strip()  # a unit has a slash too
    for cut in _BETWEEN_LEGS.finditer(name):
        is_a_sign = bool(cut[0].strip(" _"))
        if is_called_so or (is_a_sign and cut[0].strip() in "-–−"):
            sides = name[: cut.start()], name[cut.end() :]
            legs = [(_leg(side, points, is_a_sign), say.market_in(side)) for side in sides]
            if all(point for point, _ in legs):
                return legs
    return []


def _leg(side: str, points: Points, may_be_node: bool) -> str:
    if known := points.known(without(words(side), "spread")):
        return known.point
    code = next(filter(is_code, side.split()), "")
    return code if may_be_node and not without(own_words(side.replace(code, "")), "spread") else ""


def _markets_in_order(name: str) -> tuple[str, str]:
    said = words(name)
    real_time, day_ahead = pattern("real_time").search(said), pattern("day_ahead").search(said)
    if real_time and day_ahead and real_time.start() < day_ahead.start():
        return Market.REAL_TIME.value, Market.DAY_AHEAD.value
    return Market.DAY_AHEAD.value, Market.REAL_TIME.value
