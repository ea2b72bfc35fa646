"""Pairs each symbol's formulas after a redline with those before it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from hubspec.compiling.compiler import Compiler
from hubspec.compiling.drafts import Draft
from hubspec.documents.formulas import Formula
from hubspec.documents.labels import HEADING_NUMBER, LABEL
from hubspec.documents.outline import Place
from hubspec.documents.sections import PrintedSection
from hubspec.documents.subscripts import is_index, spelling_key
from hubspec.documents.text import plain, squashed
from hubspec.reviewing.redline.since import Versions

_NUMBERING = re.compile(rf"(?<=Section ){HEADING_NUMBER}|{LABEL}")


def gist(words: str) -> str:
    """Equal for words that differ only in case, punctuation or the numbers of what they cite."""
    return squashed(_NUMBERING.sub("", words))


@dataclass(frozen=True, eq=False)
class Printed:
    """One symbol's formulas in one paragraph. `draft` is None if none of them can be read."""

    versions: Versions
    section: PrintedSection
    formulas: list[Formula]
    draft: Draft | None

    @property
    def symbol(self) -> str:
        return self.formulas[0].target.name

    @property
    def place(self) -> Place:
        return self.formulas[0].place

    @property
    def quote(self) -> str:
        return "; ".join(dict.fromkeys(plain(each.quote) for each in self.formulas))

    @cached_property
    def name(self) -> tuple[str, ...]:
        """With its named subscripts: PRC 1 is not PRC 2."""
        named = (each.name for each in self.formulas[0].target.subscripts)
        return self.symbol, *(spelling_key(each) for each in named if not is_index(each))

    @cached_property
    def equations(self) -> tuple[object, ...]:
        return tuple(each.definition or "".join(each.text.split()) for each in self.formulas)

    @cached_property
    def words(self) -> tuple[str, ...]:
        """The conditions and remarks that stand beside its formulas."""
        return tuple(gist(each.condition + each.remark) for each in self.formulas)


@dataclass(frozen=True)
class Sides:
    """Each section's two versions, with a compiler for each side."""

    versions: list[Versions]
    before: Compiler
    after: Compiler

    def pairs(self) -> Iterator[tuple[Printed | None, Printed | None]]:
        """Those that differ. A formula that is added or removed has None beside it."""
        changed = [each for each in self.versions if _texts(each.before) != _texts(each.after)]
        old = [x for each in changed for x in _printed(each, each.before, self.before)]
        new = [x for each in changed for x in _printed(each, each.after, self.after)]
        earlier = _matched(old, new)
        pairs = [(earlier.get(each) or _boxed_version_of(each, old), each) for each in new]
        gone = (each for each in old if each not in earlier.values())
        for was, now in (*pairs, *((each, _boxed_version_of(each, new)) for each in gone)):
            if not (was and now) or (was.equations, was.words) != (now.equations, now.words):
                yield was, now


def _texts(section: PrintedSection | None) -> list[tuple[str, str, bool]]:
    formulas = section.formulas if section else ()
    return [(each.text, each.condition, bool(each.place.boxes)) for each in formulas]


def _printed(
    versions: Versions, section: PrintedSection | None, compiler: Compiler
) -> list[Printed]:
    if not section:
        return []
    drafts = compiler.drafts([section])
    drafted = {id(formula) for draft in drafts for formula in draft.formulas}
    found = [Printed(versions, section, draft.formulas, draft) for draft in drafts]
    found += (
        Printed(versions, section, [f], None) for f in section.formulas if id(f) not in drafted
    )
    return sorted(found, key=lambda each: each.formulas[0].passages[0].line)


def _home(each: Printed) -> object:
    return each.versions, each.name, bool(each.place.boxes)


def _arity(each: Printed) -> int:
    return len(each.formulas[0].target.subscripts)


def _definition(each: Printed) -> object:
    """A symbol that is renamed keeps its row's words."""
    words = each.draft and gist(each.draft.target.meaning.text)
    return (each.versions, bool(each.place.boxes), _arity(each), words) if words else each


# From the surest way of knowing a formula again to the loosest.
_LIKENESS: tuple[Callable[[Printed], object], ...] = (
    lambda x: (_home(x), x.equations, x.words, x.place.paragraph),
    lambda x: (_home(x), x.equations, x.words),
    lambda x: (_home(x), x.equations),
    lambda x: (_home(x), _arity(x), x.formulas[0].passages[0].line),
    lambda x: (_home(x), _arity(x), x.place.paragraph),
    lambda x: (_home(x), _arity(x)),
    lambda x: x.equations,
    _home,
    lambda x: x.name,
    _definition,
)


def _matched(old: list[Printed], new: list[Printed]) -> dict[Printed, Printed]:
    earlier: dict[Printed, Printed] = {}
    for likeness in _LIKENESS:
        taken, waiting = set(earlier.values()), dict[object, list[Printed]]()
        for each in (each for each in old if each not in taken):
            waiting.setdefault(likeness(each), []).append(each)
        for each in (each for each in new if each not in earlier):
            if found := waiting.get(likeness(each)):
                earlier[each] = found.pop(0)
    return earlier


def _boxed_version_of(boxed: Printed, others: list[Printed]) -> Printed | None:
    """A grey box that comes or goes is compared with the text that it would replace."""
    standing = (
        each
        for each in others
        if boxed.place.boxes
        and not each.place.boxes
        and each.section.number == boxed.section.number
        if (each.name, _arity(each)) == (boxed.name, _arity(boxed))
    )
    return min(standing, key=lambda x: x.place.labels[:1] != boxed.place.labels[:1], default=None)
