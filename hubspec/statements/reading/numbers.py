"""A table's columns of numbers, with one decimal mark for all, and how finely each is written."""

from collections.abc import Iterable

import polars as pl

from hubspec.errors import HubspecError
from hubspec.tables.amounts import amounts, decimal_mark, is_blank

_MOST_PLACES = 6


def mark_of(columns: Iterable[pl.Series], place: str) -> str:
    """The decimal mark. 1,234 is over a thousand unless another cell shows that it is not."""
    texts = [_bare(cells).alias("") for cells in columns if cells.dtype == pl.String]
    cells = pl.concat(texts) if texts else pl.Series([], dtype=pl.String)
    telling = cells.filter(~cells.str.contains(r"^\D*[1-9]\d{0,2}(,\d{3})+\D*$"))
    return decimal_mark(telling, place)


def numbers(cells: pl.Series, mark: str) -> pl.Series:
    """Each cell's number, or null. A credit may be marked CR, and a zero as accountants do: $ -."""
    if cells.dtype == pl.Float32:
        return cells.cast(pl.String).cast(pl.Float64)
    if cells.dtype != pl.String:
        return amounts(cells)
    if mark == "." and (plain := cells.cast(pl.Float64, strict=False)).count() == cells.count():
        return amounts(plain)
    text = _bare(cells).str.replace(r"(?i)^(.*\d)\s*cr$", "-$1").str.replace(r"^\$\s*-$", "0")
    return amounts(text, decimal=mark)


def holds_numbers(cells: pl.Series) -> bool:
    """Whether at least half of the filled cells are numbers."""
    if cells.dtype != pl.String:
        return cells.dtype.is_numeric() and cells.count() > 0
    filled = cells.filter(~is_blank(cells))
    return filled.len() > 0 and any(2 * numbers(filled, m).count() >= filled.len() for m in ".,")


def number(text: str, mark: str = "") -> float | None:
    cells = pl.Series([text])
    try:
        return numbers(cells, mark or mark_of([cells], ""))[0]  # type: ignore[no-any-return]
    except HubspecError:
        return None


def step_of(values: pl.Series, coarsest: float = 1.0) -> float:
    """The unit that all the values are whole multiples of; 0 if they are not rounded."""
    known = values.drop_nulls()
    for places in range(_MOST_PLACES + 1):
        if ((known - known.round(places)).abs() < 1e-9).all():
            return min(coarsest, 10.0**-places)
    return 0.0


def _bare(cells: pl.Series) -> pl.Series:
    """The cells without a unit that follows the number."""
    return cells.str.strip_chars().str.replace(r"(?i)\s*(¢|cents?)?\s*(/|per )?\s*[kmg]wh?$", "")
