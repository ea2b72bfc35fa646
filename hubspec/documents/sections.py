"""One version of a document as sections, each with its formulas and the tables that define them."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import cached_property

from hubspec.documents.cover import Cover, read_cover
from hubspec.documents.formulas import Formula, formulas_in
from hubspec.documents.lines import Document
from hubspec.documents.outline import Passage, outline
from hubspec.documents.subscripts import Vocabulary
from hubspec.documents.tables import (
    BusRow,
    VariableRow,
    VariableTable,
    bus_rows,
    variable_tables,
    vocabulary_of,
)
from hubspec.documents.text import plain, squashed
from hubspec.errors import HubspecError
from hubspec.grouping import group_by
from hubspec.language.expressions import Ref
from hubspec.language.statements import Definition

_NO_LANGUAGE = re.compile(r"(?i)(none|n/?a|not applicable|no)\b[\w ]{0,50}\.?")


@dataclass(frozen=True, eq=False)
class PrintedSection:
    """The text from one heading to the next. `boxes` are those that hold the heading itself."""

    number: str
    title: str
    boxes: tuple[int, ...]
    passages: list[Passage]
    formulas: list[Formula]
    tables: list[VariableTable]
    buses: list[BusRow]

    @property
    def line(self) -> int:
        return self.passages[0].line

    @property
    def rows(self) -> list[VariableRow]:
        return [row for table in self.tables for row in table.rows]

    @property
    def refs(self) -> list[Ref]:
        """The symbols on both sides of its formulas."""
        return [ref for formula in self.formulas for ref in formula.refs]

    @property
    def outside_formulas(self) -> list[Passage]:
        """The passages that are no part of a formula."""
        inside = {passage.line for formula in self.formulas for passage in formula.passages}
        return [each for each in self.passages if each.line not in inside]

    @property
    def is_protocol(self) -> bool:
        """Whether it reads as protocol text. Minutes and manuals have numbered headings too."""
        is_glossary = squashed(self.title) in ("definitions", "acronymsandabbreviations")
        is_labelled = any(each.label for each in self.passages)
        return bool(self.number) and any((is_glossary, is_labelled, self.formulas, self.buses))

    def rows_for(self, formula: Formula) -> list[VariableRow]:
        return [row for table in self.tables_for(formula) for row in table.rows]

    def tables_for(self, formula: Formula) -> list[VariableTable]:
        """The tables that define a formula's symbols.

        That is the next table, unless it is in a grey box that does not hold the formula. A box
        with no table of its own may also use that of the text which it replaces.
        """
        line, boxes = formula.line, formula.place.boxes
        visible = [t for t in self.tables if _holds(t.header.place.boxes, boxes)]
        following = [t for t in visible if t.header.line > line][:1]
        preceding = [t for t in visible if t.header.line < line][-1:]
        if following and following[0].header.place.boxes == boxes:
            return following
        since = preceding[0].header.line if preceding else -1
        interrupts = any(
            since < each.line < line and each.place.boxes == boxes[:-1] for each in self.formulas
        )
        return following if following and interrupts else following + preceding


def _holds(outer: tuple[int, ...], inner: tuple[int, ...]) -> bool:
    return inner[: len(outer)] == outer


@dataclass(frozen=True, eq=False)
class Text:
    """The rule text with the changes of some authors accepted."""

    passages: list[Passage]
    sections: list[PrintedSection]
    is_plain: bool

    @property
    def formulas(self) -> list[Formula]:
        return [formula for section in self.sections for formula in section.formulas]

    def parsed(self) -> Iterator[tuple[Formula, Definition, dict[str, VariableRow]]]:
        """Each formula that parses, with its tree and its table's rows by name."""
        for section in self.sections:
            for formula in section.formulas:
                if formula.definition:
                    rows = {row.target.name: row for row in section.rows_for(formula)}
                    yield formula, formula.definition, rows

    def twin_of(self, other: PrintedSection) -> PrintedSection | None:
        """This version of another version's section. Its number or its title may have changed."""

        def likeness(each: PrintedSection) -> tuple[bool, bool, bool]:
            is_titled = squashed(each.title) == squashed(other.title)
            return is_titled, each.number == other.number, each.line == other.line

        alike = (each for each in self.sections if len(each.boxes) == len(other.boxes))
        best = max(alike, key=likeness, default=None)
        return best if best and any(likeness(best)[:2]) else None


@dataclass(frozen=True, eq=False)
class Filing:
    """A document with its cover, and its text before and after its tracked changes."""

    document: Document
    cover: Cover
    is_accepted: bool = False  # its changes count as accepted, in `before` too
    is_rejected: bool = False  # they count as rejected, in `after` too

    @staticmethod
    def of(document: Document) -> "Filing":
        filing = Filing(document, read_cover(document))
        texts = (filing.after, filing.before)
        is_protocol = any(section.is_protocol for text in texts for section in text.sections)
        if not is_protocol and not filing.cover.revision:
            raise HubspecError(
                "this is not a revision request or protocol text: it has no cover, and no heading "
                "such as “3.5.2.1 North 345 kV Hub” over a paragraph (1), a formula or a table",
                place=document.name,
                remedy="give the Word file that ERCOT posts, or its text",
            )
        return filing

    @cached_property
    def after(self) -> Text:
        return self.text(frozenset(() if self.is_rejected else self.document.authors))

    @cached_property
    def before(self) -> Text:
        is_settled = self.is_accepted or self.is_rejected or not self.document.authors
        return self.after if is_settled else self.text(())

    @property
    def has_language(self) -> bool:
        """Whether it proposes any text. Comments that propose none say so in a word or two."""
        passages = [*self.after.passages, *self.before.passages]
        return any(p.place.section or not _NO_LANGUAGE.fullmatch(plain(p.text)) for p in passages)

    def text(self, accepted: Container[str]) -> Text:
        passages = outline(self.document, self.cover.end, accepted)
        words, is_plain = vocabulary_of(passages), self.document.is_plain_text
        groups: list[list[Passage]] = []
        for passage in passages:
            # The text after a boxed section belongs to the section before the box.
            if not groups or passage.is_heading:
                groups.append([])
            boxes = passage.place.boxes
            own = (g for g in reversed(groups) if not g or _holds(g[0].place.boxes, boxes))
            next(own, groups[-1]).append(passage)
        if len(kept := _without_repeats(groups)) < len(groups):
            lines = {passage.line for group in kept for passage in group}
            passages = [passage for passage in passages if passage.line in lines]
        return Text(passages, [_section(group, words, is_plain) for group in kept], is_plain)


def _without_repeats(groups: list[list[Passage]]) -> list[list[Passage]]:
    """The sections, with only the first of those that are the same word for word."""
    copies = group_by(groups, lambda own: tuple((p.cells, len(p.place.boxes)) for p in own))
    return [first for first, *_ in copies.values()]


def _section(passages: list[Passage], words: Vocabulary, is_plain: bool) -> PrintedSection:
    place = passages[0].place
    formulas = list(formulas_in(passages, words, is_plain))
    tables = variable_tables(passages, words)
    return PrintedSection(
        place.section, place.title, place.boxes, passages, formulas, tables, bus_rows(passages)
    )
