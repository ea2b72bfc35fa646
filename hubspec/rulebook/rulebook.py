"""The rulebook: sections as of one edition, and the revisions that lead to any other day."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache, cached_property, lru_cache, partial, reduce
from itertools import compress, product
from pathlib import Path
from typing import NamedTuple

from hubspec.clock.periods import today
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.source import RuleError
from hubspec.rulebook.caching import Packed, cached_result
from hubspec.rulebook.dependencies import Dependencies, outline
from hubspec.rulebook.files import display_name, parsed, read_documents, read_texts, rule_files
from hubspec.rulebook.model import digest
from hubspec.rulebook.program import Program
from hubspec.rulebook.revising.history import Revision, Step
from hubspec.rulebook.revising.numbering import order
from hubspec.storage import shipped


class Version(NamedTuple):
    """The edits that lead from the sections as written, and the revisions then in force."""

    steps: tuple[Step, ...]
    revisions: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Rulebook:
    """The sections and revisions of some rule files, and what a job has chosen of them.

    `applied` are the revisions asked for on top of those in force. `wanted` is set by `only`.
    """

    sections: Sequence[s.Section]
    revisions: dict[str, Revision]
    content_hash: str
    files: tuple[Path, ...] = ()
    applied: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()
    as_of: date | None = None
    wanted: tuple[str, ...] | None = None
    _texts: dict[object, s.Block] = field(default_factory=dict, repr=False)

    def __getstate__(self) -> dict[str, object]:
        # A cluster's worker assembles the few versions that it needs.
        return vars(self) | {"_texts": {}}

    def program(self, day: date | None = None) -> Program:
        """The rules for an Operating Day, today by default. Of several versions, the newest."""
        try:
            return _sound(self._assembled(self.newest(day)))
        except RuleError:
            # A revision written for older text still gives the names that a job starts from.
            may_look_back = self.applied and not (day or self.as_of)
            for turn in reversed(self.turning_days() if may_look_back else []):
                with suppress(RuleError):
                    return self.program(turn - timedelta(days=1))
            raise

    def versions(self, day: date | None = None) -> Iterator[Program]:
        """The rules for a day: several, newest first, where a revision's date is uncertain."""
        return map(_sound, self.unchecked_versions(day))

    def unchecked_versions(self, day: date | None = None) -> Iterator[Program]:
        return map(self._assembled, self.versions_of(day))

    def newest(self, day: date | None = None) -> Version:
        return self._version(self.as_of or day or today(), ()) or self.versions_of(day)[0]

    def uncertain(self, day: date) -> list[Revision]:
        """The revisions that may or may not have been in force on a day."""
        day = self.as_of or day
        dated = (each for each in self._in_force() if each.id not in self.applied)
        undecided = [each.id for each in dated if len(each.states(day)) > 1]
        if undecided and self.wanted:
            key = self.key(self._version(day, ())), undecided
            find = partial(self._those_that_matter, day, undecided)
            matter = cached_result("uncertain", key, find, lambda _: True)
            undecided = [name for name in undecided if name in matter]
        return [self.revisions[name] for name in undecided]

    def as_written(self) -> Program:
        """The section files as they stand, with no revision applied or undone."""
        # These are in the files already: their only edits restore older text.
        included = (x.id for x in self._in_force() if not any(x.steps(date.max, True, False)))
        return self._assembled(Version((), tuple(included)))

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
        """A label for these rules, which tells whether two results came from the same ones."""
        chosen = [f"as of {self.as_of}"] if self.as_of else []
        chosen += [f"with {name}" for name in self.applied]
        chosen += [f"reading {name}" for name in self.readings]
        return ", ".join([f"rules {digest(self.content_hash)[:12]}", *chosen])

    def reading_names(self) -> list[str]:
        def gather() -> list[str]:
            return sorted({x.name for x in self._statements() if isinstance(x, s.Reading)})

        return cached_result("readings", self.content_hash, gather)

    def _in_force(self) -> list[Revision]:
        return [each for each in self.revisions.values() if each.status == "in force"]

    def versions_of(self, day: date | None) -> list[Version]:
        day = self.as_of or day or today()
        undecided = [each.id for each in self.uncertain(day)]
        found = (self._version(day, off) for off in _subsets(undecided))
        if not (candidates := list(dict.fromkeys(each for each in found if each))):
            message = f"on {day} a revision is in force before one that it follows"
            raise HubspecError(message, remedy="check the `follows` and `effective` lines")
        return candidates

    def _version(self, day: date, off: Collection[str]) -> Version | None:
        """The day's rules without some uncertain revisions, and without those that follow them.

        None if one that follows them was certainly in force.
        """
        applied = self._with_those_followed(day)
        dated = [each for each in self._in_force() if each.id not in applied]
        on = [each for each in dated if True in each.states(day) and each.id not in off]
        names = (*(each.id for each in on), *applied)
        if stranded := [each for each in on if not set(each.follows) <= set(names)]:
            if any(False not in each.states(day) for each in stranded):
                return None
            return self._version(day, {*off, *(each.id for each in stranded)})
        steps = [
            step
            for each in (*dated, *(self.revisions[name] for name in applied))
            for step in each.steps(day, each.id in names, each.id in applied)
        ]
        newest_first = sorted(steps, key=lambda x: (x.day, x.revision), reverse=True)
        back = [step for step in newest_first if step.restores]
        forward = sorted((x for x in steps if not x.restores), key=lambda x: x.day)
        return Version((*back, *forward), names)

    def _those_that_matter(self, day: date, undecided: list[str]) -> set[str]:
        """The revisions whose absence changes the wanted symbols, in some version of the others."""

        def meaning(off: Collection[str]) -> object:
            version = self._version(day, off)
            return version and self._assembled(version).meaning_of(self.wanted or ())

        matter: list[str] = []
        while more := [
            name
            for name in undecided
            if name not in matter
            and any(meaning({*off, name}) not in (meaning(off), None) for off in _subsets(matter))
        ]:
            matter += more
        return set(matter)

    def _with_those_followed(self, day: date) -> list[str]:
        """The applied revisions, after any that they follow which are not yet in force."""
        names = list(self.applied)
        for name in names:  # which grows as it is read
            earlier = (self.revisions.get(each) for each in self.revisions[name].follows)
            names += [r.id for r in earlier if r and r.id not in names and False in r.states(day)]
        return [*reversed(names[len(self.applied) :]), *self.applied]

    @cached_property
    def _file_names(self) -> tuple[str, ...]:
        return tuple(map(display_name, self.files))

    def key(self, version: Version | None = None) -> tuple[object, ...]:
        """What a cached result about one version depends on."""
        files = self.content_hash, self._file_names, len(self.sections)
        return *files, version, self.readings, self.wanted

    def text_of(self, version: Version) -> tuple[s.Section, ...]:
        """All the sections, with a version's edits made."""
        from hubspec.rulebook.revising.edits import Editor  # a cached version needs none

        root: s.Block = s.Document(items=tuple(self.sections))
        for count, step in enumerate(version.steps, 1):
            # Versions have most of their steps in common.
            if (key := (self.content_hash, version.steps[:count])) not in self._texts:
                editor = Editor(step.revision, () if step.restores else (step.revision,))
                edits = self.revisions[step.revision].edits(step)
                self._texts[key] = reduce(editor.apply, edits, root)
            root = self._texts[key]
        return tuple(item for item in root.items if isinstance(item, s.Section))

    def assemble(self, version: Version, sections: Sequence[s.Section]) -> Program:
        from hubspec.rulebook.resolving.assembly import assemble

        return assemble(tuple(sections), self.readings, version.revisions, self._undone(version))

    def _assembled(self, version: Version) -> Program:
        """A version's program. Versions whose wanted sections read the same are assembled once."""

        @cache
        def sections() -> Sequence[s.Section]:
            text = self.text_of(version)
            return text if self.wanted is None else Dependencies(text).of_symbols(self.wanted)

        def content() -> str:
            outlines = [outline(each) for each in sections()]
            credited = {name for each in outlines for name in each.revisions}
            undone = sorted(credited & self._undone(version))
            return digest([each.stamp for each in outlines], self.readings, undone)

        program = cached_result(
            "program",
            cached_result("version", self.key(version), content),
            lambda: self.assemble(version, sections()),
            worth_keeping=lambda made: not made.problems,
        )
        return _with_revisions(program, version.revisions)

    def _undone(self, version: Version) -> frozenset[str]:
        return frozenset(self.revisions) - set(version.revisions)

    def only(self, *symbols: str) -> "Rulebook":
        """The same rules for a job about some symbols, in place of any that were chosen before.

        Its programs hold just the sections that those symbols need, and the hubs. It has several
        versions of a day only where an uncertain revision changes those symbols.
        """
        return replace(self, wanted=tuple(sorted(set(symbols))))

    def whole(self) -> "Rulebook":
        return replace(self, wanted=None)

    def symbols(self) -> frozenset[str]:
        """The name of every variable of every version, without assembling any."""

        def gather() -> frozenset[str]:
            nodes = list(self._statements())
            variables = (s.Input, s.Declaration, s.Definition)
            names = {node.target.name for node in nodes if isinstance(node, variables)}
            names |= {node.name for node in nodes if isinstance(node, s.Constant)}
            return frozenset(names | {node.new for node in nodes if isinstance(node, r.Rename)})

        return cached_result("symbols", self.content_hash, gather)

    def _statements(self) -> Iterator[s.Statement]:
        roots = [*self.sections, *(each.written for each in self.revisions.values())]
        return (node for root in roots for node in s.statements_in(root))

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

    def with_copy(self, path: Path) -> "Rulebook":
        """As `adding`, but an edited copy of one of the sections stands in for it."""
        return self._with_file(path, copies_stand_in=True)

    def _with_file(self, path: Path, copies_stand_in: bool = False) -> "Rulebook":
        paths = rule_files(path)
        documents, content_hash = read_documents(paths)
        added = [item for document in documents for item in document.items]
        if not any(isinstance(item, s.Section | r.Revision) for item in added):
            remedy = "a rule file holds a `revision` or a `section`"
            raise HubspecError("this file holds no rules", place=str(path), remedy=remedy)
        content_hash += "=" if copies_stand_in else ""
        return self._with_items(added, content_hash, paths, copies_stand_in)

    def _with_items(
        self,
        added: list[s.Statement],
        content_hash: str,
        paths: list[Path],
        copies_stand_in: bool = False,
    ) -> "Rulebook":
        # A user's own copy of a revision stands in for the shipped one.
        ids = [item.id for item in added if isinstance(item, r.Revision)]
        kept = (each.written for each in self.revisions.values() if each.id not in ids)
        sections = list(self.sections)
        for new in (item for item in added if isinstance(item, s.Section)):
            copied = [n for n, old in enumerate(sections) if copies_stand_in and _is_copy(new, old)]
            if copied:
                sections[copied[0]] = new
            else:
                sections.append(replace(new, is_added=True))
        both = [*sections, *kept, *(item for item in added if isinstance(item, r.Revision))]
        both_hashes = f"{self.content_hash}+{content_hash}"
        merged = Rulebook(*_gathered(both), both_hashes, (*self.files, *paths), wanted=self.wanted)
        return merged.choosing([*self.applied, *ids], self.readings, self.as_of)


def load_rulebook(folder: Path | None = None) -> Rulebook:
    """A folder of rules, the shipped one by default."""
    paths = rule_files(folder or shipped("rules"))
    # A kind of contract is added by the job that has its terms.
    contracts = shipped("rules") / "contracts"
    left_out = {each for each in {path.parent for path in paths} if each.resolve() == contracts}
    paths = [path for path in paths if path.parent not in left_out]
    texts, content_hash = read_texts(paths)
    sections, revisions = cached_result(
        "rules",
        (list(texts), content_hash),
        lambda: _gathered(item for document in parsed(texts) for item in document.items),
    )
    return Rulebook(sections, dict(revisions), content_hash, tuple(paths))


def _gathered(items: Iterable[s.Statement]) -> tuple[Packed[s.Section], dict[str, Revision]]:
    sections: dict[tuple[str, bool], s.Section] = {}
    revisions: dict[str, Revision] = {}
    for item in items:
        if isinstance(item, s.Section):
            if (item.number, item.is_added) in sections:
                message = f"there are two sections {item.number}"
                remedy = "give it another number, or write a revision with `replace section`"
                raise RuleError("conflict", message, item.span, remedy)
            sections[item.number, item.is_added] = item
        elif isinstance(item, r.Revision):
            if item.id in revisions:
                message = f"there are two revisions {item.id}"
                raise RuleError("conflict", message, item.span, "give it another id")
            revisions[item.id] = Revision.of(item)
    for section in sections.values():
        outline(section)  # to be cached with it
    return Packed(sorted(sections.values(), key=lambda section: order(section.number))), revisions


def _is_copy(new: s.Section, old: s.Section) -> bool:
    """Whether it has the same number, and the same file name or a source as shipped ones do."""
    has_source = any(isinstance(x, s.Provenance) and x.kind != "cite" for x in new.items)
    same_file = Path(new.span.source.name).name == Path(old.span.source.name).name
    return new.number == old.number and (same_file or (has_source and new.title == old.title))


def _subsets(names: Sequence[str]) -> Iterator[list[str]]:
    """Every subset of the names, the empty one first."""
    return ([*compress(names, chosen)] for chosen in product((False, True), repeat=len(names)))


@lru_cache(maxsize=64)  # callers cache their work by the program's identity
def _with_revisions(program: Program, revisions: tuple[str, ...]) -> Program:
    return replace(program, revisions=revisions)


def _sound(program: Program) -> Program:
    if program.problems:
        raise program.problems[0]
    return program
