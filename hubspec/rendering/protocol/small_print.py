"""The notes under a heading or a paragraph: where it is from, and how it is modelled."""

from collections.abc import Callable, Iterator

from hubspec.errors import listed
from hubspec.language import statements as s
from hubspec.rendering.pages.blocks import Span
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in
from hubspec.tracing.parts import NOT_MODELLED, why_not_modelled
from hubspec.tracing.spelling import printed_notes

OURS = "†"


def section_notes(section: s.Section) -> str:
    notes = [
        f"{note.kind.capitalize()} {note.text}."
        for note in section.items
        if isinstance(note, s.Provenance) and note.kind not in ("cite", "formerly", NOT_MODELLED)
    ]
    return " ".join([*notes, why_not_modelled(section.items)]).strip()


def paragraph_notes(
    paragraph: SpelledParagraph, program: Program, link_to: Callable[[str], str]
) -> list[Span]:
    """`link_to` gives the place where a revision is described."""
    spans = [Span(f"{why} ", "bold")] if (why := why_not_modelled(paragraph.statements)) else []
    for at, name in enumerate(paragraph.revisions):
        spans += [Span(", " if at else "Written by "), Span(name, link=link_to(name))]
    spans += [Span(". ")] if paragraph.revisions else []
    cited = f"{paragraph.section.number}{paragraph.written.label}"
    choices = {c.chosen.name: c for c in program.choices if str(c.citation) == cited}
    readings = (f"{c.readings.question} Reading {n}: {c.chosen.reason}" for n, c in choices.items())
    return spans + [Span(f"{each} ") for each in (*_on_variables(paragraph), *readings)]


def _on_variables(paragraph: SpelledParagraph) -> Iterator[str]:
    """What the rule language says of its variables, and the Protocols leave unsaid."""
    parts = (part for rule in paragraph.formulas for part in (rule.target, rule.value, rule.guard))
    printed = {each.name for each in symbols_in(*parts)}
    if any(each.ours and each.target.name in printed for each in paragraph.declared):
        yield f"{OURS} A symbol of hubspec's own, for what the text gives in words."
    for charge in (each for each in paragraph.statements if isinstance(each, s.Charge)):
        yield f"{charge.symbol} is a line of a statement: {charge.title.rstrip('.')}."
    restated = (each for each in printed_notes(paragraph) if each.reason)
    yield from dict.fromkeys(f"{x.symbol.name} is restated: {x.reason}" for x in restated)
    meanings = {
        "sparse": "0 where no position is held",
        "metered": "0 where there is no meter, and unknown where a meter lacks a reading",
    }
    inputs = [each for each in paragraph.declared if isinstance(each, s.Input)]
    for kind, meaning in meanings.items():
        if names := [each.target.name for each in inputs if each.kind == kind]:
            yield f"{listed(dict.fromkeys(names), most=40)}: {meaning}."
    columns = [
        f"{index.name} is {index.column}"
        for index in paragraph.indices.values()
        if index.column not in ("", index.domain)
    ]
    if columns:
        yield f"In tables, {listed(columns)}."
