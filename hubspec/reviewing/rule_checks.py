"""The rulebook's own checks, on what a revision changes. Declaring a defect does not excuse it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from hubspec.checks import examples, identities, names
from hubspec.checks import finding as checked
from hubspec.checks.run import CHEAP_CHECKS, PROVING_CHECKS
from hubspec.errors import HubspecError
from hubspec.language import statements as s
from hubspec.language.source import RuleError
from hubspec.reviewing.dead_bus import illustration
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.tree_diff import titles_of
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Identity, Program
from hubspec.rulebook.rulebook import Rulebook


def check_rules(
    before: Rulebook, after: Rulebook, revision: str, reprinted: Collection[str]
) -> list[Finding]:
    """`reprinted` are the titles of sections whose older faults are wanted too."""
    written = after.revisions[revision].written
    declared = [each for each in written.items if isinstance(each, s.Defect) and not each.in_print]
    found: dict[object, Finding] = {}
    for reading, old, new in _under_each_reading(before, after):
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
                under = f" This is under the reading {reading}." * bool(reading)
                found.setdefault(
                    _key(each), replace(each, introduced=is_new, message=each.message + under)
                )
    return [*found.values(), *_examples(after, revision)]


def _key(finding: Finding) -> object:
    return (
        finding.code,
        finding.title,
        finding.paragraph,
        finding.symbol,
        finding.message.partition(" With all")[0],
    )


def _under_each_reading(
    before: Rulebook, after: Rulebook
) -> Iterator[tuple[str, Program, Program]]:
    def newest(rulebook: Rulebook, reading: str) -> Program:
        chosen = replace(rulebook, readings=(reading,)) if reading else rulebook
        return next(chosen.unchecked_versions())

    program = newest(after, "")
    options = (o for c in program.choices for o in c.readings.items if o != c.chosen)
    others = {each.name for each in options if isinstance(each, s.Reading)}
    for reading in ("", *sorted(others if not after.readings else ())):
        yield reading, newest(before, reading), newest(after, reading)


def _findings(program: Program, other: Program, titles: set[str]) -> Iterator[Finding]:
    """Proofs are slow, so they are asked for only where the two versions differ."""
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
    yield from (converted(each, program) for each in results if isinstance(each, checked.Finding))
    for claim in filter(is_wanted, program.identities):
        for result in identities.check(replace(program, identities=(claim,))):
            if isinstance(result, checked.Finding):
                finding = replace(converted(result, program), paragraph=claim.citation.paragraph)
                if result.code == "weights-sum" and result.severity is checked.Severity.ERROR:
                    message = "The weights do not always sum to 1." + illustration(claim, program)
                    finding = replace(finding, message=message, symbol=_result_of(claim, program))
                yield finding


def _result_of(claim: Identity, program: Program) -> str:
    cited = str(claim.citation)
    return next(
        (v.name for v in program.variables if str(v.citation) == cited and v.suppliable), ""
    )


def converted(finding: checked.Finding, program: Program | None) -> Finding:
    lines = finding.span.source.text.split("\n")
    title = titles_of(program).get(finding.section, "") if program else ""
    message = f"{finding.message[0].upper()}{finding.message[1:]}."
    return Finding(
        finding.code, finding.severity, finding.section, finding.symbol, message,
        lines[finding.span.line - 1].strip(), finding.paragraph,
        counterexample=finding.counterexample, title=title,
        introduced=True,
    )  # fmt: skip


def _examples(after: Rulebook, revision: str) -> Iterator[Finding]:
    """The revision's own worked examples."""
    for example in s.statements_in(after.revisions[revision].written):
        if isinstance(example, s.Example):
            readings = [example.reading] * bool(example.reading)
            dated = replace(after, as_of=example.day or after.as_of, readings=tuple(readings))
            if after.revisions[revision].status == "in force":
                dated = replace(dated, applied=tuple(n for n in after.applied if n != revision))
            with suppress(HubspecError):  # rules that cannot run are reported as such
                results = examples.run(example, None, dated.program())
                yield from (converted(r, None) for r in results if isinstance(r, checked.Finding))


def failure(error: RuleError) -> Finding:
    """A revision that cannot be applied at all."""
    return converted(names.from_error(error), None)
