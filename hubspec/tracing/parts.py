"""A printed section in the parts that answer to the rulebook's: its paragraphs with formulas."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from hubspec.compiling import words
from hubspec.documents.differences import likeness
from hubspec.documents.formulas import Formula
from hubspec.documents.labels import HEADING_NUMBER
from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import spelling_key
from hubspec.documents.tables import BusRow, VariableRow
from hubspec.documents.text import plain, squashed
from hubspec.grouping import group_by
from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out

NOT_MODELLED = "not modelled"
_ALIKE_TITLES = 0.6


@dataclass(frozen=True, eq=False)
class Part:
    """A printed paragraph's formulas, with the rows of their table."""

    label: str
    formulas: list[Formula]
    rows: list[VariableRow]
    listed: list[Passage]  # lettered items that give a value, as in “(a) Nuclear = -$20/MWh”

    @property
    def result(self) -> str:
        """The symbol of its first formula."""
        return self.formulas[0].name

    @property
    def names(self) -> set[str]:
        return {formula.name for formula in self.formulas}

    @property
    def equations(self) -> object:
        return [(f.definition or f.text, squashed(f.condition)) for f in self.formulas]

    @property
    def qualifiers(self) -> dict[tuple[str, str], str]:
        """The words around its formulas that no guard is made from, by symbol and squashed."""
        return {
            (formula.name, squashed(words)): words
            for formula in self.formulas
            for words in (formula.condition, formula.remark)
            if squashed(words) not in ("", "otherwise") and "component of" not in words
        }

    @property
    def content(self) -> object:
        """A key that is equal for two versions of a part that say the same."""
        return self.equations, {(r.target, r.unit, squashed(r.definition)) for r in self.rows}


def parts_of(section: PrintedSection, boxes: tuple[int, ...] = ()) -> list[Part]:
    """The parts of a section's own text, or of a grey box. With no labels, a table ends each."""
    own = (each for each in section.formulas if each.place.boxes == boxes)
    groups = group_by(own, lambda f: f.place.top_label or tuple(section.tables_for(f)[:1]))
    items = [p for p in section.outside_formulas if p.label and p.place.boxes == boxes]
    parts = []
    for formulas in groups.values():
        label = formulas[0].place.top_label
        tables = dict.fromkeys(table for f in formulas for table in section.tables_for(f)[:1])
        rows = [r for t in tables for r in t.rows if len(r.passage.place.boxes) <= len(boxes)]
        listed = [p for p in items if label and p.place.top_label == label and "=" in p.text]
        parts.append(Part(label, formulas, rows, listed))
    return parts


def buses_of(section: PrintedSection, boxes: tuple[int, ...] = ()) -> list[BusRow]:
    return [row for row in section.buses if row.passage.place.boxes == boxes]


def included_sections(section: PrintedSection, boxes: tuple[int, ...] = ()) -> list[str]:
    """The sections whose Hub Buses a hub is made of, where it has no table of its own."""
    texts = (plain(p.text) for p in section.passages if p.place.boxes == boxes and p.label)
    listing = next((text for text in texts if words.says("included buses", text)), "")
    return re.findall(rf"Section ({HEADING_NUMBER})", listing)


def short_name(title: str) -> str:
    """The name in brackets at the end of a hub's title, which its formulas use."""
    found = re.search(r"\(([^()]+)\)\s*$", title)
    return found[1] if found else ""


def hub_in(section: s.Section) -> s.Hub | None:
    return next((each for each in s.statements_in(section) if isinstance(each, s.Hub)), None)


def paragraphs_in(program: Program) -> list[SpelledParagraph]:
    return [paragraph for section in spelled_out(program).values() for paragraph in section]


def names_in(paragraph: SpelledParagraph) -> set[str]:
    """The symbols that a paragraph defines or declares."""
    return {each.target.name for each in (*paragraph.definitions, *paragraph.declared)}


def is_formalized(section: s.Section) -> bool:
    """Whether the Protocols give it in prose, so that its formulas are the rulebook's own."""
    return any(isinstance(i, s.Provenance) and i.kind == "formalized" for i in section.items)


def why_not_modelled(statements: Iterable[s.Statement]) -> str:
    """A sentence, if a section's or a paragraph's statements say that something is left out."""
    notes = (x for x in statements if isinstance(x, s.Provenance) and x.kind == NOT_MODELLED)
    return " ".join(f"Not modelled: {note.text.rstrip('.')}." for note in notes)


def source_label(paragraph: SpelledParagraph) -> str:
    """The label of the source's paragraph: (2) for the rulebook's (2)(a)."""
    first, bracket, _ = paragraph.written.label.partition(")")
    return first + bracket


@lru_cache(maxsize=64)
def _sections_by_name(program: Program) -> dict[str, list[s.Section]]:
    """The sections under their numbers, their squashed titles and their hubs' names."""
    found: dict[str, list[s.Section]] = {}
    for section in program.sections:
        names = [section.number, f"title {squashed(section.title)}"]
        names += [f"hub {spelling_key(hub.name)}"] if (hub := hub_in(section)) else []
        for name in names:
            found.setdefault(name, []).append(section)
    return found


def _shares_a_formula(printed: PrintedSection, section: s.Section) -> bool:
    defined = {x.target.name for x in s.statements_in(section) if isinstance(x, s.Definition)}
    return any(formula.name in defined for formula in printed.formulas)


def _is_renumbered(printed: PrintedSection, section: s.Section) -> bool:
    """Whether two sections of one title are the same. Many are called Purpose, for example."""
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
    return group_by(
        text.sections, lambda x: own.number if (own := rule_section(x, program)) else ""
    )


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
    """The closest paragraph that defines the part's result, or else the one with its label."""

    def keys(target: Ref) -> set[str]:
        return {spelling_key(each.name) for each in target.subscripts}

    def fit(paragraph: SpelledParagraph) -> tuple[bool, bool, int]:
        names = {each.target.name for each in paragraph.definitions}
        is_keyed_alike = keys(paragraph.definitions[0].target) == keys(part.formulas[0].target)
        return part.result in names, is_keyed_alike, len(names & part.names)

    free = [p for p in spelled_out(program)[section.number] if p.definitions and p not in taken]
    best = max(free, key=fit, default=None)
    if best and fit(best)[0]:
        return best
    return next((each for each in free if each.written.label == part.label), None)
