"""Picks some buses' rows out of one SCED run's table, without parsing the others.

It vouches only for a regular table. Every row's two cells of time must end alike and in one place,
so that its bus is found; each row that is picked must have just those times, be plain ASCII, and
have as many cells as the header. For any other it gives None, and the full parser reads the file.

A run nearly always lists its buses as the run before did. So their names are read once, and each
later table is only compared with them, eight bytes to a word.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

Words = NDArray[np.uint64]
Places = NDArray[np.intp]
Text = NDArray[np.int8]

_FIRST_ROW, _LARGEST = 2, 1e9
_COMMA, _NEWLINE = b",\n"
_WORD, _ONE = np.dtype("<u8"), np.uint64(1)
_PAST_COMMAS, _TOP_BITS = (np.uint64(0x0101010101010101 * byte) for byte in (_COMMA + 1, 128))
# Quotes, blanks and control characters all come before the comma.
_PLAIN = bytes(range(_COMMA + 1, 128))
_BUS = re.compile(rb"^[\x2d-\x7f]{1,64},", re.MULTILINE)
# For sixteen bits of which one is set, the place after it. With more, something far below zero.
_AFTER_BIT = np.full(2**16, -(2**30), np.intp)
_AFTER_BIT[1 << np.arange(16)] = np.arange(1, 17)


class _Pattern(NamedTuple):
    """The bytes that some words must have, where their masks are set."""

    words: Words
    masks: Words

    def fits(self, found: Words) -> bool:
        return found.shape == self.words.shape and bool((found & self.masks == self.words).all())


@dataclass(frozen=True, eq=False)
class Order:
    """Which bus each row of a table has."""

    beginnings: _Pattern  # of every row's bus, up to eight bytes
    distinct: int  # how many of the beginnings differ
    likely: Places  # the rows whose bus begins as a wanted one does, or not plainly
    names: _Pattern  # of the likely rows, from their start: zeros for the times, then the bus
    picked: Places  # the rows whose bus is wanted
    buses: pl.Series  # of the picked rows
    widths: Places  # of their times and bus

    @property
    def rows(self) -> int:
        return len(self.beginnings.words)


class Skimmed(NamedTuple):
    """`cells` has a line for each picked row, from the comma after its bus."""

    cells: bytes
    order: Order


class Skimmer:
    """Skims tables that share a `header`, which has its line end. With no `buses`, all are wanted.

    It remembers only the last order, and checks that against each table. So threads may share it.
    """

    def __init__(self, header: bytes, buses: frozenset[str] | None) -> None:
        # Once it has freed a block this large, glibc stops returning the heap after every file.
        np.empty(2**24, np.uint8)
        self._header, self._buses = header, buses
        self._marks = b"," + header.split(b",", 3)[3].translate(None, _PLAIN)
        self._order: Order | None = None

    def skim(self, text: bytes | bytearray, times: bytes) -> Skimmed | None:
        """`times` are a row's first two cells with their commas, and have 16 to 24 bytes."""
        if not text.startswith(self._header + times) or not text.endswith(b"\n"):
            return None
        body = np.frombuffer(text, np.int8, offset=len(self._header) - 1)
        bounds = _line_ends(body)
        if bounds.min() < 0:
            return None
        ends_of_times, beginnings = _words_at(body[len(times) - 8 :], bounds[:-1], 2).T
        if (ends_of_times != np.frombuffer(times[-8:], _WORD)[0]).any():
            return None
        order = self._order
        is_known = order and order.beginnings.fits(beginnings)
        if not (order and is_known and _has_names(body, bounds, times, order)):
            order = self._order = self._order_of(body, bounds, beginnings, len(times))
            if not (order and _has_names(body, bounds, times, order)):
                return None
        starts, ends = bounds.take(order.picked), bounds[1:].take(order.picked)
        cells = _between(body, starts + order.widths, ends)
        is_plain = cells.translate(None, _PLAIN) == self._marks * len(ends)
        return Skimmed(cells, order) if is_plain else None

    def _order_of(self, body: Text, bounds: Places, beginnings: Words, skip: int) -> Order | None:
        """None if a bus that may be wanted is less than plain. Times take `skip` bytes."""
        plain = _plain_bytes(beginnings)
        plain_beginnings, is_likely = pl.Series(beginnings & plain), np.full(len(plain), True)
        if self._buses is not None:
            wanted = np.array([bus.encode()[:8] for bus in ("", *self._buses)], "S8").view(_WORD)
            is_likely = plain_beginnings.is_in((wanted & _plain_bytes(wanted)).tolist()).to_numpy()
        # The first row is kept, as the full parser keeps it, to show that the run is there.
        likely = np.flatnonzero(np.append(True, is_likely[1:]))
        starts, ends = bounds.take(likely) + skip, bounds[1:].take(likely)
        names = _BUS.findall(_between(body, starts, ends)) if (starts < ends).all() else []
        if len(names) != len(likely):
            return None
        buses = pl.Series(names).cast(pl.String).str.strip_suffix(",")
        is_picked = np.array([self._buses is None or bus in self._buses for bus in buses])
        is_picked[0] = True
        width = -(-(skip + max(map(len, names))) // 8) * 8
        filled = np.array([b"\xff" * skip + name for name in names], f"S{width}").view(np.uint8)
        words, masks = np.where(filled == 255, 0, filled), (filled != 0) * np.uint8(255)
        with_next_byte = plain << np.uint64(8) | np.uint64(255)
        return Order(
            _Pattern(beginnings & with_next_byte, with_next_byte),
            plain_beginnings.n_unique(),
            likely,
            _Pattern(*(each.view(_WORD).reshape(len(names), -1) for each in (words, masks))),
            likely[is_picked],
            buses.filter(is_picked).cast(pl.Categorical),
            buses.filter(is_picked).str.len_bytes().to_numpy().astype(np.intp) + skip,
        )


skimmer_for = lru_cache(maxsize=2)(Skimmer)


def count_buses(text: bytes | bytearray, order: Order, enough: int) -> int:
    """How many buses a regular table names, or at least `enough`."""
    if order.distinct > enough:
        return enough
    return len({line.split(b",")[2] for line in bytes(text).splitlines()[1:]})


def table_of(files: dict[int, Skimmed], columns: Sequence[str], price: str) -> pl.DataFrame:
    """Columns k0, value, file and row. A file is left out if a picked price is less than plain.

    `columns` are those of the header, from the bus's on.
    """
    text = b"".join(each.cells for each in files.values())
    schema = dict.fromkeys(columns, pl.Float64)
    cells = pl.read_csv(text, has_header=False, schema=schema, ignore_errors=True)
    orders = [each.order for each in files.values()]
    rows = pl.DataFrame(
        {
            "k0": pl.concat([order.buses for order in orders], rechunk=True),
            "value": cells[price],
            "file": np.array([*files], np.uint32).repeat([len(order.picked) for order in orders]),
            "row": np.concatenate([order.picked for order in orders]).astype(np.uint32)
            + _FIRST_ROW,
        }
    )
    odd = rows["file"].filter(~(rows["value"].abs() < _LARGEST).fill_null(False))
    return rows.filter(~pl.col("file").is_in(odd.implode())) if odd.len() else rows


def _has_names(body: Text, bounds: Places, times: bytes, order: Order) -> bool:
    """Whether each likely row has just these times, and the whole name that the order gives it."""
    count = order.names.words.shape[1]
    found = _words_at(body, bounds.take(order.likely), count)
    return order.names.fits(found ^ np.frombuffer(times.ljust(8 * count, b"\0"), _WORD))


def _plain_bytes(words: Words) -> Words:
    """A mask of each word, up to its first byte that is not plain."""
    mask = ((words - _PAST_COMMAS) | words) & _TOP_BITS
    return ((mask & -mask) >> np.uint64(7)) - _ONE


def _line_ends(body: Text) -> Places:
    """The place after each newline. Two within sixteen bytes give a place that cannot be."""
    flags = np.empty(-(-len(body) // 16) * 16, np.bool_)
    flags[len(body) :] = False
    np.equal(body, _NEWLINE, out=flags[: len(body)])
    blocks = np.packbits(flags, bitorder="little").view("<u2")
    ends = np.flatnonzero(blocks != 0)
    # No place here is out of range, and to clip is twice as fast as to check.
    after = _AFTER_BIT.take(blocks.take(ends, mode="clip"), mode="clip")
    ends <<= 4
    ends += after
    return ends


def _words_at(body: Text, starts: Places, count: int) -> Words:
    """So many words from each start. They may run on into the next row."""
    size = 8 * count
    if starts[-1] + size > len(body):
        body = np.concatenate([body, np.zeros(size + 24, np.int8)])
    windows: NDArray[np.void] = np.ndarray(len(body) - size + 1, f"V{size}", body, strides=(1,))
    return windows[starts].view(_WORD).reshape(-1, count)


def _between(body: Text, starts: Places, ends: Places) -> bytes:
    """The bytes from each start to its end, joined."""
    sizes = ends - starts
    filled = sizes.cumsum()
    places: Places = (ends - filled).repeat(sizes) + np.arange(filled[-1])
    return body.take(places).tobytes()
