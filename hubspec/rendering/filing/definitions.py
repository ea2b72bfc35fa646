"""A document's own definitions, for the rows that a revision adds to variable tables."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from hubspec.documents.sections import Text
from hubspec.documents.subscripts import is_index, subscripts_in
from hubspec.documents.tables import VariableTable
from hubspec.errors import listed
from hubspec.language.statements import statements_in
from hubspec.rendering.filing.edits import Amendments
from hubspec.rendering.pages.blocks import Block, Row, Table, rich, text_of
from hubspec.rendering.protocol.sections import SectionPrinter
from hubspec.rendering.protocol.variable_tables import Entry, entries
from hubspec.rulebook.spelled_out import SpelledParagraph

# A name and its indices. A subscript that names a thing, such as a hub, is left blank.
_Symbol = tuple[str, ...]


class Definitions:
    """A row that the revision words itself stays. One left in our words is noted in `made`."""

    def __init__(self, text: Text, printer: SectionPrinter, made: Amendments) -> None:
        self._text, self._printer, self._made = text, printer, made

    def blocks(self, paragraph: SpelledParagraph) -> Iterator[Block]:
        """A new paragraph, with its variable table in the document's words."""
        rows = self.defined(self._entries(paragraph), paragraph)
        texts = {text_of(rich(each.label)): each.text.strip() for each in rows}
        for block in self._printer.paragraph(paragraph):
            if isinstance(block, Table) and block.header[0] == "Variable":
                cells = (row.cells for row in block.rows)
                worded = (Row((name, unit, rich(texts[text_of(name)]))) for name, unit, _ in cells)
                yield replace(block, rows=tuple(worded))
            else:
                yield block

    def defined(self, rows: Sequence[Entry], paragraph: SpelledParagraph) -> list[Entry]:
        """Some rows of a paragraph's table."""
        written = {getattr(each, "text", "") for each in statements_in(paragraph.written)}
        theirs = self._printed(set(map(_symbol_of, self._entries(paragraph))))
        ours = [each for each in rows if not (each.text and each.text in written)]
        if left := [each.name for each in ours if _symbol_of(each) not in theirs]:
            self._made.notes.append(
                f"In {paragraph.section.number}{paragraph.written.label}, the document has no "
                f"definition of {listed(dict.fromkeys(left), most=20)}, so the words are hubspec's."
            )
        return [
            replace(each, text=theirs.get(_symbol_of(each), each.text)) if each in ours else each
            for each in rows
        ]

    def _entries(self, paragraph: SpelledParagraph) -> list[Entry]:
        return entries(paragraph, self._printer.typesetter(paragraph))

    def _printed(self, wanted: set[_Symbol]) -> dict[_Symbol, str]:
        """From the tables most like the wanted one, and of those, the one that is in force."""
        ranked = []
        for standing, table in self._tables:
            shared = wanted & table.keys()
            is_alike = 2 * len(shared) > min(len(wanted), len(table))
            # A letter means something else beside other formulas.
            usable = {x: table[x] for x in shared if is_alike or not is_index(x[0])}
            ranked.append(((is_alike, standing, len(shared)), usable))
        ranked.sort(key=lambda each: each[0], reverse=True)
        return {symbol: text for _, table in reversed(ranked) for symbol, text in table.items()}

    @cached_property
    def _tables(self) -> list[tuple[int, dict[_Symbol, str]]]:
        """Each with its standing: 1 in a grey box that is in force, -1 in another, or else 0."""
        program = self._printer.program
        boxes = {
            each.line: 1 if {*each.instruction.revisions} & {*program.revisions} else -1
            for each in self._text.passages
            if each.instruction
        }
        # A definition that names its own hub, such as North, would be wrong in another.
        hubs = [x.title.split()[0] for x in program.hubs.values() if x.buses and not x.parts]
        return [
            (min((boxes.get(x, -1) for x in table.header.place.boxes), default=0), _of(table, hubs))
            for section in self._text.sections
            for table in section.tables
        ]


def _of(table: VariableTable, unwanted: list[str]) -> dict[_Symbol, str]:
    return {
        _symbol(row.target.name, (each.name for each in row.target.subscripts)): row.definition
        for row in table.rows
        if row.definition and not any(word in row.definition for word in unwanted)
    }


def _symbol_of(entry: Entry) -> _Symbol:
    return _symbol(entry.name, subscripts_in(entry.subscript))


def _symbol(name: str, subscripts: Iterable[str]) -> _Symbol:
    return name, *(each if is_index(each) else "" for each in subscripts)
