"""Joins the sheets that share a layout, so that a thousand small files are parsed as one."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, islice

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.table import FILE, ROW, Table
from hubspec.tables.layout import PERIODS, Layout
from hubspec.tables.layout_files import shipped_layouts
from hubspec.tables.plain_files import read_together
from hubspec.tables.times.clocks import date_column
from hubspec.tables.times.moments import DAY, date_orders, moments

Window = tuple[int, int]
Narrow = Callable[[pl.DataFrame, Layout], pl.DataFrame]
_SMALL, _BATCH = 100_000, 300
_TICKS, _LAST = {"ms": 10**3, "us": 10**6, "ns": 10**9}, 2**63 - 1


@dataclass(frozen=True)
class Bundle:
    """Tables read as one. `rows` has the columns that the layout names, FILE and ROW."""

    layout: Layout
    rows: pl.DataFrame
    sheets: tuple[Table, ...]


def known_layout(sheet: Table) -> Layout | None:
    fitting = (layout.bound_to(sheet.header, sheet.title) for layout in shipped_layouts())
    # The layout that accounts for the most columns is the one meant.
    return min(filter(None, fitting), key=lambda f: len(f.unclaimed(sheet.header)), default=None)


def bundled(
    sheets: Iterable[tuple[Table, Layout]],
    window: Window | None = None,
    on_fault: Callable[[Table, HubspecError], None] | None = None,
    narrow: Narrow | None = None,
) -> list[Bundle]:
    """The tables, joined by layout. `on_fault` is told of one that cannot be read, if given."""
    groups: dict[object, tuple[Layout, list[pl.DataFrame], list[Table]]] = {}
    for own, layout, rows in _read(sheets, window, on_fault):
        rows = narrow(rows, layout) if narrow else rows
        _, frames, members = groups.setdefault((repr(layout), str(rows.schema)), (layout, [], []))
        frames.append(rows)
        members += own
    return [Bundle(a, pl.concat(frames), tuple(members)) for a, frames, members in groups.values()]


def _read(
    sheets: Iterable[tuple[Table, Layout]],
    window: Window | None,
    on_fault: Callable[[Table, HubspecError], None] | None,
) -> Iterator[tuple[list[Table], Layout, pl.DataFrame]]:
    for batch, layout in _batches(sheets):
        if len(batch) > 1 and (together := read_together(batch)) is not None:
            yield batch, layout, _rows(batch[0], layout, window, together)
            continue
        for sheet in batch:
            try:
                yield [sheet], layout, _rows(sheet, layout, window)
            except HubspecError as error:
                if not on_fault:
                    raise
                on_fault(sheet, error)


def _batches(sheets: Iterable[tuple[Table, Layout]]) -> Iterator[tuple[list[Table], Layout]]:
    """Small files that follow each other with one header, some hundreds at a time."""

    def kind(pair: tuple[Table, Layout]) -> object:
        table, layout = pair
        is_small = table.first_line and table.file.size < _SMALL
        return table.first_line if is_small else table, id(layout)

    for _, alike in groupby(sheets, kind):
        while batch := list(islice(alike, _BATCH)):
            yield [sheet for sheet, _ in batch], batch[0][1]


def _rows(
    sheet: Table, layout: Layout, window: Window | None, together: pl.LazyFrame | None = None
) -> pl.DataFrame:
    keys = {name for value in layout.values for name in value.where[::2]}
    skipped = {*layout.unclaimed(sheet.header), *layout.ignore} - keys
    try:
        rows = sheet.rows() if together is None else together
        origin = [ROW] if together is None else [ROW, FILE]
        rows = rows.select(
            pl.selectors.by_name(*(n for n in sheet.header if n not in skipped), *origin)
        )
        if window and layout.length not in PERIODS and (name := date_column(layout)):
            padded = window[0] - 2 * DAY, window[1] + DAY
            rows = _near(rows, name, padded, is_day="day" in layout.columns)
        found = rows.collect()
        return found if FILE in origin else found.with_columns(pl.lit(sheet.name).alias(FILE))
    except pl.exceptions.PolarsError as error:
        raise sheet.file.fault("the file is damaged", "download or export it again") from error


def _near(rows: pl.LazyFrame, name: str, window: Window, is_day: bool) -> pl.LazyFrame:
    """Drops, where that is cheap to see, what lies outside the window."""
    kind = rows.collect_schema()[name]
    if isinstance(kind, pl.Datetime):
        # Bounds of the column's own type let Parquet skip whole files.
        ticks = (min(max(each * _TICKS[kind.time_unit], -_LAST), _LAST) for each in window)
        first, last = (pl.lit(each, pl.Int64).cast(kind) for each in ticks)
        return rows.filter(pl.col(name).is_between(first, last) | pl.col(name).is_null())
    if is_day:
        days = rows.select(pl.col(name).unique()).collect(engine="in-memory").to_series()
        clocks = _clocks_of_text(frozenset(days)) if kind == pl.String else _clocks(days)
        if clocks.count() and not clocks.is_between(*window).any():
            return rows.clear()
    return rows


def _clocks(days: pl.Series) -> pl.Series:
    return pl.concat(moments(days, order)["clock"] for order in date_orders(days))


@lru_cache(maxsize=64)
def _clocks_of_text(days: frozenset[str | None]) -> pl.Series:
    """As `_clocks`, but kept: each of a day's hundreds of files names the same day."""
    return _clocks(pl.Series(list(days), dtype=pl.String))
