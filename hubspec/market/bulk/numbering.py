"""Numbers the distinct labels of some rows, such as their times."""

from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.market.bulk.spill import Array
from hubspec.market.narrowing import with_own_text

_TOP = 64  # rows that show whether the labels come in runs
_LONGEST_CYCLE = 40_000


class Numbered(NamedTuple):
    """The distinct `labels`, the row on which each first appears, and each row's number."""

    labels: pl.DataFrame
    firsts: Array
    numbers: Array


def numbered(labels: pl.DataFrame) -> Numbered:
    """Labels mostly come in runs or in a cycle, and then only a few rows need hashing."""
    if labels.height > _TOP and labels.head(_TOP).n_unique() < _TOP // 8:
        changes = (cells.slice(1).ne_missing(cells.head(-1)) for cells in labels.rechunk())
        heads = np.append(0, reduce(or_, changes).arg_true().to_numpy() + 1)
        distinct, firsts, numbers = _by_hashing(labels[heads])
        lengths = np.diff(heads, append=labels.height)
        return Numbered(distinct, heads[firsts], np.repeat(numbers, lengths))
    if cycle := _cycle(labels):
        distinct, firsts, numbers = _by_hashing(labels.head(cycle))
        return Numbered(distinct, firsts, np.resize(numbers, labels.height))
    return _by_hashing(labels)


def _cycle(labels: pl.DataFrame) -> int:
    """The number of rows after which all the labels repeat in the same order, or 0."""
    is_first = pl.all_horizontal(pl.all().eq_missing(pl.all().first()))
    for length in labels.head(_LONGEST_CYCLE).select(pl.arg_where(is_first)).to_series()[1:2]:
        if labels.slice(length).equals(labels.head(-length)):
            return int(length)
    return 0


def _by_hashing(labels: pl.DataFrame) -> Numbered:
    first_alike = pl.col("@at").first().over(labels.columns)
    rows = labels.with_row_index("@at").select(first_alike).to_series().to_numpy()
    firsts = np.flatnonzero(rows == np.arange(len(rows), dtype=rows.dtype))
    numbers = np.empty(len(rows), np.min_scalar_type(len(firsts)))
    numbers[firsts] = np.arange(len(firsts))
    return Numbered(with_own_text(labels[firsts]), firsts, numbers.take(rows))
