"""A table: its header, the text around it, and its rows on demand."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from hubspec.files.sources import File

ROW, FILE = "@row", "@file"
_SAMPLE = 5000


class Line(NamedTuple):
    """The filled cells of a row that belongs to no table: a title, a note, a label and a value."""

    row: int
    cells: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` has a column for each name in `header`, and ROW: the row's number in the file."""

    file: File
    header: tuple[str, ...]
    rows: Callable[[], pl.LazyFrame]
    title: str = ""
    tab: str = ""  # its sheet, or its place in a JSON or XML document
    first_line: bytes = b""  # the file's first line, where that is known to be the header
    part: int = 1  # which table of its sheet it is
    lines: tuple[Line, ...] = ()  # what stands above, below and beside it
    captions: dict[str, str] = field(default_factory=dict)  # a column's other header rows
    inherited: str = ""  # the title of its sheet's first table, if it has another of its own
    is_continued: bool = False  # it has no header, and borrows that of the table before it
    head: Callable[[], pl.DataFrame] | None = None  # its first rows, where those are quicker

    @property
    def label(self) -> str:
        """Which of its file's tables it is. Empty for the only one."""
        return ", ".join(filter(None, [self.tab, f"table {self.part}" if self.part > 1 else ""]))

    @property
    def name(self) -> str:
        return place_name(self.file, self.label)

    @cached_property
    def remarks(self) -> str:
        """The title, and any other text around the table."""
        around = (" ".join(line.cells) for line in self.lines)
        return "\n".join(dict.fromkeys([*self.title.split("\n"), *around]))

    @cached_property
    def sample(self) -> pl.DataFrame:
        """The first rows: enough to recognise one of ERCOT's files, never to judge a column."""
        return self.head() if self.head else self.rows().head(_SAMPLE).collect()

    @cached_property
    def frame(self) -> pl.DataFrame:
        """All the rows."""
        try:
            return self.rows().collect()
        except pl.exceptions.PolarsError as error:
            raise self.file.fault("the file is damaged", "download or export it again") from error

    @cached_property
    def columns(self) -> dict[str, pl.Series]:
        """Each column's cells, by its name."""
        return {cells.name: cells for cells in self.frame.iter_columns()}

    def distinct(self, name: str) -> pl.Series:
        """A column's distinct cells, in order. No other column need be read for them."""
        return self.rows().select(pl.col(name).unique(maintain_order=True)).collect().to_series()

    def heading(self, name: str) -> str:
        """A column's name, with whatever other header rows say of it."""
        return f"{name} {self.captions[name]}" if name in self.captions else name


def place_name(file: File, label: str) -> str:
    """A file's name, with that of a sheet or a table in it."""
    return f"{file.name} [{label}]" if label else file.name


def column_names(cells: Sequence[str]) -> tuple[str, ...]:
    """Names that are tidy, distinct, and not taken for a pattern by Polars."""
    seen: Counter[str] = Counter()
    names: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        name = written = " ".join(cell.split()).lstrip("^@*") or f"(column {number})"
        while name in names:
            seen[written] += 1
            name = f"{written} ({seen[written] + 1})"
        names[name] = None
    return tuple(names)


def distinct(rows: pl.DataFrame, name: str) -> list[Any]:
    """A column's distinct values. Many hold only one, which is quicker to see than to hash."""
    cells = pl.col(name)
    first, is_only = rows.select(
        cells.first(), cells.eq_missing(cells.first()).all().alias("@")
    ).row(0)
    if is_only:
        return [first] if rows.height else []
    return rows[name].unique(maintain_order=True).to_list()


def surely_unique(rows: pl.DataFrame, names: Sequence[str]) -> bool:
    """Whether no two rows agree in these columns. It compares hashes, so a rare no is wrong."""
    return rows.select(names).hash_rows().n_unique() == rows.height
