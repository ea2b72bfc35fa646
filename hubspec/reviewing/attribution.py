"""Says which findings a document introduced, and whose change it was."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from hubspec.documents.sections import Filing
from hubspec.documents.text import squashed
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
            if twins := waiting[finding.code, finding.symbol, likeness(finding)]:
                del old[twins.pop(0)], new[at]
    return [replace(f, introduced=at in new) for at, f in enumerate(after)], list(old.values())


def with_author(finding: Finding, filing: Filing, candidates: tuple[str, ...]) -> Finding:
    """The last author to touch its lines; or else its symbol, or anything, in its section."""
    if not finding.introduced or not candidates:
        return finding
    lines = filing.document.lines
    texts = (filing.before, filing.after)
    section = {p.line for t in texts for p in t.passages if p.place.section == finding.section}
    nearest = sorted(section, key=lambda at: abs(at - (finding.lines or (0,))[0]))

    def defines_it(at: int) -> bool:
        first = "".join(run.text for run in lines[at].cells[0])
        return squashed(first).startswith(squashed(finding.symbol))

    own = [{name for at in finding.lines for name in lines[at].authors()}]
    naming = [lines[at].authors() for at in nearest if defines_it(at)]
    for authors in (*own, *naming, *(lines[at].authors() for at in nearest)):
        if known := [name for name in candidates if name in authors]:
            return replace(finding, author=known[-1])
    return replace(finding, author=candidates[0] if len(candidates) == 1 else "")
