"""Cases that leave a gap or overlap, where all of them compare one quantity with numbers."""

from collections.abc import Iterator
from itertools import pairwise

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import Text
from hubspec.language import expressions as e
from hubspec.language.bands import bands_of
from hubspec.reviewing.finding import Finding, at, symbol_of, written


def check(text: Text) -> Iterator[Finding]:
    for section in text.sections:
        groups: dict[object, list[Formula]] = {}
        for formula in section.formulas:
            target = (formula.target.name, len(formula.target.subscripts))
            groups.setdefault((target, formula.place, formula.condition), []).append(formula)
        lost = {each.target.name for each in section.formulas if each.is_lost}
        for formulas in (each for each in groups.values() if each[0].target.name not in lost):
            yield from _cover(formulas)


def _cover(formulas: list[Formula]) -> Iterator[Finding]:
    definitions = [each.definition for each in formulas if each.definition]
    has_last = any(each.otherwise for each in definitions)
    bands = bands_of([each.guard for each in definitions if not each.otherwise])
    if len(definitions) < len(formulas) or not bands or not isinstance(bands.subject, e.Ref):
        return
    subject, symbol, limits = bands.subject, symbol_of(formulas[0].target), bands.limits
    between = [(a + b) / 2 for a, b in pairwise(limits)]
    # Counts and most other quantities cannot be negative, so below zero is tried only if named.
    values = [*limits, *between, limits[-1] + 1, *([limits[0] - 1] if limits[0] else [])]
    claims = [bands.holding(value) for value in values]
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
