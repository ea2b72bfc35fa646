"""Reads a case, from YAML or a workbook, into the same tables of text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl
import yaml

from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.files.grid import UNCALCULATED
from hubspec.files.sources import File
from hubspec.files.table import ROW
from hubspec.files.text import decoded
from hubspec.tables.amounts import amounts
from hubspec.tables.finding import tables_in

LARGEST = 20 * 2**20
DEEPEST = 8
COLUMNS = {
    "offers": ("resource", "bus", "mw", "price", "minimum"),
    "loads": ("bus", "mw"),
    "lines": ("line", "from", "to", "reactance", "limit", "kv", "cap"),
    "constraints": ("constraint", "limit", "line", "outage", "element", "kv", "cap"),
    "shift_factors": ("constraint", "bus", "shift_factor"),
    "hub_buses": ("bus", "hub_bus"),
    "settings": ("setting", "value"),
}
_NUMBERS = ("mw", "price", "minimum", "reactance", "limit", "kv", "cap", "shift_factor")
_REMARKS = ("note", "notes", "comment")
_SEE = "see docs/congestion.md, or copy examples/five-bus.yaml"


@dataclass(frozen=True)
class Row:
    """One row of a case's table. `cells` leaves out the blank ones."""

    place: str
    cells: dict[str, str]
    numbers: dict[str, float] = field(default_factory=dict)

    def fault(self, message: str, remedy: str) -> HubspecError:
        return HubspecError(message, place=self.place, remedy=remedy)

    def text(self, column: str) -> str:
        if column not in self.cells:
            raise self.fault(f"`{column}` is missing", "give it; a blank is not taken as zero")
        return self.cells[column]

    def number(self, column: str) -> float:
        self.text(column)
        return self.numbers[column]


@dataclass(frozen=True)
class Tables:
    place: str
    rows: dict[str, list[Row]]
    ignored: list[str]


def read_tables(path: Path) -> Tables:
    file = File(str(path), path)
    if not path.is_file():
        raise file.fault("no such file", "name a case in YAML, or a workbook")
    if file.size > LARGEST:
        raise file.fault(
            f"a case may hold at most {LARGEST // 2**20} MiB", "leave out slack limits"
        )
    tables = Tables(file.name, {name: [] for name in COLUMNS}, [])
    is_workbook = file.content(4).startswith((b"PK", b"\xd0\xcf"))
    for name, row in _workbook_rows(file, tables.ignored) if is_workbook else _yaml_rows(file):
        for column in (each for each in row.cells if each not in (*COLUMNS[name], *_REMARKS)):
            remedy = did_you_mean(column, COLUMNS[name], f"write {listed(COLUMNS[name], 'or')}")
            raise row.fault(f"`{column}` is not a column of `{name}`", remedy)
        if row.cells:
            tables.rows[name].append(row)
    for rows in tables.rows.values():
        for column in _NUMBERS:
            _read_numbers([row for row in rows if column in row.cells], column)
    return tables


def _normalized(name: str) -> str:
    """A name in lower case, without its unit: `Limit (MW)` gives `limit`."""
    return re.sub(r"[\s-]+", "_", re.sub(r"\s*\(\D*\)$", "", name.strip())).lower()


def _read_numbers(rows: list[Row], column: str) -> None:
    cells = pl.Series([row.cells[column] for row in rows], dtype=pl.String)
    for row, value in zip(rows, amounts(cells, rows[0].place) if rows else (), strict=True):
        if value is None or abs(value) > 1e9:
            remedy = "write a plain number, of at most a billion"
            raise row.fault(f"`{column}` cannot be {row.cells[column]}", remedy)
        row.numbers[column] = value


def _workbook_rows(file: File, ignored: list[str]) -> Iterator[tuple[str, Row]]:
    for sheet in tables_in(file):
        if (name := _normalized(sheet.tab)) not in COLUMNS:
            if remedy := did_you_mean(name, COLUMNS):
                raise HubspecError("no table has this name", place=sheet.name, remedy=remedy)
            ignored.append(sheet.tab)
            continue
        columns = [_normalized(each) for each in sheet.header]
        for *cells, number in sheet.rows().select(*sheet.header, ROW).collect().iter_rows():
            pairs = zip(columns, cells, strict=True)
            filled = {column: cell.strip() for column, cell in pairs if cell and cell.strip()}
            row = Row(f"{sheet.name}, row {number}", filled)
            if uncalculated := [column for column in filled if filled[column] == UNCALCULATED]:
                message = f"the formula in column {uncalculated[0]} has no value yet"
                raise row.fault(message, "open the workbook in Excel and save it")
            yield name, row


def _yaml_rows(file: File) -> Iterator[tuple[str, Row]]:
    def place(node: yaml.Node) -> str:
        return f"{file.name}, line {node.start_mark.line + 1}"

    def entries(node: yaml.Node, what: str) -> dict[str, yaml.Node]:
        if not isinstance(node, yaml.MappingNode):
            raise HubspecError(f"this is not {what}", place=place(node), remedy=_SEE)
        found: dict[str, yaml.Node] = {}
        for key, value in node.value:
            if text(key) in found:
                raise HubspecError(f"`{key.value}` is given twice", place=place(key), remedy=_SEE)
            found[text(key)] = value
        return found

    def text(node: yaml.Node) -> str:
        if not isinstance(node, yaml.ScalarNode):
            raise HubspecError("a single value belongs here", place=place(node), remedy=_SEE)
        return str(node.value).strip()

    for key, node in entries(_yaml_root(file), "a case").items():
        if (name := _normalized(key)) in COLUMNS and isinstance(node, yaml.SequenceNode):
            for entry in node.value:
                cells = entries(entry, f"a row of `{name}`").items()
                yield (
                    name,
                    Row(place(entry), {_normalized(k): text(v) for k, v in cells if text(v)}),
                )
        elif isinstance(node, yaml.ScalarNode):
            if text(node):
                yield "settings", Row(place(node), {"setting": key, "value": text(node)})
        elif name in COLUMNS:
            remedy = f"write each row as `- {{{COLUMNS[name][0]}: ...}}`"
            raise HubspecError(f"`{key}` is not a list", place=place(node), remedy=remedy)
        else:
            remedy = did_you_mean(name, COLUMNS, f"the tables are {listed(COLUMNS)}")
            raise HubspecError(f"`{key}` is not a table", place=place(node), remedy=remedy)


def _yaml_root(file: File) -> yaml.Node:
    # The base loader keeps every value as text: a bus may well be called `NO` or `010`.
    source, loader = (
        decoded(file.content(), file.name),
        getattr(yaml, "CBaseLoader", yaml.BaseLoader),
    )
    try:
        depth = 0
        for event in yaml.parse(source, loader):  # since composing recurses in C
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > DEEPEST:
                raise file.fault("it is nested too deeply to be a case", _SEE)
        root: yaml.Node | None = yaml.compose(source, loader)
    except yaml.YAMLError as error:
        cause = " ".join(str(error).replace('in "<unicode string>", ', "at ").split())
        raise file.fault(f"it is neither a workbook nor valid YAML: {cause}", _SEE) from error
    if root is None:
        raise file.fault("the file is empty", _SEE)
    return root
