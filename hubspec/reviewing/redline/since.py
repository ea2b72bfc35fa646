"""How the text that a filing proposes differs from an earlier filing's, tracked or not."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher

from hubspec.documents.differences import likeness
from hubspec.documents.outline import Passage
from hubspec.documents.sections import Filing, PrintedSection, Text
from hubspec.documents.text import LOST, squashed
from hubspec.grouping import paired
from hubspec.reviewing.redline.changes import UNTRACKED, Change, change_of, kinds_of, text_of

_ALIKE, _FARTHEST = 0.45, 20


@dataclass(frozen=True, eq=False)
class Versions:
    """A section before and after. Either is None where the section is new or is deleted."""

    before: PrintedSection | None
    after: PrintedSection | None
    is_reprinted: bool = False  # the earlier filing lacks it, so `before` is this one's base text
    is_dropped: bool = False  # this filing lacks it, so `after` is the earlier one's base text


# The keys by which a section is known again, the surest first.
_Key = Callable[[PrintedSection], object]
_IN_ONE_FILE: tuple[_Key, ...] = (
    lambda x: (x.line, squashed(x.title), len(x.boxes)),
    lambda x: x.line,
    lambda x: (squashed(x.title), len(x.boxes)),
)
_IN_TWO_FILES: tuple[_Key, ...] = (
    lambda x: (x.number, squashed(x.title), len(x.boxes)),
    lambda x: (squashed(x.title), len(x.boxes)),
    # A grey box that has since been implemented is the later filing's plain text.
    lambda x: (squashed(x.title), x.number),
    lambda x: squashed(x.title),
    lambda x: (x.number, len(x.boxes)),
)


def _twins(before: Text, after: Text, keys: tuple[_Key, ...]) -> list[Versions]:
    """Each section with its other version."""
    earlier, deleted = paired(before.sections, after.sections, keys)
    return [*map(Versions, earlier, after.sections), *(Versions(each, None) for each in deleted)]


def versions_of(filing: Filing, earlier: Filing | None = None) -> list[Versions]:
    """Each section's two versions. One that only one filing prints is set beside its base text."""
    own = _twins(filing.before, filing.after, _IN_ONE_FILE)
    if earlier is None:
        return own
    base = {each.after: each.before for each in own}
    their_base = {v.after: v.before for v in _twins(earlier.before, earlier.after, _IN_ONE_FILE)}
    deleted = {squashed(v.before.title): v for v in own if v.before and not v.after}
    found = []
    for pair in _twins(earlier.after, filing.after, _IN_TWO_FILES):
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
        for old, new, gap in _differing(was, now):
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


def _differing(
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
        length = i_end - i if j else 0
        gap = range(first, new[j_end].line if j_end < len(new) else first + length)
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
