"""A strip: some columns of a grid, with what each cell looks like. It tells data from headers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubspec.tables.finding.shapes import (
    DATE,
    EMPTY,
    FEWEST_ACROSS,
    FILLER,
    NUMBER,
    Shapes,
    counts_up,
)
from hubspec.tables.words import is_time_name

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]
_UNITS = re.compile(r"(?i)[\[(]?\s*(\$|USD|¢|cents)?\s*(/|per)?\s*([MK]Wh?|°?[CF]|%)?\s*[\])]?")


@dataclass(frozen=True, eq=False)
class Strip:
    """Some `columns` of a grid's `cells`, by position. `shapes` has only those columns."""

    cells: pl.DataFrame
    columns: list[int]
    shapes: Shapes

    def narrowed(self, positions: Sequence[int]) -> "Strip":
        """Some of its columns, by their positions in the strip."""
        if len(positions) == len(self.columns):
            return self
        return Strip(self.cells, [self.columns[at] for at in positions], self.shapes[:, positions])

    def texts(self, row: int) -> list[str]:
        cells = self.cells.row(row)
        return [(cells[column] or "").strip() for column in self.columns]

    def filled(self, row: int) -> Mask:
        return np.asarray(self.shapes[row] > FILLER)

    def are_same(self, rows: Sequence[int], others: Sequence[int]) -> bool:
        return bool(rows) and list(map(self.texts, rows)) == list(map(self.texts, others))

    @cached_property
    def is_used(self) -> Mask:
        """Whether each row has any cell that is not empty."""
        return np.asarray(self.shapes.any(axis=1))

    @cached_property
    def has_dates(self) -> bool:
        return bool((self.shapes == DATE).any())

    @cached_property
    def is_data(self) -> Mask:
        """Whether each row holds a number or a date, and is no header that is made of those."""
        dates, numbers = ((self.shapes == shape).sum(axis=1) for shape in (DATE, NUMBER))
        is_data: Mask = dates + numbers > 0
        data = np.flatnonzero(is_data)
        dating = (self.shapes == DATE).sum(axis=0) > data.size / 2  # columns that date the rows
        undated = data[~(self.shapes[:, dating][data] == DATE).any(axis=1)]
        is_labelled = (dates[undated] == 0) & (self.shapes[undated, 0] != NUMBER)
        # A header of a few years has no data right above it. One of hours or months may have.
        is_labelled &= (numbers[undated] >= FEWEST_ACROSS) | ~is_data[undated - 1]
        doubtful = undated[(numbers[undated] == 0) | is_labelled]
        for row in map(int, sorted({*doubtful, *data[:1]})):
            below = self.shapes[data[min(int(np.searchsorted(data, row)) + 1, data.size - 1)]]
            if not numbers[row]:
                is_data[row] = not self._is_heading_of_dates(row, below, dating)
            elif not dates[row] and self.shapes[row, 0] != NUMBER:
                is_data[row] = not self._is_header_of_numbers(row, below, dating)
        return is_data

    def _is_heading_of_dates(self, row: int, below: Shapes, dating: Mask) -> bool:
        """Whether a row's dates head columns of numbers, or one date heads the rows under it."""
        is_date = self.shapes[row] == DATE
        if (self.shapes[row] > EMPTY).sum() == 1:
            return not dating[is_date].any()
        if is_date.sum() == 1:  # `Invoice Date` and its date may stand above one number
            under = self.shapes[row + 1 : row + 4, is_date]
            return under.size > 1 and bool((under == NUMBER).all())
        return bool((below[is_date] == NUMBER).any())

    def _is_header_of_numbers(self, row: int, below: Shapes, dating: Mask) -> bool:
        """Whether a row's numbers are hours, months or years, or pandas' `,0` above a series."""
        here = self.shapes[row]
        numbers = list(compress(self.texts(row), here == NUMBER))
        opens_a_series = row == 0 and dating.any() and (below == DATE).any()
        is_whole = (here[1:] > FILLER).all() and here[0] != FILLER
        is_from_pandas = opens_a_series and is_whole and "." not in "".join(numbers)
        return counts_up(numbers) or bool(is_from_pandas)

    def header_in(
        self, gap: list[int], before: list[int], after: list[int], current: list[int]
    ) -> list[int]:
        """The header among some rows of words: the widest, with captions and units that adjoin it.

        `before` and `after` are the nearest rows of data, and `current` is the header so far.
        """
        if not after:  # a header with nothing under it, as at the end of a page
            return [row for row in gap if self.are_same([row], current[-1:])][:1]
        values = np.asarray((self.shapes[after] >= NUMBER).any(axis=0))
        headers = [row for row in gap if self._may_head(row, values, before, after, current)]
        named = [row for row in headers if not all(map(_UNITS.fullmatch, self.texts(row)[1:]))]
        if not (candidates := named or [row for row in headers if row == gap[-1]]):
            return []
        first = last = main = max(candidates, key=lambda row: (self.filled(row).sum(), row))
        while first - 1 in gap and self._spans_columns(first - 1):
            first -= 1
        while last + 1 in gap and self._adds_to(last + 1, main, values):
            last += 1
        return list(range(first, last + 1))

    def _may_head(
        self, row: int, values: Mask, before: list[int], after: list[int], current: list[int]
    ) -> bool:
        filled, width = self.filled(row), (self.shapes[after[0]] > EMPTY).sum()
        over_values = int((filled & values).sum())
        is_a_title = filled.sum() == 1 and (width > 2 or (filled[0] and width > 1))
        if is_a_title or not over_values:
            return False
        if not current or self.are_same([row], current[-1:]):
            return True
        # A row of the table in which no number can be read still has its neighbours' names.
        texts = self.texts(row)
        pairs = (zip(texts, self.texts(other), strict=True) for other in (*before, *after))
        is_a_row = any(own and own == theirs for each in pairs for own, theirs in each)
        return 2 * over_values >= values.sum() and not is_a_row

    def _spans_columns(self, row: int) -> bool:
        """Whether a row above a header names groups of its columns, and is no line of a title."""
        texts = self.texts(row)
        is_a_label = texts[0].endswith(":") or (self.filled(row).sum() == 2 and all(texts[:2]))
        return bool(self.filled(row)[1:].sum() > 1 and not is_a_label)

    def _adds_to(self, row: int, header: int, values: Mask) -> bool:
        """Whether a row under a header belongs to it, and is no first row lacking its numbers."""
        filled = self.filled(row)
        if filled.sum() == 1 and filled[0]:
            return not self.filled(header)[0] or is_time_name(self.texts(row)[0])
        return bool((filled & values).any())
