"""A table's rows as one row for each cell of prices, with what its column and its row say of it."""

from collections.abc import Callable, Iterable

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.errors import HubspecError
from hubspec.files.table import FILE, ROW, distinct
from hubspec.tables import words as say
from hubspec.tables.amounts import amounts, is_blank, last_digit
from hubspec.tables.layout import CONVICTABLE, PER_MWH, Identity, Layout, Value
from hubspec.tables.roles.meanings import series_of_row
from hubspec.tables.times import moments
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import instant_of
from hubspec.tables.vocabulary import Points

_TIMES = ("clock", "offset", "second_pass", "span", "midnight")
_SAID = {
    "name": "point",
    "market": "market",
    "type": "type",
    "block": "block",
    "identity": "identity",
}
_OF_SPREADS = {"minus": "minus", "minus_market": "minus_market"}


class Labels:
    """A column of few distinct texts, each of which is read once."""

    def __init__(self, rows: pl.DataFrame, cells: pl.Expr) -> None:
        self._rows = rows.select(text=cells.cast(pl.String).fill_null(""))
        self.texts: list[str] = distinct(self._rows, "text")

    def mapped(self, meaning: Callable[[str], str]) -> pl.Expr:
        meanings = [str(meaning(each)) for each in self.texts]
        if len(set(meanings)) <= 1:
            return pl.lit("".join(meanings[:1]))
        if meanings == self.texts:
            return pl.lit(self._rows["text"])
        codes = self._rows["text"].cast(pl.Enum(self.texts)).to_physical()
        return pl.lit(pl.Series(meanings, dtype=pl.String).gather(codes))


def melted(rows: pl.DataFrame, layout: Layout, points: Points, place: str) -> pl.DataFrame:
    """The cells in the file's order. `rows` have their times already."""
    values = layout.values
    by_row = _said_by_rows(rows, layout, points)
    is_spread = "minus" in by_row or any(value.is_spread for value in values)
    fields = _SAID | (_OF_SPREADS if is_spread else {})
    kept = [name for name in rows.columns if name in _TIMES or name.startswith("@echo")]
    cells = rows.select(*kept, file=FILE, row=ROW).with_columns(
        **{name: by_row.get(name, pl.lit("")) for name in fields}
    )
    if values[0].original:
        cells = cells.with_columns(
            original=amounts(rows[values[0].original[0]], place),
            issued=moments.moments(rows[layout.column("issued")])["clock"],
        )
    numbers = [_numbers(rows, value, layout, place) for value in values]
    if len(values) == 1 and not values[0].where:
        cells = cells.hstack(numbers[0].drop("at")).with_columns(value=pl.lit(0, pl.UInt32))
    else:
        sizes = pl.Series([each.height for each in numbers])
        owners = pl.int_range(len(values), dtype=pl.UInt32, eager=True).repeat_by(sizes)
        found = pl.concat(numbers).with_columns(value=owners.explode().drop_nulls())
        found = found.sort("at", maintain_order=True)
        cells = cells[found["at"]].hstack(found.drop("at"))
    cells = cells.with_columns(_overlaid(name, field, values) for name, field in fields.items())
    if any(value.hour for value in values):
        cells = _with_hours(cells, values, place)
    if Identity.OTHER in distinct(cells, "identity"):
        return cells.filter(pl.col("identity") != Identity.OTHER.value)
    return cells


def _overlaid(name: str, field: str, values: tuple[Value, ...]) -> pl.Expr:
    """What a column says of its cells outranks what their rows say, unless a row is in doubt."""
    said = [str(getattr(value, field)) for value in values]
    if not any(said):
        return pl.col(name)
    own = pl.lit(said[0]) if len(set(said)) == 1 else pl.lit(pl.Series(said)).gather("value")
    is_outranked = (own == "") | (field == "identity" and ~pl.col(name).is_in(CONVICTABLE))
    return pl.when(is_outranked).then(name).otherwise(own).alias(name)


def _numbers(rows: pl.DataFrame, value: Value, layout: Layout, place: str) -> pl.DataFrame:
    """One value's price, step and unreadable text, with the position of each one's row."""
    written, at = rows[value.column[0]], pl.int_range(rows.height, dtype=pl.UInt32, eager=True)
    for name, text in zip(value.where[::2], value.where[1::2], strict=True):
        is_own = rows[name].gather(at).cast(pl.String).fill_null("").str.strip_chars() == text
        written, at = written.filter(is_own), at.filter(is_own)
    price = amounts(written, place, layout.decimal)
    step = last_digit(written, price)
    if (factor := PER_MWH.get(value.unit, 1)) != 1:
        price = (price * factor).round(9)
        step = last_digit(price, price)
    unreadable = pl.Series([None], dtype=pl.String).new_from_index(0, at.len())
    if price.null_count() > written.null_count():
        unreadable = written.cast(pl.String).zip_with(
            price.is_null() & ~is_blank(written), unreadable
        )
    steps = pl.Series([step]).new_from_index(0, at.len())
    return pl.DataFrame({"at": at, "price": price, "step": steps, "unreadable": unreadable})


def _said_by_rows(rows: pl.DataFrame, layout: Layout, points: Points) -> dict[str, pl.Expr]:
    """What the columns of labels say of each row's series, by the names of `melted`."""
    found = _said_by_points(rows, layout, points) if "point" in layout.columns else {}
    readers: dict[str, Callable[[str], str]] = {
        "market": say.market_in,
        "type": say.zone_type_in,
        "block": lambda text: say.block_in(text) or text.strip(),
    }
    for role in readers.keys() & layout.columns.keys():
        labels = Labels(rows, pl.col(layout.column(role)))
        found[role] = _first_said(labels.mapped(readers[role]), found.get(role))
        if role == "market" and any(map(_doubt_of_market, labels.texts)):
            found["identity"] = _first_said(labels.mapped(_doubt_of_market), found.get("identity"))
    return found


def _said_by_points(rows: pl.DataFrame, layout: Layout, points: Points) -> dict[str, pl.Expr]:
    # Merged cells give the name only on its first row.
    names = Labels(rows, pl.col(layout.column("point")).fill_null(strategy="forward"))
    if layout.official:
        return {"name": names.mapped(str.strip)}
    series = series_by_label(names.texts, layout, points)
    fields = _SAID | (_OF_SPREADS if any(each.is_spread for each in series.values()) else {})
    said = {
        name: {t: getattr(s, field) for t, s in series.items()} for name, field in fields.items()
    }
    return {name: names.mapped(by_text.__getitem__) for name, by_text in said.items()}


def series_by_label(labels: Iterable[str], layout: Layout, points: Points) -> dict[str, Value]:
    """The series of the rows that have each text in the column of points."""
    are_prices = any(say.says(value.column[0], "price") for value in layout.values)
    return {label: series_of_row(label, points, are_prices) for label in labels}


def _first_said(own: pl.Expr, other: pl.Expr | None) -> pl.Expr:
    return own if other is None else pl.when(own != "").then(own).otherwise(other)


def _doubt_of_market(text: str) -> str:
    return Identity.FOREIGN if text.strip() and not say.market_in(text) else Identity.STATED


def _with_hours(cells: pl.DataFrame, values: tuple[Value, ...], place: str) -> pl.DataFrame:
    times = moments.times_of_day(pl.Series([value.hour for value in values]))
    if times["clock"].has_nulls():
        message = "a column of prices is headed by an hour that no day has"
        remedy = "number the hours up to 25, or describe the file with --layout"
        raise HubspecError(message, place=place, remedy=remedy)
    own = times[cells["value"]]
    return cells.with_columns(
        pl.col("clock") + own["clock"], second_pass=own["second_pass"].fill_null(False)
    )


def numbered_in_order(cells: pl.DataFrame, layout: Layout) -> pl.DataFrame:
    """Spreads the rows that share a day, or an hour, evenly over it."""
    slot = ["value", "name", "market", "type", "clock", "second_pass"]
    clock, turn = pl.col("clock"), pl.int_range(pl.len()).over(slot)
    each = cells.group_by(slot).len().select(pl.col("len").mode().max()).item()
    if (cells["clock"] % DAY == 0).all():
        step = DAY // each
        return cells.with_columns(
            clock + turn * step, offset=clock - instant_of(clock), span=pl.lit("time")
        )
    step = HOUR // each
    first = clock - (HOUR - step) if layout.label == "ending" else clock
    again = pl.col("second_pass").fill_null(False) | (turn >= each)
    return cells.with_columns(clock=first + turn % each * step, second_pass=again)
