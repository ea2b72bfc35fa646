"""Reads a .docx file's paragraphs and tables, keeping who inserted and who deleted each run."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from hubspec.documents.lines import Document, Line, Run
from hubspec.documents.text import LOST, SIGMA, subscript, superscript
from hubspec.documents.word import math as word_math
from hubspec.documents.word.mtef import equation_text
from hubspec.documents.word.numbering import Numbering
from hubspec.documents.word.package import Element, Package, W, local_name
from hubspec.documents.word.pictures import picture_text
from hubspec.errors import counted

_INSERTED, _DELETED = ("ins", "moveTo"), ("del", "moveFrom")
_CHARACTERS = {"tab": "\t", "ptab": "\t", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_SYMBOL_FONT = {
    "¾": "—", "S": SIGMA, "å": SIGMA, "¹": "≠", "£": "≤", "³": "≥", "´": "*", "×": "*",
    "D": "Δ", "l": "λ", "m": "μ", "s": "σ", "·": "•",
}  # fmt: skip
_PRIVATE = re.compile("[\uf020-\uf0ff]")
_SCRIPTS: dict[str | None, Callable[[str], str]] = {
    "subscript": subscript,
    "superscript": superscript,
}
_FIGURE = re.compile(r"\$?[0-9][0-9,.]*[0-9]")
_HEX_CODE = re.compile("[0-9A-Fa-f]{2,4}")
_UNNAMED, STRUCK = "(no name)", "(struck through)"
_OFF = ("0", "false", "off", "none")


def read_package(package: Package, name: str, for_editing: bool = False) -> Document:
    """Reads an open Word file. With `for_editing`, each line and run keeps its XML element."""
    reader = _Reader(package, for_editing)
    try:
        reader.blocks(package.body, (), Run(""))
    except RecursionError:
        raise package.damaged("its tables are nested without end") from None
    return Document(name, reader.lines, reader.authors(), unread=tuple(reader.unread()))


def symbol_characters(text: str) -> str:
    """The text with the Symbol font's characters moved out of Unicode's private area."""

    def character(found: re.Match[str]) -> str:
        code = chr(ord(found[0]) & 255)
        return _SYMBOL_FONT.get(code, code)

    return _PRIVATE.sub(character, text)


def _is_set(run: Element, effect: str) -> bool:
    found = run.find(f"{W}rPr/{W}{effect}")
    return found is not None and found.get(f"{W}val") not in _OFF


def _paragraph_of(element: Element) -> Element | None:
    return next(element.iterancestors(f"{W}p"), None)


def _recredited(runs: list[Run]) -> list[Run]:
    """The runs, with a figure's deletion credited to the author who replaced it.

    Deleting across an earlier deletion makes Word credit that to the later author too. So after 75
    replaces 1,500 and both are deleted, the text between would read 751,500.
    """
    for at in range(1, len(runs)):
        for old, new in ((at, at - 1), (at - 1, at)):
            base, added = runs[old], runs[new]
            if base.deleted_by and added.inserted_by and not base.inserted_by:
                is_figures = all(_FIGURE.fullmatch(each.text) for each in (base, added))
                if is_figures and added.deleted_by == base.deleted_by:
                    runs[old] = replace(base, deleted_by=added.inserted_by)
    return runs


class _Reader:
    def __init__(self, package: Package, for_editing: bool) -> None:
        self._package, self._for_editing = package, for_editing
        self.lines: list[Line] = []
        self._first_change: dict[str, str] = {}
        self._frames = count()
        self._embedded: dict[str, str | None] = {}
        self._numbering = Numbering(self._part("numbering"))
        comments = self._part("comments")
        self._comments = {
            each.get(f"{W}id"): "".join(text.text or "" for text in each.iter(f"{W}t"))
            for each in (() if comments is None else comments)
        }
        self._pending_comments: list[str] = []
        self._struck_paragraphs = {
            _paragraph_of(each)
            for each in package.body.iter(f"{W}strike", f"{W}dstrike")
            if each.get(f"{W}val") not in _OFF and next(each.iterancestors(f"{W}pPr"), None) is None
        }

    def _part(self, kind: str) -> Element | None:
        return self._package.xml(self._package.related.get(kind, ""))

    def authors(self) -> tuple[str, ...]:
        """The authors in the order of filing. ERCOT adds the day to each name but the sponsor's."""

        def filed(name: str) -> tuple[str, str]:
            dated = re.search(r"(\d{4})(\d{2})$", name)
            day = f"20{dated[2]}{dated[1]}" if dated else "last" if name == STRUCK else ""
            return day, self._first_change[name]

        return tuple(sorted(self._first_change, key=filed))

    def unread(self) -> Iterator[str]:
        """How many text frames and footnotes have tracked changes, which are not read."""
        notes = self._part("footnotes")
        frames = self._package.body.iter(f"{W}txbxContent")
        for kind, elements in (
            ("text frame", frames),
            ("footnote", () if notes is None else notes),
        ):
            changed = [x for x in elements if next(x.iter(f"{W}ins", f"{W}del"), None) is not None]
            if changed:
                yield f"{counted(len(changed), kind)} with tracked changes"

    def _tracked(self, change: Element, outer: Run) -> Run:
        kind = local_name(change)
        if kind not in (*_INSERTED, *_DELETED):
            return outer
        author = " ".join(change.get(f"{W}author", "").split()) or _UNNAMED
        when = change.get(f"{W}date", "")
        self._first_change[author] = min(when, self._first_change.get(author, when))
        if kind in _INSERTED:
            return Run("", author, outer.deleted_by)
        return Run("", outer.inserted_by, author)

    def _tracked_by_font(self, run: Element, outer: Run) -> Run:
        """Counts struck-out text as deleted, and underlined text beside it as inserted."""
        if not self._struck_paragraphs or outer.deleted_by:
            return outer
        if _is_set(run, "strike") or _is_set(run, "dstrike"):
            self._first_change.setdefault(STRUCK, "")
            return Run("", outer.inserted_by, STRUCK)
        is_new = _is_set(run, "u") and _paragraph_of(run) in self._struck_paragraphs
        return Run("", outer.inserted_by or STRUCK) if is_new else outer

    def _marked(self, properties: Element | None, outer: Run) -> Run:
        for change in () if properties is None else properties:
            outer = self._tracked(change, outer)
        return outer

    def blocks(self, parent: Element, frames: tuple[int, ...], tracked: Run) -> None:
        for child in parent:
            if child.tag == f"{W}p":
                mark = self._marked(child.find(f"{W}pPr/{W}rPr"), tracked)
                self._add([self._paragraph(child, tracked, mark)], mark, frames, child)
            elif child.tag == f"{W}tr":
                self._row(child, frames, self._marked(child.find(f"{W}trPr"), tracked))
            elif not local_name(child).endswith(("Pr", "Grid")):
                self.blocks(child, frames, self._tracked(child, tracked))

    def _add(self, cells: list[list[Run]], mark: Run, frames: tuple[int, ...], at: Element) -> None:
        element = at if self._for_editing else None
        self.lines.append(Line(cells, mark, frames, self._pending_comments, element))
        self._pending_comments = []

    def _row(self, row: Element, frames: tuple[int, ...], tracked: Run) -> None:
        cells = [*row.iterfind(f"{W}tc"), *row.iterfind(f"{W}sdt/{W}sdtContent/{W}tc")]
        if len(cells) == 1:
            self.blocks(cells[0], (*frames, next(self._frames)), tracked)
        elif cells:
            self._add([self._cell(cell, tracked) for cell in cells], tracked, frames, row)

    def _cell(self, cell: Element, tracked: Run) -> list[Run]:
        outside, self.lines = self.lines, []
        self.blocks(cell, (), tracked)
        inside, self.lines = self.lines, outside
        self._pending_comments += [comment for line in inside for comment in line.comments]
        parts = (runs for line in inside for runs in line.cells)
        return [run for runs in parts for run in (Run("\n"), *runs)][1:]

    def _paragraph(self, paragraph: Element, tracked: Run, mark: Run) -> list[Run]:
        runs = _recredited(self._runs(paragraph, tracked))
        numbered = paragraph.find(f"{W}pPr/{W}numPr")
        if numbered is not None and runs and (label := self._numbering.label(numbered)):
            runs.insert(0, Run(label, mark.inserted_by, mark.deleted_by))
        return runs

    def _runs(self, parent: Element, tracked: Run) -> list[Run]:
        runs: list[Run] = []
        for child in parent:
            name = local_name(child)
            if child.tag == f"{W}r":
                if text := self._run_text(child):
                    own = self._tracked_by_font(child, tracked) if text.strip() else tracked
                    element = child if self._for_editing else None
                    runs.append(Run(text, own.inserted_by, own.deleted_by, element))
            elif self._for_editing and name in ("oMath", "oMathPara"):
                runs += (replace(run, element=child) for run in self._runs(child, tracked))
            elif name in ("t", "delText"):  # in an equation
                own = self._tracked_by_font(parent, tracked)
                runs.append(Run(child.text or "", own.inserted_by, own.deleted_by))
            elif name in word_math.STRUCTURES:
                own = self._marked(child.find("{*}*/{*}ctrlPr"), tracked)
                runs += word_math.structure_runs(child, own, lambda e: self._runs(e, tracked))
            elif len(child) and not name.endswith("Pr") and name != "Fallback":
                runs += self._runs(child, self._tracked(child, tracked))
        return runs

    def _run_text(self, run: Element) -> str:
        text, style = "", None
        for child in run:
            name = local_name(child)
            if name in ("t", "delText"):
                text += child.text or ""
            elif name == "rPr":
                if (script := child.find(f"{W}vertAlign")) is not None:
                    style = _SCRIPTS.get(script.get(f"{W}val"))
            elif name in _CHARACTERS:
                text += _CHARACTERS[name]
            elif name == "sym" and _HEX_CODE.fullmatch(code := child.get(f"{W}char", "")):
                text += chr(0xF000 | int(code, 16) & 255)
            elif name in ("object", "drawing", "pict", "AlternateContent"):
                text, style = text + self._picture(child), None
            elif name == "commentReference":
                self._pending_comments.append(self._comments.get(child.get(f"{W}id"), ""))
        text = text if text.isascii() else symbol_characters(text).replace("\xa0", " ")
        return style(text) if style else text

    def _picture(self, picture: Element) -> str:
        nodes = list(
            picture.iter("{*}anchor", "{*}control", "{*}OLEObject", "{*}blip", "{*}imagedata")
        )
        floats = any("position:absolute" in shape.get("style", "") for shape in picture)
        if floats or any(local_name(node) in ("anchor", "control") for node in nodes):
            return ""
        for node in sorted(nodes, key=lambda each: local_name(each) != "OLEObject"):
            link = next((v for k, v in node.items() if k.endswith(("}id", "}embed"))), "")
            if (path := self._package.related.get(link)) and path not in self._embedded:
                read = equation_text if local_name(node) == "OLEObject" else picture_text
                self._embedded[path] = read(self._package.part(path) or b"")
            if path and (text := self._embedded[path]):
                return text
        return LOST
