"""Applies a revision's edits to the sections. An edit that does nothing is an error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from operator import is_

from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.expressions import Ref
from hubspec.language.nodes import Node, map_children, rewrite, walk
from hubspec.language.placement import check_placement
from hubspec.language.source import RuleError
from hubspec.rulebook.dependencies import outline
from hubspec.rulebook.files import is_shipped
from hubspec.rulebook.revising import numbering, patterns
from hubspec.rulebook.revising.former_labels import had_label, with_declarations_of

_Change = Callable[[s.Block], s.Block]
_Places = tuple[tuple[r.Place, ...], ...]


@dataclass(frozen=True)
class Editor:
    """`credit` is the revision named in citations; text that it restores is not its own."""

    revision: str
    credit: tuple[str, ...]

    def apply(self, root: s.Block, edit: s.Statement) -> s.Block:
        hidden = _hidden_from(edit, root)
        seen = tuple(item for item in root.items if all(item is not each for each in hidden))
        items = self._apply(replace(root, items=seen), edit, ()).items
        if hidden:
            items = tuple(
                sorted((*items, *hidden), key=lambda x: numbering.order(numbering.label_of(x)))
            )
        before = {id(item) for item in root.items}
        check_placement(replace(root, items=tuple(x for x in items if id(x) not in before)))
        return replace(root, items=items)

    def _apply(self, root: s.Block, edit: s.Statement, places: _Places) -> s.Block:
        if isinstance(edit, r.Within):
            for place in edit.places:
                self._check_exists(root, (*places, (place,)), place)
            for inner in edit.items:
                root = self._apply(root, inner, (*places, edit.places))
            return root
        for part in _one_at_a_time(edit):
            edited = _within(root, places, self._change_for(part))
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

    def _stamped(self, node: Node) -> Node:
        if not isinstance(node, s.Statement):
            return node
        return replace(node, revised_by=(*node.revised_by, *self.credit))

    def _change_for(self, edit: s.Statement) -> _Change:
        sought = _names_sought(edit)
        match edit:
            case r.Insert():
                new = rewrite(edit, self._stamped).items[0]
                return lambda block: self._insert(block, new)
            case r.Replace():
                items = rewrite(edit, self._stamped).items
                return lambda block: _replace(block, items)
            case r.Delete((target,)):
                return lambda block: _delete(block, target, sought)
            case r.Change():
                return self._each_statement(lambda item: patterns.changed(item, edit), sought)
        assert isinstance(edit, r.Rename)
        return self._each_statement(lambda item: patterns.renamed(item, edit), sought)

    def _each_statement(
        self, change: Callable[[s.Statement], s.Statement], sought: set[str]
    ) -> _Change:
        def visit(node: Node) -> Node:
            if not isinstance(node, s.Statement) or _cannot_match(node, sought):
                return node
            node = map_children(node, visit)
            return node if (new := change(node)) is node else self._stamped(new)

        return lambda block: map_children(block, visit)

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
        return replace(block, items=numbering.inserted(block.items, new))


def _hidden_from(edit: s.Statement, root: s.Block) -> list[s.Section]:
    """A section's number means a shipped section to a shipped revision. To a user's revision it
    means the user's own, if there is one."""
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


def _with_items(block: s.Block, items: Sequence[s.Statement]) -> s.Block:
    """The very same block if nothing changed, so that comparing it costs nothing."""
    is_same = len(items) == len(block.items) and all(map(is_, items, block.items))
    return block if is_same else replace(block, items=tuple(items))


def _names_sought(edit: s.Statement) -> set[str]:
    """Names that a section must hold for an edit to match in it."""
    match edit:
        case r.Change():
            return {node.name for node in walk(edit.old) if isinstance(node, Ref)}
        case r.Rename():
            return {edit.old}
        case r.Delete((r.Target("symbol", Ref(name)),)):
            return {name}
        case r.Delete((r.Target("identity" | "method", str(title)),)) if title:
            return {title}
    return set()


def _cannot_match(item: Node, sought: set[str]) -> bool:
    """Whether an item is a section that lacks one of the names. This spares most of the book."""
    if not (sought and isinstance(item, s.Section)):
        return False
    # Most sections are the same object in every version, so their names are kept on them.
    if "_names" not in vars(item):
        nodes = list(walk(item))
        labels = {_key(node)[1] for node in nodes if isinstance(node, s.Statement)}
        vars(item)["_names"] = labels | {node.name for node in nodes if isinstance(node, Ref)}
    return not sought <= vars(item)["_names"]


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
    parts = [
        item
        for item in block.items
        if target.kind == "paragraph" and had_label(item, target.name, target.span)
    ]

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


def _key(item: s.Statement) -> tuple[str, object]:
    """What makes two statements versions of the same thing."""
    kind = type(item).__name__.lower()
    match item:
        case s.Declaration(target) | s.Input(target):
            return "declaration", target
        case s.Definition(target) | s.Departure(target):
            return kind, target
        case s.Section(_, name) | s.Bus(_, name):
            return kind, name
        case (
            s.Paragraph(name) | s.Method(name) | s.Identity(name) | s.Example(name) | s.Figure(name)
        ):
            return kind, name
        case s.Hub(name) | s.Constant(name) | s.Domain(name) | s.Term(name) | s.Readings(name):
            return kind, name
        case s.IndexDeclaration(name) | s.Apply(name) | s.Defect(name) | s.Provenance(name):
            return kind, name
        case s.Charge(name):
            return kind, name
    return kind, ""


def _replace(block: s.Block, new: tuple[s.Statement, ...]) -> s.Block:
    key = _key(new[0])
    hits = [item for item in block.items if _key(item) == key]
    if isinstance(new[0], s.Section):
        # Other revisions renumber sections, so the title decides, and the number stays.
        hits = hits or [i for i in block.items if numbering.label_of(i) == new[0].number]
        if hits and isinstance(old := hits[0], s.Section):
            new = (replace(new[0], number=old.number, is_added=old.is_added),)
    if isinstance(new[0], s.Paragraph):
        former = [item for item in block.items if had_label(item, new[0].label, new[0].span)]
        if former and not any(
            _defined(hit) & _defined(new[0]) for hit in hits if hit not in former
        ):
            hits, new = former, (replace(new[0], label=numbering.label_of(former[0])),)
    items: list[s.Statement] = []
    for item in block.items:
        if hits and item is hits[0]:
            items += new
        elif not any(item is hit for hit in hits):
            items.append(_replace(item, new) if isinstance(item, s.Block) else item)
    return _with_items(block, items)


def _delete(block: s.Block, target: r.Target, sought: set[str]) -> s.Block:
    if _cannot_match(block, sought):
        return block
    former = [
        x
        for x in block.items
        if target.kind == "paragraph" and had_label(x, target.name, target.span)
    ]
    gone = former or [item for item in block.items if _is(item, target)]
    items = tuple(
        _delete(item, target, sought) if isinstance(item, s.Block) else item
        for item in block.items
        if all(item is not each for each in gone)
    )
    for item in reversed(gone):
        items = numbering.closed_up(items, item)
        if target.kind == "case" and isinstance(item, s.Definition):
            left = [each for each in items if _key(each) == _key(item)]
            if len(left) == 1 and isinstance(only := left[0], s.Definition):
                plain = replace(only, guard=None, otherwise=False)
                items = tuple(plain if each is only else each for each in items)
    return _with_items(block, items)
