"""Section numbers and paragraph labels, as the Protocols write them."""

import re
from string import ascii_lowercase

# 22P.A1 is the first appendix of Section 22's Attachment P, as `render` numbers it.
HEADING_NUMBER = r"[0-9]{1,2}(?:[A-Z]\.A?[0-9]{1,2}|\.[0-9]{1,3}[A-Z]?)(?:\.[0-9]{1,3}[A-Z]?)*"
_TRIPLED = "|".join(letter * 3 for letter in ascii_lowercase)
LABEL = rf"\((?:[0-9]{{1,3}}|[a-z]{{1,2}}|{_TRIPLED}|[ivxl]{{1,7}}|[A-Z]{{1,2}})\)"

_HEADING = re.compile(rf"\s*({HEADING_NUMBER})\.?\s+([A-Z“\"][^=]{{2,220}}?)\s*")
_LABELLED = re.compile(rf"\s*({LABEL})(?:\t|  | (?=[A-Z“\"\t])|\s*$)")


# A line of a table of contents ends with its page, such as 9-4, after a tab or a row of dots.
_CONTENTS = re.compile(
    rf"\s*{HEADING_NUMBER}\.?\s.*"
    r"(?:(?:\t|\.{4} ?)(?:[0-9]+[A-Z]?-)?| [0-9]+[A-Z]?-)[0-9]{1,3}\s*"
)


def is_contents_line(text: str) -> bool:
    return bool(_CONTENTS.fullmatch(text))


def heading_in(text: str) -> tuple[str, str] | None:
    """The number and the title, if the text is a section's heading."""
    found = _HEADING.fullmatch(text)
    if not found or (found[2].endswith((".", ";", ",")) and len(found[2]) > 60):
        return None
    return found[1], " ".join(found[2].split())


def label_in(text: str) -> str:
    found = _LABELLED.match(text)
    return found[1] if found else ""


def level_of(label: str, path: tuple[str, ...]) -> int:
    """How deep a label stands in (1), (a), (i), (A). An (i) right after an (h) is a letter."""
    name = label[1:-1]
    if name.isdigit():
        return 4 if len(path) > 3 and path[3] and _follows(name, path[4:]) else 0
    if name.isupper():
        return 3
    if not re.fullmatch("[ivxl]+", name):
        return 1
    roman = path[2][1:-1] if len(path) > 2 else ""
    letter = path[1][1:-1] if len(path) > 1 else ""
    is_next_letter = len(letter) == len(name) and letter[:1] == chr(ord(name[0]) - 1)
    continues = (roman, name) in (("iv", "v"), ("ix", "x"))
    return 1 if len(set(name)) == 1 and (is_next_letter and not continues) else 2


def _follows(number: str, deepest: tuple[str, ...]) -> bool:
    return int(number) == (int(deepest[0][1:-1]) if deepest else 0) + 1


def path_after(label: str, path: tuple[str, ...]) -> tuple[str, ...]:
    """The labels in force at each level, once this one is read."""
    level = level_of(label, path)
    return (*(*path, "", "", "", "")[:level], label)
