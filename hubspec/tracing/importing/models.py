"""Finds the rule paragraphs that a printed one is most like, in any hub and on any day."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice

from hubspec.errors import HubspecError
from hubspec.language import statements as s
from hubspec.rulebook.model import HUB
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.alignment import formula_items
from hubspec.tracing.importing.rewriting import renamed
from hubspec.tracing.items import count_differing
from hubspec.tracing.parts import Part, hub_in, names_in, paragraphs_in
from hubspec.tracing.spelling import Spelling
from hubspec.tracing.versions import Baseline, days_of


def _for_hub(program: Program, part: Part, hub: str) -> Iterator[SpelledParagraph]:
    """Each other hub's paragraph with the same result, as it would read for this hub."""
    for paragraph in paragraphs_in(program):
        own = hub_in(paragraph.section)
        is_alike = any(each.target.name == part.result for each in paragraph.definitions)
        if own and own.items and is_alike and own.name != hub:
            yield with_hub(paragraph, own.name, hub)


def with_hub(paragraph: SpelledParagraph, old: str, new: str) -> SpelledParagraph:
    """The paragraph with one hub's name in place of another's."""
    statements = tuple(renamed(each, old, new) for each in paragraph.statements)
    return replace(paragraph, statements=statements, written=renamed(paragraph.written, old, new))


def excepted_hub(part: Part, general: SpelledParagraph, program: Program) -> str:
    """The one hub for which a part restates what the paragraph gives for every hub, or ""."""
    if not (general.generic and general.formulas):
        return ""
    cases = [each.definition for each in part.formulas if each.name == part.result]
    # A lone formula with a condition adds a case, and cannot replace the method.
    only_adds_a_case = len(cases) == 1 and cases[0] and cases[0].guard
    if general.formulas[0].target.name != part.result or only_adds_a_case:
        return ""
    applied, spelling = general.generic[0], Spelling(program, {})
    named = {spelling.subscript(each.name) for each in part.formulas[0].target.subscripts}
    hubs = named & set(program.hubs) - {each.name for each in applied.members}
    return hubs.pop() if len(hubs) == 1 and applied.every and applied.every.name == HUB else ""


def _distance(part: Part, model: SpelledParagraph, baseline: Baseline, hub: str) -> int:
    return count_differing(formula_items(part, model, baseline.program, baseline.is_plain, hub))


def method_for(part: Part, baseline: Baseline, hub: str) -> s.Apply | None:
    """The method of the day that says just what the part says."""
    for model in _for_hub(baseline.program, part, hub):
        match model.written.items:
            case [s.Apply() as method] if not _distance(part, model, baseline, hub):
                return method
    return None


def models_for(
    part: Part, baseline: Baseline, hub: str, own: SpelledParagraph | None
) -> list[SpelledParagraph]:
    """The paragraphs to borrow from: its own, then others for the symbols that it lacks."""
    program = baseline.program
    exported = {each.name for each in program.variables if each.suppliable and each.body}
    wanted = {ref.name for formula in part.formulas for ref in formula.refs} - exported
    distance = partial(_distance, part, baseline=baseline, hub=hub)

    def lacking() -> set[str]:
        return wanted.difference(*map(names_in, found))

    found = [own] if own else []
    if hub and not (own and own.indices):  # the Hub Average has no buses of its own
        found += islice(_for_hub(program, part, hub), 1)
    for day in days_of(baseline.rulebook) if hub else ():
        if found and (own or not distance(found[0])) and not lacking():
            break
        with suppress(HubspecError):
            older = next(replace(baseline.rulebook, as_of=day).unchecked_versions())
            found += islice(_for_hub(older, part, hub), 1)
            borrowed = slice(1 if own else 0, None)
            found[borrowed] = sorted(found[borrowed], key=distance)
    newest = next(replace(baseline.rulebook, as_of=None, applied=()).unchecked_versions())
    others = [p for each in (program, newest) for p in paragraphs_in(each) if not hub_in(p.section)]
    nearest = max(others, key=lambda each: len(names_in(each) & lacking()), default=None)
    return [*found, nearest] if nearest and names_in(nearest) & lacking() else found
