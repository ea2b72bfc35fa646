"""What comes before the rule text: the cover's fields, and ERCOT's notices of overlap."""

import re
from dataclasses import dataclass

from hubspec.documents.boxes import revision_ids
from hubspec.documents.labels import HEADING_NUMBER, heading_in
from hubspec.documents.lines import Document
from hubspec.documents.text import plain, squashed

_RULE_TEXT = re.compile(r"(revised)?proposed\w{0,30}language(revisions?)?")
OVERLAP = re.compile(r"also proposes? revisions", re.I)


@dataclass(frozen=True)
class Cover:
    """What a filing says before its rule text."""

    end: int  # the first line of rule text
    fields: dict[str, str]
    overlaps: dict[str, list[str]]  # the sections that each other revision changes too
    itemized: dict[str, str]  # the fields, with a semicolon between the paragraphs of each

    @property
    def revision(self) -> str:
        for name, value in self.fields.items():
            if (kind := re.fullmatch(r"([A-Z]{2,5}R) Number", name)) and re.search(r"\w", value):
                number = re.sub(r"[^\w.-]", "", value, flags=re.ASCII)
                return kind[1] + number if number.isdigit() else number
        return ""

    @property
    def title(self) -> str:
        return next((v for name, v in self.fields.items() if name.endswith("R Title")), "")


def read_cover(document: Document) -> Cover:
    rows, itemized = list[list[str]](), list[list[str]]()
    for line in document.lines:
        marked = line.read(document.authors)
        cells = list(map(plain, marked))
        if len(text := "".join(cells)) < 70 and _RULE_TEXT.fullmatch(squashed(text)):
            return Cover(len(rows) + 1, _fields(rows), _overlaps(rows), _fields(itemized))
        rows.append(cells)
        if len(cells) > 1:
            itemized.append(list(map(_itemized, marked)))
    # An impact analysis is a cover and nothing more.
    whole = Cover(len(rows), _fields(rows), {}, _fields(itemized))
    has_sections = any(len(cells) == 1 and heading_in(cells[0]) for cells in rows)
    return whole if whole.revision and not has_sections else Cover(0, {}, {}, {})


def _itemized(cell: str) -> str:
    return "; ".join(filter(None, (plain(each).rstrip(".;") for each in cell.split("\n"))))


def _fields(rows: list[list[str]]) -> dict[str, str]:
    """The names and values in rows that hold one or two pairs of them."""
    fields: dict[str, str] = {}
    for row in rows:
        # Merged cells may leave empty ones.
        cells = row if len(row) in (2, 4) and all(row[:2]) else list(filter(None, row))
        if len(cells) in (2, 4):
            for name, value in filter(all, zip(cells[::2], cells[1::2], strict=True)):
                fields.setdefault(name, value)
    return fields


def _overlaps(rows: list[list[str]]) -> dict[str, list[str]]:
    """The sections of each revision in a notice of overlap, or in the list that follows it."""
    overlaps: dict[str, list[str]] = {}
    listing, sections = False, None
    for text in filter(None, map(" ".join, rows)):
        named = revision_ids(text)
        cited = re.findall(rf"Section ({HEADING_NUMBER}|[0-9]+, Attachment \w)", text)
        if OVERLAP.search(text):
            listing, sections = True, None
            overlaps |= {name: [*overlaps.get(name, ()), *cited] for name in named}
        elif listing and named and text.startswith(named[0][:3]):
            sections = overlaps.setdefault(named[0], [])
        elif listing and sections is not None and text.startswith("Section"):
            sections += cited
        else:
            listing = False
    return overlaps
