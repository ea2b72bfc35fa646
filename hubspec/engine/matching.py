"""Matches, sorts and groups rows by their keys.

Each row's keys become one whole number, which is then a place in an array. That is several times
faster than a join on columns of text.
"""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubspec.clock.periods import SETTLEMENT_INTERVAL

_Numbers = NDArray[np.int64]
_LARGEST = 2**62
_MOST_CELLS_A_ROW = 8


def coded(frame: pl.DataFrame) -> pl.DataFrame:
    """The frame with its text as Categorical, which the other functions here need."""
    return frame.cast({pl.String: pl.Categorical})


def places_in(keys: pl.DataFrame, wanted: pl.DataFrame) -> pl.Series:
    """For each wanted row, the place of the equal row in `keys`, or null if there is none."""
    wanted = wanted.select(keys.columns)
    if keys.equals(wanted):
        return pl.int_range(keys.height, eager=True)
    # The names' own codes will do, since their order does not matter here.
    numbers, size = _numbered(pl.concat([keys, wanted]).select(pl.all().to_physical()))
    places = pl.Series(_last_places(numbers[: keys.height], size)[numbers[keys.height :]])
    return pl.select(pl.when(places >= 0).then(places)).to_series()


def distinct(frame: pl.DataFrame) -> tuple[pl.DataFrame, pl.Series]:
    """The distinct rows, sorted by the columns in turn, and each row's place among them."""
    numbers, size = _numbered(frame)
    places = _last_places(numbers, size)
    used = np.flatnonzero(places >= 0)
    rows = frame[places[used]]
    places[used] = np.arange(len(used))
    return rows, pl.Series(places[numbers], dtype=pl.UInt32)


def united(*frames: pl.DataFrame) -> pl.DataFrame:
    """The rows of all the frames, each once, sorted by the first one's columns in turn."""
    return distinct(pl.concat(frames, how="diagonal"))[0]


def _last_places(numbers: _Numbers, size: int) -> _Numbers:
    places = np.full(size, -1)
    places[numbers] = np.arange(len(numbers))
    return places


def _numbered(frame: pl.DataFrame) -> tuple[_Numbers, int]:
    """A number for each row, which sorts as the row does, and a bound not far above their count."""
    numbers, size = np.zeros(frame.height, np.int64), 1
    for column in frame if frame.height else ():
        digits, base = _digits(column)
        if size * base > _LARGEST:
            numbers, size = _ranked(numbers)
        if base > 1:
            numbers *= base
            numbers += digits
            size *= base
    return (numbers, size) if size <= _MOST_CELLS_A_ROW * frame.height else _ranked(numbers)


def _digits(column: pl.Series) -> tuple[_Numbers, int]:
    """A column as small numbers that sort as it does, and a bound on them."""
    if column.dtype == pl.Categorical:
        codes = column.to_physical().to_numpy().astype(np.int64)
        examples = _last_places(codes, codes.max() + 1)
        used = np.flatnonzero(examples >= 0)
        examples[used[column.gather(examples[used]).arg_sort()]] = np.arange(len(used))
        return examples[codes], len(used)
    digits = column.to_numpy()
    digits = digits - digits.min()
    if column.dtype == pl.Int64:  # instants, most of which begin a Settlement Interval
        steps = digits // SETTLEMENT_INTERVAL
        digits = steps if steps.sum() * SETTLEMENT_INTERVAL == digits.sum() else digits
    return digits, int(digits.max()) + 1


def _ranked(numbers: _Numbers) -> tuple[_Numbers, int]:
    """The numbers with the gaps between them closed, and how many differ."""
    order = np.argsort(numbers, kind="stable")  # this kind is quickest on rows already in order
    in_order, ranks = numbers[order], np.empty_like(numbers)
    ranks[order] = np.cumsum(np.diff(in_order, prepend=in_order[:1]) != 0)
    return ranks, int(ranks.max(initial=0)) + 1
