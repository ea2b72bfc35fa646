"""Which version of the rules each example runs on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from hubspec.language import statements as s
from hubspec.language.nodes import walk
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.model import Citation
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook


@dataclass(frozen=True, eq=False)
class Trial:
    """A section's example runs on its text as written, a revision's with that revision applied."""

    example: s.Example
    citation: Citation | None
    revision: str = ""
    applied: tuple[str, ...] = ()
    day: date | None = None

    def program(self, rulebook: Rulebook) -> Program:
        readings = [self.example.reading] if self.example.reading else []
        chosen = _plain(rulebook).choosing(self.applied, readings)
        return next(chosen.unchecked_versions(self.day)) if self.revision else chosen.as_written()


def trials(rulebook: Rulebook, with_shipped: bool = True) -> Iterator[Trial]:
    plain = _plain(rulebook)
    for example, citation in plain.as_written().examples:
        if with_shipped or not is_shipped(example.span):
            yield Trial(example, citation)
    for name in rulebook.applied or rulebook.revisions:
        revision = rulebook.revisions[name]
        if not (with_shipped or rulebook.applied) and is_shipped(revision.written.span):
            continue
        if not any(isinstance(each, s.Example) for each in walk(revision.written)):
            continue
        applied = () if revision.status == "in force" else rulebook.applied or (name,)
        own = [(i, None) for i in revision.written.items if isinstance(i, s.Example)]
        inside = next(plain.choosing(applied).unchecked_versions(rulebook.as_of)).examples
        for example, cited in (*own, *(each for each in inside if name in each[0].revised_by)):
            yield Trial(example, cited, name, applied, example.day or rulebook.as_of)


def _plain(rulebook: Rulebook) -> Rulebook:
    return replace(rulebook, applied=(), readings=(), as_of=None)
