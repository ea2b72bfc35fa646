"""Tells a file's format from its first bytes, and gives all that it holds."""

import io
import re
from collections.abc import Iterator

import polars as pl

from hubspec.files.grid import Grid
from hubspec.files.separated import read_separated, unquoted
from hubspec.files.sources import File
from hubspec.files.table import ROW, Table, column_names
from hubspec.files.text import decoded

_JSON = re.compile(r'\{|\[\s*(?:[\[{\]"]|-?[\d.]+\s*[,\]])')


def contents_of(file: File) -> Iterator[Grid | Table]:
    """A grid for each sheet, text or web table. Formats that name their columns give tables."""
    start = file.content(8)
    if file.frame is not None:
        yield from _typed(file, file.frame.lazy().with_row_index(ROW, 1))
    elif start.startswith((b"PAR1", b"ARROW1", b"\xff\xff\xff\xff")):
        yield from _columnar(file, start)
    elif start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from hubspec.files.workbooks import read_workbook

        yield from map(unquoted, read_workbook(file))
    else:
        yield from _from_text(file)


def _from_text(file: File) -> Iterator[Grid | Table]:
    text = decoded(file.content(), file.name)
    start = text[:4096].lstrip()
    if not start and not text.strip():
        raise file.fault("the file is empty", "check that the download or export finished")
    if "\0" in start:
        remedy = "give a CSV, Excel, Parquet, Arrow, JSON, XML or HTML table"
        raise file.fault("no table was found in it", remedy)
    if _JSON.match(start):
        from hubspec.files.nested import read_json

        yield from read_json(file, text.strip())
    elif start.startswith("<") and not re.match(r"<\w+>[,;\t]", start):
        from hubspec.files.markup import read_markup

        yield from read_markup(file, text.strip())
    else:
        grid = read_separated(file, text)
        del text  # as large as the file, and this frame lives as long as its tables are read
        yield unquoted(grid)


def _columnar(file: File, start: bytes) -> Iterator[Grid | Table]:
    source = file.path.resolve() if file.path and file.is_on_disk else io.BytesIO(file.content())
    try:
        if start.startswith(b"PAR1"):
            # Numbered afterwards, the rows could not be skipped by the file's own statistics.
            rows = pl.scan_parquet(
                source, glob=False, hive_partitioning=False, row_index_name=ROW, row_index_offset=1
            )
        else:
            read = pl.read_ipc if start.startswith(b"ARROW1") else pl.read_ipc_stream
            rows = read(io.BytesIO(file.content())).lazy().with_row_index(ROW, 1)
        yield from _typed(file, rows)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        kind = "Parquet" if start.startswith(b"PAR1") else "Arrow"
        raise file.fault(f"the {kind} file is damaged", "download or export it again") from error


def _typed(file: File, rows: pl.LazyFrame) -> Iterator[Grid | Table]:
    schema = {name: kind for name, kind in rows.collect_schema().items() if name != ROW}
    if any(kind.is_nested() for kind in schema.values()):
        from hubspec.files.nested import tables_of

        yield from tables_of(file, rows.drop(ROW).collect().to_dicts())
        return
    header = column_names(list(schema))
    columns = [
        _plain(pl.selectors.by_name(old).as_expr(), schema[old]).alias(new)
        for old, new in zip(schema, header, strict=True)
    ]
    tidy = rows.select(*columns, ROW)
    yield Table(file, header, lambda: tidy)


def _plain(column: pl.Expr, kind: pl.DataType) -> pl.Expr:
    if kind == pl.Duration:
        minutes = column.dt.total_minutes()
        return pl.format("{}:{}", minutes // 60, (minutes % 60).cast(pl.String).str.zfill(2))
    if kind in (pl.Binary, pl.Object):
        return pl.lit(None, pl.String)
    return column.cast(pl.String) if kind in (pl.Categorical, pl.Enum, pl.Null, pl.Time) else column
