"""Every small slip that a rule file could hold, made one at a time in its tree."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import timedelta
from decimal import Decimal
from pathlib import PurePath

from hubspec.language import expressions as e
from hubspec.language import revisions as r
from hubspec.language import statements as s
from hubspec.language.nodes import Node, children, map_children
from hubspec.language.notation import show
from hubspec.rulebook.revising.history import Revision
from hubspec.rulebook.rulebook import Rulebook

# Claims test the rules and are not themselves rules; a target only says where an edit goes.
_LEFT_ALONE = (
    s.Example,
    s.Identity,
    s.Range,
    s.Unknown,
    s.Figure,
    s.Departure,
    s.Printed,
    r.Target,
)
# An inequality moves only at its edge, which is harder to catch than turning it round.
_PAIRS = (("+", "-"), ("*", "/"), ("<", "<="), (">", ">="), ("=", "!="), ("and", "or"))
_PAIRS += (("Min", "Max"), ("ArgMin", "ArgMax"), ("First", "Last"))
_OPPOSITE = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}
# A bare 0 fits any unit, and the 1 that it becomes must find its own.
_UNITS = ("", "$/MWh", "MW", "second", "$/MW")


@dataclass(frozen=True)
class Mutant:
    """`path` leads from a section or revision to the node; the first form that runs counts."""

    name: str
    kind: str
    path: tuple[Node, ...]
    forms: tuple[Node, ...]

    @property
    def revision(self) -> str:
        return self.path[0].id if isinstance(self.path[0], r.Revision) else ""

    @property
    def symbols(self) -> set[str]:
        """Those that its section defines, or else its revision."""
        block = next((x for x in self.path if isinstance(x, s.Section)), self.path[0])
        return {x.target.name for x in s.statements_in(block) if isinstance(x, s.Definition)}

    def rulebooks(self, original: Rulebook) -> Iterator[Rulebook]:
        for number, new in enumerate(self.forms):
            for parent, old in zip(self.path[-2::-1], self.path[::-1], strict=False):
                new = _with_child(parent, old, new)
            sections = tuple(new if each is self.path[0] else each for each in original.sections)
            revised = {self.revision: Revision.of(new)} if self.revision else {}
            revisions = original.revisions | revised
            # Assembled rules are cached by the hash, so each form needs its own.
            own_hash = f"{original.content_hash}+{self.name}+{number}"
            yield replace(
                original, sections=sections, revisions=revisions, content_hash=own_hash, _texts={}
            )


def _with_child(parent: Node, old: Node, new: Node) -> Node:
    return map_children(parent, lambda child: new if child is old else child)


def mutants(rulebook: Rulebook) -> Iterator[Mutant]:
    seen: Counter[str] = Counter()
    for root in (*rulebook.sections, *(each.written for each in rulebook.revisions.values())):
        for path in _paths((root,)):
            for kind, what, *forms in _slips(path[-1]):
                name = f"{PurePath(root.span.source.name).stem}: {_subject(path)}: {what}"
                seen[name] += 1
                yield Mutant(name + f" #{seen[name]}" * (seen[name] > 1), kind, path, tuple(forms))


def _paths(path: tuple[Node, ...]) -> Iterator[tuple[Node, ...]]:
    yield path
    node = path[-1]
    for child in [node.new] if isinstance(node, r.Change) else children(node):
        is_bound = isinstance(node, s.Input) and child is node.bound
        if not isinstance(child, _LEFT_ALONE) and not is_bound:
            yield from _paths((*path, child))


def _subject(path: tuple[Node, ...]) -> str:
    statement = next(each for each in reversed(path) if isinstance(each, s.Statement))
    if isinstance(statement, s.Definition | s.Input):
        return show(statement.target)
    return getattr(statement, "name", type(statement).__name__.lower())


def _slips(node: Node) -> Iterator[tuple]:
    """The kind of each slip, its description, and what the node becomes."""
    for field in ("operator", "function"):
        if not isinstance(node, e.Unary) and (old := getattr(node, field, "")) in _OPPOSITE:
            flipped = replace(node, **{field: _OPPOSITE[old]})
            yield "operator", f"{old} to {_OPPOSITE[old]} in {_brief(node)}", flipped
    match node:
        case e.Unary(operator, operand):
            yield "operator", f"no {operator} before {_brief(operand)}", operand
        case e.Call("Abs", (operand,)):
            yield "operator", f"no Abs around {_brief(operand)}", operand
        case e.Truth(value):
            yield "constant", f"{show(node)} turned", replace(node, value=not value)
        case e.Number(digits, unit):
            value = Decimal("0.25" if digits == "¼" else digits)
            moved = f"{value + Decimal(1).scaleb(value.as_tuple().exponent):f}"
            units = _UNITS if (digits, unit) == ("0", "") else (unit,)
            yield "constant", f"{digits} to {moved}", *(e.Number(moved, each) for each in units)
        case r.Effective(first, last) if first and first == last:
            for days, word in ((1, "late"), (-1, "early")):
                day = first + timedelta(days)
                yield "constant", f"a day {word}", replace(node, earliest=day, latest=day)
        case s.IndexDeclaration(last=last) if last:
            yield "constant", f"the last {last + 1}", replace(node, last=last + 1)
        case s.Definition(guard=guard) if guard:
            yield "guard", f"no guard {_brief(guard)}", replace(node, guard=e.Truth(True))
        case e.Call("IF", (_, *branches)) | e.Call("Min" | "Max", branches):
            for each in branches:
                yield "guard", f"only {_brief(each)} of {node.function}", each
        case s.Hub():
            yield from _lost_buses(node)
    if isinstance(node, e.Aggregate | s.IndexDeclaration) and node.filter:
        yield "guard", f"no filter {_brief(node.filter)}", replace(node, filter=None)


def _lost_buses(hub: s.Hub) -> Iterator[tuple]:
    for at, bus in enumerate(hub.items):
        # Later rows close up, or the gap in their numbers would give it away.
        later = (replace(each, row=str(int(each.row) - 1)) for each in hub.items[at + 1 :])
        yield "bus", f"no {bus.name} {bus.kv}", replace(hub, items=(*hub.items[:at], *later))
    for part in hub.includes:
        rest = tuple(each for each in hub.includes if each is not part)
        yield "bus", f"no {part.name}", replace(hub, includes=rest)


def _brief(node: e.Expr) -> str:
    return show(node)[:40].rstrip()
