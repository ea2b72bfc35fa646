"""Changes to a document, each placed by the number of its line."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from hubspec.documents.differences import DELETED, differences
from hubspec.documents.outline import Passage
from hubspec.documents.text import END, pieces, unmarked
from hubspec.rendering.pages.blocks import Block


@dataclass(frozen=True)
class Rewrite:
    """New text for a stretch of one cell. The offsets do not count the marks of subscripts."""

    passage: Passage
    start: int
    end: int
    text: str
    cell: int = 0


@dataclass(frozen=True)
class Removal:
    passage: Passage


@dataclass(frozen=True)
class NewRow:
    after: Passage
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Addition:
    """New blocks after a passage, or before it. They are outside any table that `level` is not in,
    and a heading or a formula among them is set like `level`, if that is one too."""

    at: Passage
    blocks: tuple[Block, ...]
    level: Passage
    is_before: bool = False


Edit = Rewrite | Removal | NewRow | Addition


@dataclass
class Amendments:
    """`unplaced` says what the revision changes that the document has no place for.

    `approximate` names formulas that are not the rulebook's, in which the same terms were changed.
    """

    edits: list[Edit] = field(default_factory=list)
    unplaced: list[str] = field(default_factory=list)
    approximate: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def line_of(edit: Edit) -> int:
    if isinstance(edit, Rewrite | Removal):
        return edit.passage.line
    return edit.after.line if isinstance(edit, NewRow) else edit.at.line


def stretch(marked: str, start: int, end: int | None = None) -> str:
    """A slice of a text that keeps its subscripts. The offsets do not count their marks."""
    found, at = [], 0
    for script, text in pieces(marked):
        if part := text[max(start - at, 0) : None if end is None else max(end - at, 0)]:
            found.append(f"{script}{part}{END}" if script else part)
        at += len(text)
    return "".join(found)


def in_order(rewrites: Iterable[Rewrite]) -> list[Rewrite]:
    """Of several that overlap, only the first is kept."""
    kept: list[Rewrite] = []
    for each in sorted(dict.fromkeys(rewrites), key=lambda one: (one.start, one.end)):
        if not kept or each.start >= kept[-1].end:
            kept.append(each)
    return kept


def rewritten(
    marked: str, rewrites: Iterable[Rewrite], start: int = 0, end: int | None = None
) -> str:
    """A text, or a stretch of it, with the rewrites made."""
    parts = []
    for each in in_order(rewrites):
        parts += [stretch(marked, start, each.start), each.text]
        start = each.end
    return "".join([*parts, stretch(marked, start, end)])


def reworded(passage: Passage, new: str, cell: int = 0, start: int = 0) -> Iterator[Rewrite]:
    """The fewest words to change so that a cell, from `start` on, reads as `new`."""
    old = stretch(passage.cells[cell], start).rstrip()
    at = start + len(old) - len(old.lstrip())
    for kind, text in differences(old.lstrip(), new):
        length = len(unmarked(text))
        if kind == DELETED:
            yield Rewrite(passage, at, at + length, "", cell)
        elif kind:
            yield Rewrite(passage, at, at, text, cell)
        at += length if kind in ("", DELETED) else 0


def replaced(passage: Passage, pattern: str, new: str, cell: int = 0) -> list[Rewrite]:
    """Each match of a pattern, replaced."""
    found = re.finditer(pattern, unmarked(passage.cells[cell]))
    return [Rewrite(passage, each.start(), each.end(), new, cell) for each in found]
