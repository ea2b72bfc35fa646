"""Rows of variable tables that change. For an input, its row is all that says what it is."""

import re
from collections.abc import Iterator

from hubspec.compiling.glossary import rule_unit
from hubspec.documents.differences import changed_numbers, differences, figures_of
from hubspec.documents.sections import PrintedSection
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import shortened
from hubspec.errors import listed
from hubspec.reviewing.effects import Verdict
from hubspec.reviewing.money.formulas import FormulaChange, Unfollowed
from hubspec.reviewing.money.pairing import gist

_TITLE = re.compile(r"^[^.]{0,200}?(?:—|–| - )")


def changed_rows(old: PrintedSection, new: PrintedSection) -> Iterator[FormulaChange | Unfollowed]:
    """A new figure or unit is a change of value. Other new words cannot be followed."""
    before, after = _inputs(old), _inputs(new)
    for key, rows in after.items():
        earlier = before.get(key, [])
        for was, now in zip(_only_in(earlier, rows), _only_in(rows, earlier), strict=False):
            place, name = now.passage.place, now.target.name
            figures = list(changed_numbers(differences(_body(was), _body(now))))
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
    refs = [ref for formula in section.formulas for ref in (formula.target, *formula.uses)]
    names = {each.name for ref in refs for each in (ref, *ref.subscripts)}
    names -= {formula.target.name for formula in section.formulas}
    found: dict[object, list[VariableRow]] = {}
    for row in (row for table in section.tables for row in table.rows):
        if row.target.name in names:
            found.setdefault((row.target.name, bool(row.passage.place.boxes)), []).append(row)
    return found


def _only_in(rows: list[VariableRow], others: list[VariableRow]) -> list[VariableRow]:
    printed = {(each.unit, each.definition) for each in others}
    reworded = (each for each in rows if (each.unit, each.definition) not in printed)
    return [each for each in reworded if _meaning(each) not in map(_meaning, others)]


def _body(row: VariableRow) -> str:
    return _TITLE.sub("", row.definition)


def _meaning(row: VariableRow) -> tuple[str, str, list[str]]:
    """The figures are kept apart, since -1.5 and 15 have the same letters and digits."""
    return rule_unit(row.unit) or gist(row.unit), gist(_body(row)), figures_of(_body(row))


def _edits(was: VariableRow, now: VariableRow) -> str:
    edits = (s for s in differences(_body(was), _body(now)) if s.kind and gist(s.text))
    return listed((f"“{shortened(s.text.strip(), 60)}” is {s.kind}" for s in edits), most=3)
