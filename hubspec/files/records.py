"""JSON and XML files, as tables of text."""

import json
from collections import Counter
from typing import Any
from xml.etree import ElementTree

import polars as pl

from hubspec.files.sheet import ROW, Sheet, from_frame
from hubspec.files.sources import File

Record = dict[str, Any]


def read_json(file: File, text: str) -> Sheet:
    try:
        try:
            # Numbers stay text, so that no digit is lost on the way.
            document = json.loads(text, parse_float=str)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            lines = filter(str.strip, text.splitlines())
            document = [json.loads(line, parse_float=str) for line in lines]
        return _sheet(file, _records(document))
    except (ValueError, RecursionError) as error:
        raise file.fault(f"it is not valid JSON: {error}", "download or export it again") from error


def _records(value: Any) -> list[Record]:
    if isinstance(value, list):
        if value and all(isinstance(row, list) for row in value):
            return [dict(zip(map(str, value[0]), row, strict=False)) for row in value[1:]]
        return [each for row in value if isinstance(row, dict) for each in _unnested(row)]
    if not isinstance(value, dict):
        return []
    names, rows = value.get("fields") or value.get("columns"), value.get("data")
    if isinstance(names, list) and isinstance(rows, list) and rows and isinstance(rows[0], list):
        header = [str(name.get("name") if isinstance(name, dict) else name) for name in names]
        labelled = value.get("index")
        extra = [{"index": label} for label in labelled] if isinstance(labelled, list) else None
        records = [dict(zip(header, row, strict=True)) for row in rows]
        return [a | b for a, b in zip(extra, records, strict=True)] if extra else records
    if len(value) > 1 and all(
        key[:4].isdigit() and isinstance(v, dict) for key, v in value.items()
    ):
        return [{"index": key, **row} for key, row in value.items()]
    columns = [list(c.values()) if isinstance(c, dict) else c for c in value.values()]
    if len(columns) > 1 and all(isinstance(c, list) and _is_flat(c) for c in columns):
        first = next(iter(value.values()))
        labels = list(first) if isinstance(first, dict) else range(len(first))
        rows = zip(labels, *columns, strict=True)
        return [dict(zip(["index", *value], row, strict=True)) for row in rows]
    return _unnested(value) if not _is_flat(list(value.values())) else []


def _is_flat(values: list[Any]) -> bool:
    return not any(isinstance(each, dict | list) for each in values)


def _unnested(record: Record) -> list[Record]:
    """A record, or each record listed inside it with the outer fields added."""
    flat, inner = {}, []
    for key, value in record.items():
        if not isinstance(value, dict | list):
            flat[key] = value
        elif isinstance(value, dict) and _is_flat(list(value.values())):
            is_about = key.lstrip("_").startswith(("meta", "link"))
            flat |= {k: v for k, v in value.items() if not is_about or str(v)[:1].isalpha()}
        else:
            inner.append(_records(value))
    most = max(map(len, inner), default=0)
    rows = [row for group in inner if 2 * len(group) > most for row in group]
    return [flat | row for row in rows] or [flat]


def read_xml(file: File, text: str) -> Sheet:
    if "<!doctype" in text[:4096].lower() or "<!ENTITY" in text:
        remedy = "a failed download often leaves a web page; get the data file itself"
        raise file.fault("it is a web page, or XML with a document type", remedy)
    try:
        return _sheet(file, _elements(ElementTree.fromstring(text), {}))
    except (ElementTree.ParseError, ValueError, RecursionError) as error:
        raise file.fault(f"it is not valid XML: {error}", "download or export it again") from error


def _elements(element: ElementTree.Element, outer: Record) -> list[Record]:
    def name(tag: str) -> str:
        return tag.rpartition("}")[2]

    repeats = Counter(child.tag for child in element)
    fields = outer | {name(key): value for key, value in element.attrib.items() if "}" not in key}
    if not len(element) and element.text and element.text.strip():
        fields[name(element.tag)] = element.text
    inner = [c for c in element if len(c) or repeats[c.tag] > 1 or (c.attrib and not c.text)]
    nested = set(map(id, inner))
    fields |= {name(child.tag): child.text for child in element if id(child) not in nested}
    most = max((repeats[child.tag] for child in inner), default=0)
    rows = [row for c in inner if 2 * repeats[c.tag] > most for row in _elements(c, fields)]
    return rows or [fields]


def _sheet(file: File, records: list[Record]) -> Sheet:
    names = list(dict.fromkeys(name for record in records for name in record))
    if len(names) < 2:
        raise file.fault("no table was found in it", "it should hold a list of records")
    columns = {n: [None if (v := r.get(n)) is None else str(v) for r in records] for n in names}
    frame = pl.LazyFrame(columns, dict.fromkeys(names, pl.String))
    return from_frame(file, frame.with_row_index(ROW, 1))
