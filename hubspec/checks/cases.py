"""Cases that leave a gap, or that claim the same data."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations
from math import inf

from hubspec.checks.finding import Finding, Severity, about, unproved
from hubspec.engine.extent import extent, fixed_value
from hubspec.errors import listed
from hubspec.language.bands import Bands, bands_of
from hubspec.language.expressions import Binary, Expr, Truth, Unary
from hubspec.language.nodes import walk
from hubspec.language.units import FLAG, NONE
from hubspec.proofs.claims import Outcome, prove
from hubspec.rulebook.model import Cases, Fold, Use, Variable, closure
from hubspec.rulebook.program import Program

_ADD, _NARROW = "add a case, or end the last with `otherwise`", "narrow one condition"


def check(program: Program) -> Iterator[Finding]:
    for variable in program.variables:
        if not isinstance(variable.body, Cases):
            continue
        cases = variable.body.cases
        guarded = [(case, case.guard) for case in cases if case.guard]
        if bands := _bands([guard for _, guard in guarded]):
            yield from _between_bands(variable, bands, has_last=len(guarded) < len(cases))
            continue
        if len(guarded) == len(cases):
            guards = [guard for _, guard in guarded] or [Truth(False)]
            some = reduce(lambda a, b: Binary("or", a, b), guards)
            yield from _unless(variable, some, "case-gap", "no case", _ADD)
        for (_, first), (case, second) in combinations(guarded, 2):
            not_both = Unary("not", Binary("and", first, second))
            found = _unless(variable, not_both, "case-overlap", "two cases", _NARROW)
            yield from (replace(finding, span=case.span) for finding in found)


def _bands(guards: list[Expr]) -> Bands | None:
    """Bands of a quantity that can be any number. A count, say, is left to the prover."""
    bands = bands_of(guards, fixed_value)
    parts = closure(bands.subject) if bands else []
    folds = (n for v in parts if v.body for n in walk(v.body) if isinstance(n, Fold))
    if not bands or not isinstance(bands.subject, Use) or any(folds):
        return None
    is_free = extent(bands.subject) == (-inf, inf) and not any(each.bound for each in parts)
    return bands if is_free and bands.subject.variable.unit not in (NONE, FLAG) else None


def _between_bands(variable: Variable, bands: Bands, has_last: bool) -> Iterator[Finding]:
    assert isinstance(bands.subject, Use)
    subject = bands.subject.variable
    for code, what, remedy, stretches in (
        ("case-gap", "no case", _ADD, [] if has_last else bands.where(lambda n: n == 0)),
        ("case-overlap", "more than one case", _NARROW, bands.where(lambda n: n > 1)),
    ):
        if stretches:
            where = f"{subject}, in {subject.unit}, is {listed(stretches, 'or', most=12)}"
            message = f"{what} of {variable} applies where {where}"
            yield about(variable, code, Severity.ERROR, message, remedy)


def _unless(variable: Variable, claim: Expr, code: str, what: str, fix: str) -> Iterator[Finding]:
    proof = prove(claim, None, variable.indices)
    if proof.outcome is not Outcome.PROVED:
        there = "there is" if proof.outcome is Outcome.REFUTED else "there may be"
        message = f"{there} data for which {what} of {variable} would apply"
        yield unproved(about(variable, code, Severity.ERROR, message, fix), proof)
