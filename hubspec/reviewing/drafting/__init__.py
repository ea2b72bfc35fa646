"""Checks that need only a document's own text. A new check is a file, and a line in `CHECKS`."""

from collections.abc import Callable, Iterable

from hubspec.documents.sections import Text
from hubspec.reviewing.drafting import (
    brackets,
    bus_tables,
    cases,
    cycles,
    division,
    references,
    spellings,
    units,
    unused,
    variables,
)
from hubspec.reviewing.finding import Finding

CHECKS: tuple[Callable[[Text], Iterable[Finding]], ...] = (
    brackets.check,
    variables.check,
    spellings.check,
    unused.check,
    units.check,
    division.check,
    cycles.check,
    cases.check,
    bus_tables.check,
    references.check,
)


def check_text(text: Text) -> list[Finding]:
    return list(dict.fromkeys(finding for check in CHECKS for finding in check(text)))
