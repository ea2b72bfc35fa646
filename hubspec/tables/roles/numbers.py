"""What each column of numbers holds, by its name, its table, its values and the user's word."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import polars as pl

from hubspec.files.table import Table
from hubspec.tables.amounts import BLANKS, amounts, is_blank
from hubspec.tables.layout import Identity, Layout, Names, Value, squashed
from hubspec.tables.roles.keys import is_text
from hubspec.tables.roles.meanings import (
    CALENDAR,
    MAYBE_PRICES,
    WEATHER,
    Meaning,
    Role,
    meaning_of,
    no_price,
)
from hubspec.tables.vocabulary import Points
from hubspec.tables.word_lists import entry
from hubspec.tables.words import says, unit_in, words

# What --column says of some columns, by their squashed names.
Told = Mapping[str, str]
EACH_HOUR = "each hour"  # the name of all the columns of a table with a row for each day
AS_TOLD = "as --column says"
_FEW_VALUES, _FAR_LARGER, _ROWS_FOR_A_SIZE = 12, 30, 1000


class Numbers:
    """A table's columns of numbers. `keys` cut each into groups of rows, each with a meaning."""

    def __init__(
        self, table: Table, layout: Layout, points: Points, told: Told, keys: Sequence[str] = ()
    ) -> None:
        self._table, self._layout, self._points = table, layout, points
        self._told, self._keys = told, list(keys)
        self._heading = f"{table.title}\n{table.tab}"

    def of_columns(self) -> Iterator[Meaning]:
        """The meaning of each column that the layout does not name."""
        for name in self._names:
            for where in self._groups:
                yield self._meaning(name, where)

    def of_hours(self) -> Iterator[Meaning]:
        """The meaning of the columns that are headed by hours, which all hold one thing."""
        return (self._meaning("", where) for where in self._groups)

    @cached_property
    def _names(self) -> list[str]:
        free = self._layout.unclaimed(self._table.header)
        return [name for name in free if name not in self._keys and self._holds_numbers(name)]

    @cached_property
    def _groups(self) -> list[Names]:
        """Each group of rows, as `Value.where` names it."""
        if not self._keys:
            return [()]
        texts = pl.col(self._keys).cast(pl.String).fill_null("").str.strip_chars()
        rows = self._table.frame.select(texts).unique(maintain_order=True).rows()
        return [sum(zip(self._keys, row, strict=True), ()) for row in rows]

    def _holds_numbers(self, name: str) -> bool:
        cells = self._table.columns[name]
        if cells.dtype != pl.String and not cells.dtype.is_numeric():
            return False
        is_at_a_point = "point" not in self._layout.columns and self._points.known(name)
        if _is_all_blank(cells):
            # An empty column under a point's name, or one of N/A, is prices that are owed.
            return bool(is_at_a_point or (cells.count() and "point" not in self._layout.columns))
        if not is_text(cells):
            return True
        # Prices that were mangled, as `#REF!` or `21.5 est` are, must not pass for a remark.
        has_digits = 2 * cells.str.contains(r"\d[.,]\d").sum() > cells.count()
        is_called_so = is_at_a_point or (says(name, "price") and not says(name, "point_column"))
        return bool(is_called_so and (has_digits or cells.str.starts_with("#").any()))

    def _meaning(self, name: str, where: Names) -> Meaning:
        own = Value((name or EACH_HOUR,), where=where)
        heading = self._table.heading(name) if name else ""
        labels = " ".join(map(self._words_of_key, where[::2], where[1::2]))
        alone, found = (meaning_of(each, self._points) for each in (heading, f"{heading} {labels}"))
        spoken_of = (squashed(each) for each in (own.title, *where[1::2], own.column[0]) if each)
        if told := next(filter(None, map(self._told.get, spoken_of)), ""):
            found = self._as_told(told, found)
        elif alone.why == CALENDAR and _vary_like_prices(self._table.columns[name]):
            found = Meaning(Role.UNKNOWN, Value((), identity=Identity.OPEN))
        elif alone.role not in MAYBE_PRICES:
            found = alone
        elif found.role in MAYBE_PRICES:
            is_priced = says(name, "price") or (alone.is_general and says(labels, "price"))
            found = self._ruled_out(found, name, is_priced) or self._in_context(found, name)
        return replace(found, series=replace(found.series, column=own.column, where=where))

    def _words_of_key(self, name: str, text: str) -> str:
        if says(name, "operator_column"):
            is_ercots = says(text, "operator") or not text
            return "" if is_ercots else str(entry("other_markets")[0])
        # A key that is a number must not be taken for an hour or a block.
        return text if is_text(self._table.columns[name]) else f"#{squashed(text)}x"

    def _as_told(self, told: str, found: Meaning) -> Meaning:
        written = found.series if found.role in MAYBE_PRICES else Value(())
        if told in MAYBE_PRICES:
            is_named = told != Role.UNKNOWN and written.identity != Identity.OPEN
            is_named |= told == Role.PRICE and not written.is_spread
            series = replace(written, identity=Identity.STATED if is_named else Identity.OPEN)
            return Meaning(Role(told), series, says_price=True, is_general=True)
        if told in tuple(Role):
            return no_price(Role(told), AS_TOLD)
        named = meaning_of(told, self._points)
        is_understood = named.role in (Role.PRICE, Role.SPREAD)
        series = named.series if is_understood else Value((), told)
        series = replace(
            series,
            market=series.market or written.market,
            block=series.block or written.block,
            unit=series.unit or written.unit,
            identity=Identity.STATED,
        )
        role = Role.SPREAD if series.is_spread else Role.PRICE
        return Meaning(role, series, says_price=True, is_general=True)

    def _ruled_out(self, found: Meaning, name: str, is_priced: bool) -> Meaning | None:
        """Why numbers are no prices although their name allows it, if there is a reason."""
        series = found.series
        if says(name, "energy_part") and not series.type and self._has_parts_beside(name):
            return no_price(Role.OTHER, "a part of a price")
        if self._layout.values and self._layout.values[0].hour and "total" in words(name):
            return no_price(Role.OTHER, "a statistic")
        is_named = series.point and series.identity in (Identity.STATED, Identity.NODE)
        if is_named or is_priced:
            return None
        if self._subject:
            return no_price(self._subject.role, f"{self._subject.why}, as its title says")
        is_one_series = name and len(self._groups) == 1
        return self._by_its_values(name, bool(series.point)) if is_one_series else None

    def _in_context(self, found: Meaning, name: str) -> Meaning:
        series = found.series
        is_only_a_point = series.identity == Identity.STATED and not found.says_price
        if is_only_a_point and (self._subject or self._is_as_large_as_a_load(name)):
            series = replace(series, identity=Identity.LIKELY)
        if name and not series.point and _is_all_blank(self._table.columns[name]):
            series = replace(series, point=name, identity=Identity.NODE)
        return replace(found, series=replace(series, unit=series.unit or unit_in(self._heading)))

    @cached_property
    def _subject(self) -> Meaning | None:
        """What the title says that the table holds, if that is not prices: load, say."""
        about = meaning_of(self._heading, self._points)
        is_other = about.role in (Role.QUANTITY, Role.AMOUNT) or about.why == WEATHER
        return about if is_other and not says(self._heading, "price") else None

    def _is_as_large_as_a_load(self, name: str) -> bool:
        if not name or says(self._heading, "price"):
            return False
        size = _size(amounts(self._table.columns[name].head(_ROWS_FOR_A_SIZE), decimal="."))
        return size > _FAR_LARGER * float(entry("usual_price"))

    def _has_parts_beside(self, name: str) -> bool:
        others = [each for each in self._table.header if each != name]
        prices = (n for n in others if says(n, "price") and not says(n, "never_a_price"))
        return any(says(each, "congestion") for each in others) and any(prices)

    def _by_its_values(self, name: str, is_at_a_point: bool) -> Meaning | None:
        cells = self._table.columns[name]
        numbers = amounts(cells, decimal=".").drop_nulls()
        if numbers.len() < 2:
            return None
        if (numbers > float(entry("largest_price"))).all():
            return no_price(Role.QUANTITY, "larger than any price")
        if _size(numbers) > _FAR_LARGER * self._usual_price:
            return no_price(Role.QUANTITY, "far larger than the prices beside it")
        shows_cents = cells.dtype == pl.String and cells.str.contains(r"[$]|\.\d\d").any()
        if is_at_a_point or shows_cents or (numbers != numbers.round()).any():
            return None
        steps = numbers.diff().drop_nulls()
        if numbers.len() > 2 and (steps == 1).sum() >= 0.9 * steps.len():
            return no_price(Role.OTHER, "a count of the rows")
        if numbers.n_unique() <= min(_FEW_VALUES, max(1, numbers.len() / 8)):
            return no_price(Role.OTHER, "a few whole numbers, as a code or a flag is")
        return None

    @cached_property
    def _usual_price(self) -> float:
        """The size of the numbers in the first columns that are called prices, or infinity."""
        named = (meaning_of(self._table.heading(name), self._points) for name in self._names)
        sizes = [
            _size(amounts(self._table.columns[name], decimal="."))
            for name, found in zip(self._names[:100], named, strict=False)
            if found.role is Role.PRICE and found.series.identity == Identity.STATED
            if (found.says_price or found.series.point) and not found.series.unit
        ]
        # Prices near zero are no measure of others.
        return max(*sizes, float(entry("usual_price"))) if sizes else float("inf")


def _size(numbers: pl.Series) -> float:
    median = numbers.abs().median()
    return median if isinstance(median, float) else 0.0


def _vary_like_prices(cells: pl.Series) -> bool:
    """Whether many different numbers have cents, as those of no hour or day do."""
    numbers = amounts(cells, decimal=".").drop_nulls().unique()
    return (numbers != numbers.round(1)).sum() > _FEW_VALUES and _size(numbers) > 1


def _is_all_blank(cells: pl.Series) -> bool:
    return str(cells.first()).strip().lower() in BLANKS and bool(is_blank(cells).all())
