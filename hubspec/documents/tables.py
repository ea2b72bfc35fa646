"""Variable tables and bus tables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from hubspec.documents.outline import Passage
from hubspec.documents.printed import ref
from hubspec.documents.subscripts import Vocabulary, plain_characters
from hubspec.documents.text import SUB, plain, squashed, subscript
from hubspec.language.expressions import Ref

# One row may define several symbols, as "F1, F2, F3" does.
_SEVERAL = re.compile(r"[A-Z][A-Z0-9]+(?: ?, ?[A-Z][A-Z0-9]+)+")


@dataclass(frozen=True)
class VariableRow:
    passage: Passage
    target: Ref
    unit: str
    definition: str


@dataclass(eq=False)
class VariableTable:
    header: Passage
    rows: list[VariableRow] = field(default_factory=list)


@dataclass(frozen=True)
class BusRow:
    passage: Passage
    number: str
    name: str
    kv: str


def _header(passage: Passage) -> tuple[str, ...]:
    return tuple(squashed(cell) for cell in passage.cells[:3]) if passage.is_row else ()


def _variable_rows(passages: Sequence[Passage]) -> Iterator[tuple[Passage, Passage]]:
    """Each row with its table's header. Grey boxes that add rows, and parameters, join a table."""
    header: Passage | None = None
    adjoining, inside = False, False
    for passage in passages:
        words = _header(passage)
        if words[1:2] in (("unit",), ("units",)) and words[0].startswith(("variable", "parameter")):
            joins = adjoining and (passage.place.boxes or words[0].startswith("parameter"))
            header, inside, adjoining = header if joins and header else passage, True, True
        elif passage.is_row:
            if header and inside and passage.cells[0].strip():
                yield header, passage
        elif passage.instruction:
            inside = adjoining = "variable" in passage.instruction.subject
        else:
            inside = inside and passage.place.boxes != (header.place.boxes if header else ())
            inside = inside and bool(passage.place.boxes) and not passage.label
            adjoining = adjoining and "parameter" in passage.text and "=" not in passage.text


def vocabulary_of(passages: Sequence[Passage]) -> Vocabulary:
    return Vocabulary.of(row.cells[0] for _, row in _variable_rows(passages))


def variable_tables(passages: Sequence[Passage], words: Vocabulary) -> list[VariableTable]:
    tables: dict[int, VariableTable] = {}
    for header, row in _variable_rows(passages):
        entry = words.normalised(row.cells[0])
        if SUB not in entry and (loose := re.fullmatch(r"([A-Z0-9_]+) (\S+(?:, ?\S+)*)", entry)):
            entry = loose[1] + subscript(loose[2])
        name, _, rest = entry.partition(SUB)
        unit = plain_characters(plain(row.cells[1]))
        targets = [ref(name.strip(), rest)]
        if _SEVERAL.fullmatch(listed := plain(row.cells[0])):
            targets = [Ref(each.strip()) for each in listed.split(",")]
        found = (VariableRow(row, each, unit, plain(" ".join(row.cells[2:]))) for each in targets)
        tables.setdefault(header.line, VariableTable(header)).rows.extend(found)
    return list(tables.values())


def bus_rows(passages: Sequence[Passage]) -> list[BusRow]:
    rows, inside = [], False
    for passage in passages:
        if _header(passage)[:2] == ("no", "hubbus"):
            inside = True
        elif inside and len(passage.cells) > 2:
            number, name, kv = (plain(cell) for cell in passage.cells[:3])
            if name and (kv or number.isdigit()):
                rows.append(BusRow(passage, number, name, kv.removesuffix("kV").strip()))
        elif passage.label:
            inside = False
    return rows
