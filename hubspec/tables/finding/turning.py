"""Turns a table whose times run across its columns into one with a time on each row."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from hubspec.files.table import ROW, Table, column_names
from hubspec.tables import moments
from hubspec.tables.amounts import is_numeric
from hubspec.tables.words import dates_in, is_time_name, label_in, time_zone_in

_MONTH = re.compile(
    rf"(?i)({'|'.join(moments.MONTHS)})(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
)


def upright(table: Table) -> Iterator[Table]:
    """The table itself, or else its dated columns as rows and then its other numbers."""
    across = _times_across(table)
    if not across:
        yield _dated_by_its_title(table)
        return
    rest = [name for name in table.header if name not in across]
    values = [n for n in rest if not is_time_name(n) and is_numeric(table.columns[n])]
    keys = [name for name in rest if name not in values]
    rows = table.frame.with_columns(pl.col(*across).cast(pl.String))
    # Merged cells give a name only on its first row.
    rows = rows.with_columns(pl.col(keys[:-1]).fill_null(strategy="forward"))
    *_, time, value = column_names([*keys, _time_name(table, across, keys), "Value"])
    long = rows.unpivot(list(across), index=[*keys, ROW], variable_name=time, value_name=value)
    long = long.with_columns(pl.col(time).replace_strict(across))
    # `Interval Start` in the corner names the header's cells, and says nothing of those below it.
    renamed = {n: f"(column {at})" for at, n in enumerate(keys[:1], 1) if _is_corner(table, n)}
    header = (*(renamed.get(name, name) for name in keys), time, value)
    yield _dated_by_its_title(
        replace(table, header=header, rows=long.rename(renamed).lazy, captions={})
    )
    if values:
        others = table.frame.select(*keys, *values, ROW).rename(renamed)
        tab = f"{table.tab} other columns".strip()
        yield replace(table, header=(*header[:-2], *values), rows=others.lazy, tab=tab)


def _times_across(table: Table) -> dict[str, str]:
    """The columns that are headed by a date, a month or a year, each with that time as text."""
    written = {name: re.sub(r" \(\d+\)$", "", name) for name in table.header}
    months = {name: text for name, text in written.items() if _MONTH.fullmatch(text)}
    if len(months) > 2:
        return months
    numbers = {name: text for name, text in written.items() if text.isdigit()}
    if list(numbers.values()) == [str(n) for n in range(1, 13)]:
        return {name: moments.MONTHS[int(text) - 1] for name, text in numbers.items()}
    found: dict[str, str] = {}
    if any(
        any(map(str.isdigit, text[:12])) and len(text) > 3 for text in map(table.heading, written)
    ):
        for form in ("{0} {1}", "{1} {0}", "{0}"):  # the date and the hour may each have a row
            texts = [form.format(t, table.captions.get(n, "")).strip() for n, t in written.items()]
            cells = pl.Series(texts)
            read = moments.moments(cells, moments.date_orders(cells)[0])
            # A node's number would read as a date of Excel's, and the hour 2015 as a year.
            is_date = read["clock"].is_not_null() & ~cells.str.contains(r"^\d{5}$")
            dated = {n: t for n, t, is_one in zip(written, texts, is_date, strict=True) if is_one}
            found = dated if len(dated) > len(found) else found
    others = sum(text.isdigit() for name, text in written.items() if name not in found)
    return found if len(found) > others else {}


def _is_corner(table: Table, name: str) -> bool:
    cells = table.columns[name]
    return (
        is_time_name(name)
        and cells.dtype == pl.String
        and not cells.str.contains(r"^\W*\d|(?i)^h\w* ?\d").any()
    )


def _time_name(table: Table, across: dict[str, str], keys: list[str]) -> str:
    """A name for the new column of times, which keeps what the corner states of them."""
    if _MONTH.fullmatch(next(iter(across.values()))):
        return "Month"
    corner = table.heading(keys[0]) if keys and _is_corner(table, keys[0]) else ""
    return " ".join(["Date", label_in(corner), corner * bool(time_zone_in(corner))]).strip()


def _dated_by_its_title(table: Table) -> Table:
    """Adds the day to a table of hours, or the year to one of months, from its title or sheet."""
    names = " ".join(filter(is_time_name, table.header)).lower()
    if re.search("date|day|year|stamp", names) or not (table.title or table.tab) or not names:
        return table
    said = [table.title.rpartition("\n")[2], table.title, table.tab]
    cells = next(table.columns[name] for name in table.header if is_time_name(name))
    if moments.moments(cells.head(50))["clock"].count():
        return table
    if "month" in names:
        name, found = "Year", [set(re.findall(r"\b20\d\d\b", text)) for text in said]
    else:
        name, found = "Date", [{str(day) for day in dates_in(text)} for text in said]
    if not (stated := next((each for each in found if len(each) == 1), None)):
        return table
    rows = table.frame.with_columns(pl.lit(stated.pop()).alias(name))
    return replace(table, header=(name, *table.header), rows=rows.lazy)
