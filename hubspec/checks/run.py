"""Runs every check on every version of a rulebook, allowing for its declared defects."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

from hubspec.checks import (
    bus_tables,
    cases,
    dead_branches,
    division,
    examples,
    figures,
    identities,
    names,
    unused,
)
from hubspec.checks.finding import Finding, Held, Severity
from hubspec.checks.trials import trials
from hubspec.clock.periods import today
from hubspec.language import statements as s
from hubspec.language.notation import show
from hubspec.language.source import RuleError, Span
from hubspec.progress import Progress, tracked
from hubspec.rulebook.files import display_name
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook, load_rulebook

_Check = Callable[[Program], Iterable[Finding | Held]]
CHEAP_CHECKS: tuple[_Check, ...] = (
    names.check,
    unused.check,
    bus_tables.check,
    dead_branches.check,
    figures.check,
)
# A review gives these only the variables that a revision changes.
PROVING_CHECKS: tuple[_Check, ...] = (cases.check, division.check, identities.check)
CHECKS = (*CHEAP_CHECKS, *PROVING_CHECKS)


@dataclass(frozen=True)
class CheckResult:
    findings: tuple[Finding, ...]
    held: tuple[Held, ...] = ()
    versions: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return all(finding.severity is not Severity.ERROR for finding in self.findings)


@dataclass(frozen=True)
class _Version:
    label: str
    rulebook: Rulebook
    day: date | None


def check_path(
    path: Path | None,
    rules: Path | None,
    additions: Sequence[str],
    readings: Sequence[str],
    as_of: date | None,
    progress: Progress | None = None,
) -> CheckResult:
    """A folder is a rulebook. A file is tried on top of one, unless it is part of it."""
    try:
        is_folder = path is not None and path.is_dir()
        rulebook = load_rulebook(path if is_folder else rules)
        only_adds = False
        if path and not is_folder:
            rulebook, only_adds = _with_file(rulebook, path)
        rulebook = rulebook.adding(additions).choosing((), readings, as_of)
        return check_rulebook(rulebook, progress, with_shipped_examples=not only_adds)
    except RuleError as error:
        return CheckResult((names.from_error(error),))


def _with_file(rulebook: Rulebook, path: Path) -> tuple[Rulebook, bool]:
    """Also whether the file only adds, and so cannot change what the shipped examples give."""
    rulebook = rulebook.with_copy(path)
    is_new = all(
        each.is_added or each.span.source.name != display_name(path) for each in rulebook.sections
    )
    return rulebook.choosing(as_of=today()) if is_new else rulebook, is_new


def check_rulebook(
    rulebook: Rulebook, progress: Progress | None = None, with_shipped_examples: bool = True
) -> CheckResult:
    """With revisions applied or a day chosen, checks just that version; otherwise every one."""
    versions = list(_versions(rulebook))
    results: list[Finding | Held] = []
    declared: dict[Span, Finding] = {}
    for version in tracked(versions, "Checking versions", progress):
        try:
            for program, reading in _programs(version):
                label = version.label + f", reading {reading}" * bool(reading)
                found = (result for check in CHECKS for result in check(program))
                results += _squared(found, _defects(program, version.rulebook), label, declared)
        except RuleError as error:
            results.append(replace(names.from_error(error), version=version.label))
    if all(isinstance(each, Held) or each.severity is not Severity.ERROR for each in results):
        results += _unseen(declared, results)
    results += _examples(rulebook, with_shipped_examples)

    def key(each: Finding) -> object:
        return each.code, each.span, each.declared and each.message

    findings = {key(r): r for r in reversed(results) if isinstance(r, Finding)}
    held = {(r.span, r.citation and r.citation.section): r for r in results if isinstance(r, Held)}
    in_order = sorted(findings.values(), key=_reading_order)
    return CheckResult(tuple(in_order), tuple(held.values()), tuple(v.label for v in versions))


def undeclared(program: Program, rulebook: Rulebook, check: _Check) -> list[Finding]:
    """What one check finds in one version, beyond its declared defects."""
    results = _squared(check(program), _defects(program, rulebook), "", {})
    return [each for each in results if isinstance(each, Finding) and not each.declared]


def _reading_order(finding: Finding) -> tuple[int, str, int]:
    return list(Severity).index(finding.severity), finding.span.source.name, finding.span.line


def _versions(rulebook: Rulebook) -> Iterator[_Version]:
    if rulebook.applied or rulebook.as_of:
        label = f"as of {rulebook.as_of}" if rulebook.as_of else "today"
        yield _Version(" with ".join([label, *rulebook.applied]), rulebook, None)
        return
    turns = rulebook.turning_days()
    yield _Version("today", rulebook, None)
    for day in reversed(turns):
        yield _Version(f"from {day}", rulebook, day)
    if turns:
        yield _Version(f"before {turns[0]}", rulebook, turns[0] - timedelta(days=1))
    for revision in rulebook.revisions.values():
        if revision.status != "in force":
            yield _Version(f"with {revision.id}", rulebook.choosing([revision.id]), None)


def _programs(version: _Version) -> Iterator[tuple[Program, str]]:
    """Each version of the day under its default readings, then under each other reading."""
    others: set[str] = set()
    for program in version.rulebook.unchecked_versions(version.day):
        yield program, ""
        for choice in program.choices:
            options = (each for each in choice.readings.items if isinstance(each, s.Reading))
            others |= {each.name for each in options if each.name != choice.chosen.name}
    for name in sorted(others) if not version.rulebook.readings else ():
        yield next(version.rulebook.choosing(readings=[name]).unchecked_versions(version.day)), name


def _defects(program: Program, rulebook: Rulebook) -> list[tuple[s.Defect, str]]:
    """Each declared defect with its section. A revision's own may lie in any."""
    revisions = (rulebook.revisions[name].written for name in rulebook.applied)
    general = [(i, "") for each in revisions for i in each.items if isinstance(i, s.Defect)]
    return [*((defect, cited.section) for defect, cited in program.defects), *general]


def _squared(
    results: Iterable[Finding | Held],
    defects: list[tuple[s.Defect, str]],
    version: str,
    declared: dict[Span, Finding],
) -> Iterator[Finding | Held]:
    notes = {}
    for defect, section in defects:
        symbol = defect.symbol.name if defect.symbol else ""
        note = Finding(defect.code, Severity.NOTE, defect.text, defect.span, section, symbol)
        notes[defect.span, section] = note = replace(note, declared=defect.text, version=version)
        if defect.in_print:
            yield note
        else:
            declared.setdefault(defect.span, note)
    for result in results:
        if isinstance(result, Held):
            yield result
            continue
        known = [
            note
            for defect, section in defects
            if not defect.in_print
            and (note := notes[defect.span, section]).code == result.code
            and note.symbol in ("", result.symbol)
            and (
                not defect.symbol
                or not defect.symbol.subscripts
                or show(defect.symbol) == result.subscripted
            )
            and note.section in ("", result.section)
        ]
        for note in known:
            yield replace(note, counterexample=result.counterexample)
        if not known:
            yield replace(result, version=version)


def _unseen(declared: dict[Span, Finding], results: list[Finding | Held]) -> list[Finding]:
    seen = {result.span for result in results}
    message = "this defect is declared, but no check finds it"
    remedy = "remove it, or add `in print` if it is only in the printed text"
    return [
        replace(note, severity=Severity.WARNING, message=message, remedy=remedy, declared="")
        for span, note in declared.items()
        if span not in seen
    ]


def _examples(rulebook: Rulebook, with_shipped: bool) -> Iterator[Finding | Held]:
    try:
        for trial in trials(rulebook, with_shipped):
            # Faults of the version itself are reported with it, if it was asked for.
            if not (program := trial.program(rulebook)).problems:
                yield from examples.run_as_declared(trial.example, trial.citation, program)
    except RuleError as error:
        yield names.from_error(error)
