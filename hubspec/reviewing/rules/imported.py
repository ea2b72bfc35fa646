"""A document's sections about prices: imported as a revision, with findings put in its terms."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from hubspec.checks.finding import Severity
from hubspec.clock.periods import today
from hubspec.documents.sections import Filing, PrintedSection
from hubspec.documents.text import plain, squashed
from hubspec.errors import HubspecError
from hubspec.reviewing.drafting.damage import UNREADABLE
from hubspec.reviewing.effects import Effect, Verdict
from hubspec.reviewing.finding import Finding, at
from hubspec.reviewing.meaning import Meaning, review_meaning
from hubspec.reviewing.redline.attribution import last_author
from hubspec.reviewing.redline.changes import UNTRACKED
from hubspec.reviewing.request import Request
from hubspec.reviewing.rules.prose import likeliest_quote, review_prose
from hubspec.tracing.importing.edits import Edit, Gap
from hubspec.tracing.importing.revisions import import_filing, marks_of
from hubspec.tracing.importing.scope import is_price_section
from hubspec.tracing.versions import Baseline

# The text itself shows these, and in imported rules they may be the import's own faults.
_SEEN_IN_PRINT = (
    "syntax", "undefined-variable", "subscript-mismatch", "unused-variable", "circular-definition",
    "duplicate-hub-bus", "row-numbering", "identity-fails",
)  # fmt: skip
_STANDS_FOR = (
    "Its words have the figures of the rulebook's {}, which is reviewed in their place. "
    "Read the two side by side: `hubspec render --redline` sets that revision."
)
_READING = re.compile(r"This is under the reading (\S+)\.$")
_AS_FINDINGS = {
    Gap.FAULT: ("does-not-run", Severity.ERROR),
    Gap.UNTRACKED: ("untracked-change", Severity.WARNING),
    Gap.DEFINITION: ("definition-changed", Severity.WARNING),
}


@dataclass(frozen=True)
class AsRevision:
    """A document's sections about prices, reviewed as a revision of the rules."""

    text: str = ""
    reprinted: tuple[str, ...] = ()  # the titles of those that it prints as the rules have them
    held: tuple[str, ...] = ()  # the titles of all those that the rules model
    gaps: tuple[Finding, ...] = ()  # what the import could not follow
    is_complete: bool = True  # no formula, table or definition may change unseen
    unchecked: tuple[str, ...] = ()
    stands_for: str = ""  # the shipped revision that its words state
    meaning: Meaning | None = None


def review_import(request: Request, filing: Filing, since: Filing | None = None) -> AsRevision:
    sections = (*filing.before.sections, *filing.after.sections)
    modelled = [each for each in sections if is_price_section(each, request.program)]
    if not modelled:
        return AsRevision()
    held = tuple(p.title for p in modelled)
    try:
        imported = import_filing(request.rulebook, filing, since=since)
    except HubspecError as error:
        why = f"It could not be imported: {error.message}."
        return AsRevision(held=held, is_complete=False, unchecked=(why,))
    marked = [each for each in imported.marked if each.gap is not Gap.BOX]
    found = AsRevision(
        imported.text,
        tuple(p.title for p in modelled if p.number not in imported.sections),
        held,
        tuple(finding for each in marked for finding in _as_findings(each, filing)),
        all(each.gap is Gap.PROSE for each in marked),
        tuple(marks_of(each for each in marked if each.gap is not Gap.PROSE)),
    )
    if not imported.text:
        name, meaning = review_prose(imported.baseline, filing.after)
        notes = (_STANDS_FOR.format(name),) if name else ()
        return replace(found, unchecked=found.unchecked + notes, stands_for=name, meaning=meaning)
    # Imported paragraphs are one day's text, so that day's rules hold for a whole backtest.
    base = imported.baseline.rulebook
    holding = base.with_text(imported.text, imported.revision)
    before = replace(holding, applied=base.applied, as_of=base.as_of or today())
    meaning = review_meaning(before, imported.revision, request.evidence.progress, held)
    is_whole = not imported.marked and _changes_only(modelled, filing, since)
    is_sure = found.is_complete and not filing.document.unread
    meaning = replace(
        meaning,
        findings=list(_of_its_text(meaning.findings, filing, imported.baseline, found.reprinted)),
        effects=[each if is_sure else _unproved(each) for each in meaning.effects],
        is_whole=is_whole and is_sure,
    )
    return replace(found, meaning=meaning)


def _changes_only(modelled: list[PrintedSection], filing: Filing, since: Filing | None) -> bool:
    """Whether all that it changes is tracked, and is in these sections."""

    def words(sections: Iterable[PrintedSection]) -> list[str]:
        return [plain(each.text) for section in sections for each in section.passages]

    was = words(each for each in filing.before.sections if each not in modelled)
    now = words(each for each in filing.after.sections if each not in modelled)
    earlier = [words(text.sections) for text in (since.before, since.after)] if since else []
    is_all_tracked = not earlier or words(filing.before.sections) in earlier
    return bool(filing.document.authors) and is_all_tracked and was == now


def _unproved(effect: Effect) -> Effect:
    """The effect without its proof, which does not hold for what the import left out."""
    return replace(effect, verdict=Verdict.UNDECIDED) if effect.verdict is Verdict.EQUAL else effect


def _of_its_text(
    findings: list[Finding], filing: Filing, baseline: Baseline, reprinted: tuple[str, ...]
) -> Iterator[Finding]:
    """The new findings, and the older ones of a reading that it prints or a section it edits."""
    sections = (p for p in filing.after.sections if p.title in reprinted and not p.boxes)
    printed = {item.declared for section in sections for item in baseline.items(section)}
    for finding in findings:
        reading = _READING.search(finding.message)
        is_own = f"reading {reading[1]}" in printed if reading else finding.title not in reprinted
        if finding.introduced or is_own:
            yield finding


def _as_findings(edit: Edit, filing: Filing) -> Iterator[Finding]:
    if edit.gap in _AS_FINDINGS:
        code, severity = _AS_FINDINGS[edit.gap]
        title = next((p.title for p in filing.after.sections if p.number == edit.section), "")
        for mark in edit.marks:
            said = f"as imported, {mark}" if mark.startswith("it does not") else mark
            message = said[0].upper() + said[1:] + ("." if not said.endswith(".”") else "")
            yield Finding(
                code, severity, edit.section, edit.symbol, message,
                paragraph=edit.paragraph, introduced=True, title=title,
            )  # fmt: skip


def with_gaps(
    findings: list[Finding], imported: AsRevision, filing: Filing, earlier: AsRevision
) -> list[Finding]:
    """The findings, with what the import could not follow.

    A price's changed formula that cannot be read is an error, since nothing can be said of it.
    """
    found = [
        replace(f, severity=Severity.ERROR, message=f"{f.message} Its effect on prices is unknown.")
        if f.code == UNREADABLE and f.introduced and f.title in imported.held and not f.in_grey_box
        else f
        for f in findings
    ]
    faulty = {f.section for f in found if f.introduced and f.severity is Severity.ERROR}
    known = {(each.title, each.message) for each in earlier.gaps}
    for gap in dict.fromkeys(imported.gaps):
        if gap.severity is not Severity.ERROR or gap.section not in faulty:
            is_new = (gap.title, gap.message) not in known
            by = UNTRACKED if gap.code == "untracked-change" else last_author(filing, gap)
            found.append(replace(gap, introduced=is_new, author=by if is_new else ""))
    return found


def merged(
    drafting: list[Finding], meaning: Meaning, filing: Filing, earlier: Meaning | None
) -> list[Finding]:
    """One list, in which a fault that both reviews find stands once."""
    known = {(f.code, f.title, f.message) for f in earlier.findings} if earlier else set()
    findings = list(drafting)
    for found in (each for each in meaning.findings if each.code not in _SEEN_IN_PRINT):
        finding = _in_its_terms(found, filing)
        is_new = found.introduced and (found.code, found.title, found.message) not in known
        author = last_author(filing, finding) if is_new else ""
        finding = replace(finding, introduced=is_new, author=author)
        same = (finding.code, finding.place, finding.symbol)
        findings = [f for f in findings if (f.code, f.place, f.symbol) != same or f not in drafting]
        findings.append(finding)
    return findings


def _in_its_terms(finding: Finding, filing: Filing) -> Finding:
    """The finding with the document's own section number, and its own text as the quotation."""
    for section in filing.after.sections:
        if finding.title and squashed(section.title) == squashed(finding.title):
            named = [f for f in section.formulas if f.name == finding.symbol]
            placed = [f for f in named if f.place.paragraph == finding.paragraph]
            source = next(iter(placed or named), section.passages[0])
            own = at(source, finding.code, finding.severity, finding.symbol, finding.message)
            quote = own.quote if section.formulas else likeliest_quote(finding, section, filing)
            return replace(own, counterexample=finding.counterexample, quote=quote)
    return finding
