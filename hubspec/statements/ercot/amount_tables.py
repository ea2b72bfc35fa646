"""Reads a table of amounts: a column of charge types and one of amounts, or a column for each."""

import re
from collections.abc import Collection
from decimal import Decimal

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.comparison.money import exactly
from hubspec.errors import HubspecError, listed
from hubspec.files.table import ROW, Table
from hubspec.statements.ercot.statement import PARTY, Item, Statement
from hubspec.statements.frames import days_spanned
from hubspec.statements.reading.numbers import mark_of, numbers
from hubspec.tables.amounts import is_blank, is_numeric
from hubspec.tables.layout import PERIODS, Layout, find, squashed
from hubspec.tables.plain_tables import symbol_in
from hubspec.tables.times.time_columns import infer_times
from hubspec.tables.times.timed_rows import with_times
from hubspec.tables.vocabulary import Points
from hubspec.tables.word_lists import vocabulary
from hubspec.validation.options import Options

_GRAINS = {"hour": Grain.HOUR, "15 minutes": Grain.INTERVAL, **PERIODS}
_TOTAL = r"(?i)^\W*(\w+ )?(sub)?totals?\b|^net\b"


def charge_code() -> str:
    """The pattern of a charge type's code."""
    return str(vocabulary("settlement")["charge_code"])


def amount_columns(table: Table) -> tuple[str, list[str]]:
    """The column of charge types, or "" if each has its own; and the columns of amounts."""
    whole = f"(?i)^{charge_code()}$"
    if own := [n for n in table.header if re.match(whole, symbol_in(n)) and n.isupper()]:
        return "", own
    words = vocabulary("settlement")
    texts = table.sample.select(pl.col(pl.String).str.strip_chars().str.contains(whole).sum())
    coded = [each.name for each in texts if each.item()]
    bare = {symbol_in(name): name for name in reversed(table.header)}
    named = [bare[name] for name in find(tuple(words["amount_columns"]), tuple(bare))]
    return (coded[0], named) if coded and named else ("", [])


def read_amounts(
    table: Table, key_names: Collection[str], points: Points, options: Options
) -> Statement:
    """A table as a statement. `key_names` are the charge types' keys, other than the party."""
    by_code, columns = amount_columns(table)
    spellings = vocabulary("settlement")["columns"]
    wanted = {key: spellings.get(_role(key), [key]) for key in (*key_names, PARTY)}
    keys = {key: found[0] for key, names in wanted.items() if (found := find(names, table.header))}
    labels = [name for name in table.header if table.frame[name].dtype == pl.String]
    is_total = pl.any_horizontal(False, *(pl.col(n).str.contains(_TOTAL) for n in labels))
    sums = table.frame.filter(is_total.fill_null(False))
    rows, layout, assumed = _timed(table, [*filter(None, [by_code]), *keys.values()], options)
    rows = rows.filter(~pl.col(ROW).is_in(sums[ROW].implode()))
    cells = {key: rows[name].cast(pl.String).str.strip_chars() for key, name in keys.items()}
    for key in (key for key in cells if _role(key) in ("point", "source", "sink")):
        names = cells[key].drop_nulls().unique()
        cells[key] = cells[key].replace({each: points.named(each).point for each in names if each})
    lines = pl.concat(
        rows.select(
            code=pl.col(by_code).str.strip_chars() if by_code else pl.lit(symbol_in(name)),
            **{key: each.replace("", None) for key, each in cells.items()},
            start="start",
            value=_amounts(rows[name], table.name),
            row=ROW,
        ).filter(~is_blank(rows[name]))
        for name in columns
    )
    if (lost := lines.filter(pl.any_horizontal(pl.col("code", "start").is_null()))).height:
        lacks = "charge type" if lost["code"][0] is None else "time that can be read"
        place = f"{table.name}, row {lost['row'][0]}"
        raise HubspecError(f"an amount has no {lacks}", place=place, remedy="complete the row")
    if lines.is_empty():
        raise table.file.fault("it has no amounts", "give each charge type its amount")
    grain, items = _GRAINS.get(layout.length, Grain.CONSTANT), []
    for (code,), own in lines.group_by(pl.col("code").str.to_uppercase(), maintain_order=True):
        filled = tuple(key for key in keys if own[key].count())
        total = None if by_code else _total(sums, [n for n in columns if symbol_in(n) == code])
        items.append(Item(code, grain, filled, own.select(*filled, "start", "value", "row"), total))
    rest = [n for n in layout.unclaimed(table.header) if n not in (*columns, *keys.values())]
    rest = [name for name in rest if is_numeric(table.frame[name])]
    prices = [name for name in rest if re.search(vocabulary("settlement")["price_column"], name)]
    subtotals = [f"The subtotals of {table.name} are not checked."] if sums.height > 1 else []
    return Statement(
        table.file,
        table.name,
        tuple(items),
        days_spanned(rows) if grain else None,
        _total(sums, columns) if by_code else None,
        unchecked=_not_read(table, prices),
        assumptions=assumed,
        notes=(*_not_read(table, [name for name in rest if name not in prices]), *subtotals),
    )


def _role(key: str) -> str:
    """A key's role among the columns of a position list."""
    return squashed(key).removeprefix("settlement")


def _amounts(cells: pl.Series, place: str) -> pl.Series:
    return numbers(cells, mark_of([cells], place))


def _timed(
    table: Table, keys: list[str], options: Options
) -> tuple[pl.DataFrame, Layout, tuple[str, ...]]:
    """Every row, with its start and end. In a table with no times, both are 0."""
    try:
        infer_times(table, Layout(""))
    except HubspecError:
        if not any(re.search("(?i)date|day|time|hour|interval", n) for n in table.header):
            return table.frame.with_columns(start=0, end=0), Layout(""), ()
    timed = with_times(table, keys, options.timezone, options.label)
    if timed.layout.length not in _GRAINS:
        remedy = "give an amount for each 15 minutes, hour, day or month"
        raise table.file.fault(f"its rows are {timed.layout.length} apart", remedy)
    rows = pl.concat([timed.rows, timed.undated], how="diagonal")
    start = pl.when(~pl.col("impossible")).then("start")
    return rows.with_columns(start=start), timed.layout, timed.assumed


def _total(sums: pl.DataFrame, columns: list[str]) -> Decimal | None:
    """The amount in the table's one row of totals."""
    if sums.height != 1 or len(columns) != 1:
        return None
    value = _amounts(sums[columns[0]], "").item()
    return None if value is None else exactly(value)


def _not_read(table: Table, columns: list[str]) -> tuple[str, ...]:
    sentence = f"In {table.name}, {listed(columns)} is not checked: only amounts are."
    return (sentence,) if columns else ()
