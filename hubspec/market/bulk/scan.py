"""One pass over long tables that share a header, which numbers each row's labels."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hubspec.executors import Executor
from hubspec.files.table import FILE, ROW, Table
from hubspec.market.bulk.parts import (
    Coded,
    Columns,
    Irregular,
    first_row,
    parts_of,
    read_part,
)
from hubspec.market.bulk.spill import Array, Spill, Stored
from hubspec.progress import Progress, tracked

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


@dataclass
class Total:
    """A file's count of rows, its count of prices, and their sum."""

    rows: int = 0
    prices: int = 0
    sum: float = 0.0

    def add(self, prices: Array) -> None:
        is_given = ~np.isnan(prices)
        self.rows += len(prices)
        self.prices += int(np.count_nonzero(is_given))
        self.sum += float(prices.sum(where=is_given))


def joined(pieces: Sequence[Rows]) -> Rows:
    empty = Rows(*(np.empty(0, kind) for kind in (np.uint32, np.int32, np.uint16, np.float64)))
    return Rows(*map(np.concatenate, zip(empty, *pieces, strict=True)))


class _Labels:
    """The distinct labels of all the parts, numbered as they first appear."""

    def __init__(self) -> None:
        self.numbers: dict[tuple[Any, ...], int] = {}
        self.frames: list[pl.DataFrame] = []

    def add(self, labels: pl.DataFrame) -> tuple[Array, Array]:
        """Each label's number, and whether it is new."""
        known, numbers = len(self.numbers), self.numbers
        plain = labels.select(pl.all().to_physical()).rows()
        found = np.array([numbers.setdefault(row, len(numbers)) for row in plain], np.int32)
        if len(numbers) > known:
            if self.frames and labels.schema != self.frames[0].schema:
                raise Irregular
            self.frames.append(labels.filter(found >= known))
        return found, found >= known


class Scan:
    """The rows of some tables. Raises `Irregular` if they must be read in the usual way."""

    def __init__(
        self,
        tables: Sequence[Table],
        columns: Columns,
        executor: Executor,
        progress: Progress | None,
    ) -> None:
        self.tables, self.columns, self.size = tuple(tables), columns, 0
        self._spill, self._times, self._names = Spill(), _Labels(), _Labels()
        self._stored: list[tuple[int, Stored]] = []
        self._texts: dict[int, str] = {}
        self._examples: list[Rows] = []
        self.totals = {table.file.name: Total() for table in tables}
        parts = list(parts_of(tables, columns))
        results = executor.map(partial(read_part, columns), parts)
        for part, pieces in zip(tracked(parts, "Reading prices", progress), results, strict=True):
            if pieces is None:
                raise Irregular
            for piece in pieces:
                self._add(piece)
                prices = np.split(piece.price, np.cumsum(piece.counts[:-1], dtype=int))
                for file, own in zip(part.files, prices, strict=True):
                    self.totals[file.name].add(own)
        if not self.size:
            raise Irregular
        self.times, self.names = pl.concat(self._times.frames), pl.concat(self._names.frames)

    def _add(self, piece: Coded) -> None:
        (times, new_times), (names, new_names) = (
            self._times.add(piece.times),
            self._names.add(piece.names),
        )
        if len(self._names.numbers) > _MOST_NAMES or self.size + len(piece.price) >= 2**32:
            raise Irregular
        time, name = times[piece.time], names.astype(np.uint16)[piece.name]
        is_new = new_times[piece.time[piece.firsts]] | new_names[piece.name[piece.firsts]]
        shown = np.union1d(piece.firsts[is_new], np.flatnonzero(name < _WHOLE_SERIES))
        place = (shown + self.size).astype(np.uint32)
        self._examples.append(Rows(place, time[shown], name[shown], piece.price[shown]))
        self._texts |= {self.size + row: text for row, text in piece.texts.items()}
        self._stored.append((self.size, self._spill.put([time, name, piece.price])))
        self.size += len(piece.price)

    @property
    def total(self) -> Total:
        return Total(*map(sum, zip(*map(astuple, self.totals.values()), strict=True)))

    @cached_property
    def examples(self) -> Rows:
        """A row for each distinct label, and all the rows of the first few names."""
        return joined(self._examples)

    def pieces(self) -> Iterator[Rows]:
        for first, stored in self._stored:
            time, name, price = self._spill.get(stored)
            yield Rows(np.arange(first, first + len(price), dtype=np.uint32), time, name, price)

    def origins(self, places: Array) -> tuple[pl.Series, pl.Series]:
        """The file and the row of each place."""
        starts, files = self._file_starts
        number = np.searchsorted(starts, places, "right") - 1
        row = places - starts[number] + first_row(self.columns.first_line)
        return files.gather(number), pl.Series(row, dtype=pl.UInt32)

    def files_of(self, places: Array) -> list[str]:
        """The files that some places are in. The places must be in order."""
        starts, files = self._file_starts
        edges = np.searchsorted(places, np.append(starts, self.size).astype(places.dtype))
        return files.filter(np.diff(edges) > 0).to_list()

    @cached_property
    def _file_starts(self) -> tuple[Array, pl.Series]:
        counts = [each.rows for each in self.totals.values()]
        return np.cumsum([0, *counts[:-1]]), pl.Series(list(self.totals))

    def as_written(self, rows: Rows) -> pl.DataFrame:
        """Some rows with the table's own columns, and FILE and ROW, for the usual reader."""
        price = pl.Series(self.columns.price, rows.price, nan_to_null=True)
        blanks = np.flatnonzero(np.isnan(rows.price)).tolist()
        if texts := {at: self._texts[p] for at in blanks if (p := rows.place[at]) in self._texts}:
            price = price.cast(pl.String).scatter(list(texts), list(texts.values()))
        file, row = self.origins(rows.place)
        cells = [*self.times[rows.time], *self.names[rows.name], price]
        cells += [pl.Series(name, np.arange(len(price))) for name in self.columns.counters]
        table = pl.DataFrame([*cells, row.alias(ROW), file.alias(FILE)])
        return table.select(*self.columns.header, ROW, FILE)
