"""A printed section in the parts that answer to the rulebook's: its paragraphs with formulas."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

from hubspec.documents.differences import likeness
from hubspec.documents.formulas import Formula
from hubspec.documents.labels import HEADING_NUMBER
from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import spelling_key
from hubspec.documents.tables import BusRow, VariableRow
from hubspec.documents.text import plain, squashed
from hubspec.language import statements as s
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out

NOT_MODELLED = "not modelled"
_ALIKE_TITLES = 0.6


@dataclass(frozen=True, eq=False)
class Part:
    """`listed` are its lettered items that give a value, as in “(a) Nuclear = -$20/MWh”."""

    label: str
    formulas: list[Formula]
    rows: list[VariableRow]
    listed: list[Passage] = field(default_factory=list)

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
        lines = {each.line for formula in formulas for each in formula.passages}
        listed = [
            each
            for each in section.passages
            if each.label and each.place.labels[0] == key and each.place.boxes == boxes
            if "=" in each.text and each.line not in lines
        ]
        parts.append(Part(key if isinstance(key, str) else "", formulas, rows, listed))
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


def why_not_modelled(statements: Iterable[s.Statement]) -> str:
    """A sentence, if a section's or a paragraph's statements say that something is left out."""
    notes = (x for x in statements if isinstance(x, s.Provenance) and x.kind == NOT_MODELLED)
    return " ".join(f"Not modelled: {note.text.rstrip('.')}." for note in notes)


def source_label(paragraph: SpelledParagraph) -> str:
    """(2)(a) and (¶2)(BaseCase) are parts of the source's paragraphs (2) and (¶2)."""
    first, bracket, _ = paragraph.written.label.partition(")")
    return first + bracket


@lru_cache(maxsize=64)
def _sections_by_name(program: Program) -> dict[str, list[s.Section]]:
    """Under their numbers, their squashed titles and their hubs' names."""
    found: dict[str, list[s.Section]] = {}
    for section in program.sections:
        names = [section.number, f"title {squashed(section.title)}"]
        names += [f"hub {spelling_key(hub.name)}"] if (hub := hub_in(section)) else []
        for name in names:
            found.setdefault(name, []).append(section)
    return found


def _shares_a_formula(printed: PrintedSection, section: s.Section) -> bool:
    defined = {x.target.name for x in s.statements_in(section) if isinstance(x, s.Definition)}
    return any(formula.target.name in defined for formula in printed.formulas)


def _is_renumbered(printed: PrintedSection, section: s.Section) -> bool:
    """Many sections are called Purpose, so a title counts only with some other likeness."""
    chapter = section.number.partition(".")[0]
    return (
        printed.number.rpartition(".")[0] == section.number.rpartition(".")[0]
        or (chapter[-1].isalpha() and printed.number.startswith(f"{chapter}."))  # one attachment
        or printed.number == section.number.partition(".")[2]  # an attachment, saved by itself
        or bool(hub_in(section))
        or _shares_a_formula(printed, section)
    )


def _is_retitled(printed: PrintedSection, section: s.Section) -> bool:
    if hub_in(section) or printed.buses:
        return False
    titles = printed.title.casefold(), section.title.casefold()
    return likeness(*titles) >= _ALIKE_TITLES or _shares_a_formula(printed, section)


def rule_section(printed: PrintedSection, program: Program) -> s.Section | None:
    """The rulebook's section that a printed one is, though revisions renumber and retitle them."""
    named = _sections_by_name(program)
    titled = named.get(f"title {squashed(printed.title)}", [])
    candidates = chain(
        (each for each in titled if each.number == printed.number),
        (each for each in titled if _is_renumbered(printed, each)),
        named.get(f"hub {spelling_key(short_name(printed.title))}", []),
        (each for each in named.get(printed.number, []) if _is_retitled(printed, each)),
    )
    return next(candidates, None)


@lru_cache(maxsize=64)
def _copies(text: Text, program: Program) -> dict[str, list[PrintedSection]]:
    found: dict[str, list[PrintedSection]] = {}
    for printed in text.sections:
        if section := rule_section(printed, program):
            found.setdefault(section.number, []).append(printed)
    return found


def printed_copies(text: Text, section: s.Section, program: Program) -> list[PrintedSection]:
    """Each printing of a section in a document: its own text, and any in grey boxes."""
    return _copies(text, program).get(section.number, [])


def printed_section(text: Text, section: s.Section, program: Program) -> PrintedSection | None:
    """The printing that the rules answer to: the last grey box in force, or else the first."""
    copies = printed_copies(text, section, program)
    in_force = (p for p in copies[::-1] if {*p.passages[0].place.revisions} & {*program.revisions})
    return next(chain(in_force, copies), None)


def rule_paragraph(
    part: Part, section: s.Section, program: Program, taken: list[SpelledParagraph]
) -> SpelledParagraph | None:
    """The one that defines the same result; of several, the closest."""

    def fit(paragraph: SpelledParagraph) -> tuple[bool, bool, int]:
        names = {each.target.name for each in paragraph.definitions}
        keys = {
            spelling_key(i.name) for d in paragraph.definitions[:1] for i in d.target.subscripts
        }
        own = {spelling_key(each.name) for each in part.formulas[0].target.subscripts}
        shared = len(names & {each.target.name for each in part.formulas})
        return part.formulas[0].target.name in names, keys == own, shared

    free = [each for each in spelled_out(program)[section.number] if each not in taken]
    best = max(free, key=fit, default=None)
    if best and fit(best)[0]:
        return best
    return next((p for p in free if p.written.label == part.label and p.definitions), None)
