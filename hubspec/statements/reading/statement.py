"""A statement as it was read: its lines, the figures on them, and its totals."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import polars as pl

from hubspec.files.sources import File
from hubspec.validation.result import Column


class Role(StrEnum):
    """What a column of numbers, or a labelled number of a summary, holds."""

    VOLUME = "quantity"
    AMOUNT = "amount"
    PRICE = "price"
    FIXED = "fixed"
    ADDER = "adder"
    FIXED_AMOUNT = "fixed-amount"
    FLOATING_AMOUNT = "floating-amount"
    CHARGE = "charge"  # money that the contract's formula does not give, such as a tax
    OTHER = "other"
    UNKNOWN = "unknown"


PRICES = (Role.PRICE, Role.FIXED, Role.ADDER)
LEGS = (Role.FIXED_AMOUNT, Role.FLOATING_AMOUNT)

LINES = {
    "line": pl.UInt32,
    "item": pl.String,  # the meter or site, where the statement has several
    "block": pl.String,
    "point": pl.String,
    "start": pl.Int64,
    "end": pl.Int64,
    "impossible": pl.Boolean,  # the clock has no such time
    "volume": pl.Float64,  # MWh, or MW if the statement `is_in_mw`
    "billed": pl.Float64,
    "file": pl.String,
    "row": pl.UInt32,
}
FIGURES = {
    "line": pl.UInt32,
    "column": pl.String,
    "role": pl.String,
    "value": pl.Float64,  # in $/MWh or in dollars
    "step": pl.Float64,  # what its column is rounded to
}
# How surely a total is what is billed: the highest for its lines is.
UNLABELLED, SUBTOTAL, LAST_ROW, LABELLED, TOTAL, DUE = range(6)


@dataclass(frozen=True, eq=False)
class Total:
    """A figure that stands for several lines: a summary's, a subtotal, or a row of totals.

    It may be for any one of `scopes`, each a list of lines, the likeliest first. `direction` is as
    in Statement.
    """

    label: str
    role: Role
    value: float
    step: float
    place: str
    scopes: tuple[pl.Series, ...]
    rank: int = SUBTOTAL
    direction: int = 0


@dataclass(frozen=True, eq=False)
class Statement:
    """`lines` has the columns of LINES, and `figures` a row for each other number on a line.

    `direction` is 1 if it says that amounts are due from the buyer, -1 if from the seller, and 0 if
    it does not say. `volume_is` says whether volumes are "whole" or the contract's "share", where
    their heading tells. `unread` are sentences on what could not be read or has no place.
    """

    files: tuple[File, ...]
    lines: pl.DataFrame
    figures: pl.DataFrame
    totals: tuple[Total, ...] = ()
    columns: tuple[Column, ...] = ()
    period: tuple[date, date] | None = None
    reference: str = ""  # its own number, with its label
    point: str = ""
    market: str = ""
    says_it_is_one: bool = False  # and not a study of prices, with a column of revenue
    direction: int = 0
    has_amounts: bool = True
    has_lost_rows: bool = False  # rows with figures that are in neither `lines` nor `totals`
    volume_is: str = ""
    volume_step: float = 0.0
    is_in_mw: bool = False
    other_charges: tuple[tuple[str, float], ...] = ()
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()

    def figure(self, role: Role) -> pl.DataFrame:
        """The figures of the first column that has a role."""
        rows = self.figures.filter(role=role.value)
        return rows.filter(pl.col("column") == pl.col("column").first())
