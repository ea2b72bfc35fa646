"""Whether a printed formula's brackets balance."""

import re
from dataclasses import dataclass

from hubspec.documents.text import END, LOST, SUB, plain

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_MARKS = re.compile(f"{SUB}[^{END}]*{END}|[][(){{}}{LOST}]")


@dataclass(frozen=True)
class Imbalance:
    """A bracket with no partner. It is not `certain` if lost text could have held the partner."""

    message: str
    left_open: bool
    certain: bool = True


def unpaired(text: str) -> int:
    """How many brackets have no partner of their own kind."""
    marks, count = _MARKS.findall(text), 0
    for opener, closer in _CLOSERS.items():
        depth = 0
        for mark in marks:
            count += mark == closer and not depth
            depth = max(0, depth + (mark == opener) - (mark == closer))
        count += depth
    return count


def imbalance(text: str, may_have_lost_text: bool = False) -> Imbalance | None:
    opened: list[re.Match[str]] = []
    lost_at = -1
    for mark in _MARKS.finditer(text):
        if mark[0] == LOST:
            lost_at = mark.start() if may_have_lost_text else -1
        elif mark[0] in _CLOSERS:
            opened.append(mark)
        elif mark[0][0] != SUB:
            if opened and _CLOSERS[opened[-1][0]] == mark[0]:
                opened.pop()
                continue
            before = plain(text[: mark.end()])[-32:].partition(" ")[2] or mark[0]
            what = f"a {opened[-1][0]}" if opened else "nothing"
            is_certain = lost_at < (opened[-1].start() if opened else 0)
            return Imbalance(f"the last {mark[0]} of “…{before}” closes {what}", False, is_certain)
    if not opened:
        return None
    after = plain(text[opened[-1].start() :])[:32]
    message = f"the first {opened[-1][0]} of “{after}…” is never closed"
    return Imbalance(message, True, lost_at < opened[-1].start())
