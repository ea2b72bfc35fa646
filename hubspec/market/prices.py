"""A bundle of prices as one tidy table, under any reading that its layout leaves open."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, day_start
from hubspec.files.table import FILE, ROW, distinct
from hubspec.market.cells import Labels, melted, numbered_in_order
from hubspec.market.spreads import spread
from hubspec.tables.amounts import decimal_mark, holds_a_number
from hubspec.tables.bundles import Bundle, Window
from hubspec.tables.layout import LENGTHS, PERIODS, RUN, Layout, Market, RedundantColumn
from hubspec.tables.times import moments
from hubspec.tables.times.clocks import Dated, date_column, dated, spacing, written_time
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import placed, time_zone, wall_clock
from hubspec.tables.vocabulary import Named, Points
from hubspec.tables.word_lists import entry, vocabulary

SERIES = ["market", "point", "type", "block"]
SCHEMA = {
    **dict.fromkeys(SERIES, pl.String),
    **dict.fromkeys(("start", "end"), pl.Int64),
    "length": pl.String,
    "price": pl.Float64,  # null where the cell is blank or unreadable
    "step": pl.Float64,  # what its column is rounded to
    "unreadable": pl.String,  # the cell's text, where it is neither a number nor blank
    "impossible": pl.Boolean,  # no interval has this label
    "contradicted": pl.Boolean,  # the row's own times disagree
    "file": pl.String,
    "row": pl.UInt32,
    "value": pl.UInt32,  # which of its layout's values it is
    "identity": pl.String,  # an Identity
}


def no_prices() -> pl.DataFrame:
    return pl.DataFrame(schema=SCHEMA)


def seconds_in(market: Market) -> int:
    """The length of the intervals that a market prices."""
    return SETTLEMENT_INTERVAL if market is Market.REAL_TIME else HOUR


def is_base(market: Market) -> pl.Expr:
    """Whether a row is one of the market's own prices, and no average of them."""
    is_one_interval = pl.col("end") - pl.col("start") == seconds_in(market)
    return (pl.col("market") == market.value) & is_one_interval


class PriceReader:
    """Reads publications and evidence alike. What it has read is kept for the next reading."""

    def __init__(self, bundle: Bundle, points: Points, window: Window | None = None) -> None:
        self.bundle, self.points, self._window = bundle, points, window
        self._orders: list[str] = []
        self._dated: dict[object, Dated] = {}
        self._cells: dict[tuple[object, ...], pl.DataFrame] = {}

    @property
    def name(self) -> str:
        return self.bundle.sheets[0].name

    def dated(self, layout: Layout) -> Dated:
        key = self._time_key(layout)
        if key not in self._dated:
            found = dated(self.bundle.rows, replace(layout, dates=key[0]), lenient=True)
            if self._window:
                near = pl.col("clock").is_between(self._window[0] - 2 * DAY, self._window[1] + DAY)
                found = replace(found, rows=found.rows.filter(near))
            self._dated[key] = found
        return self._dated[key]

    def unplaced(self, layout: Layout) -> pl.DataFrame:
        """The file, the row and the written time of each price whose time cannot be read."""
        rows = self.dated(layout).unread
        found = [no_prices().select("file", "row", time=pl.lit(""))]
        names = (value.column[0] for value in layout.values if value.may_be_price)
        for name in dict.fromkeys(names) if rows.height else ():
            own = rows.filter(holds_a_number(rows[name]))
            found.append(own.select(file=FILE, row=ROW, time=written_time(layout)))
        return pl.concat(found)

    def cells(self, layout: Layout) -> pl.DataFrame:
        """A row for each cell of prices, with its wall-clock label and its names as written."""
        key = self._time_key(layout), layout.values, layout.in_order and layout.label
        if key not in self._cells:
            rows = self.dated(layout).rows
            echoes = enumerate(layout.echoes)
            rows = rows.with_columns(
                **{f"@echo {n}": echo_of(rows[e.column[0]], layout) for n, e in echoes}
            )
            marked = replace(layout, decimal=decimal_of(rows, layout, self.name))
            cells = melted(rows, marked, self.points, self.name)
            if cells.height and (cells["clock"] % 60 == 59).all():
                cells = cells.with_columns(pl.col("clock") + 1)  # 00:59:59 ends the hour
            # Only the last series' cells are kept: each may be as large as the file.
            self._cells = {k: v for k, v in self._cells.items() if k[1] == layout.values}
            self._cells[key] = numbered_in_order(cells, layout) if layout.in_order else cells
        return self._cells[key]

    def date_orders(self, layout: Layout) -> list[str]:
        if layout.dates or not (name := date_column(layout)):
            return [layout.dates]
        self._orders = self._orders or moments.date_orders(self.bundle.rows[name])
        return self._orders

    def lengths(self, layout: Layout) -> list[str]:
        if layout.length or "interval" in layout.columns:
            return [layout.length or "15 minutes"]
        return spacing(self.cells(layout))

    def has_bare_names(self, layout: Layout) -> bool:
        names = {*self.cells(layout)["name"].unique(), layout.point}
        return any(self.points.named(name).bare for name in names)

    def read(self, layout: Layout, cells: pl.DataFrame | None = None) -> pl.DataFrame:
        """The tidy table. Open settings take their usual values."""
        cells = self.cells(layout) if cells is None else cells
        if cells.is_empty():
            return no_prices()
        layout = replace(layout, length=layout.length or self.lengths(layout)[0])
        if "number" in layout.columns:
            first = day_start(date.fromisoformat(layout.first_day))
            cells = cells.with_columns(pl.col("clock") + first, offset=pl.lit(0, pl.Int64))
        cells = self._named(cells, layout)
        if layout.length in ("5 minutes", "15 minutes") and not layout.official:
            # Among Real-Time prices, Day-Ahead ones that stand only on the hour are hourly.
            is_hourly = cells["market"] == Market.DAY_AHEAD.value
            clocks = cells.filter(is_hourly, pl.col("price").is_not_null())["clock"]
            if clocks.n_unique() > 2 and (clocks % HOUR == 0).all():
                hours = cells.filter(is_hourly, pl.col("clock") % HOUR == 0)
                hourly = _in_time(hours, replace(layout, length="hour", echoes=()))
                return pl.concat([_in_time(cells.filter(~is_hourly), layout), hourly])
        return _in_time(cells, layout)

    def _named(self, cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        """Fills in each cell's market, block, point and type."""
        names = Labels(cells, pl.col("name"))
        named = {name: self._point(name, layout) for name in names.texts}
        is_short = layout.length == RUN or LENGTHS.get(layout.length, HOUR) < HOUR
        usual = Market.REAL_TIME if is_short else Market.DAY_AHEAD
        every_hour = entry("every_hour")
        blocks = {"": "" if layout.block == every_hour else layout.block, every_hour: ""}
        cells = cells.with_columns(
            market=Labels(cells, pl.col("market")).mapped(
                lambda m: m or layout.market or usual.value
            ),
            block=Labels(cells, pl.col("block")).mapped(lambda block: blocks.get(block, block)),
            point=names.mapped(lambda name: named[name].point),
        )
        if "minus" in cells.columns:
            cells = as_spreads(cells)
        zones = [each.point for each in named.values() if self.points.is_zone(each.point)]
        stated = distinct(cells, "type")
        if not zones or not any([*stated, *(each.type for each in named.values())]):
            return cells.with_columns(type=pl.lit(""))
        # Beside a name that is marked as energy-weighted, an unmarked one is time-weighted.
        types = vocabulary("prices")
        has_marked = any(each.type == types["energy_weighted"] for each in named.values())
        unsaid = types["time_weighted"] if has_marked else ""
        by_name = names.mapped(lambda name: named[name].type or unsaid)
        kind = pl.when(pl.col("type") != "").then("type").otherwise(by_name)
        has_type = pl.col("point").is_in(zones) & (pl.col("market") == Market.REAL_TIME.value)
        return cells.with_columns(type=pl.when(has_type).then(kind).otherwise(pl.lit("")))

    def _point(self, name: str, layout: Layout) -> Named:
        return self.points.named(name or layout.point, layout.bare_names)

    def _time_key(self, layout: Layout) -> tuple[str, str]:
        depends_on_label = bool({"hour", "interval", "minute"} & set(layout.columns))
        label = layout.label if depends_on_label and not layout.official else ""
        return self.date_orders(layout)[0], label


def as_spreads(cells: pl.DataFrame) -> pl.DataFrame:
    """Names each spread after its two legs."""

    def name(point: str, market: str, minus: str, other: str) -> str:
        is_spread = minus or other
        return spread(point, minus or point, market if other else "", other) if is_spread else point

    parts = cells.select("point", "market", "minus", "minus_market")
    legs = parts.unique()
    legs = legs.with_columns(name=pl.Series([name(*row) for row in legs.rows()], dtype=pl.String))
    named = parts.join(legs, parts.columns, "left", maintain_order="left")
    return cells.with_columns(point=named["name"])


def _in_time(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Turns each cell's label into its start and end."""
    if cells.is_empty():
        return no_prices()
    has_hours_across = any(value.hour for value in layout.values)
    rows = placed(cells, layout, SERIES if has_hours_across else [*SERIES, "value"])
    rows = rows.with_columns(length=pl.lit(layout.length), contradicted=contradicted(rows, layout))
    # A table with 24 or 25 columns a day leaves blank the hours that a day has not.
    blank = pl.col("price").is_null() & pl.col("unreadable").is_null()
    surplus = pl.col("impossible")
    if "midnight" in rows.columns:
        surplus |= pl.col("clock") - pl.col("midnight") > DAY - (layout.label != "ending")
        if layout.long_day == "counted":
            surplus = wall_clock(pl.col("start")) - pl.col("midnight") >= DAY
        elif layout.long_day == "25 repeats":
            surplus = pl.col("impossible")
    rows = rows.filter(~(blank & surplus)).with_columns(impossible=surplus)
    return rows.select(*SCHEMA, *(n for n in ("original", "issued") if n in rows.columns))


def decimal_of(rows: pl.DataFrame, layout: Layout, place: str) -> str:
    """One mark for all of a table's columns, since one alone may not show it."""
    names = dict.fromkeys(v.column[0] for v in layout.values if v.may_be_price)
    texts = [cells for cells in map(rows.get_column, names) if cells.dtype == pl.String]
    return layout.decimal or (decimal_mark(pl.concat(texts), place) if texts else ".")


def echo_of(cells: pl.Series, layout: Layout) -> pl.Series:
    return moments.moments(cells, layout.dates or moments.date_orders(cells)[0]).to_struct()


def contradicted(rows: pl.DataFrame, layout: Layout) -> pl.Series:
    """Whether each row's second columns of times disagree with its start and end."""
    found = pl.repeat(False, rows.height, eager=True)
    for number, echo in enumerate(layout.echoes):
        said = rows[f"@echo {number}"].struct
        times = rows.select("start", "end", clock=said["clock"], offset=said["offset"])
        # Reading a wall clock is slow, so each way is tried only on the rows that still need one.
        times = times.with_row_index().filter(pl.col("clock").is_not_null())
        for way in _ways_to_agree(echo, layout):
            times = times.filter(~way.fill_null(False)) if times.height else times
        found = found.scatter(times["index"], True)
    return found


def _ways_to_agree(echo: RedundantColumn, layout: Layout) -> Iterator[pl.Expr]:
    start, end, clock, offset = map(pl.col, ("start", "end", "clock", "offset"))
    zone, ending = time_zone(echo.timezone or layout.timezone or "CPT"), echo.label == "ending"
    instant = end if ending else start
    yield instant.is_null() | (clock - offset == instant)
    yield offset.is_null() & (wall_clock(instant, zone) == clock)
    if ending:
        yield offset.is_null() & (wall_clock(start, zone) + (end - start) == clock)
        # A period may also be said to end on its last day, minute or second.
        short_by = [1, 60, DAY] if layout.length in PERIODS else [1, 60]
        yield offset.is_null() & (wall_clock(end, zone) - clock).is_in(short_by)
