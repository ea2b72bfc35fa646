"""Cuts a grid into blocks that stand side by side or one above another, each with its header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
import polars as pl

from hubspec.files.grid import Grid
from hubspec.files.table import ROW, Line
from hubspec.tables.finding.shapes import DATE, EMPTY, FILLER, NUMBER, TEXT, counts_up, shapes_of

_UNITS = re.compile(r"(?i)[\[(]?\s*(\$|USD|¢|cents)?\s*(/|per)?\s*([MK]Wh?|°?[CF]|%)?\s*[\])]?")
_PAGE_BREAK = re.compile(r"(?i)^\W*$|\b(page \d+|continued|cont'd)\b")
_TIME_WORD = re.compile(r"(?i)year|month|date|day|hour|time|^he$")
_LONGEST_NOTE = 12  # rows. More rows of numbers than this are a table, even with no header.


@dataclass
class Block:
    """Positions in the grid. `headers` is empty if it has none, and has several if they stack."""

    columns: list[int]
    headers: list[int] = field(default_factory=list)
    spans: list[range] = field(default_factory=list)  # its rows, without any repeated header
    title: list[int] = field(default_factory=list)

    def rows(self) -> np.ndarray:
        return np.concatenate([np.arange(s.start, s.stop) for s in self.spans] or [np.arange(0)])


class Cutter:
    """`blocks` are the grid's tables, and `lines` all its other filled cells."""

    def __init__(self, grid: Grid) -> None:
        self.cells, self._numbers = grid.cells.drop(ROW), grid.cells[ROW]
        self.shapes = shapes_of(self.cells)
        self._loose: dict[int, set[int]] = {}
        self.blocks: list[Block] = []
        for part in self._side_by_side(Block([*range(self.cells.width)], [], [self._all])):
            for block in self._stacked(part.columns):
                self._keep(block)
        if not self.blocks and self._loose:
            self._keep_whole()
        self.lines = [self.line(row, sorted(at)) for row, at in sorted(self._loose.items())]

    @property
    def _all(self) -> range:
        return range(self.cells.height)

    def texts(self, row: int, columns: list[int]) -> list[str]:
        cells = self.cells.row(row)
        return [(cells[column] or "").strip() for column in columns]

    def line(self, row: int, columns: list[int]) -> Line:
        return Line(self._numbers[row], tuple(filter(None, self.texts(row, columns))))

    def _set_aside(self, rows: list[int] | np.ndarray, columns: list[int]) -> None:
        for row in map(int, rows):
            if self.shapes[row, columns].any():
                self._loose.setdefault(row, set()).update(columns)

    def _keep(self, block: Block) -> None:
        """A block that a wider one above or below it held together may now fall into parts."""
        for part in self._side_by_side(block):
            shapes = self.shapes[np.ix_(part.rows(), part.columns)]
            values = (shapes >= NUMBER).any(axis=1).sum()
            is_series = (shapes == DATE).any(axis=0) @ ((shapes == DATE).sum(axis=0) >= values - 1)
            is_series &= bool((shapes == NUMBER).any()) and not (shapes[:, 0] == TEXT).all()
            has_header = self.shapes[np.ix_(part.headers, part.columns)].any()
            if has_header or is_series or values > _LONGEST_NOTE:
                self.blocks.append(part if has_header else replace(part, headers=[]))
            else:
                self._set_aside(part.rows(), part.columns)

    def _keep_whole(self) -> None:
        """A sheet with no table that could be made out is one table, so that it is not lost."""
        columns = np.flatnonzero(self.shapes.any(axis=0)).tolist()
        self.blocks, self._loose = [Block(columns, [], [self._all])], {}

    def _side_by_side(self, block: Block) -> Iterator[Block]:
        """Cuts at empty columns, unless what lies beyond has the same rows and no own dates."""
        rows = np.concatenate([block.headers, block.rows()]).astype(int)
        is_whole = len(rows) == self.cells.height and len(block.columns) == self.cells.width
        shapes = self.shapes if is_whole else self.shapes[np.ix_(rows, block.columns)]
        used = np.flatnonzero(shapes.any(axis=0))
        parts: list[list[int]] = []
        for group in np.split(used, np.flatnonzero(np.diff(used) > 1) + 1) if used.size else ():
            if parts and _belong_together(shapes[:, parts[-1]], shapes[:, group]):
                parts[-1] += group.tolist()
            else:
                parts.append(group.tolist())
        for part in parts:
            yield replace(block, columns=[block.columns[at] for at in part])

    def _stacked(self, columns: list[int]) -> Iterator[Block]:
        shapes = self.shapes[:, columns]
        is_data = self._data_rows(shapes, columns)
        data = np.flatnonzero(is_data)
        words = np.flatnonzero(~is_data & (shapes > FILLER).any(axis=1))
        if not data.size:
            yield from self._all_words(words.tolist(), columns)
            return
        is_dated, block, since = bool((shapes == DATE).any()), Block(columns), 0
        # Each gap is the rows of words that come before one row of data, or after the last.
        below = np.searchsorted(data, words)
        for lot in np.split(words, np.flatnonzero(np.diff(below)) + 1) if words.size else ():
            gap, at = lot.tolist(), np.searchsorted(data, lot[0])
            before, after = data[max(at - 3, 0) : at].tolist(), data[at : at + 3].tolist()
            headers = self._header_rows(gap, before, after, block)
            names = self.texts(block.headers[-1], columns) if block.headers else []
            is_timed = is_dated or any(map(_TIME_WORD.search, names))
            if block.headers and not is_timed and not self._is_set_off(gap, headers, block):
                continue  # in a table of things, a row with no number is still a row
            above = [row for row in gap if not headers or row < headers[0]]
            if not headers:  # a heading or a note fills one cell, and a row of the table more
                above = [r for r in above if not block.headers or (shapes[r] > EMPTY).sum() == 1]
            self._set_aside(above, columns)
            for row in sorted([*above, *headers]):
                block.spans.append(range(since, row))
                since = row + 1
            title = self._new_title(above, block) if after else []
            if title or (headers and not self._same(headers, block.headers, columns)):
                yield from [block] * bool(self.shapes[block.rows()][:, columns].any())
                block = Block(columns, headers or block.headers, [], title)
        block.spans.append(range(since, self.cells.height))
        yield block

    def _data_rows(self, shapes: np.ndarray, columns: list[int]) -> np.ndarray:
        """The rows that hold a number or a date, but for headers that are made of those."""
        dates, numbers = (shapes == DATE).sum(axis=1), (shapes == NUMBER).sum(axis=1)
        is_data: np.ndarray = (dates + numbers) > 0
        data = np.flatnonzero(is_data)
        usual = (shapes == DATE).sum(axis=0) > data.size / 2  # the columns that date the rows
        odd = data[~(shapes[:, usual][data] == DATE).any(axis=1)]
        odd = odd[(numbers[odd] == 0) | ((dates[odd] == 0) & (shapes[odd, 0] != NUMBER))]
        for row in map(int, np.union1d(odd, data[:1])):
            following = shapes[data[min(np.searchsorted(data, row) + 1, data.size - 1)]]
            here = shapes[row]
            if not numbers[row]:
                is_across = (following[here == DATE] == NUMBER).any() and (here > EMPTY).sum() > 1
                is_data[row] = not is_across and (
                    (here > EMPTY).sum() > 1 or usual[here == DATE].any()
                )
            elif not dates[row] and here[0] != NUMBER:
                # Such as `,0`, which pandas writes above a series.
                opens = row == 0 and usual.any() and (here[here != NUMBER] != FILLER).all()
                opens &= bool((following == DATE).any() and (here[1:] > EMPTY).all())
                texts = self.texts(row, np.array(columns)[here == NUMBER][:23].tolist())
                is_data[row] = not (counts_up(texts) or (opens and "." not in "".join(texts)))
        return is_data

    def _all_words(self, rows: list[int], columns: list[int]) -> Iterator[Block]:
        """With no number to go by, the header is the first of the widest rows."""
        widths = (self.shapes[np.ix_(rows, columns)] > EMPTY).sum(axis=1)
        if not rows or (widths.max() < 2 and (self.shapes >= NUMBER).any()):
            self._set_aside(rows, columns)
            return
        at = int(widths[:200].argmax())
        self._set_aside(rows[:at], columns)
        yield Block(columns, [rows[at]], [range(rows[at] + 1, self.cells.height)], rows[:at])

    def _header_rows(
        self, gap: list[int], before: list[int], after: list[int], block: Block
    ) -> list[int]:
        """The widest row of the gap, with the rows of captions and units that adjoin it."""
        columns = block.columns
        filled = {row: self.shapes[row, columns] > FILLER for row in gap}
        if not after:  # a header with nothing under it, as at the end of a page
            return [row for row in gap if self._same([row], block.headers[-1:], columns)][:1]
        values = (self.shapes[np.ix_(after, columns)] >= NUMBER).any(axis=0)
        width = (self.shapes[after[0], columns] > EMPTY).sum()

        def is_header(row: int) -> bool:
            over_values = (filled[row] & values).sum()
            is_lone = filled[row].sum() == 1
            if not over_values or (is_lone and (width > 2 or (filled[row][0] and width > 1))):
                return False
            if not block.headers or self._same([row], block.headers[-1:], columns):
                return True
            # A row of the table in which no cell can be read has its neighbours' names.
            texts = self.texts(row, columns)
            others = (self.texts(each, columns) for each in (*before, *after))
            return 2 * over_values >= values.sum() and not any(
                a and a == b for other in others for a, b in zip(texts, other, strict=True)
            )

        def is_units(row: int) -> bool:
            return all(_UNITS.fullmatch(text) for text in self.texts(row, columns)[1:])

        candidates = [row for row in gap if is_header(row) and not is_units(row)]
        if not (candidates := candidates or [row for row in gap[-1:] if is_header(row)]):
            return []
        main = max(candidates, key=lambda row: (filled[row].sum(), row))
        found = [main]
        while (row := found[0] - 1) in filled and filled[row][1:].sum() > 1:
            found.insert(0, row)
        while (row := found[-1] + 1) in filled and self._is_caption(row, main, values, columns):
            found.append(row)
        return sorted(found)

    def _is_caption(self, row: int, main: int, values: np.ndarray, columns: list[int]) -> bool:
        """Whether a row under a header adds to it, and is no first row lacking its numbers."""
        filled, named = (self.shapes[each, columns] > FILLER for each in (row, main))
        if filled.sum() == 1 and filled[0]:
            return not named[0] or bool(_TIME_WORD.search(self.texts(row, columns)[0]))
        return bool((filled & values).any())

    def _is_set_off(self, gap: list[int], headers: list[int], block: Block) -> bool:
        """Whether a header repeats the last one, or has an empty row above it."""
        if not headers or self._same(headers, block.headers, block.columns):
            return bool(headers)
        return not self.shapes[gap[0] - 1 : headers[0], block.columns].any(axis=1).all()

    def _same(self, rows: list[int], others: list[int], columns: list[int]) -> bool:
        texts, other_texts = ([self.texts(r, columns) for r in each] for each in (rows, others))
        return bool(texts) and texts == other_texts

    def _new_title(self, rows: list[int], block: Block) -> list[int]:
        """The rows that head something new. A page break, or the same title again, does not."""
        known = [self.line(row, block.columns).cells for row in block.title]
        lines = [self.line(row, block.columns).cells for row in rows]
        is_new = any(c not in known and not _PAGE_BREAK.search(" ".join(c)) for c in lines)
        return rows if is_new else []


def _belong_together(left: np.ndarray, right: np.ndarray) -> bool:
    own, other = ((each > EMPTY).any(axis=1) for each in (left, right))
    both_dated = (left == DATE).any() and (right == DATE).any()
    if both_dated and (left == NUMBER).any() and (right == NUMBER).any():
        return False
    ends = [np.flatnonzero(each)[[0, -1]] for each in (own, other)]
    return bool(2 * (own & other).sum() > (own | other).sum() or (ends[0] == ends[1]).all())


def at_second_dates(block: Block, names: list[str], cutter: Cutter) -> list[tuple[int, int]]:
    """Pairs of the block's columns of dates that have prices between them and numbers after."""
    shapes = cutter.shapes[np.ix_(block.rows()[:5000], block.columns)]
    filled = (shapes > FILLER).sum(axis=0)
    dated = np.flatnonzero(2 * (shapes == DATE).sum(axis=0) > filled).tolist()
    numeric = 2 * (shapes == NUMBER).sum(axis=0) > filled
    numeric &= np.array([not _TIME_WORD.search(name) for name in names])
    return [(a, b) for a, b in pairwise(dated) if numeric[a:b].any() and numeric[b:].any()]


def cells_of(block: Block, cutter: Cutter, grid: Grid) -> pl.DataFrame:
    """The block's cells and ROW, without its empty rows."""
    frame = grid.cells[:, [*block.columns, grid.cells.width - 1]]
    rows = block.rows()
    rows = rows[cutter.shapes[:, block.columns].any(axis=1)[rows]]
    is_unbroken = rows.size and rows[-1] - rows[0] == rows.size - 1
    return frame.slice(int(rows[0]), rows.size) if is_unbroken else frame[rows]
