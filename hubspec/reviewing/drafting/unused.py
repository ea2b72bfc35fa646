"""Rows of a variable table that no formula uses, and formulas that nothing reads."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hubspec.checks.finding import Severity
from hubspec.documents.formulas import Formula
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import is_symbol, symbol_of
from hubspec.documents.tables import VariableTable
from hubspec.documents.text import plain
from hubspec.reviewing.finding import Finding, at, written


def check(text: Text) -> Iterator[Finding]:
    read = {ref.name for formula in text.formulas for ref in formula.uses}
    for section in text.sections:
        for table in section.tables:
            formulas = [each for each in section.formulas if table in section.tables_for(each)]
            if formulas and not any(each.is_lost for each in formulas):
                yield from _unused_rows(section, table, formulas)
                yield from _unused_weights(table, formulas, read)


def _unused_rows(
    section: PrintedSection, table: VariableTable, formulas: list[Formula]
) -> Iterator[Finding]:
    """Finds the rows that no formula, no sentence above the table and no other row names."""
    headers = (each.header.line for each in section.tables)
    start = max((line for line in headers if line < formulas[0].line), default=-1)
    around = [p for p in section.passages if start < p.line < table.header.line and not p.is_row]
    mentions = plain(" ".join([*(p.text for p in around), *(f.text for f in formulas)]))
    for row in table.rows:
        name = row.target.name
        others = " ".join(each.definition for each in table.rows if each.target.name != name)
        is_variable = is_symbol(name) and name.isupper() and len(name) > 2
        if is_variable and not re.search(rf"\b{re.escape(name)}\b", f"{mentions} {others}"):
            message = f"{written(row.target)} is in the table, but none of its formulas uses it."
            named = replace(row.passage, cells=row.passage.cells[:2])
            yield at(named, "unused-variable", Severity.WARNING, symbol_of(row.target), message)


def _unused_weights(
    table: VariableTable, formulas: list[Formula], read: set[str]
) -> Iterator[Finding]:
    """Finds unused symbols that have no unit. Any other may be a result in its own right."""
    units = {row.target.name: row.unit.casefold() for row in table.rows}
    used = {ref.name for formula in formulas for ref in formula.uses}
    for name, formula in {each.name: each for each in reversed(formulas[1:])}.items():
        if name not in used and name != formulas[0].name and units.get(name) == "none":
            where = "beside it" if name in read else "in the document"
            message = f"{written(formula.target)} is defined, but no formula {where} uses it."
            yield at(formula, "unused-variable", Severity.NOTE, name, message)
