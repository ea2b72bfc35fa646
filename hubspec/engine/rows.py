"""The rows that a formula is evaluated on: distinct combinations of members and periods."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import Grain
from hubspec.engine.matching import distinct

TIME, PARENT = "time", "parent"


@dataclass(frozen=True, eq=False)
class Rows:
    """A column for each index in scope, and `time`: the start of a period of the grain. Names
    are Categorical.

    `known` keeps whatever has been worked out on these rows.
    """

    frame: pl.DataFrame
    grain: Grain
    known: dict[object, Any] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return [name for name in self.frame.columns if name != TIME]

    def time(self, grain: Grain) -> pl.Expr:
        """The start of each row's period of a grain."""
        return pl.col(TIME) if grain == self.grain else period_start(pl.col(TIME), grain)

    def narrowed(self, columns: Iterable[str], grain: Grain) -> tuple["Rows", pl.Series | None]:
        """The distinct rows of some columns and a coarser grain, and each row's place in them.

        The places are None where nothing is left out.
        """
        kept, grain = frozenset(columns), min(grain, self.grain)
        if grain == self.grain and len(kept) == len(self.columns):
            return self, None
        if (kept, grain) not in self.known:
            time = self.time(grain) if grain else pl.col(TIME).first()
            names = [name for name in self.columns if name in kept]
            frame, places = distinct(self.frame.with_columns(time).select(TIME, *names))
            self.known[kept, grain] = Rows(frame, grain), places
        found: tuple[Rows, pl.Series] = self.known[kept, grain]
        return found

    def where(self, condition: pl.Series) -> tuple["Rows", pl.Series | None]:
        """The rows where a condition holds, and their places: None if it holds for all."""
        if condition.all(ignore_nulls=False):
            return self, None
        places = condition.arg_true()
        return Rows(self.frame[places], self.grain), places

    def with_members(self, pairs: pl.DataFrame, grain: Grain) -> tuple["Rows", pl.Series]:
        """Rows made from these with one more index, and each one's `parent` among these."""
        inner = Rows(pairs.drop(PARENT), grain)
        if grain == self.grain:
            inner.known[frozenset(self.columns), grain] = self, pairs[PARENT]
        return inner, pairs[PARENT]

    def numbered(self) -> pl.DataFrame:
        return self.frame.with_row_index(PARENT)

    def new_column(self, domain: str) -> str:
        names = (f"{domain} {n}" for n in range(self.frame.width))
        return next(name for name in names if name not in self.frame.columns)


def as_expr(values: pl.Series) -> pl.Expr:
    """Values as an expression. A single one stands for every row."""
    return pl.lit(values[0], values.dtype) if values.len() == 1 else pl.lit(values)


def joined_on(left: pl.DataFrame, right: pl.DataFrame, on: list[str]) -> pl.DataFrame:
    """An inner join, in the left's order. With nothing to join on, every pair."""
    if on:
        return left.join(right, on, maintain_order="left_right")
    return left.join(right, how="cross", maintain_order="left_right")
