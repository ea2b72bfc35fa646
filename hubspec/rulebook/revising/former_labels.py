"""Lets a user's revision edit a paragraph that a later release has renumbered or split."""

from collections.abc import Sequence
from dataclasses import replace

from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import walk
from hubspec.language.source import Span
from hubspec.rulebook.files import is_shipped


def had_label(item: s.Statement, label: object, asked_at: Span) -> bool:
    """Whether a paragraph had this label in a release that a user's revision may be written for."""
    former = s.Provenance("formerly", str(label))
    return isinstance(item, s.Paragraph) and not is_shipped(asked_at) and former in item.items


def with_declarations_of(parts: Sequence[s.Statement], edited: s.Block) -> s.Block:
    """An edited paragraph, with the indices and inputs that it now uses from the other parts."""
    available = {
        _name(each): each
        for part in parts
        for each in s.statements_in(part)
        if isinstance(each, s.Input | s.IndexDeclaration)
    }
    while True:
        declared = set(map(_name, s.statements_in(edited)))
        used = {node.name for node in walk(edited) if isinstance(node, Ref)} - declared
        # A declaration may itself use another, as an index uses its owner.
        if not (lacking := tuple(each for name, each in available.items() if name in used)):
            return edited
        edited = replace(edited, items=(*edited.items, s.Variables(items=lacking)))


def _name(statement: s.Statement) -> str:
    match statement:
        case s.Input(target) | s.Declaration(target) | s.Definition(target):
            return target.name
        case s.IndexDeclaration(name):
            return name
    return ""
