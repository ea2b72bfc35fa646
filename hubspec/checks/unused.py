"""Variables that nothing reads."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Severity, about
from hubspec.rulebook.model import closure
from hubspec.rulebook.program import Program


def check(program: Program) -> Iterator[Finding]:
    if program.problems:
        return  # a formula that could not be read may have used it
    read = {each.fingerprint for variable in program.variables for each in variable.reads}
    claims = [part for each in program.identities for part in (each.claim, each.assumption)]
    claims += [end for each in program.ranges for end in (each.limits.low, each.limits.high) if end]
    read |= {variable.fingerprint for variable in closure(*claims)}
    for variable in program.variables:
        is_result = variable.suppliable and variable.body is not None
        if not is_result and variable.fingerprint not in read:
            remedy = "remove it, or declare it `exported` if it is a result"
            message = f"{variable} is never used"
            yield about(variable, "unused-variable", Severity.WARNING, message, remedy)
