"""Cases that leave a gap, or that claim the same data."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations

from hubspec.checks.finding import Finding, about, severity_of
from hubspec.engine.proofs import Outcome, prove
from hubspec.language.expressions import Binary, Expr, Truth, Unary
from hubspec.rulebook.model import Cases, Variable
from hubspec.rulebook.program import Program


def check(program: Program) -> Iterator[Finding]:
    for variable in program.variables:
        if not isinstance(variable.body, Cases):
            continue
        cases = variable.body.cases
        guarded = [(case, case.guard) for case in cases if case.guard]
        if len(guarded) == len(cases):
            guards = [guard for _, guard in guarded] or [Truth(False)]
            some = reduce(lambda a, b: Binary("or", a, b), guards)
            remedy = "add a case, or end the last with `otherwise`"
            yield from _unless(variable, some, "case-gap", "no case", remedy)
        for (_, first), (case, second) in combinations(guarded, 2):
            not_both = Unary("not", Binary("and", first, second))
            found = _unless(variable, not_both, "case-overlap", "two cases", "narrow one condition")
            yield from (replace(finding, span=case.span) for finding in found)


def _unless(variable: Variable, claim: Expr, code: str, what: str, fix: str) -> Iterator[Finding]:
    proof = prove(claim, None, variable.indices)
    if proof.outcome is not Outcome.PROVED:
        there = "there is" if proof.outcome is Outcome.REFUTED else "there may be"
        message = f"{there} data for which {what} of {variable} would apply"
        finding = about(variable, code, severity_of(proof), message, fix)
        yield replace(finding, counterexample=proof.counterexample)
