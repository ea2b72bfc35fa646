"""What each cell of a grid looks like, which is all that is needed to find its tables."""

import re
from typing import TypeAlias

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubspec.files.grid import UNCALCULATED
from hubspec.tables.amounts import BLANKS
from hubspec.tables.times.moments import MONTH

Shapes: TypeAlias = NDArray[np.uint8]
EMPTY, FILLER, TEXT, NUMBER, DATE = range(5)  # FILLER stands for a value: N/A, or a dash
FEWEST_ACROSS = 12  # hours or months in a header
_NUMBER = (
    r"(?i)^([-−–+($€' ]|usd)*[.,]?\d[\d.,:'’ \x{a0}\x{202f}]*(e[-+]?\d+)?[)*%$€ -]*([ap]m|usd)?$"
    r"|^(1899-12-3\d|1900-01-01)[ t]|^\d\d?:\d\d ?[-–] ?\d\d?:\d\d\*?$"
)
_DATE = (
    r"(?i)^'?((mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(\d{4}[-/]\d\d?($|[-/]\d)|\d{4}\.\d\d?\.\d\d?($|\s)|\d\d?[-/]\d{4}$"
    r"|\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})($|[^\d.,])|20\d{6}t\d|(\d{4}[-/ ]?q[1-4]|q[1-4][-/ ']*\d+)$"
    rf"|\d\d?(st|nd|rd|th)?[-/ ]?{MONTH}[-/ ,]*\d\d|\d{{4}}[-/ ]{MONTH}($|[-/ ]\d)"
    rf"|{MONTH}[-/ ']*\d\d?(st|nd|rd|th)?[-/ ,]+\d\d|{MONTH}[-/ ',]*(\d\d|\d{{4}})$)"
)


def shapes_of(cells: pl.DataFrame) -> Shapes:
    """EMPTY, FILLER, TEXT, NUMBER or DATE for each cell. Each distinct text is looked at once."""
    if not cells.width or not cells.height:
        return np.zeros((cells.height, cells.width), np.uint8)
    # Tall grids go a column at a time, to save memory; wide ones all at once, to save calls.
    batches = cells.get_columns() if cells.height > 10_000 else [pl.concat(cells.iter_columns())]
    found = np.concatenate([_shapes(each) for each in batches])
    return found.reshape(cells.width, cells.height).T


def _shapes(cells: pl.Series) -> Shapes:
    texts = cells.unique().drop_nulls().alias("text")
    text = pl.col("text").str.strip_chars()
    shape = (
        pl.when(text == "").then(EMPTY)
        .when(text.str.to_lowercase().is_in(BLANKS) | text.str.contains(r"^[-=_:]+$")).then(FILLER)
        .when(text.str.contains(_DATE) & ~text.str.contains("^(1899|1900)-")).then(DATE)
        .when(text.str.contains(_NUMBER) | (text == UNCALCULATED)).then(NUMBER)
        .otherwise(TEXT)
    )  # fmt: skip
    shapes = texts.to_frame().select(shape.cast(pl.UInt8)).to_series()
    # Most columns have one shape but for their header, so only the others are looked up.
    usual = shapes.mode()[0] if shapes.len() else EMPTY
    odd = shapes != usual
    found = np.where(cells.is_null().to_numpy(), EMPTY, usual).astype(np.uint8)
    if odd.any():
        at = cells.is_in(texts.filter(odd).implode()).arg_true()
        found[at.to_numpy()] = cells[at].replace_strict(texts.filter(odd), shapes.filter(odd))
    return found


def counts_up(numbers: list[str]) -> bool:
    """Whether numbers in a row are the hours of a day, the months of a year, or years."""
    labels = []
    for text in numbers[:23]:
        plain = re.sub(r"^(1899-12-3\d|1900-01-01)[ T]|\s*[-–].*", "", text.strip())
        if not (found := re.fullmatch(r"(\d{1,4})(?:\.0|:(\d\d)(?::00)?)?\*?", plain)):
            return False
        labels.append((int(found[1]), int(found[2] or 0)))
    are_years = len(labels) > 1 and labels[0][0] > 1990 and labels[-1][0] < 2100
    repeats = 0 if are_years else 1  # autumn's repeated hour
    is_rising = labels == sorted(labels) and len(set(labels)) >= len(labels) - repeats
    is_even = len(labels) > 22 or labels[-1][0] - labels[0][0] < len(labels)
    return is_rising and is_even and (are_years or len(labels) >= FEWEST_ACROSS)
