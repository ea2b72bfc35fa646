"""Spreadsheets: a grid for each sheet, hidden ones too."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

import polars as pl

from hubspec.files.grid import MOST_EMPTY_CELLS, UNCALCULATED, Grid, numbered, too_sparse
from hubspec.files.sources import LARGEST, File

_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*?(?:/>|>.*?</(?:\w+:)?c>)', re.DOTALL)
_FORMULA = rb'<c r="([A-Z]+\d+)"[^>]*(?<!/)><f(?:\s[^>]*)?(?:/>|>[^<]*</f>)(?:%s)?</c>'
_NO_VALUE, _PLACEHOLDER = rb"<v\s*/>|<v></v>", rb"<v\s*/>|<v>0?</v>"
# Columns beyond AZ, which few sheets have. Only those sheets can be too large to lay out.
_FAR_COLUMN = re.compile(rb' r="(?:[B-Z][A-Z]|[A-Z]{3})\d')
_WIDEST_GAP = 100


def read_workbook(file: File) -> Iterator[Grid]:
    import fastexcel

    try:
        content, strays = _prepared(file)
        book = fastexcel.read_excel(content)
        for tab in book.sheet_names:
            loaded = book.load_sheet(tab, header_row=None, skip_rows=0, dtypes="string")
            if loaded.width:
                yield Grid(file, numbered(loaded.to_polars()), tab)
    except (fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, EOFError) as error:
        remedy = "if it is a workbook, open it in Excel and save it with no password"
        raise file.fault("it is not a workbook that can be opened", remedy) from error
    if strays:
        yield Grid(file, numbered(pl.DataFrame({"0": strays})), "stray cells")


def _prepared(file: File) -> tuple[bytes, list[str]]:
    """The workbook with its uncalculated formulas marked, and with far stray cells taken out.

    The library lays out a sheet whole, and would abort on one cell in the far corner.
    """
    content = file.content()
    if not content.startswith(b"PK"):
        return content, []
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        if sum(entry.file_size for entry in book.infolist()) > LARGEST:
            raise too_sparse(file)
        names, changed, strays = book.namelist(), {}, []
        settings = book.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
        for name in (each for each in names if re.fullmatch(r"xl/worksheets/[^/]+\.xml", each)):
            written = book.read(name)
            sheet, far = _without_strays(_marked(written, settings), file)
            strays += far
            if sheet != written:
                changed[name] = sheet
        if not changed:
            return content, []
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as mended:
            for name in names:
                mended.writestr(name, changed.get(name) or book.read(name))
    return stream.getvalue(), strays


def _marked(sheet: bytes, settings: bytes) -> bytes:
    if b"<f" not in sheet:
        return sheet
    # Some writers store 0 for every formula, and ask Excel to calculate when it opens the file.
    stores_zeros = b'fullCalcOnLoad="1"' in settings and not re.search(
        rb"(?:</f>|<f [^>]*/>)<v>(?!0?<)", sheet
    )
    text = f'<c r="\\1" t="inlineStr"><is><t>{UNCALCULATED}</t></is></c>'.encode()

    def mark(cell: re.Match[bytes]) -> bytes:
        is_empty_text = b't="str"' in cell[0].partition(b">")[0]  # as =IF(A1, A1, "") leaves
        return cell[0] if is_empty_text else cell.expand(text)

    return re.sub(_FORMULA % (_PLACEHOLDER if stores_zeros else _NO_VALUE), mark, sheet)


def _without_strays(sheet: bytes, file: File) -> tuple[bytes, list[str]]:
    """The sheet without the cells far to the right of the rest, and the numbers among those."""
    last_row = re.match(rb'row r="(\d+)"', sheet[sheet.rfind(b'row r="') :])
    height = int(last_row[1]) if last_row else 2**20
    if height * 2**14 <= MOST_EMPTY_CELLS or not _FAR_COLUMN.search(sheet):
        return sheet, []
    filled = [cell for cell in _CELL.finditer(sheet) if not cell[0].endswith(b"/>")]
    numbers = {letters: _column_number(letters) for letters in {cell[1] for cell in filled}}
    columns = sorted(numbers.values())
    if not columns or height * columns[-1] - len(filled) <= MOST_EMPTY_CELLS:
        return sheet, []
    following = zip(columns, [*columns[1:], 2**20], strict=True)
    edge = next(column for column, after in following if after - column > _WIDEST_GAP)
    far = [cell for cell in filled if numbers[cell[1]] > edge]
    height = max(int(cell[2]) for cell in filled if numbers[cell[1]] <= edge)
    if len(far) > _WIDEST_GAP or height * edge - len(filled) > MOST_EMPTY_CELLS:
        raise too_sparse(file)
    places = {cell.start() for cell in far}
    values = (re.search(rb"<v>([^<]*)", cell[0]) for cell in far if b' t="s' not in cell[0])
    kept = _CELL.sub(lambda cell: b"" if cell.start() in places else cell[0], sheet)
    return kept, [value[1].decode(errors="replace") for value in values if value]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
