"""Lets a user's revision edit a paragraph that a later release has renumbered or split."""

from collections.abc import Sequence
from dataclasses import replace

from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import walk
from hubspec.language.revisions import Target
from hubspec.rulebook.files import is_shipped


def formerly_labelled(items: Sequence[s.Statement], target: Target) -> list[s.Statement]:
    """The paragraphs that had the label which a user's revision asks for, in an earlier release."""
    if target.kind != "paragraph" or is_shipped(target.span):
        return []
    former = s.Provenance("formerly", str(target.name))
    return [each for each in items if isinstance(each, s.Paragraph) and former in each.items]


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
