"""XML documents and saved web pages."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree, html

from hubspec.files.grid import Grid, grid_of
from hubspec.files.nested import tables_of
from hubspec.files.sources import File
from hubspec.files.table import Table

_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}"
_WIDEST_SPAN = 1000


def read_markup(file: File, text: str) -> Iterator[Grid | Table]:
    text = re.sub(r"^<\?xml[^>]*>", "", text)  # it may name an encoding, and this is text already
    if re.search(r"(?i)<(!doctype html|html|body)\b|<table\b.*<tr\b", text[:4096], re.DOTALL):
        yield from _web_tables(file, text)
        return
    if "<!doctype" in text[:4096].lower() or "<!ENTITY" in text:
        raise file.fault("it is XML with a document type", "export it again without one")
    try:
        parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
        root = etree.fromstring(text, parser)
    except (etree.XMLSyntaxError, ValueError) as error:
        raise file.fault(f"it is not valid XML: {error}", "download or export it again") from error
    if root.tag == f"{_SPREADSHEET}Workbook":
        yield from _worksheets(file, root)
    else:
        yield from tables_of(file, _nested(root))


def _nested(element: Any) -> Any:
    """An element as JSON would hold it: text, or a mapping in which a repeated tag is a list."""
    fields: dict[str, list[Any]] = {k: [v] for k, v in element.items() if "}" not in k}
    text = (element.text or "").strip()
    if not fields and not len(element):
        return text or None
    if text:
        fields.setdefault(element.tag.rpartition("}")[2], []).append(text)
    for child in element:
        fields.setdefault(child.tag.rpartition("}")[2], []).append(_nested(child))
    return {name: values if len(values) > 1 else values[0] for name, values in fields.items()}


def _worksheets(file: File, root: Any) -> Iterator[Grid]:
    """Excel's XML of 2003, which many web sites still serve as .xls."""
    for sheet in root.iter(f"{_SPREADSHEET}Worksheet"):
        rows = []
        for row in sheet.iter(f"{_SPREADSHEET}Row"):
            cells: list[str | None] = []
            for cell in row.iter(f"{_SPREADSHEET}Cell"):
                cells += [None] * (_span(cell.get(f"{_SPREADSHEET}Index")) - 1 - len(cells))
                cells.append("".join(cell.itertext()).strip() or None)
            rows.append(cells)
        yield grid_of(file, rows, sheet.get(f"{_SPREADSHEET}Name", ""))


def _web_tables(file: File, text: str) -> Iterator[Grid]:
    try:
        page = html.document_fromstring(text)
    except (etree.LxmlError, ValueError) as error:
        raise file.fault(f"it is not valid HTML: {error}", "save the page again") from error
    tables = [table for table in page.iter("table") if table.xpath(".//td")]
    if not tables:
        remedy = "a failed download often leaves a web page; get the data file itself"
        raise file.fault("it is a web page with no table", remedy)
    for number, table in enumerate(tables, 1):
        heading = table.xpath(
            "(preceding::*[self::h1 or self::h2 or self::h3 or self::h4])[last()]"
        )
        titles = [*page.xpath("//title"), *heading, *table.xpath("caption")]
        above = [[title] for title in dict.fromkeys(map(_text, titles)) if title]
        tab = f"table {number}" if len(tables) > 1 else ""
        yield grid_of(file, [*above, *_web_rows(table)], tab)


def _web_rows(table: Any) -> list[list[str | None]]:
    """A cell that spans rows is repeated in each. One that spans columns stands in the first."""
    rows: list[list[str | None]] = []
    carried: dict[int, tuple[str | None, int]] = {}
    for row in table.xpath("tr | */tr"):
        placed = {column: text for column, (text, _) in carried.items()}
        carried = {c: (text, left - 1) for c, (text, left) in carried.items() if left > 1}
        column = 0
        for cell in row.xpath("th | td"):
            while column in placed:
                column += 1
            placed[column] = None if cell.find(".//table") is not None else _text(cell) or None
            if (down := _span(cell.get("rowspan"))) > 1:
                carried[column] = placed[column], down - 1
            column += _span(cell.get("colspan"))
        rows.append([placed.get(n) for n in range(max(placed, default=-1) + 1)])
    return rows


def _text(element: Any) -> str:
    return " ".join(" ".join(element.itertext()).split())


def _span(written: str | None) -> int:
    return min(max(int(written), 1), _WIDEST_SPAN) if written and written.isdecimal() else 1
