"""How two versions of a passage differ, word by word, and which of its numbers change."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from hubspec.documents.labels import LABEL
from hubspec.documents.text import END, SUB, SUPER

DELETED, INSERTED = "deleted", "inserted"
_NUMBER = r"(?:(?<![\w)])[-–−])?\$?-?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)*%?"
_TOKEN = re.compile(rf"[{SUB}{SUPER}][^{END}]*{END}|{LABEL}|{_NUMBER}(?![A-Za-z])|\w+|\s+|.", re.S)
_CITATION = re.compile(r"(Sections?|NPRRs?|Table|Figure|Appendix|R\.|§)\s*$")
_SPELLED = frozenset(
    [
        "zero",
        "one",
        "two",
        "three",
        "four",
        "five",
        "six",
        "seven",
        "eight",
        "nine",
        "ten",
        "eleven",
        "twelve",
        "fifteen",
        "twenty",
        "thirty",
        "forty",
        "fifty",
        "sixty",
        "ninety",
        "hundred",
    ]
)
_MOST_TOKENS = 3000


class Segment(NamedTuple):
    """`kind` is empty where both versions have the text."""

    kind: str
    text: str


def differences(before: str, after: str) -> tuple[Segment, ...]:
    segments: list[Segment] = []
    for old, new, is_same in _stretches(_TOKEN.findall(before), _TOKEN.findall(after)):
        parts = [Segment("", old)] if is_same else [Segment(DELETED, old), Segment(INSERTED, new)]
        segments += (part for part in parts if part.text)
    return tuple(segments)


def _stretches(old: list[str], new: list[str]) -> Iterator[tuple[str, str, bool]]:
    if len(old) + len(new) > _MOST_TOKENS:
        yield "".join(old), "".join(new), old == new
        return
    codes = SequenceMatcher(str.isspace, old, new, autojunk=False).get_opcodes()
    was = now = ""
    for at, (tag, i, i_end, j, j_end) in enumerate(codes):
        text = "".join(old[i:i_end])
        # A space shared between two changes would cut a rewritten phrase into single words.
        if tag == "equal" and (text.strip() or at in (0, len(codes) - 1)):
            yield from ((was, now, False), (text, text, True))
            was = now = ""
        else:
            was, now = was + text, now + "".join(new[j:j_end])
    yield was, now, False


def likeness(first: str, second: str) -> float:
    """The share of their words that two passages have in common."""
    a, b = (set(re.findall(r"\w+", each)) for each in (first, second))
    return len(a & b) / max(len(a), len(b), 1)


def _numbers(text: str, preceding: str) -> list[str]:
    """Not those that name a section or a revision."""
    found = []
    for token in _TOKEN.finditer(text):
        is_figure = re.fullmatch(_NUMBER, token[0]) and token[0].count(".") < 2
        if token[0] in _SPELLED or (
            is_figure and not _CITATION.search(preceding + text[: token.start()])
        ):
            found.append(token[0])
    return found


def changed_numbers(segments: tuple[Segment, ...]) -> tuple[tuple[str, str], ...]:
    pairs: list[tuple[str, str]] = []
    for at, (kind, text) in enumerate(segments[:-1]):
        if kind == DELETED and segments[at + 1].kind == INSERTED:
            preceding = segments[at - 1].text[-12:] if at else ""
            old, new = (_numbers(each, preceding) for each in (text, segments[at + 1].text))
            pairs += (pair for pair in zip(old, new, strict=False) if pair[0] != pair[1])
    return tuple(dict.fromkeys(pairs))


def is_renumbering(segments: tuple[Segment, ...]) -> bool:
    """Only its own label, section number or row number changes."""
    if len(segments) == 3 and (segments[0].kind, segments[1].kind) == (DELETED, INSERTED):
        own = rf"{LABEL}|[0-9]+(\.[0-9]+)+" + "|[0-9]+" * _is_bus_row(segments[2].text)
        return all(re.fullmatch(own, each.text.strip()) for each in segments[:2])
    return False


def _is_bus_row(rest: str) -> bool:
    return bool(re.fullmatch(r" \| \w+ \| [0-9]+ \| \w+", rest))
