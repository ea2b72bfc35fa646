"""The edits that take one section of the rulebook to a document's text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hubspec.documents.differences import changed_numbers, differences
from hubspec.documents.labels import LABEL
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.documents.text import plain, shortened, squashed
from hubspec.language import expressions as e
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.rulebook.model import HUB
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing import versions
from hubspec.tracing.constants import constants_in, figures_in, parameter_rows, revalued
from hubspec.tracing.equivalence import Status
from hubspec.tracing.importing.edits import Edit, Gap
from hubspec.tracing.importing.left_out import qualified, redefined, untracked
from hubspec.tracing.importing.models import method_for, models_for
from hubspec.tracing.importing.new_hubs import printed_hub
from hubspec.tracing.importing.rewriting import Rewriter, renamed
from hubspec.tracing.importing.scope import is_hub, is_price_section
from hubspec.tracing.parts import (
    Part,
    buses_of,
    hub_in,
    included_sections,
    is_formalized,
    parts_of,
    rule_section,
)
from hubspec.tracing.versions import Baseline


def edits_for(filing: Filing, baseline: Baseline, since: Filing | None = None) -> Iterator[Edit]:
    """Where changes are tracked, they count, and so does what is new `since` an earlier filing;
    other differences from the rules are only marked. With none tracked, all that differs counts."""
    is_tracked = filing.before is not filing.after
    was, now = (
        [each for each in text.sections if each.number and is_price_section(each, baseline.program)]
        for text in (filing.before, filing.after)
    )
    earlier = {section.passages[0].line: section for section in was}
    hubs = _hubs_that_come_or_go(filing, since)
    kept: list[s.Section] = []
    for printed in now:
        old = earlier.pop(printed.passages[0].line, None)
        section = rule_section(old or printed, baseline.program)
        # A section that is moved, or typed afresh, is still the rules' section of that title.
        if not old and section and squashed(section.title) != squashed(printed.title):
            section = None
        is_changed = not is_tracked or not old or _texts(old) != _texts(printed)
        if printed.boxes:
            if is_tracked and is_changed:
                mark = "this grey box is changed, and is not imported"
                yield Edit(printed.number, "", None, (mark,))
        elif section:
            kept.append(section)
            filed = _if_edited_since(old, since)
            if is_tracked and old and not filed:
                yield from untracked(old, printed.number, baseline)
            if is_changed or filed:
                named = replace(printed, title=section.title)
                tracked = old if is_tracked else None
                yield from _SectionEditor(named, tracked, filed, section, baseline, hubs).edits()
        elif is_changed and is_hub(printed):
            yield _new_section(printed, baseline)
    for old in earlier.values():
        section = None if old.boxes else rule_section(old, baseline.program)
        if section and section not in kept:
            yield Edit(old.number, "", r.Delete((r.Target("section", section.title, True),)))


def _if_edited_since(old: PrintedSection | None, since: Filing | None) -> PrintedSection | None:
    """The section as the earlier filing proposed it, if it has changed since with no tracking."""
    if not old or not since:
        return None
    twins = [each for text in (since.after, since.before) if (each := text.twin_of(old))]
    return twins[0] if twins and all(_texts(each) != _texts(old) for each in twins) else None


def _hubs_that_come_or_go(filing: Filing, since: Filing | None) -> frozenset[str]:
    was, now = (
        frozenset(each.title.partition(" (")[0] for each in text.sections if is_hub(each))
        for text in ((since or filing).before, filing.after)
    )
    return was ^ now


def _texts(section: PrintedSection) -> list[str]:
    """Without its heading, which renumbering alone changes."""
    return [plain(each.text) for each in section.passages[1:]]


def _prose(section: PrintedSection) -> dict[str, str]:
    """Each numbered paragraph's opening words."""
    tops = (p for p in section.passages if p.label and p.place.labels == (p.label,))
    return {p.label: plain(p.text).removeprefix(p.label).strip() for p in tops if not p.place.boxes}


def _unlabelled(text: str) -> str:
    return re.sub(f"^{LABEL}", "", text)


def _body(
    part: Part, baseline: Baseline, hub: str, own: SpelledParagraph | None, was: Part | None = None
) -> tuple[list[s.Statement], list[str]]:
    if hub and (method := method_for(part, baseline, hub)):
        return [method], []
    models = models_for(part, baseline, hub, own)
    rewriter = Rewriter(part, models, baseline.program, baseline.is_plain, hub, was)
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


@dataclass(frozen=True)
class _SectionEditor:
    """`old` has the tracked changes rejected. `filed` is an earlier filing's, given only if the
    section has been edited since with no tracking."""

    printed: PrintedSection
    old: PrintedSection | None
    filed: PrintedSection | None
    section: s.Section
    baseline: Baseline
    hubs: frozenset[str]

    @property
    def _redlined(self) -> PrintedSection | None:
        """The old text, where only what the redline changes in it counts."""
        return None if self.filed else self.old

    @property
    def _lacks_formulas(self) -> bool:
        """As when an export to text drops equations, and leaves their tables."""
        rows = {row.target.name for table in self.printed.tables for row in table.rows}
        paragraphs = spelled_out(self.baseline.program)[self.section.number]
        return any(each.target.name in rows for p in paragraphs for each in p.formulas)

    def edits(self) -> Iterator[Edit]:
        yield from self._buses()
        yield from (parameters := list(self._parameters()))
        yield from self._formulas()
        for old in filter(None, (self.old, self.filed)):
            yield from redefined(old, self.printed, [x.symbol for x in parameters], self.hubs)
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
        return [mark] if count else []

    def _buses(self) -> Iterator[Edit]:
        def listed(section: PrintedSection) -> object:
            return [(row.name, row.kv) for row in buses_of(section, ())], included_sections(
                section, ()
            )

        if self._redlined and listed(self._redlined) == listed(self.printed):
            return
        was = self.filed or self.old
        if was and listed(was) != listed(self.printed) == ([], []):
            yield self._edit("", None, "its Hub Buses are deleted, and the rulebook's stand in")
        elif versions.differences(self.baseline.hub_items(self.printed, ())):
            hub, marks = printed_hub(self.printed, self.baseline.program, hub_in(self.section))
            earlier = self.baseline.hub_items(self.old, ()) if self.old else []
            stale = self._out_of_date(versions.differences(earlier))
            yield self._edit("", r.Replace(items=(hub,)), *marks, *stale)

    def _formulas(self) -> Iterator[Edit]:
        answered: list[SpelledParagraph] = []
        earlier: dict[SpelledParagraph | None, tuple[Part, int]] = {}
        for part in parts_of(old, ()) if (old := self.filed or self.old) else ():
            own, count = self._paired(part, answered)
            earlier[own] = part, count
        taken: list[SpelledParagraph] = []
        for part in parts_of(self.printed, ()):
            own, count = self._paired(part, taken)
            names = {each.target.name for each in own.definitions} if own else set()
            if own and old and own not in earlier and part.formulas[0].target.name not in names:
                own = None  # an inserted paragraph only shares its label
                taken.pop()
            was, stale = earlier.get(own, (None, 0))
            yield from (self._edit(part.label, None, mark) for mark in qualified(part, was))
            if self._redlined and was and was.content == part.content:
                continue
            if count:
                yield self._paragraph(part, own, was, self._out_of_date(stale))
            elif was and was.equations != part.equations:
                yield from self._unseen(part)
        for left in () if old else spelled_out(self.baseline.program)[self.section.number]:
            if (taken or self._lacks_formulas) and left.formulas and left not in taken:
                mark = f"the text has no {left.formulas[0].target.name}; the rulebook's stands in"
                yield self._edit(left.written.label, None, mark)
        for gone in reversed([each for each in answered if each not in taken]):
            yield self._edit(
                gone.written.label, r.Delete((r.Target("paragraph", gone.written.label),))
            )

    def _unseen(self, part: Part) -> Iterator[Edit]:
        """A change that seems to fit the rules only because something is lost or excused."""
        items = self.baseline.part_items(part, self.printed, [])
        for item in (each for each in items if each.kind == "formula"):
            if item.declared or item.status is not Status.SAME:
                why = item.declared or item.detail
                mark = f"the formulas change, and {item.symbol} is not imported: {why}"
                yield self._edit(part.label, None, mark)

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

    def _paragraph(
        self, part: Part, own: SpelledParagraph | None, was: Part | None, stale: list[str]
    ) -> Edit:
        hub = hub_in(self.section)
        statements, marks = _body(part, self.baseline, hub.name if hub else "", own, was)
        if own and own.generic:
            old = own.generic[1]
            body = (renamed(each, HUB, old.parameter) for each in statements)
            method = replace(old, items=tuple(_without_index(each, old.parameter) for each in body))
            return Edit(
                self.printed.number, part.label, r.Replace(items=(method,)), (*marks, *stale)
            )
        others = spelled_out(self.baseline.program)[self.section.number]
        name = part.formulas[0].target.name
        if not own and any(p.formulas[0].target.name == name for p in others if p.formulas):
            marks.append(f"{name} has a formula already, and only words say when this one applies")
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
        formulas |= {r.passage.line for x in (old, self.printed) for t in x.tables for r in t.rows}
        rows = {row.passage.line for x in (old, self.printed) for row in x.buses}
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
            if not constants and _unlabelled(was) != _unlabelled(now):
                is_rule = line in rows or is_formalized(self.section)
                gap = Gap.RULE if is_rule else Gap.BOX if line in formulas else Gap.PROSE
                if gap in done:  # once for a section is enough
                    continue
                done.add(gap)
                what = "a grey box" if place.boxes else "the prose"
                words = shortened(now or was, 120)
                mark = f"{what} changes, which no rule reflects: “{words}”"
                yield replace(self._edit(place.paragraph, None, mark), gap=gap)

    def _constant(self, was: str, now: str) -> s.Constant | None:
        holding = [
            each for each in constants_in(self.section) if e.literal(each.value) in figures_in(was)
        ]
        return revalued(holding[0], now) if len(holding) == 1 else None

    def _parameters(self) -> Iterator[Edit]:
        """Rows of a table of parameters, which name their constants."""
        old = (
            {name: plain(row.text) for name, row in parameter_rows(self._redlined).items()}
            if self._redlined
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
                edit = self._edit(row.place.paragraph, r.Replace(items=(new,)))
                yield replace(edit, symbol=new.name)
