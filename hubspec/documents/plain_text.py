"""Reads protocol text that was extracted from Word, in the layouts that extractors give."""

import re
import unicodedata
from collections.abc import Iterator

from hubspec.documents.boxes import box_length, instruction_in
from hubspec.documents.labels import HEADING_NUMBER, LABEL
from hubspec.documents.lines import Document, Line, Run
from hubspec.documents.text import LOST, SIGMA, squashed, subscript
from hubspec.documents.word import symbol_characters

_PICTURE = r"\[image:[^\]\n]*\]"
_LOST = r"\[(?:…|\.\.\.)\]"
# Each way in which a Σ comes out. The group, where there is one, is its index.
_SUMS = (
    r"█\([Σ∑]@([^)\n]*)\)",
    rf"{_PICTURE}(\w{{1,3}})\s+S\n\s*",
    rf"{_PICTURE}\s*[Σ∑]\n(\w+)\s*",
    rf"(?:{_PICTURE}\s*)?{_LOST} QUOTE [Σ∑](\w+)",
    rf"(?:{_PICTURE}\s*)?{_LOST}S\n\s*()",
    rf"{_PICTURE}\s*{_LOST}()",
)
_HEADERS = (("variable", "unit", "definition"), ("variable", "unit", "description"),
            ("no", "hubbus", "kv", "hub"))  # fmt: skip
_ALONE = re.compile(rf"\s*(?:{HEADING_NUMBER}|{LABEL}|\w\.|·)\s*")


def read_plain_text(text: str, name: str) -> Document:
    text = symbol_characters(text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))
    text = re.sub(r"[\x00-\x08\x0b-\x1f\ufeff\ufffd]", "", text)
    for pattern in _SUMS:
        text = re.sub(
            pattern, lambda m: SIGMA + subscript(unicodedata.normalize("NFKC", m[1])), text
        )
    text = re.sub(r" QUOTE [Σ∑]\w+ ?", "", text)
    text = re.sub(f"{_PICTURE}|{_LOST}", LOST, text)
    # Lost text may have swallowed the end of a paragraph.
    text = re.sub(rf"{LOST}(?=\t|Where\b|{HEADING_NUMBER}\n)", f"{LOST}\n\n", text)
    rows = list(_tabbed(text.split("\n")))
    lines = [Line([[Run(cell)] for cell in cells]) for cells in rows]
    _frame_boxes(lines, ["\t".join(cells) for cells in rows])
    return Document(name, lines, is_plain_text=True)


def _tabbed(lines: list[str]) -> Iterator[list[str]]:
    """Each paragraph as one cell, and each table row as several."""
    led_by_tabs = not any("\t" in line.strip() for line in lines)
    in_table = False
    for line in _rejoined(_cells_by_lines(lines, led_by_tabs)):
        cells = line.split("\t")
        first = cells[0].strip()
        is_header = tuple(map(squashed, cells[:2])) in {header[:2] for header in _HEADERS}
        is_prose = bool(_ALONE.fullmatch(first)) or "=" in "".join(cells[:3])[:80]
        is_row = is_header or (in_table and len(cells) > 2 and not is_prose)
        in_table = is_row or (in_table and bool(instruction_in(line)))
        if line.startswith("\v"):
            yield line[1:].split("\v")
        else:
            yield (
                cells if is_row or (len(cells) > 1 and "number" in squashed(first)[:12]) else [line]
            )


def _cells_by_lines(lines: list[str], led_by_tabs: bool) -> Iterator[str]:
    """Where every cell is on a line of its own, a row's cells are joined by \\v."""
    at = 0
    while at < len(lines):
        end = at
        while led_by_tabs and end < len(lines) and lines[end].startswith("\t"):
            end += 1
        if end > at:
            yield "".join(f"\v{line[1:]}" for line in lines[at:end])
        elif width := _header_at(lines, at):
            while len(cells := lines[end : end + width]) == width and _is_row(cells):
                yield "".join(f"\v{cell}" for cell in cells)
                end += width
        elif lines[at].strip():
            yield lines[at]
        at = max(end, at + 1)


def _header_at(lines: list[str], at: int) -> int:
    words = tuple(map(squashed, lines[at : at + 4])) if len(lines[at]) < 10 else ()
    return next((len(header) for header in _HEADERS if words[: len(header)] == header), 0)


def _is_row(cells: list[str]) -> bool:
    return all(0 < len(cell) < 50 and not _ALONE.fullmatch(cell) for cell in cells[:2])


def _rejoined(lines: Iterator[str]) -> list[str]:
    """A label, or the left side of a formula, belongs on one line with what follows it."""
    whole: list[str] = []
    for line in lines:
        follows = whole and not line.startswith("\v") and not whole[-1].startswith("\v")
        if follows and (_ALONE.fullmatch(whole[-1]) or line.lstrip().startswith("=")):
            whole[-1] += f"\t{line}"
        else:
            whole.append(line)
    return whole


def _frame_boxes(lines: list[Line], texts: list[str]) -> None:
    """Plain text does not show where a grey box ends, so its instruction must say."""
    for at, text in enumerate(texts):
        if instruction := instruction_in(text):
            for line in lines[at : at + 1 + box_length(instruction, texts[at + 1 :])]:
                line.frames = (at,)
