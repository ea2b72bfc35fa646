"""Which symbol feeds which: in a document, in a copy of the Protocols, and in the rulebook."""

from collections import deque
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass

from hubspec.compiling import conditions, words
from hubspec.compiling.glossary import DOLLARS, Glossary, SymbolMeaning
from hubspec.compiling.paragraphs import Paragraph, paragraphs_of
from hubspec.documents.formulas import Formula
from hubspec.documents.outline import place_name
from hubspec.documents.sections import PrintedSection
from hubspec.documents.subscripts import Vocabulary, is_index, members_of, spelling_key
from hubspec.documents.text import plain
from hubspec.grouping import group_by
from hubspec.language import expressions as e
from hubspec.language.notation import show
from hubspec.rulebook.model import Hub, Variable, written
from hubspec.rulebook.program import Program
from hubspec.rulebook.spelled_out import symbols_in

DOCUMENT, PROTOCOLS, RULES = "document", "protocols", "rules"
# A shorter name, such as B or HB, means something else in each section.
_SHORTEST_SHARED_NAME = 3
_NO_WORDS = Vocabulary(frozenset(), frozenset())


@dataclass(frozen=True, eq=False)
class Node:
    """A symbol as one paragraph defines it. `members` are named subscripts, such as a hub's."""

    symbol: str
    members: frozenset[str]
    section: str
    section_title: str
    paragraph: str
    in_grey_box: bool
    scope: tuple[object, ...]
    reads: frozenset[tuple[str, frozenset[str]]]
    unit: str
    title: str
    is_charge: bool
    source: str
    formula: str
    lines: tuple[int, ...] = ()

    @property
    def place(self) -> str:
        return place_name(self.section, self.paragraph, self.in_grey_box)

    @property
    def is_amount(self) -> bool:
        return self.unit == DOLLARS

    def reads_name(self, symbol: str) -> bool:
        return any(name == symbol for name, _ in self.reads)


def _members(ref: e.Ref) -> frozenset[str]:
    return frozenset(members_of(ref))


def _is_charge(symbol: str, meaning: SymbolMeaning, has_keys: bool) -> bool:
    """Whether it is a party's own amount, as that stands on a statement."""
    title = "" if meaning.title == meaning.text.rstrip(".") else meaning.title
    if meaning.unit != DOLLARS or not has_keys or words.says("total", title):
        return False
    is_titled = words.says("charge", title) and not words.says("total symbol", symbol)
    return is_titled or words.says("charge symbol", symbol)


def printed_nodes(
    sections: Iterable[PrintedSection], glossary: Glossary, source: str, file: str = ""
) -> Iterator[Node]:
    """A node for each symbol of each paragraph, even if its formula cannot be parsed."""
    for number, paragraph in enumerate(p for each in sections for p in paragraphs_of(each)):
        groups = group_by(paragraph.formulas, lambda each: (each.name, _members(each.target)))
        for formulas in groups.values():
            yield _printed_node(formulas, paragraph, glossary, (source, file, number))


def _printed_node(
    formulas: list[Formula], paragraph: Paragraph, glossary: Glossary, scope: tuple[str, str, int]
) -> Node:
    target, place = formulas[0].target, formulas[0].place
    tests = (conditions.as_formula(each.condition, _NO_WORDS) for each in formulas)
    uses = [ref for each in formulas for ref in each.uses]
    uses += [ref for test in tests if test and len(formulas) > 1 for ref in symbols_in(test)]
    meaning = glossary.symbol(target, paragraph)
    keys = (glossary.index(s.name, paragraph) for s in target.subscripts if is_index(s.name))
    return Node(
        target.name, _members(target), place.section, paragraph.section.title, place.paragraph,
        bool(place.boxes), scope, frozenset((ref.name, _members(ref)) for ref in uses),
        meaning.unit or "", meaning.title,
        _is_charge(target.name, meaning, any(not key.grain for key in keys)), scope[0],
        "; ".join(dict.fromkeys(plain(each.quote) for each in formulas)),
        tuple(each.line for each in formulas),
    )  # fmt: skip


def _rule_node(variable: Variable, titles: dict[str, str], charges: dict[str, str]) -> Node:
    def hubs(each: Variable) -> frozenset[str]:
        return frozenset(spelling_key(x.name) for x in each.subscripts if isinstance(x, Hub))

    cited, unit = variable.citation, str(variable.unit)
    # A paragraph's inner sums are the rulebook's own, and no amounts of the Protocols.
    meaning = SymbolMeaning(unit if variable.suppliable else "", text=variable.text)
    has_formula = isinstance(variable.body, e.Binary | e.Call | e.Unary)
    return Node(
        variable.name, hubs(variable), cited.section, titles.get(cited.section, ""),
        cited.paragraph, False, (RULES, str(cited)),
        frozenset((each.name, hubs(each)) for each in variable.reads), meaning.unit or "",
        charges.get(variable.name, meaning.title), variable.name in charges, RULES,
        f"{variable} = {show(written(variable.body))}" if variable.body and has_formula else "",
    )  # fmt: skip


def rule_nodes(
    program: Program, printed: Iterable[Node] = (), kept: Collection[str] = ()
) -> list[Node]:
    """The rulebook's definitions, without the paragraphs whose result a text prints.

    Sections whose titles are `kept` stay whole.
    """
    titles = {section.number: section.title for section in program.sections}
    charges = {charge.symbol: charge.title for charge in program.charges}
    defined = (each for each in program.variables if each.body is not None and not each.is_chooser)
    nodes = [_rule_node(each, titles, charges) for each in defined]
    printed = list(printed)
    amounts = {node.symbol for node in printed if node.is_amount}
    placed = {(node.symbol, node.section_title) for node in printed}
    hidden = {
        node.scope
        for node in nodes
        if node.symbol in amounts or (node.symbol, node.section_title) in placed
    }
    return [node for node in nodes if node.scope not in hidden or node.section_title in kept]


class Graph:
    def __init__(self, nodes: Iterable[Node]) -> None:
        self.nodes = list(nodes)
        self.defining = group_by(self.nodes, lambda node: node.symbol)
        self._reading: dict[str, list[Node]] = {}
        for node in self.nodes:
            for name in {name for name, _ in node.reads}:
                self._reading.setdefault(name, []).append(node)

    def reading(self, symbol: str) -> list[Node]:
        return self._reading.get(symbol, [])

    def sources(self, reader: Node, symbol: str) -> list[Node]:
        """The definitions that a formula may mean: its paragraph's, its section's, or any."""
        given = [members for name, members in reader.reads if name == symbol]
        fitting = [
            node
            for node in self.defining.get(symbol, ())
            if node is not reader
            and any(not (own and node.members) or own & node.members for own in given)
        ]
        nearby = [n for n in fitting if (n.source, n.section) == (reader.source, reader.section)]
        if own := [node for node in nearby if node.scope == reader.scope]:
            # A grey box may replace one formula of a paragraph, and leave the rest standing.
            redefined = {node.scope for node in self.defining.get(reader.symbol, ())}
            label = reader.paragraph.partition(")")[0]
            later = (n for n in nearby if n.in_grey_box and n.scope not in redefined)
            return own + [n for n in later if n.paragraph.partition(")")[0] == label]
        if reader.in_grey_box and (boxed := [node for node in nearby if node.in_grey_box]):
            return boxed
        return nearby or (fitting if len(symbol) >= _SHORTEST_SHARED_NAME else [])

    def readers(self, node: Node) -> list[Node]:
        reading = self.reading(node.symbol)
        return [each for each in reading if node in self.sources(each, node.symbol)]

    def reached(
        self, starts: dict[Node, tuple[str, ...]], cancelling: Collection[Node] = ()
    ) -> dict[Node, tuple[str, ...]]:
        """Each node that the starts feed, with a shortest path of symbols that ends at it.

        In the `cancelling` nodes, the changes within their own sections are known to cancel.
        """
        paths, waiting = dict(starts), deque(starts)
        while waiting:
            node = waiting.popleft()
            for reader in self.readers(node):
                is_cancelled = reader in cancelling and reader.section == node.section
                if reader not in paths and not is_cancelled:
                    paths[reader] = (*paths[node], reader.symbol)
                    waiting.append(reader)
        return paths
