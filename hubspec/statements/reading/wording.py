"""What a statement's headings and labels say: the role of a number, its unit, and who pays it.

The words are in layouts/vocabulary/statements.yaml.
"""

import re
from functools import cache

from hubspec.statements.reading.statement import Role
from hubspec.tables.layout import PER_MWH
from hubspec.tables.units import PER_ENERGY, units_in
from hubspec.tables.word_lists import vocabulary
from hubspec.tables.words import market_in, unit_in, words

_FOR_NEGATIVES = re.compile(r"(?i)\(((due |paid )?(from|to|by)( \w+)?|buyer|seller)\)")


@cache
def _any_of(*kinds: str) -> str:
    entries = (entry for kind in kinds for entry in vocabulary("statements")[kind])
    return rf"(?<!\S)(?:{'|'.join(entries)})(?!\S)"


def says(text: str, *kinds: str) -> bool:
    """Whether a text has a word from any of these lists."""
    return re.search(_any_of(*kinds), words(text)) is not None


def role_in(heading: str) -> Role:
    """The role that a heading or a label gives its numbers."""
    if says(heading, "never_checked"):
        return Role.OTHER
    if PER_ENERGY.search(heading) or (says(heading, "price") and not says(heading, "not_a_price")):
        return price_role(heading)
    if units_in(heading) and not says(heading, "not_energy"):
        return Role.VOLUME
    if says(heading, "money"):
        return money_role(heading)
    if says(heading, "bookkeeping") or re.search("[%#]", heading):
        return Role.OTHER
    if says(heading, "volume"):
        return Role.VOLUME
    if says(heading, "maybe_price") or market_in(heading):
        return price_role(heading)
    return money_role(heading) if says(heading, "maybe_money") else Role.UNKNOWN


def price_role(label: str) -> Role:
    """The role of a number that is known to be a price."""
    if says(label, "other_charge") or (says(label, "limit") and not says(label, "after")):
        return Role.OTHER
    if says(label, "floating", "made_up_of"):
        return Role.PRICE
    if says(label, "adder"):
        return Role.ADDER
    return Role.FIXED if says(label, "fixed") else Role.PRICE


def money_role(label: str) -> Role:
    """The role of a number that is known to be in dollars."""
    if says(label, "other_charge"):
        return Role.CHARGE
    said = re.sub(_any_of("buyer", "seller"), "", words(label))
    is_fixed, is_floating = says(said, "fixed", "adder"), says(said, "floating")
    if is_fixed == is_floating or "net" in said.split() or re.search(r"\bv?ppa\b", said):
        return Role.AMOUNT
    return Role.FIXED_AMOUNT if is_fixed else Role.FLOATING_AMOUNT


def price_factor(heading: str) -> int:
    """What turns a heading's prices into $/MWh."""
    return PER_MWH.get(unit_in(heading), 1)


def direction_in(text: str) -> int:
    """1 if the text says that a positive amount is due from the buyer, -1 if from the seller."""
    # In `Due to (from) Buyer`, the bracket is for negative amounts.
    said = words(_FOR_NEGATIVES.sub(" ", re.sub(r"\(\s*\+", "(positive ", text)))
    if positive := re.search(r"\bpositive\b(.*?)(\bnegative\b|$)", said):
        said = positive[1]
    parties = {_any_of("buyer"): 1, _any_of("seller"): -1}
    found = [
        (match.start(), sign * pays)
        for party, sign in parties.items()
        for pays, phrase in (
            (1, rf"\b(from|by|payer|payor) (the )?{party}|{party} (pays|owes|to)\b"),
            (-1, rf"\b(to|due|payee) (the )?{party}|{party} receives\b"),
        )
        if (match := re.search(phrase, said))
    ]
    return min(found)[1] if found else 0


def volume_basis(heading: str) -> str:
    """Whether a heading's volumes are the contract's "share", the "whole", or not said."""
    if says(heading, "share_of_volume"):
        return "share"
    return "whole" if says(heading, "whole_volume") else ""
