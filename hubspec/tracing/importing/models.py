"""Finds the rule paragraphs that a printed one is most like, in any hub and on any day."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from hubspec.errors import HubspecError
from hubspec.language import statements as s
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, spelled_out
from hubspec.tracing.alignment import formula_items
from hubspec.tracing.importing.rewriting import renamed
from hubspec.tracing.parts import Part, hub_in
from hubspec.tracing.versions import Baseline, days_of, differences


def _for_hub(program: Program, part: Part, hub: str) -> Iterator[SpelledParagraph]:
    """Each paragraph with the same result, as it would read for this hub."""
    for paragraph in (p for section in spelled_out(program).values() for p in section):
        own = hub_in(paragraph.section)
        is_alike = any(d.target.name == part.formulas[0].target.name for d in paragraph.definitions)
        if own and own.items and is_alike and own.name != hub:
            statements = tuple(renamed(each, own.name, hub) for each in paragraph.statements)
            written = renamed(paragraph.written, own.name, hub)
            yield replace(paragraph, statements=statements, written=written)


def method_for(part: Part, baseline: Baseline, hub: str) -> s.Apply | None:
    """The method of the day that says just what the part says."""
    for model in _for_hub(baseline.program, part, hub):
        if [type(item) for item in model.written.items] == [s.Apply] and not differences(
            formula_items(part, model, baseline.program, baseline.is_plain, hub)
        ):
            assert isinstance(model.written.items[0], s.Apply)
            return model.written.items[0]
    return None


def models_for(
    part: Part, baseline: Baseline, hub: str, own: SpelledParagraph | None
) -> list[SpelledParagraph]:
    """Its own paragraph first. Other days' are looked at only for symbols that today's lack."""
    program = baseline.program
    wanted = {ref.name for formula in part.formulas for ref in (formula.target, *formula.uses)}

    def names(paragraph: SpelledParagraph) -> set[str]:
        return {each.target.name for each in (*paragraph.definitions, *paragraph.declared)}

    def distance(model: SpelledParagraph) -> int:
        return differences(formula_items(part, model, program, baseline.is_plain, hub))

    def lacking() -> set[str]:
        return wanted - {name for model in found for name in names(model)}

    found = [own] if own else list(_for_hub(program, part, hub))[:1] if hub else []
    if own and hub and not own.indices:  # as in the Hub Average, which has no buses of its own
        found += list(_for_hub(program, part, hub))[:1]
    exported = {each.name for each in program.variables if each.suppliable and each.body}
    for day in days_of(baseline.rulebook) if hub else ():
        if found and (own or not distance(found[0])) and lacking() <= exported:
            break
        with suppress(HubspecError):
            older = next(replace(baseline.rulebook, as_of=day).unchecked_versions())
            found += list(_for_hub(older, part, hub))[:1]
            found[bool(own) :] = sorted(found[bool(own) :], key=distance)
    newest = next(replace(baseline.rulebook, as_of=None, applied=()).unchecked_versions())
    sections = (section for each in (program, newest) for section in spelled_out(each).values())
    others = [p for section in sections for p in section if not hub_in(p.section)]
    nearest = max(others, key=lambda p: len(names(p) & lacking() - exported), default=None)
    return [*found, nearest] if nearest and names(nearest) & lacking() - exported else found
