"""One table in a file: its header, the title above it, and its rows on demand."""

import re
from collections.abc import Sequence

import polars as pl

from hubspec.files.sources import File
from hubspec.files.table import FILE, ROW, column_names, distinct, surely_unique
from hubspec.files.table import Table as Sheet

__all__ = ["FILE", "ROW", "Sheet", "column_names", "distinct", "surely_unique"]
TOP = 200
_NUMBER = re.compile(r"[-−–+($€ ']*\d[\d.,:/\- T+]*[)Z\-*]?\s*([AP]M|C[SD]T|UTC)?", re.IGNORECASE)
_UNITS = re.compile(r"[\[(]?\s*(\$|USD)?\s*(/|per)?\s*(MWh?)?\s*[\])]?|-+", re.IGNORECASE)


def from_frame(file: File, frame: pl.LazyFrame) -> Sheet:
    """A table that has its header already, and ROW."""
    schema = frame.collect_schema()
    names = [name for name, kind in schema.items() if not kind.is_nested() and name != ROW]
    header = column_names(names)
    columns = [
        _plain(pl.col(old), schema[old]).alias(new) for old, new in zip(names, header, strict=True)
    ]
    numbered = frame.select(*columns, ROW)
    return Sheet(file, header, lambda: numbered)


def _plain(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind == pl.Duration:
        minutes = column.dt.total_minutes()
        return pl.format("{}:{}", minutes // 60, (minutes % 60).cast(pl.String).str.zfill(2))
    return column.cast(pl.String) if kind in (pl.Categorical, pl.Enum, pl.Null, pl.Time) else column


def find_header(top: Sequence[Sequence[str]]) -> tuple[int, int] | None:
    """The header's row and the first row of data: the widest row of words that data follows."""
    filled = [(n, cells) for n, row in enumerate(top) if (cells := [c for c in row if c.strip()])]
    filled = [(n, cells) for n, cells in filled if not all(_UNITS.fullmatch(c) for c in cells)]
    found, is_data = [], [_is_data(cells) for _, cells in filled]
    for position, (number, cells) in enumerate(filled):
        below = is_data[position + 1 : position + 3]
        if not is_data[position]:
            start = filled[position + 1][0] if below else number + 1
            found.append((len(cells), below[:1] == [True], sum(below), -number, start))
    if not found:
        return None
    *_, negated, start = max(found)
    return -negated, start


def _is_data(cells: Sequence[str]) -> bool:
    if len(cells) < 23:
        return any(_NUMBER.fullmatch(cell.strip()) for cell in cells)
    numbers = [cell.strip() for cell in cells if _NUMBER.fullmatch(cell.strip())]
    # A header may number its hours: 1, 2, ... or 01:00, 02:00, ...
    hours = [re.fullmatch(r"(\d{1,4})(?::(\d\d))?(?::00)?\*?", each) for each in numbers]
    if len(hours) >= 23 and all(hours) and not _NUMBER.fullmatch(cells[0].strip()):
        counted = [(int(each[1]), int(each[2] or 0)) for each in hours if each]
        return counted[:23] != sorted(counted[:23]) or len(set(counted)) < 23
    return bool(numbers)


def title_of(rows: Sequence[Sequence[str]]) -> str:
    lines = (" ".join(cell.strip() for cell in row if cell.strip()) for row in rows)
    return "\n".join(line for line in lines if line)
