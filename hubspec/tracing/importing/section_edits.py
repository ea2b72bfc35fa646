"""The edits that take one section of the rulebook to a document's text."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from hubspec.documents.differences import changed_numbers
from hubspec.documents.labels import LABEL
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.documents.text import plain, shortened, squashed
from hubspec.language import expressions as e
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.rulebook.model import HUB
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing.constants import constants_in, figures_in, parameter_rows, revalued
from hubspec.tracing.equivalence import REWORDINGS, Status
from hubspec.tracing.importing.edits import Edit, Gap
from hubspec.tracing.importing.left_out import qualified, redefined, untracked
from hubspec.tracing.importing.models import excepted_hub, method_for, models_for, with_hub
from hubspec.tracing.importing.new_hubs import printed_hub
from hubspec.tracing.importing.rewriting import Rewriter, renamed
from hubspec.tracing.importing.scope import is_hub, is_price_section
from hubspec.tracing.items import count_differing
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

_OUT_OF_DATE = (
    "the text that it changes is not the rulebook's, so this undoes more than its redline"
)


def edits_for(filing: Filing, baseline: Baseline, since: Filing | None = None) -> Iterator[Edit]:
    """The edits for each section about prices.

    If changes are tracked, those count, and so does what is new `since` an earlier filing. Other
    differences from the rules are only marked. If none are tracked, all that differs counts.
    """
    is_tracked = filing.before is not filing.after
    was, now = (
        [each for each in text.sections if each.number and is_price_section(each, baseline.program)]
        for text in (filing.before, filing.after)
    )
    earlier = {section.line: section for section in was}
    hubs = _hubs_that_come_or_go(filing, since)
    kept: list[s.Section] = []
    for printed in now:
        old = earlier.pop(printed.line, None)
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
    """Its passages without the heading, which a mere renumbering changes."""
    return [plain(each.text) for each in section.passages[1:]]


def _prose(section: PrintedSection) -> dict[str, str]:
    """Each numbered paragraph's opening words."""
    return {p.label: p.words for p in section.passages if p.is_top_level and not p.place.boxes}


def _unlabelled(text: str) -> str:
    return re.sub(f"^{LABEL}", "", text)


def _body(
    part: Part, baseline: Baseline, hub: str, own: SpelledParagraph | None, was: Part | None = None
) -> tuple[list[s.Statement], list[str]]:
    """The statements for a part, and what a person must settle in them."""
    if hub and (method := method_for(part, baseline, hub)):
        return [method], []
    models = models_for(part, baseline, hub, own)
    rewriter = Rewriter(part, models, baseline.program, baseline.is_plain, hub, was)
    if not models and not all(each.definition for each in part.formulas):
        return [], [f"write the formula {plain(each.quote)}" for each in part.formulas]
    return rewriter.statements(), rewriter.marks


def _without_index(statement: s.Statement, name: str) -> s.Statement:
    """The statement without the declaration of a method's own parameter."""
    if not isinstance(statement, s.Variables):
        return statement
    own = [x for x in statement.items if isinstance(x, s.IndexDeclaration) and x.name == name]
    return replace(statement, items=tuple(x for x in statement.items if x not in own))


def _new_section(printed: PrintedSection, baseline: Baseline) -> Edit:
    hub, marks = printed_hub(printed, baseline.program, None)
    prose = _prose(printed)
    rows = buses_of(printed)
    bodies: dict[str, list[s.Statement]] = {label: [] for label in prose}
    bodies[(rows[0].passage.place.top_label if rows else "") or "(1)"] = [hub]
    for part in parts_of(printed):
        statements, more = _body(part, baseline, hub.name, None)
        bodies.setdefault(part.label or f"({len(bodies) + 1})", []).extend(statements)
        marks += more
    paragraphs = (s.Paragraph(k, prose.get(k, ""), items=tuple(v)) for k, v in bodies.items())
    section = s.Section(printed.number, printed.title, items=tuple(paragraphs))
    return Edit(printed.number, "", r.Insert(items=(section,)), tuple(marks))


@dataclass(frozen=True)
class _SectionEditor:
    """Works out the edits that take the rulebook's `section` to the `printed` one."""

    printed: PrintedSection
    old: PrintedSection | None  # with its tracked changes rejected
    filed: PrintedSection | None  # an earlier filing's, if it was edited since with no tracking
    section: s.Section
    baseline: Baseline
    hubs: frozenset[str]  # the titles of those that the filing adds or removes

    @property
    def _rules(self) -> list[SpelledParagraph]:
        return spelled_out(self.baseline.program)[self.section.number]

    @property
    def _redlined(self) -> PrintedSection | None:
        """The old text, where only what the redline changes in it counts."""
        return None if self.filed else self.old

    @property
    def _lacks_formulas(self) -> bool:
        """Whether its tables list symbols that have rules, as when an export drops equations."""
        rows = {row.target.name for row in self.printed.rows}
        return any(each.target.name in rows for p in self._rules for each in p.formulas)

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

    def _buses(self) -> Iterator[Edit]:
        def listed(section: PrintedSection) -> object:
            return [(row.name, row.kv) for row in buses_of(section)], included_sections(section)

        if self._redlined and listed(self._redlined) == listed(self.printed):
            return
        was = self.filed or self.old
        if was and listed(was) != listed(self.printed) == ([], []):
            yield self._edit("", None, "its Hub Buses are deleted, and the rulebook's stand in")
        elif count_differing(self.baseline.hub_items(self.printed)):
            hub, marks = printed_hub(self.printed, self.baseline.program, hub_in(self.section))
            if self.old and count_differing(self.baseline.hub_items(self.old)):
                marks.append(_OUT_OF_DATE)
            yield self._edit("", r.Replace(items=(hub,)), *marks)

    def _formulas(self) -> Iterator[Edit]:
        old = self.filed or self.old
        earlier: dict[SpelledParagraph | None, tuple[Part, bool]] = {}
        for part in parts_of(old) if old else ():
            own, differs = self._paired(part, filter(None, earlier))
            earlier[own] = part, differs
        taken: list[SpelledParagraph] = []
        exceptions: defaultdict[SpelledParagraph, dict[str, Part]] = defaultdict(dict)
        for part in parts_of(self.printed):
            own, differs = self._paired(part, taken)
            names = {each.target.name for each in own.definitions} if own else set()
            if old and own not in earlier and part.result not in names:
                own = None  # an inserted paragraph only shares its label
            taken += [own] if own else []
            was, is_stale = earlier.get(own, (None, False))
            yield from (self._edit(part.label, None, mark) for mark in qualified(part, was))
            if self._redlined and was and was.content == part.content:
                continue
            general, hub = self._restated(part) if differs and not own else (None, "")
            if general and hub not in exceptions[general]:
                exceptions[general][hub] = part
            elif differs:
                edit = self._paragraph(part, own, was)
                yield replace(edit, marks=(*edit.marks, _OUT_OF_DATE)) if is_stale else edit
            elif was and was.equations != part.equations:
                yield from self._unseen(part)
        for general, parts in exceptions.items():
            yield from self._exceptions(general, parts)
        for left in () if old else self._rules:
            if (taken or self._lacks_formulas) and left.formulas and left not in taken:
                mark = f"the text has no {left.formulas[0].target.name}; the rulebook's stands in"
                yield self._edit(left.written.label, None, mark)
        for label in (
            each.written.label for each in reversed(earlier) if each and each not in taken
        ):
            yield self._edit(label, r.Delete((r.Target("paragraph", label),)))

    def _restated(self, part: Part) -> tuple[SpelledParagraph | None, str]:
        """The paragraph for every hub that a part restates for one hub, and that hub."""
        for general in self._rules:
            if hub := excepted_hub(part, general, self.baseline.program):
                return general, hub
        return None, ""

    def _exceptions(self, general: SpelledParagraph, parts: dict[str, Part]) -> Iterator[Edit]:
        """The edits for new paragraphs that each take one hub out of a method for every hub."""
        assert general.generic
        applied, label = general.generic[0], general.written.label
        narrowed = replace(applied, members=(*applied.members, *map(e.Ref, parts)))
        yield self._edit(label, r.Replace(items=(narrowed,)))
        for hub, part in parts.items():
            statements, marks = _body(part, self.baseline, hub, with_hub(general, HUB, hub))
            mark = f"for {hub}, it is taken to stand in place of paragraph {label}"
            yield self._edit(part.label, self._inserted(part, statements), *marks, mark)

    def _inserted(self, part: Part, statements: list[s.Statement]) -> r.Insert:
        label = part.label or f"({len(self._rules) + 1})"
        text = _prose(self.printed).get(label, "")
        return r.Insert(items=(s.Paragraph(label, text, items=tuple(statements)),))

    def _unseen(self, part: Part) -> Iterator[Edit]:
        """Marks a change that fits the rules only because something is lost or excused."""
        items, _ = self.baseline.compared(part, self.printed, ())
        for item in (each for each in items if each.kind == "formula"):
            if item.declared or item.status is not Status.SAME:
                why = item.declared or item.detail
                mark = f"the formulas change, and {item.symbol} is not imported: {why}"
                yield self._edit(part.label, None, mark)

    def _paired(
        self, part: Part, taken: Iterable[SpelledParagraph]
    ) -> tuple[SpelledParagraph | None, bool]:
        """The rule paragraph that a part answers to, and whether the two differ."""
        items, found = self.baseline.compared(part, self.printed, taken)
        # A formula that is only reworded is still an edit, so that its review can prove it so.
        reworded = (x for x in items if x.kind == "formula" and x.detail in REWORDINGS)
        rules = spelled_out(self.baseline.program)[found.section.number] if found else []
        own = (each for each in rules if found and each.written.label == found.written.label)
        return next(own, None), bool(count_differing(items) or any(reworded))

    def _paragraph(self, part: Part, own: SpelledParagraph | None, was: Part | None) -> Edit:
        hub = hub_in(self.section)
        statements, marks = _body(part, self.baseline, hub.name if hub else "", own, was)
        edit: s.Statement
        if own and own.generic:
            old = own.generic[1]
            body = (renamed(each, HUB, old.parameter) for each in statements)
            method = replace(old, items=tuple(_without_index(each, old.parameter) for each in body))
            return Edit(self.printed.number, part.label, r.Replace(items=(method,)), tuple(marks))
        if own:
            label, text = own.written.label, own.written.text
            kept = (each for each in own.written.items if isinstance(each, s.Hub | s.Constant))
            edit = r.Replace(items=(s.Paragraph(label, text, items=(*kept, *statements)),))
        else:
            edit, name = self._inserted(part, statements), part.result
            if any(p.formulas[0].target.name == name for p in self._rules if p.formulas):
                marks.append(
                    f"{name} has a formula already, and only words say when this one applies"
                )
        return self._edit(part.label, edit if statements else None, *marks)

    def _words(self, old: PrintedSection) -> Iterator[Edit]:
        """Edits the constants whose figures change in prose, and marks all other changed prose."""
        formulas = {p.line for x in (old, self.printed) for f in x.formulas for p in f.passages}
        formulas |= {r.passage.line for x in (old, self.printed) for r in x.rows}
        rows = {row.passage.line for x in (old, self.printed) for row in x.buses}
        before, after = ({p.line: p for p in x.passages[1:]} for x in (old, self.printed))
        done: set[object] = set()
        for line in sorted({*before, *after}):
            was, now = (plain(x[line].text) if line in x else "" for x in (before, after))
            place = (after.get(line) or before[line]).place
            if was == now or (line in formulas | rows and not place.boxes):
                continue
            pairs = () if place.boxes else changed_numbers(was, now)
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
        """The one constant that has the old figure, with the new one."""
        holding = [x for x in constants_in(self.section) if e.literal(x.value) in figures_in(was)]
        return revalued(holding[0], now) if len(holding) == 1 else None

    def _parameters(self) -> Iterator[Edit]:
        """Edits the constants whose rows change in a table of parameters."""
        earlier = parameter_rows(self._redlined) if self._redlined else {}
        old = {name: plain(row.text) for name, row in earlier.items()}
        rows = parameter_rows(self.printed)
        for constant in constants_in(self.section):
            if (row := rows.get(constant.name)) and old.get(constant.name) != plain(row.text):
                new = revalued(constant, plain(row.cells[2]))
                if new and e.literal(new.value) != e.literal(constant.value):
                    edit = self._edit(row.place.paragraph, r.Replace(items=(new,)))
                    yield replace(edit, symbol=new.name)
