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
    """`uses` are the formulas that read it. `mentions` are the other sections that name it, in a
    table or a sentence. `unread` are the files of the Protocols that could not be read."""

    symbol: str
    definitions: list[Node]
    uses: list[Node]
    feeds: list[Amount]
    mentions: list[Mention]
    has_protocols: bool
    unread: list[str]


def uses(request: Request, name: str) -> Uses:
    """The user's Protocols come first, and the rulebook gives what they do not print."""
    protocols = request.protocols
    printed, mentioned = (protocols.nodes, protocols.mentions) if protocols else ([], {})
    graph = Graph([*printed, *rule_nodes(request.program, printed)])
    known = {*graph.defining, *(read for node in graph.nodes for read, _ in node.reads), *mentioned}
    spellings = [each for each in known if each.casefold() == name.strip().casefold()]
    if not spellings:
        where = "the rulebook or the Protocols given" if protocols else "the rulebook"
        other = (
            "check its spelling" if protocols else "--protocols PATH looks in your Protocols too"
        )
        raise HubspecError(
            f"there is no {name} in {where}", remedy=did_you_mean(name, known, other)
        )
    symbol = name if name in spellings else min(spellings)
    definitions, readers = (
        _in_order(graph.defining.get(symbol, [])),
        _in_order(graph.reading(symbol)),
    )
    starts = {node: tuple(dict.fromkeys((symbol, node.symbol))) for node in graph.reading(symbol)}
    feeds = sorted(Reach(graph, ()).fed_by(starts), key=lambda each: order(each.section))
    in_formulas = {node.section for node in (*definitions, *readers)}
    return Uses(
        symbol, definitions, readers, feeds,
        [each for each in mentioned.get(symbol, ()) if each.section not in in_formulas],
        bool(protocols), protocols.skipped if protocols else [],
    )  # fmt: skip


def _in_order(nodes: list[Node]) -> list[Node]:
    """A paragraph's formula for each kind of point counts once."""
    distinct = {(node.place, node.symbol, node.source): node for node in nodes}
    return sorted(distinct.values(), key=lambda node: order(node.section))
