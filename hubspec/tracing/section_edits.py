"""The edits that take one section of the rulebook to a document's text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hubspec.documents.differences import changed_numbers, differences
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.documents.text import plain, shortened
from hubspec.language import expressions as e
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.rulebook.model import HUB
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing import versions
from hubspec.tracing.constants import constants_in, figures_in, parameter_rows, revalued
from hubspec.tracing.models import method_for, models_for
from hubspec.tracing.new_hubs import printed_hub
from hubspec.tracing.parts import Part, buses_of, hub_in, included_sections, parts_of, rule_section
from hubspec.tracing.rewriting import Rewriter, renamed
from hubspec.tracing.versions import Baseline


@dataclass(frozen=True)
class Edit:
    section: str
    paragraph: str
    statement: s.Statement | None
    marks: tuple[str, ...] = ()

    @property
    def is_of_constant(self) -> bool:
        held = s.statements_in(self.statement) if self.statement else ()
        return [type(each) for each in held] == [r.Within, r.Replace, s.Constant]

    @property
    def place(self) -> str:
        return f"Section {self.section}{self.paragraph}"


def edits_for(filing: Filing, baseline: Baseline, everything: bool) -> Iterator[Edit]:
    """Where changes are tracked, only they count. Otherwise, all that differs from the rules."""
    is_tracked = filing.before is not filing.after
    earlier = {section.passages[0].line: section for section in filing.before.sections}
    for printed in (each for each in filing.after.sections if each.number):
        old = earlier.pop(printed.passages[0].line, None)
        section = rule_section(old or printed, baseline.program) if old else None
        if is_tracked and old and _texts(old) == _texts(printed):
            continue
        if printed.boxes:
            if is_tracked and (section or printed.buses):
                yield Edit(
                    printed.number, "", None, ("this grey box is changed, and is not imported",)
                )
        elif section:
            named = replace(printed, title=section.title)
            yield from _SectionEditor(named, old if is_tracked else None, section, baseline).edits()
        elif is_hub(printed):
            yield _new_section(printed, baseline)
        elif everything and (is_tracked or printed.formulas):
            yield _unmodelled(printed, old if is_tracked else None, baseline)
    for old in earlier.values():
        if not old.boxes and (section := rule_section(old, baseline.program)):
            yield Edit(old.number, "", r.Delete((r.Target("section", section.title, True),)))


def _texts(section: PrintedSection, boxed: bool | None = None) -> list[str]:
    """Without its heading, which renumbering alone changes."""
    chosen = (p for p in section.passages[1:] if boxed in (None, bool(p.place.boxes)))
    return [plain(each.text) for each in chosen]


def is_hub(printed: PrintedSection) -> bool:
    return bool(printed.buses or included_sections(printed, ())) or (
        "Hub" in printed.title and any(f.target.name.endswith("SPP") for f in printed.formulas)
    )


def _prose(section: PrintedSection) -> dict[str, str]:
    """Each numbered paragraph's opening words."""
    tops = (p for p in section.passages if p.label and p.place.labels == (p.label,))
    return {p.label: plain(p.text).removeprefix(p.label).strip() for p in tops if not p.place.boxes}


def _body(
    part: Part, baseline: Baseline, hub: str, own: SpelledParagraph | None
) -> tuple[list[s.Statement], list[str]]:
    if hub and (method := method_for(part, baseline, hub)):
        return [method], []
    models = models_for(part, baseline, hub, own)
    rewriter = Rewriter(part, models, baseline.program, baseline.is_plain, hub)
    if not models and not all(each.definition for each in part.formulas):
        return [], [f"write the formula {plain(each.quote)}" for each in part.formulas]
    return rewriter.statements(), rewriter.marks


def _without_index(statement: s.Statement, name: str) -> s.Statement:
    """A method's own parameter is not declared inside it."""
    if not isinstance(statement, s.Variables):
        return statement
    rows = (
        r for r in statement.items if not (isinstance(r, s.IndexDeclaration) and r.name == name)
    )
    return replace(statement, items=tuple(rows))


def _new_section(printed: PrintedSection, baseline: Baseline) -> Edit:
    hub, marks = printed_hub(printed, baseline.program, None)
    prose = _prose(printed)
    rows = buses_of(printed, ())
    bodies: dict[str, list[s.Statement]] = {label: [] for label in prose}
    bodies.setdefault(
        "".join(rows[0].passage.place.labels[:1] if rows else ()) or "(1)", []
    ).append(hub)
    for part in parts_of(printed, ()):
        statements, more = _body(part, baseline, hub.name, None)
        bodies.setdefault(part.label or f"({len(bodies) + 1})", []).extend(statements)
        marks += more
    paragraphs = (s.Paragraph(k, prose.get(k, ""), items=tuple(v)) for k, v in bodies.items())
    section = s.Section(printed.number, printed.title, items=tuple(paragraphs))
    return Edit(printed.number, "", r.Insert(items=(section,)), tuple(marks))


def _unmodelled(printed: PrintedSection, old: PrintedSection | None, baseline: Baseline) -> Edit:
    before = set(_texts(old)) if old else set()
    changed = [p for p in printed.passages[1:] if plain(p.text) not in before]
    labels = {"".join(each.place.labels[:1]) for each in changed}
    paragraphs = (s.Paragraph(k, text) for k, text in _prose(printed).items() if k in labels)
    marks = [
        "the rulebook does not hold this section, so only changed paragraphs' first words come"
    ]
    marks += [f"write {plain(f.quote)}" for f in printed.formulas if set(f.passages) & set(changed)]
    section = s.Section(printed.number, printed.title, items=tuple(paragraphs))
    is_free = all(each.number != printed.number for each in baseline.program.sections)
    return Edit(printed.number, "", r.Insert(items=(section,)) if is_free else None, tuple(marks))


@dataclass(frozen=True)
class _SectionEditor:
    printed: PrintedSection
    old: PrintedSection | None
    section: s.Section
    baseline: Baseline

    def edits(self) -> Iterator[Edit]:
        yield from self._buses()
        yield from self._parameters()
        yield from self._formulas()
        if self.old:
            yield from self._words(self.old)

    def _edit(self, label: str, statement: s.Statement | None, *marks: str) -> Edit:
        place = r.Place((r.Target("section", self.section.title, True),))
        within = statement and r.Within((place,), items=(statement,))
        return Edit(self.printed.number, label, within, marks)

    def _out_of_date(self, count: int) -> list[str]:
        mark = (
            "the text that it changes is not the rulebook's, so this undoes more than its redline"
        )
        return [mark] * bool(count)

    def _buses(self) -> Iterator[Edit]:
        def listed(section: PrintedSection) -> object:
            return [(row.name, row.kv) for row in buses_of(section, ())], included_sections(
                section, ()
            )

        is_untouched = self.old and listed(self.old) == listed(self.printed)
        if not is_untouched and versions.differences(self.baseline.hub_items(self.printed, ())):
            hub, marks = printed_hub(self.printed, self.baseline.program, hub_in(self.section))
            earlier = self.baseline.hub_items(self.old, ()) if self.old else []
            stale = self._out_of_date(versions.differences(earlier))
            yield self._edit("", r.Replace(items=(hub,)), *marks, *stale)

    def _formulas(self) -> Iterator[Edit]:
        answered: list[SpelledParagraph] = []
        earlier: dict[SpelledParagraph | None, tuple[Part, int]] = {}
        for part in parts_of(self.old, ()) if self.old else ():
            own, count = self._paired(part, answered)
            earlier[own] = part, count
        taken: list[SpelledParagraph] = []
        for part in parts_of(self.printed, ()):
            own, count = self._paired(part, taken)
            was, stale = earlier.get(own, (None, 0))
            if count and not (was and was.content == part.content):
                yield self._paragraph(part, own, self._out_of_date(stale))
        for gone in reversed([each for each in answered if each not in taken]):
            yield self._edit(
                gone.written.label, r.Delete((r.Target("paragraph", gone.written.label),))
            )

    def _paired(
        self, part: Part, taken: list[SpelledParagraph]
    ) -> tuple[SpelledParagraph | None, int]:
        count = len(taken)
        items = self.baseline.part_items(part, self.printed, taken)
        # A formula that is only reworded is still an edit, so that its review can prove it so.
        reworded = sum(
            i.kind == "formula" and i.detail.endswith(("algebra", "order")) for i in items
        )
        return taken[-1] if len(taken) > count else None, versions.differences(items) + reworded

    def _paragraph(self, part: Part, own: SpelledParagraph | None, stale: list[str]) -> Edit:
        hub = hub_in(self.section)
        statements, marks = _body(part, self.baseline, hub.name if hub else "", own)
        if own and own.generic:
            old = own.generic[1]
            body = (renamed(each, HUB, old.parameter) for each in statements)
            method = replace(old, items=tuple(_without_index(each, old.parameter) for each in body))
            return Edit(
                self.printed.number, part.label, r.Replace(items=(method,)), (*marks, *stale)
            )
        others = spelled_out(self.baseline.program)[self.section.number]
        label = own.written.label if own else part.label or f"({len(others) + 1})"
        text = own.written.text if own else _prose(self.printed).get(label, "")
        declared = (
            i for i in (own.written.items if own else ()) if isinstance(i, s.Hub | s.Constant)
        )
        paragraph = s.Paragraph(label, text, items=(*declared, *statements))
        edit = (r.Replace if own else r.Insert)(items=(paragraph,))
        return self._edit(part.label, edit if statements else None, *marks, *stale)

    def _words(self, old: PrintedSection) -> Iterator[Edit]:
        """Prose cannot be run, unless all that changes in it is a figure that a constant holds."""
        formulas = {p.line for x in (old, self.printed) for f in x.formulas for p in f.passages}
        rows = {row.passage.line for x in (old, self.printed) for row in x.buses}
        rows |= {row.passage.line for x in (old, self.printed) for t in x.tables for row in t.rows}
        before, after = ({p.line: p for p in x.passages[1:]} for x in (old, self.printed))
        done: set[object] = set()
        for line in sorted({*before, *after}):
            was, now = (plain(x[line].text) if line in x else "" for x in (before, after))
            place = (after.get(line) or before[line]).place
            if was == now or (line in formulas | rows and not place.boxes):
                continue
            pairs = () if place.boxes else changed_numbers(differences(was, now))
            constants = [c for pair in pairs if (c := self._constant(*pair))]
            for constant in (each for each in constants if each.name not in done):
                done.add(constant.name)
                mark = f"the figure changed in the prose is taken to be {constant.name}"
                yield self._edit(place.paragraph, r.Replace(items=(constant,)), mark)
            if not constants and re.sub(r"^\S+", "", was) != re.sub(r"^\S+", "", now):
                if (place.paragraph, place.boxes) in done:
                    continue
                done.add((place.paragraph, place.boxes))
                what = "a grey box" if place.boxes else "the prose"
                words = shortened(now or was, 120)
                yield self._edit(
                    place.paragraph, None, f"{what} changes, which no rule reflects: “{words}”"
                )

    def _constant(self, was: str, now: str) -> s.Constant | None:
        holding = [
            each for each in constants_in(self.section) if e.literal(each.value) in figures_in(was)
        ]
        return revalued(holding[0], now) if len(holding) == 1 else None

    def _parameters(self) -> Iterator[Edit]:
        """Rows of a table of parameters, which name their constants."""
        old = (
            {name: plain(row.text) for name, row in parameter_rows(self.old).items()}
            if self.old
            else {}
        )
        rows = parameter_rows(self.printed)
        for constant in (each for each in constants_in(self.section) if each.name in rows):
            row = rows[constant.name]
            new = revalued(constant, plain(row.cells[2]))
            if (
                new
                and e.literal(new.value) != e.literal(constant.value)
                and old.get(new.name) != plain(row.text)
            ):
                yield self._edit(row.place.paragraph, r.Replace(items=(new,)))
