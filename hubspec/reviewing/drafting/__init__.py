"""Checks that need only a document's own text. A new check is a file, and a line in `CHECKS`."""

from collections.abc import Callable, Iterable

from hubspec.documents.sections import Text
from hubspec.reviewing.drafting import (
    brackets,
    bus_tables,
    cases,
    copies,
    cycles,
    damage,
    division,
    references,
    repeats,
    spellings,
    sums,
    units,
    unused,
    variables,
)
from hubspec.reviewing.finding import Finding

CHECKS: tuple[Callable[[Text], Iterable[Finding]], ...] = (
    brackets.check,
    damage.check,
    repeats.check,
    copies.check,
    variables.check,
    spellings.check,
    unused.check,
    units.check,
    sums.check,
    division.check,
    cycles.check,
    cases.check,
    bus_tables.check,
    references.check,
)


def check_text(text: Text) -> list[Finding]:
    """Runs every check. A symbol that a table lacks is one finding, however often it is used."""
    found: dict[object, Finding] = {}
    for finding in (each for check in CHECKS for each in check(text)):
        is_of_table = finding.code in ("undefined-variable", "subscript-mismatch")
        found.setdefault((finding.place, finding.message) if is_of_table else finding, finding)
    return list(found.values())
