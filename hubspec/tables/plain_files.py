"""Text files whose first line is a plain header, as ERCOT's are. They are read only when needed."""

import re
from collections.abc import Sequence

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.separated import parsed, read_separated
from hubspec.files.sources import File
from hubspec.files.table import FILE, ROW, Table, column_names
from hubspec.files.text import decoded

_PLAIN_HEADER = re.compile(
    rb'(?:\xef\xbb\xbf)?((?:\w[\w ]*)?(?:,\w[\w ]*)+|"\w[\w ]*"(?:,"\w[\w ]*")+)\r?\n'
)
_HEAD = 2**15


def plain_names(header: bytes) -> tuple[str, ...]:
    """The columns of a header line, if it is only names and commas."""
    plain = _PLAIN_HEADER.fullmatch(header)
    return column_names(plain[1].decode().replace('"', "").split(",")) if plain else ()


def plain_table(file: File) -> Table | None:
    """The file as one table under its first line, if that is plain."""
    start = file.content(_HEAD) if file.frame is None else b""
    header = start[: start.find(b"\n") + 1]
    return with_header(file, header) if plain_names(header) else None


def with_header(file: File, header: bytes) -> Table:
    """The file as one table under `header`, which is its first line."""
    names = plain_names(header)

    def under_the_header(content: bytes) -> pl.DataFrame:
        cells = read_separated(file, decoded(content, file.name), separator=",").cells.slice(1)
        for beyond in cells.columns[len(names) : -1]:
            if (long := cells.filter(pl.col(beyond).str.contains(r"\d"))).height:
                message = f"row {long[ROW][0]} has more cells than the header"
                raise file.fault(message, "put quotes around any value that holds a ','")
        return cells.select(ROW, **dict(zip(names, map(pl.col, cells.columns), strict=False)))

    def head() -> pl.DataFrame:
        start = file.content(_HEAD)
        return under_the_header(start[: start.rfind(b"\n")] if len(start) == _HEAD else start)

    return Table(
        file, names, lambda: under_the_header(file.content()).lazy(), first_line=header, head=head
    )


def read_together(tables: Sequence[Table]) -> pl.LazyFrame | None:
    """Small tables with one first line, parsed as one and with FILE; None unless all are plain."""
    header = tables[0].header
    try:
        bodies = [table.file.content()[len(table.first_line) :] for table in tables]
        content, counts = b"".join(bodies), [body.count(b"\n") for body in bodies]
        is_plain = content.isascii() and b'"' not in content and b"\0" not in content
        ends_alike = content.count(b"\r") in (0, sum(counts))
        if not (is_plain and ends_alike and all(body.endswith(b"\n") for body in bodies)):
            return None
        frame = parsed(tables[0].file, content, ",")
    except HubspecError:
        return None
    if frame.shape != (sum(counts), len(header)):
        return None
    frame.columns = list(header)
    places = pl.DataFrame({FILE: [table.name for table in tables], ROW: counts})
    numbers = pl.int_ranges(2, pl.col(ROW) + 2, dtype=pl.UInt32).alias(ROW)
    return frame.hstack(places.with_columns(numbers).explode(ROW)).lazy()
