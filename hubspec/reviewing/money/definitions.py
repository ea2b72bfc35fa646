"""Rows of variable tables that change. For an input, its row is all that says what it is."""

import re
from collections.abc import Iterator

from hubspec.compiling.glossary import rule_unit
from hubspec.documents.differences import changed_numbers, differences, figures_of
from hubspec.documents.sections import PrintedSection
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import shortened
from hubspec.errors import listed
from hubspec.grouping import group_by
from hubspec.reviewing.effects import Verdict
from hubspec.reviewing.money.formulas import FormulaChange, Unfollowed
from hubspec.reviewing.money.pairing import gist

_TITLE = re.compile(r"^[^.]{0,200}?(?:—|–| - )")


def changed_rows(old: PrintedSection, new: PrintedSection) -> Iterator[FormulaChange | Unfollowed]:
    """The changed rows of inputs. A new figure or unit can be followed, and new words cannot."""
    before, after = _inputs(old), _inputs(new)
    for key, rows in after.items():
        earlier = before.get(key, [])
        for was, now in zip(_only_in(earlier, rows), _only_in(rows, earlier), strict=False):
            place, name = now.passage.place, now.target.name
            figures = list(changed_numbers(_body(was), _body(now)))
            figures += [(was.unit, now.unit)] if _meaning(was)[0] != _meaning(now)[0] else []
            if figures:
                words = "goes " + listed(f"from {a} to {b}" for a, b in figures) + " in its table"
                yield FormulaChange(
                    name, place, now.passage.line, Verdict.DIFFERS, was.definition, now.definition,
                    words, is_input=True,
                )  # fmt: skip
            else:
                yield Unfollowed(name, place, f"its definition changes: {_edits(was, now)}")


def _inputs(section: PrintedSection) -> dict[object, list[VariableRow]]:
    """The rows of the symbols and indices that its formulas use and do not define."""
    names = {each.name for ref in section.refs for each in (ref, *ref.subscripts)}
    names -= {formula.name for formula in section.formulas}
    rows = (row for row in section.rows if row.target.name in names)
    return group_by(rows, lambda row: (row.target.name, bool(row.passage.place.boxes)))


def _only_in(rows: list[VariableRow], others: list[VariableRow]) -> list[VariableRow]:
    printed = {(each.unit, each.definition) for each in others}
    reworded = (each for each in rows if (each.unit, each.definition) not in printed)
    return [each for each in reworded if _meaning(each) not in map(_meaning, others)]


def _body(row: VariableRow) -> str:
    return _TITLE.sub("", row.definition)


def _meaning(row: VariableRow) -> tuple[str, str, list[str]]:
    """A row's unit, words and figures. Without its figures, -1.5 and 15 would be the same."""
    return rule_unit(row.unit) or gist(row.unit), gist(_body(row)), figures_of(_body(row))


def _edits(was: VariableRow, now: VariableRow) -> str:
    edits = (s for s in differences(_body(was), _body(now)) if s.kind and gist(s.text))
    return listed((f"“{shortened(s.text.strip(), 60)}” is {s.kind}" for s in edits), most=3)
