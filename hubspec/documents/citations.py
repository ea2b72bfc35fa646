"""References to other sections, as in "paragraph (2) of Section 7.9.3.3, Shortfall Charges"."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hubspec.documents.labels import HEADING_NUMBER, LABEL
from hubspec.documents.outline import Passage
from hubspec.documents.text import plain, squashed

# Another document's sections, such as the Operating Guides', are none of ours.
SECTION = re.compile(
    rf"(?<!Guide )(?<!Guides )\bSections? ({HEADING_NUMBER})"
    r"(?:\s*, ?((?!Section)[A-Z](?:(?!Section [0-9])[^.;]){3,200}))?"
)
_PARAGRAPH_OF = re.compile(rf"(?i:paragraph|item) ((?:{LABEL})+) of $")
_CONTEXT = 90


@dataclass(frozen=True)
class Citation:
    """A reference in `section` to Section `number`. `words` follow it, starting with a title."""

    section: str
    section_title: str
    paragraph: str
    in_grey_box: bool
    number: str
    labels: str
    words: str
    quote: str
    line: int

    def has_title(self, title: str) -> bool:
        return title_key(self.words).startswith(title_key(title))


def title_key(title: str) -> str:
    """A key that is equal for titles that differ only in spacing, case or a bracketed acronym."""
    return squashed(re.sub(r"\([A-Z][A-Za-z]*\)", "", title))


def quoted(passage: Passage, found: re.Match[str]) -> str:
    """The words around a match, led by the row's first cell."""
    start = max(0, found.start() - _CONTEXT)
    around = found.string[start : found.end() + _CONTEXT // 2]
    head = (f"{passage.cells[0]} | …" if passage.is_row else "…") if start else ""
    return plain(head + around) + ("…" if len(found.string) > start + len(around) else "")


def citations_in(passages: Iterable[Passage]) -> Iterator[Citation]:
    for passage in (each for each in passages if not each.instruction):
        for found in SECTION.finditer(text := passage.text):
            labels = _PARAGRAPH_OF.search(text, max(0, found.start() - 50), found.start())
            place = passage.place
            yield Citation(
                place.section, place.title, place.paragraph, bool(place.boxes), found[1],
                labels[1] if labels else "", plain(found[2] or ""), quoted(passage, found),
                passage.line,
            )  # fmt: skip
