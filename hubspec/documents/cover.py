"""What comes before the rule text: the cover's fields, and ERCOT's notices of overlap."""

import re
from dataclasses import dataclass, field

from hubspec.documents.boxes import revision_ids
from hubspec.documents.labels import HEADING_NUMBER, heading_in
from hubspec.documents.lines import Document
from hubspec.documents.text import plain, squashed

_RULE_TEXT = re.compile(r"(revised)?proposed\w{0,30}language(revisions?)?")
OVERLAP = re.compile(r"also proposes? revisions", re.I)


@dataclass(frozen=True)
class Cover:
    """`end` is the first line of rule text. `overlaps` gives each other revision's sections.

    `itemized` are the `fields` with a semicolon between the paragraphs of each.
    """

    end: int
    fields: dict[str, str]
    overlaps: dict[str, list[str]]
    itemized: dict[str, str] = field(default_factory=dict)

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
    read, itemized = [], []
    for line in document.lines:
        cells = [plain(cell) for cell in line.read(document.authors)]
        text = "".join(cells)
        if len(text) < 70 and _RULE_TEXT.fullmatch(squashed(text)):
            break
        read.append(cells)
        itemized.append(
            [_itemized(cell) for cell in line.read(document.authors)] if cells[1:] else []
        )
    else:
        # An impact analysis is a cover and nothing more.
        whole = Cover(len(read), _fields(read), {}, _fields(itemized))
        has_sections = any(len(cells) == 1 and heading_in(cells[0]) for cells in read)
        return whole if whole.revision and not has_sections else Cover(0, {}, {})
    overlaps = _overlaps([" ".join(cells) for cells in read])
    return Cover(len(read) + 1, _fields(read), overlaps, _fields(itemized))


def _itemized(cell: str) -> str:
    return "; ".join(filter(None, (plain(each).rstrip(".;") for each in cell.split("\n"))))


def _fields(rows: list[list[str]]) -> dict[str, str]:
    """A row has one or two pairs of a name and a value. Merged cells may leave empty ones."""
    fields: dict[str, str] = {}
    for row in rows:
        cells = row if len(row) in (2, 4) and all(row[:2]) else list(filter(None, row))
        for name, value in (
            zip(cells[::2], cells[1::2], strict=True) if len(cells) in (2, 4) else ()
        ):
            if name and value:
                fields.setdefault(name, value)
    return fields


def _overlaps(lines: list[str]) -> dict[str, list[str]]:
    """A notice is followed by a list: each revision, then its sections."""
    overlaps: dict[str, list[str]] = {}
    listing, sections = False, None
    for text in filter(None, lines):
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
