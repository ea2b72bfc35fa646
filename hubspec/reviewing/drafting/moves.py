"""References to a section, or to a paragraph of it, that a redline renumbers or deletes."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling.protocols import Protocols, section_key
from hubspec.documents.citations import Citation, citations_in, title_key
from hubspec.documents.sections import Text
from hubspec.grouping import group_by
from hubspec.reviewing.drafting.references import CODE
from hubspec.reviewing.finding import Finding


def within(before: Text, after: Text) -> Iterator[Finding]:
    """Finds the document's own references that it leaves as they were."""
    if before is after:
        return
    moves, old = _Moves(before, after), list(citations_in(before.passages))
    kept = {(each.line, each.number, each.labels) for each in old}
    for cited in citations_in(after.passages):
        if (cited.line, cited.number, cited.labels) in kept and (fate := moves.fate(cited, True)):
            yield _finding(cited, f"It cites {fate}.", (cited.line,))


def from_elsewhere(before: Text, after: Text, protocols: Protocols) -> Iterator[Finding]:
    """References in the sections of the user's Protocols that the document does not print."""
    moves = _Moves(before, after)
    printed = {section_key(p.number, p.title) for text in (before, after) for p in text.sections}
    for cited in protocols.citations:
        fate = moves.fate(cited, False)
        if fate and section_key(cited.section, cited.section_title) not in printed:
            # In another edition, the number may be another section's.
            titles = map(title_key, protocols.titles.get(cited.number, ()))
            if cited.words or not {*titles}.isdisjoint(moves.titles(cited.number)):
                yield _finding(cited, f"This section is not amended, and cites {fate}.", ())


def _finding(cited: Citation, message: str, lines: tuple[int, ...]) -> Finding:
    return Finding(
        CODE, Severity.ERROR, cited.section, cited.number, message, cited.quote, cited.paragraph,
        cited.in_grey_box, title=cited.section_title, lines=lines,
    )  # fmt: skip


class _Moves:
    """Follows sections and paragraphs between two versions of a file, which share their lines."""

    def __init__(self, before: Text, after: Text) -> None:
        self._sections = group_by(before.sections, lambda section: section.number)
        self._now = {passage.line: passage for passage in after.passages}
        self._standing = {(each.number, title_key(each.title)) for each in after.sections}
        self._labelled = {(p.place.section, p.place.paragraph) for p in after.passages if p.label}

    def titles(self, number: str) -> list[str]:
        return [title_key(each.title) for each in self._sections.get(number, ())]

    def fate(self, cited: Citation, is_own: bool) -> str:
        """What is cited and what becomes of it; empty if it stays where it was.

        Only in the document's own text is a number enough, beside another title.
        """
        numbered = self._sections.get(cited.number, [])
        titled = [each for each in numbered if cited.has_title(each.title)]
        meant = titled or (numbered if is_own or not cited.words else [])
        if not meant:
            return ""
        section = min(meant, key=lambda each: bool(each.boxes) != cited.in_grey_box)
        name, now = f"Section {section.number}, {section.title}", self._now.get(section.line)
        if not now or now.place.section != section.number:
            if (section.number, title_key(section.title)) in self._standing:
                return ""
            fate = f"renumbers it {now.place.section}" if now else "deletes it"
            return f"{name}; this redline {fate}"
        paragraphs = [p for p in section.passages if p.label and p.place.paragraph == cited.labels]
        visible = (p for p in paragraphs if cited.in_grey_box or p.place.boxes == section.boxes)
        if not (was := max(visible, key=lambda each: len(each.place.boxes), default=None)):
            return ""
        name, now = f"paragraph {cited.labels} of {name}", self._now.get(was.line)
        if now and now.label and now.place.paragraph != cited.labels:
            return f"{name}; this redline renumbers it {now.place.paragraph}"
        is_gone = not now and (section.number, cited.labels) not in self._labelled
        return f"{name}; this redline deletes it" if is_gone else ""
