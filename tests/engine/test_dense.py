"""The arrays give the exact engine's values and marks, or else decline."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubspec.clock.periods import Grain
from hubspec.engine.dense.arrays import IrregularError
from hubspec.engine.dense.evaluator import DenseEngine
from hubspec.engine.evaluator import Engine, Evaluator
from hubspec.engine.marks import Legend
from hubspec.rulebook.model import use
from tests.engine.test_engines_agree import VARIABLES, formulas, sampled
from tests.tools import program_of


def is_answered(variable, world):
    question = use(variable), variable.indices, Grain.INTERVAL
    legend = Legend()
    try:
        dense = DenseEngine(world, legend).table(*question)
    except IrregularError:
        return False
    exact = Evaluator(world, Engine.EXACT, legend).values(*question)
    dense, exact = (rows.sort(exact.columns[:-2]) for rows in (dense, exact))
    wanted = [v if v is None else pytest.approx(v, rel=1e-9, abs=1e-9) for v in exact["value"]]
    assert dense["value"].to_list() == wanted
    assert dense.drop("value").to_dicts() == exact.drop("value").to_dicts()
    return True


@pytest.mark.parametrize(
    ("symbol", "point", "day"),
    [
        ("RTSPP", "HB_WEST", date(2025, 4, 1)),
        ("RTSPP", "HB_BUSAVG", date(2026, 1, 1)),
        ("HUBLMP", "HB_PAN", date(2025, 4, 1)),
        ("RTSPPEW", "LZ_WEST", date(2025, 4, 1)),
    ],
)
def test_on_the_shipped_rules(rulebook, symbol, point, day):
    variable = rulebook.program(day).at_point(symbol, point)
    worlds = (sampled(variable, seed, seed % 2 / 5) for seed in range(6))
    assert sum(is_answered(variable, world) for world in worlds) >= 3


def test_on_generated_rules():
    answered = []

    @settings(max_examples=100)
    @given(formulas().map(lambda text: text.replace("HourEnding()", "2")), st.integers(0, 99))
    def check(formula, seed):
        (variable,) = program_of(f"X = {formula}{VARIABLES}").named("X")
        if is_answered(variable, sampled(variable, seed, seed % 3 / 10)):
            answered.append(formula)

    check()
    assert sum("Σ[" in formula or "Max[" in formula for formula in answered) >= 5
