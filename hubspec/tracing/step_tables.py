"""Step tables: cases on bands of one quantity, which the Protocols print as rows of figures."""

from collections.abc import Iterator

from hubspec.documents.sections import PrintedSection
from hubspec.documents.text import plain
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.bands import bands_of
from hubspec.language.nodes import walk
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.alignment import Item, written
from hubspec.tracing.constants import constants_in, figures_in
from hubspec.tracing.equivalence import Status
from hubspec.tracing.spelling import Spelling


def is_step_table(paragraph: SpelledParagraph) -> bool:
    cases = paragraph.definitions
    is_one_symbol = len({case.target for case in cases}) == 1
    return is_one_symbol and bands_of([case.guard for case in cases]) is not None


def row_items(
    printed: PrintedSection,
    section: s.Section,
    paragraphs: list[SpelledParagraph],
    program: Program,
) -> Iterator[Item]:
    """A row is the same as a case if the two have the same figures."""
    own = (p for p in printed.passages if p.is_row and p.place.boxes == printed.boxes)
    listed = {row.passage for table in printed.tables for row in table.rows}
    texts = [" | ".join(map(plain, each.cells)) for each in own if each not in listed]
    rows = [(text, {abs(n) for n in found}) for text in texts if (found := figures_in(text))]
    tables = [each for each in paragraphs if is_step_table(each)]
    for paragraph, case in ((each, case) for each in tables for case in each.definitions):
        figures = {node.value for node in walk(case) if isinstance(node, e.Number)}
        spelled = Spelling(program, {}).definition(case)  # with each constant's figure for its name
        in_full = {node.value for node in walk(spelled) if isinstance(node, e.Number)}
        row = next((each for each in rows if each[1] in (figures, in_full)), None)
        status = Status.SAME if row else Status.ONLY_IN_RULEBOOK
        name, label = case.target.name, paragraph.written.label
        yield Item("row", name, status, "", row[0] if row else "", written(case), paragraph=label)
        rows = [each for each in rows if each is not row]
    constants = {abs(e.literal(each.value)) for each in constants_in(section)}
    for text, figures in rows if tables else ():
        if not figures <= constants:
            yield Item("row", text.partition(" | ")[0], Status.ONLY_IN_DOCUMENT, document=text)
