"""Applies a revision's edits to the sections. An edit that does nothing is an error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import is_

from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.expressions import Expr, Ref
from hubspec.language.nodes import N, Node, map_children, rewrite, walk
from hubspec.language.placement import check_placement
from hubspec.language.source import RuleError
from hubspec.rulebook.dependencies import once_per_section, outline
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.revising.former_labels import formerly_labelled, with_declarations_of
from hubspec.rulebook.revising.numbering import Items, closed_up, inserted, label_of, order
from hubspec.rulebook.revising.patterns import reworded

_Change = Callable[[s.Block], s.Block]
_Places = tuple[tuple[r.Place, ...], ...]
# The field that names each kind of statement. Any other kind has no name.
_NAME_FIELDS = {
    **dict.fromkeys(["declaration", "definition", "departure"], "target"),
    **dict.fromkeys(["section", "method", "identity", "example", "figure"], "title"),
    **dict.fromkeys(["bus", "hub", "constant", "domain", "term", "indexdeclaration"], "name"),
    "paragraph": "label",
    "readings": "question",
    "apply": "method",
    "defect": "code",
    "provenance": "kind",
    "charge": "symbol",
}


@dataclass(frozen=True)
class Editor:
    """Makes one revision's edits.

    `credit` names it in the citations of what it writes. It is empty for text that is restored.
    """

    revision: str
    credit: tuple[str, ...]

    def apply(self, root: s.Block, edit: s.Statement) -> s.Block:
        hidden = _hidden_from(edit, root)
        items = self._apply(replace(root, items=_without(root.items, hidden)), edit, ()).items
        if hidden:
            items = tuple(sorted((*items, *hidden), key=lambda item: order(label_of(item))))
        check_placement(replace(root, items=_without(items, root.items)))
        return replace(root, items=items)

    def _apply(self, root: s.Block, edit: s.Statement, places: _Places) -> s.Block:
        if isinstance(edit, r.Within):
            for place in edit.places:
                self._check_exists(root, (*places, (place,)), place)
            for inner in edit.items:
                root = self._apply(root, inner, (*places, edit.places))
            return root
        for part in _one_at_a_time(edit):
            edited = _within(root, places, partial(self._edited, edit=part))
            if edited == root:
                remedy = "check it against the rules of that day; --as-of picks another day"
                raise self._fault("this edit matches nothing, or changes nothing", part, remedy)
            root = edited
        return root

    def _fault(self, message: str, node: Node, remedy: str) -> RuleError:
        return RuleError("conflict", message, node.span, remedy, f"revision {self.revision}")

    def _check_exists(self, root: s.Block, places: _Places, place: r.Place) -> None:
        found: list[s.Block] = []

        def note(block: s.Block) -> s.Block:
            found.append(block)
            return block

        _within(root, places, note)
        if not found:
            remedy = "check the number or title against the rules of that day"
            raise self._fault("the rules have no such place", place, remedy)

    def _stamped(self, node: N) -> N:
        if not isinstance(node, s.Statement):
            return node
        return replace(node, revised_by=(*node.revised_by, *self.credit))

    def _edited(self, block: s.Block, edit: s.Statement) -> s.Block:
        change: Callable[[Items], Items]
        match edit:
            case r.Insert():
                return self._insert(block, rewrite(edit, self._stamped).items[0])
            case r.Replace():
                change = partial(_replaced, new=rewrite(edit, self._stamped).items)
            case r.Delete((target,)):
                change = partial(_deleted, target=target)
            case r.Change() | r.Rename():
                change = partial(self._reworded, edit=edit)
        return _in_every_block(block, change, _names_sought(edit))

    def _reworded(self, items: Items, edit: r.Change | r.Rename) -> Items:
        return tuple(
            item if (new := reworded(item, edit)) is item else self._stamped(new) for item in items
        )

    def _insert(self, block: s.Block, new: s.Statement) -> s.Block:
        if isinstance(new, s.Bus) and not isinstance(block, s.Hub):
            return _at(block, r.Target("hub"), lambda hub: self._insert(hub, new))
        namesakes = [item for item in block.items if _key(item) == _key(new)]
        # A title that is shipped later must not break a user's revision, so only a hub's is taken.
        if isinstance(new, s.Section) and any(
            is_shipped(each.span) == is_shipped(new.span) or outline(new).declares_points
            for each in namesakes
        ):
            remedy = "write `replace section` to change it"
            raise self._fault(f'there is already a section "{new.title}"', new, remedy)
        return replace(block, items=inserted(block.items, new))


def _hidden_from(edit: s.Statement, root: s.Block) -> list[s.Section]:
    """The sections that an edit must not see, where a user's has the number of a shipped one.

    To a shipped revision that number means the shipped section, and to a user's their own.
    """
    sections = [item for item in root.items if isinstance(item, s.Section)]
    added = [each for each in sections if each.is_added]
    if not is_shipped(edit.span):
        numbers = {each.number for each in added}
        return [each for each in sections if each.number in numbers and not each.is_added]
    names_a_section = added and any(
        isinstance(node, s.Section) or (isinstance(node, r.Target) and node.kind == "section")
        for node in walk(edit)
    )
    return added if names_a_section else []


def _in_every_block(block: s.Block, change: Callable[[Items], Items], sought: set[str]) -> s.Block:
    """Changes the items of a block, and of each block in it.

    A section that lacks one of the `sought` names is passed over, which spares most of the book.
    """

    def visit(item: s.Statement) -> s.Statement:
        if sought and isinstance(item, s.Section) and not sought <= _names_in(item):
            return item
        return _in_every_block(item, change, sought) if isinstance(item, s.Block) else item

    items = change(tuple(map(visit, block.items)))
    # The very same block if nothing changed, so that comparing it costs nothing.
    is_same = len(items) == len(block.items) and all(map(is_, items, block.items))
    return block if is_same else replace(block, items=items)


def _names_sought(edit: s.Statement) -> set[str]:
    """Names that a section must hold for an edit to match in it."""
    name: str | Expr = ""
    kind = ""
    match edit:
        case r.Change(old) | r.Rename(old):
            name = old
        case r.Delete((target,)):
            kind, name = target.kind, target.name
        case r.Replace(items=(new, *_)):
            kind, name = _key(new)
    if isinstance(name, Expr):
        return {node.name for node in walk(name) if isinstance(node, Ref)}
    # These two also match by a part of their number, or by a former label.
    return {name} if name and kind not in ("section", "paragraph") else set()


@once_per_section
def _names_in(section: s.Section) -> set[str | Ref]:
    labels = {_key(each)[1] for each in s.statements_in(section)}
    return labels | {node.name for node in walk(section) if isinstance(node, Ref)}


def _defined(block: s.Statement) -> set[str]:
    return {x.target.name for x in s.statements_in(block) if isinstance(x, s.Definition)}


def _one_at_a_time(edit: s.Statement) -> list[s.Statement]:
    """Splits a list of changes, so that each must find its own match."""
    if isinstance(edit, r.Delete):
        return [r.Delete((target,), span=target.span) for target in edit.targets]
    if isinstance(edit, r.Insert):
        return [r.Insert(items=(item,), span=item.span) for item in edit.items]
    if isinstance(edit, r.Replace):
        groups: dict[object, list[s.Statement]] = {}
        for item in edit.items:
            for new in item.items if isinstance(item, s.Variables | s.Where) else (item,):
                groups.setdefault(_key(new), []).append(new)
        return [r.Replace(items=tuple(group), span=group[0].span) for group in groups.values()]
    return [edit]


def _within(block: s.Block, places: _Places, change: _Change) -> s.Block:
    """Changes what lies at the places. Each tuple of them comes from one more nested `in`."""
    if not places:
        return change(block)

    def follow(inner: s.Block, steps: tuple[r.Target, ...]) -> s.Block:
        if not steps:
            return _within(inner, places[1:], change)
        return _at(inner, steps[0], lambda found: follow(found, steps[1:]))

    for place in places[0]:
        block = follow(block, place.steps)
    return block


def _at(block: s.Block, target: r.Target, change: _Change) -> s.Block:
    """Changes each block that a target points at."""
    parts = formerly_labelled(block.items, target)

    def visit(node: Node) -> Node:
        if not isinstance(node, s.Block):
            return node
        if any(node is part for part in parts):
            return node if (edited := change(node)) is node else with_declarations_of(parts, edited)
        if _is(node, target):
            return change(node)
        return node if target.kind == "section" else _at(node, target, change)

    return map_children(block, visit)


def _is(item: s.Statement, target: r.Target) -> bool:
    name = target.name
    match target.kind, item:
        case "section", s.Section(number, title):
            return title == name if target.quoted else f"{number}.".startswith(f"{name}.")
        case "symbol", s.Definition(ref) | s.Declaration(ref) | s.Input(ref):
            assert isinstance(name, Ref)
            return ref == name if name.subscripts else ref.name == name.name
        case "symbol", s.IndexDeclaration(word) | s.Constant(word) | s.Charge(word):
            return Ref(word) == name
        case "case", s.Definition(guard=guard):
            return guard == name
    kind, own_name = _key(item)
    return kind == target.kind and name in ("", own_name)


def _key(item: s.Statement) -> tuple[str, str | Ref]:
    """What makes two statements versions of the same thing: their kind and their name."""
    kind = "declaration" if isinstance(item, s.Input) else type(item).__name__.lower()
    field = _NAME_FIELDS.get(kind)
    return kind, getattr(item, field) if field else ""


def _replaced(items: Items, new: Items) -> Items:
    """The items with new ones in place of those that have their name."""
    first = new[0]
    hits = [item for item in items if _key(item) == _key(first)]
    if isinstance(first, s.Section):
        # Other revisions renumber sections, so the title decides, and the number stays.
        hits = hits or [item for item in items if label_of(item) == first.number]
        if hits and isinstance(old := hits[0], s.Section):
            new = (replace(first, number=old.number, is_added=old.is_added),)
    if isinstance(first, s.Paragraph):
        former = formerly_labelled(items, r.Target("paragraph", first.label, span=first.span))
        if former and not any(_defined(x) & _defined(first) for x in hits if x not in former):
            hits, new = former, (replace(first, label=label_of(former[0])),)
    if not hits:
        return items
    at = next(n for n, item in enumerate(items) if item is hits[0])
    return (*items[:at], *new, *_without(items[at:], hits))


def _deleted(items: Items, target: r.Target) -> Items:
    gone = formerly_labelled(items, target) or [item for item in items if _is(item, target)]
    items = _without(items, gone)
    for item in reversed(gone):
        items = closed_up(items, item)
        if target.kind == "case":
            left = [each for each in items if _key(each) == _key(item)]
            if len(left) == 1 and isinstance(only := left[0], s.Definition):
                plain = replace(only, guard=None, otherwise=False)
                items = tuple(plain if each is only else each for each in items)
    return items


def _without(items: Items, unwanted: Sequence[s.Statement]) -> Items:
    """The items but for these very ones. An equal one elsewhere stays."""
    ids = set(map(id, unwanted))
    return tuple(item for item in items if id(item) not in ids)
