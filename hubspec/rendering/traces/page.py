"""`trace --report`: a document beside the rules, paragraph by paragraph."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from hubspec.documents.sections import PrintedSection
from hubspec.errors import listed
from hubspec.rendering.filing.redline import as_runs
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Span, rich
from hubspec.rendering.pages.writers import write_page
from hubspec.rendering.protocol.quoting import boxed, passage_blocks
from hubspec.rendering.protocol.sections import SectionPrinter, anchor_of
from hubspec.rendering.traces import screen
from hubspec.rulebook.spelled_out import SpelledParagraph
from hubspec.tracing.equivalence import Status
from hubspec.tracing.items import Item
from hubspec.tracing.paragraphs import PrintedParagraph, paired_paragraphs
from hubspec.tracing.parts import rule_section, source_label, why_not_modelled
from hubspec.tracing.trace import Trace

_Sides = tuple[tuple[Block, ...], tuple[Block, ...]]
_NO_PARAGRAPH = "Not modelled: The rulebook has no such paragraph."


def write_report(trace: Trace, path: Path) -> None:
    write_page(page(trace), path, [Path(trace.document), *trace.baseline.rulebook.files])


def page(trace: Trace) -> b.Page:
    sections = trace.filing.after.sections
    held = [(each, printer) for each in sections if (printer := _printer_for(each, trace))]
    tally = screen.tally(trace)
    answer, tone = ("OK", "good") if trace.ok else ("FAIL", "bad")
    blocks: list[Block] = [
        b.Banner(answer, screen.verdict(trace), tone),
        b.table_of(tally, [12] * len(tally.header)),
        *b.bullets(screen.notes(trace)),
    ]
    if differing := [each for each in trace.items if each.differs]:
        found = ((screen.place_of(each), screen.finding(each)) for each in differing)
        blocks += [b.heading("Differences"), b.table(("Where", "What"), found, (20, 80))]
    left_out = [row for printed, printer in held for row in _left_out(printed, printer)]
    shown = {each.number for each, _ in held}
    others = dict.fromkeys(x.number for x in sections if x.is_protocol and x.number not in shown)
    if left_out or others:
        blocks.append(b.heading("Not modelled"))
        blocks += [b.Table(("Where", "Why"), tuple(left_out), (20, 80))] if left_out else []
        blocks += [b.paragraph(f"Sections {listed(others, most=40)}, whole.")] if others else []
    for printed, printer in held:
        items = [each for each in trace.items if each.section == printed.number]
        blocks += _section(printed, printer, items)
    notice = (
        f"The left column is from {Path(trace.document).name}. The right is hubspec's rulebook, "
        "in its own words, and is not the official text of the ERCOT Nodal Protocols."
    )
    title = f"{Path(trace.document).name} beside the rules of {trace.day}"
    return b.Page(title, notice, blocks, is_report=True, is_wide=True)


def _printer_for(printed: PrintedSection, trace: Trace) -> SectionPrinter | None:
    """Prints the section's rules, if there are any. A grey box's revisions are applied first."""
    baseline, named = trace.baseline, printed.passages[0].place.revisions
    if held := baseline.holding(named):
        baseline = baseline.applying(held)
    return SectionPrinter(baseline.program) if rule_section(printed, baseline.program) else None


def _left_out(printed: PrintedSection, printer: SectionPrinter) -> Iterator[b.Row]:
    """What the rulebook says that it leaves out of a section, and the paragraphs that it lacks."""
    section = rule_section(printed, printer.program)
    assert section
    reasons = {why_not_modelled(section.items): [""]}
    for theirs, ours in paired_paragraphs(printed, printer.program):
        if ours:
            reasons.setdefault(why_not_modelled(ours.statements), []).append(source_label(ours))
        elif theirs and theirs.label and not why_not_modelled(section.items):
            reasons.setdefault(_NO_PARAGRAPH, []).append(theirs.label)
    for why, labels in reasons.items():
        if why and not printed.boxes:
            place = Span(printed.number + ", ".join(labels), link=f"#{anchor_of(printed.number)}")
            yield b.Row(((place,), rich(why.removeprefix("Not modelled: "))))


def _section(
    printed: PrintedSection, printer: SectionPrinter, items: list[Item]
) -> Iterator[Block]:
    section = rule_section(printed, printer.program)
    assert section
    box = printed.passages[0].place.revisions
    # A section may be printed again in a grey box. Each printing shows only its own findings.
    own = {each.place.revisions for each in printed.passages}
    items = [each for each in items if each.grey_box in own or not printed.formulas]
    title = printed.title + (f", grey box of {listed(box)}" if box else "")
    yield b.Heading(
        rich(title), rich(printed.number), anchor="" if box else anchor_of(printed.number)
    )
    rows: list[_Sides] = []
    pairs = paired_paragraphs(printed, printer.program)
    for theirs, group in groupby(pairs, lambda pair: pair[0]):
        rules = [ours for _, ours in group if ours]
        labels = {theirs.label if theirs else "", *(each.written.label for each in rules)} - {""}
        here = [each for each in items if "".join(each.paragraph.partition(")")[:2]) in labels]
        items = [each for each in items if each not in here]
        rows.append((_source(theirs, printed), (*_rules(rules, printer, theirs), *_findings(here))))
    if head := (*as_runs(printer.head(section))[1:], *_findings(items)):
        rows.insert(0, ((), head))
    if rows:
        yield b.SideBySide(("The document", "The rulebook"), tuple(rows))


def _source(paragraph: PrintedParagraph | None, printed: PrintedSection) -> tuple[Block, ...]:
    if paragraph is None:
        return (b.paragraph("The document has no such paragraph.", "warning"),)
    formulas = [each.line for formula in printed.formulas for each in formula.passages]
    blocks: list[Block] = []
    for version in paragraph.versions:
        own, box = version.passages, version.instruction
        blocks += [boxed(box, own, formulas)] if box else passage_blocks(own, formulas)
    return tuple(blocks)


def _rules(
    rules: list[SpelledParagraph], printer: SectionPrinter, theirs: PrintedParagraph | None
) -> list[Block]:
    if not rules:
        return [b.paragraph(_NO_PARAGRAPH, "warning")] if theirs and theirs.label else []
    return as_runs(block for each in rules for block in printer.paragraph(each))


def _findings(items: list[Item]) -> Iterator[Block]:
    if same := sum(each.status is Status.SAME for each in items):
        yield b.paragraph(f"{same:,} of {len(items):,} items here are the same.", "source")
    if told := dict.fromkeys(each.symbol for each in items if each.status is Status.IN_WORDS):
        yield b.paragraph(f"Given in words, and not compared: {listed(told, most=40)}.", "source")
    for item in (each for each in items if each.status not in (Status.SAME, Status.IN_WORDS)):
        box = f"Grey box of {listed(item.grey_box)}, " if item.grey_box else ""
        yield b.paragraph(f"{box}{screen.finding(item)}.", "warning" if item.differs else "source")
