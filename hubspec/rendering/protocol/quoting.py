"""A document's own passages as blocks, in its own words."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from hubspec.documents.boxes import Instruction
from hubspec.documents.outline import Passage
from hubspec.documents.text import LOST, plain
from hubspec.errors import listed
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Rich, rich
from hubspec.tracing.paragraphs import split_label

PICTURE = "[…]"
_WIDTHS = {2: (45, 35), 3: (28, 14, 58), 4: (9, 24, 10, 17)}


def quoted(text: str, change: str = "") -> Rich:
    """A picture, or text that an extraction lost, is shown as […]."""
    return rich(text.replace(LOST, PICTURE).replace("\t", " ").replace("\n", " "), change=change)


def as_block(passage: Passage, is_formula: bool = False) -> Block:
    """A row, a heading or a paragraph."""
    if passage.is_row:
        return b.Row(tuple(quoted(cell.strip()) for cell in passage.cells))
    label, text = split_label(passage)
    number = passage.place.section
    if passage.is_heading and text.startswith(number):
        return b.Heading(quoted(text.removeprefix(number).strip(". \t")), rich(number))
    if passage.is_heading:
        return b.Heading(quoted(text), rich(label))
    is_item = label and not label[1:-1].isdigit()
    role = "item" if is_item else "formula" if is_formula and not label else ""
    return b.Paragraph(quoted(text), rich(label), role)


def gathered(blocks: Iterable[Block]) -> Iterator[Block]:
    """Puts each run of rows that have as many cells into a table."""
    for width, run in groupby(blocks, lambda x: len(x.cells) if isinstance(x, b.Row) else 0):
        if width:
            rows = tuple(each for each in run if isinstance(each, b.Row))
            yield b.Table((), rows, _WIDTHS.get(width, (100 // width,) * width))
        else:
            yield from run


def passage_blocks(passages: Sequence[Passage], formula_lines: Iterable[int] = ()) -> list[Block]:
    lines = set(formula_lines)
    return list(gathered(as_block(each, each.line in lines) for each in passages))


def boxed(box: Instruction, passages: Sequence[Passage], formula_lines: Iterable[int]) -> b.Box:
    instruction = plain(f"[{listed(box.revisions, most=20)}:  {box.text}:]")
    return b.Box(instruction, tuple(passage_blocks(passages, formula_lines)))
