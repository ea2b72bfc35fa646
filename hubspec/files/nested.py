"""JSON, and anything else made of lists and mappings. Every value ends up in some table."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import polars as pl

from hubspec.files.grid import MOST_EMPTY_CELLS, Grid, grid_of, too_sparse
from hubspec.files.sources import File
from hubspec.files.table import ROW, Table, column_names

Record = dict[str, Any]
Path = tuple[str, ...]
_INDEX = "index"  # the column made of a mapping's keys
_MOST_NAMED_LISTS = 20


def read_json(file: File, text: str) -> Iterator[Grid | Table]:
    # Numbers stay text, so that no digit is lost on the way.
    decoder = json.JSONDecoder(parse_float=str, object_pairs_hook=_mapping)
    documents, at, filled = [], 0, re.compile(r"\S")
    try:
        while at < len(text):  # JSON Lines has a document on each line
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
            at = more.start() if (more := filled.search(text, at)) else len(text)
        yield from tables_of(file, documents if len(documents) > 1 else documents[0])
    except (ValueError, RecursionError) as error:
        raise file.fault(f"it is not valid JSON: {error}", "download or export it again") from error


def _mapping(pairs: list[tuple[str, Any]]) -> Record:
    """A JSON object as a dict. A key that comes twice is numbered, to keep both its values."""
    found = dict(pairs)
    if len(found) == len(pairs):
        return found
    return dict(zip(column_names([key for key, _ in pairs]), (v for _, v in pairs), strict=True))


def tables_of(file: File, document: Any) -> Iterator[Grid | Table]:
    """A table for each place that holds records, named by the keys that lead there."""
    walk = _Walk()
    walk.value(document, (), {})
    are_several = len(walk.records) + len(walk.grids) > 1
    for path, rows in walk.grids.items():
        yield grid_of(file, [[_text(cell) for cell in row] for row in rows], "/".join(path))
    for path, records in walk.records.items():
        names = list(dict.fromkeys(name for record in records for name in record))
        if len(names) * len(records) - sum(map(len, records)) > MOST_EMPTY_CELLS:
            raise too_sparse(file)
        header = column_names(names)
        columns = {
            h: [_text(r.get(n)) for r in records] for h, n in zip(header, names, strict=True)
        }
        frame = pl.DataFrame(columns, dict.fromkeys(header, pl.String)).with_row_index(ROW, 1)
        tab = "/".join(path) if are_several else ""
        yield Table(file, header, frame.lazy, title=" ".join(path[-1:]), tab=tab)


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


def _has_decimals(value: Any) -> bool:
    return bool(re.fullmatch(r"-?\d+\.\d+", str(value)))


def _is_nested(value: Any) -> bool:
    return isinstance(value, dict | list)


def _is_flat(value: Any) -> bool:
    return not any(map(_is_nested, value.values() if isinstance(value, dict) else value))


def _is_keyed(mapping: Record) -> bool:
    """Whether its keys are data, such as dates or nodes, and not the names of fields."""
    if mapping and all(key[:1].isdigit() for key in mapping):
        return True
    inner = [each for each in mapping.values() if _is_nested(each)]
    return len(mapping) == len(inner) > _MOST_NAMED_LISTS


class _Walk:
    """Gathers records by their path. `outer` has the fields of the records that enclose a value."""

    def __init__(self) -> None:
        self.records: dict[Path, list[Record]] = {}
        self.grids: dict[Path, list[list[Any]]] = {}

    def value(self, value: Any, path: Path, outer: Record) -> None:
        if isinstance(value, dict):
            self._mapping(value, path, outer)
        elif not isinstance(value, list):
            self._add(path, outer, {path[-1] if path else "value": value})
        elif value and all(isinstance(row, list) and _is_flat(row) for row in value):
            if outer and not all(isinstance(cell, str) and cell[:1].isalpha() for cell in value[0]):
                for row in value:
                    self._add(path, outer, {f"(column {n})": c for n, c in enumerate(row, 1)})
            else:
                about = [[f"{key}: {each}"] for key, each in outer.items()]
                self.grids.setdefault(path, []).extend([*about, *value])
        else:
            for position, each in enumerate(value, 1):
                is_bare = not _is_nested(each)
                self.value(each, path, _joined(outer, {"period": position}) if is_bare else outer)

    def _add(self, path: Path, outer: Record, fields: Record) -> None:
        self.records.setdefault(path, []).append(_joined(outer, fields) if outer else fields)

    def _mapping(self, mapping: Record, path: Path, outer: Record) -> None:
        if _is_flat(mapping) and not _is_keyed(mapping):
            if mapping:
                self._add(path, outer, mapping)
            return
        mapping, rows = _parallel(mapping)
        if not rows and _is_keyed(mapping):
            for key, each in mapping.items():
                self.value(each, path, _joined(outer, {_INDEX: key}))
            return
        fields, inner = _fields(mapping)
        if not inner and not rows:
            self._add(path, outer, fields)
            return
        # A price beside a list is one price, and must not be repeated on each of the list's rows.
        own = {k: v for k, v in fields.items() if _has_decimals(v)}
        shared = _joined(outer, {k: v for k, v in fields.items() if k not in own})
        if own:
            self._add((*path, "fields"), shared, own)
        for row in rows:
            self._mapping(row, path, shared)
        for key, each in inner.items():
            self.value(each, (*path, key), shared)


def _joined(outer: Record, fields: Record) -> Record:
    """The fields of both. An outer one whose name is taken is numbered."""
    if outer.keys().isdisjoint(fields):
        return outer | fields
    names = column_names([*fields, *outer])
    return dict(zip(names, [*fields.values(), *outer.values()], strict=True))


def _fields(mapping: Record) -> tuple[Record, Record]:
    """A record's own fields, with those of the small mappings inside it, and what is left."""
    fields = {key: each for key, each in mapping.items() if not _is_nested(each)}
    small = {
        key: each
        for key, each in mapping.items()
        if isinstance(each, dict) and _is_flat(each) and not _is_keyed(each)
    }
    counts = Counter(name for each in (fields, *small.values()) for name in each)
    for key, each in small.items():
        for name, cell in each.items():
            # `rt: {price: 3}` must keep its `rt`, and a date or a name needs no prefix.
            fields[f"{key} {name}" if counts[name] > 1 or _has_decimals(cell) else name] = cell
    return fields, {k: v for k, v in mapping.items() if _is_nested(v) and k not in small and v}


def _parallel(mapping: Record) -> tuple[Record, list[Record]]:
    """Takes out the rows of a table that is stored as columns, or as a header and bare rows."""
    names = mapping.get("fields") or mapping.get("columns") or mapping.get("headers")
    key = next((k for k in ("data", "rows", "values") if isinstance(mapping.get(k), list)), "")
    rows = mapping.get(key)
    if isinstance(names, list) and rows and all(isinstance(row, list) for row in rows):
        written = [str(name.get("name") if isinstance(name, dict) else name) for name in names]
        header = column_names([*written, *[""] * (max(map(len, rows)) - len(written))])
        records = [dict(zip(header, row, strict=False)) for row in rows]
        taken = {key, "fields", "columns", "headers"}
        if isinstance(labels := mapping.get(_INDEX), list) and len(labels) == len(records):
            records = [{_INDEX: a} | b for a, b in zip(labels, records, strict=True)]
            taken.add(_INDEX)
        return {k: v for k, v in mapping.items() if k not in taken}, records
    columns = {
        name: cells
        for name, cells in mapping.items()
        if _is_nested(cells) and cells and _is_flat(cells)
        if isinstance(cells, list) or _is_keyed(cells)
    }
    if len(columns) < 2 or all(name[:1].isdigit() for name in columns):
        return mapping, []
    (kind, length), count = Counter((type(c), len(c)) for c in columns.values()).most_common(1)[0]
    if kind is dict:
        columns = {name: cells for name, cells in columns.items() if isinstance(cells, dict)}
        labels = dict.fromkeys(label for cells in columns.values() for label in cells)
        records = [{_INDEX: k} | {n: c.get(k) for n, c in columns.items()} for k in labels]
    elif count > 1:
        columns = {n: c for n, c in columns.items() if isinstance(c, list) and len(c) == length}
        records = [dict(zip(columns, r, strict=True)) for r in zip(*columns.values(), strict=True)]
    else:
        return mapping, []
    return {k: v for k, v in mapping.items() if k not in columns}, records
