"""The sections of a user's document that a revision changes, as blocks with the changes marked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from hubspec.documents.differences import DELETED, INSERTED
from hubspec.documents.outline import Passage
from hubspec.documents.sections import Text
from hubspec.documents.text import plain, unmarked
from hubspec.rendering.filing.edits import (
    Addition,
    Edit,
    NewRow,
    Removal,
    Rewrite,
    in_order,
    line_of,
    stretch,
)
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Rich
from hubspec.rendering.protocol.quoting import as_block, gathered, quoted

# A block, and the grey boxes that it is in.
_Placed = tuple[tuple[int, ...], Block]


def amended_blocks(text: Text, edits: Sequence[Edit]) -> list[Block]:
    """A section is shown whole if anything in it changes. A new one needs none around it."""
    by_line: dict[int, list[Edit]] = defaultdict(list)
    for edit in edits:
        by_line[line_of(edit)].append(edit)
    own = {line_of(each) for each in edits if not _is_a_section(each)}
    changed = [x for x in text.sections if any(each.line in own for each in x.passages)]
    shown = {each.line for section in changed for each in section.passages}
    # A section in a grey box comes with the box's instruction.
    shown |= {line for section in changed for line in section.boxes}
    formulas = {each.line for x in changed for formula in x.formulas for each in formula.passages}
    placed: list[_Placed] = []
    instructions = {}
    for passage in text.passages:
        here = by_line.get(passage.line, [])
        placed += _added(here, is_before=True)
        if passage.line in shown and passage.instruction:
            instructions[passage.line] = plain(passage.text)
            placed.append((passage.place.boxes, b.PageBreak()))
        elif passage.line in shown:
            block = _marked(passage, here, passage.line in formulas)
            placed.append((passage.place.boxes, block))
        for row in (each for each in here if isinstance(each, NewRow)):
            cells = tuple(quoted(cell, INSERTED) for cell in row.cells)
            placed.append((passage.place.boxes, b.Row(cells, change=INSERTED)))
        placed += _added(here, is_before=False)
    return list(_nested(placed, instructions, 0))


def _is_a_section(edit: Edit) -> bool:
    return isinstance(edit, Addition) and isinstance(edit.blocks[0], b.Heading)


def _added(edits: list[Edit], is_before: bool) -> Iterator[_Placed]:
    for each in edits:
        if isinstance(each, Addition) and each.is_before == is_before:
            yield from ((each.level.place.boxes, block) for block in each.blocks)


def _nested(placed: list[_Placed], instructions: dict[int, str], depth: int) -> Iterator[Block]:
    """A page break stands for a box's instruction, so that a box with nothing else is kept."""
    for box, group in groupby(placed, lambda each: each[0][depth : depth + 1]):
        if box:
            inside = _nested(list(group), instructions, depth + 1)
            yield b.Box(instructions.get(box[0], ""), tuple(inside))
        else:
            yield from gathered(x for _, x in group if not isinstance(x, b.PageBreak))


def _spans(marked: str, rewrites: list[Rewrite], start: int, end: int, change: str) -> Rich:
    """One stretch of a cell, with the rewrites that begin in it."""
    spans: Rich = ()
    for each in () if change else rewrites:
        spans += quoted(stretch(marked, start, each.start))
        spans += quoted(stretch(marked, each.start, each.end), DELETED) + quoted(
            each.text, INSERTED
        )
        start = each.end
    return spans + quoted(stretch(marked, start, end), change)


def _marked(passage: Passage, edits: list[Edit], is_formula: bool) -> Block:
    block = as_block(passage, is_formula)
    change = DELETED if any(isinstance(each, Removal) for each in edits) else ""
    rewrites = [each for each in edits if isinstance(each, Rewrite)]
    if not change and not rewrites:
        return block
    if isinstance(block, b.Row):
        cells = (
            _spans(text, in_order(x for x in rewrites if x.cell == at), 0, len(text), change)
            for at, text in enumerate(passage.cells)
        )
        return b.Row(tuple(cells), change=change)
    assert isinstance(block, b.Paragraph | b.Heading)
    text, rewrites = unmarked(passage.text), in_order(rewrites)
    label_end = len(text) - len(text.lstrip()) + len(b.text_of(block.label))
    text_start = len(text) - len(text[label_end:].lstrip())
    early = [each for each in rewrites if each.start < label_end]
    label = _spans(passage.text, early, 0, label_end, change) if block.label else ()
    rest = _spans(passage.text, rewrites[len(early) :], text_start, len(text), change)
    return replace(block, label=label, text=rest, change=change)
