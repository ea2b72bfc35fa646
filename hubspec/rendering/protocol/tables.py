"""The rulebook as tables for a spreadsheet: hub buses, variables, constants, and their history."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import polars as pl

from hubspec.errors import HubspecError
from hubspec.language.expressions import literal
from hubspec.language.statements import Section
from hubspec.reviewing.meaning import without_and_with
from hubspec.reviewing.tree_diff import rule_changes
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.rulebook.spelled_out import spelled_out
from hubspec.rulebook.text_only import texts_of
from hubspec.tracing.constants import constants_in
from hubspec.tracing.items import written

TABLES = ("buses", "variables", "constants", "history")
_Wanted = Callable[[Section], bool]
_COLUMNS = {
    "buses": "hub settlement_point section row bus kv",
    "variables": "symbol subscripts unit kind section paragraph definition formula written_by",
    "constants": "name value unit section definition written_by",
    "history": "revision status earliest latest section paragraph kind before after",
}
_TYPES = {"row": pl.Int64, "kv": pl.Float64, "value": pl.Float64}


def rule_table(name: str, rulebook: Rulebook, wanted: _Wanted) -> pl.DataFrame:
    program = rulebook.program()
    numbers = {section.number for section in program.sections if wanted(section)}
    makers = {"buses": _buses, "variables": _variables, "constants": _constants}
    rows = makers[name](program, numbers) if name in makers else _history(rulebook, wanted)
    schema = {column: _TYPES.get(column, pl.String) for column in _COLUMNS[name].split()}
    return pl.DataFrame(list(rows), schema, orient="row")


def _buses(program: Program, numbers: set[str]) -> Iterator[tuple[object, ...]]:
    for hub in (each for each in program.hubs.values() if each.section in numbers):
        for row, bus in enumerate(hub.buses, 1):
            yield hub.name, hub.settlement_point, hub.section, row, bus.name, float(bus.kv)


def _variables(program: Program, numbers: set[str]) -> Iterator[tuple[object, ...]]:
    constants = {c.name for section in program.sections for c in constants_in(section)}
    for each in program.variables:
        cited = each.citation
        if cited.section in numbers and each.name not in constants:
            paragraphs = (
                p for p in spelled_out(program)[cited.section] if p.written.label == cited.paragraph
            )
            rules = [d for p in paragraphs for d in p.definitions if d.target.name == each.name]
            names = [x.name for x in each.subscripts]
            own = [d for d in rules if [x.name for x in d.target.subscripts] == names] or rules
            kind = "input" if each.body is None else "result" if each.suppliable else "local"
            yield (
                each.name, ", ".join(names), str(each.unit), kind, cited.section, cited.paragraph,
                each.text, "; ".join(map(written, own)), ", ".join(cited.revisions),
            )  # fmt: skip


def _constants(program: Program, numbers: set[str]) -> Iterator[tuple[object, ...]]:
    for section in (each for each in program.sections if each.number in numbers):
        for constant in constants_in(section):
            variable, value = program.named(constant.name)[0], float(literal(constant.value))
            revisions = ", ".join(variable.citation.revisions)
            yield constant.name, value, str(variable.unit), section.number, constant.text, revisions


def _history(rulebook: Rulebook, wanted: _Wanted) -> Iterator[tuple[object, ...]]:
    """Every change that a revision in force or approved makes. Its day may only be bounded."""
    revisions = [r for r in rulebook.revisions.values() if r.status in ("in force", "approved")]
    for revision in sorted(revisions, key=lambda r: (not r.bounds, r.bounds or (), r.id)):
        with suppress(HubspecError):  # an approved revision need not fit the day asked for
            undated = replace(rulebook, as_of=None, applied=()) if revision.bounds else rulebook
            before, after = (next(texts_of(x)) for x in without_and_with(undated, revision.id))
            titles = {s.title for s in (*before.sections, *after.sections) if wanted(s)}
            days = map(str, revision.bounds) if revision.bounds else ("", "")
            head = (revision.id, revision.status, *days)
            for c in (c for c in rule_changes(before, after, revision.id) if c.title in titles):
                yield *head, c.section, c.paragraph, c.kind, c.before, c.after
