"""Checks every version of a rulebook, or what one file changes in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from hubspec.checks import defects, examples, names
from hubspec.checks.finding import Finding, Held, Severity
from hubspec.checks.sections import (
    Check,
    Checked,
    Sections,
    checker_version,
)
from hubspec.checks.trials import Trial, trials
from hubspec.clock.periods import today
from hubspec.language.source import RuleError
from hubspec.progress import Progress, tracked
from hubspec.rulebook.caching import cached_result
from hubspec.rulebook.files import display_name, is_shipped
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook, load_rulebook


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
    day: date | None = None
    proposal: tuple[str, ...] = ()


@dataclass(frozen=True)
class _UsersFile:
    """A file, and the rules that it is tried on."""

    name: str
    base: Rulebook
    only_adds: bool  # and so cannot change what the shipped examples give

    def concerns(self, sections: Sections, version: _Version) -> set[str]:
        """The sections that the file writes in, and those that depend on what it changes."""
        proposal = [name for name in version.proposal if name in self.base.revisions]
        tried = sections.rulebook
        base = replace(self.base.choosing(proposal), readings=tried.readings, as_of=tried.as_of)
        before = {
            key for x in base.versions_of(version.day) for key in Sections(base, x).keys.values()
        }
        changed = {number for number, key in sections.keys.items() if key not in before}
        return changed | sections.written_in(self.name)


def check_path(
    path: Path | None,
    rules: Path | None,
    additions: Sequence[str],
    readings: Sequence[str],
    as_of: date | None,
    progress: Progress | None = None,
) -> CheckResult:
    """Checks a folder as a rulebook, or a file on top of one."""
    try:
        is_folder = path is not None and path.is_dir()
        rulebook = base = load_rulebook(path if is_folder else rules)
        file = None
        if path and not is_folder:
            rulebook, name = base.with_copy(path), display_name(path)
            own = (each for each in rulebook.sections if each.span.source.name == name)
            file = _UsersFile(name, base, all(each.is_added for each in own))
            rulebook = rulebook.choosing(as_of=today()) if file.only_adds else rulebook
        rulebook = rulebook.adding(additions).choosing((), readings, as_of)
        key = rulebook.key(), rulebook.applied, rulebook.as_of, today(), checker_version()
        run = partial(check_rulebook, rulebook, progress, file)
        return cached_result(
            "check", key, run, lambda x: not any(f.is_undecided for f in x.findings)
        )
    except RuleError as error:
        return CheckResult((names.from_error(error),))


def check_rulebook(
    rulebook: Rulebook, progress: Progress | None = None, file: _UsersFile | None = None
) -> CheckResult:
    """With revisions applied or a day chosen, checks just that version; otherwise every one."""
    versions = list(_versions(rulebook))
    results: list[Finding | Held] = []
    declared = defects.DeclaredDefects()
    for version in tracked(versions, "Checking versions", progress):
        chosen = rulebook.choosing(version.proposal)
        try:
            for checked, label in _checked(chosen, version, file):
                known = [*checked.defects, *defects.of_revisions(chosen)]
                results += declared.match(checked.results, known, label)
        except RuleError as error:
            results.append(replace(names.from_error(error), version=version.label))
    if all(isinstance(each, Held) or each.severity is not Severity.ERROR for each in results):
        # A shipped defect may lie in a version or a section that was not checked.
        is_whole = not (file or rulebook.applied or rulebook.as_of)
        results += [each for each in declared.unseen() if is_whole or not is_shipped(each.span)]
    results += _examples(rulebook, not (file and file.only_adds), progress)

    def key(each: Finding) -> object:
        return each.code, each.span, each.declared and each.message

    findings = {key(r): r for r in reversed(results) if isinstance(r, Finding)}
    held = {(r.span, r.section): r for r in results if isinstance(r, Held)}
    in_order = sorted(findings.values(), key=_reading_order)
    return CheckResult(tuple(in_order), tuple(held.values()), tuple(v.label for v in versions))


def undeclared(program: Program, rulebook: Rulebook, check: Check) -> list[Finding]:
    """What one check finds in one version, beyond its declared defects."""
    known = [*((d, cited.section) for d, cited in program.defects), *defects.of_revisions(rulebook)]
    results = defects.DeclaredDefects().match(check(program), known)
    return [each for each in results if isinstance(each, Finding) and not each.declared]


def _reading_order(finding: Finding) -> tuple[int, str, int]:
    return list(Severity).index(finding.severity), finding.span.source.name, finding.span.line


def _versions(rulebook: Rulebook) -> Iterator[_Version]:
    if rulebook.applied or rulebook.as_of:
        label = f"as of {rulebook.as_of}" if rulebook.as_of else "today"
        yield _Version(" with ".join([label, *rulebook.applied]))
        return
    turns = rulebook.turning_days()
    yield _Version("today")
    for day in reversed(turns):
        yield _Version(f"from {day}", day)
    if turns:
        yield _Version(f"before {turns[0]}", turns[0] - timedelta(days=1))
    for revision in rulebook.revisions.values():
        if revision.status != "in force":
            yield _Version(f"with {revision.id}", proposal=(revision.id,))


def _checked(
    rulebook: Rulebook, version: _Version, file: _UsersFile | None
) -> Iterator[tuple[Checked, str]]:
    """Each version of the day under its default readings, then the newest under each other one."""

    def checked(sections: Sections, numbers: Sequence[str]) -> Checked:
        concerned = file.concerns(sections, version) if file else numbers
        return sections.check(number for number in numbers if number in concerned)

    of_the_day = [Sections(rulebook, each) for each in rulebook.versions_of(version.day)]
    for sections in of_the_day:
        yield checked(sections, [*sections.keys]), version.label
    newest = of_the_day[0]
    for name in () if rulebook.readings else newest.other_readings():
        sections = Sections(rulebook.choosing(readings=[name]), newest.version)
        yield checked(sections, newest.touched_by(name)), f"{version.label}, reading {name}"


def _examples(
    rulebook: Rulebook, with_shipped: bool, progress: Progress | None
) -> Iterator[Finding | Held]:
    try:
        for trial in tracked([*trials(rulebook, with_shipped)], "Running examples", progress):
            # Faults of the version itself are reported with it, if it was asked for.
            if not (program := trial.program(rulebook)).problems:
                yield from _example(trial, program)
    except RuleError as error:
        yield names.from_error(error)


def _example(trial: Trial, program: Program) -> list[Finding | Held]:
    """Runs an example, unless it has run on the same formulas before."""
    example, cited = trial.example, trial.citation
    key = example, example.span, cited, examples.rules_read(example, program), checker_version()
    return cached_result(
        "example",
        (key, example.day or today()),
        lambda: [*examples.run_as_declared(example, cited, program)],
    )
