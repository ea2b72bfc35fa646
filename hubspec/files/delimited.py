"""Text tables, in any encoding, with any separator and any line end."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence

import polars as pl

from hubspec.errors import HubspecError
from hubspec.files.sheet import FILE, ROW, TOP, Sheet, column_names, find_header, title_of
from hubspec.files.sources import File

_SEPARATORS = ",;\t|"
_PLAIN_HEADER = re.compile(rb'(?:\xef\xbb\xbf)?(\w+(?:,\w+)+|"\w+"(?:,"\w+")+)\r?\n')
_SPARE = "@beyond the header"


def decoded(content: bytes) -> str:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16", errors="replace")
    start = content[:200]
    if start.count(0) > len(start) // 3:
        return content.decode("utf-16-be" if start[0] == 0 else "utf-16-le", errors="replace")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        cut_short = error.start >= len(content) - 4 and "unexpected end" in error.reason
        return content.decode("utf-8-sig" if cut_short else "cp1252", errors="replace")


def read_delimited(file: File) -> Sheet:
    start = decoded(file.content(2**17))
    lines = re.split(r"\r*\n|\r", start, maxsplit=TOP)[:TOP]
    stated = re.fullmatch(r'"?sep=(.)"?\s*', lines[0])
    separator = stated[1] if stated and stated[1].isascii() else _separator(lines)
    try:
        top = list(csv.reader((line + "\n" for line in lines), delimiter=separator))
    except (csv.Error, ValueError):
        top = []
    found = find_header(top)
    if not found or "\0" in start or len(top[found[0]]) < 2:
        remedy = "give a CSV, Excel, Parquet, JSON or XML table that has a header row"
        raise file.fault("no table with a header row was found in it", remedy)
    header_row, first_row = found
    header = column_names(top[header_row])

    def rows() -> pl.LazyFrame:
        content = file.content()
        if not content.isascii() or b"\0" in content[:200]:
            content = decoded(content).encode()
        if b"\r" in content:
            content = (
                content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            )
        frame = _parsed(file, content, separator, first_row, [*header, _SPARE])
        frame = frame.with_row_index(ROW, first_row + 1)
        beyond = frame.filter(pl.col(_SPARE).str.contains(r"^[\s\d.)-]*\d[\s\d.)-]*$"))
        if beyond.height:
            message = f"row {beyond[ROW][0]} has more cells than the header"
            raise file.fault(message, f"put quotes around any value that holds a {separator!r}")
        return frame.drop(_SPARE).lazy()

    return Sheet(file, header, rows, title_of(top[:header_row]))


def plain_names(header: bytes) -> tuple[str, ...]:
    """The columns of a header line, if it is only names and commas."""
    plain = _PLAIN_HEADER.fullmatch(header)
    return tuple(plain[1].decode().replace('"', "").split(",")) if plain else ()


def with_header(file: File, header: bytes) -> Sheet:
    """A table that begins with a plain header, and is not looked into until it is read."""
    names = plain_names(header)

    def rows() -> pl.LazyFrame:
        if (sheet := read_delimited(file)).header != names:
            raise file.fault(
                "it has a second, wider header", "save each table as a file of its own"
            )
        return sheet.rows()

    return Sheet(file, names, rows, first_line=header)


def read_together(sheets: Sequence[Sheet]) -> pl.LazyFrame | None:
    """Small tables with one first line, parsed as one and with FILE; None unless all are plain."""
    try:
        bodies = [sheet.file.content()[len(sheet.first_line) :] for sheet in sheets]
    except HubspecError:
        return None
    content, counts = b"".join(bodies), [body.count(b"\n") for body in bodies]
    is_plain = content.isascii() and b'"' not in content and b"\0" not in content
    ends_alike = content.count(b"\r") in (0, sum(counts))
    if not (is_plain and ends_alike and all(body.endswith(b"\n") for body in bodies)):
        return None
    frame = _parsed(sheets[0].file, content, ",", 0, [*sheets[0].header, _SPARE])
    if frame[_SPARE].count() or frame.height != sum(counts):
        return None
    places = pl.DataFrame({FILE: [sheet.name for sheet in sheets], ROW: counts})
    numbers = pl.int_ranges(2, pl.col(ROW) + 2, dtype=pl.UInt32).alias(ROW)
    return frame.drop(_SPARE).hstack(places.with_columns(numbers).explode(ROW)).lazy()


def _parsed(
    file: File, content: bytes, separator: str, skip: int, names: list[str]
) -> pl.DataFrame:
    schema = dict.fromkeys(names, pl.String)
    if b'"' not in content or re.search(rb'[ ]"[^"\n]*"[,;\t|\n]', content[:4096]) is None:
        try:
            return pl.read_csv(
                content,
                has_header=False,
                separator=separator,
                skip_rows=skip,
                schema=schema,
                truncate_ragged_lines=True,
                missing_columns="insert",
                raise_if_empty=False,
            )
        except pl.exceptions.PolarsError:
            pass
    # Stray quotes, or spaces before them: Python's reader is slower, and more forgiving.
    text = io.StringIO(content.decode())
    try:
        records = list(csv.reader(text, delimiter=separator, skipinitialspace=True))[skip:]
    except csv.Error as error:
        raise file.fault(
            f"it is not a readable table: {error}", "look for an open quote"
        ) from error
    for number, record in enumerate(records, skip + 1):
        if any(cell.count("\n") > 20 for cell in record):
            raise file.fault(f"a quote in row {number} is never closed", "remove or close it")
    padded = [[c or None for c in (record + [""] * len(names))[: len(names)]] for record in records]
    return pl.DataFrame(padded, schema, orient="row")


def _separator(lines: list[str]) -> str:
    """The one that cuts the most lines, the header among them, into the same number of cells."""
    unquoted = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def fit(separator: str) -> tuple[int, bool, int]:
        counts = Counter(line.count(separator) for line in unquoted if separator in line)
        cells, agreeing = max(counts.items(), key=lambda pair: pair[::-1], default=(0, 0))
        return agreeing, separator != ",", cells

    return max(_SEPARATORS, key=fit)
