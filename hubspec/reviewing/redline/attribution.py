"""Says which findings a document introduced, and whose change it was."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from hubspec.documents.sections import Filing, Text
from hubspec.documents.text import squashed
from hubspec.grouping import paired
from hubspec.reviewing.drafting import check_text, damage, moves, references
from hubspec.reviewing.finding import Finding

# From the surest way of knowing a finding again to the loosest. A redline may reword the text,
# or change a section's number or its title.
_LIKENESS: tuple[Callable[[Finding], object], ...] = (
    lambda f: (f.code, f.symbol, f.section, squashed(f.message), squashed(f.quote)),
    lambda f: (f.code, f.symbol, f.section, squashed(f.message)),
    lambda f: (f.code, f.symbol, f.title, squashed(f.message)),
    lambda f: (f.code, f.symbol, f.section, f.severity, f.code == "unbalanced-brackets" or f.lines),
)


def compared(before: list[Finding], after: list[Finding]) -> tuple[list[Finding], list[Finding]]:
    """The findings after, each marked as introduced or not; and those before that are gone."""
    earlier, gone = paired(before, after, _LIKENESS, lambda old, new: old.size >= new.size)
    return [replace(f, introduced=not old) for f, old in zip(after, earlier, strict=True)], gone


def truly_mended(gone: list[Finding], findings: list[Finding]) -> list[Finding]:
    """The faults that are gone, but not those hidden by a formula that is spoiled or deleted."""
    codes = ("unbalanced-brackets", damage.UNREADABLE, damage.DELETED)
    spoiled = [each for each in findings if each.introduced and each.code in codes]
    titles, numbers = {each.title for each in spoiled}, {each.section for each in spoiled}
    return [each for each in gone if each.title not in titles and each.section not in numbers]


def faults_in(filing: Filing, text: Text, base: Text) -> list[Finding]:
    """The faults of one version of a filing. Its changes are taken from `base`."""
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
    """The last author to touch a finding's lines, or else its section."""
    passages = (*filing.before.passages, *filing.after.passages)
    section = [each.line for each in passages if each.place.section == finding.section]
    for lines in (finding.lines, section):
        touched = {name for at in lines for name in filing.document.lines[at].authors()}
        if touched:
            return max(touched, key=filing.document.authors.index)
    return ""
