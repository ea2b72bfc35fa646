"""A contract's formula as its counterparty will read it: the rule, with the terms put in."""

import re
from dataclasses import dataclass
from decimal import Decimal

from hubspec.language import expressions as e
from hubspec.language import statements as s
from hubspec.language.nodes import Node, rewrite, walk
from hubspec.language.notation import show
from hubspec.statements.contracts.kinds import kinds
from hubspec.statements.contracts.pricing import FLOATING, IN_BLOCK, IN_TERM, QUANTITY
from hubspec.statements.contracts.terms import Terms

_TRUE = e.Truth(True)


@dataclass(frozen=True)
class Formula:
    """`meanings` pairs each name in the `lines` with what it stands for."""

    lines: tuple[str, ...]
    meanings: tuple[tuple[str, str], ...]


def formula_of(terms: Terms) -> Formula:
    """The amount, the floating price and the quantity, without the terms that are not used."""
    nodes = [node for section in terms.rules().sections for node in s.statements_in(section)]
    values = {n.name: n.value for n in nodes if isinstance(n, s.Constant)}
    values |= {n.target.name: n.value for n in nodes if isinstance(n, s.Definition)}
    values |= {} if terms.block else {IN_BLOCK: _TRUE}
    values |= {} if terms.first or terms.last else {IN_TERM: _TRUE}
    shown = (kinds()[terms.kind].symbol, FLOATING, QUANTITY)

    def expanded(node: Node) -> Node:
        if isinstance(node, e.Ref) and node.name in values and node.name not in shown:
            return rewrite(values[node.name], expanded)
        return _simplified(node)

    formulas = {name: rewrite(values[name], expanded) for name in shown}
    named = {n.name for each in formulas.values() for n in walk(each) if isinstance(n, e.Ref)}
    texts = {n.target.name: n.text for n in nodes if isinstance(n, s.Input | s.Declaration)}
    return Formula(
        tuple(f"{_in_words(name)} = {_printed(each)}" for name, each in formulas.items()),
        tuple(
            (_in_words(n), texts[n]) for n in (shown[0], *sorted(named & texts.keys() - set(shown)))
        ),
    )


def _simplified(node: Node) -> Node:
    """The node without a condition that is decided, or a term that changes nothing."""
    match node:
        case e.Binary("=", e.Number() as left, e.Number() as right):
            return e.Truth(left.value == right.value)
        case e.Binary("and", e.Truth(True), other) | e.Binary("and", other, e.Truth(True)):
            return other
        case e.Call("IF", (e.Truth(holds), then, otherwise)):
            return then if holds else otherwise
        case e.Binary("+", other, e.Number(value=0)) | e.Binary("*", e.Number(value=1), other):
            return other
    return node


def _printed(formula: e.Expr) -> str:
    def plain(node: Node) -> Node:
        if isinstance(node, e.Binary) and isinstance(node.left, e.Aggregate):
            return e.Call("Hourly mean", node.left.operands)
        if isinstance(node, e.Number) and node.unit == "$/MWh":
            return e.Number(price_text(Decimal(node.digits)))
        return e.Ref(_in_words(node.name)) if isinstance(node, e.Ref) else node

    return show(rewrite(formula, plain)).replace("*", "×").replace("-", "−")


def price_text(price: Decimal) -> str:
    """A term in dollars, to the cent or to as many places as it has: $28.50, -$1.125."""
    places = max(2, len(f"{price.normalize():f}".partition(".")[2]))
    return f"{'-' if price < 0 else ''}${abs(price):,.{places}f}"


def _in_words(name: str) -> str:
    """FloatingPrice as `Floating price`."""
    return re.sub(r"(?<=[a-z])[A-Z]", lambda capital: f" {capital[0].lower()}", name)
