"""Formulas that are defined in terms of themselves."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import is_index, members_of, without_offset
from hubspec.documents.text import squashed
from hubspec.grouping import group_by
from hubspec.language.expressions import Ref
from hubspec.reviewing.finding import Finding, at, written


def check(text: Text) -> Iterator[Finding]:
    defined = {_identity(formula.target) for formula in text.formulas}
    for section in text.sections:
        for formulas in group_by(section.formulas, lambda each: each.place.boxes).values():
            yield from _loops(formulas)
        for formula in section.formulas:
            yield from _own_fallback(formula, section, defined)


def _identity(ref: Ref) -> tuple[str, ...]:
    """A symbol without its indices, which may be renamed from one formula to the next."""
    return ref.name, *members_of(ref)


def _loops(formulas: list[Formula]) -> Iterator[Finding]:
    reads: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
    for formula in (each for each in formulas if each.definition or each.imbalance):
        # X q = Σ X q, r is a total that shares its parts' name.
        others = (u for u in formula.uses if u.name != formula.name or u == formula.target)
        now = (u for u in others if all(s.name == without_offset(s.name) for s in u.subscripts))
        reads.setdefault(_identity(formula.target), set()).update(map(_identity, now))
    try:
        TopologicalSorter(reads).prepare()
    except CycleError as error:
        loop = error.args[1][::-1]
        formula = next(each for each in formulas if _identity(each.target) == loop[0])
        message = f"{loop[0][0]} is defined in terms of itself: {' → '.join(n[0] for n in loop)}."
        yield at(formula, "circular-definition", Severity.ERROR, formula.symbol, message)


def _own_fallback(
    formula: Formula, section: PrintedSection, defined: set[tuple[str, ...]]
) -> Iterator[Finding]:
    """Finds a formula for any of several members that falls back on one with no formula."""
    rows = {row.target.name for row in section.rows_for(formula)}
    members = [s.name for s in formula.target.subscripts if s.name in rows and not is_index(s.name)]
    guard = squashed(formula.text.partition(" if ")[2])
    for ref in formula.uses if members else ():
        own = _identity(ref)
        is_excepted = any(name in guard for name in own[1:])
        if ref.name == formula.name and own[1:] and own not in defined and not is_excepted:
            message = (
                f"{written(formula.target)} falls back on {written(ref)}, which has no formula but "
                "this one, and so falls back on itself."
            )
            yield at(formula, "circular-definition", Severity.ERROR, ref.name, message)
