"""What a section changes, or differs in, that no edit of the rules can carry."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

from hubspec.documents.labels import HEADING_NUMBER
from hubspec.documents.sections import PrintedSection
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import plain, shortened
from hubspec.errors import listed
from hubspec.grouping import group_by
from hubspec.rulebook.model import HUB
from hubspec.rulebook.revising.numbering import order
from hubspec.tracing.importing.edits import Edit, Gap
from hubspec.tracing.items import Item
from hubspec.tracing.parts import Part
from hubspec.tracing.versions import Baseline

_MOST_NAMED, _LONGEST = 4, 160


def untracked(old: PrintedSection, number: str, baseline: Baseline) -> Iterator[Edit]:
    """Marks where the text with its changes rejected is not the rules'.

    Such a text is out of date, or was edited with tracking off.
    """
    differing = (item for item in baseline.items(old) if item.differs)
    labels = [each.label for each in old.passages if each.is_top_level]
    for paragraph, items in group_by(differing, lambda item: item.paragraph).items():
        if paragraph and labels and order(paragraph)[:1] > order(labels[-1]):
            continue  # an excerpt ends before it
        how = listed(dict.fromkeys(map(_difference, items)), most=_MOST_NAMED)
        mark = f"the text is not the rulebook's, though no tracked change shows it: {how}"
        yield Edit(number, paragraph, None, (mark,), Gap.UNTRACKED, items[0].symbol)


def _difference(item: Item) -> str:
    if item.detail:
        return f"for {item.symbol}, {shortened(item.detail, _LONGEST)}"
    return f"{item.symbol} is {item.status}"


def redefined(
    old: PrintedSection, new: PrintedSection, carried: Collection[str], hubs: Collection[str]
) -> Iterator[Edit]:
    """Marks the rows of a variable table whose words change.

    `hubs` are the titles of those that come or go. A row that lists every hub may follow them.
    """

    def said(row: VariableRow) -> tuple[object, str]:
        words = re.sub(rf"Section {HEADING_NUMBER}", "Section", row.definition)
        if row.target.name == HUB:
            for title in hubs:
                words = words.replace(title, "")
            words = re.sub(r",|\b(or|and)\b", "", words)
        return row.target, "".join(words.split())

    was, now = ([row for row in each.rows if not row.passage.place.boxes] for each in (old, new))
    before, after = Counter(map(said, was)), Counter(map(said, now))
    gone, come = {target for target, _ in before - after}, after - before
    for row in now:
        name = row.target.name
        if said(row) in come and row.target in gone and name not in carried:
            # Where a formula gives the value, the words only describe it.
            has_formula = any(
                f.target == row.target and row in new.rows_for(f) for f in new.formulas
            )
            mark = (
                f"the definition of {plain(row.passage.cells[0])} changes, and a rule may not "
                f"follow its words: “{shortened(row.definition, _LONGEST)}”"
            )
            gap = Gap.PROSE if has_formula else Gap.DEFINITION
            yield Edit(new.number, row.passage.place.paragraph, None, (mark,), gap, name)


def qualified(part: Part, was: Part | None) -> Iterator[str]:
    """Marks words that are added to a formula, or removed from it."""
    old, new = was.qualifiers if was else {}, part.qualifiers
    # With no old text, a line above a formula may be old. Only a remark at its end counts.
    remarks = {each.remark for each in part.formulas}
    for (name, key), words in (old | new).items():
        if ((name, key) in old) != ((name, key) in new) and (was or words in remarks):
            quote = shortened(words, _LONGEST)
            yield f"no rule reflects the change in when {name} applies: “{quote}”"
