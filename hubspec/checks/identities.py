"""Identities must be proved."""

from collections.abc import Iterator

from hubspec.checks.finding import Finding, Held, Severity, unproved
from hubspec.language.expressions import Binary, Number, Unary
from hubspec.proofs.claims import Outcome, prove
from hubspec.rulebook.model import Fold
from hubspec.rulebook.program import Identity, Program


def is_about_weights(identity: Identity) -> bool:
    match identity.claim:
        case Binary("=", Fold("Σ"), Number("1")):
            return True
    return False


def _is_never_met(identity: Identity) -> bool:
    if identity.assumption is None:
        return False
    never = Unary("not", identity.assumption)
    return prove(never, None, identity.indices, refute=False).outcome is Outcome.PROVED


def check(program: Program) -> Iterator[Finding | Held]:
    for identity in program.identities:
        proof = prove(identity.claim, identity.assumption, identity.indices)
        if proof.outcome is Outcome.PROVED and _is_never_met(identity):
            message = f'the identity "{identity.title}" assumes something that never holds'
            where = (identity.span, identity.citation.section)
            yield Finding("dead-branch", Severity.WARNING, message, *where, remedy="correct it")
            continue
        if proof.outcome is Outcome.PROVED:
            yield Held("identity", identity.title, identity.span, identity.citation)
            continue
        code = "weights-sum" if is_about_weights(identity) else "identity-fails"
        verdict = "is false" if proof.outcome is Outcome.REFUTED else "could not be decided"
        finding = Finding(
            code,
            Severity.ERROR,
            f'the identity "{identity.title}" {verdict}, so nothing relies on it',
            identity.span,
            identity.citation.section,
            identity.limits.target.variable.name if identity.limits else "",
            "correct the formula or the identity, or add the condition it needs after `assume`",
        )
        yield unproved(finding, proof)
