"""Every table in a file, each with its header and the text around it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from hubspec.files.contents import contents_of
from hubspec.files.grid import Grid
from hubspec.files.sources import File
from hubspec.files.table import ROW, Table, column_names
from hubspec.tables import moments
from hubspec.tables.amounts import TOO_LONG
from hubspec.tables.finding.blocks import Block, Cutter, at_second_dates, cells_of
from hubspec.tables.finding.shapes import FILLER, shapes_of
from hubspec.tables.finding.turning import upright
from hubspec.tables.plain_files import plain_table
from hubspec.tables.words import is_bookkeeping, label_in


def tables_in(file: File, is_regular: Callable[[Table], object] | None = None) -> Iterator[Table]:
    """`is_regular` may vouch, from a text file's first lines, that the file is that one table.

    Such a file is then not read until its rows are asked for.
    """
    if is_regular and (plain := plain_table(file)) and is_regular(plain):
        yield plain
        return
    earlier: list[Table] = []
    for content in contents_of(file):
        for table in [content] if isinstance(content, Table) else _cut(content, earlier):
            yield from upright(table)


def _cut(grid: Grid, earlier: list[Table]) -> Iterator[Table]:
    """`earlier` gathers the tables with a header, since a later one may go on without."""
    cutter = Cutter(grid)
    blocks = [part for block in cutter.blocks for part in _by_their_dates(block, cutter, grid)]
    blocks.sort(key=lambda block: min([*block.headers, *(span.start for span in block.spans)]))
    first_title = ""
    for part, block in enumerate(blocks, 1):
        cells = cells_of(block, cutter, grid)
        top = grid.cells[ROW][block.headers[0]] if block.headers else cells[ROW].min()
        own = [cutter.line(row, block.columns) for row in block.title]
        above = [line for line in cutter.lines if part == 1 and top and line.row < top]
        title = "\n".join(" ".join(line.cells) for line in above or own)
        first_title = title if part == 1 else first_title
        # Another table's title says nothing of this one.
        theirs = {grid.cells[ROW][r] for b in blocks if b.title != block.title for r in b.title}
        lines = tuple(line for line in cutter.lines if line in above or line.row not in theirs)
        header, captions = _header(block, cutter)
        cells = _without_overflow(cells, header, grid) if block.headers else cells
        header = header[: cells.width - 1]
        cells.columns = [*header, ROW]
        table = Table(
            grid.file, header, cells.lazy, title or first_title, grid.tab, b"", part, lines,
            captions, first_title * bool(title and part > 1),
        )  # fmt: skip
        if block.headers:
            earlier.append(table)
        yield table if block.headers else _continued(table, earlier)


def _header(block: Block, cutter: Cutter) -> tuple[tuple[str, ...], dict[str, str]]:
    """The names from the fullest header row, and what the other header rows add to each."""
    rows = [cutter.texts(row, block.columns) for row in block.headers]
    if not rows:
        return column_names([""] * len(block.columns)), {}
    main = max(range(len(rows)), key=lambda at: (sum(map(bool, rows[at])), -at))
    for row in rows[:main]:  # a merged cell stands over every column up to the next
        for at in range(2, len(row)):
            row[at] = row[at] or row[at - 1]
    others = [row for at, row in enumerate(rows) if at != main]
    said = [" ".join(filter(None, cells)) for cells in zip(*others, strict=True)]
    said = said or [""] * len(block.columns)
    names = column_names([name or more for name, more in zip(rows[main], said, strict=True)])
    pairs = zip(names, rows[main], said, strict=True)
    return names, {name: more for name, written, more in pairs if written and more}


def _by_their_dates(block: Block, cutter: Cutter, grid: Grid) -> list[Block]:
    """Cuts tables that touch: where a second column of dates is not the first over again."""
    names = cutter.texts(block.headers[-1], block.columns) if block.headers else []
    names = names or [""] * len(block.columns)
    edges = [0]
    for left, right in at_second_dates(block, names, cutter):
        cells = cells_of(
            replace(block, columns=[block.columns[n] for n in (left, right)]), cutter, grid
        )
        is_again = bool(names[right]) and names[right] in names[:right]
        belongs = is_bookkeeping(names[right]) or is_bookkeeping(names[left])
        belongs |= label_in(names[right]) == "ending" != label_in(names[left])
        if is_again or not (belongs or _agree(cells.to_series(0), cells.to_series(1))):
            while names[right - 1] and names[right - 1] in names[edges[-1] : left]:
                right -= 1
            edges.append(right)
    ends = [*edges[1:], len(names)]
    return [replace(block, columns=block.columns[a:b]) for a, b in zip(edges, ends, strict=True)]


def _agree(left: pl.Series, right: pl.Series) -> bool:
    """Whether two columns give the same moment, day or month on nearly every row."""
    a, b = (moments.moments(each, moments.date_orders(each)[0]) for each in (left, right))
    spans = {*a["span"].drop_nulls().unique(), *b["span"].drop_nulls().unique()}
    apart = (a["clock"] - b["clock"]).abs()
    reach = moments.DAY * (32 if "month" in spans else 1.5)
    is_coarse = min(a["clock"].n_unique(), b["clock"].n_unique()) <= a.height / 4
    is_steady = is_coarse or apart.n_unique() <= 4
    return is_steady and (apart <= reach).sum() >= 0.9 * a.height


def _without_overflow(cells: pl.DataFrame, header: tuple[str, ...], grid: Grid) -> pl.DataFrame:
    """An unquoted separator shifts the rest of its row, so none of that row's numbers is read."""
    named = len(header)
    while named and header[named - 1] == f"(column {named})":
        named -= 1
    if not grid.separator or named in (0, len(header)):
        return cells
    beyond = cells.to_series(named)
    is_long = beyond.str.contains(r"^[\s\d.)-]*\d[\s\d.)-]*$").fill_null(False)
    if 2 * is_long.sum() > cells.height or not is_long.any():
        if is_long.any() and not cells.to_series(named - 1).str.contains(".", literal=True).any():
            message = f"row {cells[ROW].filter(is_long)[0]} has more cells than the header"
            remedy = f"put quotes around any value that holds a {grid.separator!r}"
            raise grid.file.fault(message, remedy)
        return cells
    marked = (
        pl.when(is_long & text.str.contains(r"^[-$( ]*\d+(\.\d+)?$"))
        .then(text + TOO_LONG)
        .otherwise(text)
        for text in map(pl.col, cells.columns[:named])
    )  # fmt: skip
    return cells.select(*marked, ROW)


def _continued(table: Table, earlier: list[Table]) -> Table:
    """A table with no header takes that of the last one whose columns look the same."""
    shape = _shape(table)
    for other in reversed(earlier):
        if len(other.header) == len(table.header) and all(
            a == b or not a or not b for a, b in zip(shape, _shape(other), strict=True)
        ):
            rows = table.frame.rename(dict(zip(table.header, other.header, strict=True)))
            return replace(
                table, header=other.header, rows=rows.lazy, captions=other.captions,
                title=table.title or other.title, is_continued=True,
            )  # fmt: skip
    return table


def _shape(table: Table) -> list[int]:
    """The usual shape of each column's first cells, or 0 if they are empty."""
    shapes = shapes_of(table.frame.drop(ROW).head(50))
    filled = (column[column > FILLER].tolist() for column in shapes.T)
    return [max(set(each), key=each.count, default=0) for each in filled]
