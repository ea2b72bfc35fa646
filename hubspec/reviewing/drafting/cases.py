"""Cases that leave a gap or overlap, where all of them compare one quantity with numbers."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import Text
from hubspec.engine.exact import OPERATORS
from hubspec.language import expressions as e
from hubspec.reviewing.finding import Finding, at, symbol_of, written

_FLIPPED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_Test = tuple[e.Ref, str, Fraction]


def check(text: Text) -> Iterator[Finding]:
    for section in text.sections:
        groups: dict[object, list[Formula]] = {}
        for formula in section.formulas:
            target = (formula.target.name, len(formula.target.subscripts))
            groups.setdefault((target, formula.place, formula.condition), []).append(formula)
        for formulas in groups.values():
            yield from _cover(formulas)


def _tests(guard: e.Expr | None) -> list[_Test] | None:
    tests = []
    for part in e.conjuncts(guard) if guard else ():
        match part:
            case e.Binary(sign, e.Ref() as ref, e.Number() | e.Unary("-", e.Number()) as limit):
                tests.append((ref, sign, e.literal(limit)))
            case e.Binary(sign, e.Number() | e.Unary("-", e.Number()) as limit, e.Ref() as ref):
                tests.append((ref, _FLIPPED.get(sign, sign), e.literal(limit)))
            case _:
                return None
    return tests if tests and all(sign in e.COMPARISONS for _, sign, _ in tests) else None


def _cover(formulas: list[Formula]) -> Iterator[Finding]:
    definitions = [each.definition for each in formulas if each.definition]
    has_last = any(each.otherwise for each in definitions)
    found = [_tests(each.guard) for each in definitions if not each.otherwise]
    cases = [tests for tests in found if tests]
    subjects = {ref.name: ref for tests in cases for ref, _, _ in tests}
    if len(definitions) < len(formulas) or len(cases) < len(found) or len(subjects) != 1:
        return
    (subject,), symbol = subjects.values(), symbol_of(formulas[0].target)
    limits = sorted({limit for tests in cases for _, _, limit in tests})
    between = [(a + b) / 2 for a, b in pairwise(limits)]
    # Counts and most other quantities cannot be negative, so below zero is tried only if named.
    values = [*limits, *between, limits[-1] + 1, *([limits[0] - 1] if limits[0] else [])]
    claims = [[all(OPERATORS[s](v, limit) for _, s, limit in c) for c in cases] for v in values]
    applying = dict(zip(values, map(sum, claims), strict=True))
    for code, what, failing in (
        ("case-gap", "No case", [v for v, n in applying.items() if not n and not has_last]),
        ("case-overlap", "More than one case", [v for v, n in applying.items() if n > 1]),
    ):
        if failing:
            message = (
                f"{what} of {symbol} applies when {written(subject)} is {float(failing[0]):g}."
            )
            yield at(formulas[-1], code, Severity.WARNING, symbol, message)
    for formula, column in zip(formulas, zip(*claims, strict=True), strict=False):
        if not any(column) and not has_last and limits != [0]:
            message = f"The condition of this case of {symbol} never holds."
            yield at(formula, "dead-branch", Severity.WARNING, symbol, message)
