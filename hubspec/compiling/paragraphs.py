"""A printed section's formulas, grouped by the paragraph and the grey box that hold them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import plain

_FEWEST_WORDS = 4


@dataclass(frozen=True, eq=False)
class Paragraph:
    """Formulas that see each other's names. A grey box is a paragraph of its own."""

    section: PrintedSection
    label: str
    boxes: tuple[int, ...]
    formulas: tuple[Formula, ...]

    @cached_property
    def rows(self) -> dict[str, list[VariableRow]]:
        """By name: the rows of its own tables, then those of the section's other tables."""
        own = (table for each in self.formulas for table in self.section.tables_for(each))
        found: dict[str, list[VariableRow]] = {}
        for table in dict.fromkeys([*own, *self.section.tables]):
            for row in table.rows:
                found.setdefault(row.target.name, []).append(row)
        return found

    @property
    def text(self) -> str:
        """Its opening words."""
        opening = (
            plain(each.text).removeprefix(each.label).strip()
            for each in self.section.passages
            if each.label and each.place.labels == (self.label,)
        )
        return next(opening, "")

    def lead_in(self, formula: Formula) -> str:
        """The nearest sentence above a formula."""
        inside = {passage.line for each in self.section.formulas for passage in each.passages}
        above = (
            plain(each.text).removeprefix(each.label).strip()
            for each in reversed(self.section.passages)
            if each.line < formula.passages[0].line and each.line not in inside and not each.is_row
        )
        return next((text for text in above if len(text.split()) >= _FEWEST_WORDS), "")


def paragraphs_of(sections: Iterable[PrintedSection]) -> Iterator[Paragraph]:
    for section in sections:
        groups: dict[object, list[Formula]] = {}
        for formula in section.formulas:
            # One label may cover several sets of formulas, each ended by its own table.
            table = tuple(section.tables_for(formula)[:1])
            key = (formula.place.labels[:1], formula.place.boxes, table)
            groups.setdefault(key, []).append(formula)
        for formulas in groups.values():
            place = formulas[0].place
            yield Paragraph(section, "".join(place.labels[:1]), place.boxes, tuple(formulas))
