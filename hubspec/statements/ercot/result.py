"""What the check of ERCOT's statements finds."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from hubspec.comparison.money import Money

# Each cause as ERCOT will read it.
CAUSES = {
    "amount": "The amount does not follow from the positions and ERCOT's prices",
    "sign": "The amount has the wrong sign",
    "duplicate": "A line is billed twice",
    "no-position": "An amount is billed where no position was held",
    "missing": "A position was held, and has no amount",
    "summary": "A total is not the sum of its lines",
}


@dataclass(frozen=True)
class Dispute:
    """What Section 9.14.3 asks of one dispute: one charge type, on days of one calendar month.

    `amount` is what was billed less what should have been. `periods` are spans of instants.
    """

    entity: str
    days: tuple[date, ...]
    charge_type: str
    title: str
    sections: tuple[str, ...]
    periods: tuple[tuple[int, int], ...]
    amount: Decimal
    reasons: tuple[str, ...]
    statements: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class ErcotMoney(Money):
    """Besides LINES, `lines` has `charge`, `party` and `key`: a point or a path."""

    disputes: tuple[Dispute, ...]
