"""A printed section in the parts that answer to the rulebook's: its paragraphs with formulas."""

import re
from dataclasses import dataclass

from hubspec.documents.formulas import Formula
from hubspec.documents.labels import HEADING_NUMBER
from hubspec.documents.sections import PrintedSection
from hubspec.documents.subscripts import spelling_key
from hubspec.documents.tables import BusRow, VariableRow
from hubspec.documents.text import plain, squashed
from hubspec.language import statements as s
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out


@dataclass(frozen=True, eq=False)
class Part:
    label: str
    formulas: list[Formula]
    rows: list[VariableRow]

    @property
    def equations(self) -> object:
        return [(f.definition or f.text, squashed(f.condition)) for f in self.formulas]

    @property
    def qualifiers(self) -> dict[tuple[str, str], str]:
        """The words around its formulas that no guard is made from, by symbol and squashed."""
        return {
            (formula.target.name, squashed(words)): words
            for formula in self.formulas
            for words in (formula.condition, formula.remark)
            if squashed(words) not in ("", "otherwise") and "component of" not in words
        }

    @property
    def content(self) -> object:
        """Equal for two versions of a part that say the same."""
        return self.equations, {(r.target, r.unit, squashed(r.definition)) for r in self.rows}


def parts_of(section: PrintedSection, boxes: tuple[int, ...]) -> list[Part]:
    """Where paragraphs have no labels, a variable table ends each."""
    groups: dict[object, list[Formula]] = {}
    for formula in (each for each in section.formulas if each.place.boxes == boxes):
        label = "".join(formula.place.labels[:1])
        groups.setdefault(label or tuple(section.tables_for(formula)[:1]), []).append(formula)
    parts = []
    for key, formulas in groups.items():
        tables = dict.fromkeys(table for f in formulas for table in section.tables_for(f)[:1])
        rows = [r for t in tables for r in t.rows if len(r.passage.place.boxes) <= len(boxes)]
        parts.append(Part(key if isinstance(key, str) else "", formulas, rows))
    return parts


def buses_of(section: PrintedSection, boxes: tuple[int, ...]) -> list[BusRow]:
    return [row for row in section.buses if row.passage.place.boxes == boxes]


def included_sections(section: PrintedSection, boxes: tuple[int, ...]) -> list[str]:
    """The sections whose Hub Buses a hub is made of, where it has no table of its own."""
    texts = (plain(p.text) for p in section.passages if p.place.boxes == boxes and p.label)
    listing = next((text for text in texts if "Hub Buses listed in Section" in text), "")
    return re.findall(rf"Section ({HEADING_NUMBER})", listing)


def short_name(title: str) -> str:
    """A hub's section ends its title with the name that its formulas use."""
    found = re.search(r"\(([^()]+)\)\s*$", title)
    return found[1] if found else ""


def hub_in(section: s.Section) -> s.Hub | None:
    return next((each for each in s.statements_in(section) if isinstance(each, s.Hub)), None)


def is_formalized(section: s.Section) -> bool:
    """The Protocols give it in prose, and its formulas and symbols are the rulebook's own."""
    return any(isinstance(i, s.Provenance) and i.kind == "formalized" for i in section.items)


def rule_section(printed: PrintedSection, program: Program) -> s.Section | None:
    """By title, or by its hub's name, since revisions renumber sections; failing that, by
    number."""
    titled = [each for each in program.sections if squashed(each.title) == squashed(printed.title)]
    if titled:
        return next((each for each in titled if each.number == printed.number), titled[0])
    name = spelling_key(short_name(printed.title))
    for section in program.sections:
        if (hub := hub_in(section)) and spelling_key(hub.name) == name:
            return section
    numbered = (each for each in program.sections if each.number == printed.number)
    return next((each for each in numbered if not hub_in(each) and not printed.buses), None)


def rule_paragraph(
    part: Part, section: s.Section, program: Program, taken: list[SpelledParagraph]
) -> SpelledParagraph | None:
    """The one that defines the same result; of several, the likest."""

    def likeness(paragraph: SpelledParagraph) -> tuple[bool, bool, int]:
        names = {each.target.name for each in paragraph.definitions}
        keys = {
            spelling_key(i.name) for d in paragraph.definitions[:1] for i in d.target.subscripts
        }
        own = {spelling_key(each.name) for each in part.formulas[0].target.subscripts}
        shared = len(names & {each.target.name for each in part.formulas})
        return part.formulas[0].target.name in names, keys == own, shared

    free = [each for each in spelled_out(program)[section.number] if each not in taken]
    best = max(free, key=likeness, default=None)
    if best and likeness(best)[0]:
        return best
    return next((p for p in free if p.written.label == part.label and p.definitions), None)
