"""Says which findings a document introduced, and whose change it was."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from hubspec.documents.sections import Filing, Text
from hubspec.documents.text import squashed
from hubspec.reviewing.drafting import check_text, damage, moves, references
from hubspec.reviewing.finding import Finding

# From the surest way of knowing a finding again to the loosest. A redline may reword the text,
# or change a section's number or its title.
_LIKENESS: tuple[Callable[[Finding], object], ...] = (
    lambda f: (f.section, squashed(f.message), squashed(f.quote)),
    lambda f: (f.section, squashed(f.message)),
    lambda f: (f.title, squashed(f.message)),
    lambda f: (f.section, f.severity, f.code == "unbalanced-brackets" or f.lines),
)


def compared(before: list[Finding], after: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The findings after, each marked as introduced or not; and those before that are gone."""
    old, new = dict(enumerate(before)), dict(enumerate(after))
    for likeness in _LIKENESS:
        waiting = defaultdict(list)
        for at, finding in old.items():
            waiting[finding.code, finding.symbol, likeness(finding)].append(at)
        for at, finding in list(new.items()):
            twins = waiting[finding.code, finding.symbol, likeness(finding)]
            if twins and old[twins[0]].size >= finding.size:
                del old[twins.pop(0)], new[at]
    return [replace(f, introduced=at in new) for at, f in enumerate(after)], list(old.values())


def truly_mended(gone: list[Finding], findings: list[Finding]) -> list[Finding]:
    """A fault also drops from sight when its formula is spoiled further, or deleted."""
    codes = ("unbalanced-brackets", damage.UNREADABLE, damage.DELETED)
    spoiled = [each for each in findings if each.introduced and each.code in codes]
    return [
        each
        for each in gone
        if not any(each.title == f.title or each.section == f.section for f in spoiled)
    ]


def faults_in(filing: Filing, text: Text, base: Text) -> list[Finding]:
    """`base` is the version from which the text's changes are taken."""
    moved = [*references.renumbered(filing.before, text), *moves.within(filing.before, text)]
    return [*check_text(text), *moved, *damage.since(base, text)]


def attributed(
    findings: list[Finding], filing: Filing, candidates: Sequence[str], base: Text
) -> list[Finding]:
    """Undoes the authors' changes, the last first, to see whose brought each finding in."""
    findings, authors = list(findings), filing.document.authors
    waiting = [at for at, finding in enumerate(findings) if finding.introduced]
    for author in reversed(candidates):
        if not waiting:
            break
        text = filing.text(authors[: authors.index(author)]) if author != candidates[0] else None
        earlier = compared(faults_in(filing, text, base), findings)[0] if text else findings
        for at in [each for each in waiting if earlier[each].introduced]:
            findings[at] = replace(findings[at], author=author)
            waiting.remove(at)
    return findings


def last_author(filing: Filing, finding: Finding) -> str:
    """The last to touch its lines, or else its section."""
    texts = (filing.before, filing.after)
    section = [
        p.line for text in texts for p in text.passages if p.place.section == finding.section
    ]
    for lines in (finding.lines, section):
        touched = {name for at in lines for name in filing.document.lines[at].authors()}
        if touched:
            return max(touched, key=filing.document.authors.index)
    return ""
