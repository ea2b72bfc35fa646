"""Two versions of the sections as one text with tracked changes, laid out as an NPRR is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import TypeVar

from hubspec.documents.differences import DELETED, INSERTED, differences, likeness
from hubspec.documents.text import subscript
from hubspec.language.statements import Section
from hubspec.rendering.pages import blocks as b
from hubspec.rendering.pages.blocks import Block, Rich, Row, rich
from hubspec.rendering.protocol.equations import as_text
from hubspec.rendering.protocol.sections import Setter
from hubspec.rulebook.history import Revision

_Item = TypeVar("_Item")
_ALIKE = 0.3


def redline(
    old: Setter, new: Setter, revision: Revision, wanted: Callable[[Section], bool]
) -> list[Block]:
    """Only sections that change are printed, and those whole."""
    body: list[Block] = []
    revised = []
    for before, after in _paired(
        old.program.sections, new.program.sections, lambda s: s.title, _renamed
    ):
        was, now = (
            _as_runs(setter.section(x)) if x else [] for setter, x in ((old, before), (new, after))
        )
        shown = after or before
        assert shown
        if was != now and (wanted(shown) or (before and wanted(before))):
            fate = " (new)" if not before else " (delete)" if not after else ""
            revised.append(f"{shown.number}, {shown.title}{fate}")
            body += (_marked(a, z) for a, z in _paired(was, now, _key, _alike))
    cover = [
        ("NPRR Number", revision.id.removeprefix("NPRR")),
        ("NPRR Title", revision.written.title),
        ("Nodal Protocol Sections Requiring Revision", "; ".join(revised)),
    ]
    rows = tuple(Row((rich(name, "bold"), rich(value))) for name, value in cover)
    return (
        [b.Table((), rows, (30, 70)), b.Box("Proposed Protocol Language Revision"), *body]
        if body
        else []
    )


def _renamed(old: Section, new: Section) -> bool:
    return old.number == new.number


def _as_runs(blocks: list[Block]) -> list[Block]:
    """As in ERCOT's own redlines, a formula is text, so that a change inside it can be tracked."""
    return [
        b.Paragraph(rich(" ".join(as_text(line).strip() for line in each.lines)), role="formula")
        if isinstance(each, b.Equation)
        else replace(each, anchor="")
        for each in blocks
    ]


def _text(spans: Rich) -> str:
    return "".join(subscript(span.text) if span.style == "sub" else span.text for span in spans)


def _key(block: Block) -> str:
    if isinstance(block, Row):
        is_bus = _text(block.cells[0]).isdigit()
        return " ".join(map(_text, block.cells[1:3] if is_bus else block.cells[:1]))
    if isinstance(block, b.Paragraph | b.Heading):
        return _text(block.text)
    return " ".join(block.header) if isinstance(block, b.Table) else repr(block)


def _alike(old: Block, new: Block) -> bool:
    if isinstance(old, b.Paragraph) and isinstance(new, b.Paragraph):
        if "formula" in (old.role, new.role):
            return old.text[0] == new.text[0] and old.role == new.role
        return bool(old.label and old.label == new.label) or likeness(_key(old), _key(new)) > _ALIKE
    if isinstance(old, Row) and isinstance(new, Row):
        return old.cells[0] == new.cells[0] or old.cells[1:] == new.cells[1:]
    return isinstance(old, b.Heading) and isinstance(new, b.Heading)


def _paired(
    old: Sequence[_Item],
    new: Sequence[_Item],
    key: Callable[[_Item], str],
    alike: Callable[[_Item, _Item], bool],
) -> Iterator[tuple[_Item | None, _Item | None]]:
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


def _words(old: Rich, new: Rich) -> Rich:
    if old == new:
        return new
    style = next((span.style for span in (*new, *old) if span.style != "sub"), "")
    return tuple(
        s for kind, text in differences(_text(old), _text(new)) for s in rich(text, style, kind)
    )


def _marked(old: Block | None, new: Block | None) -> Block:
    block = new or old
    assert block
    change = INSERTED if old is None else DELETED if new is None else ""
    if isinstance(block, b.Paragraph | b.Heading):
        text, label = (_words(getattr(old, n, ()), getattr(new, n, ())) for n in ("text", "label"))
        return replace(block, text=text, label=label, change=change)
    if isinstance(block, Row):
        was, now = (getattr(row, "cells", ((),) * len(block.cells)) for row in (old, new))
        return Row(tuple(map(_words, was, now)), change=change)
    if isinstance(block, b.Table):
        pairs = _paired(getattr(old, "rows", ()), getattr(new, "rows", ()), _key, _alike)
        rows = tuple(row for pair in pairs if isinstance(row := _marked(*pair), Row))
        return replace(block, rows=rows, change=change)
    return replace(block, change=change)
