"""Frames as CSV, Parquet or Excel, in which a user's text can never become a formula."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

import polars as pl
import polars.selectors as cs

TABLE_FORMATS = (".csv", ".parquet", ".xlsx")
_SHEET_ROWS = 1_000_000
_ISO = "%Y-%m-%dT%H:%M:%S"


@dataclass(frozen=True)
class ColumnSum:
    """A cell in which the spreadsheet itself adds up a column of some sheets, each to the cent.

    `value` is shown by programs that do not work formulas out.
    """

    column: str
    sheets: Sequence[str]
    value: Decimal | None


def about_sheet(rows: Iterable[tuple[str, str]]) -> pl.DataFrame:
    """A sheet of labelled sentences."""
    return pl.DataFrame(list(rows), ["item", "value"], orient="row")


def table_bytes(
    frame: pl.DataFrame, suffix: str, about: Mapping[str, pl.DataFrame] | None = None
) -> bytes:
    if suffix == ".xlsx":
        return workbook({"Values": frame, **(about or {})})
    if suffix == ".csv":
        return csv_text(frame).encode()
    buffer = io.BytesIO()
    frame.write_parquet(buffer)
    return buffer.getvalue()


def with_iso_times(frame: pl.DataFrame) -> pl.DataFrame:
    """Times as text, with their offset if they have a zone."""
    return frame.with_columns(
        cs.datetime(time_zone="*").dt.strftime(f"{_ISO}%:z"),
        cs.datetime(time_zone=None).dt.strftime(_ISO),
    )


def csv_text(frame: pl.DataFrame) -> str:
    # A spreadsheet would run a cell that starts like a formula.
    inert = pl.col(pl.String).str.replace(r"^([=+\-@\t\r])", "'$1").replace("", None)
    return with_iso_times(frame.with_columns(inert)).write_csv(float_scientific=False)


def workbook(sheets: Mapping[str, pl.DataFrame]) -> bytes:
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(1980, 1, 1)})  # the same input, the same bytes
        parts = {name: _parts(name, _for_excel(frame)) for name, frame in sheets.items()}
        for title, frame in (part for own in parts.values() for part in own.items()):
            _write_sheet(book, title, frame, parts)
    return buffer.getvalue()


def _parts(name: str, frame: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """A table's sheets, by their titles. Excel holds 1,048,576 rows a sheet."""
    return {
        name if number == 1 else f"{name} {number}": frame.slice(at, _SHEET_ROWS)
        for number, at in enumerate(range(0, max(frame.height, 1), _SHEET_ROWS), 1)
    }


def _formula(cell: ColumnSum, parts: Mapping[str, dict[str, pl.DataFrame]]) -> str:
    from xlsxwriter.utility import quote_sheetname, xl_range

    def cells(title: str, frame: pl.DataFrame) -> str:
        at = frame.get_column_index(cell.column)
        return f"{quote_sheetname(title)}!{xl_range(1, at, frame.height, at)}"

    ranges = (",".join(cells(*part) for part in parts[name].items()) for name in cell.sheets)
    return "=" + "+".join(f"ROUND(ROUND(SUM({each}),6),2)" for each in ranges)


def _for_excel(frame: pl.DataFrame) -> pl.DataFrame:
    """Excel has no time zones, so a column says CST or CDT and tells the repeated hour apart."""
    zoned = cs.expand_selector(frame, cs.datetime(time_zone="*"))
    columns: list[pl.Expr] = []
    for name in frame.columns:
        columns.append(pl.col(name).dt.replace_time_zone(None) if name in zoned else pl.col(name))
        if name in zoned[:1]:
            columns.append(pl.col(name).dt.strftime("%Z").alias("time zone"))
    return frame.select(columns)


def _write_sheet(
    book: Any, title: str, frame: pl.DataFrame, parts: Mapping[str, dict[str, pl.DataFrame]]
) -> None:
    sheet = book.add_worksheet(title)

    def write_sum(row: int, column: int, cell: ColumnSum, style: Any) -> None:
        sheet.write_formula(row, column, _formula(cell, parts), style, float(cell.value or 0))

    time = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss", "align": "left"})
    amount = book.add_format({"num_format": "#,##0.00##"})
    prose = book.add_format({"text_wrap": frame.width <= 3, "valign": "top"})
    writers = []
    for number, (name, kind) in enumerate(frame.schema.items()):
        cells = pl.Series([""]) if kind == pl.Object else frame[name].head(2000).cast(pl.String)
        longest = max(map(len, (name, *cells.drop_nulls())))
        sheet.set_column(number, number, min(longest + 3, 100 if frame.width <= 3 else 50))
        if kind == pl.Object:
            writers.append((write_sum, amount))
        elif kind == pl.Boolean:
            writers.append((sheet.write_boolean, None))
        elif kind.is_numeric():
            writers.append((sheet.write_number, amount if kind.is_float() else None))
        elif kind.is_temporal():
            writers.append((sheet.write_datetime, time))
        else:
            writers.append((sheet.write_string, prose))
    sheet.write_row(0, 0, frame.columns, book.add_format({"bold": True, "bottom": 1}))
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    if frame.width > 3:
        sheet.autofilter(0, 0, frame.height, frame.width - 1)
    for row_number, row in enumerate(frame.iter_rows(), 1):
        for column, (value, (write, style)) in enumerate(zip(row, writers, strict=True)):
            if value is not None and value != "":
                write(row_number, column, value, style)
