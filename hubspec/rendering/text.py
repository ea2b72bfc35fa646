"""Plain text for a terminal: wrapped sentences, aligned tables and money."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

WIDTH = 100
ALL = 10**6  # as a limit on how many things are shown
TIME = "%Y-%m-%d %H:%M %Z"


class Cells(NamedTuple):
    """A table that a screen and a page both show. `right` are its columns of numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    right: Sequence[int] = ()


def printable(text: str) -> str:
    """Replaces control characters, so that a user's text cannot move the cursor or set colours."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def joined(lines: Iterable[str]) -> str:
    """A screen, from its lines."""
    return printable("\n".join(lines))


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]


def wrapped(text: str, first: str = "", indent: int | None = None) -> str:
    hanging = " " * (len(first) if indent is None else indent)
    return textwrap.fill(
        text, WIDTH, initial_indent=first, subsequent_indent=hanging,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def part(title: str, lines: Sequence[str]) -> list[str]:
    """Lines under a title, or nothing if there are none."""
    return ["", title, *lines] if lines else []


def bullets(title: str, sentences: Iterable[str]) -> list[str]:
    return part(title, [wrapped(sentence, "  - ") for sentence in sentences])


def titled_table(title: str, cells: Cells) -> list[str]:
    return part(title, table(*cells)) if cells.rows else []


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], right: Iterable[int] = ()
) -> list[str]:
    cells = [list(header), *(["" if cell is None else str(cell) for cell in row] for row in rows)]
    widths, numeric = [max(map(len, column)) for column in zip(*cells, strict=True)], set(right)

    def line(row: list[str]) -> str:
        padded = (
            c.rjust(w) if n in numeric else c.ljust(w)
            for n, (c, w) in enumerate(zip(row, widths, strict=True))
        )
        return f"  {'  '.join(padded)}".rstrip()

    return [line(row) for row in cells]


def price(value: float | None, signed: bool = False) -> str:
    """Cents, or more digits where a difference would otherwise vanish."""
    if value is None:
        return ""
    places = 2 if abs(value - round(value, 2)) < 1e-9 else 3
    return f"{value:{'+' if signed else ''},.{places}f}"


def dollars(value: float | None) -> str:
    """With a sign, and with cents only under $100."""
    if value is None:
        return ""
    return f"{'-' if value < 0 else '+'}${abs(value):,.{0 if abs(value) >= 100 else 2}f}"


def not_used(unused: dict[str, str], most: int = 6) -> list[str]:
    """The files that were not used. Those with the same reason share a line."""
    by_reason: dict[str, list[str]] = {}
    for name, why in unused.items():
        by_reason.setdefault(why, []).append(name)
    lines = [
        f"{', '.join(names[:2])}{f' and {len(names) - 2:,} more' if names[2:] else ''}: {why}"
        for why, names in sorted(by_reason.items(), key=lambda pair: "for other dates" in pair[0])
    ]
    if (rest := len(lines) - most) > 0:
        lines[most:] = [f"and {rest} more kinds of file; --json names every one"]
    return bullets("Not used", lines)
