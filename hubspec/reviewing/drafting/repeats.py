"""A symbol with two formulas, and nothing to say when each applies."""

import re
from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import Text
from hubspec.reviewing.finding import Finding, at, written

_MERE_LINK = re.compile(r"(?i)\s*(where|and)\W*")


def check(text: Text) -> Iterator[Finding]:
    for section in text.sections:
        starts = {each.line: each for each in section.formulas}
        prose = {each.line for each in section.outside_formulas}
        seen: dict[object, Formula] = {}
        for passage in section.passages:
            if passage.line in prose and not _MERE_LINK.fullmatch(passage.text):
                seen = {}  # any words between the two may be what tells them apart
            formula = starts.get(passage.line)
            if formula and (own := formula.definition) and not (own.guard or own.otherwise):
                first = seen.setdefault((formula.place, formula.condition, own.target), formula)
                if first.definition != own:
                    message = f"{written(own.target)} has two formulas, and no condition for each."
                    yield at(formula, "case-overlap", Severity.ERROR, formula.symbol, message)
