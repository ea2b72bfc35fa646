"""Counts, which the Protocols define in words: does one count every member, or only live ones?"""

from hubspec.compiling import words
from hubspec.language import expressions as e
from hubspec.language.statements import Definition
from hubspec.rulebook.spelled_out import SpelledParagraph, symbols_in


def words_count_only_live(wording: str) -> bool:
    return words.says("only live", wording) and not words.says("dead too", wording)


def rule_counts_only_live(count: Definition, paragraph: SpelledParagraph) -> bool:
    assert isinstance(count.value, e.Aggregate)
    index, own = paragraph.indices.get(count.value.index.name), count.value.filter
    is_membership = isinstance(own, e.Binary) and own.operator == "in"
    return bool(index and any(symbols_in(index.filter))) or bool(own and not is_membership)
