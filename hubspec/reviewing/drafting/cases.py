"""Cases that leave a gap or overlap, where all of them compare one quantity with numbers."""

from collections.abc import Iterator
from itertools import pairwise

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import Text
from hubspec.grouping import group_by
from hubspec.language import expressions as e
from hubspec.language.bands import bands_of
from hubspec.reviewing.finding import Finding, at, written


def check(text: Text) -> Iterator[Finding]:
    def key(formula: Formula) -> object:
        return formula.name, len(formula.target.subscripts), formula.place, formula.condition

    for section in text.sections:
        lost = {each.name for each in section.formulas if each.is_lost}
        whole = (each for each in section.formulas if each.name not in lost)
        for formulas in group_by(whole, key).values():
            yield from _gaps_and_overlaps(formulas)


def _gaps_and_overlaps(formulas: list[Formula]) -> Iterator[Finding]:
    definitions = [each.definition for each in formulas if each.definition]
    has_last = any(each.otherwise for each in definitions)
    bands = bands_of([each.guard for each in definitions if not each.otherwise])
    if len(definitions) < len(formulas) or not bands or not isinstance(bands.subject, e.Ref):
        return
    subject, symbol, limits = written(bands.subject), formulas[0].symbol, bands.limits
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
            message = f"{what} of {symbol} applies when {subject} is {float(failing[0]):g}."
            yield at(formulas[-1], code, Severity.WARNING, symbol, message)
    for formula, column in zip(formulas, zip(*claims, strict=True), strict=False):
        if not any(column) and not has_last and limits != [0]:
            message = f"The condition of this case of {symbol} never holds."
            yield at(formula, "dead-branch", Severity.WARNING, symbol, message)
