"""Two versions of the sections, in our own words, as one text with tracked changes."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from hubspec.documents.differences import DELETED, INSERTED, differences, likeness
from hubspec.language.statements import Section
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Rich, Row, rich, text_of
from hubspec.rendering.protocol.equations import as_text
from hubspec.rendering.protocol.pairing import paired, paired_sections
from hubspec.rendering.protocol.sections import SectionPrinter

_ALIKE = 0.3
_Pair = tuple[Section | None, Section | None]


def changed_sections(
    old: SectionPrinter, new: SectionPrinter, wanted: Callable[[Section], bool]
) -> list[_Pair]:
    return [
        (before, after)
        for before, after in paired_sections(old.program, new.program)
        if any(wanted(each) for each in (before, after) if each)
        if _printed(old, before) != _printed(new, after)
    ]


def redline(old: SectionPrinter, new: SectionPrinter, sections: list[_Pair]) -> list[Block]:
    """Each of the sections, whole."""
    return [
        _marked(*pair)
        for before, after in sections
        for pair in paired(_printed(old, before), _printed(new, after), _key, _alike)
    ]


def inserted(blocks: Iterable[Block]) -> tuple[Block, ...]:
    return tuple(_marked(None, each) for each in as_runs(blocks))


def as_runs(blocks: Iterable[Block]) -> list[Block]:
    """As in ERCOT's own redlines, a formula is text, so that a change inside it can be tracked.

    A chart cannot be tracked, and is left out.
    """
    return [
        b.paragraph(" ".join(as_text(line).strip() for line in each.lines), "formula")
        if isinstance(each, b.Equation)
        else _without_anchors(each)
        for each in blocks
        if not isinstance(each, b.Chart)
    ]


def _without_anchors(block: Block) -> Block:
    """They hold section numbers, which would make a renumbered table differ."""
    if isinstance(block, b.Table):
        block = replace(block, rows=tuple(replace(row, anchor="") for row in block.rows))
    return replace(block, anchor="")


def _printed(printer: SectionPrinter, section: Section | None) -> list[Block]:
    return as_runs(printer.section(section)) if section else []


def _key(block: Block) -> str:
    if isinstance(block, Row):
        is_bus = text_of(block.cells[0]).isdigit()
        return " ".join(map(text_of, block.cells[1:3] if is_bus else block.cells[:1]))
    if isinstance(block, b.Paragraph | b.Heading):
        return text_of(block.text)
    return " ".join(block.header) if isinstance(block, b.Table) else repr(block)


def _alike(old: Block, new: Block) -> bool:
    if isinstance(old, b.Paragraph) and isinstance(new, b.Paragraph):
        if "formula" in (old.role, new.role):
            return old.text[0] == new.text[0] and old.role == new.role
        return bool(old.label and old.label == new.label) or likeness(_key(old), _key(new)) > _ALIKE
    if isinstance(old, Row) and isinstance(new, Row):
        return old.cells[0] == new.cells[0] or old.cells[1:] == new.cells[1:]
    return isinstance(old, b.Heading) and isinstance(new, b.Heading)


def _words(old: Rich, new: Rich) -> Rich:
    if old == new:
        return new
    style = next((span.style for span in (*new, *old) if span.style != "sub"), "")
    return tuple(
        s for kind, text in differences(text_of(old), text_of(new)) for s in rich(text, style, kind)
    )


def _marked(old: Block | None, new: Block | None) -> Block:
    block = new or old
    assert block
    change = INSERTED if old is None else DELETED if new is None else ""
    if isinstance(block, b.Paragraph | b.Heading):
        text, label = (_words(getattr(old, n, ()), getattr(new, n, ())) for n in ("text", "label"))
        return replace(block, text=text, label=label, change=change)
    if isinstance(block, Row):
        was, now = (getattr(row, "cells", ((),) * len(block.cells)) for row in (old, new))
        return Row(tuple(map(_words, was, now)), change=change)
    if isinstance(block, b.Table):
        pairs = paired(getattr(old, "rows", ()), getattr(new, "rows", ()), _key, _alike)
        rows = tuple(row for pair in pairs if isinstance(row := _marked(*pair), Row))
        return replace(block, rows=rows, change=change)
    return replace(block, change=change)
