"""Decides claims about the rules: proved for all data, refuted by a scenario, or undecided."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from hashlib import sha256
from pathlib import Path

from hubspec.engine.evaluator import with_owners
from hubspec.engine.exact import ExactEngine, Point
from hubspec.engine.marks import DIVISION, Kind
from hubspec.engine.sampling import search
from hubspec.language.expressions import Binary, Expr, conjuncts
from hubspec.rulebook.model import Index, Variable, digest, use
from hubspec.rulebook.program import Identity, limits_in
from hubspec.storage import cached, keep_in_cache


class Outcome(StrEnum):
    PROVED = "proved"
    REFUTED = "refuted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Proof:
    outcome: Outcome
    counterexample: tuple[str, ...] = ()


def is_proved(identity: Identity) -> bool:
    return prove(identity.claim, identity.assumption, identity.indices).outcome is Outcome.PROVED


def prove(claim: Expr, assumption: Expr | None = None, indices: Sequence[Index] = ()) -> Proof:
    """A claim about one variable need hold only where that variable is defined."""
    limits = limits_in(claim)
    subject = limits.target if limits else None

    def holds() -> bool:
        from hubspec.engine.normal_form import Normaliser
        from hubspec.engine.solver import must_be_zero

        normaliser = Normaliser()
        bound = normaliser.free(with_owners(indices))
        zeros = [normaliser.form(subject, bound).faults] if subject else []
        if assumption:
            assumed = normaliser.form(assumption, bound)
            zeros += [assumed.faults, 1 - assumed.value]
        parts = (normaliser.form(part, bound) for part in conjuncts(claim))
        return all(must_be_zero([p.faults, 1 - p.value], zeros, normaliser) for p in parts)

    def fails(engine: ExactEngine, at: Point) -> bool:
        applies = not assumption or engine.value(assumption, at).number == 1
        defined = not subject or engine.value(subject, at).number is not None
        return applies and defined and engine.value(claim, at).number != 1

    formulas = [claim, *([assumption] if assumption else [])]
    return _decided(digest(claim, assumption), holds, formulas, indices, fails)


def prove_divisors(variable: Variable, root: Variable) -> Proof:
    """Whether evaluating `root` can never divide by zero in `variable`."""

    def holds() -> bool:
        from hubspec.engine.normal_form import Normaliser
        from hubspec.engine.solver import must_be_zero

        normaliser = Normaliser(watching=variable)
        bound = normaliser.free(with_owners(root.indices))
        return must_be_zero([normaliser.form(use(root), bound).faults], [], normaliser)

    def fails(engine: ExactEngine, at: Point) -> bool:
        marks = engine.value(use(root), at).marks
        return bool(marks & engine.legend.mask(Kind.UNDEFINED, f"{DIVISION} in {variable.name}"))

    return _decided(digest(DIVISION, variable, root), holds, [use(root)], root.indices, fails)


def _decided(
    question: str,
    holds: Callable[[], bool],
    formulas: Sequence[Expr],
    indices: Sequence[Index],
    fails: Callable[[ExactEngine, Point], bool],
) -> Proof:
    entry = f"proof-{digest(question, _prover_version())}.json"
    try:
        outcome, lines = json.loads(cached(entry) or b"")
        return Proof(Outcome(outcome), tuple(lines))
    except (ValueError, TypeError):
        pass
    from hubspec.engine.normal_form import TooLargeError

    try:
        proof = Proof(Outcome.PROVED if holds() else Outcome.UNDECIDED)
    except TooLargeError:
        proof = Proof(Outcome.UNDECIDED)
    if proof.outcome is Outcome.UNDECIDED and (found := search(formulas, indices, fails)):
        scenario, engine, at = found
        lines = [*scenario.described(), *_outcome(formulas[0], engine, at)]
        proof = Proof(Outcome.REFUTED, tuple(lines))
    # Undecided may only mean that the machine was busy, so it is asked again next time.
    if proof.outcome is not Outcome.UNDECIDED:
        keep_in_cache(entry, json.dumps([proof.outcome, proof.counterexample]).encode())
    return proof


def _outcome(claim: Expr, engine: ExactEngine, at: Point) -> list[str]:
    def shown(side: Expr) -> str:
        value = engine.value(side, at).fraction()
        return "undefined" if value is None else f"{float(value):.10g}"

    where = [f"with {name} = {member}" for name, member in at.bound.items()]
    for part in conjuncts(claim):
        if isinstance(part, Binary) and engine.value(part, at).number != 1:
            return [*where, f"the claim reads {shown(part.left)} {part.operator} {shown(part.right)}"]
    return where


@cache
def _prover_version() -> str:
    code = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return sha256(code).hexdigest()
