"""What the check of a contract's statement finds."""

from dataclasses import dataclass
from datetime import date

from hubspec.comparison.money import Money
from hubspec.statements.contracts.terms import Terms


@dataclass(frozen=True, kw_only=True)
class ContractMoney(Money):
    """`buyer_pays` is 1 if the statement's positive amounts are due from the buyer, or else -1.

    Besides the columns of LINES, `lines` has `volume`, `metered`, `quantity`, `price` (as shown),
    `ercot_price`, `floating_price`, `mean_price` (not weighted), `own_term` (the fixed price or
    adder that it uses), `evidence_file` and `evidence_row`.
    """

    terms: Terms
    buyer_pays: int
    first: date
    last: date
    reference: str = ""  # the statement's own number, with its label
    volumes_from: str = ""  # the meter's files, or a flat MW
    reports: tuple[str, ...] = ()  # the names of ERCOT's reports that gave the prices
