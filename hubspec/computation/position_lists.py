"""Turns traders' position lists into the hourly tables that the rules read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any, NoReturn

import polars as pl

from hubspec.clock.columns import days_of, local, settlement_intervals
from hubspec.clock.periods import HOUR, Grain, day_end, day_start
from hubspec.computation.binding.user_tables import Given
from hubspec.engine.evaluator import Evaluator
from hubspec.engine.world import World
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.files.table import ROW, Table
from hubspec.market.catalog import Catalog
from hubspec.rulebook.model import Variable, use
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.amounts import amounts
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Layout, find, squashed
from hubspec.tables.plain_tables import UNNAMED
from hubspec.tables.position_lists import POSITION_LIST
from hubspec.tables.times import moments
from hubspec.tables.times.timed_rows import with_times
from hubspec.tables.vocabulary import Points
from hubspec.tables.word_lists import vocabulary
from hubspec.tables.words import block_in

MOST_HOURS = 20_000_000
_ALL_HOURS = "7x24"
_REFUND, _ENDINGS = "@refund", {True: " with refund", False: ""}
_OWN_HOURS = re.compile(r"(?P<days>[25]x)?HE(?P<hours>[\d,-]+)")
_PATH = r"^(.+?)\s*(?:-+>|=>|→|>|/| to | - )\s*(.+)$"
_LABELS = ("party", "product", "side", "source", "sink", "point", "resource", "block")
Product = dict[str, Any]


@dataclass
class Listed:
    given: list[Given] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)


def is_position_list(layout: Layout) -> bool:
    return layout.holds == POSITION_LIST


def listed_positions(catalog: Catalog, rulebook: Rulebook, span: Window | None = None) -> Listed:
    """A row for each hour of each listed position, inside the span if there is one."""
    found = Listed()
    for bundle in catalog.bundles(is_position_list):
        for table in bundle.sheets:
            catalog.mark_files_used([table.file])
            reader = _Reader(table, bundle.layout, rulebook, found.assumptions)
            found.given += reader.positions(span)
    return found


@dataclass
class _Reader:
    table: Table
    layout: Layout
    rulebook: Rulebook
    assumptions: dict[str, None]

    def positions(self, span: Window | None) -> Iterator[Given]:
        rows = self._rows()
        if span:
            rows = rows.with_columns(pl.col("start", "end").clip(*span))
        rows = rows.filter(pl.col("start") < pl.col("end"))
        if (rows["end"] - rows["start"]).sum() > MOST_HOURS * HOUR:
            message = f"its positions have more than {MOST_HOURS:,} hours, which is the limit"
            raise self.table.file.fault(message, "settle fewer days at once, with --from and --to")
        for _, alike in rows.group_by("product", "side", "block", maintain_order=True):
            product = self._product(alike)
            name, sign = self._position(product, alike)
            if not (variable := self._variable(name)):
                continue  # this job's symbols do not read it
            keyed = alike.select(
                *self._keys(variable, alike), "start", "end", value=pl.col("mw") * sign, row=ROW
            )
            hours = keyed.with_columns(start=pl.int_ranges("start", "end", HOUR)).explode("start")
            hours = hours.filter(self._in_block(product, alike)).drop("end")
            yield Given(name, hours.with_columns(file=pl.lit(self.table.name)), Grain.HOUR, "MW")

    def _fail(self, rows: pl.DataFrame, message: str, remedy: str) -> NoReturn:
        raise HubspecError(message, place=f"{self.table.name}, row {rows[ROW][0]}", remedy=remedy)

    def _text(self, role: str) -> pl.Expr:
        name = self.layout.column(role)
        return pl.col(name).cast(pl.String).str.strip_chars().fill_null("") if name else pl.lit("")

    def _rows(self) -> pl.DataFrame:
        """A column for each role, with `start` and `end` in seconds. Totals are left out."""
        frame = self._timed(self._without_totals())
        says_refund = pl.any_horizontal(pl.col(pl.String).str.contains(r"(?i)^\W*refund\W*$"))
        frame = frame.with_columns(says_refund.fill_null(False).alias(_REFUND))
        rows = frame.select(
            ROW,
            "start",
            "end",
            mw=amounts(frame[self.layout.column("mw")], self.table.name),
            path=self._text("path"),
            **{role: self._text(role) for role in _LABELS},
        )
        rows = rows.with_columns(pl.col("product") + frame[_REFUND].replace_strict(_ENDINGS))
        if (bad := rows.filter(pl.col("mw").is_null())).height:
            self._fail(bad, f"its {self.layout.column('mw')} is not a number", "give the MW, or 0")
        if "mw" not in squashed(self.layout.column("mw")):
            self._assume(f"{self.layout.column('mw')} is read as the MW held in each hour")
        if "source" not in self.layout.columns:
            ends = (pl.col("path").str.extract(_PATH, n).fill_null("") for n in (1, 2))
            rows = rows.with_columns(**dict(zip(("source", "sink"), ends, strict=True)))
        return rows

    def _without_totals(self) -> pl.DataFrame:
        """A row with no date and no place is a total if it says so, or if it adds up the rest."""
        roles = ("first", "source", "sink", "path", "point", "resource")
        is_bare = pl.all_horizontal(self._text(each).str.contains("(?i)^$|total") for each in roles)
        says_total = pl.any_horizontal(pl.col(pl.String).str.contains("(?i)total"))
        mw = pl.lit(amounts(self.table.frame[self.layout.column("mw")], self.table.name))
        adds_up = (mw - mw.filter(~is_bare).sum()).abs() < 1e-6
        return self.table.frame.filter(
            ~(is_bare & (says_total | adds_up | mw.is_null()).fill_null(False))
        )

    def _timed(self, rows: pl.DataFrame) -> pl.DataFrame:
        roles = ("first", "last" if "last" in self.layout.columns else "first")
        cells = [rows[self.layout.column(role)] for role in roles]
        orders = moments.date_orders(pl.concat(each.cast(pl.String) for each in cells))
        first, last = (moments.moments(each, orders[0]) for each in cells)
        if "hour" in self.layout.columns or (first["clock"] % moments.DAY != 0).any():
            return self._hourly(rows)
        if orders == ["dmy", "mdy"]:
            self._fail(rows, "its dates may give the day or the month first", "write 2025-04-01")
        if (bad := rows.filter(first["clock"].is_null() | last["clock"].is_null())).height:
            self._fail(bad, "its dates cannot be read", "give its first and last day as 2025-04-01")
        day = pl.from_epoch(pl.col("clock")).dt.date()
        is_month = pl.col("span") == "month"
        if "month" in squashed(self.layout.column(roles[1])):
            is_month |= day.dt.day() == 1
        in_a_year = pl.when(pl.col("span") == "year").then(pl.date(day.dt.year(), 12, 31))
        final = in_a_year.when(is_month).then(day.dt.month_end()).otherwise(day)
        days = first.select(day).to_series(), last.select(final).to_series()
        if (bad := rows.filter(days[0] > days[1])).height:
            self._fail(bad, "it ends before it starts", "swap its dates")
        start, end = (
            each.replace_strict({d: edge(d) for d in each.unique()}, return_dtype=pl.Int64)
            for each, edge in zip(days, (day_start, day_end), strict=True)
        )
        return rows.with_columns(start=start, end=end)

    def _hourly(self, wanted: pl.DataFrame) -> pl.DataFrame:
        """A list with a row for each hour."""
        keys = [name for role in (*_LABELS, "path") if (name := self.layout.column(role))]
        timed = with_times(self.table, keys, length="hour")
        self.assumptions |= dict.fromkeys(timed.assumed)
        placed = timed.rows.filter(~pl.col("impossible"), pl.col("start") % HOUR == 0)
        if (bad := wanted.filter(~pl.col(ROW).is_in(placed[ROW].implode()))).height:
            self._fail(bad, "its time is not an hour of the day", "give one row for each hour")
        if name := self.layout.column("last"):
            edges = (
                moments.moments(placed[n])["clock"] for n in (self.layout.column("first"), name)
            )
            if (bad := placed.filter(-next(edges) + next(edges) > 2 * HOUR)).height:
                self._fail(bad, "it has times of day", "give days, and name the hours in a block")
        return placed

    def _assume(self, sentence: str) -> None:
        self.assumptions[f"In {self.table.name}, {sentence}."] = None

    def _product(self, rows: pl.DataFrame) -> Product:
        words, said = vocabulary("settlement"), rows["product"][0]
        products: dict[str, Product] = {each["name"]: each for each in words["products"]}
        for name, product in products.items():
            if squashed(said) in map(squashed, (name, *product["words"])):
                return product
        if rows["source"][0] and squashed(said) in map(squashed, ("", *words["paths"]["words"])):
            return products[self._kind_of_path(said)]
        if said.upper() in self.rulebook.symbols() and self._variable(said.upper(), alone=True):
            return {"name": said.upper(), "position": said.upper()}
        remedy = did_you_mean(said, products, f"write {listed(products, 'or', most=20)}")
        self._fail(rows, f"there is no product {said}" if said else "it names no product", remedy)

    def _kind_of_path(self, said: str) -> str:
        """Whether a path is a CRR or was bought Day-Ahead, where its product does not tell."""
        paths = vocabulary("settlement")["paths"]
        held, bought = paths["held"], paths["bought"]
        if said:
            has_both = self.table.frame.select(self._text("product").str.contains("(?i)crr").any())
            is_held = bool(find(held["columns"], self.table.header)) and not has_both.item()
        else:
            is_held = not find(bought["columns"], self.table.header)
        kind, other = (held, bought) if is_held else (bought, held)
        self._assume(
            f"{said or 'a path with no product'} is taken for a {kind['product']}. For a "
            f"{other['product']}, write {other['word']} under Product"
        )
        return str(kind["product"])

    def _position(self, product: Product, rows: pl.DataFrame) -> tuple[str, int]:
        """The input that the rows add to, and the sign that they add with."""
        words, side = vocabulary("settlement"), squashed(rows["side"][0])
        if side not in ("", *words["buy"], *words["sell"]):
            self._fail(rows, f"{rows['side'][0]} is not a side", "write Buy or Sell")
        if "sold" in product:
            if not side:
                self._fail(
                    rows, f"{product['name']} needs a side", "add a column Side: Buy or Sell"
                )
            return product["sold" if side in words["sell"] else "position"], 1
        # Nothing is taken from a sale or an award by calling it sold.
        return product["position"], -1 if side in words["sell"] and rows["source"][0] else 1

    def _variable(self, name: str, alone: bool = False) -> Variable | None:
        """The position of a name among the job's rules, or `alone` among all of them."""
        program = (self.rulebook.only(name) if alone else self.rulebook).program()
        return next((v for v in program.variables if v.kind and v.name == name), None)

    def _keys(self, variable: Variable, rows: pl.DataFrame) -> Iterator[pl.Series]:
        points = Points(self.rulebook.program())
        for index, column in zip(variable.indices, variable.columns, strict=True):
            own = squashed(column)
            role = "party" if index.of_the_market else own if own in _LABELS else "point"
            cells = rows[role] if role != "point" or index.kinds else rows["point"].clear(len(rows))
            if not index.kinds and role != "point" and (cells == "").all():
                cells = cells.replace("", UNNAMED)
            if (bad := rows.filter(cells.fill_null("") == "")).height:
                self._fail(bad, f"it has no {column}", f"{variable.name} needs one in every row")
            if index.kinds:
                cells = cells.replace({name: points.named(name).point for name in cells.unique()})
            yield cells.alias(column)

    def _in_block(self, product: Product, rows: pl.DataFrame) -> pl.Expr:
        """Whether the hour at `start` is in the rows' block."""
        said = rows["block"][0]
        if not said and "block" in self.layout.columns:
            self._fail(rows, "it names no block", f"write {_ALL_HOURS} for every hour")
        names = vocabulary("settlement")["blocks"] | product.get("blocks", {})
        own = {squashed(word): block for word, block in names.items()}.get(squashed(said))
        as_hours = f"HE {said}" if re.fullmatch(r"[\d\s,–-]+", said) else said
        block = own or block_in(as_hours) or said or _ALL_HOURS
        if block == _ALL_HOURS:
            return pl.lit(True)
        if not (hours := _OWN_HOURS.fullmatch(block)):
            flag = self._flag(block, rows)
            if squashed(block) != squashed(said):
                self.assumptions[f"The block {said} is read as {block}. {flag.text}"] = None
            return pl.col("start").is_in(_hours_of(flag, rows).implode())
        ends = [[int(hour) for hour in part.split("-")] for part in hours["hours"].split(",")]
        if not all(1 <= each[0] <= each[-1] <= 24 for each in ends):
            self._fail(rows, f"{said} are not hours of a day", "write them as HE 1-6, 23-24")
        start = local(pl.col("start"))
        is_in = pl.any_horizontal((start.dt.hour() + 1).is_between(e[0], e[-1]) for e in ends)
        if hours["days"]:
            daytime = _hours_of(self._flag(f"{hours['days']}16", rows), rows)
            is_in &= start.dt.date().is_in(days_of(daytime))
        return is_in

    def _flag(self, block: str, rows: pl.DataFrame) -> Variable:
        """The rules' flag for the hours of a block."""
        symbol = vocabulary("prices")["block"] + block
        if not (flags := self.rulebook.only(symbol).program().named(symbol)):
            remedy = "write 5x16, 2x16, 7x8, 7x16, 7x24, Off-peak or hours such as HE 7-10"
            self._fail(rows, f"there is no block {rows['block'][0]}", remedy)
        return flags[0]


def _hours_of(flag: Variable, rows: pl.DataFrame) -> pl.Series:
    """The start of each hour, on the rows' days, for which a block's flag holds."""
    days: tuple[date, date] = rows.select(
        local(pl.min("start")).dt.date(), local(pl.max("end") - 1).dt.date()
    ).row(0)
    world = World(settlement_intervals(pl.date_range(*days, eager=True)))
    return Evaluator(world).values(use(flag), (), Grain.HOUR).filter(pl.col("value") == 1)["time"]
