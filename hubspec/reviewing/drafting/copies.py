"""A formula copied from another service's or hub's, with one name left as it was."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling.copies import Copies, shape_of, shapes_of
from hubspec.compiling.protocols import Protocols
from hubspec.documents.sections import Text
from hubspec.reviewing.finding import Finding, at

CODE = "unchanged-name"


def check(text: Text, protocols: Protocols | None = None) -> Iterator[Finding]:
    """Finds slips in copies. The original may be in the user's Protocols, and not in the text."""
    rows = {r.target.name for each in text.sections for r in each.rows}
    copies = Copies([*shapes_of(text.sections), *(protocols.shapes if protocols else ())], rows)
    for section in text.sections:
        used = {ref.name for ref in section.refs}
        for formula in section.formulas:
            if not (shape := shape_of(formula)):
                continue
            listed = {row.target.name for row in section.rows_for(formula)}
            for slip in {each.found: each for each in copies.slips(shape, listed - used)}.values():
                source = slip.source
                message = (
                    f"{shape.names[0]} is a copy of {source.names[0]} in {source.section}"
                    f"{source.paragraph}, and keeps its {slip.found} where {slip.expected} belongs."
                )
                yield at(formula, CODE, Severity.ERROR, slip.found.partition(" ")[0], message)
