"""The edits to one paragraph of a document: its words, formulas, tables and figures."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property

from hubspec.documents.formulas import Formula
from hubspec.documents.outline import Passage
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.tables import VariableRow, vocabulary_of
from hubspec.documents.text import unmarked
from hubspec.errors import counted
from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import walk
from hubspec.rendering.filing.definitions import Definitions
from hubspec.rendering.filing.edits import (
    Addition,
    Amendments,
    NewRow,
    Removal,
    Rewrite,
    replaced,
    reworded,
)
from hubspec.rendering.filing.formula_edits import FormulaEditor, PrintedRule, resemblance
from hubspec.rendering.filing.redline import inserted
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.protocol.equations import figure
from hubspec.rendering.protocol.pairing import paired
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rendering.protocol.variable_tables import entries, row_for
from hubspec.rulebook.resolving.hubs import bus_rows
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.constants import figure_spans, parameter_rows
from hubspec.tracing.paragraphs import PrintedParagraph, Version, split_label
from hubspec.tracing.parts import is_formalized

_ALIKE = 0.35


class ParagraphEditor:
    """Adds its edits, and what it cannot place, to `made`."""

    def __init__(
        self,
        text: Text,
        old: SectionPrinter,
        new: SectionPrinter,
        definitions: Definitions,
        made: Amendments,
    ) -> None:
        self._text, self._old, self._new, self._made = text, old, new, made
        self._definitions = definitions

    @cached_property
    def _formulas(self) -> FormulaEditor:
        return FormulaEditor(vocabulary_of(self._text.passages), self._text.is_plain)

    def edit(
        self,
        found: list[tuple[PrintedSection, PrintedParagraph]],
        old: SpelledParagraph,
        new: SpelledParagraph,
    ) -> None:
        """`found` has each printing of the paragraph, the current one first."""
        section, paragraph = found[0]
        current = paragraph.in_force(self._old.program.revisions) or paragraph.versions[-1]
        versions = [(copy, each) for copy, x in found for each in x.versions if each.passages]
        cited, label = old.section.number + old.written.label, old.written.label
        if label != new.written.label:
            for _, version in versions:
                own = rf"^\s*{re.escape(label)}"
                self._made.edits += replaced(version.passages[0], own, new.written.label)
        if old.written.text != new.written.text and current.passages:
            first = current.passages[0]
            start = len(unmarked(first.text).rstrip()) - len(unmarked(split_label(first)[1]))
            self._made.edits += reworded(first, new.written.text, start=start)
            self._made.notes.append(f"In {cited}, the revision's words replace the document's.")
        copies = [copy for copy, _ in found]
        constant_edits(
            copies, old.statements, new.statements, cited, self._made, paragraph.passages
        )
        for before, after in zip(old.hubs, new.hubs, strict=False):
            self._buses(section, before, after, cited)
        if not is_formalized(old.section):
            self._rules(versions, current, old, new, cited)
        elif old.definitions != new.definitions:
            is_made = self._steps(current, old, new) or old.written.text != new.written.text
            if not is_made:
                self._made.unplaced.append(
                    f"the new rule of {cited} (ERCOT gives it in words, so reword the paragraph)"
                )

    def _buses(self, section: PrintedSection, old: s.Hub, new: s.Hub, cited: str) -> None:
        if old.includes != new.includes:
            self._made.unplaced.append(f"the hubs that {cited} lists")
        was, now = bus_rows(old), bus_rows(new)
        if was == now:
            return
        if not section.buses:
            self._made.unplaced.append(f"the table of {cited}")
            return
        rows = {(row.name, row.kv): row.passage for row in section.buses}
        last = section.passages[section.passages.index(section.buses[0].passage) - 1]
        rest = tuple(map(str.strip, section.buses[0].passage.cells[3:]))
        pairs = paired(was, now, lambda x: (x.name, x.kv), lambda a, z: a.row == z.row)
        for before, after in pairs:
            cells = (after.row, after.name, after.kv) if after else ()
            if before is None:
                self._made.edits.append(NewRow(last, (*cells, *rest)))
                continue
            row = rows.get((before.name, before.kv)) or rows.get(
                (f"{before.name}_{before.kv}", before.kv)
            )
            if row is None:
                self._made.unplaced += (
                    [f"the row of {before.name} in {cited}"] if before != after else []
                )
                continue
            last = row
            self._made.edits += [] if after else [Removal(row)]
            for cell, text in enumerate(cells):
                if text != (before.row, before.name, before.kv)[cell]:
                    self._made.edits += reworded(row, text, cell)

    def _steps(self, version: Version, old: SpelledParagraph, new: SpelledParagraph) -> bool:
        """Changes the figures in a table's rows, if they are all that changes. Says if it could."""
        edits: list[Rewrite] = []
        if len(old.definitions) != len(new.definitions):
            return False
        for before, after in zip(old.definitions, new.definitions, strict=True):
            nodes = [list(walk(rule)) for rule in (before, after)]
            leaves = [
                (a, z) for a, z in zip(*nodes, strict=False) if a != z and isinstance(a, e.Number)
            ]
            figures = {x.value for x in nodes[0] if isinstance(x, e.Number)}
            row = next((p for p in version.passages if p.is_row and _figures(p) == figures), None)
            if before != after and not (row and leaves and len(nodes[0]) == len(nodes[1])):
                return False
            for a, z in leaves:
                assert row and isinstance(z, e.Expr)
                if not e.is_figure(z):
                    return False
                edits += _refigured([row], a, z)
        self._made.edits += edits
        return True

    def _rules(
        self,
        versions: list[tuple[PrintedSection, Version]],
        current: Version,
        old: SpelledParagraph,
        new: SpelledParagraph,
        cited: str,
    ) -> None:
        was = [PrintedRule(rule, self._old.typesetter(old)) for rule in old.formulas]
        now = [PrintedRule(rule, self._new.typesetter(new)) for rule in new.formulas]
        pairs = list(
            paired(
                was, now, lambda x: x.text, lambda a, z: a.rule.target.name == z.rule.target.name
            )
        )
        for section, version in versions:
            lines = {each.line for each in version.passages}
            formulas = [each for each in section.formulas if each.passages[0].line in lines]
            count = len(self._made.edits)
            missed = self._carry(pairs, formulas, version, version is current, cited)
            if version is current:
                self._made.unplaced += [f"the formula for {name} in {cited}" for name in missed]
            if version is current or len(self._made.edits) > count:
                rows = [r for t in section.tables for r in t.rows if r.passage.line in lines]
                if not rows and formulas:
                    rows = [r for t in section.tables_for(formulas[0])[:1] for r in t.rows]
                self._variables(rows, old, new, cited, is_exact=version is current and not missed)

    def _carry(
        self,
        pairs: list[tuple[PrintedRule | None, PrintedRule | None]],
        formulas: list[Formula],
        version: Version,
        is_current: bool,
        cited: str,
    ) -> list[str]:
        """Edits one version's formulas, and names those whose change has no place in it."""
        free, twins = list(formulas), dict[PrintedRule, Formula]()
        for rule in (each for each, _ in pairs if each):
            for n, formula in enumerate(formulas):
                if formula in free and rule.is_said_by(formula, formulas[:n], self._text.is_plain):
                    twins[rule] = free.pop(free.index(formula))
                    break
        missed, last = [], formulas[-1] if formulas else None
        for old, new in pairs:
            twin = twins.get(old) if old else None
            last = twin or last
            if old and new and old.text == new.text:
                continue
            if old is None:
                if new and is_current:
                    at = last.passages[-1] if last else version.passages[0]
                    blocks = inserted([b.paragraph(new.text, "formula")])
                    self._made.edits.append(Addition(at, blocks, last.passages[0] if last else at))
            elif twin:
                self._made.edits += (
                    self._formulas.exactly(twin, old, new) if new else map(Removal, twin.passages)
                )
            elif new and (rewrites := self._in_a_namesake(free, old, new)):
                self._made.edits += rewrites
                box = ", grey box" if version.instruction else ""
                self._made.approximate.append(f"{old.rule.target.name} in {cited}{box}")
            else:
                missed.append(old.rule.target.name)
        return missed

    def _in_a_namesake(
        self, formulas: list[Formula], old: PrintedRule, new: PrintedRule
    ) -> list[Rewrite]:
        namesakes = [each for each in formulas if each.target.name == old.rule.target.name]
        best = max(namesakes, key=lambda each: resemblance(each, old), default=None)
        if best is None or resemblance(best, old) < _ALIKE:
            return []
        return self._formulas.likewise(best, old, new)

    def _variables(
        self,
        rows: Sequence[VariableRow],
        old: SpelledParagraph,
        new: SpelledParagraph,
        cited: str,
        is_exact: bool,
    ) -> None:
        """Rows are deleted only where the formulas are known to have stopped using them."""
        was = {x.label: x for x in entries(old, self._old.typesetter(old))}
        now = {x.label: x for x in entries(new, self._new.typesetter(new))}
        names = {each.name for each in now.values()}
        gone = [each for label, each in was.items() if label not in now]
        last = rows[0].passage if rows else None
        for label, entry in now.items():
            row = row_for(entry, rows)
            # One whose subscripts change keeps its row.
            before = was.get(label) or next((x for x in gone if x.name == entry.name), None)
            if row and before:
                changes = zip(
                    (before.label, before.unit, before.text),
                    (label, entry.unit, entry.text),
                    strict=True,
                )
                for cell, (a, z) in enumerate(changes):
                    self._made.edits += reworded(row.passage, z, cell) if a != z else ()
            elif before is None and not (row and all(x.name != entry.name for x in was.values())):
                if last:
                    (worded,) = self._definitions.defined([entry], new)
                    self._made.edits.append(NewRow(last, (label, entry.unit, worded.text)))
                elif is_exact:
                    self._made.unplaced.append(f"the row for {entry.name}, as {cited} has no table")
            last = row.passage if row else last
        for entry in gone if is_exact else ():
            if entry.name not in names and (row := row_for(entry, rows)):
                self._made.edits.append(Removal(row.passage))


def _figures(passage: Passage) -> set[Fraction]:
    return {abs(value) for cell in passage.cells for _, _, value in figure_spans(unmarked(cell))}


def _refigured(passages: Iterable[Passage], old: e.Expr, new: e.Expr) -> list[Rewrite]:
    """Each printing of a figure, changed. It keeps its dollar sign, or its lack of one."""
    found = []
    for passage in passages:
        for cell, marked in enumerate(passage.cells):
            text = unmarked(marked)
            for start, end, value in figure_spans(text):
                if value == e.literal(old) and not re.search(
                    r"(Sections?|NPRR|\()\s*$", text[:start]
                ):
                    shown = figure(new).partition(" ")[0]
                    shown = shown if "$" in text[start:end] else shown.replace("$", "")
                    found.append(Rewrite(passage, start, end, shown, cell))
    return found


def constant_edits(
    copies: Sequence[PrintedSection],
    old: Iterable[s.Statement],
    new: Iterable[s.Statement],
    cited: str,
    made: Amendments,
    nearby: Sequence[Passage] = (),
) -> None:
    """A constant is changed in its row of a table; or else wherever its paragraph, or failing that
    its section, prints the figure."""
    was = {each.name: each.value for each in old if isinstance(each, s.Constant)}
    for constant in (each for each in new if isinstance(each, s.Constant)):
        before = was.get(constant.name, constant.value)
        if before == constant.value:
            continue
        formulas = {p.line for copy in copies for x in copy.formulas for p in x.passages}
        rows = [row for copy in copies if (row := parameter_rows(copy).get(constant.name))]
        everywhere = [each for copy in copies for each in copy.passages[1:]]
        rewrites: list[Rewrite] = []
        for places in (rows, nearby, everywhere):
            if not rewrites and e.is_figure(before) and e.is_figure(constant.value):
                prose = (each for each in places if each.line not in formulas)
                rewrites = _refigured(prose, before, constant.value)
        made.edits += rewrites
        if len(rewrites) > 1:
            count = counted(len(rewrites), "place")
            made.notes.append(
                f"In {cited}, {figure(before)} is changed in {count}. Check that each is "
                f"{constant.name}."
            )
        elif not rewrites and not formulas:
            made.unplaced.append(f"the value of {constant.name} in {cited}")
