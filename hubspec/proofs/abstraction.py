"""Leaves out of a claim about money the formulas that it does not turn on."""

from collections.abc import Collection
from dataclasses import replace
from math import inf

from hubspec.engine.rewriting import throughout
from hubspec.language.expressions import Expr
from hubspec.rulebook.model import Use, Variable, closure


def is_keyed(*formulas: Expr | None) -> bool:
    """Whether the formulas read positions, or prices at points of more than one kind."""
    return any(each.kind or each.is_chooser for each in closure(*formulas))


def with_prices_given(formula: Expr) -> Expr:
    """The formula with each price at a point as an input, as a statement takes it."""

    def given(node: Expr) -> Expr:
        if not isinstance(node, Use) or not (price := node.variable).suppliable:
            return node
        if price.body is None or not price.is_price_at_a_point:
            return node
        return replace(node, variable=replace(price, body=None, reading=""))

    return throughout(formula, given)


def next_to_expand(unexpanded: Collection[Variable], inputs: Collection[Variable]) -> set[Variable]:
    """Those whose formulas come soonest to something else in the claim, and so may cancel."""
    present = {each.fingerprint for each in (*unexpanded, *inputs)}

    def distance(variable: Variable) -> float:
        level, steps = set(variable.reads), 0
        while level and not any(each.fingerprint in present for each in level):
            level, steps = {inner for each in level for inner in each.reads}, steps + 1
        return steps if level else inf

    distances = {each: distance(each) for each in unexpanded}
    least = min(distances.values(), default=0)
    return {each for each in unexpanded if distances[each] == least}
