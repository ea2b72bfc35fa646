"""Rewrites formulas as sympy polynomials in which equal sums are the very same term.

A condition becomes an indicator, 0 or 1, so that cases and filters are products. A sum is expanded,
has what does not depend on its index factored out, is merged with the sums nested in it, and has
its indices renamed in one fixed way.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, reduce
from itertools import count, permutations, product
from math import inf
from time import monotonic
from typing import Any

import sympy

from hubspec.engine.exact import as_cases, deciding_factors
from hubspec.language import expressions as e
from hubspec.language.units import FLAG
from hubspec.rulebook import model as m

Term = Any
ZERO, ONE = sympy.S.Zero, sympy.S.One
MOST_TERMS = 4000
# When to give up on the claim at hand: a few rules that each are small can still expand for hours.
deadline: ContextVar[float] = ContextVar("deadline", default=inf)


def check_deadline() -> None:
    if monotonic() > deadline.get():
        raise TimeoutError


Total = sympy.Function("Total")  # Total(body, index, ...)
Chosen = sympy.Function("Chosen")  # any other aggregate; equal only to its twin
Greater = sympy.Function("Greater")  # the greater of two
Inverse = sympy.Function("Inverse")  # 1 / x, and 0 at 0: sympy would cancel x / x even there
NonZero = sympy.Function("NonZero")
Positive = sympy.Function("Positive")
Holds = sympy.Function("Holds")  # a flag, or a fact about members: Holds(name, index, ...)
Given = sympy.Function("Given")  # an input: Given(name, index, ...)
INDICATORS = (NonZero, Positive, Holds)
AMONG = "@among "
_NOW, _DIVIDES = "@now", "@divides "


class TooLargeError(Exception):
    pass


@dataclass(frozen=True)
class Form:
    """`faults` counts what leaves the value undefined, each division tagged with its variable."""

    value: Term
    faults: Term = ZERO

    def all_faults(self) -> Term:
        """Zero exactly where the value is defined."""
        tags = (each for each in self.faults.free_symbols if each.name.startswith(_DIVIDES))
        return self.faults.xreplace(dict.fromkeys(tags, ONE))

    def division_faults(self, variable: m.Variable) -> Term:
        return self.faults.coeff(_division_tag(variable))


def _division_tag(variable: m.Variable | None) -> Term:
    return sympy.Symbol(f"{_DIVIDES}{variable!r}")


def times(*factors: Term) -> Term:
    def pair(left: Term, right: Term) -> Term:
        a, b = sympy.Add.make_args(left), sympy.Add.make_args(right)
        if len(a) * len(b) > MOST_TERMS:
            raise TooLargeError
        check_deadline()
        return sympy.Add(*(_idempotent(x * y) for x in a for y in b))

    return reduce(pair, factors)


def _idempotent(monomial: Term) -> Term:
    powers = dict(factor.as_base_exp() for factor in sympy.Mul.make_args(monomial))
    for inverted in [each for each in powers if each.func == Inverse and each.args[0] in powers]:
        divisor = inverted.args[0]
        cancelled = min(powers[inverted], powers[divisor])
        powers[inverted], powers[divisor] = (
            powers[inverted] - cancelled,
            powers[divisor] - cancelled,
        )
        powers[non_zero(divisor)] = ONE
    for positive in [each for each in powers if each.func == Positive]:
        powers.pop(non_zero(positive.args[0]), None)
    return sympy.Mul(*(b if b.func in INDICATORS and n > 0 else b**n for b, n in powers.items()))


def non_zero(term: Term) -> Term:
    if term.is_Number:
        return ONE if term != 0 else ZERO
    return NonZero(-term if term.could_extract_minus_sign() else term)


def inverse(term: Term) -> Term:
    if term.is_Number:
        return 1 / term if term != 0 else ZERO
    if term.func == sympy.Mul:
        return sympy.Mul(*map(inverse, term.args))
    return inverse(term.base) ** term.exp if term.func == sympy.Pow else Inverse(term)


def factors(monomial: Term) -> set[Term]:
    return set(sympy.Mul.make_args(monomial)) - {ONE}


def range_of(index: Term) -> str:
    return str(index.name).rpartition("#")[0]


class Normaliser:
    """With `only`, every other variable is an unknown, and its faults are left out."""

    def __init__(self, only: Iterable[m.Variable] | None = None) -> None:
        self._only = None if only is None else {each.fingerprint for each in only}
        self._unknowns: dict[Term, m.Variable] = {}
        self.hubs: dict[str, m.Hub] = {}
        self.bounds: dict[Term, tuple[str, Term]] = {}
        self._forms: dict[tuple[object, ...], Form] = {}

    def free(self, indices: Sequence[m.Index]) -> Iterator[dict[str, Term]]:
        """Symbols for a claim's own indices: once for each hub that a Hub Bus may be in."""
        owners = [
            _disjoint_parts(i.owner) if isinstance(i.owner, m.Hub) else [None] for i in indices
        ]
        for chosen in product(*owners):
            bound = {_NOW: sympy.Symbol(_NOW)}
            for index, owner in zip(indices, chosen, strict=True):
                bound[index.name] = self._symbol(index, owner, bound)
            yield bound

    def form(self, node: e.Expr, bound: dict[str, Term], inside: m.Variable | None = None) -> Form:
        match node:
            case e.Number() | e.Truth():
                return Form(sympy.Rational(node.value * 1))
            case m.Use():
                return self._use(node, bound)
            case m.Fold():
                key = (repr(node), repr(inside), *bound.items())
                if key not in self._forms:
                    self._forms[key] = self._fold(node, bound, inside)
                return self._forms[key]
            case m.IndexOrder(sign, left, right):
                return Form(Holds(sympy.Symbol(sign), bound[left.name], bound[right.name]))
            case m.InHub(index, hub):
                return Form(self._in_hub(bound[index.name], hub))
            case m.Among(index):
                return Form(_among(bound[index.name], node))
            case e.Call(function, ()):
                return Form(Given(sympy.Symbol(f"{function}()"), bound[_NOW]))
        if cases := as_cases(node):
            value, faults, reached = ZERO, ZERO, ONE
            exclusive = _are_exclusive(cases)
            for case in cases.cases:
                guard = self.form(case.guard, bound, inside) if case.guard else Form(ONE)
                taken = guard.value if exclusive else times(reached, guard.value)
                branch = self.form(case.value, bound, inside) if taken != 0 else Form(ZERO)
                value += times(taken, branch.value)
                faults += times(reached, guard.faults) + times(taken, branch.faults)
                reached -= taken
            return Form(value, faults + reached)
        return self._strict(node, bound, inside)

    def variables_in(self, terms: Iterable[Term]) -> set[m.Variable]:
        """The inputs and the unexpanded variables that have not cancelled out of the terms."""
        names = {name for term in terms for name in term.free_symbols}
        return {variable for name, variable in self._unknowns.items() if name in names}

    def is_nonnegative(self, term: Term) -> bool:
        if term.is_Number:
            return bool(term >= 0)
        if term.func in (sympy.Add, sympy.Mul):
            return all(self.is_nonnegative(each) for each in term.args)
        if term.func == Greater:
            return any(self.is_nonnegative(each) for each in term.args)
        if term.func in (sympy.Pow, Total, Inverse):
            return self.is_nonnegative(term.args[0])
        sign, limit = self.bounds.get(term.args[0], ("", 0)) if term.func == Given else ("", 0)
        return term.func in INDICATORS or (sign in (">", ">=") and bool(limit >= 0))

    def _symbol(self, index: m.Index, owner: object, bound: dict[str, Term]) -> Term:
        name = repr(owner) if isinstance(owner, m.Hub) else index.domain
        if isinstance(owner, m.Hub):
            self.hubs[name] = owner
        symbols = (sympy.Symbol(f"{name}#open{n}") for n in count())
        return next(symbol for symbol in symbols if symbol not in bound.values())

    def _in_hub(self, index: Term, hub: m.Hub) -> Term:
        own = set(self.hubs[range_of(index)].buses)
        if own <= set(hub.buses) or own.isdisjoint(hub.buses):
            return ZERO if own.isdisjoint(hub.buses) else ONE
        return Holds(sympy.Symbol(repr(hub)), index)

    def _use(self, node: m.Use, bound: dict[str, Term]) -> Form:
        variable, arguments = node.variable, [bound[index.name] for index in node.indices]
        if variable.body is None:
            hubs = [each.name for each in variable.subscripts if isinstance(each, m.Hub)]
            name = sympy.Symbol(f"{variable.table}{hubs}{variable.bound}")
            self._unknowns[name] = variable
            if variable.bound:
                self.bounds[name] = variable.bound[0], sympy.Rational(variable.bound[1])
            when = [bound[_NOW]] if variable.grain else []
            return Form((Holds if variable.unit == FLAG else Given)(name, *arguments, *when))
        when = [bound[_NOW]] if variable.grain else []
        if self._only is not None and variable.fingerprint not in self._only:
            self._unknowns[name := sympy.Symbol(variable.fingerprint)] = variable
            return Form((Holds if variable.unit == FLAG else Given)(name, *arguments, *when))
        key = (variable.fingerprint, bound[_NOW], *arguments)
        if key not in self._forms:
            own = {
                index.name: each for index, each in zip(variable.indices, arguments, strict=True)
            }
            self._forms[key] = self.form(variable.body, {**own, _NOW: bound[_NOW]}, variable)
        return self._forms[key]

    def _positive(self, term: Term) -> Term:
        if self.is_nonnegative(-term):
            return ZERO
        return non_zero(term) if self.is_nonnegative(term) else Positive(term)

    def _strict(self, node: e.Expr, bound: dict[str, Term], inside: m.Variable | None) -> Form:
        assert isinstance(node, e.Unary | e.Binary | e.Call)
        forms = [self.form(operand, bound, inside) for operand in e.operands(node)]
        a, *others = (form.value for form in forms)
        faults = sum((form.faults for form in forms), ZERO)
        match node, others:
            case e.Unary(sign), _:
                value = 1 - a if sign == "not" else -a
            case e.Call("Round"), [places]:
                value = Given(sympy.Symbol("Round"), a, places)
            case e.Call("Abs"), _:
                value = _greater(a, -a)
            case e.Call(function), _:
                turn = 1 if function == "Max" else -1
                value = turn * reduce(_greater, (turn * each for each in (a, *others)))
            case e.Binary("/"), [b]:
                held = non_zero(a) if deciding_factors(node) else ONE
                faults += times(_division_tag(inside), held, 1 - non_zero(b))
                value = times(a, inverse(b))
            case e.Binary("+" | "-" | "*" as sign), [b]:
                value = times(a, b) if sign == "*" else a + b if sign == "+" else a - b
            case e.Binary("=" | "!=" as sign), [b]:
                value = non_zero(a - b) if sign == "!=" else 1 - non_zero(a - b)
            case e.Binary(sign), [b]:
                above = self._positive(a - b if sign in (">", "<=") else b - a)
                value = above if sign in (">", "<") else 1 - above
        return Form(value, faults)

    def _fold(self, node: m.Fold, bound: dict[str, Term], inside: m.Variable | None) -> Form:
        if node.index.is_named_point:
            point = sympy.Symbol(f"{node.index.name}#named")
            return self.form(node.operands[0], {**bound, node.index.name: point}, inside)
        owner = node.index.owner
        ranges: tuple[object, ...] = (owner,)
        adds_up = node.function in ("Σ", "Count")
        if adds_up and isinstance(owner, m.Hub):
            ranges = _disjoint_parts(owner)
        value, faults, members = ZERO, ZERO, ZERO
        for each in ranges:
            index = self._symbol(node.index, each, bound)
            within = {
                **bound,
                (_NOW if node.index.domain in m.TIME_DOMAINS else node.index.name): index,
            }
            kept, inner_faults = self._belongs(node.index, index, bound), ZERO
            if node.ranges_over_positions and not (
                node.function == "Σ" and m.is_sparse(node.operands[0])
            ):
                # It skips the members that hold nothing, whose terms need not be 0.
                held = sympy.Symbol(f"held {m.digest(node.filters, node.operands)}")
                kept = times(kept, Holds(held, *within.values()))
            for condition in node.filters:
                form = self.form(condition, within, inside)
                inner_faults += times(kept, form.faults)
                kept = times(kept, form.value)
            forms = [self.form(operand, within, inside) for operand in node.operands]
            inner_faults += times(kept, sum((form.faults for form in forms), ZERO))
            faults += self._total(index, inner_faults)
            members += self._total(index, kept)
            if adds_up:
                value += self._total(index, times(kept, *(form.value for form in forms)))
            else:
                parts = sympy.Tuple(sympy.Symbol(node.function), kept, *(f.value for f in forms))
                value = _closed(Chosen, parts, [index])
        if adds_up and not node.if_empty:
            return Form(value, faults)
        none = 1 - non_zero(members)
        lacking = Form(ZERO, ONE)
        empty = self.form(node.if_empty, bound, inside) if node.if_empty else lacking
        value = times(1 - none, value) + times(none, empty.value)
        return Form(value, faults + times(none, empty.faults))

    def _belongs(self, declared: m.Index, index: Term, bound: dict[str, Term]) -> Term:
        if isinstance(declared.owner, m.Index):
            return Holds(sympy.Symbol(f"in {declared.relation}"), index, bound[declared.owner.name])
        if declared.days:
            return Holds(sympy.Symbol(f"in {declared.days}"), index)
        if declared.period:
            window = f" {declared.earlier} {declared.last}" if declared.looks_back else ""
            return Holds(sympy.Symbol(f"in {declared.relation}{window}"), index, bound[_NOW])
        return ONE

    def _total(self, index: Term, body: Term) -> Term:
        result = ZERO
        for monomial in sympy.Add.make_args(body):
            outside, inside = monomial.as_independent(index, as_Add=False)
            if outside == 0:
                continue
            indices, merged = [index], ONE
            for factor in factors(inside):
                if factor.func == Total:
                    inner = enumerate(factor.args[1:], len(indices))
                    opened = {i: sympy.Symbol(f"{range_of(i)}#merged{n}") for n, i in inner}
                    indices += opened.values()
                    factor = factor.args[0].xreplace(opened)
                merged = times(merged, factor)
            hub = self.hubs.get(range_of(index))
            size = len(hub.buses) if hub and merged == 1 else None
            result += times(
                outside, _closed(Total, merged, indices) if size is None else size * ONE
            )
        return result


@cache
def shared_normaliser() -> Normaliser:
    """Claims about one rulebook have most of their sums in common."""
    return Normaliser()


def _are_exclusive(cases: m.Cases) -> bool:
    """Whether each case is for another point or kind, so that none needs those before it."""
    tests = [case.guard for case in cases.cases if isinstance(case.guard, m.Among)]
    if len(tests) < len(cases.cases) or len({test.index for test in tests}) != 1:
        return False
    return not any(
        a.name == b.name or (a.is_kind and not b.is_kind and a.holds(b.name))
        for a, b in permutations(tests, 2)
    )


def _among(point: Term, test: m.Among) -> Term:
    """A point is of one kind only, which z3 is told of those that `Among` names."""
    if point.name.endswith("#named"):
        return ONE if test.holds(range_of(point)) else ZERO
    kinds = test.index.kinds
    assert kinds
    kind = test.name if test.is_kind else kinds.of(test.name)
    if (domain := range_of(point)) in kinds.names and (test.is_kind or kind != domain):
        return ONE if kind == domain else ZERO
    return Holds(sympy.Symbol(f"{AMONG}{kind} {test.name}"), point)


def _greater(a: Term, b: Term) -> Term:
    if (a - b).is_Number:
        return a if a - b >= 0 else b
    return Greater(*sympy.ordered([a, b]))


def _disjoint_parts(hub: m.Hub) -> tuple[m.Hub, ...]:
    joined = [key for part in hub.parts for key in part.bus_keys]
    if not joined or sorted(joined) != sorted(hub.bus_keys):
        return (hub,)
    return tuple(leaf for part in hub.parts for leaf in _disjoint_parts(part))


def _closed(kind: Any, body: Term, indices: list[Term]) -> Term:
    """Binds the indices under fixed names. A name's level is above any bound inside the body."""
    inner = (i for atom in body.atoms(Total, Chosen) for i in atom.args[1:])
    level = 1 + max((int(i.name.rpartition("#")[2].split(".")[0]) for i in inner), default=0)
    if len(indices) > 6:
        raise TooLargeError
    ranges = sorted(map(range_of, indices))
    names = [sympy.Symbol(f"{each}#{level}.{n}") for n, each in enumerate(ranges)]
    orders = (o for o in permutations(indices) if list(map(range_of, o)) == ranges)
    bodies = [body.xreplace(dict(zip(order, names, strict=True))) for order in orders]
    return kind(bodies[0] if len(bodies) == 1 else next(sympy.ordered(bodies)), *names)
