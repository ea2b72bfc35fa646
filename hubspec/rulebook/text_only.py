"""Versions of the rules for jobs that only read their text, and so need no formula resolved."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from hubspec.language import statements as s
from hubspec.rulebook.caching import cached_result
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook, Version

_Block = TypeVar("_Block", bound=s.Block)
_HOLDERS = (s.Paragraph, s.Method, s.Readings, s.Reading, s.Where)


def texts_of(rulebook: Rulebook) -> Iterator[Program]:
    """The day's versions, newest first, with sections, hubs and readings, but no variables."""
    return (_text_only(rulebook, version) for version in rulebook.versions_of(None))


def _text_only(rulebook: Rulebook, version: Version) -> Program:
    def build() -> Program:
        sections = rulebook.text_of(version)
        return replace(rulebook.assemble(version, [*map(_skeleton, sections)]), sections=sections)

    return cached_result("text", rulebook.whole().key(version), build)


def _skeleton(block: _Block) -> _Block:
    """A block with only its hubs, domains, methods and readings."""
    kept = (
        _skeleton(each) if isinstance(each, _HOLDERS) else each
        for each in block.items
        if isinstance(each, (*_HOLDERS, s.Hub, s.Domain, s.Apply))
    )
    return replace(block, items=tuple(kept))
