"""What a document changes: by its tracked changes, or since an earlier filing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from hubspec.documents.differences import (
    Segment,
    changed_numbers,
    differences,
    is_renumbering,
    likeness,
)
from hubspec.documents.outline import Passage, Place
from hubspec.documents.sections import Filing, Text
from hubspec.documents.text import LOST, plain

UNTRACKED = "(not tracked)"


@dataclass(frozen=True)
class Change:
    """One paragraph or row, by one author. `also` lists the other places with the same change."""

    section: str
    title: str
    paragraph: str
    in_grey_box: bool
    author: str
    kind: str
    before: str
    after: str
    segments: tuple[Segment, ...]
    numbers: tuple[tuple[str, str], ...]
    also: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return self.section + self.paragraph + ", grey box" * self.in_grey_box

    @property
    def times(self) -> int:
        return 1 + len(self.also)


def change_of(place: Place, author: str, kind: str, before: str, after: str) -> Change:
    segments = differences(before, after)
    if before and after and is_renumbering(segments):
        kind = "renumbering"
    numbers = () if kind == "renumbering" else changed_numbers(segments)
    return Change(
        place.section, place.title, place.paragraph, bool(place.boxes), author, kind,
        before, after, segments, numbers,
    )  # fmt: skip


def _kinds(*texts: Text) -> dict[int, str]:
    kinds = {p.line: "heading" if p.is_heading else "table row" if p.is_row else "prose"
             for text in texts for p in text.passages}  # fmt: skip
    lines = (p.line for text in texts for formula in text.formulas for p in formula.passages)
    return kinds | dict.fromkeys(lines, "formula")


def _text(cells: Sequence[str]) -> str:
    return " ".join(" | ".join(cells).split()) if any(map(str.strip, cells)) else ""


def tracked_changes(filing: Filing, layered: bool = True) -> list[Change]:
    """Each author's changes to what the authors before had left; or all as one, if not layered."""
    authors, kinds = filing.document.authors, _kinds(filing.before, filing.after)
    old, new = ({p.line: p.place for p in text.passages} for text in (filing.before, filing.after))
    changes, place = [], Place()
    for at, line in enumerate(filing.document.lines[filing.cover.end :], filing.cover.end):
        place = new.get(at) or old.get(at) or place
        own = line.authors()
        turns = [n for n, name in enumerate(authors) if name in own]
        for start, turn in [(n, n) for n in turns] if layered else [(0, n) for n in turns[-1:]]:
            before, after = (_text(line.read(authors[:n])) for n in (start, turn + 1))
            if plain(before) != plain(after):
                kind = kinds.get(at, "table row" if line.is_row else "prose")
                changes.append(change_of(place, authors[turn], kind, before, after))
    return changes


def changes_since(earlier: Filing, later: Filing) -> list[Change]:
    """How the text that each filing proposes differs, whether or not that was tracked."""
    newcomers = [a for a in later.document.authors if a not in earlier.document.authors]
    old_kinds, new_kinds = _kinds(earlier.after), _kinds(later.after)
    struck = {p.line: p for p in later.before.passages}
    lines, changes = later.document.lines, []
    for old, new, gap in _paired(earlier.after.passages, later.after.passages):
        touched = [new.line] if new else [at for at in gap if at in struck or lines[at].authors()]
        authors = {name for at in touched for name in lines[at].authors()}
        author = next((name for name in reversed(newcomers) if name in authors), UNTRACKED)
        source = new or old
        assert source
        kind = (new_kinds if new else old_kinds)[source.line]
        before, after = (_text(each.cells) if each else "" for each in (old, new))
        changes.append(change_of(source.place, author, kind, before, after))
    return changes


def _paired(
    old: list[Passage], new: list[Passage]
) -> Iterator[tuple[Passage | None, Passage | None, range]]:
    """The passages that differ, and the later document's lines among which they stood."""

    def keys(passages: list[Passage]) -> list[str]:
        return [re.sub(rf"[\s\x00-\x1f{LOST}]", "", each.text) for each in passages]

    a, b = keys(old), keys(new)
    for tag, i, i_end, j, j_end in SequenceMatcher(None, a, b, autojunk=False).get_opcodes():
        if tag == "equal":
            continue
        first = new[j - 1].line + 1 if j else 0
        gap = range(first, new[j_end].line if j_end < len(new) else first + 1)
        for at in range(i, i_end):
            twin = next((n for n in range(j, min(j_end, j + 20)) if _alike(old[at], new[n])), None)
            if twin is None:
                yield from [(old[at], None, gap)] * bool(a[at])
                continue
            yield from ((None, new[n], gap) for n in range(j, twin) if b[n])
            yield old[at], new[twin], gap
            j = twin + 1
        yield from ((None, new[n], gap) for n in range(j, j_end) if b[n])


def _alike(old: Passage, new: Passage) -> bool:
    return old.is_row == new.is_row and likeness(old.text, new.text) >= 0.45


def grouped(changes: list[Change]) -> list[Change]:
    """The same words changed by one author are one change. So is a section's renumbering."""
    groups: dict[object, list[Change]] = {}
    for change in changes:
        edits = tuple(dict.fromkeys((s.kind, plain(s.text)) for s in change.segments if s.kind))
        what = change.section if change.kind == "renumbering" else edits
        groups.setdefault((change.author, what), []).append(change)
    return [replace(first, also=tuple(c.place for c in rest)) for first, *rest in groups.values()]
