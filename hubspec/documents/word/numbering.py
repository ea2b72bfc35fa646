"""The labels that Word generates for numbered paragraphs. ERCOT types most labels, but not all."""

import re
from collections import defaultdict

from hubspec.documents.word.package import Element, W, setting

_ROMAN = ((40, "xl"), (10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i"))


class Numbering:
    def __init__(self, definitions: Element | None) -> None:
        found = [] if definitions is None else list(definitions)
        abstract = {e.get(f"{W}abstractNumId"): e for e in found if e.tag == f"{W}abstractNum"}
        self._levels = {
            each.get(f"{W}numId"): abstract[name].findall(f"{W}lvl")
            for each in found
            if (name := setting(each, "abstractNumId")) in abstract
        }
        self._counts: dict[str, list[int]] = defaultdict(list)

    def label(self, numbered: Element) -> str:
        name, depth = setting(numbered, "numId"), _whole(setting(numbered, "ilvl"), 0)
        levels = self._levels.get(name, [])
        if depth >= len(levels) or setting(levels[depth], "numFmt") in ("bullet", "none"):
            return ""
        counts = self._counts[name]
        del counts[depth + 1 :]
        if len(counts) > depth:
            counts[depth] += 1
        counts += [_whole(setting(level, "start"), 1) for level in levels[len(counts) : depth + 1]]

        def numeral(found: re.Match[str]) -> str:
            at = min(int(found[1]) - 1, depth)
            return _numeral(counts[at], setting(levels[at], "numFmt"))

        return re.sub(r"%([1-9])", numeral, setting(levels[depth], "lvlText")) + "\t"


def _whole(text: str, default: int) -> int:
    return int(text) if re.fullmatch("[0-9]{1,4}", text) else default


def _numeral(number: int, style: str) -> str:
    text = str(number)
    if style.endswith("Letter"):
        text = chr(ord("a") + (number - 1) % 26) * (1 + (number - 1) // 26)
    elif style.endswith("Roman"):
        text = ""
        for worth, letters in _ROMAN:
            text, number = text + letters * (number // worth), number % worth
    return text.upper() if style.startswith("upper") else text
