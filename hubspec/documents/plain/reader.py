"""Reads protocol text that was extracted from Word, in the layouts that extractors give."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import islice, takewhile

from hubspec.documents.boxes import box_length, instruction_in
from hubspec.documents.labels import HEADING_NUMBER, LABEL, heading_in, label_in
from hubspec.documents.lines import Document, Line, Run
from hubspec.documents.plain.ruled_tables import BOX_END, without_rules
from hubspec.documents.text import LOST, SIGMA, squashed, subscript
from hubspec.documents.word.reader import symbol_characters

_PICTURE = r"\[image(?::[^\]\n]*|[0-9]+)\]"
_LOST = r"\[(?:…|\.\.\.|)\]"
# Pandoc writes X _(q, r), and Word's linear format Σ_(i=1)^96▒.
_PANDOC_SUBSCRIPT = r"(?<![Σ∑]) ?_\(((?:[^()\n]|\([^()\n]*\))*)\)"
# Each way in which a Σ comes out. The group, where there is one, is its index.
_SUMS = (
    r"[█¦?]\([Σ∑S?]@([^)\n]*)\)",
    r"[Σ∑]_\(?([^▒^\n]{1,30}?)\)?(?:\^[^▒\n]{0,12})?▒",
    r"[Σ∑]┬\(?([A-Za-z]+?[a-z](?=[A-Z]{3})|\w+)\)?",
    r"[Σ∑]_\(([^()\n]*)\)",
    rf"{_PICTURE}(\w{{1,3}})\s+S\n\s*",
    rf"{_PICTURE}\s*[Σ∑?]\n(\w+)\s*",
    rf"(?:{_PICTURE}\s*)?{_LOST} QUOTE [Σ∑S?](\w+)",
    rf"(?:{_PICTURE}\s*)?{_LOST}S\n\s*()",
    rf"{_PICTURE}\s*{_LOST}()",
)
_HEADERS = (("variable", "unit", "definition"), ("variable", "unit", "description"),
            ("no", "hubbus", "kv", "hub"))  # fmt: skip
_ALONE = re.compile(rf"\s*(?:{HEADING_NUMBER}|{LABEL}|\w\.|·)\s*")

_LEAD_IN = re.compile(r"(?i)defined as follows|^\s*where:?$")
_UNIT = re.compile(
    r"(?i)\s*(none|flag|[$%]|mw|mvar|mmbtu|second|minute|hour|percent|n/a)[^.]{0,20}$"
)
_FIELD = re.compile(r"[A-Z]{2,5}R (Number|Title)")
_MOST_LINES_IN_A_CELL, _MOST_LINES_IN_A_TABBED_CELL, _MOST_LINES_IN_A_BOX = 12, 40, 3000


def read_plain_text(text: str, name: str) -> Document:
    text = symbol_characters(text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " "))
    text = re.sub(f"[\x00-\x08\x0b-\x1f\ufeff\ufffd{BOX_END}]", "", text)
    text = "\n".join(line.rstrip(" ") for line in without_rules(text).split("\n"))
    for pattern in _SUMS:
        text = re.sub(
            pattern, lambda m: SIGMA + subscript(unicodedata.normalize("NFKC", m[1])), text
        )
    text = re.sub(_PANDOC_SUBSCRIPT, lambda m: subscript(m[1]), text)
    text = re.sub("[〖〗]", " ", text)
    text = re.sub(r" QUOTE [Σ∑S?]\w+ ?", "", text)
    text = re.sub(f"{_PICTURE}|{_LOST}", LOST, text)
    # Lost text may have swallowed the end of a paragraph.
    text = re.sub(rf"{LOST}(?=\t|Where\b|{HEADING_NUMBER}\n)", f"{LOST}\n\n", text)
    rows = list(_with_whole_cells(list(_tabbed(text.split("\n")))))
    lines = [Line([[Run(cell)] for cell in cells]) for cells in rows]
    _frame_boxes(lines, ["\t".join(cells) for cells in rows])
    kept = [line for line, cells in zip(lines, rows, strict=True) if cells != [BOX_END]]
    return Document(name, kept, is_plain_text=True)


def _tabbed(lines: list[str]) -> Iterator[list[str]]:
    """Each paragraph as one cell, and each table row as several."""
    led_by_tabs = not any("\t" in line.strip() for line in lines)
    in_table = has_header = False
    for line in _rejoined(_cells_by_lines(lines, led_by_tabs)):
        cells = line.split("\t")
        if in_table and len(cells) == 4 and not cells[1].strip() and _UNIT.match(cells[2]):
            del cells[1]  # a tab at the end of the first cell
        first = cells[0].strip()
        is_header = tuple(map(squashed, cells[:2])) in {header[:2] for header in _HEADERS}
        is_prose = bool(_ALONE.fullmatch(first)) or "=" in "".join(cells[:3])[:80]
        has_header = (is_header and squashed(first) == "variable") or (
            has_header and not heading_in(line)
        )
        is_row = is_header or (in_table and len(cells) > 2 and not is_prose)
        is_row = is_row or (has_header and _is_variable_row(cells))
        in_table = is_row or (in_table and not _ends_a_table(line))
        is_cover_field = len(cells) > 1 and "number" in squashed(first)[:12]
        if line.startswith("\v"):
            yield line[1:].split("\v")
        else:
            yield cells if is_row or is_cover_field else [line]


def _ends_a_table(line: str) -> bool:
    is_labelled = label_in(line) or heading_in(line) or _ALONE.fullmatch(line)
    is_text = is_labelled or _LEAD_IN.search(line) or "=" in line[:80]
    return bool(is_text) and not instruction_in(line)


def _is_variable_row(cells: list[str]) -> bool:
    if len(cells) < 3 or not 0 < len(cells[0].strip()) < 50 or label_in(f"{cells[0]}\t"):
        return False
    has_no_unit = len(cells) == 3 and not cells[1].strip() and bool(cells[2].strip())
    is_named = has_no_unit and not _ALONE.fullmatch(cells[0]) and "=" not in cells[2][:3]
    return bool(is_named or _UNIT.match(cells[1])) and "=" not in cells[0] + cells[1]


def _with_whole_cells(rows: list[list[str]]) -> Iterator[list[str]]:
    """The rows, with a definition's further paragraphs, lists and grey boxes put in its cell."""
    at = 0
    while at < len(rows):
        cells, end = rows[at], at + 1
        if len(cells) > 2:
            end = _next_row(rows, end) if _is_variable_row(cells) else end
            while end + 1 < len(rows) and len(rows[end]) == 1 and _rewords_a_row(rows[end][0]):
                end += 2
            rest = (cell for row in rows[at + 1 : end] for cell in row)
            cells = [*cells[:-1], "\n".join([cells[-1], *rest])]
        yield cells
        at = end


def _next_row(rows: list[list[str]], start: int) -> int:
    """Where the same table goes on; `start` if it does not."""
    for at in range(start, min(start + _MOST_LINES_IN_A_TABBED_CELL, len(rows))):
        text = "\t".join(rows[at])
        is_box = instruction_in(text) and not _rewords_a_row(text)
        if (len(rows[at]) > 2 and _is_variable_row(rows[at])) or (is_box and "variable" in text):
            return at
        is_header = squashed(rows[at][0]) in ("variable", "parameter")
        if is_box or is_header or text == BOX_END or heading_in(text) or _LEAD_IN.search(text):
            break
    return start


def _rewords_a_row(line: str) -> bool:
    found = instruction_in(line)
    return bool(found and re.fullmatch(r"Replace .*(description|definition)", found.subject))


def _cells_by_lines(lines: list[str], led_by_tabs: bool) -> Iterator[str]:
    """The lines, with the cells that stand on lines of their own joined into rows by \\v."""
    at = 0
    while at < len(lines):
        end = at
        while led_by_tabs and end < len(lines) and lines[end].startswith("\t"):
            end += 1
        if end > at:
            yield "".join(f"\v{line[1:]}" for line in lines[at:end])
        elif width := _header_at(lines, at):
            rows, end = _stacked_table(lines, at, width)
            yield from rows
        elif _FIELD.fullmatch(lines[at]) and not led_by_tabs:
            end = at + 2
            yield "".join(f"\v{cell}" for cell in lines[at:end])
        elif lines[at].strip():
            yield lines[at]
        at = max(end, at + 1)


def _stacked_table(lines: list[str], at: int, width: int) -> tuple[list[str], int]:
    """The rows of a table that has a line for each cell, and the line after that table."""
    rows: list[str] = []

    def starts_a_row(line: int, is_next: bool) -> bool:
        cells = lines[line : line + width]
        if len(cells) < width or not _is_row(cells) or (rows and _header_at(lines, line)):
            return False
        if width > 3:
            return not rows or cells[2].strip()[:1].isdigit()
        return not rows or bool(_UNIT.match(cells[1])) or (is_next and len(cells[1]) < 16)

    while True:
        ahead = takewhile(lambda n: not _ends_a_table(lines[n]), range(at, len(lines)))
        reach = _MOST_LINES_IN_A_CELL if width == 3 else 1
        start = next((n for n in islice(ahead, reach) if starts_a_row(n, n == at)), None)
        if start is None:
            return rows, at
        for line in filter(str.strip, lines[at:start]):
            if (instruction_in(line) and not _rewords_a_row(line)) or "\v" not in rows[-1]:
                rows.append(line)
            else:
                rows[-1] += f" {line}"
        rows.append("".join(f"\v{cell}" for cell in lines[start : start + width]))
        at = start + width


def _header_at(lines: list[str], at: int) -> int:
    """The width of the table whose header starts at this line, or 0 if none does."""
    words = tuple(map(squashed, lines[at : at + 4])) if len(lines[at]) < 10 else ()
    return next((len(header) for header in _HEADERS if words[: len(header)] == header), 0)


def _is_row(cells: list[str]) -> bool:
    return bool(cells[0]) and all(len(c) < 50 and not _ALONE.fullmatch(c) for c in cells[:2])


def _rejoined(lines: Iterator[str]) -> list[str]:
    """The lines, with a lone label or a formula's left side joined to what follows it."""
    whole: list[str] = []
    for line in lines:
        follows = whole and not line.startswith("\v") and not whole[-1].startswith("\v")
        if follows and (_ALONE.fullmatch(whole[-1]) or line.lstrip().startswith("=")):
            whole[-1] += f"\t{line}"
        elif follows and _is_rest_of_row(whole[-1], line):
            whole[-1] += line  # a row whose first cell ends with an empty paragraph
        else:
            whole.append(line)
    return whole


def _is_rest_of_row(first: str, line: str) -> bool:
    cells = (first + line).split("\t")
    return line[:1] == "\t" and _is_variable_row(cells) and bool(cells[1].strip())


def _frame_boxes(lines: list[Line], texts: list[str]) -> None:
    """Marks each grey box's lines. Where no rule ends one, its instruction gives its length."""
    is_ruled = BOX_END in texts
    for at, text in enumerate(texts):
        if instruction := instruction_in(text):
            following = texts[at + 1 : at + _MOST_LINES_IN_A_BOX]
            ends = is_ruled and BOX_END in following
            length = following.index(BOX_END) if ends else box_length(instruction, following)
            for line in lines[at : at + 1 + length]:
                line.frames = (at,)
