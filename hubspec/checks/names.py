"""Names, indices, units and cycles: the faults found while the rules were assembled."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Severity, about
from hubspec.language.source import RuleError
from hubspec.rulebook.program import Program


def check(program: Program) -> Iterator[Finding]:
    yield from map(from_error, program.problems)
    results = [v for v in program.variables if v.suppliable and v.body]
    shipped = {str(v): v for v in results if v.citation.is_shipped}
    for own in (v for v in results if not v.citation.is_shipped and str(v) in shipped):
        if (
            theirs := shipped[str(own)]
        ).table == own.table and theirs.fingerprint != own.fingerprint:
            message = f"Section {theirs.citation} has its own {own}, which this does not change"
            remedy = "rename it; or, to change the shipped one, write a revision with `replace`"
            yield about(own, "conflict", Severity.WARNING, message, remedy)


def from_error(error: RuleError) -> Finding:
    named = error.heading.startswith("Section ")
    section = error.heading.removeprefix("Section ").partition(",")[0] if named else ""
    return Finding(
        error.code, Severity.ERROR, error.message, error.span, section, error.symbol, error.remedy
    )
