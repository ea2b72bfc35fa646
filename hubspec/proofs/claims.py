"""Decides claims about the rules: proved for all data, refuted by a scenario, or undecided."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from threading import RLock
from time import monotonic

from hubspec.engine.evaluator import with_owners
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.marks import DIVISION, Kind
from hubspec.language.expressions import Binary, Expr, conjuncts
from hubspec.proofs.abstraction import is_keyed, next_to_expand, with_prices_given
from hubspec.proofs.sampling import search
from hubspec.rulebook.caching import cached_result
from hubspec.rulebook.model import Index, Variable, digest, use
from hubspec.rulebook.program import Identity, limits_in
from hubspec.storage import code_version

SECONDS_TO_EXPAND = 120
MOST_EXPANDED = 24  # formulas written out in one claim about positions


class Outcome(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Proof:
    outcome: Outcome
    counterexample: tuple[str, ...] = ()
    timed_out: bool = False


_answers: dict[str, Proof] = {}
_one_at_a_time = RLock()  # days run on several threads, and z3 is not safe on more than one


def is_proved(identity: Identity) -> bool:
    return prove(identity.claim, identity.assumption, identity.indices).outcome is Outcome.PROVED


def prove(
    claim: Expr, assumption: Expr | None = None, indices: Sequence[Index] = (), refute: bool = True
) -> Proof:
    """Decides a claim. One about a variable need hold only where that variable is defined.

    One about positions takes prices as given, and need hold only where all of it is defined.
    """
    if keyed := is_keyed(claim, assumption):
        claim, assumption = with_prices_given(claim), assumption and with_prices_given(assumption)
    limits = limits_in(claim)
    subject = limits.target if limits else None

    def holds() -> bool:
        if keyed:
            return _holds_where_defined(claim, assumption, indices)
        from hubspec.proofs.normal_form import shared_normaliser
        from hubspec.proofs.solver import must_be_zero

        normaliser = shared_normaliser()
        for bound in normaliser.free(with_owners(indices)):
            zeros = [normaliser.form(subject, bound).all_faults()] if subject else []
            if assumption:
                assumed = normaliser.form(assumption, bound)
                zeros += [assumed.all_faults(), 1 - assumed.value]
            parts = (normaliser.form(part, bound) for part in conjuncts(claim))
            if not all(
                must_be_zero([p.all_faults(), 1 - p.value], zeros, normaliser) for p in parts
            ):
                return False
        return True

    def fails(engine: ExactEngine, at: Point) -> bool:
        applies = not assumption or engine.value(assumption, at).number == 1
        needed = claim if keyed else subject
        defined = not needed or engine.value(needed, at).number is not None
        return applies and defined and engine.value(claim, at).number != 1

    sampled = [each for each in (claim, assumption) if each and refute]
    return _decided(digest(claim, assumption, refute), holds, sampled, indices, fails)


def _holds_where_defined(claim: Expr, assumption: Expr | None, indices: Sequence[Index]) -> bool:
    """Starts with every variable as an unknown, and writes out a few more at each try."""
    from hubspec.proofs.normal_form import Normaliser
    from hubspec.proofs.solver import must_be_zero

    expanded: set[Variable] = set()
    while len(expanded) <= MOST_EXPANDED:
        normaliser = Normaliser(expanded)
        left: set[Variable] = set()
        is_proved = True
        for bound in normaliser.free(with_owners(indices)):
            form = normaliser.form(claim, bound)
            zeros = [1 - normaliser.form(assumption, bound).value] if assumption else []
            if not must_be_zero([1 - form.value], [form.all_faults(), *zeros], normaliser):
                is_proved = False
                left |= normaliser.variables_in([form.value, *zeros])
        unexpanded = {each for each in left if each.body}
        if is_proved or not unexpanded:
            return is_proved
        expanded |= next_to_expand(unexpanded, left - unexpanded)
    return False


def prove_divisors(variable: Variable, root: Variable, refute: bool = True) -> Proof:
    """Whether evaluating `root` can never divide by zero in `variable`."""

    def holds() -> bool:
        from hubspec.proofs.normal_form import Normaliser, shared_normaliser
        from hubspec.proofs.solver import must_be_zero

        def follows(normaliser: Normaliser) -> bool:
            ranges = normaliser.free(with_owners(root.indices))
            forms = (normaliser.form(use(root), bound) for bound in ranges)
            return must_be_zero([form.division_faults(variable) for form in forms], [], normaliser)

        # Most guards hold whatever the variables read are, and those may be too large to expand.
        return (root is variable and follows(Normaliser([root]))) or follows(shared_normaliser())

    def fails(engine: ExactEngine, at: Point) -> bool:
        marks = engine.value(use(root), at).marks
        return bool(marks & engine.legend.mask(Kind.UNDEFINED, f"{DIVISION} in {variable.name}"))

    question = digest(DIVISION, variable, root, refute)
    return _decided(question, holds, [use(root)] if refute else [], root.indices, fails)


def _decided(
    question: str,
    holds: Callable[[], bool],
    formulas: Sequence[Expr],
    indices: Sequence[Index],
    fails: Callable[[ExactEngine, Point], bool],
) -> Proof:
    """Tries to prove that a claim `holds`, and then to find data on which it `fails`."""

    def work_out() -> Proof:
        from hubspec.proofs.normal_form import TooLargeError, deadline

        limit = deadline.set(monotonic() + SECONDS_TO_EXPAND)
        try:
            proof = Proof(Outcome.PROVED if holds() else Outcome.UNDECIDED)
        except (TooLargeError, TimeoutError) as error:
            proof = Proof(Outcome.UNDECIDED, timed_out=isinstance(error, TimeoutError))
        finally:
            deadline.reset(limit)
        is_open = proof.outcome is Outcome.UNDECIDED and formulas
        if is_open and (found := search(formulas, indices, fails)):
            scenario, engine, at = found
            lines = (*scenario.described(), *_outcome(formulas[0], engine, at))
            return Proof(Outcome.REFUTED, lines)
        return proof

    with _one_at_a_time:
        if question not in _answers:
            key = question, _prover_version()
            # A timeout may only mean that the machine was busy, so the next run asks again.
            _answers[question] = cached_result("proof", key, work_out, lambda x: not x.timed_out)
    return _answers[question]


def _outcome(claim: Expr, engine: ExactEngine, at: Point) -> list[str]:
    """The lines that say how a claim fails at a point."""

    def shown(side: Expr) -> str:
        value = engine.value(side, at).fraction()
        return "undefined" if value is None else f"{float(value):.10g}"

    where = [f"with {name} = {member}" for name, member in at.bound.items()]
    for part in conjuncts(claim):
        if isinstance(part, Binary) and engine.value(part, at).number != 1:
            comparison = f"{shown(part.left)} {part.operator} {shown(part.right)}"
            return [*where, f"the claim reads {comparison}"]
    return where


@cache
def _prover_version() -> str:
    return code_version(["engine", "proofs"])
