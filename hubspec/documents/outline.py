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
    """`boxes` holds the line of each grey box's instruction, outermost first."""

    section: str = ""
    title: str = ""
    labels: tuple[str, ...] = ()
    boxes: tuple[int, ...] = ()
    revisions: tuple[str, ...] = ()

    @property
    def paragraph(self) -> str:
        return "".join(self.labels)

    def __str__(self) -> str:
        return self.section + self.paragraph + (", grey box" if self.boxes else "")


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
    """A paragraph whose mark is gone runs on into the next, as it does in Word."""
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
    """An attachment numbers its sections afresh, so they are named after it: 22P.3.5."""

    def __init__(self) -> None:
        self._chapter = self._attachment = self._appendix = ""

    def read(self, marked: str) -> tuple[str, str] | None:
        if len(marked) > 260:
            return None
        if chapter := re.fullmatch(
            r"section([0-9]{1,2})", squashed(marked[:20]) if len(marked) < 20 else ""
        ):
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
