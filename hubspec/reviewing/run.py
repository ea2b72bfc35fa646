"""`review`: a document, a revision file or a shipped revision."""

import re
from dataclasses import replace
from pathlib import Path

from hubspec.checks.finding import Severity
from hubspec.documents.boxes import revision_ids
from hubspec.documents.cover import OVERLAP
from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing
from hubspec.documents.text import plain
from hubspec.errors import HubspecError, counted, listed
from hubspec.reviewing.backtest import Evidence
from hubspec.reviewing.drafting import check_text, damage
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.meaning import held_revision, review_meaning
from hubspec.reviewing.redline.attribution import attributed, compared, faults_in, truly_mended
from hubspec.reviewing.redline.changes import grouped, tracked_changes
from hubspec.reviewing.redline.since import changes_since
from hubspec.reviewing.result import Review
from hubspec.reviewing.rules.imported import AsRevision, merged, review_import, with_gaps
from hubspec.rulebook.files import SUFFIX
from hubspec.rulebook.numbering import order
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.importing import revision_id

_NO_LANGUAGE = re.compile(r"(?i)(none|n/?a|not applicable|no)\b[\w ]{0,50}\.?")


def review(
    rulebook: Rulebook, subject: str | Path, since: Path | None, evidence: Evidence
) -> Review:
    path = Path(subject)
    is_id = isinstance(subject, str) and not (path.is_file() or path.suffix or path.parent.name)
    if not is_id and path.suffix.lower() != SUFFIX:
        found = _document(rulebook, path, since, evidence)
    elif since:
        remedy = "give two filings of one revision request"
        raise HubspecError("--since compares documents, not revisions", remedy=remedy)
    else:
        found = _revision(rulebook, subject, evidence)
    given = (path, since, *evidence.inputs)
    is_untested = evidence.inputs and not (found.meaning and found.meaning.backtest)
    untested = ["Nothing is backtested: it changes no price that the rules can work out."]
    return replace(
        found,
        unchecked=found.unchecked + untested * bool(is_untested),
        findings=sorted(found.findings, key=_reading_order),
        inputs=tuple(each for each in given if isinstance(each, Path)),
    )


def _reading_order(finding: Finding) -> tuple[object, ...]:
    rank = list(Severity).index(finding.severity)
    return not finding.introduced, rank, order(finding.section), finding.lines


def _revision(rulebook: Rulebook, subject: str | Path, evidence: Evidence) -> Review:
    with_it, name = held_revision(rulebook, subject)
    meaning = review_meaning(with_it, name, evidence)
    changes = grouped(meaning.changes)
    unchecked = ["Its rules cannot all run, so its effects are known only in part."] * (
        not meaning.runs
    )
    return Review(
        source=str(subject),
        revision=name,
        title=with_it.revisions[name].written.title,
        titles={
            c.section: c.title for c in sorted(meaning.changes, key=lambda c: order(c.section))
        },
        changes=changes,
        numbers=[change for change in changes if change.numbers],
        findings=[replace(f, author=name * f.introduced) for f in meaning.findings],
        meaning=meaning,
        is_complete=meaning.runs,
        unchecked=unchecked,
        rules=rulebook.version(),
    )


def _document(rulebook: Rulebook, path: Path, since: Path | None, evidence: Evidence) -> Review:
    filing = Filing.of(read_document(path))
    earlier = Filing.of(read_document(since)) if since else None
    unchecked = [f"Not read: {each}." for each in filing.document.unread]
    if earlier:
        _check_same_request(filing, earlier)
        changes = net = changes_since(earlier, filing)
    else:
        changes, net = tracked_changes(filing), tracked_changes(filing, layered=False)
    imported, meaning = review_import(rulebook, filing, evidence, unchecked, earlier)
    is_unmarked = not earlier and not filing.document.authors
    findings, mended = _drafting(filing, earlier)
    if is_unmarked and filing.after.formulas:
        unchecked.append(
            "It has no tracked changes, so all that differs from the rulebook, or that the "
            "rulebook does not hold, is taken as its own. --since EARLIER compares two texts."
        )
        findings = [replace(f, introduced=f.title not in imported.reprinted) for f in findings]
        changes = net = meaning.changes if meaning else []
    if filing.document.is_plain_text and filing.cover.revision:
        unchecked.append(
            "Text saved from a redline may run deleted and inserted words together, and lose "
            "equations. Review the Word file if you have it."
        )
    was, known = AsRevision(), None
    if earlier and (meaning or imported.gaps):
        was, known = review_import(rulebook, earlier, Evidence(), [])
    if meaning:
        findings = merged(findings, meaning, filing, known)
    findings = with_gaps(findings, imported, filing, was)
    if earlier and (older := sum(not each.introduced for each in findings)):
        findings = [each for each in findings if each.introduced]
        unchecked.append(
            f"{counted(older, 'finding')} that the earlier filing has too: leave out --since."
        )
    titles = {c.section: c.title for c in changes if c.section}
    if is_unmarked and not titles:
        titles = {each.number: each.title for each in filing.after.sections if each.number}
    return Review(
        source=str(path),
        revision=filing.cover.revision or imported.stands_for or revision_id(filing, rulebook),
        title=filing.cover.title,
        titles=titles,
        changes=grouped(changes),
        numbers=grouped([change for change in net if change.numbers]),
        findings=findings,
        meaning=meaning,
        unchecked=[*unchecked, *_untabled(filing)],
        rules=rulebook.version(),
        since=str(since or ""),
        cover=filing.cover.fields,
        overlaps=_overlaps(filing),
        formulas=filing.after.formulas,
        mended=mended,
        imported=imported.text,
        is_complete=imported.is_complete and not filing.document.unread,
        is_unmarked=is_unmarked,
        has_language=_has_language(filing),
    )


def _has_language(filing: Filing) -> bool:
    """Comments that have none say so, in a word or two, under the heading for it."""
    passages = [*filing.after.passages, *filing.before.passages]
    return any(p.place.section or not _NO_LANGUAGE.fullmatch(plain(p.text)) for p in passages)


def _check_same_request(filing: Filing, earlier: Filing) -> None:
    names = [each.cover.revision for each in (filing, earlier)]
    if all(names) and names[0] != names[1]:
        message = f"this is a filing of {names[1]}, not of {names[0]}"
        remedy = "give --since an earlier filing of the same request"
        raise HubspecError(message, place=earlier.document.name, remedy=remedy)
    for each in (each for each in (filing, earlier) if not _has_language(each)):
        remedy = "compare two filings that both have Protocol language"
        raise HubspecError(
            "this filing proposes no language", place=each.document.name, remedy=remedy
        )


def _drafting(filing: Filing, earlier: Filing | None) -> tuple[list[Finding], list[Finding]]:
    base = earlier.after if earlier else filing.before
    after = faults_in(filing, filing.after, base)
    if earlier:
        before = faults_in(earlier, earlier.after, earlier.before)
    else:
        before = after if filing.before is filing.after else check_text(filing.before)
    findings, mended = compared(before, after)
    if earlier:  # damage to the Protocols' text shows only against that text
        mended = compared(mended, list(damage.since(filing.before, filing.after)))[1]
    older = earlier.document.authors if earlier else ()
    authors = [name for name in filing.document.authors if name not in older]
    return attributed(findings, filing, authors, base), truly_mended(mended, findings)


def _untabled(filing: Filing) -> list[str]:
    bare = [p.number for p in filing.after.sections for f in p.formulas if not p.tables_for(f)]
    where = listed(dict.fromkeys(bare))
    return [
        f"The symbols of {counted(len(bare), 'formula')} in {where} have no variable table."
    ] * bool(bare)


def _overlaps(filing: Filing) -> dict[str, list[str]]:
    """From the cover, and from Word's comments beside each section."""
    overlaps = {name: list(sections) for name, sections in filing.cover.overlaps.items()}
    places = {p.line: p.place.section for p in filing.after.passages}
    section = ""
    for at, line in enumerate(filing.document.lines[filing.cover.end :], filing.cover.end):
        section = places.get(at, section)
        own = "".join(run.text for run in line.runs()) if filing.document.is_plain_text else ""
        for notice in (each for each in (*line.comments, own) if OVERLAP.search(each)):
            # In plain text, comments are gathered at the end, away from their sections.
            cited = [section] * (notice is not own)
            for name in revision_ids(re.split(OVERLAP, notice)[0]):
                overlaps.setdefault(name, []).extend(cited)
    return {
        name: sorted(set(sections), key=order)
        for name, sections in overlaps.items()
        if name != filing.cover.revision
    }
