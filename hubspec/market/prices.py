"""A bundle of prices as one tidy table, under any reading that its layout leaves open."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import cache

import polars as pl

from hubspec.clock.periods import HOUR, day_start
from hubspec.errors import HubspecError
from hubspec.files.sheet import FILE, ROW, distinct
from hubspec.tables import moments
from hubspec.tables import vocabulary as say
from hubspec.tables.amounts import amounts, decimal_mark, is_blank, last_digit
from hubspec.tables.bundles import Bundle, Window
from hubspec.tables.clocks import Dated, date_column, dated, spacing
from hubspec.tables.layout import LENGTHS, PER_MWH, PERIODS, Echo, Layout, Market, Value
from hubspec.tables.moments import DAY
from hubspec.tables.timing import placed, time_zone, wall_clock
from hubspec.tables.vocabulary import Points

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
}
_TIMES = ("clock", "offset", "second_pass", "span", "midnight")


def no_prices() -> pl.DataFrame:
    return pl.DataFrame(schema=SCHEMA)


class _Labels:
    """A column of few distinct texts, each of which is read once."""

    def __init__(self, rows: pl.DataFrame, cells: pl.Expr) -> None:
        self._rows = rows.select(text=cells.cast(pl.String).fill_null(""))
        self.texts: list[str] = distinct(self._rows, "text")

    def mapped(self, meaning: Callable[[str], str]) -> pl.Expr:
        meanings = [meaning(each) for each in self.texts]
        if len(set(meanings)) == 1:
            return pl.lit(meanings[0])
        if meanings == self.texts:
            return pl.lit(self._rows["text"])
        codes = self._rows["text"].cast(pl.Enum(self.texts)).to_physical()
        return pl.lit(pl.Series(meanings, dtype=pl.String).gather(codes))


class PriceReader:
    def __init__(self, bundle: Bundle, points: Points, window: Window | None = None) -> None:
        self.bundle, self._points, self._window = bundle, points, window
        self._usual_order = self.date_orders(bundle.layout)[0]
        self._dated: dict[tuple[str, ...], Dated] = {}
        self._cells: dict[tuple[str, ...], pl.DataFrame] = {}

    @property
    def name(self) -> str:
        return self.bundle.sheets[0].name

    def dated(self, layout: Layout) -> Dated:
        key = self._time_key(layout)
        if key not in self._dated:
            found = dated(self.bundle.rows, layout, " ".join(s.title for s in self.bundle.sheets))
            if self._window:
                near = pl.col("clock").is_between(self._window[0] - 2 * DAY, self._window[1] + DAY)
                found = replace(found, rows=found.rows.filter(near))
            self._dated[key] = found
        return self._dated[key]

    def cells(self, layout: Layout) -> pl.DataFrame:
        """A row for each cell of prices, with its wall-clock label and its names as written."""
        key = self._time_key(layout)
        if key not in self._cells:
            rows = self.dated(layout).rows
            echoes = enumerate(layout.echoes)
            rows = rows.with_columns(
                **{f"@echo {n}": echo_of(rows[e.column[0]], layout) for n, e in echoes}
            )
            marked = replace(layout, decimal=decimal_of(rows, layout, self.name))
            cells = pl.concat(self._series(rows, value, marked) for value in layout.values)
            if cells["clock"].has_nulls():
                message = "a column of prices is headed by an hour that no day has"
                remedy = "number the hours up to 25, or describe the file with --layout"
                raise HubspecError(message, place=self.name, remedy=remedy)
            if len(layout.values) > 1:
                cells = cells.sort("position", maintain_order=True)
            if cells.height and (cells["clock"] % 60 == 59).all():
                cells = cells.with_columns(pl.col("clock") + 1)  # 00:59:59 ends the hour
            self._cells[key] = cells
        return self._cells[key]

    def date_orders(self, layout: Layout) -> list[str]:
        name = date_column(layout)
        return (
            moments.date_orders(self.bundle.rows[name])
            if name and not layout.dates
            else [layout.dates]
        )

    def lengths(self, layout: Layout) -> list[str]:
        return [layout.length] if layout.length else spacing(self.cells(layout))

    def has_bare_names(self, layout: Layout) -> bool:
        names = {*self.cells(layout)["name"].unique(), layout.point}
        return any(self._points.named(name).bare for name in names)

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
        rows = placed(cells, layout, SERIES)
        rows = rows.with_columns(
            length=pl.lit(layout.length), contradicted=contradicted(rows, layout)
        )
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

    def _named(self, cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
        """Fills in each cell's market, block, point and type."""
        names = _Labels(cells, pl.col("name"))
        named = {n: self._points.named(n or layout.point, layout.bare_names) for n in names.texts}
        usual = Market.REAL_TIME if LENGTHS.get(layout.length, HOUR) < HOUR else Market.DAY_AHEAD
        blocks = {"": layout.block * (layout.block != "7x24"), "7x24": ""}
        cells = cells.with_columns(
            market=_Labels(cells, pl.col("market")).mapped(
                lambda m: m or layout.market or usual.value
            ),
            block=_Labels(cells, pl.col("block")).mapped(lambda block: blocks.get(block, block)),
            point=names.mapped(lambda name: named[name].point),
        )
        zones = [each.point for each in named.values() if self._points.is_zone(each.point)]
        stated = _Labels(cells, pl.col("type"))
        if not zones or not any([*stated.texts, *(each.type for each in named.values())]):
            return cells.with_columns(type=pl.lit(""))
        # Beside LZ_WEST_EW, LZ_WEST is the other one.
        unsaid = "LZ" * any(each.type == "LZEW" for each in named.values())
        by_name = names.mapped(lambda name: named[name].type or unsaid)
        kind = pl.when(pl.col("type") != "").then("type").otherwise(by_name)
        has_type = pl.col("point").is_in(zones) & (pl.col("market") == Market.REAL_TIME.value)
        return cells.with_columns(type=pl.when(has_type).then(kind).otherwise(pl.lit("")))

    def _time_key(self, layout: Layout) -> tuple[str, ...]:
        depends_on_label = {"interval", "minute"} & set(layout.columns)
        return layout.dates or self._usual_order, layout.label if depends_on_label else ""

    def _series(self, rows: pl.DataFrame, value: Value, layout: Layout) -> pl.DataFrame:
        @cache
        def labels(role: str) -> _Labels:
            cells = pl.col(layout.column(role))
            # Merged cells give the name only on its first row.
            return _Labels(rows, cells.fill_null(strategy="forward") if role == "point" else cells)

        def label(role: str, fixed: str, meaning: Callable[[str], str]) -> pl.Expr:
            is_fixed = fixed or role not in layout.columns
            return pl.lit(fixed) if is_fixed else labels(role).mapped(meaning)

        written = rows[value.column[0]]
        price = amounts(written, self.name, layout.decimal)
        step = last_digit(written, price)
        if (factor := PER_MWH.get(value.unit, 1)) != 1:
            price = (price * factor).round(9)
            step = last_digit(price, price)
        unreadable = price.is_null() & ~is_blank(written) if price.has_nulls() else pl.lit(False)
        frame = rows.with_columns(
            name=label("point", value.point, str.strip),
            market=label("market", value.market, lambda text: _market(text, self.name))
            if value.market or "market" in layout.columns
            else label("point", "", lambda text: say.market_in(text) * (" " in text.strip())),
            type=label("type", value.type, say.zone_type_in),
            block=label("block", value.block, lambda text: say.block_in(text) or text.strip()),
            price=price,
            step=step,
            unreadable=pl.when(unreadable).then(pl.col(value.column[0]).cast(pl.String)),
            file=FILE,
            row=ROW,
            position=pl.int_range(pl.len()),
        )
        if value.hour:
            time = moments.times_of_day(pl.Series([each.hour for each in layout.values]))
            seconds, _, again = time.row(layout.values.index(value))
            frame = frame.with_columns(pl.col("clock") + seconds, second_pass=bool(again))
        extra = {name: rows[name] for name in rows.columns if name.startswith("@echo")}
        if value.original:
            issued = moments.moments(rows[layout.column("issued")])["clock"]
            extra |= {"original": amounts(rows[value.original[0]], self.name), "issued": issued}
        kept = ("name", "market", "type", "block", "price", "step", "unreadable", "file", "row")
        return frame.select(*kept, "position", *(n for n in _TIMES if n in frame.columns), **extra)


def decimal_of(rows: pl.DataFrame, layout: Layout, place: str) -> str:
    """One mark for all of a table's columns, since one alone may not show it."""
    texts = [c for value in layout.values if (c := rows[value.column[0]]).dtype == pl.String]
    return layout.decimal or (decimal_mark(pl.concat(texts), place) if texts else ".")


def echo_of(cells: pl.Series, layout: Layout) -> pl.Series:
    return moments.moments(cells, layout.dates or moments.date_orders(cells)[0]).to_struct()


def _market(text: str, place: str) -> str:
    market = say.market_in(text)
    if not market and text.strip():
        remedy = "write RT or DA, or leave the column out"
        raise HubspecError(
            f"{text!r} is not a market that ERCOT settles", place=place, remedy=remedy
        )
    return market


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


def _ways_to_agree(echo: Echo, layout: Layout) -> Iterator[pl.Expr]:
    start, end, clock, offset = map(pl.col, ("start", "end", "clock", "offset"))
    zone, ending = time_zone(echo.timezone or layout.timezone or "CPT"), echo.label == "ending"
    instant = end if ending else start
    yield instant.is_null() | (clock - offset == instant)
    yield offset.is_null() & (wall_clock(instant, zone) == clock)
    if ending:
        yield offset.is_null() & (wall_clock(start, zone) + (end - start) == clock)
        # A period may also be said to end on its last day, minute or second.
        short_by = [1, 60, *[DAY] * (layout.length in PERIODS)]
        yield offset.is_null() & (wall_clock(end, zone) - clock).is_in(short_by)
