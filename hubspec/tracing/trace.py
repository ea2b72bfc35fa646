"""`trace`: a whole document against the rulebook, grey boxes and all."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from hubspec.clock.periods import today
from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing, PrintedSection, Text
from hubspec.documents.text import plain, squashed
from hubspec.errors import HubspecError, counted, listed
from hubspec.language.source import RuleError
from hubspec.language.statements import Constant, Section
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.constants import constant_item, constants_in
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item, count_differing
from hubspec.tracing.parts import buses_of, hub_in, parts_of, printed_copies, rule_section
from hubspec.tracing.versions import Baseline, best_fit

LACKING = "the rulebook lacks"


@dataclass(frozen=True)
class Trace:
    """How a document compares with the rules of a day, with these revisions applied."""

    document: str
    day: date
    revisions: tuple[str, ...]
    items: tuple[Item, ...]
    unboxed: tuple[str, ...]  # revisions that are in its text, and not in those rules
    notes: tuple[str, ...]
    filing: Filing
    baseline: Baseline

    @property
    def ok(self) -> bool:
        return not any(item.differs for item in self.items)


def trace(rulebook: Rulebook, path: Path) -> Trace:
    filing = Filing.of(read_document(path))
    text, notes = filing.after, list[str]()
    baseline = _baseline(rulebook, filing, path, notes)
    modelled = [p for p in text.sections if _is_modelled(p, baseline)]
    items = [item for p in modelled if not p.boxes for item in baseline.items(p)]
    unboxed = _unboxed(baseline, modelled, items)
    for printed in modelled:
        items += _box_items(printed, baseline)
    notes += _lacking_revisions(modelled, baseline)
    items += _boxed_constants(text, baseline)
    items += _missing_sections(text, baseline)
    if not items:
        raise HubspecError(
            "the document has no formula or bus table of a section that the rulebook holds",
            place=str(path),
            remedy="`hubspec review` checks a document on any section",
        )
    if skipped := [p.number for p in text.sections if p not in modelled and p.formulas]:
        notes.append(f"The rulebook does not hold Sections {listed(dict.fromkeys(skipped))}.")
    chosen, differing = baseline.rulebook, count_differing(items)
    if differing and not rulebook.as_of and not chosen.applied:
        older, left = best_fit(rulebook, text)
        if older.rulebook.as_of not in (None, chosen.as_of) and left < differing:
            notes.append(f"It is closer to older rules. Try --as-of {older.rulebook.as_of}.")
    day = chosen.as_of or today()
    return Trace(
        str(path), day, chosen.applied, tuple(items), unboxed, tuple(notes), filing, baseline
    )


def _baseline(rulebook: Rulebook, filing: Filing, path: Path, notes: list[str]) -> Baseline:
    """The rules to compare with: one day's for an edition, and the best fit for a request."""
    text = filing.after
    named = [
        name
        for name in rulebook.revisions
        if name == filing.cover.revision or f"{squashed(name)}." in f"{squashed(path.stem)}."
    ]
    if not (rulebook.applied or named or filing.cover.end):
        return Baseline(rulebook, text.is_plain)
    if not (rulebook.applied or named):
        named = _closest_draft(rulebook, text)
    baseline, left = best_fit(rulebook.choosing([] if rulebook.applied else named), text)
    if left and named and not rulebook.applied:
        without, still = best_fit(rulebook, text)
        if not still and not filing.document.authors:
            baseline = without
            notes.append(f"It names {listed(named)}, but its text is that of the rules without it.")
    if not rulebook.as_of and baseline.rulebook.as_of:
        notes.append(
            f"The rules of {baseline.rulebook.as_of} fit it best; --as-of picks another day."
        )
    return baseline


def _closest_draft(rulebook: Rulebook, text: Text) -> list[str]:
    """The shipped revision that a document with no number is the text of, if there is one."""
    if not text.formulas:
        return proposal_in_prose(best_fit(rulebook, text)[0], text)
    day = rulebook.as_of or today()
    for name in (name for name, each in rulebook.revisions.items() if each.status != "in force"):
        with suppress(HubspecError):
            _, differing = best_fit(rulebook.choosing([name], as_of=day), text)
            if not differing:
                return [name]
    return []


def proposal_in_prose(baseline: Baseline, text: Text) -> list[str]:
    """The proposed revision whose own figures the text prints, each in its section."""
    for name, each in baseline.rulebook.revisions.items():
        if each.status == "proposed" and name not in baseline.text.revisions:
            items = [
                constant_item(constant, [plain(each.text) for each in printed.passages])
                for section, constant in _constants_of(name, baseline)
                for printed in text.sections
                if squashed(printed.title) == squashed(section.title)
            ]
            if items and not count_differing(items):
                return [name]
    return []


def _is_modelled(printed: PrintedSection, baseline: Baseline) -> bool:
    return bool(rule_section(printed, baseline.text) or printed.buses)


def _box_items(printed: PrintedSection, baseline: Baseline) -> Iterator[Item]:
    """Compares each grey box with the rules under the revisions that it names.

    If the rulebook lacks one of them, what differs there is listed as declared.
    """
    places = {p.place.boxes: p.place for p in printed.passages if p.place.boxes}
    for boxes, place in places.items():
        if parts_of(printed, boxes) or buses_of(printed, boxes):
            held = baseline.holding(place.revisions)
            absent = listed(name for name in place.revisions if name not in held)
            try:
                items = baseline.applying(held).items(printed, boxes)
            except RuleError:
                detail = f"the rulebook's {listed(held)} does not apply to these rules"
                items = [_section_item(printed.number, Status.DIFFERENT, detail)]
            for item in items:
                excuse = f"{LACKING} {absent}" if absent and item.differs else item.declared
                yield replace(item, grey_box=place.revisions, declared=excuse)


def _lacking_revisions(sections: list[PrintedSection], baseline: Baseline) -> Iterator[str]:
    """A note of the revisions that grey boxes name and the rulebook lacks."""
    named = ((n, x.number) for x in sections for p in x.passages for n in p.place.revisions)
    if lacking := [pair for pair in named if pair[0] not in baseline.rulebook.revisions]:
        numbers = listed(dict.fromkeys(number for _, number in lacking))
        names = listed(sorted({name for name, _ in lacking}), most=60)
        yield f"Grey boxes in Section {numbers} are for {names}, which the rulebook lacks."


def _boxed_constants(text: Text, baseline: Baseline) -> Iterator[Item]:
    """Looks for each constant that a revision brings in the grey boxes that name it."""
    boxed = [p for p in text.passages if p.place.boxes]
    for name in dict.fromkeys(name for p in boxed for name in p.place.revisions):
        if name in baseline.rulebook.revisions and name not in baseline.text.revisions:
            texts = [plain(p.text) for p in boxed if name in p.place.revisions]
            for section, constant in _constants_of(name, baseline):
                if printed_copies(text, section, baseline.applying([name]).text):
                    item = constant_item(constant, texts)
                    yield replace(item, section=section.number, grey_box=(name,))


def _constants_of(revision: str, baseline: Baseline) -> Iterator[tuple[Section, Constant]]:
    with suppress(HubspecError):
        for section in baseline.applying([revision]).text.sections:
            yield from ((section, c) for c in constants_in(section) if revision in c.revised_by)


def _unboxed(
    baseline: Baseline, sections: list[PrintedSection], items: list[Item]
) -> tuple[str, ...]:
    """The revisions still to come that each bring the rules closer to the document's own text."""
    found: list[str] = []
    left, rulebook = count_differing(items), baseline.rulebook
    differing = {each.section for each in items if each.differs}
    coming = [
        name
        for name, each in rulebook.revisions.items()
        if each.status in ("approved", "in force") and name not in baseline.text.revisions
    ]
    numbers = {each.number for each in sections}

    def count(later: Baseline, among: set[str]) -> int:
        own = (each for each in sections if each.number in among and not each.boxes)
        return sum(count_differing(later.items(each)) for each in own)

    # Twice over, since one revision may fit only after another.
    for name in (*coming, *coming):
        if left and name not in found:
            with suppress(HubspecError):
                later = baseline.applying([*found, name])
                # Most revisions mend nothing, which the few sections that differ show at once.
                if count(later, differing) < left and (now := count(later, numbers)) < left:
                    found, left = [*found, name], now
    return tuple(found)


def _missing_sections(text: Text, baseline: Baseline) -> Iterator[Item]:
    """The hubs that an edition lacks, though it prints the heading above them."""
    if baseline.rulebook.applied:
        return
    present = [rule_section(p, baseline.text) for p in text.sections if not p.boxes]
    parents = {p.number for p in text.sections}
    for section in baseline.text.sections:
        is_due = section.number.rpartition(".")[0] in parents and section not in present
        if is_due and (hub := hub_in(section)):
            own = f"{section.title}, with {counted(len(hub.items), 'bus row')}"
            yield _section_item(section.number, Status.ONLY_IN_RULEBOOK, rulebook=own)


def _section_item(number: str, status: Status, detail: str = "", rulebook: str = "") -> Item:
    return Item("section", number, status, detail, rulebook=rulebook, section=number)
