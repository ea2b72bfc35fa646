"""Step tables: cases on bands of one quantity, which the Protocols print as rows of figures."""

from collections.abc import Iterator
from difflib import SequenceMatcher
from fractions import Fraction
from itertools import zip_longest
from typing import Any

from hubspec.documents.sections import PrintedSection
from hubspec.documents.text import plain
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.bands import bands_of
from hubspec.language.nodes import children, walk
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.constants import constants_in, figures_in
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item, status_of, written
from hubspec.tracing.parts import Part
from hubspec.tracing.spelling import Spelling


def is_step_table(paragraph: SpelledParagraph) -> bool:
    cases = paragraph.definitions
    is_one_symbol = len({case.target for case in cases}) == 1
    return is_one_symbol and bands_of([case.guard for case in cases]) is not None


def with_listed_cases(items: list[Item], part: Part, paragraph: SpelledParagraph) -> list[Item]:
    """Compares the cases that have no formula with the part's lettered values, in their order."""
    unprinted = {each.rulebook for each in items if not each.document}
    cases = [each for each in paragraph.formulas if each.guard and written(each) in unprinted]
    if not part.listed or len(cases) < 2 or len({each.target for each in cases}) > 1:
        return items
    texts = [plain(each.text) for each in part.listed]
    theirs = [frozenset(figures_in(text.partition("=")[2])) for text in texts]
    ours = [frozenset(_figures(case.value)) for case in cases]
    rules, name = list(map(written, cases)), cases[0].target.name
    found = [each for each in items if each.rulebook not in rules]
    for tag, i, i_end, j, j_end in SequenceMatcher(None, theirs, ours, False).get_opcodes():
        for text, rule in zip_longest(texts[i:i_end], rules[j:j_end], fillvalue=""):
            status = status_of(text, rule, tag == "equal")
            found.append(Item("row", name, status, "", text, rule, paragraph=part.label))
    return found


def _figures(node: Any) -> list[Fraction]:
    if e.is_figure(node):
        return [e.literal(node)]
    return [figure for child in children(node) for figure in _figures(child)]


def row_items(
    printed: PrintedSection,
    section: s.Section,
    paragraphs: list[SpelledParagraph],
    program: Program,
) -> Iterator[Item]:
    """An item for each case of a step table. It matches a row that has the same figures."""
    own = (p for p in printed.passages if p.is_row and p.place.boxes == printed.boxes)
    listed = {row.passage for row in printed.rows}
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
