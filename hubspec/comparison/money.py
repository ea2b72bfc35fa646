"""What a statement bills and what it should bill, as decimals in the statement's own sign."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal

import polars as pl

CENT = Decimal("0.01")
LINES = {
    "item": pl.String,  # a charge type, a meter or a block; "" if the statement has only one
    "start": pl.Int64,
    "end": pl.Int64,
    "billed": pl.Float64,  # null for a line that the statement lacks
    "expected": pl.Float64,  # null where it could not be worked out
    "difference": pl.Float64,
    "status": pl.String,  # matched, mismatched or unchecked
    "cause": pl.String,
    "file": pl.String,
    "row": pl.UInt32,
}


def exactly(amount: float | Decimal) -> Decimal:
    """The decimal that a float stands for. Nine places are kept, which sheds the float's error."""
    return amount if isinstance(amount, Decimal) else Decimal(f"{amount:.9f}")


def cents(amount: float | Decimal) -> Decimal:
    """An amount rounded to the cent, half away from zero."""
    return exactly(amount).quantize(CENT, ROUND_HALF_UP) + 0


def total(amounts: Iterable[float]) -> Decimal:
    """The exact sum. An unknown amount must be dropped first, and named."""
    return sum(map(exactly, amounts), Decimal(0))


def agrees_with_total(stated: float | Decimal, exact_lines: Sequence[float]) -> bool:
    """Whether a total is within half a cent of the exact sum, or of the sum of rounded lines."""
    sums = (total(exact_lines), sum(map(cents, exact_lines), Decimal(0)))
    return any(abs(exactly(stated) - each) <= CENT / 2 for each in sums)


@dataclass(frozen=True)
class Part:
    """The share of the difference that one cause makes. `message` names it for a counterparty."""

    cause: str
    amount: Decimal
    lines: int
    message: str


@dataclass(frozen=True)
class Money:
    """What a statement bills, and what it should bill.

    A line that could not be checked counts in `expected` as billed, and `unchecked` says why. So
    the `parts` always add up to the difference. `problems` are faults that move no money, such as
    a wrong total of MWh. `lines` has the columns of LINES, and may have more.

    `we_pay` is 1 if the reader pays a positive amount, -1 if the reader receives it, and 0 if that
    is not known. Lines that are off by less than `threshold` are shown apart, and still count.
    """

    billed: Decimal
    expected: Decimal
    parts: tuple[Part, ...] = ()
    lines: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=LINES), repr=False)
    problems: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    we_pay: int = 0
    threshold: Decimal = Decimal(0)

    @property
    def difference(self) -> Decimal:
        return self.billed - self.expected

    @property
    def is_wrong(self) -> bool:
        """True even where the wrong lines cancel out."""
        return bool(self.parts or self.problems or self.difference)
