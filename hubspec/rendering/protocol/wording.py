"""The prose of a user's own copy of the Protocols, to stand in place of ours."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import LOST
from hubspec.errors import HubspecError, listed
from hubspec.language.statements import Section
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block
from hubspec.rendering.protocol.quoting import boxed, passage_blocks
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.paragraphs import PrintedParagraph, paired_paragraphs
from hubspec.tracing.parts import is_formalized, printed_section, rule_section, source_label

# These lead into formulas and tables, and are set again with ours.
_LEADS = re.compile(
    r"(?i)\s*(where\b.?\s*$|the above variables|otherwise\W*$|if .{0,40} is a component of)"
)


@dataclass(frozen=True)
class Words:
    """A paragraph's prose and variable table, its grey boxes that are not in force, and the
    paragraphs after it that no rule holds."""

    prose: list[Block] = field(default_factory=list)
    rows: list[VariableRow] = field(default_factory=list)
    unheld: list[Block] = field(default_factory=list)
    boxes: list[b.Box] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Wording:
    path: Path
    text: Text

    def section(self, section: Section, program: Program) -> PrintedSection | None:
        return printed_section(self.text, section, program)

    def gaps(
        self, sections: list[Section], program: Program, asked: Sequence[str]
    ) -> Iterator[str]:
        """Notes on sections that only the rules have, or only the document among those `asked`."""
        lacking = [each.number for each in sections if not self.section(each, program)]
        if len(lacking) == len(sections):
            remedy = "give --wording a copy of the sections that you render"
            message = "the document has none of these sections"
            raise HubspecError(message, place=str(self.path), remedy=remedy)
        if lacking:
            yield f"{self.path.name} lacks {listed(lacking, most=20)}, so they have no prose."
        under = tuple(f"{each.rstrip('.').upper()}." for each in asked)
        if others := [
            each.number
            for each in self.text.sections
            if each.number.startswith(under) and each.passages[1:] and not each.boxes
            if not rule_section(each, program)
        ]:
            yield (
                f"{self.path.name} also has {listed(others, most=20)}, which the rules of that day "
                "lack, and which are left out. If it is an older text, give its day with --as-of."
            )

    def words(self, section: Section, label: str, program: Program) -> Words | None:
        """None if the document lacks the paragraph. The label "" stands for the section's start."""
        printed = self.section(section, program)
        return (
            _section_words(printed, program, is_formalized(section)).get(label) if printed else None
        )

    def of(self, paragraph: SpelledParagraph, program: Program) -> Words | None:
        return self.words(paragraph.section, paragraph.written.label, program)


@lru_cache(maxsize=512)
def _section_words(printed: PrintedSection, program: Program, is_whole: bool) -> dict[str, Words]:
    """Unless `is_whole`, formulas and their tables are left out, since the rules' are set."""
    formulas = {each.line for formula in printed.formulas for each in formula.passages}
    tables = {each.header.line for each in printed.tables}
    tables |= {row.passage.line for each in printed.tables for row in each.rows}
    has_buses = bool(printed.buses)

    def is_prose(passage: Passage) -> bool:
        if passage.is_row:
            return not (has_buses or passage.line in tables)
        is_caption = passage.text.strip("\t ") in ("ERCOT Operations", LOST)
        return not (passage.line in formulas or _LEADS.match(passage.text) or is_caption)

    def passages(paragraph: PrintedParagraph) -> list[Passage]:
        version = paragraph.in_force(program.revisions)
        return version.passages if version else []

    found = {"": (last := Words())}
    seen = set()
    for theirs, ours in paired_paragraphs(printed, program):
        if theirs and ours and theirs in seen:
            last = found[ours.written.label] = Words([], last.rows)
            continue
        seen.add(theirs)
        own = passages(theirs) if theirs else []
        if theirs and not own and ours:  # only a grey box has it, whose revision we do not hold
            own = theirs.versions[-1].passages
        boxes = [
            boxed(each.instruction, each.passages, formulas)
            for each in (theirs.versions if theirs else ())
            if each.instruction and each.passages is not own
            if not any(name in program.revisions for name in each.instruction.revisions)
        ]
        if own and ours:
            lines = {each.line for each in own}
            rows = [row for t in printed.tables for row in t.rows if row.passage.line in lines]
            prose = passage_blocks([each for each in own if is_whole or is_prose(each)])
            if prose and isinstance(first := prose[0], b.Paragraph):
                prose[0] = replace(first, label=b.rich(source_label(ours)), role="")
            last = found[ours.written.label] = Words(prose, rows, boxes=boxes)
        elif theirs:
            last.unheld.extend([*passage_blocks(own, formulas), *boxes])
    return found
