"""Names, indices, units and cycles: the faults found while the rules were assembled."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Severity
from hubspec.language.source import RuleError
from hubspec.rulebook.program import Program


def check(program: Program) -> Iterator[Finding]:
    return map(from_error, program.problems)


def from_error(error: RuleError) -> Finding:
    named = error.heading.startswith("Section ")
    section = error.heading.removeprefix("Section ").partition(",")[0] if named else ""
    return Finding(
        error.code, Severity.ERROR, error.message, error.span, section, error.symbol, error.remedy
    )
