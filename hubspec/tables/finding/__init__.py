"""Every table in a file, each with its header and the text around it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from hubspec.files.contents import contents_of
from hubspec.files.grid import Grid
from hubspec.files.sources import File
from hubspec.files.table import ROW, Line, Table, column_names
from hubspec.tables.amounts import TOO_LONG
from hubspec.tables.finding.blocks import Block, Cutter
from hubspec.tables.finding.shapes import EMPTY, FILLER, shapes_of
from hubspec.tables.finding.touching import split_touching
from hubspec.tables.finding.transposing import with_times_down
from hubspec.tables.plain_files import plain_table

_ROWS_COMPARED = 50


def tables_in(file: File, is_regular: Callable[[Table], object] | None = None) -> Iterator[Table]:
    """The file's tables, each with a time on every row if it has times at all.

    `is_regular` may vouch, from a text file's first lines, that the file is that one table. It is
    then not read until its rows are asked for.
    """
    if is_regular and (plain := plain_table(file)) and is_regular(plain):
        yield plain
        return
    headed: list[Table] = []
    for content in contents_of(file):
        for table in [content] if isinstance(content, Table) else _tables_of(content, headed):
            yield from with_times_down(table)


def _tables_of(grid: Grid, headed: list[Table]) -> Iterator[Table]:
    """A grid's tables. `headed` gathers those with a header, which a later one may borrow."""
    cutter = Cutter(grid)
    blocks = sorted(
        (part for each in cutter.blocks for part in split_touching(each, cutter)), key=_top
    )
    titles = {cutter.number(row) for block in blocks for row in block.title}
    notes = [line for line in cutter.lines if line.row not in titles]
    first_title = ""
    for part, block in enumerate(blocks, 1):
        if part == 1:
            above = [line for line in cutter.lines if line.row < cutter.number(_top(block))]
            first_title = _text(above)
        else:
            above = [cutter.line(row, block.strip.columns) for row in block.title]
        header, captions = _header(block)
        cells = cutter.cells(block)
        cells = _without_overflow(cells, header, grid) if block.headers else cells
        header = header[: cells.width - 1]
        cells.columns = [*header, ROW]
        table = Table(
            grid.file,
            header,
            cells.lazy,
            title=_text(above) or first_title,
            tab=grid.tab,
            part=part,
            lines=tuple(sorted({*above, *notes})),
            captions=captions,
            inherited=first_title if part > 1 and _text(above) else "",
        )
        if block.headers:
            headed.append(table)
        yield table if block.headers else _continued(table, headed)


def _top(block: Block) -> int:
    return block.headers[0] if block.headers else int(block.rows()[0])


def _text(lines: list[Line]) -> str:
    return "\n".join(" ".join(line.cells) for line in lines if line.cells)


def _header(block: Block) -> tuple[tuple[str, ...], dict[str, str]]:
    """The names from the fullest header row, and what the other header rows add to each."""
    rows = list(map(block.strip.texts, block.headers))
    if len(rows) < 2:
        return column_names(block.names()), {}
    main = max(range(len(rows)), key=lambda at: (sum(map(bool, rows[at])), -at))
    for row in rows[:main]:  # a merged cell stands over every column up to the next
        for at in range(2, len(row)):
            row[at] = row[at] or row[at - 1]
    written = rows.pop(main)
    added = [" ".join(filter(None, cells)) for cells in zip(*rows, strict=True)]
    names = column_names([name or more for name, more in zip(written, added, strict=True)])
    columns = zip(names, written, added, strict=True)
    return names, {name: more for name, own, more in columns if own and more}


def _without_overflow(cells: pl.DataFrame, header: tuple[str, ...], grid: Grid) -> pl.DataFrame:
    """Marks the numbers of a row that is too long: an unquoted separator has shifted them."""
    named = len(header)
    while named and header[named - 1] == f"(column {named})":
        named -= 1
    if not grid.separator or named in (0, len(header)):
        return cells
    is_number = pl.all().str.contains(r"^[\s\d.)-]*\d[\s\d.)-]*$").fill_null(False)
    is_long = cells[:, named:-1].select(pl.any_horizontal(is_number)).to_series()
    if not is_long.any():
        return cells
    if 2 * is_long.sum() <= cells.height:
        # Any cell but the first may be out of place.
        others = pl.all().exclude(cells.columns[0])
        marked = pl.when(is_long).then(others.fill_null("") + TOO_LONG).otherwise(others)
        return cells[:, :named].with_columns(marked, cells[ROW])
    if not cells[:, named - 1].str.contains(".", literal=True).any():
        # Most rows are cut at a decimal comma. Any others have a column with no name.
        message = f"row {cells[ROW].filter(is_long)[0]} has more cells than the header"
        remedy = f"put quotes around any value that holds a {grid.separator!r}"
        raise grid.file.fault(message, remedy)
    return cells


def _continued(table: Table, headed: list[Table]) -> Table:
    """A table that has no header, under that of the last one whose columns look the same."""
    shapes = _usual_shapes(table)
    for other in (each for each in reversed(headed) if len(each.header) == len(table.header)):
        pairs = zip(shapes, _usual_shapes(other), strict=True)
        if all(own == theirs or EMPTY in (own, theirs) for own, theirs in pairs):
            return replace(
                table,
                header=other.header,
                rows=table.frame.rename(dict(zip(table.header, other.header, strict=True))).lazy,
                captions=other.captions,
                title=table.title or other.title,
                is_continued=True,
            )
    return table


def _usual_shapes(table: Table) -> list[int]:
    """The commonest shape among each column's first cells."""
    shapes = shapes_of(table.frame.drop(ROW).head(_ROWS_COMPARED))
    filled = (column[column > FILLER].tolist() for column in shapes.T)
    return [max(set(each), key=each.count, default=EMPTY) for each in filled]
