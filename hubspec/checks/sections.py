"""Checks the sections of one version. A section is checked again only if what it uses changes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

from hubspec.checks import (
    bus_tables,
    cases,
    dead_branches,
    division,
    figures,
    identities,
    names,
    unused,
)
from hubspec.checks.finding import Finding, Held
from hubspec.language import statements as s
from hubspec.rulebook.caching import keep_result, kept_result
from hubspec.rulebook.dependencies import Dependencies, outline
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.model import digest
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook, Version
from hubspec.storage import code_version

Check = Callable[[Program], Iterable[Finding | Held]]
CHEAP_CHECKS: tuple[Check, ...] = (
    names.check,
    unused.check,
    bus_tables.check,
    dead_branches.check,
    figures.check,
)
# These are given only the variables and identities that are to be checked.
PROVING_CHECKS: tuple[Check, ...] = (cases.check, division.check, identities.check)


@dataclass(frozen=True)
class Checked:
    """What the checks gave, and each declared defect with its section's number."""

    results: tuple[Finding | Held, ...] = ()
    defects: tuple[tuple[s.Defect, str], ...] = ()

    def __add__(self, other: "Checked") -> "Checked":
        return Checked(self.results + other.results, self.defects + other.defects)


@dataclass(frozen=True)
class Sections:
    """The sections of one version, by their numbers."""

    rulebook: Rulebook
    version: Version

    @cached_property
    def _text(self) -> Sequence[s.Section]:
        return self.rulebook.text_of(self.version)

    @cached_property
    def _dependencies(self) -> Dependencies:
        return Dependencies(self._text)

    @cached_property
    def _used(self) -> dict[str, list[int]]:
        """For each section, the places of itself and of all that it uses."""
        used: dict[str, list[int]] = {}
        for place, section in enumerate(self._text):
            # A user's section is compared with the shipped ones that have its names.
            namesakes = () if is_shipped(section.span) else outline(section).offers
            roots = [place, *used.get(section.number, ()), *self._dependencies.offering(namesakes)]
            used[section.number] = self._dependencies.used_by(roots)
        return used

    @cached_property
    def keys(self) -> dict[str, str]:
        """For each section, a hash of everything that its checks can depend on."""

        def key(number: str, used: list[s.Section]) -> str:
            readings = [
                r for r in self.rulebook.readings if any(r in outline(x).readings for x in used)
            ]
            return digest(number, [outline(each).stamp for each in used], readings)

        return {n: key(n, [self._text[at] for at in used]) for n, used in self._used.items()}

    def other_readings(self) -> list[str]:
        statements = (
            x for each in self._text if outline(each).readings for x in s.statements_in(each)
        )
        return sorted({x.name for x in statements if isinstance(x, s.Reading) and not x.default})

    def touched_by(self, reading: str) -> list[str]:
        """The sections that a reading bears on. Settlement takes prices as given, however read."""

        def is_touched(used: list[int]) -> bool:
            outlines = [outline(self._text[place]) for place in used]
            offering = [each for each in outlines if reading in each.readings]
            settles = any(each.has_positions for each in outlines)
            return any(each.has_positions or not settles for each in offering)

        return [number for number, used in self._used.items() if is_touched(used)]

    def written_in(self, file: str) -> set[str]:
        return {each.number for each in self._text if file in outline(each).files}

    def check(self, numbers: Iterable[str]) -> Checked:
        kept = {number: kept_result("checked", self._cache_key(number)) for number in numbers}
        found = sum((each for each in kept.values() if isinstance(each, Checked)), Checked())
        if new := [number for number, each in kept.items() if each is None]:
            found += self._checked_now(new)
        return replace(
            found, results=tuple(r for r in found.results if not self._is_used_elsewhere(r))
        )

    def _cache_key(self, number: str) -> object:
        return self.keys[number], checker_version()

    def _checked_now(self, numbers: list[str]) -> Checked:
        places = self._dependencies.of_sections(at for n in numbers for at in self._used[n])
        program = self.rulebook.assemble(self.version, [self._text[at] for at in places])
        if program.problems:  # the remedy for a name may lie in any section
            program = self.rulebook.assemble(self.version, self._text)
        conflicts = [*names.check(replace(program, problems=()))]
        defects = [(defect, cited.section) for defect, cited in program.defects]
        # A fault in a section that these use leaves them unbuilt, and so is reported with them.
        faults = tuple(map(names.from_error, program.problems))
        excuses = (
            x for x in defects if any((x[0].code, x[1]) == (f.code, f.section) for f in faults)
        )
        found = Checked(faults, tuple(excuses))
        for number in numbers:
            own = Checked(
                (*(x for x in conflicts if x.section == number), *_check_section(program, number)),
                tuple(each for each in defects if each[1] == number),
            )
            is_undecided = any(isinstance(x, Finding) and x.is_undecided for x in own.results)
            if not (faults or is_undecided):
                keep_result("checked", self._cache_key(number), own)
            found += own
        return found

    def _is_used_elsewhere(self, result: Finding | Held) -> bool:
        """Whether it calls a constant unused, though a section that was not assembled reads it."""
        if not isinstance(result, Finding) or result.code != "unused-variable":
            return False
        own = any(
            x.number == result.section and result.symbol in outline(x).offers for x in self._text
        )
        others = (outline(each) for each in self._text if each.number != result.section)
        return own and any(result.symbol in each.needs for each in others)


def _check_section(program: Program, number: str) -> Iterator[Finding | Held]:
    text = replace(program, sections=[each for each in program.sections if each.number == number])
    own = replace(
        text,
        variables=tuple(v for v in program.variables if v.citation.section == number),
        identities=tuple(i for i in program.identities if i.citation.section == number),
    )
    for check in (*CHEAP_CHECKS, *PROVING_CHECKS):
        if check is not names.check:  # which compares sections, and has run on them all
            # A figure may draw another section's variables.
            yield from check(text if check is figures.check else own)


@cache
def checker_version() -> str:
    return code_version(["checks", "engine", "proofs"])
