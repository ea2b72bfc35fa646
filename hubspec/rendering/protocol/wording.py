"""The prose of a user's own copy of the Protocols, to stand in place of ours."""

import re
from dataclasses import dataclass, field

from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.text import LOST, plain
from hubspec.language.statements import Section
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.parts import parts_of, rule_paragraph, rule_section

# These lead into formulas and tables, and are set again with ours.
_LEADS = re.compile(
    r"(?i)\s*(where\b.?\s*$|the above variables|otherwise\W*$|if .{0,40} is a component of)"
)


@dataclass(frozen=True)
class Words:
    """One paragraph's prose, as labels and texts, and its table's definitions."""

    prose: list[tuple[str, str]] = field(default_factory=list)
    definitions: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Wording:
    name: str
    text: Text

    def section(self, section: Section, program: Program) -> PrintedSection | None:
        return next((p for p in self.text.sections if rule_section(p, program) is section), None)

    def words(self, paragraph: SpelledParagraph, program: Program, is_boxed: bool) -> Words | None:
        printed = self.section(paragraph.section, program)
        if printed is None:
            return None
        versions = list(dict.fromkeys(passage.place.boxes for passage in printed.passages))
        for boxes in reversed(versions) if is_boxed else versions[:1]:
            parts = [
                p
                for p in parts_of(printed, boxes)
                if rule_paragraph(p, paragraph.section, program, []) is paragraph
            ]
            label = parts[0].label if parts else paragraph.written.label
            formulas = {p.line for formula in printed.formulas for p in formula.passages}
            prose = [
                _labelled(each)
                for each in printed.passages[1:]
                if each.place.boxes == boxes and "".join(each.place.labels[:1]) == label
                if not (
                    each.is_row
                    or each.instruction
                    or each.line in formulas
                    or _LEADS.match(each.text)
                )
                if each.label or each.text.strip("\t ") not in ("ERCOT Operations", LOST)
            ]
            if prose:
                rows = [row for part in parts for row in reversed(part.rows)]
                named = {
                    plain(f"{r.target.name} {', '.join(i.name for i in r.target.subscripts)}"): r
                    for r in rows
                }
                by_name = {row.target.name: row for row in rows} | named
                return Words(prose, {name: row.definition for name, row in by_name.items()})
        return None


def _labelled(passage: Passage) -> tuple[str, str]:
    return passage.label, " ".join(passage.text.strip().removeprefix(passage.label).split())
