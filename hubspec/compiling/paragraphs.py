"""A printed section's formulas, grouped by the paragraph and the grey box that hold them."""

from dataclasses import dataclass
from functools import cached_property

from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection
from hubspec.documents.tables import VariableRow
from hubspec.grouping import group_by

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
        tables = dict.fromkeys([*own, *self.section.tables])
        return group_by((row for each in tables for row in each.rows), lambda row: row.target.name)

    @property
    def text(self) -> str:
        """Its opening words."""
        opening = (p for p in self.section.passages if p.is_top_level and p.label == self.label)
        return next((each.words for each in opening), "")

    def lead_in(self, formula: Formula) -> str:
        """The nearest sentence above a formula."""
        above = (p for p in reversed(self.section.outside_formulas) if p.line < formula.line)
        texts = (each.words for each in above if not each.is_row)
        return next((text for text in texts if len(text.split()) >= _FEWEST_WORDS), "")


def paragraphs_of(section: PrintedSection) -> list[Paragraph]:
    def key(formula: Formula) -> tuple[str, tuple[int, ...], object]:
        # One label may cover several sets of formulas, each ended by its own table.
        return formula.place.top_label, formula.place.boxes, tuple(section.tables_for(formula)[:1])

    groups = group_by(section.formulas, key).items()
    return [Paragraph(section, label, boxes, tuple(own)) for (label, boxes, _), own in groups]
