"""The text that a version's search box looks through."""

import re
from collections.abc import Iterator

from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block
from hubspec.rendering.protocol.equations import as_text


def _words(block: Block) -> str:
    if isinstance(block, b.Equation):
        return " ".join(as_text(line) for line in block.lines)
    if isinstance(block, b.Table | b.Box):
        return " ".join(map(_words, block.rows if isinstance(block, b.Table) else block.blocks))
    cells = block.cells if isinstance(block, b.Row) else [getattr(block, "text", ())]
    return " ".join(span.text for cell in cells for span in cell)


def search_entries(page: str, blocks: list[Block]) -> Iterator[tuple[str, str, str]]:
    """For search: each paragraph's link, its name, and all of its words."""
    groups: list[list[Block]] = []
    for block in blocks:
        if block.anchor or not groups:
            groups.append([])
        groups[-1].append(block)
    title = next((_words(each) for each in blocks if isinstance(each, b.Heading)), "")
    for group in groups:
        number, *labels = group[0].anchor[1:].split("-")
        cited = "".join(f"({re.sub('^p(?=[0-9])', '¶', each)})" for each in labels)
        name = f"{number}{cited} {title}".strip()
        words = "".join(c if c >= " " else " " for c in " ".join(map(_words, group)))
        yield f"{page}#{group[0].anchor}", name, " ".join(words.split())
