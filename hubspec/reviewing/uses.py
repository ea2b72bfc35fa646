"""`uses`: where a symbol is defined and used, and which dollar amounts it feeds."""

from dataclasses import dataclass

from hubspec.compiling.graph import Graph, Node, rule_nodes
from hubspec.compiling.protocols import Mention
from hubspec.errors import HubspecError, did_you_mean
from hubspec.reviewing.money.amounts import Amount, Reach
from hubspec.reviewing.request import Request
from hubspec.rulebook.revising.numbering import order


@dataclass(frozen=True)
class Uses:
    """Where a symbol is defined and used."""

    symbol: str
    definitions: list[Node]
    uses: list[Node]  # the formulas that read it
    feeds: list[Amount]
    mentions: list[Mention]  # the other sections that name it, in a table or a sentence
    has_protocols: bool
    unread: list[str]  # the files of the Protocols that could not be read


def uses(request: Request, name: str) -> Uses:
    """Looks a symbol up in the user's Protocols, and in the rulebook for what they lack."""
    protocols = request.protocols
    printed, mentioned = (protocols.nodes, protocols.mentions) if protocols else ([], {})
    graph = Graph([*printed, *rule_nodes(request.program, printed)])
    known = {*graph.defining, *(read for node in graph.nodes for read, _ in node.reads), *mentioned}
    spellings = [each for each in known if each.casefold() == name.strip().casefold()]
    if not spellings:
        where = "the rulebook or the Protocols given" if protocols else "the rulebook"
        hint = "check its spelling" if protocols else "--protocols PATH looks in your Protocols too"
        remedy = did_you_mean(name, known, hint)
        raise HubspecError(f"there is no {name} in {where}", remedy=remedy)
    symbol = name if name in spellings else min(spellings)
    definitions = _in_order(graph.defining.get(symbol, []))
    readers = _in_order(graph.reading(symbol))
    starts = {node: tuple(dict.fromkeys((symbol, node.symbol))) for node in graph.reading(symbol)}
    feeds = sorted(Reach(graph, ()).fed_by(starts), key=lambda each: order(each.section))
    in_formulas = {node.section for node in (*definitions, *readers)}
    return Uses(
        symbol, definitions, readers, feeds,
        [each for each in mentioned.get(symbol, ()) if each.section not in in_formulas],
        bool(protocols), protocols.skipped if protocols else [],
    )  # fmt: skip


def _in_order(nodes: list[Node]) -> list[Node]:
    """The nodes by section, with one for a paragraph's formulas for several kinds of point."""
    distinct = {(node.place, node.symbol, node.source): node for node in nodes}
    return sorted(distinct.values(), key=lambda node: order(node.section))
