"""A row of a variable table against the rulebook: its unit, and what a count counts."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import lru_cache

from hubspec.compiling import words
from hubspec.documents.subscripts import is_index
from hubspec.documents.tables import VariableRow
from hubspec.documents.text import plain
from hubspec.language.units import HOUR, Unit
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing import counts
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item, written
from hubspec.tracing.parts import names_in, paragraphs_in
from hubspec.tracing.spelling import Spelling, constants_of

_TIMES = ("second", "minute", "hour", "day", "month", "year")


def _unit_in(printed: str) -> str:
    """A table's unit, as the rule language writes it. A count, as in $/start, has no unit."""
    first, *divisors = printed.replace(" per ", "/").replace(" ", "").split("/")
    spelled = {"None": "none", "Percentage": "%", "seconds": "second", "Hour": "hour"}
    kept = (x for x in divisors if x.lower() in _TIMES or not re.fullmatch("[A-Z]?[a-z]{3,}", x))
    return "/".join(spelled.get(word, word) for word in (first, *kept))


@lru_cache(maxsize=64)
def _homes(program: Program) -> dict[str, list[SpelledParagraph]]:
    """The paragraphs that declare or define each symbol."""
    found = defaultdict(list)
    for paragraph in paragraphs_in(program):
        for name in names_in(paragraph):
            found[name].append(paragraph)
    return dict(found)


def variable_item(row: VariableRow, paragraph: SpelledParagraph, spelling: Spelling) -> Item | None:
    """Compares a row's unit and words with the rules. None for a constant's or an index's row."""
    name, program = row.target.name, spelling.program
    indices = {each.casefold() for each in (*paragraph.indices, "hub")}
    is_bare = not row.target.subscripts and row.unit.casefold() == "none"
    is_of_index = is_bare and (is_index(name) or name.casefold() in indices)
    if is_of_index or name in constants_of(program):
        return None
    item = Item("variable", name, Status.SAME, "", f"{plain(row.passage.cells[0])}, in {row.unit}")
    own = next((a.name for a, z in spelling.respelled.items() if z.name == name), name)
    homes = _homes(program).get(own)
    if not homes:
        return replace(item, status=Status.ONLY_IN_DOCUMENT)
    if other_count := _other_count(row, paragraph, homes, spelling):
        detail, rule = other_count
        return replace(item, status=Status.DIFFERENT, detail=detail, rulebook=rule)
    units = _units(own, [paragraph]) or _units(own, homes)
    printed = Unit.parse(_unit_in(row.unit))
    if not units or printed in units:
        return item
    if printed.times(HOUR, -1) in units and row.unit.startswith("$/"):
        return replace(item, status=Status.EQUIVALENT, detail="the document leaves out “per hour”")
    detail = f"the document has it in {row.unit}, and the rulebook in {units[0]}"
    return replace(item, status=Status.DIFFERENT, detail=detail)


def _units(name: str, paragraphs: list[SpelledParagraph]) -> list[Unit]:
    return [Unit.parse(x.unit) for p in paragraphs for x in p.declared if x.target.name == name]


def _other_count(
    row: VariableRow, paragraph: SpelledParagraph, homes: list[SpelledParagraph], spelling: Spelling
) -> tuple[str, str] | None:
    """How the row's words and the rule differ over counting dead members, and that rule."""
    if not words.says("count", row.definition):
        return None
    target = spelling.canonical(row.target)
    defined = (
        (rule, home)
        for home in (paragraph, *homes)
        for rule in home.definitions
        if rule.target.name == row.target.name and spelling.canonical(rule.target) == target
        if home is paragraph
        or any(x.target == rule.target and getattr(x, "exported", False) for x in home.declared)
    )
    count, home = next(defined, (None, paragraph))
    if not (count and home.is_in_words(count)):
        return None
    live = counts.words_count_only_live(row.definition)
    if live == counts.rule_counts_only_live(count, home):
        return None
    which = ("every member", "only the energized ones")
    return f"the document counts {which[live]}, and the rulebook {which[not live]}", written(count)
