"""Works out the edits that make a user's document say what a revision says."""

import re
from collections.abc import Callable
from itertools import takewhile

from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.text import squashed
from hubspec.language import statements as s
from hubspec.rendering.filing import conforming
from hubspec.rendering.filing.definitions import Definitions
from hubspec.rendering.filing.edits import Addition, Amendments, Removal, replaced, reworded
from hubspec.rendering.filing.paragraph_edits import ParagraphEditor, constant_edits
from hubspec.rendering.filing.redline import as_runs, inserted
from hubspec.rendering.protocol.pairing import paired_rules, paired_sections
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rulebook.revising.numbering import order
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.paragraphs import PrintedParagraph, paired_paragraphs
from hubspec.tracing.parts import printed_copies, printed_section


def amendments(
    text: Text, old: SectionPrinter, new: SectionPrinter, wanted: Callable[[s.Section], bool]
) -> Amendments:
    amender = _Amender(text, old, new)
    pairs = paired_sections(old.program, new.program)
    for before, after in pairs:
        if any(wanted(each) for each in (before, after) if each):
            amender.section(before, after)
    renumbered = [(a, z) for a, z in pairs if a and z and a.number != z.number]
    conforming.cross_references(text, renumbered, old.program, amender.made)
    conforming.new_hubs(text, old.program, new.program, wanted, amender.made)
    return amender.made


class _Amender:
    def __init__(self, text: Text, old: SectionPrinter, new: SectionPrinter) -> None:
        self._text, self._old, self._new = text, old, new
        self.made = Amendments()
        self._definitions = Definitions(text, new, self.made)
        self._paragraphs = ParagraphEditor(text, old, new, self._definitions, self.made)

    def section(self, before: s.Section | None, after: s.Section | None) -> None:
        if before is None:
            assert after
            self._insert(after)
            return
        if after and as_runs(self._old.section(before)) == as_runs(self._new.section(after)):
            return
        copies = printed_copies(self._text, before, self._old.program)
        current = printed_section(self._text, before, self._old.program)
        if current is None:
            self.made.unplaced.append(
                f"Section {before.number}, {before.title}, which it {self._fate(before, after)}"
            )
        elif after is None:
            self.made.edits += [Removal(each) for copy in copies for each in copy.passages]
        else:
            for copy in copies:
                self._heading(copy.passages[0], before, after)
            self._terms(current, before, after)
            constant_edits(copies, before.items, after.items, before.number, self.made)
            self._body(copies, current, before, after)

    def _fate(self, before: s.Section, after: s.Section | None) -> str:
        if after is None:
            return "deletes"
        if before.number != after.number:
            return f"renumbers as {after.number}"
        return "changes"

    def _insert(self, section: s.Section) -> None:
        """Before the first section that comes later, or else at the end."""
        own = [each for each in self._text.sections if each.number and not each.boxes]
        if any(
            squashed(x.title) == squashed(section.title) and x.number == section.number for x in own
        ):
            self.made.unplaced.append(f"the new Section {section.number}, which is there already")
            return
        if not self._text.passages:
            self.made.unplaced.append(f"the new Section {section.number}")
            return
        body = (x for each in self._new.paragraphs(section) for x in self._definitions.blocks(each))
        blocks = inserted([*self._new.head(section), *body])
        later = next((x for x in own if order(x.number) >= order(section.number)), None)
        if later:
            self.made.edits.append(Addition(later.passages[0], blocks, later.passages[0], True))
        else:
            last = self._text.passages[-1]
            self.made.edits.append(Addition(last, blocks, own[-1].passages[0] if own else last))

    def _heading(self, heading: Passage, before: s.Section, after: s.Section) -> None:
        # An attachment prints 3.5 for 22P.3.5.
        was, now = (re.sub(r"^[0-9]+[A-Z]\.", "", each.number) for each in (before, after))
        if was != now:
            found = replaced(heading, rf"(?<![\d.]){re.escape(was)}(?!\.?\d)", now)[:1]
            self.made.edits += found
            if not found:
                self.made.unplaced.append(
                    f"the number {after.number}, as “{before.title}” is not {before.number} there"
                )
        if before.title != after.title:
            number = re.match(r"\s*\S+\s+", heading.text)
            self.made.edits += reworded(heading, after.title, start=number.end() if number else 0)

    def _terms(self, printed: PrintedSection, before: s.Section, after: s.Section) -> None:
        """A defined term is a short line, in alphabetical order, and its meaning follows it."""
        was, now = (
            {x.name: x for x in each.items if isinstance(x, s.Term)} for each in (before, after)
        )
        own = [each for each in printed.passages if each.place.boxes == printed.boxes]
        names = [p for p in own[1:] if not (p.is_row or p.label or re.search(r"[.:;]\s*$", p.text))]
        for name in (each for each in was | now if was.get(each) != now.get(each)):
            head = next((p for p in names if squashed(p.text) == squashed(name)), None)
            meaning = (
                [*takewhile(lambda p: p not in names, own[own.index(head) + 1 :])] if head else []
            )
            if head and name not in now:
                self.made.edits += map(Removal, [head, *meaning])
            elif meaning:
                self.made.edits += reworded(meaning[0], now[name].text)
            elif name in was:
                self.made.unplaced.append(f"the definition of {name}")
            else:
                later = next((p for p in names if squashed(p.text) > squashed(name)), None)
                blocks = inserted(self._new.terms((now[name],)))
                self.made.edits.append(
                    Addition(later or printed.passages[-1], blocks, own[0], bool(later))
                )

    def _body(
        self,
        copies: list[PrintedSection],
        current: PrintedSection,
        before: s.Section,
        after: s.Section,
    ) -> None:
        homes: dict[SpelledParagraph, list[tuple[PrintedSection, PrintedParagraph]]] = {}
        for copy in sorted(copies, key=lambda each: each is not current):
            for theirs, ours in paired_paragraphs(copy, self._old.program):
                if theirs and ours:
                    homes.setdefault(ours, []).append((copy, theirs))
        layout = [theirs for theirs, _ in paired_paragraphs(current, self._old.program) if theirs]
        heading = last = current.passages[0]
        for old, new in paired_rules(self._old.paragraphs(before), self._new.paragraphs(after)):
            if old is None:
                assert new
                # The document may have paragraphs that no rule holds, so its own labels come first.
                taken = next((x for x in layout if x.label == new.written.label), None)
                at = taken.passages[0] if taken else _end_before(layout, new.written.label) or last
                blocks = inserted(self._definitions.blocks(new))
                self.made.edits.append(Addition(at, blocks, heading, is_before=bool(taken)))
                continue
            found = homes.get(old, [])
            last = next((x.passages[-1] for copy, x in found if copy is current), last)
            if new and as_runs(self._old.paragraph(old)) == as_runs(self._new.paragraph(new)):
                continue
            if not found:
                self.made.unplaced.append(f"paragraph {before.number}{old.written.label}")
            elif new is None:
                self.made.edits += [Removal(each) for _, x in found for each in x.passages]
            else:
                self._paragraphs.edit(found, old, new)


def _end_before(layout: list[PrintedParagraph], label: str) -> Passage | None:
    """The last passage of the paragraphs that have lower numbers."""
    is_numbered = all(
        re.fullmatch(r"(\([0-9]+\))?", x) for x in (label, *(p.label for p in layout))
    )
    earlier = [each for each in layout if is_numbered and order(each.label) < order(label)]
    return earlier[-1].passages[-1] if earlier else None
