"""Divisions by something that can be zero."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Severity, about, unproved
from hubspec.language.expressions import Binary
from hubspec.language.nodes import walk
from hubspec.proofs.claims import Outcome, prove_divisors
from hubspec.rulebook.model import Variable
from hubspec.rulebook.program import Program

_REMEDY = "guard it, as in IF(N = 0, 0, 1 / N)"


def check(program: Program) -> Iterator[Finding]:
    # The Protocols share out money by totals that can be 0. Such an amount is named as undefined.
    for variable in (each for each in program.variables if not each.positions):
        nodes = walk(variable.body) if variable.body else ()
        if not any(isinstance(node, Binary) and node.operator == "/" for node in nodes):
            continue
        alone = prove_divisors(variable, variable, refute=False)
        if alone.outcome is Outcome.PROVED:
            continue
        # Its own formula has no guard; those that use it may have one.
        proofs = (prove_divisors(variable, result) for result in _results(program, variable))
        failed = next((proof for proof in proofs if proof.outcome is not Outcome.PROVED), None)
        if failed:
            can = "can" if failed.outcome is Outcome.REFUTED else "may"
            message = f"{variable} {can} divide by zero"
            finding = about(variable, "unguarded-division", Severity.ERROR, message, _REMEDY)
            yield unproved(finding, failed)
        else:
            message = f"{variable} divides with no guard, though no result reaches it with a zero"
            yield about(variable, "unguarded-division", Severity.WARNING, message, _REMEDY)


def _results(program: Program, variable: Variable) -> list[Variable]:
    """The nearest exported variables that are computed from it."""
    if variable.suppliable:
        return [variable]
    readers = (each for each in program.variables if variable in each.reads and not each.positions)
    return list(dict.fromkeys(result for each in readers for result in _results(program, each)))
