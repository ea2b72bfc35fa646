"""Gives each row of any table its start and end, for jobs that read something other than prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubspec.files.table import FILE, ROW, Table
from hubspec.tables.layout import LENGTHS, Layout
from hubspec.tables.times import moments
from hubspec.tables.times.clocks import date_column, spacing, time_labels
from hubspec.tables.times.time_columns import infer_times
from hubspec.tables.times.timing import PREVAILING, ZONE_WORDS, placed


@dataclass(frozen=True)
class TimedRows:
    """`rows` has the table's columns, ROW, `start` and `end` in seconds, and `impossible`.

    `undated` are the rows with a filled cell and no readable time, such as totals. `layout` names
    the time columns and has the zone, label and length used. `unstated` has those of
    "timezone" and "label" that nothing gave, and `assumed` a sentence for each.
    """

    rows: pl.DataFrame
    undated: pl.DataFrame
    layout: Layout
    unstated: frozenset[str]
    assumed: tuple[str, ...]


def with_times(
    table: Table, keys: Sequence[str] = (), timezone: str = "", label: str = "", length: str = ""
) -> TimedRows:
    """The table's rows in time. What the table states outranks the arguments.

    `keys` are the columns that tell rows of one time apart, so that the repeated hour can be read
    from the rows' order.
    """
    stated = infer_times(table, Layout("inferred from the file"))
    if "number" in stated.columns or stated.values:
        raise table.file.fault(
            "its rows do not each have a date and a time", "give one row for each period"
        )
    layout = replace(
        stated,
        dates=date_order(table, stated),
        timezone=stated.timezone or timezone or PREVAILING,
        label=stated.label or label or "beginning",
    )
    rows = table.frame.with_columns(pl.lit(table.name).alias(FILE))
    labels = time_labels(rows, layout).with_columns(
        rows[key].alias(f"@{n}") for n, key in enumerate(keys)
    )
    is_dated = labels["clock"].is_not_null()
    filled = pl.any_horizontal(pl.exclude(ROW, FILE).cast(pl.String).str.strip_chars() != "")
    undated, rows = rows.filter(~is_dated, filled), rows.filter(is_dated)
    if rows.is_empty():
        raise table.file.fault("none of its times can be read", "write them as 2025-04-01 13:15")
    labels = labels.filter(is_dated).with_columns(file=pl.lit(table.name))
    layout = replace(layout, length=length or spacing(labels)[0])
    times = placed(labels, layout, [f"@{n}" for n in range(len(keys))])
    assumed = {}
    if layout.length in LENGTHS:
        if not (stated.timezone or timezone) and labels["offset"].has_nulls():
            assumed["timezone"] = f"Times in {table.name} are read as {ZONE_WORDS[PREVAILING]}."
        if not (stated.label or label):
            assumed["label"] = f"Each time in {table.name} is read as its interval's beginning."
    rows = rows.with_columns(times.select("start", "end", "impossible"))
    return TimedRows(rows, undated, layout, frozenset(assumed), tuple(assumed.values()))


def date_order(table: Table, layout: Layout) -> str:
    """The order of day and month. It is an error if both read, and the dates look day-first.

    No evidence can decide for a user's own numbers, as ERCOT's prices can for a publication.
    """
    if not (name := date_column(layout)):
        return ""
    dates = table.distinct(name).drop_nulls()
    if (orders := moments.date_orders(dates)) == ["dmy", "mdy"]:
        message = f"dates such as {dates[-1]} may give the day first or the month first"
        raise table.file.fault(message, "write them as 2025-04-01")
    return orders[0]
