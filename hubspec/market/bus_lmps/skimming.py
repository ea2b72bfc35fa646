"""Picks some buses' rows out of one SCED run's table, without parsing the others.

It vouches only for a regular table. Every row's two cells of time must end alike and in one place,
so that its bus is found; each row that is picked must have just those times, be plain ASCII, and
have as many cells as the header. For any other it gives None, and the full parser reads the file.
"""

from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

_HEAD = 16  # bytes of each row that are looked at: the end of its times, and the start of its bus
_FIRST_ROW, _LARGEST = 2, 1e9
_COMMA, _NEWLINE = b",\n"
_WORD, _ONE = np.dtype("<u8"), np.uint64(1)
_MIXER, _SHIFT = np.uint64(0x9E3779B97F4A7C15), np.uint64(64 - 18)
_PAST_COMMAS, _TOP_BITS = (np.uint64(0x0101010101010101 * byte) for byte in (_COMMA + 1, 128))
# Quotes, blanks and control characters all come before the comma.
_PLAIN = bytes(range(_COMMA + 1, 128))
# For sixteen bits of which one is set, the place after it. With more, something far below zero.
_AFTER_BIT = np.full(2**16, -(2**30), np.int32)
_AFTER_BIT[1 << np.arange(16)] = np.arange(1, 17)


class Order(NamedTuple):
    """Which bus each row has. One run's is nearly always that of the run before.

    `names` has a word for each row: as many of its bus's first bytes as fit. `words` has the byte
    after them too, and `masks` says which bytes those are. `kept` are the rows that may be wanted.
    """

    names: NDArray[np.uint64]
    words: NDArray[np.uint64]
    masks: NDArray[np.uint64]
    kept: NDArray[np.intp]


class Skimmed(NamedTuple):
    """`lines` are the rows that may be wanted, less their times; `rows`, their numbers."""

    lines: bytes
    rows: NDArray[np.intp]


@lru_cache(maxsize=2)
def sieve_for(buses: frozenset[str] | None) -> NDArray[np.bool_]:
    """Lets through every one of the buses, the few others that begin or hash alike, and any row
    whose bus does not begin plainly."""
    # Once it has freed a block this large, glibc stops returning the heap after every file.
    np.empty(2**24, np.uint8)
    sieve = np.full(2**18, buses is None)
    starts = b"".join(bus.encode()[:8].ljust(8, b",") for bus in ("", *(buses or ())))
    words = np.frombuffer(starts, _WORD)
    sieve[_slots(words & _plain_bytes(words))] = True
    return sieve


def _order(words: NDArray[np.uint64], sieve: NDArray[np.bool_], last: Order | None) -> Order:
    if last and len(last.words) == len(words) and (words & last.masks == last.words).all():
        return last
    plain = _plain_bytes(words)
    names, masks = words & plain, plain << np.uint64(8) | np.uint64(255)
    passes = sieve.take(_slots(names))
    passes[0] = True  # as the full parser does, to show that the run is there
    return Order(names, words & masks, masks, np.flatnonzero(passes))


def _plain_bytes(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """A mask of each word, up to its first byte that is not plain."""
    mask = words - _PAST_COMMAS
    mask |= words
    mask &= _TOP_BITS
    mask &= -mask
    mask >>= np.uint64(7)
    mask -= _ONE
    return mask


def _slots(names: NDArray[np.uint64]) -> NDArray[np.int64]:
    return ((names * _MIXER) >> _SHIFT).view(np.int64)


def skim(
    text: bytes | bytearray,
    header: bytes,
    times: bytes,
    sieve: NDArray[np.bool_],
    last: Order | None = None,
) -> tuple[Skimmed, Order] | None:
    """`header` has its line end, and `times`, of 16 to 24 bytes, its closing comma."""
    if not text.startswith(header + times) or not text.endswith(b"\n"):
        return None
    body = np.frombuffer(text, np.int8, offset=len(header) - 1)
    bounds = _line_ends(body)
    if bounds.min() < 0:
        return None
    heads = _heads(body[len(times) - 8 :], bounds[:-1])
    if (heads[:, 0] != np.frombuffer(times[-8:], _WORD)[0]).any():
        return None
    order = _order(heads[:, 1], sieve, last)
    kept = order.kept
    starts, ends = bounds.take(kept), bounds.take(kept + 1)
    sizes = ends - starts - len(times)
    if sizes.min() < 1 or _heads(body, starts).tobytes() != times[:16] * len(kept):
        return None
    filled = sizes.cumsum()
    lines = body.take((ends - filled).repeat(sizes) + np.arange(filled[-1])).tobytes()
    marks = header.split(b",", 2)[2].translate(None, _PLAIN)
    is_plain = lines.translate(None, _PLAIN) == marks * len(kept)
    return (Skimmed(lines, kept + _FIRST_ROW), order) if is_plain else None


def count_buses(text: bytes | bytearray, order: Order, enough: int) -> int:
    """How many buses a regular table names, or at least `enough`."""
    if np.count_nonzero(np.diff(np.sort(order.names))) >= enough:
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
    flags = np.empty(-(-len(body) // 16) * 16, np.bool_)
    flags[len(body) :] = False
    np.equal(body, _NEWLINE, out=flags[: len(body)])
    blocks = np.packbits(flags, bitorder="little").view("<u2")
    ends = np.flatnonzero(blocks != 0)
    after = _AFTER_BIT.take(blocks.take(ends))
    ends <<= 4
    ends += after
    return ends


def _heads(body: NDArray[np.int8], starts: NDArray[np.intp]) -> NDArray[np.uint64]:
    """Two words from each start. They may run on into the next row."""
    if starts[-1] + _HEAD > len(body):
        body = np.concatenate([body, np.zeros(3 * _HEAD, np.int8)])
    windows: NDArray[np.void] = np.ndarray(len(body) - _HEAD + 1, f"V{_HEAD}", body, strides=(1,))
    return windows[starts].view(_WORD).reshape(-1, 2)
