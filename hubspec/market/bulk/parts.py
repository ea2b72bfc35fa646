"""Cuts long tables into parts, and reads a part as numbered labels. Workers do the reading."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.separated import quote_in
from hubspec.files.sources import File
from hubspec.files.table import Table
from hubspec.market.bulk.numbering import Numbered, numbered
from hubspec.market.bulk.spill import Array
from hubspec.tables.amounts import amounts
from hubspec.tables.finding import tables_in

LEAST_ROWS = 200_000  # fewer are read as quickly in the usual way
BYTES_A_ROW = 40  # near enough for a line of text
PARQUET = b"PAR1"
PART_BYTES = 12 * 2**20
_LONGEST_LINE = 4096
_MOST_LABELS = 40_000  # more than a year has intervals


class Irregular(Exception):
    """A table that must be read in the usual way."""


@dataclass(frozen=True)
class Columns:
    """Every column is part of a row's time, part of its name, its price, or a count of the rows.

    `first_line` is the header as a text file has it; it is empty for Parquet.
    """

    header: tuple[str, ...]
    times: tuple[str, ...]
    names: tuple[str, ...]
    counters: tuple[str, ...]
    price: str
    first_line: bytes

    @property
    def separator(self) -> str:
        for each in ",;\t|":
            if self.first_line.count(each.encode()) == len(self.header) - 1:
                return each
        raise Irregular


class Part(NamedTuple):
    """Some whole files; or a range of one file's bytes, or for Parquet of its rows."""

    files: tuple[File, ...]
    start: int = 0
    stop: int = 0


class Piece(NamedTuple):
    """Rows with numbered labels. `counts` says how many each of the part's files gave.

    `texts` has, by row, each cell of prices that is no plain number. Its `price` is NaN, as a
    blank's is.
    """

    time: Numbered
    name: Numbered
    price: Array
    texts: dict[int, str]
    counts: list[int]


def are_large(files: Iterable[File]) -> bool:
    return any(rows >= LEAST_ROWS for rows in accumulate(map(_about_how_many_rows, files)))


def _about_how_many_rows(file: File) -> int:
    """0 for a workbook, which is never read in bulk."""
    if file.frame is not None:
        return file.frame.height
    try:
        if (start := file.content(len(PARQUET))) != PARQUET:
            return 0 if start.startswith(b"PK") else file.size // BYTES_A_ROW
        source = file.path if file.path and file.is_on_disk else io.BytesIO(file.content())
        return int(pl.scan_parquet(source, glob=False).select(pl.len()).collect().item())
    except (HubspecError, pl.exceptions.PolarsError):
        return 0


def first_line_of(file: File) -> bytes:
    """A text file's first line; empty for Parquet and for a frame."""
    if file.frame is not None or (head := file.content(_LONGEST_LINE)).startswith(PARQUET):
        return b""
    if not (line := head[: head.find(b"\n") + 1]) or line.endswith(b"\r\r\n"):
        raise Irregular
    return line


def first_row(first_line: bytes) -> int:
    """The number of a table's first row of data. A text file's header counts as a row."""
    return 2 if first_line else 1


def counts_rows(cells: pl.Series) -> bool:
    """Whether a column is whole numbers that nearly always go up by one, as pandas' index does."""
    if cells.dtype != pl.String and not cells.dtype.is_integer():
        return False
    steps = (numbers := cells.cast(pl.Int64, strict=False)).diff()
    return not numbers.has_nulls() and 20 * (steps != 1).sum() <= steps.len()


def parts_of(tables: Sequence[Table], columns: Columns) -> Iterator[Part]:
    """The parts in the files' order. Small files go together, and a large one is cut up."""
    small: list[File] = []
    filled = 0
    for table in tables:
        file, is_text = table.file, bool(columns.first_line)
        is_cut = not is_text or (file.is_on_disk and file.size > PART_BYTES)
        if small and (is_cut or filled + file.size > PART_BYTES):
            yield Part(tuple(small))
            small, filled = [], 0
        if not is_cut:
            small.append(file)
            filled += file.size
            continue
        size = file.size if is_text else table.rows().select(pl.len()).collect().item()
        step = PART_BYTES if is_text else PART_BYTES // BYTES_A_ROW
        yield from (Part((file,), at, min(at + step, size)) for at in range(0, size, step))
    if small:
        yield Part(tuple(small))


def read_part(columns: Columns, part: Part) -> list[Piece] | None:
    """The part's rows, in one piece or several; None if it is irregular."""
    try:
        if not columns.first_line:
            rows = next(tables_in(part.files[0])).rows().select(columns.header)
            frame = rows.slice(part.start, part.stop - part.start).collect()
            return [_piece(frame, columns, [frame.height])]
        texts = _texts(part, columns.first_line)
        return [_piece(_parsed(text, columns, sum(n)), columns, n) for text, n in texts if text]
    except (Irregular, HubspecError, OSError, pl.exceptions.PolarsError):
        return None


def _texts(part: Part, first_line: bytes) -> Iterator[tuple[bytes, list[int]]]:
    """Whole lines of text with no header, and how many of them are from each file."""
    if part.stop:
        with io.BufferedReader(io.FileIO(str(part.files[0].location))) as stream:
            stream.seek(max(0, part.start - 1))
            # A line belongs to the part that it begins in.
            if stream.readline() != first_line and not part.start:
                raise Irregular
            text = _whole_lines(stream, part.stop - stream.tell())
        yield text, [_lines(text)]
        return
    streams = [io.BytesIO(file.content()) for file in part.files]
    if any(stream.readline() != first_line for stream in streams):
        raise Irregular
    while any(texts := [_whole_lines(stream, PART_BYTES) for stream in streams]):
        yield b"".join(texts), [_lines(text) for text in texts]


def _whole_lines(stream: io.BufferedIOBase, size: int) -> bytes:
    """The lines that begin within `size` bytes. Blank lines that end the file are dropped."""
    if size <= 0:
        return b""
    start = stream.tell()
    stream.seek(size - 1, io.SEEK_CUR)
    length, is_last = size - 1 + len(stream.readline()), not stream.read(1)
    stream.seek(start)
    text = stream.read(length)
    if is_last and (not text.endswith(b"\n") or text.endswith((b"\n\n", b"\n\r\n"))):
        return text.rstrip(b"\r\n") + b"\n" if text.strip() else b""
    return text


def _lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def _parsed(text: bytes, columns: Columns, lines: int) -> pl.DataFrame:
    def with_prices_as(kind: type[pl.DataType]) -> pl.DataFrame:
        schema = {name: kind if name == columns.price else pl.String for name in columns.header}
        return pl.read_csv(
            text,
            has_header=False,
            separator=columns.separator,
            quote_char=quote_in(text),
            schema=schema,
        )

    try:
        rows = with_prices_as(pl.Float64)
    except pl.exceptions.ComputeError:
        rows = with_prices_as(pl.String)
    if rows.height != lines:
        raise Irregular
    return rows


def _piece(rows: pl.DataFrame, columns: Columns, counts: list[int]) -> Piece:
    if not all(counts_rows(rows[name]) for name in columns.counters):
        raise Irregular
    cells = rows[columns.price]
    is_text = cells.dtype == pl.String
    price = amounts(cells.str.strip_chars().cast(pl.Float64, strict=False) if is_text else cells)
    texts = {}
    if price.null_count() > cells.null_count():
        odd = (price.is_null() & cells.is_not_null()).arg_true()
        if odd.len() > 100 + rows.height // 20:
            raise Irregular
        texts = dict(zip(odd, cells.gather(odd).cast(pl.String), strict=True))
    time, name = numbered(rows.select(columns.times)), numbered(rows.select(columns.names))
    if max(time.labels.height, name.labels.height) > _MOST_LABELS:
        raise Irregular
    return Piece(time, name, price.to_numpy(), texts, counts)
