"""Routes through ERCOT's posted prices, including to a price that a proposal changes."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

from hubspec.engine.extent import fixed_value
from hubspec.engine.rewriting import throughout
from hubspec.language import expressions as e
from hubspec.language.nodes import Node, rewrite, walk
from hubspec.proofs.claims import Outcome, prove
from hubspec.proofs.routes import Router
from hubspec.rulebook.model import Case, Cases, TableKey, Use, Variable, use
from hubspec.rulebook.program import Program

FROM_POSTED = "the proposed price follows from the posted one"
_INSIDE = {"Max": ">", "Min": "<"}


@dataclass
class PostedRouter(Router):
    """`posted` are the tables that were looked for in ERCOT's postings, whether found or not.

    `derived` gives, for a price that a proposal changes, its formula in terms of the posted one.
    """

    posted: Collection[TableKey] = ()
    derived: dict[Variable, e.Expr] = field(default_factory=dict)
    _final: dict[Variable, Variable] = field(default_factory=dict)

    def variable(self, variable: Variable) -> Variable:
        if variable not in self._final:
            self._final[variable] = self._chosen(variable)
        return self._final[variable]

    def _chosen(self, variable: Variable) -> Variable:
        if body := self.derived.get(variable):
            return replace(variable, body=self.formula(body), suppliable=False, route=FROM_POSTED)
        routed = super().variable(variable)
        if routed.is_chooser:
            # One look at the postings saves one for each kind of point.
            is_posted = all(v.suppliable and v.table in self.posted for v in routed.reads)
            return replace(routed, suppliable=is_posted and routed.table in self.posted)
        if routed.table not in self.posted or not routed.suppliable or routed.body is None:
            return routed
        others = {each.table for each in routed.closure} - {routed.table}
        if any(each in self.supplied for each in others) or _is_of_its_like(routed):
            return routed
        # Nothing could compute it, so where it is not posted, what is lacking is the price itself.
        return _as_input(routed)


def counterparts(variable: Variable, standing: Sequence[Program]) -> list[Variable]:
    """The same variable in each version of the rules without the proposal."""
    found = (old for program in standing for old in program.named(variable.name))
    return list({old.fingerprint: old for old in found if str(old) == str(variable)}.values())


def is_unchanged(variable: Variable, old: Variable) -> bool:
    if old.fingerprint == variable.fingerprint:
        return True
    claim = e.Binary("=", use(old), Use(variable, old.indices))
    return prove(claim, None, variable.indices, refute=False).outcome is Outcome.PROVED


def from_posted(variable: Variable, old: Variable) -> e.Expr | None:
    """A changed price in terms of its posted value, if that can be proved: as for a moved floor.

    Where a floor is lowered, the result is undefined for a price that was posted at the old floor.
    """
    if variable.body is None or old.body is None or old.fingerprint == variable.fingerprint:
        return None
    posted = Use(_as_input(old), variable.indices)
    if _is_of_its_like(variable) and _is_of_its_like(old) and old.indices == variable.indices:
        # Only the change is added, so that ERCOT's rounding of its average makes no difference.
        return e.Binary("+", posted, e.Binary("-", variable.body, _reading_posted(old.body)))
    new_limits, old_limits = _limits(variable), _limits(old)
    if new_limits == old_limits:
        return None

    def limited(price: e.Expr) -> e.Expr:
        for function, limit in new_limits.items():
            price = e.Call(function, (e.Number(str(limit)), price))
        return price

    def inside(price: e.Expr) -> list[e.Expr]:
        return [
            e.Binary(_INSIDE[function], price, e.Number(str(limit)))
            for function, limit in old_limits.items()
            if _is_outside(new_limits.get(function), function, limit)
        ]

    shared = {v.fingerprint for v in old.closure} & {v.fingerprint for v in variable.closure}
    before = _opaque(Use(old, variable.indices), shared)
    # A price that the rules fix outright, as when no bus is energized, obeys no floor.
    not_fixed = [
        e.Binary("!=", before, e.Number(str(each))) for each in sorted({*_fixed_cases(old)})
    ]
    claim = e.Binary("=", _opaque(use(variable), shared), limited(before))
    proof = prove(claim, _all_of([*inside(before), *not_fixed]), variable.indices, refute=False)
    if proof.outcome is not Outcome.PROVED:
        return None
    guard = _all_of(inside(posted))
    return Cases((Case(guard, limited(posted)),)) if guard else limited(posted)


def _all_of(conditions: Sequence[e.Expr]) -> e.Expr | None:
    return reduce(lambda a, b: e.Binary("and", a, b), conditions) if conditions else None


def _as_input(variable: Variable) -> Variable:
    return replace(variable, body=None, route="", reading="")


def _is_of_its_like(variable: Variable) -> bool:
    """Whether it is worked out from the same price at other points alone, as an average is."""
    return bool(variable.reads) and all(each.name == variable.name for each in variable.reads)


def _reading_posted(formula: e.Expr) -> e.Expr:
    def posted(node: Node) -> Node:
        return replace(node, variable=_as_input(node.variable)) if isinstance(node, Use) else node

    return rewrite(formula, posted)


def _limits(variable: Variable) -> dict[str, Fraction]:
    """The constant in the formula's outermost Max, which is its floor, and in its Min."""
    found: dict[str, Fraction] = {}
    for node in walk(variable.body) if variable.body else ():
        if isinstance(node, e.Call) and node.function in _INSIDE:
            for value in (v for v in map(fixed_value, node.arguments) if v is not None):
                found.setdefault(node.function, value)
    return found


def _is_outside(value: Fraction | None, function: str, limit: Fraction) -> bool:
    return value is None or (value < limit if function == "Max" else value > limit)


def _fixed_cases(price: Variable) -> Iterator[Fraction]:
    """The values that the price takes outright in some case, such as when no bus is energized."""
    for body in (each.body for each in price.closure if each.name == price.name):
        cases = body.cases if isinstance(body, Cases) else ()
        yield from (v for v in (fixed_value(case.value) for case in cases) if v is not None)


def _opaque(formula: e.Expr, fingerprints: Collection[str]) -> e.Expr:
    """The formula with some variables' own formulas hidden, which keeps a proof small."""

    def hidden(node: e.Expr) -> e.Expr:
        if not isinstance(node, Use) or (variable := node.variable).fingerprint not in fingerprints:
            return node
        name = f"{variable.name}_{variable.fingerprint}"
        is_large = variable.body is not None and variable.grain
        return replace(node, variable=replace(_as_input(variable), name=name)) if is_large else node

    return throughout(formula, hidden)
