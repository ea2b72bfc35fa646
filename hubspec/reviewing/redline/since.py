"""How the text that a filing proposes differs from an earlier filing's, tracked or not."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from hubspec.documents.differences import likeness
from hubspec.documents.outline import Passage
from hubspec.documents.sections import Filing, PrintedSection, Text
from hubspec.documents.text import LOST, squashed
from hubspec.reviewing.redline.changes import UNTRACKED, Change, change_of, kinds_of, text_of

_ALIKE, _FARTHEST = 0.45, 20


@dataclass(frozen=True, eq=False)
class Versions:
    """A section before and after. Either is None where the section is new or is deleted.

    `is_reprinted`: the earlier filing does not print it, so `before` is this filing's own base
    text. `is_dropped`: this filing no longer prints it, so `after` is the earlier one's base text.
    """

    before: PrintedSection | None
    after: PrintedSection | None
    is_reprinted: bool = False
    is_dropped: bool = False


def twins(before: Text, after: Text, by_line: bool = False) -> list[Versions]:
    """Each section with its other version. Two versions of one file share their lines."""

    def title(section: PrintedSection) -> str:
        return squashed(section.title)

    tests: list[Callable[[PrintedSection], object]] = [
        lambda x: (x.passages[0].line if by_line else x.number, title(x), len(x.boxes)),
        lambda x: x.passages[0].line if by_line else x,
        lambda x: (title(x), len(x.boxes)),
        lambda x: (title(x), x.number),
        title,
        lambda x: (x.number, len(x.boxes)),
    ]
    # A grey box that has since been implemented is the later filing's plain text.
    old, paired = list(before.sections), dict[PrintedSection, PrintedSection]()
    for test in tests[: 3 if by_line else None]:
        waiting: dict[object, list[PrintedSection]] = {}
        for section in old:
            waiting.setdefault(test(section), []).append(section)
        for section in (each for each in after.sections if each not in paired):
            if found := waiting.get(test(section)):
                paired[section] = found.pop(0)
                old.remove(paired[section])
    kept = (Versions(paired.get(each), each) for each in after.sections)
    return [*kept, *(Versions(each, None) for each in old)]


def versions_of(filing: Filing, earlier: Filing | None = None) -> list[Versions]:
    """A section that only one of two filings prints is compared with that filing's base text."""
    own = twins(filing.before, filing.after, by_line=True)
    if earlier is None:
        return own
    base = {each.after: each.before for each in own}
    their_base = {v.after: v.before for v in twins(earlier.before, earlier.after, by_line=True)}
    deleted = {squashed(v.before.title): v for v in own if v.before and not v.after}
    found = []
    for pair in twins(earlier.after, filing.after):
        if pair.before is None:
            found.append(Versions(base[pair.after], pair.after, is_reprinted=True))
        elif pair.after is None and not deleted.pop(squashed(pair.before.title), None):
            found.append(Versions(pair.before, their_base[pair.before], is_dropped=True))
        else:
            found.append(pair)
    printed = {squashed(each.title) for each in earlier.before.sections}
    newly = (v.before for title, v in deleted.items() if title not in printed)
    return [*found, *(Versions(each, None, is_reprinted=True) for each in newly)]


def changes_since(earlier: Filing, later: Filing) -> list[Change]:
    newcomers = [a for a in later.document.authors if a not in earlier.document.authors]
    theirs, ours = (kinds_of(each.before, each.after) for each in (earlier, later))
    lines, changes = later.document.lines, []
    for pair in versions_of(later, earlier):
        was, now = (each.passages if each else [] for each in (pair.before, pair.after))
        old_kinds = ours if pair.is_reprinted else theirs
        new_kinds = theirs if pair.is_dropped else ours
        for old, new, gap in _paired(was, now):
            touched = [new.line] if new else [old.line] if old and pair.is_reprinted else gap
            touched = [] if pair.is_dropped else [at for at in touched if at < len(lines)]
            authors = {name for at in touched for name in lines[at].authors()}
            known = later.document.authors if pair.is_reprinted else newcomers
            author = next((name for name in reversed(known) if name in authors), UNTRACKED)
            source = new or old
            assert source
            kind = (new_kinds if new else old_kinds)[source.line]
            before, after = (text_of(each.cells) if each else "" for each in (old, new))
            changes.append(change_of(source.place, author, kind, before, after))
    return changes


def _paired(
    old: list[Passage], new: list[Passage]
) -> Iterator[tuple[Passage | None, Passage | None, range]]:
    """The passages that differ, and the later document's lines among which they stood."""

    def keys(passages: list[Passage]) -> list[str]:
        return [re.sub(rf"[\s\x00-\x1f{LOST}]", "", each.text) for each in passages]

    a, b = keys(old), keys(new)
    for tag, i, i_end, j, j_end in SequenceMatcher(None, a, b, autojunk=False).get_opcodes():
        if tag == "equal":
            continue
        first = new[j - 1].line + 1 if j else 0
        gap = range(first, new[j_end].line if j_end < len(new) else first + (i_end - i) * bool(j))
        for at in range(i, i_end):
            near = range(j, min(j_end, j + _FARTHEST))
            twin = next((n for n in near if _alike(old[at], new[n])), None)
            if twin is None:
                if a[at]:
                    yield old[at], None, gap
                continue
            yield from ((None, new[n], gap) for n in range(j, twin) if b[n])
            yield old[at], new[twin], gap
            j = twin + 1
        yield from ((None, new[n], gap) for n in range(j, j_end) if b[n])


def _alike(old: Passage, new: Passage) -> bool:
    return old.is_row == new.is_row and likeness(old.text, new.text) >= _ALIKE
