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
from hubspec.documents.subscripts import members_of
from hubspec.documents.text import plain, squashed
from hubspec.grouping import paired
from hubspec.reviewing.redline.since import Versions

_NUMBERING = re.compile(rf"(?<=Section ){HEADING_NUMBER}|{LABEL}")


def gist(words: str) -> str:
    """A key that is equal for words that differ only in case, punctuation or cited numbers."""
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
        """Its symbol with its named subscripts, since PRC 1 is not PRC 2."""
        return self.symbol, *members_of(self.formulas[0].target)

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
        """The formulas that differ, before and after. One that is added or removed has None."""
        changed = [each for each in self.versions if _texts(each.before) != _texts(each.after)]
        old = [x for each in changed for x in _printed(each, each.before, self.before)]
        new = [x for each in changed for x in _printed(each, each.after, self.after)]
        earlier, gone = paired(old, new, _LIKENESS)
        pairs = [(a or _boxed_version_of(b, old), b) for a, b in zip(earlier, new, strict=True)]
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
    unread = (each for each in section.formulas if id(each) not in drafted)
    found = [Printed(versions, section, draft.formulas, draft) for draft in drafts]
    found += (Printed(versions, section, [f], None) for f in unread)
    return sorted(found, key=lambda each: each.formulas[0].line)


def _home(each: Printed) -> object:
    return each.versions, each.name, bool(each.place.boxes)


def _arity(each: Printed) -> int:
    return len(each.formulas[0].target.subscripts)


def _definition(each: Printed) -> object:
    """The words of its row, which a renamed symbol keeps; or itself, if it has no row."""
    words = each.draft and gist(each.draft.target.meaning.text)
    return (each.versions, bool(each.place.boxes), _arity(each), words) if words else each


# From the surest way of knowing a formula again to the loosest.
_LIKENESS: tuple[Callable[[Printed], object], ...] = (
    lambda x: (_home(x), x.equations, x.words, x.place.paragraph),
    lambda x: (_home(x), x.equations, x.words),
    lambda x: (_home(x), x.equations),
    lambda x: (_home(x), _arity(x), x.formulas[0].line),
    lambda x: (_home(x), _arity(x), x.place.paragraph),
    lambda x: (_home(x), _arity(x)),
    lambda x: x.equations,
    _home,
    lambda x: x.name,
    _definition,
)


def _boxed_version_of(boxed: Printed, others: list[Printed]) -> Printed | None:
    """The formula that one in a grey box would replace, if there is one."""
    standing = (
        each
        for each in others
        if boxed.place.boxes
        and not each.place.boxes
        and each.section.number == boxed.section.number
        if (each.name, _arity(each)) == (boxed.name, _arity(boxed))
    )
    return min(standing, key=lambda x: x.place.labels[:1] != boxed.place.labels[:1], default=None)
