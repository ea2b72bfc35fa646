"""What one name says of the numbers under or beside it: their role and, for a price, its series."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

from hubspec.tables import words as say
from hubspec.tables.layout import Identity, Market, Value
from hubspec.tables.services import service_in
from hubspec.tables.vocabulary import Points, own_words, point_in
from hubspec.tables.words import pattern, says, words

ANY = "?"  # in place of a spread's second point, where the name does not give it
_CODE = re.compile(r"[A-Z0-9]+(_[A-Z0-9]+)+")
_BETWEEN = re.compile(r"(?i)\s*[-–−]\s*|[ _](?:minus|less|vs\.?|versus|to)[ _]|\s*/\s*|[ _]")
_HARMLESS = re.compile(
    r"\b(load ?zones?|day ahead|all hours|base load|\d+ ?min(ute)?s?|hour(ly)? avg)\b"
)


class Role(StrEnum):
    TIME = "time"
    KEY = "key"
    PRICE = "price"
    SPREAD = "spread"
    QUANTITY = "quantity"
    AMOUNT = "amount"
    OTHER = "other"
    UNKNOWN = "unknown"


NOT_PRICES = (Role.QUANTITY, Role.AMOUNT, Role.OTHER)


@dataclass(frozen=True)
class Meaning:
    """`series` has what the name states. `why` says what it is, if it is no price.

    `is_priced` means that it has a word for a price, and `is_general` that it has no other.
    """

    role: Role
    series: Value
    why: str = ""
    is_priced: bool = False
    is_general: bool = False


def is_code(text: str) -> bool:
    """Whether a name is written as ERCOT writes those of its nodes."""
    return bool(_CODE.fullmatch(text.strip()))


def meaning_of(text: str, points: Points) -> Meaning:
    text = re.sub(r" \(\d+\)(?= |$)|\(column \d+\)", "", text).strip()
    block = say.block_in(text)
    series = Value(
        (text,), "", say.market_in(text), block, say.zone_type_in(text), unit=say.unit_in(text)
    )
    is_priced = says(text, "price") or bool(series.market or block)
    if service := service_in(text):
        # The same name may well head the service's MW.
        identity = Identity.STATED if says(text, "price") else Identity.LIKELY
        return Meaning(Role.PRICE, replace(series, point=service, identity=identity), "", True)
    if is_code(text) and pattern("node").fullmatch(words(text).rpartition(" ")[2]):
        return Meaning(Role.PRICE, Value((text,), text, identity=Identity.NODE))
    if not_a_price := _not_a_price(text, series):
        return not_a_price
    if says(text, "other_markets"):
        return Meaning(Role.PRICE, replace(series, identity=Identity.FOREIGN), "", is_priced)
    if says(text, "traded"):
        return Meaning(Role.PRICE, replace(series, identity=Identity.TRADED), "", is_priced)
    return _spread(text, series, points) or _price(text, series, is_priced, points)


def _not_a_price(text: str, series: Value) -> Meaning | None:
    said = _HARMLESS.sub(" ", pattern("future").sub(" ", words(say.without_hours(text))))
    role, why = Role.OTHER, say.group_in(said, "never_a_price")
    if pattern("always_an_amount").search(said):
        role, why = Role.AMOUNT, "an amount of money"
    elif not why and not pattern("price").search(said):
        said = pattern("blocks").sub(" ", said)
        if pattern("quantity").search(said) and not say.group_in(said, "other").endswith("weather"):
            role, why = Role.QUANTITY, "a quantity"
        elif pattern("amount").search(said):
            role, why = Role.AMOUNT, "an amount of money"
        elif why := "a share" * ("%" in text) or say.group_in(said, "other"):
            # `Day Average` and `Hour 1 RT` may be prices for all their words of the calendar.
            is_hedged = series.market or pattern("maybe_price", "kinds_of_point").search(said)
            why *= not (is_hedged and why.endswith("calendar"))
    identity = Identity.WORD if is_code(text) else Identity.OTHER
    return Meaning(role, Value((text,), text, identity=identity), why) if why else None


def _price(text: str, series: Value, is_priced: bool, points: Points) -> Meaning:
    known = points.known(text)
    if known and points.named(text) == known:
        is_guess = (known.bare and not is_priced) or says(text, "future") or text[:4] == "SPP "
        identity = Identity.LIKELY if is_guess else Identity.STATED
        return Meaning(Role.PRICE, replace(series, point=text, identity=identity), "", is_priced)
    rest = pattern("kinds_of_point", "maybe_price").sub("", own_words(text)).strip()
    if not rest:
        return Meaning(Role.PRICE, series, "", is_priced, is_general=True)
    code, _, more = text.partition(" ")
    is_node = is_code(code) and not known and points.is_node(code) and not own_words(more)
    if is_node and (more or not says(code, "price")):
        node = replace(series, point=code, market=say.market_in(more), block=say.block_in(more))
        return Meaning(Role.PRICE, replace(node, identity=Identity.NODE), "", is_priced)
    hint = known.point if known else point_in(text, points)
    series = replace(series, point=hint, identity=Identity.OPEN)
    return Meaning(Role.UNKNOWN, series, "", is_priced)


def _spread(text: str, series: Value, points: Points) -> Meaning | None:
    """`West-North Basis`, `HB_WEST minus HB_NORTH`, `North DART` or `RT-DA`."""
    said = words(text)
    is_called_so = bool(pattern("spread").search(said))
    in_both = says(text, "real_time") and says(text, "day_ahead")
    plain = re.sub(
        r"(?i)[ _]*(spreads?|basis|diff(erence|erential)?|delta|premium|dart)[ _]*", " ", text
    )
    plain = re.sub(r"\([^)]*/[^)]*\)|\$ ?/ ?\w+", "", plain).strip()
    sure = Identity.STATED if says(text, "states_its_order") else Identity.LIKELY
    for cut in _BETWEEN.finditer(plain) if is_called_so or re.search("[-–−]", plain) else ():
        first, second = plain[: cut.start()], plain[cut.end() :]
        names = [_leg(side, points, cut[0]) for side in (first, second)]
        if all(names) and (is_called_so or cut[0].strip(" _")):
            markets = [say.market_in(side) for side in (first, second)]
            spread = replace(
                series, point=names[0], minus=names[1], identity=sure,
                market=series.market or markets[0], minus_market=markets[1] * in_both,
            )  # fmt: skip
            return Meaning(Role.SPREAD, spread, "", True)
    if in_both or "dart" in said.split():
        at = [pattern(kind).search(said) for kind in ("real_time", "day_ahead")]
        markets = [each.value for each in (Market.DAY_AHEAD, Market.REAL_TIME)]
        if at[0] and at[1] and at[0].start() < at[1].start():
            markets.reverse()
        known = points.known(plain)
        identity = sure if known or not own_words(plain) else Identity.OPEN
        spread = replace(
            series, point=known.point if known else "", market=markets[0],
            minus_market=markets[1], identity=identity,
        )  # fmt: skip
        return Meaning(Role.SPREAD, spread, "", True)
    if is_called_so:
        return Meaning(Role.SPREAD, replace(series, minus=ANY, identity=Identity.OPEN), "", True)
    return None


def _leg(text: str, points: Points, between: str) -> str:
    if known := points.known(text):
        return known.point
    return text.strip() if is_code(text) and between.strip(" _") else ""
