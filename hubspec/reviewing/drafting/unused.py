"""Rows of a variable table that no formula uses, and formulas that nothing reads."""

import re
from collections.abc import Iterator
from dataclasses import replace

from hubspec.checks.finding import Severity
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.subscripts import is_symbol
from hubspec.documents.text import plain
from hubspec.reviewing.finding import Finding, at, symbol_of, written


def check(text: Text) -> Iterator[Finding]:
    read = {ref.name for formula in text.formulas for ref in formula.uses}
    for section in (each for each in text.sections if each.formulas):
        yield from _idle_rows(section)
        yield from _idle_factors(section, read)


def _idle_rows(section: PrintedSection) -> Iterator[Finding]:
    for table in section.tables:
        formulas = [f for f in section.formulas if table in section.tables_for(f)]
        if not formulas or any(f.is_lost for f in formulas):
            continue
        since = max(
            (t.header.line for t in section.tables if t.header.line < formulas[0].passages[0].line),
            default=-1,
        )
        around = [
            p.text for p in section.passages if since < p.line < table.header.line and not p.is_row
        ]
        mentions = plain(" ".join([*around, *(f.text for f in formulas)]))
        for row in table.rows:
            name = row.target.name
            others = " ".join(each.definition for each in table.rows if each.target.name != name)
            is_variable = is_symbol(name) and name.isupper() and len(name) > 2
            if is_variable and not re.search(rf"\b{re.escape(name)}\b", f"{mentions} {others}"):
                message = (
                    f"{written(row.target)} is in the table, but none of its formulas uses it."
                )
                named = replace(row.passage, cells=row.passage.cells[:2])
                yield at(named, "unused-variable", Severity.WARNING, symbol_of(row.target), message)


def _idle_factors(section: PrintedSection, read: set[str]) -> Iterator[Finding]:
    """An amount of money may be a result in its own right; a weight exists only to be used."""
    for table in section.tables:
        formulas = [f for f in section.formulas if table in section.tables_for(f)]
        units = {row.target.name: row.unit.casefold() for row in table.rows}
        used = {ref.name for formula in formulas for ref in formula.uses}
        if any(f.is_lost for f in formulas):
            continue
        for name, formula in {f.target.name: f for f in reversed(formulas[1:])}.items():
            if name not in used and name != formulas[0].target.name and units.get(name) == "none":
                where = "beside it" if name in read else "in the document"
                message = f"{written(formula.target)} is defined, but no formula {where} uses it."
                yield at(formula, "unused-variable", Severity.NOTE, name, message)
