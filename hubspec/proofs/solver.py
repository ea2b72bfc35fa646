"""Asks z3 whether a claim in normal form must hold, with each sum as an unknown number."""

import gc
import operator
from collections import defaultdict
from itertools import permutations, product
from typing import Any

import sympy
import z3

from hubspec.language.expressions import OPERATORS
from hubspec.proofs import normal_form as nf
from hubspec.rulebook.model import SCED_RUN

MILLISECONDS = 30_000


def must_be_zero(terms: list[nf.Term], zeros: list[nf.Term], normaliser: nf.Normaliser) -> bool:
    """Whether all the terms are zero wherever all of `zeros` are.

    False only means that it does not follow from what z3 is told of the sums.
    """
    if all(term == 0 for term in terms):
        return True
    # Most claims hold whatever the products are, and z3 is far quicker without them.
    holds = any(_unsatisfiable(terms, zeros, _Problem(normaliser, each)) for each in (False, True))
    gc.collect(1)  # each z3 context holds 16 MB that Python cannot see, in a cycle
    return holds


def _unsatisfiable(terms: list[nf.Term], zeros: list[nf.Term], problem: "_Problem") -> bool:
    goal = z3.Or(*(problem.number(term) != 0 for term in terms), problem.context)
    premises = [problem.number(term) == 0 for term in zeros]
    solver = z3.Solver(ctx=problem.context)
    solver.set("timeout", MILLISECONDS)
    solver.add(goal, *premises, *problem.facts_about_means())
    solver.add(*problem.facts_about_sums(), *problem.facts_about_points(), *problem.facts)
    answer = solver.check()
    if answer == z3.unknown:
        raise TimeoutError
    return bool(answer == z3.unsat)


class _Problem:
    def __init__(self, normaliser: nf.Normaliser, multiplies: bool) -> None:
        self._multiplies = multiplies
        self.context = z3.Context()
        self.facts: list[Any] = []
        self._normaliser = normaliser
        self._numbers: dict[nf.Term, Any] = {}

    def number(self, term: nf.Term) -> Any:
        if term not in self._numbers:
            self._numbers[term] = self._translated(term)
        return self._numbers[term]

    def _constant(self, value: object) -> Any:
        return z3.RealVal(str(value), self.context)

    def _indicator(self, condition: Any) -> Any:
        return z3.If(condition, self._constant(1), self._constant(0))

    def _translated(self, term: nf.Term) -> Any:
        if term.is_Number:
            return self._constant(term)
        if term.func == sympy.Add:
            return z3.Sum([self.number(each) for each in term.args])
        if term.func == sympy.Mul:
            first = next((f for f in term.args if f.is_Number or f.func in nf.INDICATORS), None)
            if first is not None:
                factor = self.number(first)
                rest = self.number(sympy.Mul(*(f for f in term.args if f is not first)))
                return factor * rest if first.is_Number else z3.If(factor == 1, rest, factor)
        if term.func in (sympy.Mul, sympy.Pow) and not self._multiplies:
            return z3.FreshReal(ctx=self.context)
        if term.func == sympy.Mul:
            return z3.Product([self.number(each) for each in term.args])
        if term.func == sympy.Pow:
            return z3.Product([self.number(term.base)] * int(term.exp))
        if term.func in (nf.NonZero, nf.Positive):
            inner = self.number(term.args[0])
            return self._indicator(inner != 0 if term.func == nf.NonZero else inner > 0)
        if term.func == nf.Greater:
            a, b = map(self.number, term.args)
            return z3.If(a >= b, a, b)
        if term.func == nf.Holds:
            return self._indicator(z3.FreshBool(ctx=self.context))
        unknown = z3.FreshReal(ctx=self.context)
        if term.func == nf.Inverse and self._multiplies:
            divisor = self.number(term.args[0])
            self.facts.append(z3.If(divisor != 0, unknown * divisor == 1, unknown == 0))
        elif term.func == nf.Given and (bound := self._normaliser.bounds.get(term.args[0])):
            self.facts.append(OPERATORS[bound[0]](unknown, self._constant(bound[1])))
        return unknown

    def facts_about_means(self) -> list[Any]:
        """(a + b) / (m + n) lies between a / m and b / n, where a sums over what m counts.

        z3 can find this by itself, but only by luck.
        """
        groups: dict[tuple[nf.Term, nf.Term], dict[nf.Term, nf.Term]] = defaultdict(dict)
        for term in (each for each in self._numbers if each.func == sympy.Mul):
            for divisor in (f.args[0] for f in term.args if f.func == nf.Inverse):
                counts = divisor.args if divisor.func == sympy.Add else ()
                if all(each.func == nf.Total and _is_count(each) for each in counts):
                    for total, count in product(term.args, counts):
                        if total.func == nf.Total and _within(total, count):
                            groups[divisor, term / nf.Inverse(divisor) / total][count] = total
        facts = []
        for (divisor, scale), totals in groups.items():
            if len(totals) == len(divisor.args):
                mean = z3.Sum(
                    [self.number(scale * each * nf.Inverse(divisor)) for each in totals.values()]
                )
                parts = [
                    (self.number(n), self.number(scale * x * nf.Inverse(n)))
                    for n, x in totals.items()
                ]
                for beside in (operator.le, operator.ge):
                    some = [z3.And(count != 0, beside(part, mean)) for count, part in parts]
                    facts.append(z3.Or(self.number(divisor) == 0, *some))
        return facts

    def facts_about_points(self) -> list[Any]:
        """A point has one kind and one name, and its name tells its kind."""
        tests = [
            (term.args[1], *term.args[0].name.split()[1:], number)
            for term, number in self._numbers.items()
            if term.func == nf.Holds and term.args[0].name.startswith(nf.AMONG)
        ]
        return [
            first <= second if other == kind == other_kind else first + second <= 1
            for (point, kind, name, first), (same, other_kind, other, second) in permutations(
                tests, 2
            )
            if point == same and not name == kind == other_kind
        ]

    def facts_about_sums(self) -> list[Any]:
        totals = {term: z for term, z in self._numbers.items() if term.func == nf.Total}
        facts = []
        for total, number in totals.items():
            nf.check_deadline()
            body, *indices = total.args
            if self._normaliser.is_nonnegative(body):
                facts.append(number > 0 if self._is_positive(body, indices) else number >= 0)
            if not _is_count(total):
                continue
            facts.append(z3.Or(number == 0, number >= 1))
            if len(indices) == 1 and (hub := self._normaliser.hubs.get(nf.range_of(indices[0]))):
                facts.append(number <= len(hub.buses))
            for other in (each for each in totals if each is not total and _within(each, total)):
                facts.append(z3.Implies(number == 0, totals[other] == 0))
                if _is_count(other) and len(other.args) == len(total.args):
                    facts.append(totals[other] <= number)
        return facts

    def _is_positive(self, body: nf.Term, indices: list[nf.Term]) -> bool:
        """Some run holds in every interval, so a sum of positive terms over runs is positive."""

        def positive(factor: nf.Term) -> bool:
            if factor.is_Number:
                return bool(factor > 0)
            if factor.func == nf.Greater:
                return any(positive(each) for each in factor.args if each.func != nf.Holds)
            if factor.func == nf.Holds:
                return factor.args[0].name.startswith("in ") and factor.args[1] in indices
            is_input = factor.func == nf.Given
            sign, limit = (
                self._normaliser.bounds.get(factor.args[0], ("", 0)) if is_input else ("", 0)
            )
            return sign == ">" or (sign == ">=" and bool(limit > 0))

        over_runs = all(nf.range_of(index) == SCED_RUN for index in indices)
        return over_runs and all(map(positive, nf.factors(body)))


def _is_count(total: nf.Term) -> bool:
    return all(factor.func in nf.INDICATORS for factor in nf.factors(total.args[0]))


def _within(total: nf.Term, count: nf.Term) -> bool:
    """Whether a sum has a term only for members that the count counts."""
    body, *indices = count.args
    for chosen in permutations(total.args[1:], len(indices)):
        if list(map(nf.range_of, chosen)) == list(map(nf.range_of, indices)):
            renamed = body.xreplace(dict(zip(indices, chosen, strict=True)))
            if nf.factors(renamed) <= nf.factors(total.args[0]):
                return True
    return False
