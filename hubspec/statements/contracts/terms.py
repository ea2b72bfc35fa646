"""A contract's terms."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from hubspec.clock.periods import Grain
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements.contracts.kinds import kinds
from hubspec.tables.layout import Market
from hubspec.tables.word_lists import entry, vocabulary

FORMAT = 1
BUYER, SELLER = "buyer", "seller"
HOURLY = "hour"
ALL_HOURS: str = entry("every_hour")


@dataclass(frozen=True)
class Terms:
    """A contract's terms. `numbers` set its rule's constants: fixed, floor, cap, adder, share.

    `node` is the node of a node-to-hub basis. `places` is what each line is rounded to. `zone_type`
    says which of a zone's two Real-Time prices applies. `average` is empty if the file is silent.
    Terms that a statement only implies are not `confirmed`.
    """

    kind: str
    point: str
    market: Market
    numbers: Mapping[str, Decimal] = field(default_factory=dict)
    name: str = ""
    we: str = ""
    buyer: str = ""
    seller: str = ""
    zone_type: str = TIME_WEIGHTED
    node: str = ""
    block: str = ""
    mw: Decimal | None = None
    first: date | None = None
    last: date | None = None
    average: str = ""
    rounded_price: bool = False
    places: int | None = None
    confirmed: bool = True

    @property
    def points(self) -> list[str]:
        return [point for point in (self.point, self.node) if point]

    @property
    def grain(self) -> Grain:
        """How long the contract's price holds."""
        return Grain.HOUR if self.average == HOURLY else self.market.grain

    def rules(self) -> Rulebook:
        """The kind's rules, with their constants set to these terms."""
        switches = {
            "node": bool(self.node),
            "hourly_average": self.average == HOURLY,
            "rounded_price": self.rounded_price,
        }
        chosen = [name for name, is_on in switches.items() if is_on]
        return kinds()[self.kind].rules_with(self.numbers, chosen)

    def setting(self, **numbers: Decimal | None) -> "Terms":
        """The same terms with some numbers changed. None takes a term away."""
        merged = {**self.numbers, **numbers}
        return replace(self, numbers={k: v for k, v in merged.items() if v is not None})

    def to_dict(self) -> dict[str, str | float | bool]:
        """The terms as their file names them."""
        suffix = vocabulary("points")["spelling"]["energy_weighted"]
        written: dict[str, str | Decimal | int | date | None] = {
            "format": FORMAT,
            "name": self.name,
            "kind": self.kind,
            "we": self.we,
            "buyer": self.buyer,
            "seller": self.seller,
            "point": self.point + (suffix if self.zone_type == ENERGY_WEIGHTED else ""),
            "market": self.market.value,
            **self.numbers,
            **({"basis": self.node} if self.node else {}),
            "block": self.block,
            "mw": self.mw,
            "from": self.first and str(self.first),
            "to": self.last and str(self.last),
            "average": self.average,
            "round": self.places,
            "round_price": 2 if self.rounded_price else None,
            "confirmed": None if self.confirmed else False,
        }
        return {
            key: float(value) if isinstance(value, Decimal) else value
            for key, value in written.items()
            if isinstance(value, str | Decimal | int) and value != ""
        }
