"""What a document's tracked changes do to its text and its figures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hubspec.documents.differences import (
    Segment,
    changed_numbers,
    differences,
    is_renumbering,
    new_dollar_figures,
)
from hubspec.documents.outline import Place, place_name
from hubspec.documents.sections import Filing, Text
from hubspec.documents.text import plain
from hubspec.grouping import group_by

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
        return place_name(self.section, self.paragraph, self.in_grey_box)

    @property
    def times(self) -> int:
        return 1 + len(self.also)


def change_of(place: Place, author: str, kind: str, before: str, after: str) -> Change:
    segments = differences(before, after)
    if before and after and is_renumbering(segments):
        kind = "renumbering"
    numbers = () if kind == "renumbering" else changed_numbers(before, after)
    return Change(
        place.section, place.title, place.paragraph, bool(place.boxes), author, kind,
        before, after, segments, numbers,
    )  # fmt: skip


@dataclass(frozen=True)
class NewFigure:
    """A dollar figure that replaces none. `words` are those around it."""

    figure: str
    section: str
    place: str
    words: str


def new_figures(changes: list[Change], before: Text) -> list[NewFigure]:
    """The dollar figures outside formulas that their section did not have, each once."""
    known: dict[str, str] = {}
    for section in before.sections:
        texts = (plain(each.text) for each in section.passages if "$" in each.text)
        known[section.title] = " ; ".join([known.get(section.title, ""), *texts])
    for change in changes:
        replacing = (now for _, now in change.numbers)
        known[change.title] = " ; ".join([known.get(change.title, ""), *replacing])
    found = []
    for change in (each for each in changes if each.kind != "formula" and "$" in each.after):
        for figure, words in new_dollar_figures(known[change.title], plain(change.after)):
            found.append(NewFigure(figure, change.section, change.place, words))
            known[change.title] += f" ; {figure}"
    return found


def kinds_of(*texts: Text) -> dict[int, str]:
    kinds = {p.line: "heading" if p.is_heading else "table row" if p.is_row else "prose"
             for text in texts for p in text.passages}  # fmt: skip
    lines = (p.line for text in texts for formula in text.formulas for p in formula.passages)
    return kinds | dict.fromkeys(lines, "formula")


def text_of(cells: Sequence[str]) -> str:
    return " ".join(" | ".join(cells).split()) if any(map(str.strip, cells)) else ""


def tracked_changes(filing: Filing, layered: bool = True) -> list[Change]:
    """Each author's changes to what the authors before had left; or all as one, if not layered."""
    authors, kinds = filing.document.authors, kinds_of(filing.before, filing.after)
    old, new = ({p.line: p.place for p in text.passages} for text in (filing.before, filing.after))
    changes, place = [], Place()
    for at, line in enumerate(filing.document.lines[filing.cover.end :], filing.cover.end):
        place = new.get(at) or old.get(at) or place
        own = line.authors()
        turns = [n for n, name in enumerate(authors) if name in own]
        for start, turn in [(n, n) for n in turns] if layered else [(0, n) for n in turns[-1:]]:
            before, after = (text_of(line.read(authors[:n])) for n in (start, turn + 1))
            if plain(before) != plain(after):
                kind = kinds.get(at, "table row" if line.is_row else "prose")
                changes.append(change_of(place, authors[turn], kind, before, after))
    return changes


def grouped(changes: list[Change]) -> list[Change]:
    """One change for the same words changed by one author, or for a section's renumbering."""

    def key(change: Change) -> object:
        edits = tuple(dict.fromkeys((s.kind, plain(s.text)) for s in change.segments if s.kind))
        return change.author, change.section if change.kind == "renumbering" else edits

    groups = group_by(changes, key).values()
    return [replace(first, also=tuple(each.place for each in rest)) for first, *rest in groups]
