"""One pass over long tables that share a header, and their rows regrouped by day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from hubspec.clock.columns import local
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.executors import Executor
from hubspec.files.table import FILE, ROW, Table
from hubspec.market.bulk.parts import (
    Coded,
    Columns,
    Irregular,
    first_line_of,
    parts_of,
    read_part,
)
from hubspec.market.bulk.spill import Array, Spill, Stored
from hubspec.progress import Progress, tracked
from hubspec.tables.layout import TIME_ROLES, Layout, Market
from hubspec.tables.moments import DAY
from hubspec.tables.words import is_time_name

MIDNIGHT = 6 * HOUR  # days are cut in standard time, so that all are as long
UNKNOWN = -1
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


def time_columns(layout: Layout) -> set[str]:
    roles = (*TIME_ROLES, "repeated", "offset")
    named = (*(layout.column(role) for role in roles), *(e.column[0] for e in layout.echoes))
    return set(filter(None, named))


def name_columns(layout: Layout) -> set[str]:
    return {names[0] for names in layout.columns.values()} - time_columns(layout)


def columns_for(table: Table, layout: Layout) -> Columns:
    """How a table's columns divide. Only a long table with one column of prices is regular."""
    is_long = len(layout.values) == 1 and "point" in layout.columns and not layout.values[0].hour
    first_line = first_line_of(table.file)
    is_plain = not (table.title or table.label) and table.sample[ROW].min() == 1 + bool(first_line)
    if not (is_long and is_plain and layout.decimal != ","):
        raise Irregular
    price, times = layout.values[0].column[0], time_columns(layout)
    others = [name for name in table.header if name not in {price, *name_columns(layout)}]
    times |= set(filter(is_time_name, others))
    return Columns(
        table.header,
        tuple(name for name in table.header if name in times),
        tuple(name for name in table.header if name not in times and name != price),
        price,
        first_line,
    )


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
        row = places - starts[number] + 1 + bool(self.columns.first_line)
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
        return pl.DataFrame([*cells, row.alias(ROW), file.alias(FILE)]).select(
            *self.columns.header, ROW, FILE
        )


@dataclass(frozen=True)
class Meanings:
    """What the usual reader made of a scan's labels, when it was given the examples.

    `starts` has each time's instant. It is UNKNOWN for a time that only a row's own reading can
    settle. `series` has a cell of each name, in the names' order, and `market` null if none.
    """

    market: Market
    starts: Array
    series: pl.DataFrame

    @property
    def seconds(self) -> int:
        return seconds_in(self.market)


def seconds_in(market: Market) -> int:
    return SETTLEMENT_INTERVAL if market is Market.REAL_TIME else HOUR


def meanings_of(scan: Scan, layout: Layout, cells: pl.DataFrame) -> Meanings:
    """`cells` are the prices read from the scan's examples under the layout."""
    examples, columns = scan.examples, scan.columns
    file, row = scan.origins(examples.place)
    codes = {"@time": examples.time, "@name": examples.name, "@price": examples.price}
    read = cells.join(pl.DataFrame({"file": file, "row": row, **codes}), ["file", "row"])
    markets = read["market"].unique()
    unread = scan.times[np.setdiff1d(np.arange(scan.times.height), read["@time"].to_numpy())]
    if (
        markets.len() != 1
        or not time_columns(layout) <= set(columns.times)
        or not name_columns(layout) <= set(columns.names)
        or [value.column[0] for value in layout.values] != [columns.price]
        # Merged cells take their labels from the row above.
        or scan.names[layout.column("point")].has_nulls()
        or any(
            each.has_nulls() for each in scan.times if each.name in map(layout.column, TIME_ROLES)
        )
        # Any row with no time, but for the header again, may begin another table.
        or any(label != columns.times for label in unread.rows())
    ):
        raise Irregular
    market, start = Market(markets[0]), pl.col("start")
    is_plain = (pl.col("end") - start == seconds_in(market)) & (pl.col("step") <= 0.01)
    is_plain &= pl.col("block") == ""
    is_plain &= (pl.col("price") == pl.col("@price")) | pl.col("@price").is_nan()
    if not read.select(is_plain.all()).item():
        raise Irregular
    # With no flag, only the order of the rows tells the two passes of the repeated hour apart.
    hour = local(start).dt.hour()
    repeats = hour.eq(local(start + HOUR).dt.hour()) | hour.eq(local(start - HOUR).dt.hour())
    is_odd = pl.col("impossible") | pl.col("contradicted") | repeats
    times = read.with_columns(odd=is_odd).group_by("@time")
    settled = times.agg(start.first(), odd=pl.any("odd") | (start.n_unique() > 1)).filter(odd=False)
    starts = np.full(scan.times.height, UNKNOWN, np.int64)
    starts[settled["@time"].to_numpy()] = settled["start"].to_numpy()
    names = pl.DataFrame({"@name": np.arange(scan.names.height, dtype=np.uint16)})
    series = names.join(read.unique("@name", keep="first"), "@name", "left", maintain_order="left")
    return Meanings(market, starts, series.select(cells.columns))


class Days:
    """A scan's plain rows by day, and the `odd` ones: with no price, or a time not settled."""

    def __init__(self, scan: Scan, meanings: Meanings) -> None:
        self._spill = Spill()
        self._stored: dict[int, list[Stored]] = {}
        days = np.where(meanings.starts == UNKNOWN, 0, (meanings.starts - MIDNIGHT) // DAY)
        days, odd = days.astype(np.uint16), []
        is_named = meanings.series["market"].is_not_null().to_numpy()
        for rows in scan.pieces():
            day = days[rows.time]
            day[np.isnan(rows.price)] = 0
            if not is_named.all():
                day[~is_named[rows.name]] = 0
            if (day[1:] < day[:-1]).any():
                order = np.argsort(day, kind="stable")
                rows, day = rows.at(order), day[order]
            edges = [0, *np.flatnonzero(day[1:] != day[:-1]) + 1, len(day)]
            for first, last in pairwise(edges):
                own = rows.at(slice(first, last))
                if day[first]:
                    self._stored.setdefault(int(day[first]), []).append(self._spill.put(own))
                else:
                    odd.append(joined([own]))
        self.numbers, self.odd = sorted(self._stored), joined(odd)

    def rows(self, day: int) -> Rows:
        return joined([Rows(*self._spill.get(each)) for each in self._stored.get(day, ())])


def as_cells(scan: Scan, meanings: Meanings, rows: Rows) -> pl.DataFrame:
    """Plain rows as the usual reader would give them."""
    file, row = scan.origins(rows.place)
    start = pl.Series(meanings.starts[rows.time])
    return meanings.series[rows.name].with_columns(
        start=start,
        end=start + meanings.seconds,
        price=pl.Series(rows.price),
        unreadable=pl.lit(None, pl.String),
        impossible=False,
        contradicted=False,
        file=file,
        row=row,
    )
