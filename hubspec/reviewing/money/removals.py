"""Formulas that are deleted while a section that the document does not print still reads them."""

from collections.abc import Iterator

from hubspec.checks.finding import Severity
from hubspec.compiling.graph import PROTOCOLS, RULES, Graph
from hubspec.reviewing.drafting.damage import DELETED
from hubspec.reviewing.finding import Finding
from hubspec.reviewing.money.amounts import Reach


def still_used(reach: Reach) -> Iterator[Finding]:
    graph = Graph([*reach.graph.nodes, *reach.removed])
    for symbol, node in {each.symbol: each for each in reach.removed}.items():
        if any(each.source != RULES for each in reach.graph.defining.get(symbol, ())):
            continue
        readers = {each.section: each for each in graph.readers(node) if each.source == PROTOCOLS}
        for reader in readers.values():
            message = (
                f"The formula of {symbol} in {node.section} is deleted, but {reader.symbol}, in a "
                "section that is not amended, still uses it."
            )
            yield Finding(
                DELETED, Severity.ERROR, reader.section, symbol, message, reader.formula,
                reader.paragraph, reader.in_grey_box, introduced=True, title=reader.section_title,
            )  # fmt: skip
