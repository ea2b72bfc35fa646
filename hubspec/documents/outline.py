"""One version of a document's rule text, each passage with its section, paragraph and grey box."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from hubspec.documents.boxes import Instruction, instruction_in
from hubspec.documents.labels import heading_in, is_contents_line, label_in, path_after
from hubspec.documents.lines import Document, Line
from hubspec.documents.text import plain, squashed


@dataclass(frozen=True, slots=True)
class Place:
    """Where a passage stands."""

    section: str = ""
    title: str = ""
    labels: tuple[str, ...] = ()
    boxes: tuple[int, ...] = ()  # the line of each grey box's instruction, outermost first
    revisions: tuple[str, ...] = ()  # those that the innermost box names

    @property
    def paragraph(self) -> str:
        return "".join(self.labels)

    @property
    def top_label(self) -> str:
        """The (2) of paragraph (2)(a)."""
        return "".join(self.labels[:1])

    def __str__(self) -> str:
        return place_name(self.section, self.paragraph, bool(self.boxes))


def place_name(section: str, paragraph: str, in_grey_box: bool) -> str:
    return section + paragraph + (", grey box" if in_grey_box else "")


@dataclass(frozen=True, slots=True)
class Passage:
    """A paragraph or a table row. `line` is the same for it in every version."""

    line: int
    cells: tuple[str, ...]
    place: Place
    is_heading: bool = False
    label: str = ""
    instruction: Instruction | None = None

    @property
    def is_row(self) -> bool:
        return len(self.cells) > 1

    @property
    def text(self) -> str:
        return " | ".join(self.cells)

    @property
    def words(self) -> str:
        """Its plain text, without its label."""
        return plain(self.text).removeprefix(self.label).strip()

    @property
    def is_top_level(self) -> bool:
        """Whether it opens a paragraph such as (2), and not one such as (2)(a)."""
        return bool(self.label) and self.place.labels == (self.label,)


def outline(document: Document, start: int, accepted: Container[str]) -> list[Passage]:
    """The text from a line on, with the changes of some authors accepted and the rest rejected."""
    passages: list[Passage] = []
    place, headings = Place(), _Headings()
    open_boxes: list[tuple[tuple[int, ...], Place]] = []
    for at, line, cells in _standing(document.lines, start, accepted):
        while open_boxes and line.frames[: len(open_boxes[-1][0])] != open_boxes[-1][0]:
            place = open_boxes.pop()[1]
        text, label, instruction = cells[0], "", None
        if len(cells) == 1 and len(text) < 300 and is_contents_line(text):
            continue
        heading = headings.read(text) if len(cells) == 1 else None
        if heading:
            place = replace(place, section=heading[0], title=heading[1], labels=())
        elif len(cells) == 1 and (instruction := instruction_in(text)) and line.frames:
            if open_boxes and open_boxes[-1][0] == line.frames:  # a second instruction in one box
                place = open_boxes.pop()[1]
            open_boxes.append((line.frames, place))
            place = replace(place, boxes=(*place.boxes, at), revisions=instruction.revisions)
        elif len(cells) == 1 and (label := label_in(text)):
            place = replace(place, labels=path_after(label, place.labels))
        passages.append(Passage(at, cells, place, bool(heading), label, instruction))
    return passages


def _standing(
    lines: list[Line], start: int, accepted: Container[str]
) -> Iterator[tuple[int, Line, tuple[str, ...]]]:
    """The lines that are there. As in Word, one whose mark is deleted runs on into the next."""
    carried: tuple[int, str] | None = None
    for at in range(start, len(lines)):
        line = lines[at]
        cells, first = line.read(accepted), at
        if not line.is_row:
            if carried:
                first, cells, carried = carried[0], (carried[1] + cells[0],), None
            if not line.mark.stands(accepted) and _runs_on(lines, at, accepted):
                carried = (first, cells[0]) if cells[0].strip() else None
                continue
        if any(cell.strip() for cell in cells):
            yield first, line, cells


def _runs_on(lines: list[Line], at: int, accepted: Container[str]) -> bool:
    if at + 1 == len(lines) or lines[at + 1].is_row or lines[at + 1].frames != lines[at].frames:
        return False
    # Authors often track the wrong one of two marks, which would swallow a heading or a label.
    text = lines[at + 1].read(accepted)[0]
    return not (heading_in(text) or label_in(text) or "=" in text[:60])


class _Headings:
    """Reads headings in order. An attachment's sections are named after it, as 22P.3.5."""

    def __init__(self) -> None:
        self._chapter = self._attachment = self._appendix = ""

    def read(self, marked: str) -> tuple[str, str] | None:
        if len(marked) > 260:
            return None
        if len(marked) < 20 and (chapter := re.fullmatch(r"section([0-9]{1,2})", squashed(marked))):
            self._chapter, self._attachment = chapter[1], ""
        elif self._chapter and (found := re.match(r"\s*Attachment ([A-Z]):\s*(.*)", marked)):
            self._attachment, self._appendix = self._chapter + found[1], ""
            return self._attachment, plain(found[2])
        elif self._attachment and (found := re.match(r"\s*Appendix ([0-9]):\s*(.*)", marked)):
            self._appendix = found[1]
            return f"{self._attachment}.A{found[1]}", plain(found[2])
        elif self._attachment and (found := re.fullmatch(r"([0-9])\.\t([^.]{3,110})", marked)):
            return f"{self._attachment}.{found[1]}", plain(found[2])
        heading = heading_in(marked)
        if not heading or not self._attachment:
            return heading and (heading[0], plain(heading[1]))
        return f"{self._attachment}.{'A' if self._appendix else ''}{heading[0]}", plain(heading[1])
