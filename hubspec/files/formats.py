"""Tells a file's format from its first bytes, and opens its tables."""

import io
from collections.abc import Iterator

import polars as pl

from hubspec.files.delimited import decoded, read_delimited
from hubspec.files.sheet import ROW, TOP, Sheet, column_names, find_header, from_frame, title_of
from hubspec.files.sources import File


def sheets_in(file: File) -> Iterator[Sheet]:
    start = file.content(512)
    if file.frame is not None:
        yield from_frame(file, file.frame.lazy().with_row_index(ROW, 1))
    elif start.startswith(b"PAR1"):
        yield _parquet(file)
    elif start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        yield from _workbook(file)
    elif not (text := decoded(start).lstrip("\ufeff \t\r\n")) and file.size <= len(start):
        raise file.fault("the file is empty", "check that the download or export finished")
    elif text.startswith(("{", "<")) or text.replace(" ", "").split("\n")[0][:2] in _JSON_LISTS:
        from hubspec.files.records import read_json, read_xml

        yield (read_xml if text[0] == "<" else read_json)(file, decoded(file.content()).strip())
    else:
        yield read_delimited(file)


_JSON_LISTS = ("[", "[\r", "[{", "[[", "[]")


def _parquet(file: File) -> Sheet:
    on_disk = file.path if file.is_on_disk else None
    try:
        source = on_disk.resolve() if on_disk else io.BytesIO(file.content())
        # Numbered afterwards, the rows could not be skipped by the file's own statistics.
        scan = pl.scan_parquet(
            source, glob=False, hive_partitioning=False, row_index_name=ROW, row_index_offset=1
        )
        return from_frame(file, scan)
    except (pl.exceptions.PolarsError, OSError) as error:
        raise file.fault("the Parquet file is damaged", "download or export it again") from error


def _workbook(file: File) -> Iterator[Sheet]:
    import fastexcel

    try:
        book = fastexcel.read_excel(file.content())
        for tab in book.sheet_names:
            loaded = book.load_sheet(tab, header_row=None, skip_rows=0, dtypes="string")
            if loaded.width and (sheet := _worksheet(file, tab, loaded.to_polars())):
                yield sheet
    except fastexcel.FastExcelError as error:
        remedy = "if it is a workbook, open it in Excel and save it with no password"
        raise file.fault("it is not a workbook that can be opened", remedy) from error


def _worksheet(file: File, tab: str, cells: pl.DataFrame) -> Sheet | None:
    top = [[cell or "" for cell in row] for row in cells.head(TOP).rows()]
    if not (found := find_header(top)):
        return None
    header_row, first_row = found
    header = column_names(top[header_row])
    cells.columns = list(header)
    body = cells.with_row_index(ROW, 1).slice(first_row)
    return Sheet(file, header, body.lazy, title_of(top[:header_row]), tab)
