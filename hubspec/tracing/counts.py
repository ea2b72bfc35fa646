"""Counts, which the Protocols define in words: does one count every member, or only live ones?"""

import re

from hubspec.language import expressions as e
from hubspec.language.statements import Definition
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in

_COUNT = re.compile(r"(?i)(the (total )?number of|how many)\b")
_ONLY_LIVE = re.compile(r"(?i)energized|at least one|\blive\b")

_DEAD_TOO = re.compile(r"(?i)\b(energized|live) or (not|de)|whether or not|regardless|including de")


def is_count_in_words(wording: str) -> bool:
    return bool(_COUNT.match(wording))


def words_count_only_live(wording: str) -> bool:
    return bool(_ONLY_LIVE.search(wording)) and not _DEAD_TOO.search(wording)


def rule_counts_only_live(count: Definition, paragraph: SpelledParagraph) -> bool:
    assert isinstance(count.value, e.Aggregate)
    index, own = paragraph.indices.get(count.value.index.name), count.value.filter
    is_membership = isinstance(own, e.Binary) and own.operator == "in"
    return bool(index and any(symbols_in(index.filter))) or bool(own and not is_membership)
