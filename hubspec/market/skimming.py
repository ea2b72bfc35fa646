"""Picks some buses' rows out of one SCED run's table, without parsing the others.

It vouches only for a regular table: plain ASCII, in which every row opens with the same two cells
of time, then names its bus, and has as many cells as the header. For any other it gives None, and
the full parser reads the file.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

WIDEST = 64  # bytes in a row, so that a row's commas are the bits of one word
_FIRST_ROW, _LARGEST = 2, 1e9
_COMMA, _NEWLINE, _RETURN = b",\n\r"
_WORD, _ONE = np.dtype("<u8"), np.uint64(1)
_MIXER, _SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(64 - 18)
# For eight bits that mark commas, the bytes of a word that come before the first.
_BEFORE_COMMA = np.array(
    [2 ** (8 * (((n | 256) & -(n | 256)).bit_length() - 1)) - 1 for n in range(256)], _WORD
)
# For sixteen bits of which one is set, its place. With more set, something far below zero.
_ONLY_BIT = np.full(2**16, -(2**30), np.int32)
_ONLY_BIT[1 << np.arange(16)] = np.arange(16)
_LOW_BITS = np.array([2**n - 1 for n in range(WIDEST + 1)], _WORD)


class Skimmed(NamedTuple):
    """`lines` are the rows that may be wanted, less their times; `rows`, their numbers in the file.

    `names` has a word for each row of the table: as many of its bus's first bytes as fit.
    """

    lines: bytes
    rows: NDArray[np.intp]
    names: NDArray[np.uint64]


def sieve_for(buses: Collection[str] | None) -> NDArray[np.bool_]:
    """Lets through every one of the buses, and the few others that begin or hash alike."""
    # Once it has freed a block this large, glibc stops returning the heap after every file.
    np.empty(2**24, np.uint8)
    sieve = np.full(2**18, buses is None)
    starts = b"".join(bus.encode()[:8].ljust(8, b"\0") for bus in buses or ())
    sieve[_slots(np.frombuffer(starts, _WORD))] = True
    return sieve


def _slots(names: NDArray[np.uint64]) -> NDArray[np.int64]:
    return ((names * _MIXER) >> _SHIFT).view(np.int64)


def skim(
    text: bytes | bytearray, header: bytes, times: bytes, sieve: NDArray[np.bool_]
) -> Skimmed | None:
    """`header` has its line end, and `times`, of 16 bytes or more, its closing comma."""
    if not text.startswith(header + times) or not text.endswith(b"\n"):
        return None
    body = np.frombuffer(text, np.int8, offset=len(header))
    ends = _line_ends(body)
    starts = np.concatenate([[0], ends[:-1]])
    lengths = ends - starts
    if lengths.min() <= len(times) or lengths.max() > WIDEST:
        return None
    # Quotes, blanks, control characters and all that is not ASCII come before the comma. The checks
    # below find this many of them in each row, where they belong; so there are no others.
    commas, has_return = header.count(b","), header.endswith(b"\r\n")
    in_each_row = commas + times.count(b" ") + 1 + has_return
    if np.count_nonzero(body <= _COMMA) != in_each_row * len(ends):
        return None
    if has_return and (body.take(ends - 2) != _RETURN).any():
        return None
    rows = _rows_at(body, starts)
    for at in (*range(0, len(times) - 8, 8), len(times) - 8):
        if (_words(rows, at) != np.frombuffer(times, _WORD, 1, at)[0]).any():
            return None
    marked = np.packbits(rows.ravel() == _COMMA, bitorder="little").view(_WORD)
    marked = left = (marked & _LOW_BITS.take(lengths)) >> np.uint64(len(times))
    for _ in range(commas - times.count(b",") - 1):
        left = left & (left - _ONE)
    if not left.all():
        return None
    names = _words(rows, len(times)) & _BEFORE_COMMA.take(marked.view(np.int64) & 255)
    passes = sieve.take(_slots(names))
    passes[0] = True  # as the full parser does, to show that the run is there
    kept = np.flatnonzero(passes)
    wanted = _LOW_BITS.take(lengths.take(kept)) & ~_LOW_BITS[len(times)]
    inside = np.unpackbits(wanted.view(np.uint8), bitorder="little").view(np.bool_)
    return Skimmed(rows.take(kept, axis=0).ravel()[inside].tobytes(), kept + _FIRST_ROW, names)


def count_buses(text: bytes | bytearray, skimmed: Skimmed, enough: int) -> int:
    """How many buses a regular table names, or at least `enough`."""
    if np.count_nonzero(np.diff(np.sort(skimmed.names))) >= enough:
        return enough
    return len({line.split(b",")[2] for line in bytes(text).splitlines()[1:]})


def table_of(
    files: dict[int, Skimmed], columns: Sequence[str], price: str, buses: Collection[str] | None
) -> pl.DataFrame:
    """Columns k0, value, file and row. A file is left out if a wanted row is less than plain."""
    lines, schema = (
        b"".join(each.lines for each in files.values()),
        dict.fromkeys(columns, pl.String),
    )
    cells = pl.read_csv(
        b"-\n" + lines, has_header=False, skip_lines=1, schema=schema, raise_if_empty=False
    )
    counts = [len(each.rows) for each in files.values()]
    rows = cells.select(
        k0=columns[0], value=pl.col(price).cast(pl.Float64, strict=False)
    ).with_columns(
        file=np.repeat(np.array([*files], np.uint32), counts),
        row=np.concatenate([[], *(each.rows for each in files.values())]).astype(np.uint32),
    )
    if buses is not None:
        rows = rows.filter(pl.col("k0").is_in(list(buses)) | (pl.col("row") == _FIRST_ROW))
    is_plain = pl.col("k0").is_not_null() & (pl.col("value").abs() < _LARGEST).fill_null(False)
    odd = rows.filter(~is_plain)["file"]
    return rows.filter(~pl.col("file").is_in(odd.implode())) if odd.len() else rows


def _line_ends(body: NDArray[np.int8]) -> NDArray[np.intp]:
    """The place after each newline. Two within sixteen bytes give a place that cannot be."""
    bits = np.packbits(body == _NEWLINE, bitorder="little")
    blocks = np.append(bits, np.zeros(len(bits) % 2, np.uint8)).view("<u2")
    holding = np.flatnonzero(blocks != 0)
    return 16 * holding + _ONLY_BIT.take(blocks.take(holding)) + 1


def _rows_at(body: NDArray[np.int8], starts: NDArray[np.intp]) -> NDArray[np.int8]:
    """WIDEST bytes from each start. They run on into the next row."""
    padded = np.concatenate([body, np.zeros(WIDEST, np.int8)])
    windows: NDArray[np.void] = np.ndarray(len(body), f"V{WIDEST}", padded, strides=(1,))
    return windows[starts].view(np.int8).reshape(-1, WIDEST)


def _words(rows: NDArray[np.int8], at: int) -> NDArray[np.uint64]:
    return np.ndarray(len(rows), _WORD, rows, at, (WIDEST,))
