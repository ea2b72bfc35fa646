"""One pass over long tables that share a header, which numbers each row's labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from hubspec.executors import Executor
from hubspec.files.table import FILE, ROW, Table
from hubspec.market.bulk.numbering import numbered
from hubspec.market.bulk.parts import Columns, Irregular, first_row, parts_of, read_part
from hubspec.market.bulk.spill import Array, Spill, Stored
from hubspec.progress import Progress, tracked
from hubspec.tables.bundles import Bundle
from hubspec.tables.layout import Layout

_WHOLE_SERIES = 2
_MOST_NAMES = 20_000


class Rows(NamedTuple):
    """`place` counts the rows of all the files in order. `time` and `name` number the labels."""

    place: Array
    time: Array
    name: Array
    price: Array

    def at(self, chosen: Array | slice) -> "Rows":
        return Rows(*(each[chosen] for each in self))


NO_ROWS = Rows(*(np.empty(0, kind) for kind in (np.uint32, np.uint8, np.uint8, np.float64)))


def joined(pieces: Sequence[Rows]) -> Rows:
    return Rows(*map(np.concatenate, zip(NO_ROWS, *pieces, strict=True)))


@dataclass
class Total:
    """A file's count of rows, its count of prices, and their sum."""

    rows: int = 0
    prices: int = 0
    sum: float = 0.0

    def add(self, prices: Array) -> None:
        is_blank = np.isnan(prices)
        given = prices[~is_blank] if is_blank.any() else prices
        self.rows += len(prices)
        self.prices += len(given)
        self.sum += float(given.sum())


class Origins:
    """The file and the row of each place, counting through the files of some scans in order."""

    def __init__(self, scans: Sequence["Scan"]) -> None:
        self.files = pl.Series([name for scan in scans for name in scan.totals], dtype=pl.String)
        self._starts = np.cumsum([0, *(t.rows for scan in scans for t in scan.totals.values())])
        tops = [first_row(scan.columns.first_line) for scan in scans for _ in scan.totals]
        self._shifts = self._starts[:-1] - tops

    def numbers(self, places: Array) -> tuple[Array, Array]:
        """The position in `files`, and the row, of each place."""
        file = np.searchsorted(self._starts, places, "right") - 1
        return file, (places - self._shifts[file]).astype(np.uint32)

    def of(self, places: Array) -> pl.DataFrame:
        """The columns file and row."""
        file, row = self.numbers(places)
        return pl.DataFrame({"file": self.files.gather(file), "row": row})

    def files_of(self, places: Array) -> list[str]:
        """The files that some places are in. The places must be in order."""
        edges = np.searchsorted(places, self._starts.astype(places.dtype))
        return [self.files[int(number)] for number in np.flatnonzero(np.diff(edges))]


class _Labels(NamedTuple):
    """The distinct `labels` of all the pieces, and the place on which each first appears.

    A piece numbers only its own labels. `numbers` has, for each piece, their numbers among all.
    """

    labels: pl.DataFrame
    firsts: Array
    numbers: list[Array]


class Scan:
    """The rows of some tables. Raises `Irregular` if they must be read in the usual way.

    `times` and `names` are the distinct labels. `examples` has a row for each of those, and all
    the rows of the first few names.
    """

    def __init__(
        self,
        tables: Sequence[Table],
        columns: Columns,
        executor: Executor,
        progress: Progress | None,
    ) -> None:
        self.tables, self.columns, self.size = tuple(tables), columns, 0
        self.totals = {table.file.name: Total() for table in tables}
        self._spill = Spill()
        self._pieces: list[tuple[int, Stored]] = []  # each with its first place
        self._texts: dict[int, str] = {}
        times, names = [], []
        parts = list(parts_of(tables, columns))
        results = executor.map(partial(read_part, columns), parts)
        for part, pieces in zip(tracked(parts, "Reading prices", progress), results, strict=True):
            if pieces is None:
                raise Irregular
            for time, name, price, texts, counts in pieces:
                times.append((time.labels, time.firsts + self.size))
                names.append((name.labels, name.firsts + self.size))
                stored = self._spill.put([time.numbers, name.numbers, price])
                self._pieces.append((self.size, stored))
                self._texts |= {self.size + row: text for row, text in texts.items()}
                self.size += len(price)
                by_file = np.split(price, np.cumsum(counts[:-1], dtype=int))
                for file, own in zip(part.files, by_file, strict=True):
                    self.totals[file.name].add(own)
        if not 0 < self.size < 2**32:
            raise Irregular
        self._times, self._names = _merged(times), _merged(names)
        self.times, self.names = self._times.labels, self._names.labels
        if self.names.height > _MOST_NAMES:
            raise Irregular
        self.origins = Origins([self])
        self.examples = joined(list(self._examples()))

    def pieces(self) -> Iterator[Rows]:
        for start, times, names, (time, name, price) in self._stored():
            place = np.arange(start, start + len(price), dtype=np.uint32)
            yield Rows(place, times.take(time), names.take(name), price)

    def _examples(self) -> Iterator[Rows]:
        firsts = np.append(self._times.firsts, self._names.firsts)
        for start, times, names, (time, name, price) in self._stored():
            is_shown = np.isin(name, np.flatnonzero(names < _WHOLE_SERIES), kind="sort")
            is_shown[firsts[(firsts >= start) & (firsts < start + len(price))] - start] = True
            at = np.flatnonzero(is_shown)
            yield Rows((start + at).astype(np.uint32), times[time[at]], names[name[at]], price[at])

    def _stored(self) -> Iterator[tuple[int, Array, Array, list[Array]]]:
        """Each piece's first place, the numbers of its times and of its names, and its columns."""
        for n, (start, stored) in enumerate(self._pieces):
            yield start, self._times.numbers[n], self._names.numbers[n], self._spill.get(stored)

    def bundle(self, layout: Layout, rows: Rows) -> Bundle:
        return Bundle(layout, self.as_written(rows), self.tables)

    def as_written(self, rows: Rows) -> pl.DataFrame:
        """Some rows with the table's own columns, and FILE and ROW, for the usual reader."""
        price = pl.Series(self.columns.price, rows.price, nan_to_null=True)
        blanks = np.flatnonzero(np.isnan(rows.price)).tolist()
        if texts := {at: self._texts[p] for at in blanks if (p := rows.place[at]) in self._texts}:
            price = price.cast(pl.String).scatter(list(texts), list(texts.values()))
        origins = self.origins.of(rows.place).rename({"file": FILE, "row": ROW})
        counters = (pl.Series(name, np.arange(len(price))) for name in self.columns.counters)
        cells = [*self.times[rows.time], *self.names[rows.name], price, *counters, *origins]
        return pl.DataFrame(cells).select(*self.columns.header, ROW, FILE)


def _merged(pieces: list[tuple[pl.DataFrame, Array]]) -> _Labels:
    """From each piece's distinct labels, and the places on which they first appear in it."""
    frames, places = zip(*pieces, strict=True)
    if any(each.schema != frames[0].schema for each in frames):
        raise Irregular
    labels, firsts, numbers = numbered(pl.concat(frames))
    ends = np.cumsum([each.height for each in frames])
    return _Labels(labels, np.concatenate(places)[firsts], np.split(numbers, ends[:-1]))
