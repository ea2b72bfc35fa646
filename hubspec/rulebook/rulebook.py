"""The rulebook: sections as of one edition, and the revisions that lead to any other day."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import product
from pathlib import Path

from hubspec.clock.periods import today
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.source import RuleError
from hubspec.rulebook.assembly import assemble
from hubspec.rulebook.caching import Packed, cached_result
from hubspec.rulebook.edits import Editor
from hubspec.rulebook.files import display_name, parsed, read_documents, read_texts, rule_files
from hubspec.rulebook.history import Revision, Step
from hubspec.rulebook.model import digest
from hubspec.rulebook.numbering import order
from hubspec.rulebook.program import Program
from hubspec.storage import shipped


@dataclass(frozen=True, eq=False)
class Rulebook:
    """`applied` are the revisions asked for on top of those in force."""

    sections: Sequence[s.Section]
    revisions: dict[str, Revision]
    content_hash: str
    files: tuple[Path, ...] = ()
    applied: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()
    as_of: date | None = None
    _programs: dict[object, Program] = field(default_factory=dict, repr=False)

    def __getstate__(self) -> dict[str, object]:
        """A cluster's worker assembles the few versions that it needs."""
        return vars(self) | {"_programs": {}}

    def program(self, day: date | None = None) -> Program:
        """The rules for an Operating Day, today by default. Of several versions, the newest."""
        try:
            return _sound(self._assembled(*self._candidates(day)[0]))
        except RuleError:
            # A revision written for older text still gives the names that a job starts from.
            for turn in (
                reversed(self.turning_days()) if self.applied and not (day or self.as_of) else ()
            ):
                with suppress(RuleError):
                    return self.program(turn - timedelta(days=1))
            raise

    def versions(self, day: date | None = None) -> Iterator[Program]:
        """The rules for a day: several, newest first, where a revision's date is uncertain."""
        return map(_sound, self.unchecked_versions(day))

    def unchecked_versions(self, day: date | None = None) -> Iterator[Program]:
        return (self._assembled(*candidate) for candidate in self._candidates(day))

    def uncertain(self, day: date) -> list[Revision]:
        """The revisions that may or may not have been in force on a day."""
        undecided = (each for each in self._in_force() if len(each.states(self.as_of or day)) > 1)
        return [each for each in undecided if each.id not in self.applied]

    def as_written(self) -> Program:
        """The section files as they stand, with no revision applied or undone."""
        return self._assembled((), tuple(v.id for v in self._in_force() if _only_restores(v)))

    def turning_days(self) -> list[date]:
        """The days on which the rules change, or may have."""
        relevant = (*self._in_force(), *(self.revisions[name] for name in self.applied))
        return sorted({day for each in relevant for day in each.turning_days()})

    def eras(self, days: Iterable[date]) -> list[list[date]]:
        """The days in order, in groups that share their rules."""
        turns = [] if self.as_of else self.turning_days()
        groups: dict[int, list[date]] = {}
        for day in sorted(set(days)):
            groups.setdefault(sum(turn <= day for turn in turns), []).append(day)
        return list(groups.values())

    def version(self) -> str:
        """Enough to tell whether two results came from the same rules."""
        chosen = [f"as of {self.as_of}"] * bool(self.as_of)
        chosen += [f"with {name}" for name in self.applied] + [
            f"reading {r}" for r in self.readings
        ]
        return ", ".join([f"rules {digest(self.content_hash)[:12]}", *chosen])

    def reading_names(self) -> list[str]:
        roots = [*self.sections, *(each.written for each in self.revisions.values())]
        found = (
            node for root in roots for node in s.statements_in(root) if isinstance(node, s.Reading)
        )
        return sorted({reading.name for reading in found})

    def _in_force(self) -> list[Revision]:
        return [each for each in self.revisions.values() if each.status == "in force"]

    def _candidates(self, day: date | None) -> list[tuple[tuple[Step, ...], tuple[str, ...]]]:
        day = self.as_of or day or today()
        applied = self._with_those_followed(day)
        dated = [each for each in self._in_force() if each.id not in applied]
        asked = [self.revisions[name] for name in applied]
        candidates = []
        for states in product(*(each.states(day) for each in dated)):
            on = [each for each, state in zip(dated, states, strict=True) if state]
            names = tuple(each.id for each in (*on, *asked))
            if any(earlier not in names for each in on for earlier in each.follows):
                continue
            steps = [
                step
                for each in (*dated, *asked)
                for step in each.steps(day, each.id in names, each.id in applied)
            ]
            newest_first = sorted(steps, key=lambda x: (x.day, x.revision), reverse=True)
            back = [step for step in newest_first if step.restores]
            forward = sorted((x for x in steps if not x.restores), key=lambda x: x.day)
            candidates.append(((*back, *forward), names))
        if not candidates:
            message = f"on {day} a revision is in force before one that it follows"
            raise HubspecError(message, remedy="check the `follows` and `effective` lines")
        return candidates

    def _with_those_followed(self, day: date) -> list[str]:
        """A revision asked for ahead of its day brings those that it follows."""
        names = list(self.applied)
        for name in names:  # which grows as it is read
            earlier = (self.revisions.get(each) for each in self.revisions[name].follows)
            names += [
                r.id for r in earlier if r and r.id not in names and True not in r.states(day)
            ]
        return [*reversed(names[len(self.applied) :]), *self.applied]

    @cached_property
    def _file_names(self) -> tuple[str, ...]:
        return tuple(map(display_name, self.files))

    def _assembled(self, steps: tuple[Step, ...], names: tuple[str, ...]) -> Program:
        edits = tuple((step.revision, step.day, step.restores) for step in steps)
        key = (self.content_hash, self._file_names, len(self.sections), edits, names, self.readings)

        def build() -> Program:
            root: s.Block = s.Document(items=tuple(self.sections))
            for step in steps:
                editor = Editor(step.revision, () if step.restores else (step.revision,))
                for edit in step.edits:
                    root = editor.apply(root, edit)
            sections = tuple(item for item in root.items if isinstance(item, s.Section))
            return assemble(sections, self.readings, names, frozenset(self.revisions) - set(names))

        if key not in self._programs:
            self._programs[key] = cached_result(
                "version", key, build, lambda made: not made.problems
            )
        return self._programs[key]

    def choosing(
        self, applied: Sequence[str] = (), readings: Sequence[str] = (), as_of: date | None = None
    ) -> "Rulebook":
        """The same files with more revisions applied, other readings, or one day's rules."""
        ids = {name.casefold(): name for name in self.revisions}
        for name in applied:
            if name.casefold() not in ids:
                known = f"the revisions are {listed(self.revisions, most=40)}"
                remedy = did_you_mean(name, self.revisions, known)
                raise HubspecError(f"{name} is neither a revision nor a file", remedy=remedy)
        for name in readings:
            if name not in (known_readings := self.reading_names()):
                remedy = f"the readings are {listed(known_readings, most=40)}"
                raise HubspecError(f"there is no reading {name}", remedy=remedy)
        return replace(
            self,
            applied=tuple(dict.fromkeys([*self.applied, *(ids[n.casefold()] for n in applied)])),
            readings=tuple(dict.fromkeys([*self.readings, *readings])),
            as_of=as_of or self.as_of,
        )

    def adding(self, additions: Sequence[str | Path]) -> "Rulebook":
        """The same rules with revisions applied, each named by its id or by its file."""
        rulebook = self
        for addition in additions:
            path = Path(addition)
            is_id = str(addition).casefold() in map(str.casefold, rulebook.revisions)
            if isinstance(addition, str) and (
                is_id or not (path.exists() or path.suffix or path.parent.name)
            ):
                rulebook = rulebook.choosing([addition])
            else:
                rulebook = rulebook._with_file(path)
        return rulebook

    def with_text(self, text: str, name: str) -> "Rulebook":
        """The same rules with a rule file applied that is not on disk."""
        from hubspec.language.parser import parse

        return self._with_items(list(parse(text, name).items), digest(text, name), [])

    def _with_file(self, path: Path) -> "Rulebook":
        paths = rule_files(path)
        documents, content_hash = read_documents(paths)
        added = [item for document in documents for item in document.items]
        if not any(isinstance(item, s.Section | r.Revision) for item in added):
            remedy = "a rule file holds a `revision` or a `section`"
            raise HubspecError("this file holds no rules", place=str(path), remedy=remedy)
        return self._with_items(added, content_hash, paths)

    def _with_items(
        self, added: list[s.Statement], content_hash: str, paths: list[Path]
    ) -> "Rulebook":
        # A user's own copy of a revision stands in for the shipped one.
        ids = [item.id for item in added if isinstance(item, r.Revision)]
        kept = (each.written for each in self.revisions.values() if each.id not in ids)
        both = [*self.sections, *kept, *added]
        both_hashes = f"{self.content_hash}+{content_hash}"
        merged = Rulebook(*_gathered(both), both_hashes, (*self.files, *paths))
        return merged.choosing([*self.applied, *ids], self.readings, self.as_of)


def load_rulebook(folder: Path | None = None) -> Rulebook:
    """A folder of rules, the shipped one by default."""
    paths = rule_files(folder or shipped("rules"))
    texts, content_hash = read_texts(paths)
    sections, revisions = cached_result(
        "rules",
        (list(texts), content_hash),
        lambda: _gathered(item for document in parsed(texts) for item in document.items),
    )
    return Rulebook(sections, dict(revisions), content_hash, tuple(paths))


def _gathered(items: Iterable[s.Statement]) -> tuple[Packed[s.Section], dict[str, Revision]]:
    sections: dict[str, s.Section] = {}
    revisions: dict[str, Revision] = {}
    for item in items:
        if isinstance(item, s.Section) and sections.setdefault(item.number, item) is not item:
            remedy = "give it another number, or write a revision with `replace section`"
            raise RuleError("conflict", f"there are two sections {item.number}", item.span, remedy)
        if isinstance(item, r.Revision):
            if item.id in revisions:
                message = f"there are two revisions {item.id}"
                raise RuleError("conflict", message, item.span, "give it another id")
            revisions[item.id] = Revision.of(item)
    return Packed(sorted(sections.values(), key=lambda section: order(section.number))), revisions


def _only_restores(revision: Revision) -> bool:
    return not any(revision.steps(date.max, True, False))


def _sound(program: Program) -> Program:
    if program.problems:
        raise program.problems[0]
    return program
