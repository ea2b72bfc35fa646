"""A printed section as paragraphs, each with the grey boxes that hold a later version of it."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from hubspec.documents.boxes import Instruction
from hubspec.documents.differences import likeness
from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection
from hubspec.documents.text import LOST, plain
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing.parts import parts_of, rule_paragraph, rule_section, source_label

# An attachment writes "F." for what its grey boxes call paragraph (F).
_LETTERED = re.compile(r"\s*([A-Z]|[0-9]{1,2})\.\s+(?=\S)")
UNNUMBERED = "¶"
_FEWEST_WORDS, _ALIKE = 6, 0.5


@dataclass(eq=False)
class Version:
    """A paragraph's own text, or that of a grey box under its `instruction`."""

    passages: list[Passage]
    instruction: Instruction | None = None


@dataclass(eq=False)
class PrintedParagraph:
    """A paragraph in all its versions. `label` is (3), (F), or (¶2) for the second unnumbered."""

    label: str
    versions: list[Version] = field(default_factory=list)
    instructions: list[Passage] = field(default_factory=list)

    @property
    def passages(self) -> list[Passage]:
        """Those of all its versions, with the boxes' instructions, in the document's order."""
        own = (each for version in self.versions for each in version.passages)
        return sorted([*own, *self.instructions], key=lambda passage: passage.line)

    def in_force(self, revisions: Container[str]) -> Version | None:
        """The last grey box for one of these revisions, or else the paragraph's own text."""
        for version in reversed(self.versions):
            box = version.instruction
            if box is None or (version.passages and any(n in revisions for n in box.revisions)):
                return version
        return None


def split_label(passage: Passage) -> tuple[str, str]:
    """Its label as printed, such as (a), F. or a bullet, and the rest of its text."""
    text = passage.text.strip()
    found = _LETTERED.match(text) or re.match(r"[·•]\s*", text)
    label = passage.label or (found[0].strip() if found else "")
    return label.replace("·", "•"), text.removeprefix(label).strip()


def _opens_a_paragraph(passage: Passage) -> bool:
    """Whether it is a full sentence. Bullets, captions and formulas belong to the one before."""
    text = plain(passage.text.lstrip(f"{LOST} \t"))
    is_prose = len(text.split()) >= _FEWEST_WORDS and "=" not in text[:80]
    return is_prose and text[0].isupper() and bool(re.search(r"[.:…]", text))


def _label_of(passage: Passage, is_numbered: bool) -> str | None:
    """The label of the paragraph that a passage opens, or None if it opens none."""
    if passage.is_row:
        return None
    if is_numbered:
        return passage.label if passage.is_top_level else None
    if found := _LETTERED.match(passage.text):
        return f"({found[1]})"
    return passage.label or (UNNUMBERED if _opens_a_paragraph(passage) else None)


def _pieces(passages: list[Passage], is_numbered: bool) -> Iterator[tuple[str, list[Passage]]]:
    """The passages cut where a paragraph opens. What comes before the first has no label."""
    label, piece = "", list[Passage]()
    for passage in passages:
        if (opened := _label_of(passage, is_numbered)) is not None:
            if piece:
                yield label, piece
            label, piece = opened, []
        piece.append(passage)
    if piece:
        yield label, piece


def paragraphs_of(printed: PrintedSection) -> list[PrintedParagraph]:
    body = printed.passages[1:]
    is_numbered = any(each.label[1:-1].isdigit() for each in body)
    found: list[PrintedParagraph] = []
    box: Instruction | None = None
    for boxes, group in groupby(body, lambda passage: passage.place.boxes):
        passages, is_own = list(group), boxes == printed.boxes
        opening = [passages.pop(0)] if not is_own and passages[0].instruction else []
        box = opening[0].instruction if opening else box
        for label, piece in list(_pieces(passages, is_numbered)) or [("", [])]:
            twin = _twin(found, label, piece, is_own)
            if twin is None:
                count = 1 + sum(UNNUMBERED in each.label for each in found)
                twin = PrintedParagraph(f"({label}{count})" if label == UNNUMBERED else label)
                found.append(twin)
            twin.instructions += opening
            opening = []
            # Plain text does not show where a box ends. A letter that comes again is still in it.
            is_again = bool(label and twin.versions and box)
            instruction = box if not is_own or is_again else None
            same = next((v for v in twin.versions if v.instruction is instruction), None)
            if same:
                same.passages += piece
            else:
                twin.versions.append(Version(piece, instruction))
    return found


def _twin(
    found: list[PrintedParagraph], label: str, piece: list[Passage], is_own: bool
) -> PrintedParagraph | None:
    """The earlier paragraph that a piece continues, or is a later version of."""
    if label not in ("", UNNUMBERED):
        return next((each for each in found if each.label == label), None)
    if not found or (label and is_own):
        return None

    def alike(paragraph: PrintedParagraph) -> float:
        earlier = paragraph.versions[0].passages
        return likeness(earlier[0].text, piece[0].text) if earlier else 0

    best = max(found, key=alike) if piece and not is_own else None
    return best if best and alike(best) > _ALIKE else found[-1]


def paired_paragraphs(
    printed: PrintedSection, program: Program
) -> list[tuple[PrintedParagraph | None, SpelledParagraph | None]]:
    """A printed section's paragraphs beside the rulebook's: by their formulas, or else by label.

    They come in the document's order. A side is None where it lacks the paragraph. One that the
    rulebook holds in parts comes once for each.
    """
    section = rule_section(printed, program)
    theirs, ours = paragraphs_of(printed), spelled_out(program)[section.number] if section else []
    home = {p.line: each for each in theirs for v in each.versions for p in v.passages}
    matched: dict[PrintedParagraph, SpelledParagraph] = {}
    for boxes in dict.fromkeys(p.place.boxes for p in printed.passages) if section else ():
        for part in parts_of(printed, boxes):
            assert section
            paragraph = home.get(part.formulas[0].line)
            if paragraph and paragraph not in matched:
                rule = rule_paragraph(part, section, program, list(matched.values()))
                if rule:
                    first = next(x for x in ours if source_label(x) == source_label(rule))
                    matched[paragraph] = rule if first in matched.values() else first
    for paragraph in (each for each in theirs if each not in matched):
        free = (each for each in ours if each not in matched.values())
        if rule := next((each for each in free if source_label(each) == paragraph.label), None):
            matched[paragraph] = rule
    pairs: list[tuple[PrintedParagraph | None, SpelledParagraph | None]]
    pairs = [(each, matched.get(each)) for each in theirs]
    for before, rule in zip([None, *ours], ours, strict=False):
        if rule not in matched.values():
            at = next((n + 1 for n, pair in enumerate(pairs) if before and pair[1] is before), 0)
            is_a_part = before and at and source_label(before) == source_label(rule)
            pairs.insert(at, (pairs[at - 1][0] if is_a_part else None, rule))
    return pairs
