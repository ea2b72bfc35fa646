"""Works out what each column of a table is, from its name, its unit and all its values."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import polars as pl

from hubspec.files.table import Table
from hubspec.tables import words as say
from hubspec.tables.amounts import amounts, is_blank
from hubspec.tables.layout import CONVICTABLE, OTHERS, Identity, Layout, Names, Value, squashed
from hubspec.tables.layout_files import vocabulary
from hubspec.tables.roles.keys import collisions, is_text, other_keys, with_labels
from hubspec.tables.roles.meanings import Meaning, Role, meaning_of
from hubspec.tables.time_columns import has_hours, infer_times
from hubspec.tables.vocabulary import Points, point_in
from hubspec.tables.words import says, words

_PRICES = (Role.PRICE, Role.SPREAD, Role.UNKNOWN)
_FEW_VALUES = 12


@dataclass(frozen=True)
class Inferred:
    """`layouts` has one for each length of price in a table. `others` are the numbers left out."""

    layouts: list[Layout]
    others: dict[str, Meaning]


def infer_layouts(
    table: Table, points: Points, told: Mapping[str, str], point: str = ""
) -> Inferred:
    """`told` is what the user says of some columns, by their squashed names. `point` is --point."""
    given = {name: told[squashed(name)] for name in table.header if squashed(name) in told}
    keys = [name for name, role in given.items() if role == Role.KEY]
    times = [name for name, role in given.items() if role == Role.TIME]
    hidden = tuple(name for name in given if name not in times)
    layout = infer_times(table, Layout("inferred from the file", ignore=hidden), times)
    layout = with_labels(table, layout, points)
    layout = replace(layout, ignore=tuple(n for n in layout.ignore if n not in hidden))
    layout = _with_context(layout, table, points, point)
    found = other_keys(
        table,
        replace(layout, ignore=tuple(n for n in layout.ignore if n not in given)),
        points,
        given,
    )
    columns = _Columns(table, layout, points, told, [*keys, *found])
    if not layout.values:
        return Inferred(
            [_without_collisions(columns.added_to(layout), table, points)], columns.others
        )
    # Beside a column for each hour, any other price is for the day.
    hourly = replace(layout, values=tuple(columns.of_hours()))
    dates = {role: n for role, n in layout.columns.items() if role not in ("repeated", "offset")}
    daily = columns.added_to(replace(layout, columns=dates, values=(), length="day", label=""))
    layouts = [
        replace(x, ignore=tuple(replace(x, ignore=()).unclaimed(table.header)))
        for x in (hourly, daily)
    ]
    return Inferred(layouts, columns.others)


def with_series(layout: Layout, table: Table, points: Points) -> Layout:
    """Reads the columns of numbers that a layout does not name, by their own headers."""
    return completed(layout, table, points, {}).layouts[0]


def completed(layout: Layout, table: Table, points: Points, told: Mapping[str, str]) -> Inferred:
    """A written layout, with the columns that it leaves out or that the user speaks of."""
    named = [v for v in layout.values if v.column != (OTHERS,) and squashed(v.title) not in told]
    ignore = tuple(name for name in layout.ignore if squashed(name) not in told)
    layout = replace(layout, values=tuple(named), ignore=ignore)
    if not layout.unclaimed(table.header):
        return Inferred([layout], {})
    columns = _Columns(table, layout, points, told, [])
    return Inferred([columns.added_to(layout)], columns.others)


def _with_context(layout: Layout, table: Table, points: Points, point: str) -> Layout:
    """Adds what the title, the notes and the sheet's name say of every price."""
    texts = (table.title, table.tab, table.remarks, table.inherited)
    about = words(" ".join(texts))
    zones, hubs = (bool(re.search(rf"\b{kind}s?\b", about)) for kind in ("zone", "hub"))
    point_header = {"hub": "hubs", "load zone": "zones"}.get(words(layout.column("point")))
    by_the_hour = "block" in layout.columns or has_hours(layout)
    blocks = {say.block_in(line) for text in texts[:3] for line in text.split("\n")} - {""}
    tab = table.tab if points.known(table.tab) else ""
    return replace(
        layout,
        market=next(filter(None, map(say.market_in, texts)), ""),
        block="" if by_the_hour or len(blocks) != 1 else blocks.pop(),
        bare_names=point_header or "zones" * (zones and not hubs),
        point="" if "point" in layout.columns else point_in(table.title, points) or tab or point,
    )


class _Columns:
    """Gives each column of numbers its meaning: once, or once for each group that `keys` make."""

    def __init__(
        self, table: Table, layout: Layout, points: Points, told: Mapping[str, str], keys: list[str]
    ) -> None:
        self._table, self._layout, self._points, self._told = table, layout, points, told
        self._keys = keys
        self.others: dict[str, Meaning] = {}
        self._has_parts = any(
            "congestion" in words(name) or "cong" in words(name).split() for name in table.header
        )
        self._heading = f"{table.title}\n{table.tab}"
        self._doubt = self._doubt_of_the_table()

    def added_to(self, layout: Layout) -> Layout:
        free = [n for n in self._layout.unclaimed(self._table.header) if n not in self._keys]
        found = [
            meaning
            for name in free
            if self._holds_numbers(name)
            for where in self._groups()
            if (meaning := self._meaning(name, where))
        ]
        prices = [each for each in found if each.role in _PRICES]
        self.others |= {each.series.title: each for each in found if each.role not in _PRICES}
        unsure = [each.series for each in found if each.series.identity == Identity.WORD]
        layout = replace(layout, values=(*layout.values, *self._settled(prices, layout), *unsure))
        return replace(layout, ignore=(*layout.ignore, *layout.unclaimed(self._table.header)))

    def of_hours(self) -> Iterator[Value]:
        """The columns of a table with a row for each day, which all hold one kind of number."""
        meanings = [self._meaning("", where) for where in self._groups()]
        prices = [each for each in meanings if each and each.role in _PRICES]
        self.others |= {m.series.title: m for m in meanings if m and m.role not in _PRICES}
        for series in self._settled(prices, replace(self._layout, values=())):
            for value in self._layout.values:
                yield replace(series, column=value.column, hour=value.hour)

    def _groups(self) -> list[Names]:
        if not self._keys:
            return [()]
        texts = pl.col(self._keys).cast(pl.String).fill_null("").str.strip_chars()
        rows = self._table.frame.select(texts).unique(maintain_order=True).rows()
        return [
            tuple(x for pair in zip(self._keys, row, strict=True) for x in pair) for row in rows
        ]

    def _holds_numbers(self, name: str) -> bool:
        cells = self._table.columns[name]
        if cells.dtype != pl.String and not cells.dtype.is_numeric():
            return False
        if cells.count() and (not is_blank(cells.head(1)).all() or not is_blank(cells).all()):
            return not is_text(cells) or bool(
                self._points.known(name)
                and "point" not in self._layout.columns
                and cells.n_unique() < 3
                and is_blank(cells).any()
            )
        # An empty column under a point's name, or one of N/A, is prices that are owed.
        return "point" not in self._layout.columns and bool(
            cells.count() or self._points.known(name)
        )

    def _meaning(self, name: str, where: Names) -> Meaning | None:
        own = Value((name or "each hour",), where=where)
        spoken = (
            self._told.get(squashed(each)) for each in (own.title, *where[1::2], name) if each
        )
        said = " ".join(self._words_of_key(*where[n : n + 2]) for n in range(0, len(where), 2))
        heading = self._table.heading(name) if name else ""
        if told := next(filter(None, spoken), ""):
            found = self._as_told(told, meaning_of(f"{heading} {said}", self._points))
        else:
            found = meaning_of(f"{heading} {said}", self._points)
            if self._keys and (alone := meaning_of(heading, self._points)).role not in _PRICES:
                found = alone
            found = self._in_its_table(found, name, said)
        return replace(found, series=replace(found.series, column=own.column, where=where))

    def _words_of_key(self, name: str, text: str) -> str:
        if says(name, "operator_column"):
            return (
                ""
                if says(text, "operator") or not text
                else vocabulary("columns")["other_markets"][0]
            )
        return text if is_text(self._table.columns[name]) else f"#{squashed(text)}x"

    def _as_told(self, told: str, found: Meaning) -> Meaning:
        if told in (Role.PRICE, Role.SPREAD, Role.UNKNOWN):
            series = found.series if found.role in _PRICES else Value(())
            is_named = told != Role.UNKNOWN and series.minus != "?"
            identity = Identity.STATED if is_named else Identity.OPEN
            return Meaning(Role(told), replace(series, identity=identity), "", True, True)
        if told in tuple(Role):
            return Meaning(Role(told), Value((), identity=Identity.OTHER), "as --column says")
        named = meaning_of(told, self._points).series
        series = replace(
            named,
            point=named.point if named.identity != Identity.OPEN or named.is_spread else told,
            market=named.market or found.series.market,
            block=named.block or found.series.block,
            unit=named.unit or found.series.unit,
            identity=Identity.STATED,
        )
        return Meaning(Role.SPREAD if series.is_spread else Role.PRICE, series, "", True, True)

    def _in_its_table(self, found: Meaning, name: str, said: str) -> Meaning:
        """A name says more among its neighbours, under its title and over its values."""
        series = found.series
        if found.role not in _PRICES:
            return found
        why, role = "", Role.OTHER
        if (
            self._has_parts
            and "energy" in words(name)
            and not says(name, "energy_weighted")
            and len([n for n in self._table.header if says(n, "price")]) > says(name, "price")
        ):
            why = "a part of a price"
        elif has_hours(self._layout) and self._layout.values and "total" in words(name):
            why = "a statistic"
        elif series.identity != Identity.NODE and not says(f"{name} {said}", "price"):
            is_named = series.point and series.identity == Identity.STATED
            about = meaning_of(self._heading, self._points)
            is_else = about.role not in _PRICES and not says(self._heading, "price")
            is_else &= about.role is not Role.OTHER or about.why.endswith("weather")
            if is_else and not is_named:
                role, why = about.role, f"{about.why}, as its title says"
            elif is_else:
                series = replace(series, identity=Identity.LIKELY)
            elif name and not is_named and not self._keys:
                role, why = _by_its_values(self._table.columns[name], bool(series.point))
        if why:
            return Meaning(role, Value((), identity=Identity.OTHER), why)
        if (
            name
            and is_blank(self._table.columns[name].head(1)).all()
            and is_blank(self._table.columns[name]).all()
        ):
            series = replace(series, point=name, identity=Identity.NODE)
        if not series.unit and (unit := say.unit_in(self._heading)):
            series = replace(series, unit=unit)
        return replace(found, series=series)

    def _doubt_of_the_table(self) -> str:
        """Why no price in the table can be taken at its word, if there is a reason."""
        table, layout = self._table, self._layout
        if not layout.name.startswith("inferred"):
            return Identity.STATED
        if any(says(name, "trade_date") for name in layout.ignore):
            return Identity.TRADED
        if says(self._heading, "other_markets") and not says(self._heading, "operator"):
            return Identity.FOREIGN
        beside = [
            n
            for n in layout.unclaimed(table.header)
            if says(n, "point_column") and words(n) in ("source", "sink")
        ]
        is_unsure = says(
            f"{self._heading} {table.file.name.rpartition('/')[2]}", "traded", "future"
        )
        return (
            Identity.LIKELY
            if is_unsure
            or table.is_continued
            or (beside and words(layout.column("point")) in ("source", "sink"))
            else ""
        )

    def _settled(self, prices: list[Meaning], layout: Layout) -> Iterator[Value]:
        """Decides which columns state their series. The evidence must show that of the others."""
        has_point = "point" in layout.columns or bool(layout.point)
        is_lone = len(prices) == 1 and not layout.values
        values = []
        for each in prices:
            value, identity = each.series, each.series.identity
            if not value.point and not has_point and identity in CONVICTABLE:
                identity = Identity.OPEN
            elif not value.point and has_point and identity == Identity.OPEN and not value.minus:
                identity = Identity.LIKELY if is_lone and each.is_priced else identity
            elif not value.point and not each.is_priced and identity == Identity.STATED:
                is_priced = (
                    says(f"{self._heading} {self._table.inherited}", "price")
                    or layout.market
                    or "market" in layout.columns
                )
                identity = (
                    Identity.OPEN
                    if len(prices) > len(self._groups())
                    else Identity.STATED
                    if is_priced
                    else Identity.LIKELY
                )
            if "point" in layout.columns and identity == Identity.NODE:
                value, identity = replace(value, point=""), Identity.OPEN
            if self._doubt and (identity == Identity.STATED or self._doubt != Identity.LIKELY):
                identity = identity if squashed(value.title) in self._told else self._doubt
            values.append(replace(value, identity=str(identity)))
        # Two columns cannot both be one series, so neither is taken at its word.
        claims = Counter(
            self._claim(v) for v in (*layout.values, *values) if v.identity in CONVICTABLE
        )
        for value in values:
            is_rival = value.identity in CONVICTABLE and claims[self._claim(value)] > 1
            is_rival &= squashed(value.title) not in self._told
            yield replace(value, identity=Identity.OPEN.value) if is_rival else value

    def _claim(self, value: Value) -> tuple[object, ...]:
        named = self._points.named(value.point or self._layout.point)
        market = value.market or self._layout.market
        return (
            named.point,
            named.type or value.type,
            market,
            value.block,
            value.minus,
            value.minus_market,
        )


def _by_its_values(cells: pl.Series, is_at_a_point: bool) -> tuple[Role, str]:
    """What a column's numbers show it to be, where its name does not say that it is a price."""
    numbers = amounts(cells, decimal=".").drop_nulls()
    if numbers.len() > 1 and (numbers > float(vocabulary("columns")["largest_price"])).all():
        return Role.QUANTITY, "larger than any price"
    if is_at_a_point or numbers.len() < 2 or (numbers != numbers.round()).any():
        return Role.OTHER, ""
    if cells.dtype == pl.String and cells.str.contains(r"[$]|\.\d\d").any():
        return Role.OTHER, ""
    steps = numbers.diff().drop_nulls()
    if numbers.len() > 2 and 10 * (steps == 1).sum() >= 9 * steps.len():
        return Role.OTHER, "a count of the rows"
    is_few = numbers.n_unique() <= min(_FEW_VALUES, max(1, numbers.len() / 8))
    return Role.OTHER, "a few whole numbers, as a code or a flag is" * is_few


def _without_collisions(layout: Layout, table: Table, points: Points) -> Layout:
    """Where most rows still share their time and keys with others, the file omits a column."""
    keys = list(dict.fromkeys(name for value in layout.values for name in value.where[::2]))
    height = table.frame.height
    if (
        height < 8
        or "number" in layout.columns
        or 5 * (again := collisions(table, layout, keys)) < 2 * height
    ):
        return layout
    each = round(height / max(1, height - again))
    names = (
        table.columns[layout.column("point")].unique().drop_nulls()
        if "point" in layout.columns
        else [layout.point, *(v.point for v in layout.values)]
    )
    if each == 2 and any(points.is_zone(points.named(str(name)).point) for name in names):
        return layout  # a zone's two Real-Time prices
    in_order = each in ((4, 12) if has_hours(layout) or "timestamp" in layout.columns else (24, 96))
    doubt = Identity.LIKELY if in_order else Identity.OPEN
    values = (
        replace(v, identity=doubt.value) if v.identity in CONVICTABLE else v for v in layout.values
    )
    label = "beginning" if in_order and each > 12 else layout.label
    return replace(layout, values=tuple(values), in_order=in_order, label=label)
