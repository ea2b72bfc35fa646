"""What the check of a contract's statement finds."""

from dataclasses import dataclass
from datetime import date

from hubspec.comparison.money import Money
from hubspec.statements.contracts.terms import Terms

# Each cause as the counterparty will read it.
CAUSES = {
    "price": "The price is not ERCOT's",
    "volume": "The volume is not the meter's",
    "fixed": "The fixed price is not the contract's",
    "adder": "The adder is not the contract's",
    "floor": "The price floor was not applied as agreed",
    "cap": "The price cap was not applied",
    "share": "The contract's share was not applied",
    "basis": "The basis was not applied",
    "block": "Hours outside the contract's block were billed",
    "period": "Days outside the contract's dates were billed",
    "mean-price": "Prices were averaged in a way that the contract does not provide",
    "sign": "The amount is charged to the wrong party",
    "rounding": "Amounts were rounded to the dollar",
    "duplicate": "A line is billed twice",
    "missing": "Energy that was due has no line",
    "arithmetic": "The amount does not follow from the volume and the price",
    "summary": "The total is not the sum of the lines",
}


@dataclass(frozen=True, kw_only=True)
class ContractMoney(Money):
    """`buyer_pays` is 1 if the statement's positive amounts are due from the buyer, or else -1.

    Besides the columns of LINES, `lines` has `volume`, `metered`, `quantity`, `price` (as shown),
    `ercot_price`, `floating_price`, `evidence_file` and `evidence_row`.
    """

    terms: Terms
    buyer_pays: int
    first: date
    last: date
    volumes_from: str = ""  # the meter's files, or a flat MW
    reports: tuple[str, ...] = ()  # the names of ERCOT's reports that gave the prices
