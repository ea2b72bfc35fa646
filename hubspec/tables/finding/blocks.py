"""Cuts a grid into blocks that stand side by side or one above another, each with its header."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from hubspec.files.grid import Grid
from hubspec.files.table import ROW, Line
from hubspec.tables.finding.shapes import DATE, EMPTY, FILLER, NUMBER, TEXT, Shapes, shapes_of
from hubspec.tables.finding.strips import Rows, Strip
from hubspec.tables.words import is_time_name

_PAGE_BREAK = re.compile(r"(?i)^\W*$|\b(page \d+|continued|cont'd)\b")
_LONGEST_NOTE = 12  # rows. More rows of numbers than this are a table, even with no header.
_NEAREST, _TOP = 3, 200  # rows of data looked at beside a gap; rows searched for a header


@dataclass
class Block:
    """A table's place in a grid. `headers` and `title` are rows, and either may have none."""

    strip: Strip
    headers: list[int] = field(default_factory=list)
    spans: list[range] = field(default_factory=list)  # its rows, without any repeated header
    title: list[int] = field(default_factory=list)

    def rows(self) -> Rows:
        """The rows under its header that are not empty."""
        rows = np.concatenate([np.arange(0), *(np.arange(s.start, s.stop) for s in self.spans)])
        return np.asarray(rows[self.strip.is_used[rows]])

    def shapes(self) -> Shapes:
        """The shapes of those rows. Most blocks are unbroken, and need no copy of them."""
        rows = self.rows()
        return self.strip.shapes[slice(rows[0], rows[-1] + 1) if _is_unbroken(rows) else rows]

    def names(self) -> list[str]:
        if not self.headers:
            return [""] * len(self.strip.columns)
        return self.strip.texts(self.headers[-1])

    def narrowed(self, positions: Iterable[int]) -> "Block":
        return replace(self, strip=self.strip.narrowed(list(positions)))


class Cutter:
    """Cuts a grid into `blocks`, which are its tables, and `lines`, its other filled cells."""

    def __init__(self, grid: Grid) -> None:
        self._grid, cells = grid, grid.cells.drop(ROW)
        whole = Strip(cells, list(range(cells.width)), shapes_of(cells))
        everything = Block(whole, spans=[range(cells.height)])
        self._loose: dict[int, set[int]] = {}
        self.blocks = [
            part
            for strip in _side_by_side(everything)
            for block in self._stacked(strip.strip)
            # A block that a wider one above or below it held together may now fall into parts.
            for part in _side_by_side(block)
            if self._is_a_table(part)
        ]
        if not self.blocks and self._loose:
            # A sheet with no table that could be made out is one table, so that it is not lost.
            used = np.flatnonzero(whole.shapes.any(axis=0)).tolist()
            self.blocks, self._loose = [everything.narrowed(used)], {}
        self.lines = [self.line(row, sorted(at)) for row, at in sorted(self._loose.items())]

    def number(self, row: int) -> int:
        """A row's number in the file."""
        return int(self._grid.cells[ROW][row])

    def line(self, row: int, columns: list[int]) -> Line:
        cells = self._grid.cells.row(row)
        texts = ((cells[column] or "").strip() for column in columns)
        return Line(self.number(row), tuple(filter(None, texts)))

    def cells(self, block: Block) -> pl.DataFrame:
        """The block's cells and ROW."""
        frame, rows = self._grid.cells[:, [*block.strip.columns, -1]], block.rows()
        return frame.slice(int(rows[0]), rows.size) if _is_unbroken(rows) else frame[rows]

    def _set_aside(self, rows: Iterable[int], strip: Strip) -> None:
        for row in (int(each) for each in rows if strip.is_used[each]):
            self._loose.setdefault(row, set()).update(strip.columns)

    def _is_a_table(self, block: Block) -> bool:
        """Whether it has a header, dates or many rows. If not, its rows become loose lines."""
        if block.strip.shapes[block.headers].any():
            return True
        block.headers = []
        shapes = block.shapes()
        valued = (shapes >= NUMBER).any(axis=1).sum()
        is_dated = (shapes == DATE).sum(axis=0).max(initial=0) >= max(valued - 1, 1)
        is_series = is_dated and (shapes == NUMBER).any() and not (shapes[:, 0] == TEXT).all()
        if not (is_series or valued > _LONGEST_NOTE):
            self._set_aside(block.rows(), block.strip)
            return False
        return True

    def _stacked(self, strip: Strip) -> Iterator[Block]:
        """Cuts a strip wherever a new header or a new title comes between its rows of data."""
        data = np.flatnonzero(strip.is_data)
        words = np.flatnonzero(~strip.is_data & (strip.shapes > FILLER).any(axis=1))
        if not data.size:
            yield from self._of_words(strip, words.tolist())
            return
        block, since = Block(strip), 0
        for gap, before, after in _gaps(words, data):
            headers = strip.header_in(gap, before, after, block.headers)
            if _lists_things(block) and not _is_set_off(gap, headers, block):
                continue  # in a table with no times, a row with no number is still a row
            if headers or not block.headers:
                notes = [row for row in gap if not headers or row < headers[0]]
            else:  # a heading or a note fills one cell, and a row of the table more
                notes = [row for row in gap if (strip.shapes[row] > EMPTY).sum() == 1]
            self._set_aside(notes, strip)
            for row in sorted([*notes, *headers]):
                block.spans.append(range(since, row))
                since = row + 1
            title = notes if after and _head_something_new(notes, block) else []
            if title or (headers and not strip.are_same(headers, block.headers)):
                if block.rows().size:
                    yield block
                block = Block(strip, headers or block.headers, [], title)
        block.spans.append(range(since, len(strip.shapes)))
        yield block

    def _of_words(self, strip: Strip, rows: list[int]) -> Iterator[Block]:
        """The block of a strip that has no numbers. Its header is the first of the widest rows."""
        widths = (strip.shapes[rows] > EMPTY).sum(axis=1)
        if not rows or (widths.max() < 2 and len(strip.columns) < strip.cells.width):
            self._set_aside(rows, strip)
            return
        at = int(widths[:_TOP].argmax())
        self._set_aside(rows[:at], strip)
        yield Block(strip, [rows[at]], [range(rows[at] + 1, len(strip.shapes))], rows[:at])


def _is_unbroken(rows: Rows) -> bool:
    return bool(rows.size and rows[-1] - rows[0] == rows.size - 1)


def _side_by_side(block: Block) -> Iterator[Block]:
    """Cuts at empty columns, unless what lies beyond has the same rows and no dates of its own."""
    shapes = np.concatenate([block.strip.shapes[block.headers], block.shapes()])
    used = np.flatnonzero(shapes.any(axis=0))
    parts: list[list[int]] = []
    for run in np.split(used, np.flatnonzero(np.diff(used) > 1) + 1) if used.size else ():
        if parts and _belong_together(shapes[:, parts[-1][:_TOP]], shapes[:, run]):
            parts[-1] += run.tolist()
        else:
            parts.append(run.tolist())
    return map(block.narrowed, parts)


def _belong_together(left: Shapes, right: Shapes) -> bool:
    if all((side == shape).any() for side in (left, right) for shape in (DATE, NUMBER)):
        return False
    own, other = (np.flatnonzero(side.any(axis=1)) for side in (left, right))
    has_same_ends = own[0] == other[0] and own[-1] == other[-1]
    return has_same_ends or 2 * np.intersect1d(own, other).size > np.union1d(own, other).size


def _gaps(words: Rows, data: Rows) -> Iterator[tuple[list[int], list[int], list[int]]]:
    """Each run of rows of words, with the nearest rows of data before it and after it."""
    places = np.searchsorted(data, words)
    for gap in np.split(words, np.flatnonzero(np.diff(places)) + 1) if words.size else ():
        at = int(np.searchsorted(data, gap[0]))
        yield gap.tolist(), data[max(at - _NEAREST, 0) : at].tolist(), data[at:][:_NEAREST].tolist()


def _lists_things(block: Block) -> bool:
    """Whether a block has a header and no times, as a list of buses has."""
    return bool(block.headers) and not (
        block.strip.has_dates or any(map(is_time_name, block.names()))
    )


def _is_set_off(gap: list[int], headers: list[int], block: Block) -> bool:
    """Whether a header repeats the last one, or has an empty row above it."""
    if not headers or block.strip.are_same(headers, block.headers):
        return bool(headers)
    return not block.strip.is_used[gap[0] - 1 : headers[0]].all()


def _head_something_new(rows: list[int], block: Block) -> bool:
    """Whether some lines are a new title, as a page break or the same title again is not."""
    known = list(map(block.strip.texts, block.title))
    lines = (texts for texts in map(block.strip.texts, rows) if texts not in known)
    return any(not _PAGE_BREAK.search(" ".join(texts)) for texts in lines)
