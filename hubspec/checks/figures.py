"""Figures must be drawable."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding
from hubspec.checks.names import from_error
from hubspec.engine.curves import curves_of
from hubspec.language.source import RuleError
from hubspec.language.statements import Figure, statements_in
from hubspec.rulebook.program import Program


def check(program: Program) -> Iterator[Finding]:
    statements = (each for section in program.sections for each in statements_in(section))
    for figure in (each for each in statements if isinstance(each, Figure)):
        try:
            curves_of(figure, program)
        except RuleError as error:
            yield from () if program.problems else [from_error(error)]
