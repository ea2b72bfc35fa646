"""Plain text for a terminal: wrapped sentences, aligned tables and money."""

import re
import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 100


def printable(text: str) -> str:
    """A user's text stays text: it cannot move the cursor or change colours."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def wrapped(text: str, first: str = "", indent: int | None = None) -> str:
    hanging = " " * (len(first) if indent is None else indent)
    return textwrap.fill(
        text, WIDTH, initial_indent=first, subsequent_indent=hanging,
        break_long_words=False, break_on_hyphens=False,
    )  # fmt: skip


def bullets(title: str, sentences: Iterable[str]) -> list[str]:
    lines = [wrapped(sentence, "  - ") for sentence in sentences]
    return ["", title, *lines] if lines else []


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
    return f"{value:{'+' * signed},.{places}f}"


def dollars(value: float) -> str:
    return f"{'-' if value < 0 else '+'}${abs(value):,.{0 if abs(value) >= 100 else 2}f}"


def not_used(unused: dict[str, str], most: int = 6) -> list[str]:
    """Files with the same reason share a line."""
    by_reason: dict[str, list[str]] = {}
    for name, why in unused.items():
        by_reason.setdefault(why, []).append(name)
    lines = [
        f"{', '.join(names[:2])}{f' and {len(names) - 2:,} more' if names[2:] else ''}: {why}"
        for why, names in sorted(by_reason.items(), key=lambda pair: "for other dates" in pair[0])
    ]
    rest = (
        [f"and {len(lines) - most} more kinds of file; --json names every one"]
        if len(lines) > most
        else []
    )
    return bullets("Not used", [*lines[:most], *rest])
