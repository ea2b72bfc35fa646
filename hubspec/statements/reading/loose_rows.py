"""The rows of a statement's files that are not its lines: titles, labels and summaries."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubspec.files.contents import contents_of
from hubspec.files.grid import Grid
from hubspec.files.sources import File
from hubspec.files.table import ROW, Table, place_name

MOST_ROWS = 200  # a longer table is no summary


@dataclass(frozen=True)
class LooseRow:
    """`cells` keep their columns, so that a value can be found under its heading."""

    file: File
    tab: str
    row: int
    cells: tuple[str, ...]

    @property
    def sheet(self) -> str:
        return place_name(self.file, self.tab)

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


def loose_rows(
    file: File, tables: Sequence[Table], taken: Mapping[Table, Collection[int]]
) -> Iterator[LooseRow]:
    """The rows in and around a file's `tables`, but for those that are `taken` as lines.

    They come from the grid itself, since a list of labels and values has no header to go by.
    """
    for content in contents_of(file):
        own = [table for table in tables if table.file is file and table.tab == content.tab]
        used = [table for table in own if table in taken]
        others = [row for table in own if table not in used for row in _of_table(table)]
        if not isinstance(content, Grid):
            yield from others
        elif own:
            numbers = {number for table in used for number in taken[table]}
            rows = _rows(file, content.tab, content.cells.filter(~pl.col(ROW).is_in(numbers)))
            yield from (row for row in rows if not any(_is_header(row, table) for table in used))
            notes = dict.fromkeys(line for table in used for line in table.lines)
            beside = [*(LooseRow(file, content.tab, *line) for line in notes), *others]
            yield from (row for row in beside if row.row in numbers)


def _rows(file: File, tab: str, frame: pl.DataFrame) -> Iterator[LooseRow]:
    texts = frame.select(pl.exclude(ROW).cast(pl.String).fill_null("").str.strip_chars(), ROW)
    return (LooseRow(file, tab, row[-1], row[:-1]) for row in texts.iter_rows() if any(row[:-1]))


def _of_table(table: Table) -> list[LooseRow]:
    rows = list(_rows(table.file, table.tab, table.frame))
    names = tuple("" if name.startswith("(column ") else name for name in table.header)
    if len(rows) == 1:  # such as the fields of a JSON document
        return [replace(rows[0], cells=pair) for pair in zip(names, rows[0].cells, strict=True)]
    return [replace(rows[0], row=rows[0].row - 1, cells=names), *rows] if rows else []


def _is_header(row: LooseRow, table: Table) -> bool:
    return 2 * len(set(row.cells) & set(table.header)) > len(table.header)
