"""A grid: the cells of one sheet, text file or web table, before any header is looked for."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.sources import File
from hubspec.files.table import ROW

# What a formula with no stored value reads as. As a blank it would pass for a missing price.
UNCALCULATED = "(a formula with no stored value)"
MOST_EMPTY_CELLS = 20_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` has a column of text for each of the file's columns, then ROW."""

    file: File
    cells: pl.DataFrame
    tab: str = ""
    separator: str = ""  # of a text file, where an unquoted one makes a row too long


def grid_of(file: File, rows: Sequence[Sequence[str | None]], tab: str = "") -> Grid:
    """A grid from rows of any lengths."""
    width = max(map(len, rows), default=0)
    if width * len(rows) - sum(map(len, rows)) > MOST_EMPTY_CELLS:
        raise too_sparse(file)
    padded = [[*row, *[None] * (width - len(row))] for row in rows]
    cells = pl.DataFrame(padded, {str(n): pl.String for n in range(width)}, orient="row")
    return Grid(file, numbered(cells), tab)


def numbered(cells: pl.DataFrame, first: int = 1) -> pl.DataFrame:
    rows = pl.int_range(first, first + cells.height, dtype=pl.UInt32, eager=True)
    return cells.hstack([rows.alias(ROW)])


def too_sparse(file: File) -> HubspecError:
    return file.fault(
        f"its table would have over {MOST_EMPTY_CELLS:,} empty cells",
        "delete the stray cells that lie far to the right of the rest",
    )
