"""The dollar amounts that changes reach, each with the path to it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from hubspec.compiling.graph import DOCUMENT, RULES, Graph, Node
from hubspec.documents.outline import Place
from hubspec.reviewing.effects import Effect, Verdict
from hubspec.reviewing.money.formulas import FormulaChange
from hubspec.rulebook.revising.numbering import order

ADDED, REMOVED, REWRITTEN, AFFECTED = CHANGES = "added", "removed", "rewritten", "affected"
Paths = dict[Node, tuple[str, ...]]
_MOVING = (Verdict.DIFFERS, Verdict.UNDECIDED)


@dataclass(frozen=True)
class Amount:
    """A dollar amount that a change reaches."""

    symbol: str
    section: str
    change: str
    through: tuple[str, ...]  # the symbols that lead to it, from the one that changes
    title: str
    is_charge: bool
    source: str  # where its formula was found: the document, the protocols or the rules
    paragraph: str
    section_title: str
    undoes: bool = False  # an earlier filing's change, so that it ends as the Protocols have it


class Reach:
    """Follows changes through `graph`, which is of the new text. `before` are the old nodes."""

    def __init__(self, graph: Graph, before: Iterable[Node]) -> None:
        self.graph, self._before = graph, Graph(before)
        self._starts: Paths = {}
        self._fates: dict[Node, str] = {}
        self._cancelling: list[Node] = []
        self._equal: set[Node] = set()
        self._downstream: list[Node] = []
        self.removed: list[Node] = []

    def add_formula(self, change: FormulaChange) -> None:
        if change.is_input:
            self._starts |= self.readers_of(change.symbol, change.place)
            return
        self.removed += self._before.defining.get(change.formerly, ())
        graph = self._before if change.verdict is Verdict.REMOVED else self.graph
        for node in graph.defining.get(change.symbol, ()):
            if node.source == DOCUMENT and change.line in node.lines:
                self._add(node, change.verdict, change.in_all)

    def add_effect(self, effect: Effect) -> None:
        """Adds a change in the rules. Of symbols that come or go, only amounts count."""
        graph = self._before if effect.verdict is Verdict.REMOVED else self.graph
        places = {(v.citation.section, v.citation.paragraph) for v in effect.variables}
        nodes = (each for each in graph.defining.get(effect.symbol, ()) if each.source == RULES)
        for node in (each for each in nodes if (each.section, each.paragraph) in places):
            if effect.verdict is Verdict.EQUAL:
                self._equal.add(node)
            elif effect.is_downstream:
                self._downstream.append(node)
            elif node.is_amount or effect.verdict in _MOVING:
                self._add(node, effect.verdict, False)

    def _add(self, node: Node, verdict: Verdict, in_all: bool) -> None:
        if verdict is Verdict.EQUAL:
            self._cancelling += [node] if in_all else []
            return
        others = (self.graph if verdict is Verdict.REMOVED else self._before).defining
        namesakes = [each for each in others.get(node.symbol, ()) if each.members == node.members]
        is_repeat = any(each.formula == node.formula for each in namesakes)
        if verdict is Verdict.ADDED and is_repeat and not node.is_amount:
            return  # a new paragraph repeats a weight that others have
        has_twin = any(each.source == node.source for each in namesakes)
        self._fates[node] = REWRITTEN if has_twin or verdict in _MOVING else str(verdict)
        self._starts[node] = (node.symbol,)
        if verdict is Verdict.REMOVED:
            self.removed.append(node)

    def readers_of(self, symbol: str, place: Place) -> Paths:
        """The formulas of a section that use a symbol, or are its own, or have it as an index."""
        own = [n for n in self.graph.nodes if (n.source, n.section) == (DOCUMENT, place.section)]
        found = [node for node in own if node.symbol == symbol or node.reads_name(symbol)]
        return {node: tuple(dict.fromkeys((symbol, node.symbol))) for node in found or own}

    def fed_by(self, starts: Paths) -> list[Amount]:
        return list(self._amounts(self.graph.reached(starts), {}))

    def paths(self) -> Paths:
        """Each formula whose value may change. A hub's may, with no change in any formula."""
        graph = Graph(n for n in (*self.graph.nodes, *self.removed) if n not in self._equal)
        found = graph.reached(self._starts, self._cancelling)
        rest: Paths = {node: (node.symbol,) for node in self._downstream if node not in found}
        return graph.reached(rest) | found

    def amounts(self) -> list[Amount]:
        found = self._amounts(self.paths(), self._fates)
        return sorted(found, key=lambda a: (CHANGES.index(a.change), order(a.section)))

    def _amounts(self, paths: Paths, fates: dict[Node, str]) -> Iterator[Amount]:
        """Each symbol of a section once, though a grey box or a second paragraph repeats it."""
        seen: set[tuple[str, str]] = set()
        for node in sorted(paths, key=lambda each: each not in fates):
            if node.is_amount and (node.symbol, node.section) not in seen:
                seen.add((node.symbol, node.section))
                yield Amount(
                    node.symbol, node.section, fates.get(node, AFFECTED), paths[node][:-1],
                    node.title, node.is_charge, node.source, node.paragraph, node.section_title,
                )  # fmt: skip
