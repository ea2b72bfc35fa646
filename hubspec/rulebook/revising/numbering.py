"""Keeps sections, paragraphs and bus rows numbered in order when one is inserted or deleted."""

import re
from dataclasses import replace
from typing import Any

from hubspec.language import statements as s

Items = tuple[s.Statement, ...]
_LABEL_FIELDS: dict[type, str] = {s.Section: "number", s.Paragraph: "label", s.Bus: "row"}


def order(label: str) -> tuple[tuple[int, str], ...]:
    """Sorts 3.5.2.10 after 3.5.2.9, and names after numbers."""
    steps = (re.match(r"(\d*)(.*)", step) for step in re.findall(r"\w+", label))
    return tuple((int(m[1]) if m[1] else 10**9, m[2]) for m in steps if m)


def label_of(item: s.Statement) -> str:
    """The number of a section, a paragraph or a bus row, and "" for anything else."""
    return getattr(item, _LABEL_FIELDS.get(type(item), ""), "")


def inserted(items: Items, new: s.Statement) -> Items:
    """The items with a new one at its number. If that is taken, the later ones move up."""
    label = label_of(new)
    siblings = [item for item in items if type(item) is type(new)]
    if label and any(label_of(item) == label for item in siblings):
        items = _shifted(items, new, 1)
    later = (
        position
        for position, item in enumerate(items)
        if label and type(item) is type(new) and order(label_of(item)) > order(label)
    )
    at = next(later, len(items))
    return (*items[:at], new, *items[at:])


def closed_up(items: Items, removed: s.Statement) -> Items:
    """The items with those after a removed one moved down."""
    return _shifted(items, removed, -1) if label_of(removed) else items


def _shifted(items: Items, pivot: s.Statement, step: int) -> Items:
    last = re.fullmatch(r"(.*?)(\d+)\)?", label_of(pivot))
    if not last:
        return items
    stem, start = last[1], int(last[2])

    def moved(item: s.Statement) -> s.Statement:
        found = re.fullmatch(rf"{re.escape(stem)}(\d+)(\D.*)?", label_of(item))
        if type(item) is not type(pivot) or not found or int(found[1]) < start:
            return item
        label = f"{stem}{int(found[1]) + step}{found[2] or ''}"
        renumbered: dict[str, Any] = {_LABEL_FIELDS[type(item)]: label}
        return replace(item, **renumbered)

    return tuple(moved(item) for item in items)
