"""The review of one filing: its changes, its drafting, and what it does to prices and money."""

import re
from dataclasses import replace

from hubspec.compiling.protocols import Protocols
from hubspec.documents.boxes import revision_ids
from hubspec.documents.cover import OVERLAP
from hubspec.documents.sections import Filing
from hubspec.errors import HubspecError, counted, listed
from hubspec.reviewing.drafting import check_text, copies, damage, moves
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money import run as money
from hubspec.reviewing.redline.attribution import (
    attributed,
    compared,
    faults_in,
    last_author,
    truly_mended,
)
from hubspec.reviewing.redline.changes import grouped, new_figures, tracked_changes
from hubspec.reviewing.redline.since import changes_since
from hubspec.reviewing.request import Request
from hubspec.reviewing.result import Review
from hubspec.reviewing.rules.imported import AsRevision, merged, review_import, with_gaps
from hubspec.rulebook.revising.numbering import order
from hubspec.tracing.importing.revisions import revision_id

_UNMARKED = (
    "It has no tracked changes, so all that differs from {}, or is not there, is taken as its own. "
    "--since EARLIER compares two texts."
)
_FROM_A_REDLINE = (
    "Text saved from a redline may run deleted and inserted words together, and lose equations. "
    "Review the Word file if you have it."
)


def review_filing(request: Request, filing: Filing, earlier: Filing | None) -> Review:
    document = filing.document
    if earlier:
        _check_same_request(filing, earlier)
        changes = net = changes_since(earlier, filing)
    else:
        changes, net = tracked_changes(filing), tracked_changes(filing, layered=False)
    imported = review_import(request, filing, earlier)
    meaning = imported.meaning
    unchecked = [*(f"Not read: {each}." for each in document.unread), *imported.unchecked]
    is_unmarked = not earlier and not document.authors
    # Where the imported rules do not run, print alone still shows what a change reaches.
    ruled = () if meaning and not meaning.runs and not is_unmarked else imported.held
    effect = money.of_document(request, filing, earlier, meaning, ruled)
    findings, mended = _drafting(filing, earlier)
    if request.protocols:
        findings += _in_context(filing, earlier, request.protocols, findings)
    if is_unmarked and filing.after.formulas:
        compared_with = "your Protocols" if request.protocols else "the rulebook"
        unchecked.append(_UNMARKED.format(compared_with))
        findings = [replace(f, introduced=f.title not in imported.reprinted) for f in findings]
        changes = net = meaning.changes if meaning else []
    if document.is_plain_text and filing.cover.revision:
        unchecked.append(_FROM_A_REDLINE)
    was = (
        review_import(request, earlier) if earlier and (meaning or imported.gaps) else AsRevision()
    )
    if meaning:
        findings = merged(findings, meaning, filing, was.meaning)
    findings = with_gaps(findings, imported, filing, was) + effect.findings
    if earlier and (older := sum(not each.introduced for each in findings)):
        findings = [each for each in findings if each.introduced]
        unchecked.append(
            f"{counted(older, 'older finding')}, which a review without --since shows."
        )
    titles = {c.section: c.title for c in changes if c.section}
    if is_unmarked and not titles:
        titles = {each.number: each.title for each in filing.after.sections if each.number}
    turns = {author: turn for turn, author in enumerate(document.authors)}
    name = filing.cover.revision or imported.stands_for or revision_id(filing, request.rulebook)
    base = earlier.after if earlier else filing.before
    return Review(
        source=document.name,
        revision=name,
        title=filing.cover.title,
        titles=titles,
        changes=grouped(sorted(changes, key=lambda change: turns.get(change.author, -1))),
        numbers=grouped([change for change in net if change.numbers]),
        findings=findings,
        meaning=meaning,
        unchecked=[*unchecked, *effect.unchecked, *_untabled(filing)],
        rules=request.rulebook.version(),
        since=earlier.document.name if earlier else "",
        cover=filing.cover.fields,
        overlaps=_overlaps(filing),
        formulas=filing.after.formulas,
        mended=mended,
        imported=imported.text,
        is_complete=imported.is_complete and not document.unread and not effect.unfollowed,
        is_unmarked=is_unmarked,
        has_language=filing.has_language,
        amounts=effect.amounts,
        formula_changes=effect.formulas,
        executable=effect.executable,
        unfollowed=effect.unfollowed,
        new_figures=[] if is_unmarked else new_figures(net, base),
        amount_backtest=effect.backtest,
        restored=[n for n in titles if changes and all(c.section != n for c in net)],
    )


def _in_context(
    filing: Filing, earlier: Filing | None, protocols: Protocols, known: list[Finding]
) -> list[Finding]:
    """The faults that show only beside the rest of the Protocols."""

    def cited(each: Filing) -> list[Finding]:
        return list(moves.from_elsewhere(each.before, each.after, protocols))

    base, seen = earlier.after if earlier else filing.before, {(f.code, f.lines) for f in known}
    before = [*(cited(earlier) if earlier else ()), *copies.check(base, protocols)]
    found, _ = compared(before, [*cited(filing), *copies.check(filing.after, protocols)])
    return [
        replace(each, author=last_author(filing, each) if each.introduced else "")
        for each in found
        if not each.lines or (each.code, each.lines) not in seen
    ]


def _check_same_request(filing: Filing, earlier: Filing) -> None:
    names = [each.cover.revision for each in (filing, earlier)]
    if all(names) and names[0] != names[1]:
        message = f"this is a filing of {names[1]}, not of {names[0]}"
        remedy = "give --since an earlier filing of the same request"
        raise HubspecError(message, place=earlier.document.name, remedy=remedy)
    for name in (each.document.name for each in (filing, earlier) if not each.has_language):
        remedy = "compare two filings that both have Protocol language"
        raise HubspecError("this filing proposes no language", place=name, remedy=remedy)


def _drafting(filing: Filing, earlier: Filing | None) -> tuple[list[Finding], list[Finding]]:
    """The faults of its text, each with its author, and the older faults that it mends."""
    base, authors = filing.before, filing.document.authors
    if earlier:
        # A section that the earlier filing does not print is compared with its own base text.
        theirs, ours = _titles(earlier), _titles(filing)
        newly_printed = [each for each in base.sections if each.title not in theirs]
        base = replace(earlier.after, sections=[*earlier.after.sections, *newly_printed])
        authors = tuple(name for name in authors if name not in earlier.document.authors)
        before = [f for f in faults_in(earlier, earlier.after, earlier.before) if f.title in ours]
        before += (f for f in check_text(filing.before) if f.title not in theirs)
        findings, mended = compared(before, faults_in(filing, filing.after, base))
        # Damage to the Protocols' text shows only against that text.
        _, mended = compared(mended, list(damage.since(filing.before, filing.after)))
    else:
        after = faults_in(filing, filing.after, base)
        findings, mended = compared(after if base is filing.after else check_text(base), after)
    return attributed(findings, filing, authors, base), truly_mended(mended, findings)


def _titles(filing: Filing) -> set[str]:
    return {each.title for each in (*filing.before.sections, *filing.after.sections)}


def _untabled(filing: Filing) -> list[str]:
    bare = [p.number for p in filing.after.sections for f in p.formulas if not p.tables_for(f)]
    where = listed(dict.fromkeys(bare))
    said = f"The symbols of {counted(len(bare), 'formula')} in {where} have no variable table."
    return [said] if bare else []


def _overlaps(filing: Filing) -> dict[str, list[str]]:
    """The sections that other revisions change too, by the cover and by Word's comments."""
    overlaps = {name: list(sections) for name, sections in filing.cover.overlaps.items()}
    places = {p.line: p.place.section for p in filing.after.passages}
    section = ""
    for at, line in enumerate(filing.document.lines[filing.cover.end :], filing.cover.end):
        section = places.get(at, section)
        own = "".join(run.text for run in line.runs()) if filing.document.is_plain_text else ""
        for notice in (each for each in (*line.comments, own) if OVERLAP.search(each)):
            # In plain text, comments are gathered at the end, away from their sections.
            cited = [] if notice is own else [section]
            for name in revision_ids(re.split(OVERLAP, notice)[0]):
                overlaps.setdefault(name, []).extend(cited)
    return {
        name: sorted(set(sections), key=order)
        for name, sections in overlaps.items()
        if name != filing.cover.revision
    }
