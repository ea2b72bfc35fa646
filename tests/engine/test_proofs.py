import pytest

from hubspec.proofs.claims import Outcome, prove
from tests.tools import program_of

VARIABLES = """
variables
  A[n] none input per hour
  B[n] none input per hour
  W[n] none input per hour > 0
  C[n, m] none input per hour
  K none input per hour
  On[n] flag input per hour
  n in Node
  m in Node
"""


def proof_of(claim, assumption=""):
    program = program_of(f'identity "claim" {assumption}\n  {claim}{VARIABLES}')
    assert not program.problems
    (identity,) = program.identities
    return prove(identity.claim, identity.assumption, identity.indices)


@pytest.mark.parametrize(
    ("claim", "assumption"),
    [
        ("Σ[n](K * (A[n] + B[n])) = K * Σ[m](A[m]) + Σ[n](B[n]) * K", ""),
        ("Σ[n](Σ[m](C[n, m] * A[n])) = Σ[m](Σ[n](A[n] * C[n, m]))", ""),
        ("Σ[n where On[n]](1 / Count[m where On[m]]) = 1", "assume Count[n where On[n]] > 0"),
        ("Max(0, K) + Min(0, K) = K", ""),
        ("Count[n where On[n]] <= Count[n]", ""),
    ],
)
def test_true_claims_are_proved(claim, assumption):
    assert proof_of(claim, assumption).outcome is Outcome.PROVED


@pytest.mark.parametrize(
    "claim",
    [
        "Σ[n](A[n] * B[n]) = Σ[n](A[n]) * Σ[n](B[n])",
        "Σ[n](Max(0, A[n])) = Max(0, Σ[n](A[n]))",
        "Σ[n](Σ[m](C[n, m] * A[n])) = Σ[n](Σ[m](C[n, m] * A[m]))",
        "Σ[n where On[n]](1 / Count[m where On[m]]) = 1",
        "Σ[n](A[n]) / Σ[n](A[n]) = 1",
        "Σ[n where On[n]](W[n]) > 0",
        "Σ[n](A[n]) >= 0",
        "K != 150",
        "Min[n](A[n]) = Max[n](A[n])",
    ],
)
def test_false_claims_get_a_counterexample(claim):
    proof = proof_of(claim)
    assert proof.outcome is Outcome.REFUTED
    assert proof.counterexample[-1].startswith("the claim reads")


def test_what_can_be_neither_proved_nor_refuted_is_undecided():
    assert proof_of("Min[n](A[n] else 0) <= Max[n](A[n] else 0)").outcome is Outcome.UNDECIDED
