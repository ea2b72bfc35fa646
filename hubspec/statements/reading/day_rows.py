"""A meter's table with a row for each day, and a column for each hour or interval."""

import re
from dataclasses import replace

import polars as pl

from hubspec.clock.columns import local
from hubspec.clock.periods import HOUR
from hubspec.files.table import ROW, Table
from hubspec.statements.reading.numbers import holds_numbers
from hubspec.statements.reading.periods import day_in
from hubspec.statements.reading.wording import says
from hubspec.tables import words as say
from hubspec.tables.times import moments
from hubspec.tables.times.timing import STANDARD, instant_of
from hubspec.tables.units import energy_unit

_CLOCK = r"(?i)(?:1899-12-3. |1900-01-01 |he ?|hour ?|int(?:erval)? ?)?(\d{1,3}(?::\d\d)?)(?::00)?"
_FEWEST_HOURS = 23


def by_reading(table: Table) -> Table:
    """The table with one reading in each row. Any other kind of table is returned as it is.

    A day's readings are counted from midnight if there are just as many as the day has intervals.
    """
    clocks = [name for name in table.header if re.fullmatch(_CLOCK, name.strip())]
    days = (n for n in table.header if n not in clocks and day_in(str(table.columns[n][0])))
    if len(clocks) < _FEWEST_HOURS or not (day := next(days, "")):
        return table
    kept = [name for name in table.header if name not in clocks]
    per_hour = round(len(clocks) / 24)
    seconds = HOUR // per_hour
    volume = f"Volume {energy_unit(' '.join([*kept, table.remarks]))}".strip()
    rows = table.frame.with_columns(pl.col(clocks).cast(pl.String))
    rows = rows.unpivot(clocks, index=[*kept, ROW], variable_name="@at", value_name=volume)
    rows = rows.filter(pl.col(volume).str.strip_chars() != "").sort(ROW, maintain_order=True)
    midnight = pl.lit(moments.likeliest_moments(rows[day])["clock"])

    def instant(wall: pl.Expr) -> pl.Expr:
        is_standard = say.time_zone_in(table.remarks) == STANDARD
        return wall + 6 * HOUR if is_standard else instant_of(wall)

    place = pl.col("@at").replace_strict({name: n for n, name in enumerate(clocks)})
    is_counted = pl.len().over(ROW) * seconds == instant(midnight + moments.DAY) - instant(midnight)
    counted_start = instant(midnight) + pl.int_range(pl.len()).over(ROW) * seconds
    by_clock = pl.when(place < 24 * per_hour).then(instant(midnight + place * seconds))
    start = pl.when(is_counted).then(counted_start).otherwise(by_clock)
    labels = [name for name in kept if name != day and not holds_numbers(table.columns[name])]
    labels += [name for name in kept if says(name, "item_column") and name not in labels]
    frame = rows.select(local(start).alias("Interval Start"), *labels, volume, ROW)
    return replace(table, header=tuple(frame.columns[:-1]), rows=frame.lazy, head=None, captions={})
