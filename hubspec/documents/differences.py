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
_SPELLED = frozenset({
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven",
    "twelve", "fifteen", "twenty", "thirty", "forty", "fifty", "sixty", "ninety", "hundred",
})  # fmt: skip
# A price that is worked out, such as $16*FIP + $5 or Min(SWCAP, $16*FIP + $5), is one figure.
_OPERAND = r"(?:\$?[0-9]+(?:,[0-9]{3})*(?:\.[0-9]+)?|[A-Z]{2,}\b)"
_SUM = rf"{_OPERAND}(?:(?: ?[*+] ?| [-–/] ){_OPERAND})+"
_WORKED = re.compile(rf"(?:Min|Max) ?\([^()]*\$[^()]*\)|(?=[^a-z]{{0,20}}\$){_SUM}")
_DOLLARS = re.compile(
    r"[-–−]?\$[0-9][0-9,]*(?:\.[0-9]+)?(?: ?(?:k|million|billion)\b)?(?:/\w+| per \w+)?"
)
_AROUND = 70
_MOST_TOKENS = 3000


class Segment(NamedTuple):
    """A stretch of text. `kind` is DELETED or INSERTED, or empty if both versions have it."""

    kind: str
    text: str


def differences(before: str, after: str) -> tuple[Segment, ...]:
    segments: list[Segment] = []
    for old, new, is_same in _stretches(_TOKEN.findall(before), _TOKEN.findall(after)):
        parts = [Segment("", old)] if is_same else [Segment(DELETED, old), Segment(INSERTED, new)]
        segments += (part for part in parts if part.text)
    return tuple(segments)


def _stretches(old: list[str], new: list[str]) -> Iterator[tuple[str, str, bool]]:
    """The old and the new text of each stretch, and whether they are the same."""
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


def _tokens(text: str) -> list[str]:
    """The text's words, numbers and signs, with a worked price as one token."""
    found, at = [], 0
    for worked in (each for each in _WORKED.finditer(text) if "$" in each[0]):
        found += [*_TOKEN.findall(text[at : worked.start()]), worked[0]]
        at = worked.end()
    return [*found, *_TOKEN.findall(text[at:])]


def figures_of(text: str, preceding: str = "") -> list[str]:
    """The figures in a text, but not those that name a section or a revision."""
    found = []
    for token in _tokens(text):
        is_figure = re.fullmatch(_NUMBER, token) and token.count(".") < 2
        is_worked = "$" in token and _WORKED.fullmatch(token)
        if token in _SPELLED or is_worked or (is_figure and not _CITATION.search(preceding)):
            found.append(token)
        preceding = preceding[-12:] + token
    return found


def changed_numbers(before: str, after: str) -> tuple[tuple[str, str], ...]:
    """Each figure that is replaced, with the one that takes its place."""
    pairs, preceding = list[tuple[str, str]](), ""
    if before and after:
        for was, now, is_same in _stretches(_tokens(before), _tokens(after)):
            if is_same:
                preceding = was[-12:]
            else:
                old, new = figures_of(was, preceding), figures_of(now, preceding)
                pairs += (pair for pair in zip(old, new, strict=False) if pair[0] != pair[1])
    return tuple(dict.fromkeys(pairs))


def new_dollar_figures(before: str, after: str) -> tuple[tuple[str, str], ...]:
    """Each dollar figure that only the new text has, with the words around it."""
    old = {_without_unit(each[0]) for each in _dollar_figures(before)}
    found: dict[str, str] = {}
    for figure in (m for m in _dollar_figures(after) if _without_unit(m[0]) not in old):
        start, end = max(0, figure.start() - _AROUND), figure.end() + _AROUND // 2
        head, tail = after[start : figure.start()], after[figure.end() : end]
        head = "…" + head.partition(" ")[2] if start else head
        tail = tail.rpartition(" ")[0] + "…" if end < len(after) else tail
        found.setdefault(figure[0].rstrip(","), head + figure[0] + tail)
    return tuple(found.items())


def _dollar_figures(text: str) -> Iterator[re.Match[str]]:
    figures = re.finditer(f"{_WORKED.pattern}|{_DOLLARS.pattern}", text) if "$" in text else ()
    return (each for each in figures if "$" in each[0])


def _without_unit(figure: str) -> str:
    return re.split("/(?=[A-Za-z])| per ", figure)[0].rstrip(",").removesuffix(".00")


def is_renumbering(segments: tuple[Segment, ...]) -> bool:
    """Whether only a passage's own label, section number or row number changes."""
    if len(segments) != 3 or (segments[0].kind, segments[1].kind) != (DELETED, INSERTED):
        return False
    is_bus_row = re.fullmatch(r" \| \w+ \| [0-9]+ \| \w+", segments[2].text)
    number = r"[0-9]+(\.[0-9]+)*" if is_bus_row else r"[0-9]+(\.[0-9]+)+"
    return all(re.fullmatch(f"{LABEL}|{number}", each.text.strip()) for each in segments[:2])
