"""Picks, for the data at hand, between a variable's formula and its proved identities."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import reduce

from hubspec.language.expressions import Binary, Expr, conjuncts
from hubspec.language.nodes import Node, rewrite
from hubspec.proofs.claims import is_proved
from hubspec.rulebook.model import Assumed, Case, Cases, TableKey, Use, Variable, closure, used
from hubspec.rulebook.program import Identity, Program


def assuming(identity: Identity) -> Expr | None:
    """The identity's condition, with each part taken to hold unless the data shows otherwise."""
    if identity.assumption is None:
        return None
    reason = identity.reason or f'The condition of the identity "{identity.title}" holds.'
    parts: list[Expr] = [Assumed(p, identity.title, reason) for p in conjuncts(identity.assumption)]
    return reduce(lambda a, b: Binary("and", a, b), parts)


@dataclass
class Router:
    """`withheld` holds the fingerprints of variables that data must not stand in for."""

    program: Program
    supplied: Collection[TableKey]
    withheld: Collection[str] = ()
    unproved: dict[str, Identity] = field(default_factory=dict)
    _routed: dict[Variable, Variable] = field(default_factory=dict)

    def formula(self, formula: Expr) -> Expr:
        def reroute(node: Node) -> Node:
            if not isinstance(node, Use):
                return node
            routed = self.variable(node.variable)
            return node if routed is node.variable else replace(node, variable=routed)

        return rewrite(formula, reroute)

    def variable(self, variable: Variable) -> Variable:
        if variable not in self._routed:
            self._routed[variable] = variable  # should two identities lead to each other
            self._routed[variable] = self._rerouted(variable)
        return self._routed[variable]

    def _rerouted(self, variable: Variable) -> Variable:
        if variable.body is None:
            return variable
        body, route = self.formula(variable.body), ""
        if identity := self._shortcut(variable):
            assert identity.limits and identity.limits.low
            shortcut, route = self.formula(identity.limits.low), identity.title
            condition = assuming(identity)
            cases = (Case(condition and self.formula(condition), shortcut), Case(None, body))
            body = Cases(cases) if condition else shortcut
        suppliable = variable.suppliable and variable.fingerprint not in self.withheld
        if body is variable.body and suppliable == variable.suppliable:
            return variable
        return replace(variable, body=body, route=route, suppliable=suppliable)

    def _shortcut(self, variable: Variable) -> Identity | None:
        """An equation for the variable that reads supplied data which its formula would miss."""
        own = {each.table for each in variable.closure}
        for identity in self.program.identities:
            limits = identity.limits
            if not limits or not limits.low or limits.low is not limits.high:
                continue
            if limits.target != Use(variable, variable.indices) or variable in closure(limits.low):
                continue
            gained = (v for v in used(limits.low) if v.suppliable and v.table not in own)
            if any(v.table in self.supplied and v.fingerprint not in self.withheld for v in gained):
                if is_proved(identity):
                    return identity
                self.unproved[identity.title] = identity
        return None
