"""Symbols that a formula uses and its table does not list, or lists with other subscripts."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import get_close_matches

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import (
    is_index,
    is_symbol,
    spelling_key,
    symbol_of,
    without_offset,
)
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import plain
from hubspec.errors import listed
from hubspec.language.expressions import Ref
from hubspec.reviewing.finding import Finding, at, written

_LONGEST_ACRONYM, _FEWEST_IN_A_LEGEND = 5, 5
_UNDEFINED, _MISMATCH = "undefined-variable", "subscript-mismatch"
_LEGEND = re.compile(r"(\w+)[\w, ]{0,20}= ?[A-Z]")


def _keys_of(ref: Ref) -> tuple[str, ...]:
    return tuple(spelling_key(without_offset(each.name)) for each in ref.subscripts)


def check(text: Text) -> Iterator[Finding]:
    prose = " ".join(p.text for p in text.passages if not p.is_row and "=" not in p.text)
    acronyms = set(re.findall(rf"\b[A-Z]{{2,{_LONGEST_ACRONYM}}}\b", prose))
    for section in text.sections:
        explained = _explained(section)
        for formula in section.formulas:
            rows = section.rows_for(formula)
            if _is_checkable(formula, rows, explained, text.is_plain):
                listing = _Listing(section, formula, rows, acronyms, explained)
                for finding in listing.symbols():
                    # Plain text does not show where a table, a grey box or a subscript ends.
                    is_unsure = text.is_plain and finding.severity is Severity.ERROR
                    yield replace(finding, severity=Severity.WARNING) if is_unsure else finding
                yield from listing.indices()


def _explained(section: PrintedSection) -> set[str]:
    """The names that a legend explains, as in "od = Operating Day", in place of a table."""
    lines = (plain(each.text) for each in section.outside_formulas)
    return {found[1] for line in lines if (found := _LEGEND.match(line))}


def _is_checkable(
    formula: Formula, rows: list[VariableRow], explained: set[str], is_plain: bool
) -> bool:
    """Whether these rows are surely its own. Plain text may put it before another's table."""
    if not is_plain or not rows:
        return bool(rows)
    names = {row.target.name for row in rows}
    is_its_table = any(ref.name in names for ref in formula.refs)
    is_read = formula.definition or formula.imbalance
    return bool(is_its_table and is_read and len(explained) < _FEWEST_IN_A_LEGEND)


@dataclass(frozen=True)
class _Listing:
    """A formula beside the rows of its variable table."""

    section: PrintedSection
    formula: Formula
    rows: list[VariableRow]
    acronyms: set[str]
    explained: set[str]

    def symbols(self) -> Iterator[Finding]:
        for ref in dict.fromkeys(self.formula.refs):
            if ref.name in self.explained and all(r.target.name != ref.name for r in self.rows):
                continue
            if not is_symbol(ref.name) or self._is_only_a_subscript(ref):
                continue
            rows = [row for row in self.rows if row.target.name == ref.name]
            if not rows:
                # In a formula that could not be parsed, an acronym is most likely prose.
                if self.formula.definition or ref.name not in self.acronyms:
                    yield self._undefined(ref)
            elif all(_keys_of(row.target) != _keys_of(ref) for row in rows):
                yield from self._other_subscripts(ref, rows)

    def indices(self) -> Iterator[Finding]:
        names = {row.target.name.casefold(): row for row in self.rows if not row.target.subscripts}
        # One row may define a pair, as "(j, k)" does.
        paired = {word for name in names if "," in name for word in re.findall(r"\w+", name)}
        subscripts = (each.name for ref in self.formula.refs for each in ref.subscripts)
        for index in dict.fromkeys(map(without_offset, subscripts)):
            if not is_index(index) or " " in index or index in paired | self.explained:
                continue
            if index.casefold() not in names:
                # Some tables list no index at all, and leave it to a Σ's limit or to the words.
                used = {s.name for row in self.rows for s in row.target.subscripts}
                is_usual = any(is_index(name) and name in names for name in used)
                severity = Severity.WARNING if is_usual else Severity.NOTE
                message = f"The subscript {index} is not in the variable table."
                yield at(self.formula, _UNDEFINED, severity, index, message)
            elif all(row.target.name != index for row in self.rows):
                row = names[index.casefold()]
                message = f"The table defines {row.target.name}, but the formulas use {index}."
                yield at(row.passage, _MISMATCH, Severity.WARNING, index, message)

    def _is_only_a_subscript(self, ref: Ref) -> bool:
        """Whether it is a subscript that stands alone, as in `if hb ∈ North345`."""
        is_bare = not ref.subscripts and not ref.name.isupper()
        return is_bare and any(ref in each.subscripts for each in self.section.refs)

    def _undefined(self, ref: Ref) -> Finding:
        used = {each.name for each in self.section.refs}
        idle = [row.target.name for row in self.rows if row.target.name not in used]
        near = get_close_matches(ref.name, idle or [r.target.name for r in self.rows], 1, 0.8)
        elsewhere = any(row.target.name == ref.name for row in self.section.rows)
        is_defined = any(each.target.name == ref.name for each in self.section.formulas)
        severity = Severity.WARNING if elsewhere or is_defined else Severity.ERROR
        message = f"{written(ref)} is not in the variable table"
        if elsewhere:
            severity = Severity.NOTE if is_defined else severity
            message += ", though another table of the section has it"
        elif near:
            message += f", which has {near[0]}"
        elif ref.name in self.acronyms:
            severity, message = Severity.NOTE, f"{message}; it may be an acronym of Section 2.2"
        return at(self.formula, _UNDEFINED, severity, symbol_of(ref), f"{message}.")

    def _other_subscripts(self, ref: Ref, rows: list[VariableRow]) -> Iterator[Finding]:
        formulas = [f for f in self.section.formulas if f.place.boxes == self.formula.place.boxes]
        in_use = {(r.name, _keys_of(r)) for f in formulas for r in f.refs}
        idle = [row for row in rows if (ref.name, _keys_of(row.target)) not in in_use]
        forms = listed(dict.fromkeys(written(row.target) for row in idle or rows), most=4)
        known = {key for row in rows for key in _keys_of(row.target)}
        unlisted = [each.name for each in ref.subscripts if spelling_key(each.name) not in known]
        alike = [row for row in rows if len(row.target.subscripts) == len(ref.subscripts)]
        names_a_member = alike and unlisted and not any(map(is_index, unlisted))
        if names_a_member and not idle:
            # A price that falls back on another hub's is defined in that hub's section.
            if ref.name != self.formula.name or ref == self.formula.target:
                message = f"{written(ref)} is not in the variable table, which has only {forms}."
                yield at(self.formula, _UNDEFINED, Severity.ERROR, symbol_of(ref), message)
            return
        message = f"The formula has {written(ref)}, but the table has {forms}"
        severity = Severity.WARNING
        if any(sorted(_keys_of(row.target)) == sorted(_keys_of(ref)) for row in rows):
            severity, message = Severity.NOTE, f"{message}, in another order"
        elif all(not is_index(s.name) for row in self.rows for s in row.target.subscripts):
            severity = Severity.NOTE if all(map(is_index, unlisted)) else severity
        elif unlisted and all(self._stands_in(name, ref) for name in unlisted):
            severity, message = Severity.NOTE, f"{message}; this may be a deliberate substitution"
        yield at(self.formula, _MISMATCH, severity, symbol_of(ref), f"{message}.")

    def _stands_in(self, name: str, ref: Ref) -> bool:
        """Whether a subscript exists only to take another's place, as afterCCGR does."""
        if not is_index(name):
            return ref.name == self.formula.name and ref != self.formula.target
        is_listed = any(row.target == Ref(name) for row in self.rows)
        own = [row for row in self.rows if Ref(name) in row.target.subscripts]
        is_alone = all(row.target.name != ref.name for row in own)
        nouns = [row.definition.split()[-2:] for row in self.rows if row.target == Ref(name)]
        is_alike = sum(row.definition.split()[-2:] in nouns for row in self.rows) > 1
        is_pair = all("(" in row.passage.cells[0] for row in own)
        return is_listed and (is_pair or (is_alone and is_alike))
