"""Reads the tables that Pandoc draws in plain text, with rules of dashes and bars."""

import re
from collections.abc import Iterator
from itertools import groupby

from hubspec.documents.labels import label_in

# Stands alone on the line after a one-cell table, so that a grey box has a known end.
BOX_END = "\ue000"
_GRID_RULE = re.compile(r"\s*\+[-=:+]{3,}\+\s*")
_COLUMN_RULE = re.compile(r"\s*-{2,}(?: -{2,})+\s*")
_OUTER_RULE = re.compile(r"\s*-{12,}\s*")
_USUAL_WIDTH = 3


def without_rules(text: str) -> str:
    """The text with a line for each table row. A tab parts its cells, or \\v leads each."""
    if not re.search(r"^\s*(\+[-=:]{3}|-{2,} -{2})", text, re.M):
        return text
    return "\n".join(_unruled(text.split("\n")))


def _unruled(lines: list[str]) -> Iterator[str]:
    def is_grid(line: str) -> bool:
        return line.lstrip().startswith("|") or bool(_GRID_RULE.fullmatch(line))

    for in_grid, group in groupby(lines, is_grid):
        own = list(group)
        yield from _grid(own) if in_grid and _GRID_RULE.fullmatch(own[0]) else _columns(own)


def _grid(lines: list[str]) -> Iterator[str]:
    """Reads a table that has a rule around every cell."""
    for is_rule, group in groupby(lines, lambda line: bool(_GRID_RULE.fullmatch(line))):
        if is_rule:
            continue
        inside = [line.strip()[1:].removeprefix(" ").removesuffix("|").rstrip() for line in group]
        cells = [line.split("|") for line in inside]
        if len(cells[0]) == 1 or not cells[0][0]:
            yield from (*_unruled(inside), BOX_END)
        else:
            width = len(cells[0])
            columns = zip(*((*row, *[""] * width)[:width] for row in cells), strict=True)
            first, *rest = (" ".join(" ".join(column).split()) for column in columns)
            # In a wide table, a cell that spans several columns leaves the others empty.
            texts = [first, *(filter(None, rest) if width > _USUAL_WIDTH else rest)]
            is_formula = "=" in "".join(texts[:2]) or label_in(f"{first}\t")
            yield "\t".join(texts) if is_formula else "".join(f"\v{text}" for text in texts)


def _columns(lines: list[str]) -> Iterator[str]:
    """Reads tables whose header stands above a rule that shows where each column starts."""
    starts: list[int] = []
    is_closed = False  # by a rule; any other table ends at an empty line
    for at, line in enumerate(lines):
        if _OUTER_RULE.fullmatch(line):
            is_closed, starts = not (is_closed and starts), []
        elif _COLUMN_RULE.fullmatch(line):
            is_closed = not starts and (is_closed or not (at and lines[at - 1].strip()))
            starts = [] if starts else [dashes.start() for dashes in re.finditer("-+", line)]
        elif not starts and at + 1 < len(lines) and _is_header(lines, at):
            yield "\t".join(re.split(r" {2,}", line.strip()))
        elif starts and line.strip():
            cells = (line[a:b] for a, b in zip([0, *starts[1:]], [*starts[1:], None], strict=True))
            yield "\t".join(cell.strip() for cell in cells)
        else:
            starts = starts if is_closed else []
            is_closed = is_closed and bool(starts)
            yield line.strip()


def _is_header(lines: list[str], at: int) -> bool:
    return bool(lines[at].strip() and _COLUMN_RULE.fullmatch(lines[at + 1]))
