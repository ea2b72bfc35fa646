"""Turns a table whose times run across its columns into one with a time on each row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import polars as pl

from hubspec.files.table import ROW, Table, column_names
from hubspec.tables.amounts import is_numeric
from hubspec.tables.times import moments
from hubspec.tables.times.time_columns import hours_across
from hubspec.tables.times.titles import dates_in
from hubspec.tables.words import is_bookkeeping, is_time_name, label_in, says, time_zone_in

_ENDINGS = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember"
_MONTH = re.compile(rf"(?i)({'|'.join(moments.MONTHS)})({_ENDINGS})?\.?")
_FEWEST_MONTHS = 2


def with_times_down(table: Table) -> Iterator[Table]:
    """The table itself, or else its dated columns as rows and then its other numbers."""
    across = _times_across(table)
    if not across:
        yield _dated_by_its_title(table)
        return
    # A column of averages becomes a row of averages.
    across |= {name: name for name in table.header if name not in across and _is_average(name)}
    rest = [name for name in table.header if name not in across]
    values = [name for name in rest if not is_time_name(name) and is_numeric(table.columns[name])]
    if rest[:1] == ["(column 1)"] and _holds_whole_numbers(table.columns[rest[0]]):
        values = values[1:]  # hours or years, under an empty corner
    keys = [name for name in rest if name not in values]
    # `Interval Start` in the corner names the header's cells, and says nothing of those below it.
    corner = keys[0] if keys and _is_corner(table, keys[0]) else ""
    names = column_names(["" if name == corner else name for name in keys])
    renamed = dict(zip(keys, names, strict=True))
    *_, time, value = column_names([*names, _time_name(table, across, corner), "Value"])
    # Merged cells give a name only on its first row.
    rows = table.frame.with_columns(pl.col(keys[:-1]).fill_null(strategy="forward"))
    long = (
        rows.with_columns(pl.col(*across).cast(pl.String))
        .unpivot(list(across), index=[*keys, ROW], variable_name="@time", value_name="@value")
        .with_columns(pl.col("@time").replace_strict(across))
        .rename(renamed | {"@time": time, "@value": value})
    )
    turned = replace(table, header=(*names, time, value), rows=long.lazy, captions={})
    yield _dated_by_its_title(turned)
    if values:
        others = rows.select(*keys, *values, ROW).rename(renamed)
        tab = f"{table.tab} other columns".strip()
        yield replace(table, header=(*names, *values), rows=others.lazy, tab=tab)


def _times_across(table: Table) -> dict[str, str]:
    """The columns that are headed by a date, a month or a year, each with that time as text."""
    written = {name: re.sub(r" \(\d+\)$", "", name) for name in table.header}
    months = {name: text for name, text in written.items() if _MONTH.fullmatch(text)}
    if len(months) >= _FEWEST_MONTHS:
        return months
    numbers = {name: text for name, text in written.items() if text.isdecimal()}
    if list(numbers.values()) == [str(n) for n in range(1, 13)]:
        return {name: moments.MONTHS[int(text) - 1] for name, text in numbers.items()}
    if not any(re.search(r"\d\d", table.heading(name)) for name in table.header):
        return {}
    # The date and the hour may each have a row of the header.
    forms = ["{0} {1}", "{1} {0}", "{0}"] if table.captions else ["{0}"]
    dated = max((_dated(written, table.captions, form) for form in forms), key=len)
    return dated if len(dated) > len(numbers.keys() - dated.keys()) else {}


def _dated(written: dict[str, str], captions: dict[str, str], form: str) -> dict[str, str]:
    texts = [form.format(text, captions.get(name, "")).strip() for name, text in written.items()]
    cells = pl.Series(texts)
    is_date = moments.likeliest_moments(cells)["clock"].is_not_null()
    is_date &= ~cells.str.contains(r"^\d{5}$")  # a node's number would read as a date of Excel's
    return dict(compress(zip(written, texts, strict=True), is_date))


def _is_average(name: str) -> bool:
    return says(name, "average") and not says(name, "quantity", "amount", "weather")


def _holds_whole_numbers(cells: pl.Series) -> bool:
    return bool(cells.drop_nulls().cast(pl.String).str.contains(r"^\s*\d+\s*$").all())


def _is_corner(table: Table, name: str) -> bool:
    """Whether a column is named for times and holds none."""
    cells = table.columns[name]
    if not is_time_name(name) or cells.dtype != pl.String:
        return False
    holds_months = _MONTH.fullmatch(str(cells.drop_nulls().first()))
    return not (holds_months or cells.str.contains(r"^\W*\d|(?i)^h\w* ?\d").any())


def _time_name(table: Table, across: dict[str, str], corner: str) -> str:
    """A name for the new column of times, which keeps what the corner states of them."""
    first = next(iter(across.values()))
    if _MONTH.fullmatch(first) or re.fullmatch(r"\d{4}", first):
        return "Year" if first.isdecimal() else "Month"
    said = table.heading(corner)
    return " ".join(filter(None, ["Date", label_in(said), said if time_zone_in(said) else ""]))


def _dated_by_its_title(table: Table) -> Table:
    """Adds the day to a table of hours, or the year to one of months, from its title or sheet."""
    lines = [line for line in table.title.split("\n") if not is_bookkeeping(line)]
    texts = [*lines[-1:], "\n".join(lines), table.tab]
    times = list(filter(is_time_name, table.header))
    names = " ".join(times).lower()
    if not any(texts) or re.search("date|day|year|stamp", names):
        return table
    if not (times or hours_across(list(table.header))) or _has_dates(table):
        return table
    if "month" in names:
        name, found = "Year", [set(re.findall(r"\b20\d\d\b", text)) for text in texts]
    else:
        name, found = "Date", [set(map(str, dates_in(text))) for text in texts]
    if not (stated := next((each for each in found if len(each) == 1), None)):
        return table
    rows = table.frame.with_columns(pl.lit(stated.pop()).alias(name))
    return replace(table, header=(name, *table.header), rows=rows.lazy)


def _has_dates(table: Table) -> bool:
    """Whether one of the first columns holds dates, whatever its name."""
    for cells in table.frame.head(50).select(table.header[:4]):
        is_written = cells.dtype == pl.String and cells.str.contains(r"\w[-/ ]\w|\d{6}").any()
        if cells.dtype.is_temporal() or (is_written and moments.moments(cells)["clock"].count()):
            return True
    return False
