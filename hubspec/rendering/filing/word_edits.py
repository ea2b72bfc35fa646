"""Makes edits as tracked changes in a user's own Word file, and leaves the rest of it alone."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from hubspec.documents.lines import Document, Run
from hubspec.documents.outline import Passage
from hubspec.documents.text import unmarked
from hubspec.documents.word.package import Element, Package, W
from hubspec.documents.word.reader import read_package
from hubspec.errors import HubspecError
from hubspec.rendering.filing.edits import (
    Addition,
    Edit,
    NewRow,
    Removal,
    Rewrite,
    in_order,
    rewritten,
)
from hubspec.rendering.filing.tracking import Tracker, direct_formatting, split_run
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.writers import Writer

_LARGEST = 50_000_000


@dataclass(frozen=True)
class WordFile:
    content: bytes
    package: Package
    document: Document

    @staticmethod
    def open(path: Path) -> "WordFile":
        name, save = str(path), "save it in Word as a Word Document (.docx)"
        try:
            with path.open("rb") as file:
                content = file.read(_LARGEST + 1)
        except OSError as error:
            message = f"cannot read the file: {error.strerror}"
            raise HubspecError(message, place=name, remedy="give a Word file") from None
        if len(content) > _LARGEST:
            message = f"the file is larger than {_LARGEST:,} bytes, which is the limit"
            raise HubspecError(message, place=name, remedy="split the document by section")
        if not content.startswith(b"PK"):
            remedy = f"{save}; or give it as --wording, for a new redline in its words"
            raise HubspecError("only a .docx file can take changes", place=name, remedy=remedy)
        package = Package(content, name)
        if W[1:-1].encode() not in (package.part(package.main) or b"")[:8000]:
            raise HubspecError(
                "a Strict Open XML file cannot take changes", place=name, remedy=save
            )
        return WordFile(content, package, read_package(package, name, for_editing=True))

    def edited(self, edits: Sequence[Edit], author: str, writer: Writer) -> bytes:
        """The file with the edits made. Every other part of it keeps its bytes."""
        _Editor(self.document, Tracker(self.package.body, author), writer).make(edits)
        tree = self.package.body.getroottree()
        main = etree.tostring(tree, xml_declaration=True, encoding="UTF-8", standalone=True)
        buffer = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self.content)) as old, zipfile.ZipFile(buffer, "w") as new:
            for entry in old.infolist():
                is_main = entry.filename == self.package.main
                new.writestr(entry, main if is_main else self.package.part(entry.filename) or b"")
        return buffer.getvalue()


@dataclass
class _Piece:
    """A run or an equation, and the stretch of its cell's text that it holds."""

    element: Element
    start: int
    end: int

    @property
    def is_divisible(self) -> bool:
        """An equation, or a picture that stands for a Σ and its index, changes only as a whole."""
        pictures = self.element.iter(f"{W}object", f"{W}drawing", f"{W}pict")
        return self.element.tag == f"{W}r" and next(pictures, None) is None


class _Editor:
    def __init__(self, document: Document, tracker: Tracker, writer: Writer) -> None:
        self._lines, self._accepted = document.lines, frozenset(document.authors)
        self._tracker, self._writer = tracker, writer
        # The last element that was put after each, so that later ones follow it.
        self._tails: dict[Element, Element] = {}

    def make(self, edits: Sequence[Edit]) -> None:
        removed = {each.passage.line: each.passage for each in edits if isinstance(each, Removal)}
        cells: dict[tuple[Passage, int], list[Rewrite]] = defaultdict(list)
        for edit in edits:
            if isinstance(edit, Addition):
                self._add(edit)
            elif isinstance(edit, NewRow):
                model = self._lines[edit.after.line].element
                self._append(model, self._tracker.row_like(model, edit.cells))
            elif isinstance(edit, Rewrite) and edit.passage.line not in removed:
                cells[edit.passage, edit.cell].append(edit)
        for (passage, cell), rewrites in cells.items():
            self._rewrite(passage, cell, in_order(rewrites))
        for passage in removed.values():
            for line in self._extent(passage):
                self._tracker.delete_block(self._lines[line].element)

    def _standing(self, line: int, cell: int) -> list[Run]:
        return [run for run in self._lines[line].cells[cell] if run.stands(self._accepted)]

    def _extent(self, passage: Passage) -> range:
        """A paragraph whose mark another author deleted runs on into the next lines."""
        end, left = passage.line, 1 if passage.is_row else len(unmarked(passage.text))
        while left > 0 and end < len(self._lines):
            left -= (
                1 if passage.is_row else sum(len(unmarked(x.text)) for x in self._standing(end, 0))
            )
            end += 1
        return range(passage.line, end)

    def _pieces(self, passage: Passage, cell: int) -> list[_Piece]:
        pieces: list[_Piece] = []
        at = 0
        for run in (each for line in self._extent(passage) for each in self._standing(line, cell)):
            start, at = at, at + len(unmarked(run.text))
            if pieces and pieces[-1].element is run.element:
                pieces[-1].end = at
            elif run.element is not None:
                pieces.append(_Piece(run.element, start, at))
        return pieces

    def _rewrite(self, passage: Passage, cell: int, rewrites: list[Rewrite]) -> None:
        pieces = self._pieces(passage, cell)
        # Edits that touch are made as one, and one that cuts into an equation takes all of it.
        stretches: list[tuple[int, int, list[Rewrite]]] = []
        for each in rewrites:
            whole = [x for x in pieces if not x.is_divisible]
            start = next((x.start for x in whole if x.start < each.start < x.end), each.start)
            end = next((x.end for x in whole if x.start < each.end < x.end), each.end)
            if stretches and start <= stretches[-1][1]:
                start, reach, earlier = stretches.pop()
                stretches.append((start, max(end, reach), [*earlier, each]))
            else:
                stretches.append((start, end, [each]))
        for start, end, inside in stretches:
            for offset in (start, end):
                _cut(pieces, offset)
            text = rewritten(passage.cells[cell], inside, start, end)
            gone = [x.element for x in pieces if start <= x.start and x.end <= end]
            before = [x.element for x in pieces if x.end <= end]
            if text and pieces:
                beside = before[-1] if before else pieces[0].element
                self._tracker.insert(
                    text, beside, gone[0] if gone else beside, is_after=bool(before)
                )
            elif text:
                line = self._lines[passage.line].element
                holder = line.findall(f"{W}tc")[cell] if passage.is_row else line
                self._tracker.fill(next(holder.iter(f"{W}p")), text)
            for element in gone:
                self._tracker.delete(element)

    def _append(self, anchor: Element, new: Element) -> None:
        self._tails.get(anchor, anchor).addnext(new)
        self._tails[anchor] = new

    def _add(self, edit: Addition) -> None:
        level = self._lines[edit.level.line].element
        lines = self._extent(edit.at)
        anchor = self._lines[lines[0 if edit.is_before else -1]].element
        containers = {level.getparent(), *level.iterancestors(f"{W}body", f"{W}tc")}
        while anchor.getparent() not in containers or anchor.tag == f"{W}tr":
            anchor = anchor.getparent()
        page = b.Page("", "", list(edit.blocks), author=self._tracker.author)
        made = Package(self._writer.written(page, "docx"), "the new text")
        *elements, _gap, _section = made.body
        direct_formatting(elements, made.xml(made.related["styles"]))
        first = edit.blocks[0]
        is_formula = getattr(first, "role", "") == "formula" and "=" in edit.level.text
        if is_formula or (isinstance(first, b.Heading) and edit.level.is_heading):
            self._tracker.set_like(elements[0], level)
        for element in elements:
            self._tracker.adopt(element)
            if edit.is_before:
                anchor.addprevious(element)
            else:
                self._append(anchor, element)


def _cut(pieces: list[_Piece], offset: int) -> None:
    for at, piece in enumerate(pieces):
        if piece.start < offset < piece.end:
            rest = split_run(piece.element, offset - piece.start)
            pieces.insert(at + 1, _Piece(rest, offset, piece.end))
            piece.end = offset
            return
