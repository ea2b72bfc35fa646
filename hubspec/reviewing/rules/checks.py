"""The rulebook's own checks, on what a revision changes. Declaring a defect does not excuse it."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from hubspec.checks import examples, identities, names
from hubspec.checks import finding as checked
from hubspec.checks.sections import CHEAP_CHECKS, PROVING_CHECKS
from hubspec.errors import HubspecError
from hubspec.language import statements as s
from hubspec.language.source import RuleError
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.rules.claims import account_of
from hubspec.reviewing.rules.dead_bus import illustration
from hubspec.reviewing.tree_diff import edited_sections, titles_of
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Identity, Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tracing.parts import is_formalized


def check_rules(
    before: Rulebook, after: Rulebook, revision: str, reprinted: Collection[str]
) -> list[Finding]:
    """The faults that a revision brings in, and the older ones of the `reprinted` sections."""
    written = after.revisions[revision].written
    reprinted = {*reprinted, *_same_attachment(after, revision)}
    declared = [each for each in written.items if isinstance(each, s.Defect) and not each.in_print]
    found: dict[object, Finding] = {}
    for reading, old, new in _under_each_reading(before, after, None if declared else reprinted):
        titles = set(titles_of(new).values()) if declared else set(reprinted)
        findings = list(_findings(new, old, titles))
        inherited = {_key(each) for each in _findings(old, new, titles)} if findings else set()
        for each in findings:
            is_new = _key(each) not in inherited
            is_named = any(
                d.code == each.code and (not d.symbol or d.symbol.name == each.symbol)
                for d in declared
            )
            if is_new or is_named or each.title in reprinted:
                said = each.message + (f" This is under the reading {reading}." if reading else "")
                found.setdefault(_key(each), replace(each, introduced=is_new, message=said))
    program = next(after.unchecked_versions())
    own = [each for each in s.statements_in(written) if isinstance(each, s.Example)]
    return [
        *found.values(),
        *(f for each in own for f in _failures(each, after, revision)),
        *_worked_figures(after, reprinted, before),
        *_open_questions(program, reprinted, revision),
    ]


def standing_faults(rulebook: Rulebook, titles: Collection[str]) -> list[Finding]:
    """The faults that the sections with these titles have already."""
    program = rulebook.program()
    found = (f for f in _findings(program, program, set(titles)) if f.title in titles)
    return [
        *(replace(each, introduced=False) for each in found),
        *_worked_figures(rulebook, titles, rulebook),
        *_open_questions(program, titles, ""),
    ]


def _same_attachment(after: Rulebook, revision: str) -> list[str]:
    """The titles of all sections of each attachment that it edits. A request prints them all."""
    sections = next(after.unchecked_versions()).sections
    stems = {
        each.number.partition(".")[0]
        for each in sections
        if any(revision in item.revised_by for item in s.statements_in(each))
    }
    attachments = {stem for stem in stems if re.fullmatch(r"\d+[A-Z]", stem)}
    return [each.title for each in sections if each.number.partition(".")[0] in attachments]


def _key(finding: Finding) -> object:
    """What a finding is known by. That is not its paragraph, which a revision may renumber."""
    return finding.code, finding.title, finding.symbol, finding.message.partition(" With all")[0]


def _under_each_reading(
    before: Rulebook, after: Rulebook, titles: Collection[str] | None
) -> Iterator[tuple[str, Program, Program]]:
    """The rules before and after, as they are and then under each other reading.

    Only the readings count that the edited sections, or those with these titles, depend on. With no
    titles, all do.
    """

    def newest(rulebook: Rulebook, reading: str) -> Program:
        chosen = replace(rulebook, readings=(reading,)) if reading else rulebook
        return next(chosen.unchecked_versions())

    program = newest(after, "")
    own, edited = titles_of(program), {each.title for each in edited_sections(before, after)}
    wanted = {n for n, title in own.items() if titles is None or title in {*edited, *titles}}
    variables = (each for each in program.variables if each.citation.section in wanted)
    wanted |= {read.citation.section for each in variables for read in each.closure}
    choices = (each for each in program.choices if each.citation.section in wanted)
    options = (o for c in choices for o in c.readings.items if o != c.chosen)
    others = {each.name for each in options if isinstance(each, s.Reading)}
    for reading in ("", *sorted(others if not after.readings else ())):
        yield reading, newest(before, reading), newest(after, reading)


def _findings(program: Program, other: Program, titles: set[str]) -> Iterator[Finding]:
    """Runs the checks. Proofs are slow, so they run only on what differs from `other`."""
    own = titles_of(program)
    shared = {each.fingerprint for each in other.variables}
    shared |= {each.fingerprint for each in other.identities}

    def is_wanted(each: Variable | Identity) -> bool:
        return each.fingerprint not in shared or own[each.citation.section] in titles

    part = replace(program, variables=tuple(filter(is_wanted, program.variables)), identities=())
    results = [
        *(r for check in CHEAP_CHECKS for r in check(program)),
        *(r for check in PROVING_CHECKS for r in check(part)),
    ]
    yield from (_converted(each, program) for each in results if isinstance(each, checked.Finding))
    for claim in filter(is_wanted, program.identities):
        for result in identities.check(replace(program, identities=(claim,))):
            if isinstance(result, checked.Finding):
                finding = replace(_converted(result, program), paragraph=claim.citation.paragraph)
                if result.code == "weights-sum" and result.severity is checked.Severity.ERROR:
                    message = "The weights do not always sum to 1." + illustration(claim, program)
                    finding = replace(finding, message=message, symbol=_result_of(claim, program))
                yield finding


def _result_of(claim: Identity, program: Program) -> str:
    own = (each for each in program.variables if str(each.citation) == str(claim.citation))
    return next((each.name for each in own if each.suppliable), "")


def _converted(finding: checked.Finding, program: Program | None) -> Finding:
    lines = finding.span.source.text.split("\n")
    title = titles_of(program).get(finding.section, "") if program else ""
    message = f"{finding.message[0].upper()}{finding.message[1:]}."
    return Finding(
        finding.code, finding.severity, finding.section, finding.symbol, message,
        lines[finding.span.line - 1].strip(), finding.paragraph,
        counterexample=finding.counterexample, title=title, introduced=True,
    )  # fmt: skip


def _failures(example: s.Example, after: Rulebook, revision: str) -> Iterator[Finding]:
    readings = (example.reading,) if example.reading else ()
    dated = replace(after, as_of=example.day or after.as_of, readings=readings)
    if revision and after.revisions[revision].status == "in force":
        dated = replace(dated, applied=tuple(n for n in after.applied if n != revision))
    expects = {each.span: each for each in example.items if isinstance(each, s.Expect)}
    with suppress(HubspecError):  # rules that cannot run are reported as such
        program = dated.program()
        for result in examples.run(example, None, program):
            if isinstance(result, checked.Finding):
                section = next((x.citation.section for x in program.named(result.symbol)), "")
                finding = _converted(replace(result, section=section), program)
                expect = expects.get(result.span)
                if account := expect and account_of(example, expect, dated, revision):
                    finding = replace(finding, message=f"{example.title}: {account}")
                yield finding


def _worked_figures(
    after: Rulebook, titles: Collection[str], before: Rulebook
) -> Iterator[Finding]:
    """The figures that a section prints and its own rule does not give."""
    program = next(after.unchecked_versions())
    own, standing = titles_of(program), [each for each, _ in before.program().examples]
    for example, cited in program.examples:
        is_doubted = any(isinstance(item, s.Defect) for item in example.items)
        if is_doubted and own[cited.section] in titles and example in standing:
            yield from (replace(f, introduced=False) for f in _failures(example, after, ""))


def _open_questions(program: Program, titles: Collection[str], revision: str) -> Iterator[Finding]:
    """Words that can be read in more than one way."""
    own = titles_of(program)
    for choice in {each.readings.question: each for each in program.choices}.values():
        cited, is_new = choice.citation, revision in choice.readings.revised_by
        options = [each for each in choice.readings.items if isinstance(each, s.Reading)]
        is_prose = is_formalized(next(x for x in program.sections if x.number == cited.section))
        if len(options) > 1 and is_prose and (is_new or own[cited.section] in titles):
            rules = [d for each in options for d in each.items if isinstance(d, s.Definition)]
            answers = " ".join(f"Reading {each.name}: {each.reason}" for each in options)
            yield Finding(
                "ambiguous-text", checked.Severity.WARNING, cited.section,
                "".join(each.target.name for each in rules[:1]),
                f"{choice.readings.question} {answers}", paragraph=cited.paragraph,
                introduced=is_new, title=own[cited.section],
            )  # fmt: skip


def failure(error: RuleError) -> Finding:
    """The finding for an error that keeps a revision from being applied."""
    return _converted(names.from_error(error), None)
