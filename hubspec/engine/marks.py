"""Marks that travel with a value: what it lacks, what it assumes, and what it depends on."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import reduce
from operator import or_

import polars as pl

from hubspec.engine.rows import as_expr
from hubspec.rulebook.model import Assumed, Index, Variable

_FITS_A_COLUMN = 2**63


class Kind(StrEnum):
    ABSENT = "absent"
    UNDEFINED = "undefined"
    ASSUMED = "assumed"
    READING = "reading"
    NEAR_TIE = "near tie"


@dataclass(frozen=True)
class Mark:
    kind: Kind
    subject: str
    text: str = field(default="", compare=False)


class Legend:
    """Gives each mark a bit, so that a whole column's marks combine with one `or`.

    In a column, a set of marks whose bits pass 63 is a negative number, which the legend looks up.
    """

    def __init__(self) -> None:
        self._bits: dict[Mark, int] = {}
        self._large: list[int] = []
        self._numbers: dict[int, int] = {}
        self.near_tie = self.bit(Mark(Kind.NEAR_TIE, ""))

    def bit(self, mark: Mark) -> int:
        return self._bits.setdefault(mark, 1 << len(self._bits))

    def packed(self, bits: int) -> int:
        """The number that stands for these bits in a column."""
        if bits < _FITS_A_COLUMN:
            return bits
        if bits not in self._numbers:
            self._large.append(bits)
            self._numbers[bits] = -len(self._large)
        return self._numbers[bits]

    def unpacked(self, number: int) -> int:
        return number if number >= 0 else self._large[-number - 1]

    def union(self, numbers: pl.Series) -> int:
        """Every mark that any row of a column has."""
        return reduce(or_, map(self.unpacked, numbers.drop_nulls().unique()), 0)

    def joined(self, a: pl.Series, b: pl.Series) -> pl.Series:
        """Row by row, the marks of both columns. A single value stands for every row."""
        if not self._large:
            return a | b
        pairs = pl.select(a=as_expr(a), b=as_expr(b))
        distinct = pairs.unique()
        both = [self.packed(self.unpacked(x) | self.unpacked(y)) for x, y in distinct.rows()]
        distinct = distinct.with_columns(both=pl.Series(both, dtype=pl.Int64))
        return pairs.join(distinct, ["a", "b"], "left", maintain_order="left")["both"]

    def gathered(self, numbers: pl.Expr) -> pl.Expr:
        """An aggregation: the marks of a whole group."""
        if not self._large:
            return numbers.bitwise_or()
        return (
            numbers.unique()
            .implode()
            .map_elements(lambda group: self.packed(self.union(group)), return_dtype=pl.Int64)
        )

    def has(self, kind: Kind, subject: str | None = None) -> pl.Expr:
        """Whether a row's `marks` hold one of this kind."""
        mask, numbers = self.mask(kind, subject), pl.col("marks")
        large = [number for bits, number in self._numbers.items() if bits & mask]
        small = (numbers >= 0) & (numbers & (mask % _FITS_A_COLUMN) != 0)
        return small | numbers.is_in(large) if large else small

    def marks(self, bits: int, kind: Kind | None = None) -> list[Mark]:
        found = (mark for mark, bit in self._bits.items() if self.unpacked(bits) & bit)
        return sorted((m for m in found if kind in (None, m.kind)), key=lambda m: m.subject)

    def mask(self, kind: Kind, subject: str | None = None) -> int:
        chosen = (m for m in self._bits if m.kind is kind and subject in (None, m.subject))
        return sum(self._bits[mark] for mark in chosen)

    def absent(self, variable: Variable) -> int:
        if variable.default is None:
            return self.bit(Mark(Kind.ABSENT, variable.name, variable.text))
        is_flag = str(variable.unit) == "flag"
        value = str(bool(variable.default)).lower() if is_flag else f"{float(variable.default):g}"
        text = f"{variable.name} is taken as {value}. {variable.default_reason}"
        return self.bit(Mark(Kind.ASSUMED, variable.name, text))

    def no_members(self, index: Index) -> int:
        domain, owner = index.relation
        subject = f"{domain} of {owner}" if owner else domain
        text = f"Which {domain} members there are" + (f" for each {owner}." if owner else ".")
        return self.bit(Mark(Kind.ABSENT, subject, text))

    def market_total(self, index: Index, inside: str) -> int:
        text = f"A total over every {index.domain} of the market, which one user's rows are not."
        return self.bit(Mark(Kind.ABSENT, inside, text))

    def undefined(self, why: str, inside: str) -> int:
        return self.bit(Mark(Kind.UNDEFINED, f"{why} in {inside}"))

    def assumed(self, node: Assumed) -> int:
        return self.bit(Mark(Kind.ASSUMED, node.subject, node.reason))

    def reading(self, variable: Variable) -> int:
        return self.bit(Mark(Kind.READING, variable.reading)) if variable.reading else 0


DIVISION, NO_CASE, NOTHING = "division by zero", "no case applies", "nothing to choose from"
