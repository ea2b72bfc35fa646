"""Sections with the revisions that await implementation, in grey boxes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from hubspec.clock.periods import today
from hubspec.errors import HubspecError, listed
from hubspec.language.statements import Constant, Hub, Section, Term
from hubspec.rendering.pages.blocks import Block, Box
from hubspec.rendering.protocol.sections import Setter
from hubspec.reviewing.tree_diff import purpose_of
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

# A section's title, and what one of its paragraphs is known by; or "" for its heading.
_Key = tuple[str, str]


class Edition:
    """The rules of one day, beside those that the approved revisions would make of them."""

    def __init__(self, rulebook: Rulebook, setter: Setter) -> None:
        self._rulebook, self.setter = rulebook, setter
        self._pending: list[str] = []
        self._own_edits: dict[str, tuple[dict[_Key, object], dict[_Key, object]]] = {}
        for name, revision in rulebook.revisions.items():
            is_due = (
                revision.is_boxed(rulebook.as_of or today())
                and name not in setter.program.revisions
            )
            if is_due and self._with([*self._pending, name]):
                self._pending.append(name)
        self._later = replace(
            setter, program=self._with(self._pending) or setter.program, is_boxed=True
        )

    @property
    def later(self) -> Program:
        return self._later.program

    def _with(self, names: Sequence[str]) -> Program | None:
        with suppress(HubspecError):
            return self._rulebook.choosing(names).program()
        return None

    @cached_property
    def _contents(self) -> dict[str, dict[_Key, object]]:
        """With every pending revision, under the name ""; and with all but each one."""
        others = {
            name: [each for each in self._pending if name not in self._with_followed(each)]
            for name in ("", *self._pending)
        }
        return {name: _content(self._with(rest)) for name, rest in others.items()}

    def _with_followed(self, name: str) -> set[str]:
        earlier = (n for n in self._rulebook.revisions[name].follows if n in self._pending)
        return {name}.union(*map(self._with_followed, earlier))

    def _instruction(self, keys: list[_Key], verb: str, ending: str = "") -> str:
        whole = self._contents[""]
        names = [
            n for n in self._pending if any(self._contents[n].get(k) != whole.get(k) for k in keys)
        ]
        # Leaving one out leaves out those that follow it, which may be what made the difference.
        followed = {each for n in names for each in self._with_followed(n) - {n}}
        names = [n for n in names if n not in followed or self._writes(n, keys)]
        effective = (self._rulebook.revisions[name].effective for name in names or self._pending)
        events = dict.fromkeys(
            each.event if each and each.event else "system implementation" for each in effective
        )
        return f"[{listed(names or self._pending)}:  {verb} upon {listed(events, 'or')}{ending}:]"

    def _writes(self, name: str, keys: list[_Key]) -> bool:
        """Whether it changes these paragraphs itself, beyond what those that it follows do."""
        if name not in self._own_edits:
            chain = [each for each in self._pending if each in self._with_followed(name)]
            before, after = ([each for each in chain if each != n] for n in (name, ""))
            self._own_edits[name] = _content(self._with(before)), _content(self._with(after))
        without, with_it = self._own_edits[name]
        return any(without.get(key) != with_it.get(key) for key in keys)

    def blocks(self, section: Section, with_new_sections: bool = True) -> list[Block]:
        inserted = self._inserted_before(section) if with_new_sections else ()
        return [*inserted, *self._boxed(section)]

    def _inserted_before(self, section: Section) -> Iterator[Block]:
        standing = {each.title for each in self.setter.program.sections}
        waiting: list[Section] = []
        for later in self._later.program.sections:
            if later.title == section.title:
                for new in waiting:
                    keys = [key for key in self._contents[""] if key[0] == new.title]
                    verb = f"Insert Section {new.number} below"
                    instruction = self._instruction(keys, verb, " and renumber accordingly")
                    yield Box(instruction, tuple(self._later.section(new)))
            waiting = [] if later.title in standing else [*waiting, later]

    def _boxed(self, section: Section) -> Iterator[Block]:
        later = next((x for x in self._later.program.sections if x.title == section.title), None)
        if later is None or not self._pending:
            yield from self.setter.section(section)
            if later is None:
                yield Box(
                    self._instruction(
                        [(section.title, "")], f"Delete Section {section.number} above"
                    )
                )
            return
        yield from self.setter.head(section)
        now, then = _content(self.setter.program), self._contents[""]
        coming = {purpose_of(each): each for each in self._later.paragraphs(later)}
        for paragraph in self.setter.paragraphs(section):
            yield from self.setter.paragraph(paragraph)
            key, label = (section.title, purpose_of(paragraph)), paragraph.written.label
            if not (new := coming.pop(key[1], None)):
                yield Box(self._instruction([key], f"Delete paragraph {label} above"))
            elif now[key] != then[key]:
                instruction = self._instruction(
                    [key], f"Replace paragraph {label} above with the following"
                )
                yield Box(instruction, tuple(self._later.paragraph(new)))
        for purpose, new in coming.items():
            instruction = self._instruction(
                [(section.title, purpose)], f"Insert paragraph {new.written.label} below"
            )
            yield Box(instruction, tuple(self._later.paragraph(new)))


def _content(program: Program | None) -> dict[_Key, object]:
    """What each paragraph says, leaving out the section numbers that it cites."""
    if program is None:
        return {}
    setter, found = Setter(program), dict[_Key, object]()
    for section in program.sections:
        found[section.title, ""] = True
        for each in setter.paragraphs(section):
            units = {(d.target, d.unit) for d in each.declared}
            held = [x for x in each.statements if isinstance(x, Hub | Constant | Term)]
            found[section.title, purpose_of(each)] = (
                each.written.text,
                each.definitions,
                units,
                held,
            )
    return found
