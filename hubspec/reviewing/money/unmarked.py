"""A text with no tracked changes is held against the user's Protocols, or else the rulebook."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from hubspec.compiling.protocols import Protocols
from hubspec.documents.sections import PrintedSection, Text
from hubspec.documents.text import plain
from hubspec.reviewing.effects import Verdict
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.reviewing.redline.since import Versions
from hubspec.reviewing.request import Request
from hubspec.tracing.equivalence import Status
from hubspec.tracing.parts import rule_section
from hubspec.tracing.versions import best_fit


def versions_in(text: Text, protocols: Protocols | None) -> list[Versions]:
    """Each section beside the Protocols' copy of it, or beside itself if they lack its chapter."""
    chapters = {number.partition(".")[0] for number in protocols.titles} if protocols else set()
    return [
        Versions(protocols.twin_of(section), section)
        if protocols and section.formulas and section.number.partition(".")[0] in chapters
        else Versions(section, section)
        for section in text.sections
    ]


def against_rules(
    request: Request, text: Text, sections: list[PrintedSection], ruled: Collection[str]
) -> Iterator[FormulaChange]:
    """The formulas that `trace` finds to differ from the rules of the day that fits best."""
    own = (p for p in sections if p.formulas and not p.boxes and p.title not in ruled)
    held = [each for each in own if rule_section(each, request.program)]
    if not held:
        return
    baseline, _ = best_fit(request.rulebook, replace(text, sections=held))
    for section in held:
        formulas = {plain(each.quote): each for each in section.formulas if not each.place.boxes}
        for item in (each for each in baseline.items(section) if each.differs):
            formula = formulas.get(item.document)
            if formula and formula.definition and item.status is Status.DIFFERENT:
                yield FormulaChange(
                    item.symbol, formula.place, formula.line, Verdict.DIFFERS,
                    item.rulebook, item.document, f"is not as the rulebook has it: {item.detail}",
                )  # fmt: skip
