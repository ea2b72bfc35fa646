"""Edits that follow from others: references to renumbered sections, and lists of the hubs."""

import re
from collections.abc import Callable, Iterator

from hubspec.documents.outline import Passage
from hubspec.documents.sections import Text
from hubspec.documents.text import unmarked
from hubspec.errors import listed
from hubspec.language import statements as s
from hubspec.rendering.filing.edits import Amendments, Rewrite, replaced
from hubspec.rendering.protocol.sections import hubs_outside
from hubspec.rulebook.model import Hub
from hubspec.rulebook.program import Program
from hubspec.tracing.paragraphs import paired_paragraphs
from hubspec.tracing.parts import hub_in, printed_copies, rule_section

_LEFT_OUT = re.compile(r"\s+(?:price\s+)?(is|are)\s+(?:not included|excluded)")
_TITLE_WORDS = 3


def _words(text: str) -> str:
    """A pattern that lets the spaces between the words vary."""
    return r"\s+".join(map(re.escape, text.split()))


def cross_references(
    text: Text, renumbered: list[tuple[s.Section, s.Section]], old: Program, made: Amendments
) -> None:
    """A reference is renumbered if the section's title follows it. Any other is only named."""
    for before, after in renumbered:
        number = rf"(?<![\d.]){re.escape(before.number)}(?!\.?\d)"
        title = _words(" ".join(before.title.split()[:_TITLE_WORDS]))
        for passage in text.passages:
            if passage.is_heading or passage.instruction or before.number not in passage.text:
                continue
            for cell, marked in enumerate(passage.cells):
                made.edits += replaced(passage, rf"{number}(?=,?\s+{title})", after.number, cell)
                if re.search(rf"{number}(?!,?\s+[A-Z])", unmarked(marked)):
                    made.notes.append(
                        f"{passage.place} cites Section {before.number} with no title. If it means "
                        f"{before.title}, make it {after.number}."
                    )


def new_hubs(
    text: Text, old: Program, new: Program, wanted: Callable[[s.Section], bool], made: Amendments
) -> None:
    """Adds each new hub to the sentences that leave hubs out of an average."""
    added = [hub for name, hub in new.hubs.items() if name not in old.hubs and hub.buses]
    if not added:
        return
    peers = [hub for hub in old.hubs.values() if hub.buses and not hub.parts]
    for section in filter(wanted, old.sections):
        average = hub_in(section)
        if not average or average.name not in new.hubs:
            continue
        outside = [hub for hub in added if hub.name in hubs_outside(average, new)]
        for copy in printed_copies(text, section, old) if outside else ():
            paragraphs = (x for x, ours in paired_paragraphs(copy, old) if x and ours and ours.hubs)
            for version in (each for x in paragraphs for each in x.versions if each.passages):
                made.edits += _left_out(version.passages[0], outside, average)
    if places := list(dict.fromkeys(_other_lists(text, peers, old))):
        made.notes.append(
            f"Several hubs are also named in {listed(places, most=40)}. Decide whether "
            f"{listed(hub.name for hub in added)} belongs there."
        )


def _left_out(passage: Passage, hubs: list[Hub], average: s.Hub) -> Iterator[Rewrite]:
    """Makes “The A Hub is not included” into “The A Hub and the B Hub are not included”."""
    text, names = unmarked(passage.text).rstrip(), [f"the {hub.title}" for hub in hubs]
    found = _LEFT_OUT.search(text)
    if found is None:
        subject = listed(names, most=40)
        verb = "is" if len(names) == 1 else "are"
        sentence = f"  T{subject[1:]} {verb} not included in the {average.title} price."
        yield Rewrite(passage, len(text), len(text), sentence)
        return
    start = text.rfind(". ", 0, found.start()) + 1
    joints = list(re.finditer(r",?\s+and(?=\s+the\s)", text[start : found.start()]))
    for joint in joints[-1:]:
        yield Rewrite(passage, start + joint.start(), start + joint.end(), ",")
    last = f"{',' if joints or len(names) > 1 else ''} and {names[-1]}"
    more = "".join(f", {name}" for name in names[:-1]) + last
    yield Rewrite(passage, found.start(), found.start(), more)
    if found[1] == "is":
        yield Rewrite(passage, *found.span(1), "are")


def _other_lists(text: Text, hubs: list[Hub], program: Program) -> Iterator[str]:
    """Paragraphs outside the hubs' own sections that name two hubs or more."""
    names = [
        re.compile(rf"{_words(hub.title)}|\b{re.escape(hub.settlement_point)}\b") for hub in hubs
    ]
    for printed in text.sections:
        section = rule_section(printed, program)
        for passage in printed.passages if not (section and hub_in(section)) else ():
            if sum(bool(name.search(passage.text)) for name in names) > 1:
                yield str(passage.place)
