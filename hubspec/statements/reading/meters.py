"""Meter files as utilities give them, as MWh by Settlement Interval."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import polars as pl

from hubspec.clock.columns import local
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.sources import Data, File, find_files, readable_files
from hubspec.files.table import ROW, Table
from hubspec.market.catalog import Catalog
from hubspec.statements.reading import wording
from hubspec.statements.reading.day_rows import by_reading
from hubspec.statements.reading.green_button import green_button_table
from hubspec.statements.reading.numbers import holds_numbers, mark_of, numbers
from hubspec.statements.reading.periods import Clock, timed
from hubspec.statements.reading.statement import Role
from hubspec.statements.reading.wording import says
from hubspec.tables.finding import tables_in
from hubspec.tables.units import IN_MEGAWATTS, energy_unit, is_energy
from hubspec.tables.words import words


@dataclass(frozen=True, eq=False)
class Meter:
    """Readings. `rows` has `item`, `time` and `metered`, which is null where one is incomplete."""

    rows: pl.DataFrame
    files: tuple[File, ...]
    assumptions: tuple[str, ...]
    is_hourly: bool = False

    def of(self, items: list[str]) -> pl.DataFrame:
        """The readings of a statement's items. One item that is not a meter has all the meters."""
        if set(items) <= set(self.rows["item"]) or len(items) > 1:
            return self.rows.filter(pl.col("item").is_in(items))
        return self.together(items[0])

    def together(self, item: str) -> pl.DataFrame:
        """The sum of all the meters, as one item."""
        is_whole = pl.col("metered").count() == self.rows["item"].n_unique()
        summed = self.rows.group_by("time").agg(metered=pl.when(is_whole).then(pl.sum("metered")))
        return summed.select(item=pl.lit(item), time="time", metered="metered")


def item_name(cells: pl.Expr) -> pl.Expr:
    """A meter's name without the quote that keeps Excel from rounding it."""
    return cells.cast(pl.String).str.strip_chars(" '=\"").fill_null("")


def volumes_from(volume: float | Data | None, contract_mw: Decimal | None) -> Meter | float | None:
    """The meter or the flat MW that the user gave, or else the contract's MW."""
    if volume is None:
        return None if contract_mw is None else float(contract_mw)
    if not isinstance(volume, int | float):
        return read_meter([volume])
    if not 0 < volume < math.inf:
        remedy = "give a number of MW, or a meter's file"
        raise HubspecError(f"{volume} is not a volume", remedy=remedy)
    return float(volume)


def meter_among(inputs: Sequence[Data], catalog: Catalog) -> Meter | None:
    """The meter in those files that are not ERCOT's, and have volumes but no money."""
    found = (file for file in find_files(inputs) if isinstance(file, File))
    files = [file for file in found if file.name in catalog.rejected and _holds_volumes(file)]
    return read_meter(files) if files else None


def _tables(file: File) -> list[Table]:
    """A file's tables, each with a row for each reading."""
    special = green_button_table(file)
    return [special] if special else [by_reading(each) for each in tables_in(file) if each.header]


def _holds_volumes(file: File) -> bool:
    try:
        tables = _tables(file)
    except HubspecError:
        return False
    roles = {wording.role_in(table.heading(name)) for table in tables for name in table.header}
    return Role.VOLUME in roles and roles.isdisjoint({Role.AMOUNT, Role.PRICE})


def read_meter(inputs: Sequence[Data]) -> Meter:
    files, frames = list(readable_files(inputs)), []
    assumptions: list[str] = []
    for file in files:
        tables, faults = _tables(file), []
        for table in tables:
            try:
                frames.append(_readings(table, assumptions))
            except HubspecError as error:
                faults.append(error)
                assumptions.append(f"{table.name} is not used: {error.message}.")
        if len(faults) == len(tables):
            raise faults[-1] if faults else file.fault("it holds no volumes", "check the file")
    rows = pl.concat(frames).unique(["item", "start", "mwh"], keep="first", maintain_order=True)
    if (twice := rows.filter(~pl.struct("item", "start").is_first_distinct())).height:
        when = twice.select(local(pl.col("start")))[0, 0]
        raise HubspecError(
            f"the meter has two readings for {when:%Y-%m-%d %H:%M}",
            place=f"{twice['file'][0]}, row {twice['row'][0]}",
            remedy="keep one, or add a column that names each row's meter",
        )
    if (count := rows["item"].n_unique()) > 1:
        assumptions.append(f"The volumes are those of {count} meters.")
    if is_hourly := bool((rows["end"] - rows["start"] > SETTLEMENT_INTERVAL).any()):
        assumptions.append("The meter is hourly, so volumes are compared by the hour.")
    return Meter(_by_interval(rows), tuple(files), tuple(assumptions), is_hourly)


def _by_interval(rows: pl.DataFrame) -> pl.DataFrame:
    """The MWh of each Settlement Interval. Longer readings are spread, and shorter ones added."""
    start, length = pl.col("start"), pl.col("end") - pl.col("start")
    seconds = pl.min_horizontal(length, SETTLEMENT_INTERVAL)
    parts = rows.with_columns(
        time=pl.int_ranges(start - start % SETTLEMENT_INTERVAL, "end", SETTLEMENT_INTERVAL),
        seconds=seconds,
        mwh=pl.col("mwh") * seconds / length,
    ).explode("time")
    is_whole = (pl.sum("seconds") == SETTLEMENT_INTERVAL) & ~pl.col("mwh").has_nulls()
    summed = parts.group_by("item", "time").agg(metered=pl.when(is_whole).then(pl.sum("mwh")))
    return summed.sort("item", "time")


def _readings(table: Table, assumptions: list[str]) -> pl.DataFrame:
    texts = [n for n, cells in table.columns.items() if n != ROW and cells.dtype == pl.String]
    named = (name for name in table.header if says(name, "item_column"))
    items = [name for name in named if wording.role_in(name) is not Role.VOLUME][:1]
    channels = [n for n in texts if table.columns[n].str.contains("(?i)^\\s*consum").any()][:1]
    found = timed(table, [*items, *channels], Clock())
    rows = found.rows
    if rows.select((pl.col("end") - pl.col("start")).max()).item() > HOUR:
        remedy = "ask the utility for its interval data"
        raise table.file.fault("its readings are not by the interval or the hour", remedy)
    column = _volume_column(table, [*found.columns, *items])
    mark = mark_of([table.columns[column]], table.name)
    rows = rows.with_columns(value=numbers(rows[column], mark))
    stray = found.undated.filter(numbers(found.undated[column], mark).is_not_null())
    undated = [row[ROW] for row in stray.to_dicts() if not says(str([*row.values()]), "total")]
    impossible = rows.filter("impossible", pl.col("value") != 0)
    if places := [*undated, *impossible[ROW]]:
        raise HubspecError(
            "a reading has no time, or one that the clock does not have",
            place=f"{table.name}, row {places[0]}",
            remedy="correct the row; if times are not Central Prevailing, say so in their heading",
        )
    rows = rows.filter(~pl.col("impossible"))
    for name in channels:
        kinds = [text for text in rows[name].drop_nulls().unique() if says(text, "surplus")]
        consumed = rows.filter(~pl.col(name).is_in(kinds).fill_null(False))
        if 0 < consumed.height < rows.height:
            left_out, rows = counted(rows.height - consumed.height, "row"), consumed
            assumptions.append(f"{table.name} has {left_out} of surplus generation, left out.")
    unit = _unit(table, column)
    hours = 1 if is_energy(unit) else (pl.col("end") - pl.col("start")) / HOUR
    assumptions += [*found.assumed, f"The volumes are from {table.name}, {column}, read as {unit}."]
    return rows.select(
        "start",
        "end",
        item=item_name(pl.col(items[0]).forward_fill()) if items else pl.lit(""),
        mwh=pl.col("value") * IN_MEGAWATTS[unit] * hours,
        file=pl.lit(table.name),
        row=pl.col(ROW).cast(pl.UInt32),
    )


def _volume_column(table: Table, taken: list[str]) -> str:
    free = [
        name for name in table.header if name not in taken and holds_numbers(table.columns[name])
    ]
    named = [name for name in free if wording.role_in(table.heading(name)) is Role.VOLUME]
    named = [name for name in named if not says(name, "other_volume")] or named
    # Beside kWh, a column of kW is the same reading as demand.
    named = [n for n in named if is_energy(energy_unit(table.heading(n)))] or named
    if len(chosen := named or free) != 1:
        among = f" of {listed(chosen)}" if chosen else ""
        remedy = "give it one column called kWh or MWh"
        raise table.file.fault(f"it is not clear which column{among} holds the volumes", remedy)
    return chosen[0]


def _unit(table: Table, column: str) -> str:
    stated = [name for name in table.header if re.search(r"^(units?|uom)\b", words(name))]
    cells = " ".join(str(cell) for name in stated for cell in table.columns[name].unique())
    for text in (table.heading(column), cells, table.remarks, table.tab):
        if unit := energy_unit(text):
            return unit
    remedy = f"rename the column `{column} kWh`, `{column} MWh` or `{column} MW`"
    raise table.file.fault("it does not give one unit for its volumes", remedy)
