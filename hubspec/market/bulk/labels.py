"""Which columns hold a long table's labels, and what the usual reader makes of each label."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from hubspec.clock.columns import local
from hubspec.clock.periods import HOUR
from hubspec.files.table import ROW, Table
from hubspec.market.bulk.parts import Columns, Irregular, counts_rows, first_line_of, first_row
from hubspec.market.bulk.scan import Rows, Scan
from hubspec.market.bulk.spill import Array
from hubspec.market.prices import is_base, seconds_in
from hubspec.tables.layout import TIME_ROLES, Layout, Market
from hubspec.tables.words import is_time_name

UNKNOWN = -1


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
    is_plain = not (table.title or table.label) and table.sample[ROW].min() == first_row(first_line)
    if not (is_long and is_plain and layout.decimal != ","):
        raise Irregular
    price, times = layout.values[0].column[0], time_columns(layout)
    others = [name for name in table.header if name not in {price, *times, *name_columns(layout)}]
    counters = tuple(name for name in others if counts_rows(table.sample[name]))
    times |= set(filter(is_time_name, others)) - set(counters)
    return Columns(
        table.header,
        tuple(name for name in table.header if name in times),
        tuple(name for name in table.header if name not in {price, *times, *counters}),
        counters,
        price,
        first_line,
    )


@dataclass(frozen=True)
class Meanings:
    """What each numbered label means.

    `starts` has each time's instant. It is UNKNOWN for a time that only a row's own reading can
    settle. `series` has a cell of each name, in the names' order, and `market` null if none.
    """

    market: Market
    starts: Array
    series: pl.DataFrame


def is_posted_kind(market: Market) -> pl.Expr:
    """Whether a cell is for one of the market's own intervals, and is given to the cent."""
    return is_base(market) & (pl.col("block") == "") & (pl.col("step") <= 0.01)


def meanings_of(scan: Scan, layout: Layout, cells: pl.DataFrame) -> Meanings:
    """`cells` are the prices read from the scan's examples under the layout."""
    examples, columns = scan.examples, scan.columns
    numbers = {"@time": examples.time, "@name": examples.name, "@price": examples.price}
    origins = scan.origins.of(examples.place)
    read = cells.join(origins.hstack(pl.DataFrame(numbers)), origins.columns)
    markets = read["market"].unique()
    unread = scan.times.filter(~pl.int_range(pl.len()).is_in(read["@time"].implode()))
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
    is_unscaled = (pl.col("price") == pl.col("@price")) | pl.col("@price").is_nan()
    if not read.select((is_posted_kind(market) & is_unscaled).all()).item():
        raise Irregular
    # With no flag, only the order of the rows tells the two passes of the repeated hour apart.
    hour = local(start).dt.hour()
    repeats = (hour == local(start + step).dt.hour() for step in (HOUR, -HOUR))
    is_odd = pl.any_horizontal("impossible", "contradicted", *repeats)
    times = read.with_columns(odd=is_odd).group_by("@time")
    settled = times.agg(start.first(), odd=pl.col("odd").any() | (start.n_unique() > 1)).filter(
        odd=False
    )
    starts = np.full(scan.times.height, UNKNOWN, np.int64)
    starts[settled["@time"].to_numpy()] = settled["start"].to_numpy()
    names = pl.DataFrame({"@name": np.arange(scan.names.height, dtype=examples.name.dtype)})
    series = names.join(read.unique("@name", keep="first"), "@name", "left", maintain_order="left")
    return Meanings(market, starts, series.select(cells.columns))


def as_cells(scan: Scan, meanings: Meanings, rows: Rows) -> pl.DataFrame:
    """Plain rows as the usual reader would give them."""
    start = pl.Series(meanings.starts[rows.time])
    return meanings.series[rows.name].with_columns(
        *scan.origins.of(rows.place),
        start=start,
        end=start + seconds_in(meanings.market),
        price=pl.Series(rows.price),
        unreadable=pl.lit(None, pl.String),
        impossible=False,
        contradicted=False,
    )
