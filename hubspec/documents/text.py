"""A document's text as a string in which control characters mark the subscripts."""

import re
from collections.abc import Iterator

# XML cannot hold these, and they are removed from plain text, so no document's own text has them.
SUB, SUPER, END = "\x0e", "\x10", "\x0f"
# A picture, or text that an extraction lost. In a formula it is nearly always a Σ.
LOST = "\ufffc"
SIGMA = "Σ"

_SCRIPT = re.compile(f"([{SUB}{SUPER}])([^{END}]*){END}")
_MARKS = re.compile(f"[{SUB}{SUPER}{END}]")
_GLUED = re.compile(rf"{END}(?=\w)")
_SPLIT = re.compile(f"{END}([ \t]*){SUB}")


def unmarked(text: str) -> str:
    return _MARKS.sub("", text)


def subscript(text: str) -> str:
    return f"{SUB}{unmarked(text)}{END}" if text.strip() else text


def superscript(text: str) -> str:
    return f"{SUPER}{unmarked(text)}{END}" if text.strip() else text


def joined(text: str) -> str:
    """The text with each subscript that Word has split made one again."""
    return _SPLIT.sub(r"\1", text) if END in text else text


def plain(text: str) -> str:
    """The text on one line, with each subscript after a space."""
    text = _GLUED.sub(" ", joined(text)).replace(SUB, " ").replace(SUPER, "^").replace(END, "")
    return " ".join(text.replace(LOST, "[…]").split())


def pieces(text: str) -> Iterator[tuple[str, str]]:
    """Each stretch of the text with its script: SUB, SUPER or nothing."""
    at = 0
    for found in _SCRIPT.finditer(text):
        if found.start() > at:
            yield "", unmarked(text[at : found.start()])
        yield found[1], unmarked(found[2])
        at = found.end()
    if at < len(text):
        yield "", unmarked(text[at:])


def squashed(text: str) -> str:
    """Only the letters and digits, in one case, for comparing titles and names."""
    return "".join(filter(str.isalnum, text)).casefold()


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1].rstrip()}…"
