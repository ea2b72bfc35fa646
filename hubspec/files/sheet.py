"""One table in a file: its header, the title above it, and its rows on demand."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from hubspec.files.sources import File

ROW, FILE = "@row", "@file"
TOP = 200
_NUMBER = re.compile(r"[-−–+($€ ']*\d[\d.,:/\- T+]*[)Z\-*]?\s*([AP]M|C[SD]T|UTC)?", re.IGNORECASE)
_UNITS = re.compile(r"[\[(]?\s*(\$|USD)?\s*(/|per)?\s*(MWh?)?\s*[\])]?|-+", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows` has a column for each name in `header`, and ROW: the row's number in the file."""

    file: File
    header: tuple[str, ...]
    rows: Callable[[], pl.LazyFrame]
    title: str = ""
    tab: str = ""
    first_line: bytes = b""  # where that is known to be its header

    @property
    def name(self) -> str:
        return f"{self.file.name} [{self.tab}]" if self.tab else self.file.name

    @cached_property
    def remarks(self) -> str:
        """The title, and any lines of prose under the table."""
        last = self.rows().tail(12).drop(ROW).collect().rows()
        filled = ([cell for cell in row if cell not in (None, "")] for row in last)
        prose = (c[0] for c in filled if len(c) == 1 and re.search(r"[A-Za-z]{3} \D", str(c[0])))
        return "\n".join([self.title, *prose])

    @cached_property
    def sample(self) -> pl.DataFrame:
        return self.rows().head(5000).collect()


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


def distinct(rows: pl.DataFrame, name: str) -> list[Any]:
    """Many columns hold one value throughout, which is quicker to see than to hash."""
    cells = pl.col(name)
    first, is_only = rows.select(
        cells.first(), cells.eq_missing(cells.first()).all().alias("@")
    ).row(0)
    if is_only:
        return [first] if rows.height else []
    return rows[name].unique(maintain_order=True).to_list()


def surely_unique(rows: pl.DataFrame, names: Sequence[str]) -> bool:
    """Once in a long while it says no of rows that are, as it compares only their hashes."""
    return rows.select(names).hash_rows().n_unique() == rows.height


def _plain(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind == pl.Duration:
        minutes = column.dt.total_minutes()
        return pl.format("{}:{}", minutes // 60, (minutes % 60).cast(pl.String).str.zfill(2))
    return column.cast(pl.String) if kind in (pl.Categorical, pl.Enum, pl.Null, pl.Time) else column


def column_names(cells: Sequence[str]) -> tuple[str, ...]:
    """Names that are tidy, distinct, and not taken for a pattern by Polars."""
    seen: Counter[str] = Counter()
    names = []
    for number, cell in enumerate(cells, 1):
        name = " ".join(cell.split()).lstrip("^@*") or f"(column {number})"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return tuple(names)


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
