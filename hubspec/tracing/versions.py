"""Lines a section up with every version and reading that a day allows, and keeps the best fit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from operator import attrgetter

from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.text import squashed
from hubspec.errors import HubspecError
from hubspec.language import statements as s
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.rulebook.text_only import texts_of
from hubspec.tracing.alignment import (
    across_paragraphs,
    bus_items,
    excused,
    formula_items,
    unprinted_item,
)
from hubspec.tracing.constants import constant_items
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item, count_differing
from hubspec.tracing.parts import (
    Part,
    buses_of,
    hub_in,
    included_sections,
    is_formalized,
    parts_of,
    rule_paragraph,
    rule_section,
    source_label,
    why_not_modelled,
)
from hubspec.tracing.step_tables import is_step_table, row_items, with_listed_cases


@dataclass(frozen=True, eq=False)
class Baseline:
    """The rules that a document is held against."""

    rulebook: Rulebook
    is_plain: bool
    _later: dict[tuple[str, ...], "Baseline"] = field(default_factory=dict, init=False)
    _read: dict[str, Program] = field(default_factory=dict, init=False)

    @cached_property
    def texts(self) -> list[Program]:
        """Every version that the day allows. Comparing needs no more than their text."""
        return list(texts_of(self.rulebook))

    @property
    def text(self) -> Program:
        return self.texts[0]

    @cached_property
    def program(self) -> Program:
        """The newest version, with its variables."""
        return next(self.rulebook.unchecked_versions())

    def holding(self, named: Sequence[str]) -> list[str]:
        """Those of a grey box's revisions that the rulebook has."""
        return [name for name in named if name in self.rulebook.revisions]

    def applying(self, revisions: Sequence[str]) -> "Baseline":
        """The same rules with revisions applied. Many grey boxes ask for the same ones."""
        if (key := tuple(revisions)) not in self._later:
            self._later[key] = Baseline(self.rulebook.choosing(key), self.is_plain)
        return self._later[key]

    def _readings(self, section: s.Section) -> Iterator[tuple[str, Program]]:
        """The rules under each other reading of a section."""
        for choice in (c for c in self.text.choices if c.citation.section == section.number):
            for each in choice.readings.items:
                if isinstance(each, s.Reading) and each.name != choice.chosen.name:
                    if each.name not in self._read:
                        chosen = replace(self.rulebook, readings=(each.name,))
                        self._read[each.name] = next(texts_of(chosen))
                    yield each.name, self._read[each.name]

    def compared(
        self, part: Part, printed: PrintedSection, taken: Iterable[SpelledParagraph]
    ) -> tuple[list[Item], SpelledParagraph | None]:
        """A part's items under the version that fits best, and the paragraph that it answers to."""
        labels = {each.written.label for each in taken}
        printed_as = attrgetter("kind", "symbol", "document")

        def against(program: Program) -> tuple[list[Item], SpelledParagraph | None]:
            paragraph = None
            if own := rule_section(printed, program):
                used = [p for p in spelled_out(program)[own.number] if p.written.label in labels]
                paragraph = rule_paragraph(part, own, program, used)
            items = formula_items(part, paragraph, program, self.is_plain)
            items = with_listed_cases(items, part, paragraph) if paragraph else items
            return [excused(item, self._defects) for item in items], paragraph

        items, paragraph = against(self.text)
        if count_differing(items):
            items = min(
                [items, *(against(each)[0] for each in self.texts[1:])], key=count_differing
            )
        section = rule_section(printed, self.text)
        for name, program in self._readings(section) if section and count_differing(items) else ():
            left = {printed_as(item) for item in against(program)[0] if item.differs}
            for at, item in enumerate(items):
                if item.differs and item.document and printed_as(item) not in left:
                    items[at] = replace(item, declared=f"reading {name}")
        return items, paragraph

    @cached_property
    def _defects(self) -> list[s.Defect]:
        revisions = (self.rulebook.revisions[name].written for name in self.rulebook.applied)
        return [item for each in revisions for item in each.items if isinstance(item, s.Defect)]

    def hub_items(self, printed: PrintedSection, boxes: tuple[int, ...] = ()) -> list[Item]:
        section = rule_section(printed, self.text)
        hub = hub_in(section) if section else None
        rows, cited = buses_of(printed, boxes), included_sections(printed, boxes)
        if hub and cited:
            own = [self.text.hubs[r.name].section for r in hub.includes if r.name in self.text.hubs]
            status = Status.SAME if sorted(own) == sorted(cited) else Status.DIFFERENT
            theirs, ours = (f"the Hub Buses of Sections {', '.join(each)}" for each in (cited, own))
            return [Item("bus", hub.name, status, "", theirs, ours)]
        return list(bus_items(rows, hub)) if rows else []

    def items(self, printed: PrintedSection, boxes: tuple[int, ...] = ()) -> list[Item]:
        """The items of a section's own text, or of one grey box in it."""
        taken: list[SpelledParagraph] = []
        items = self.hub_items(printed, boxes)
        is_listed = bool(items)
        for part in (parts := parts_of(printed, boxes)):
            found, paragraph = self.compared(part, printed, taken)
            items += found
            taken += [paragraph] if paragraph else []
        section = rule_section(printed, self.text)
        paragraphs = spelled_out(self.text)[section.number] if section else []
        if section and boxes == printed.boxes:
            items += constant_items(printed, section)
            untaken = [each for each in paragraphs if each not in taken]
            items += row_items(printed, section, untaken, self.text)
            items += _absent(printed, paragraphs, taken, is_listed)
        if section and any(each.differs or not each.document for each in items):
            items = across_paragraphs(items, parts, paragraphs, self.text, self.is_plain)
            items = [_unless_left_out(item, section, paragraphs) for item in items]
        return [replace(item, section=printed.number) for item in items]


def _unless_left_out(item: Item, section: s.Section, paragraphs: list[SpelledParagraph]) -> Item:
    """The item, marked as declared if the rulebook says that it does not model that text."""
    if item.status is not Status.ONLY_IN_DOCUMENT or not item.differs:
        return item
    own = [p for p in paragraphs if source_label(p) == item.paragraph]
    statements = [each for paragraph in own for each in paragraph.statements]
    why = why_not_modelled(statements if own else section.items)
    return replace(item, declared=why[:1].lower() + why[1:].rstrip("."))


def _absent(
    printed: PrintedSection,
    paragraphs: list[SpelledParagraph],
    taken: list[SpelledParagraph],
    has_buses: bool,
) -> Iterator[Item]:
    """What a section that is printed whole ought to hold, and does not."""
    prose = " ".join(each.text for each in printed.passages if not each.is_row)
    for paragraph in paragraphs:
        label = paragraph.written.label
        for hub in paragraph.hubs if not has_buses else ():
            yield from (replace(item, paragraph=label) for item in bus_items([], hub))
        is_untraced = paragraph not in taken and not is_step_table(paragraph)
        for rule in paragraph.formulas if is_untraced else ():
            name = rule.target.name
            in_words = {each.target.name for each in paragraph.declared if each.ours}
            if not printed.formulas and (name in prose or is_formalized(paragraph.section)):
                in_words.add(name)
            yield replace(unprinted_item(rule, in_words), paragraph=label)


def days_of(rulebook: Rulebook) -> list[date | None]:
    """A day for each version of the rules: today's first, then back through time."""
    turns = rulebook.turning_days()
    return [None, *reversed(turns[:-1]), *(first - timedelta(days=1) for first in turns[:1])]


def best_fit(
    rulebook: Rulebook, text: Text, inserted: Sequence[PrintedSection] = ()
) -> tuple[Baseline, int]:
    """The newest rules from which the text's own sections differ least, and in how many items.

    They should lack the sections that a redline inserts.
    """
    best: tuple[Baseline, int] | None = None
    failure: HubspecError | None = None
    ever_held = {squashed(each.title) for each in rulebook.sections if is_formalized(each)}
    for day in [None] if rulebook.as_of else days_of(rulebook):
        baseline = Baseline(rulebook.choosing(as_of=day), text.is_plain)
        try:
            known = [p for p in text.sections if not p.boxes and rule_section(p, baseline.text)]
        except HubspecError as error:  # a revision asked for need not fit every day
            failure = failure or error
            continue
        # A day that lacks some of the sections must not win by having less to compare.
        others = [p for p in text.sections if p not in known and not p.boxes]
        absent = sum(len(p.formulas) + len(p.buses) for p in others)
        dropped = sum(squashed(p.title) in ever_held for p in others)
        score = (
            absent + dropped + sum(count_differing(baseline.items(printed)) for printed in known)
        )
        score += sum(p.title == x.title for p in inserted for x in baseline.text.sections)
        if best is None or score < best[1]:
            best = baseline, score
        if best[1] == absent and best[0] is baseline:
            break
    if best is None:
        assert failure
        raise failure
    return best
