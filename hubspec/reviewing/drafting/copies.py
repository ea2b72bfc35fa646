"""A formula copied from another service's or hub's, with one name left as it was."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling.copies import Copies, shape_of, shapes_of
from hubspec.compiling.protocols import Protocols
from hubspec.documents.sections import Text
from hubspec.reviewing.finding import Finding, at

CODE = "unchanged-name"


def check(text: Text, protocols: Protocols | None = None) -> Iterator[Finding]:
    """The original may be in the user's Protocols, where the document does not print it."""
    rows = {r.target.name for each in text.sections for table in each.tables for r in table.rows}
    copies = Copies([*shapes_of(text.sections), *(protocols.shapes if protocols else ())], rows)
    for section in text.sections:
        used = {ref.name for each in section.formulas for ref in (each.target, *each.uses)}
        for formula in section.formulas:
            if not (shape := shape_of(formula)):
                continue
            listed = {row.target.name for t in section.tables_for(formula) for row in t.rows}
            for slip in {each.found: each for each in copies.slips(shape, listed - used)}.values():
                source = slip.source
                message = (
                    f"{shape.names[0]} is a copy of {source.names[0]} in {source.section}"
                    f"{source.paragraph}, and keeps its {slip.found} where {slip.expected} belongs."
                )
                yield at(formula, CODE, Severity.ERROR, slip.found.partition(" ")[0], message)
