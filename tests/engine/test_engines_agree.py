from datetime import date
from fractions import Fraction
from random import Random

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubspec.clock.columns import settlement_intervals
from hubspec.clock.periods import HOUR, Grain, day_end, day_start
from hubspec.engine.evaluator import Engine, Evaluator, reach
from hubspec.engine.world import Table, World
from hubspec.proofs.sampling import Sampler
from hubspec.rulebook.model import use
from tests.tools import program_of


def assert_agree(variable, world):
    def results(engine):
        evaluator = Evaluator(world, engine)
        rows = evaluator.values(use(variable), variable.indices, variable.grain)
        rows = rows.sort(rows.columns[:-2])
        return rows["value"].to_list(), [set(evaluator.legend.marks(m)) for m in rows["marks"]]

    (exact, exact_marks), (bulk, bulk_marks) = results(Engine.EXACT), results(Engine.COLUMNAR)
    assert bulk == [v if v is None else pytest.approx(v, rel=1e-9, abs=1e-9) for v in exact]
    assert bulk_marks == exact_marks
    return exact


def sampled(variable, seed, losing=0.0):
    """A made-up world that lacks a share of its values, and now and then a list of members."""
    random = Random(seed)
    scenario = Sampler([use(variable)], variable.indices).scenario(random, random.randint(1, 3))
    for values in scenario.values.values():
        for key in [key for key in values if random.random() < losing]:
            del values[key]
    for owned in scenario.members.values():
        for owner in [each for each in owned if each and random.random() < losing / 20]:
            del owned[owner]
    return scenario.world(reach(use(variable)))


@pytest.mark.parametrize(
    ("symbol", "point", "day"),
    [
        ("RTSPP", "HB_WEST", date(2025, 4, 1)),
        ("RTSPP", "HB_BUSAVG", date(2026, 1, 1)),
        ("HUBLMP", "HB_PAN", date(2025, 4, 1)),
        ("DASPP", "HB_HOUSTON", date(2025, 4, 1)),
        ("DASPP", "HB_HUBAVG", date(2016, 1, 1)),
        ("RTSPPEW", "LZ_WEST", date(2025, 4, 1)),
        ("RTSPP", "DC_N", date(2025, 4, 1)),
    ],
)
def test_engines_agree_on_the_shipped_rules(rulebook, symbol, point, day):
    variable = rulebook.program(day).at_point(symbol, point)
    values = [
        v
        for seed in range(16)
        for v in assert_agree(variable, sampled(variable, seed, seed % 2 / 5))
    ]
    assert None in values and len(set(values)) > 3


def test_the_sampled_worlds_reach_the_floor_negative_prices_and_dead_hubs(rulebook):
    program = rulebook.program(date(2025, 4, 1))
    price, count = program.at_point("RTSPP", "HB_PAN"), program.at_point("HB", "HB_PAN")
    worlds = [sampled(price, seed) for seed in range(40)]
    prices = [value for world in worlds for value in assert_agree(price, world)]
    assert -251 in prices and any(-251 < each < 0 for each in prices)
    assert {0, 1, 2} <= {value for world in worlds for value in assert_agree(count, world)}


VARIABLES = """
variables
  A[n] none input per hour
  C[n, k] none input per hour
  D none input per day assume 2 "Made up."
  On[n] flag input per hour assume true "Made up."
  n in Node where On[n]
  m in Node
  k in Node of n
  t in Hour of the day
"""


@st.composite
def formulas(draw, bound=frozenset(), depth=0):
    def inner(*more):
        return draw(formulas(bound | set(more), depth + 1))

    def condition(*more):
        sign = draw(st.sampled_from(["<", "<=", "=", "!=", ">"]))
        plain = f"{inner(*more)} {sign} {inner(*more)}"
        ordered = [f"m {sign} n"] * ({"m", "n"} <= bound | set(more))
        return draw(st.sampled_from([plain, f"not {plain}", f"{plain} or D > 1", *ordered]))

    leaves = ["0", "0.1", "0.3", "3", "D", "HourEnding()", *(f"A[{i}]" for i in "nm" if i in bound)]
    leaves += ["C[n, k]"] * ({"n", "k"} <= bound)
    kind = draw(st.integers(0, 5)) if depth < 3 else 0
    if kind == 0:
        return draw(st.sampled_from(leaves))
    if kind == 1:
        return f"({inner()} {draw(st.sampled_from('+-*/'))} {inner()})"
    if kind == 2:
        return draw(st.sampled_from([f"Max({inner()}, {inner()})", f"Abs(-{inner()})"]))
    if kind == 3:
        return f"IF({condition()}, {inner()}, {inner()})"
    index = draw(st.sampled_from(["n", "m", *["k"] * ("n" in bound), *["t"] * ("t" not in bound)]))
    function = draw(
        st.sampled_from(["Σ", "Σ", "Count", "Min", "Max", "First", "Last", "ArgMax", "ArgMin"])
    )
    head = f"{function}[{index}{f' where {condition(index)}' * draw(st.booleans())}]"
    terms = [inner(index) for _ in range({"Count": 0, "ArgMax": 2, "ArgMin": 2}.get(function, 1))]
    return f"{head}({', '.join(terms)}{' else 7' * draw(st.booleans())})" if terms else head


@settings(max_examples=150)
@given(formulas(), st.integers(0, 99))
def test_engines_agree_on_generated_rules(formula, seed):
    program = program_of(f"X = {formula}{VARIABLES}")
    assert not program.problems
    (variable,) = program.named("X")
    assert_agree(variable, sampled(variable, seed, seed % 3 / 10))


@pytest.mark.parametrize("function", ["Σ", "Min", "Max", "First", "Last"])
@pytest.mark.parametrize("window", ["Hour of the last 3 hours", "Hour earlier in the day"])
def test_engines_agree_when_they_look_back_and_at_ties(function, window):
    formula = f"{function}[t where A != 1](A{' else 7' * (function != 'Σ')}) > 0.3"
    text = f"X = IF({formula}, A, -1)\nvariables\n  A none input per hour\n  t in {window}"
    (variable,) = program_of(text).named("X")
    random, start = Random(0), day_start(date(2024, 11, 2))
    hours = list(range(start, day_end(date(2024, 11, 3)), HOUR))
    values = [random.choice([0.1, 0.2, 0.3, 0.3, 1, 2, None]) for _ in hours]
    table = pl.DataFrame({"time": hours, "value": pl.Series(values, dtype=pl.Float64)})
    world = World(settlement_intervals([date(2024, 11, 3)]), {("A", ()): Table(table, Grain.HOUR)})
    assert len(set(assert_agree(variable, world))) > 1


def value_of(formula, engine, **inputs):
    declared = "".join(f"\n  {name} none input" for name in "ABC")
    (variable,) = program_of(f"X = {formula}\nvariables{declared}").named("X")
    world = Sampler([]).scenario(Random(0), 1).world()
    world.tables.update(
        {(n, ()): Table(pl.DataFrame({"value": [float(v)]})) for n, v in inputs.items()}
    )
    evaluator = Evaluator(world, engine)
    value, marks = (
        evaluator.values(use(variable), (), Grain.CONSTANT).select("value", "marks").row(0)
    )
    return value, [f"{mark.kind} {mark.subject}" for mark in evaluator.legend.marks(marks)]


@pytest.mark.parametrize("engine", Engine)
@pytest.mark.parametrize(
    ("formula", "inputs", "expected"),
    [
        ("Max(-251, A)", {}, (None, ["absent A"])),
        ("IF(A > 0, 1, 2)", {}, (None, ["absent A"])),
        ("0 * A", {}, (None, ["absent A"])),
        ("IF(A > 0, A, B)", {"A": 4}, (4, [])),
        ("A / B", {"A": 1, "B": 0}, (None, ["undefined division by zero in X"])),
        ("A if A > 5", {"A": 1}, (None, ["undefined no case applies in X"])),
        ("IF(Abs(A - B) <= 5% * B, 1, 0)", {"A": Fraction("0.57"), "B": Fraction("0.6")}, (1, [])),
        (
            "1 / (A + B - C)",
            {"A": 0.1, "B": 0.2, "C": 0.3},
            (None, ["undefined division by zero in X"]),
        ),
    ],
)
def test_missing_is_never_zero_and_near_ties_are_settled_exactly(engine, formula, inputs, expected):
    assert value_of(formula, engine, **inputs) == expected
