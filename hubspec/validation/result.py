"""What a validation finds."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING

import polars as pl

from hubspec.comparison.money import Money
from hubspec.files.sources import File
from hubspec.tables.layout import Layout
from hubspec.validation.bulk.cleared import NONE_CLEARED, Cleared

if TYPE_CHECKING:
    from hubspec.computation.derivation import Explanation

SHADOW_PRICE = "shadow price"


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True)
class Counts:
    """`prices` is the sum of the next four. Missing prices are not among them."""

    prices: int
    matched: int
    consistent: int
    mismatched: int
    unchecked: int
    missing: int
    duplicated: int


def verdict_of(counts: Counts, allow_gaps: bool, unread: bool) -> Verdict:
    if counts.mismatched:
        return Verdict.FAIL
    gaps = counts.missing and not allow_gaps
    complete = 0 < counts.matched == counts.prices and not (gaps or counts.duplicated or unread)
    return Verdict.PASS if complete else Verdict.INCOMPLETE


@dataclass(frozen=True)
class Cause:
    code: str
    prices: int
    message: str


@dataclass(frozen=True)
class Column:
    """The role that a column was given. `about` says why, or which series it holds."""

    file: str
    table: str
    name: str
    role: str
    about: str


@dataclass(frozen=True)
class Departure:
    """ERCOT's postings against its own rules. `known` ones are listed in the rulebook."""

    prices: int
    intervals: int
    days: tuple[date, ...]
    known: bool
    message: str


@dataclass(frozen=True, repr=False)
class Validation:
    """Times in the frames are in Central Prevailing Time.

    `prices` has every published price with its status; `findings`, the mismatched ones in full;
    `gaps`, each stretch of missing prices; `months`, each month's average beside ERCOT's.
    """

    verdict: Verdict
    counts: Counts
    causes: tuple[Cause, ...]
    days: tuple[date, ...]
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    departures: tuple[Departure, ...]
    prices: pl.DataFrame
    findings: pl.DataFrame
    gaps: pl.DataFrame
    months: pl.DataFrame
    volume: str
    layouts: tuple[Layout, ...]
    published: tuple[File, ...]
    evidence: Sequence[File]
    unused: dict[str, str]
    rules: str
    editions: dict[str, str]
    derivations: "tuple[Explanation, ...]" = ()
    subject: str = "price"  # or SHADOW_PRICE, whose `point` is a constraint
    columns: tuple[Column, ...] = ()
    money: Money | None = None  # for a statement
    cautions: tuple[str, ...] = ()  # the notes on what was unread or stops short
    cleared: Cleared = NONE_CLEARED  # matched prices that `prices` leaves out, being so many

    def dollars(self, *by: str) -> pl.DataFrame:
        """Signed dollars by any of point, month and cause. Empty unless a volume was given."""
        priced = self.findings.drop_nulls("dollars")
        priced = priced.with_columns(month=pl.col("start").dt.strftime("%Y-%m"))
        columns = list(by or ("point", "month", "cause"))
        totals = priced.group_by(columns).agg(pl.sum("dollars").round(2), prices=pl.len())
        return totals.sort(columns)

    def __repr__(self) -> str:
        return f"Validation({self.verdict}, {self.counts})"
