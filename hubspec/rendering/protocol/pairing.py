"""Pairs the sections, paragraphs or rows of two versions, whatever their numbers."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import TypeVar

from hubspec.language import statements as s
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import SpelledParagraph

_Item = TypeVar("_Item")


def paired(
    old: Sequence[_Item],
    new: Sequence[_Item],
    key: Callable[[_Item], Hashable],
    alike: Callable[[_Item, _Item], bool] = lambda _, __: False,
) -> Iterator[tuple[_Item | None, _Item | None]]:
    """Items with one key are a pair, and so are `alike` ones between them. Others get None."""
    matcher = SequenceMatcher(None, list(map(key, old)), list(map(key, new)), False)
    for tag, i, i_end, j, j_end in matcher.get_opcodes():
        for item in old[i:i_end]:
            twin = next((n for n in range(j, j_end) if tag == "equal" or alike(item, new[n])), None)
            if twin is None:
                yield item, None
            else:
                yield from ((None, each) for each in new[j:twin])
                yield item, new[twin]
                j = twin + 1
        yield from ((None, each) for each in new[j:j_end])


def paired_sections(old: Program, new: Program) -> list[tuple[s.Section | None, s.Section | None]]:
    """By title, since revisions renumber sections. One that is retitled keeps its number."""
    pairs = paired(old.sections, new.sections, lambda x: x.title, lambda a, z: a.number == z.number)
    return list(pairs)


def purpose_of(paragraph: SpelledParagraph) -> str:
    """What a paragraph is known by when its label changes: the first thing that it holds."""
    names = (
        *(each.target.name for each in paragraph.definitions),
        *(each.name for each in paragraph.statements if isinstance(each, s.Hub | s.Constant)),
    )
    return next(iter(names), paragraph.written.text or paragraph.written.label)


def paired_rules(
    old: Sequence[SpelledParagraph], new: Sequence[SpelledParagraph]
) -> Iterator[tuple[SpelledParagraph | None, SpelledParagraph | None]]:
    return paired(old, new, purpose_of, lambda a, z: a.written.label == z.written.label)
