"""Positions, points and units, on made-up data, against plain arithmetic."""

from datetime import date
from itertools import product
from random import Random

import polars as pl
import pytest

from hubspec.clock.columns import settlement_intervals
from hubspec.clock.periods import HOUR, Grain, day_start
from hubspec.engine.evaluator import Engine, Evaluator
from hubspec.engine.world import Table, World
from hubspec.language.formatter import format_document
from hubspec.language.parser import parse
from hubspec.rulebook.model import use

DAY = date(2025, 4, 15)
START = day_start(DAY)
POINTS = {"HB_WEST": "Hub", "HB_NORTH": "Hub", "LZ_WEST": "LoadZone", "NODE": "ResourceNode"}
PATHS = ("Path", ("QSE", "SettlementPoint", "SettlementPoint"))
SOLD, METER = (("Sold", ("QSE", "SettlementPoint")), ("Meter", ("QSE", "SettlementPoint")))
VARIABLES = """
    variables
      Path[q, j, k]  MW input per hour sparse
      Sold[q, j]     MW input per hour sparse
      Meter[q, j]    MWh input per interval metered
      q in QSE
      j in SettlementPoint as Source
      k in SettlementPoint as Sink
      z in LoadZone
      h in Hub
      t in Hour of the day
      d in Hour from 2025-04-14 to 2025-04-15
"""


def program_with(rulebook, formulas, declared=""):
    lines = "".join(f"\n    {line}" for line in formulas.split(";"))
    text = f'section made-up "Made up"\n  paragraph (1){lines}\n{VARIABLES}      {declared}\n'
    return next(rulebook.with_text(text, "made-up.hub").unchecked_versions(DAY))


def table(rows, grain=Grain.HOUR):
    names = [f"k{n}" for n in range(len(rows[0]) - 2)]
    frame = pl.DataFrame(rows, [*names, "time", "value"], orient="row")
    return Table(frame.cast({"value": pl.Float64}), grain)


def prices(values):
    kinds = {POINTS[point] for point, _ in values}
    return {
        ("DASPP", (kind,)): table(
            [(*key, x) for key, x in values.items() if POINTS[key[0]] == kind]
        )
        for kind in kinds
    }


def results(program, tables, whole_market=False):
    """The values by key and time, which both engines must agree on, marks included."""
    assert not program.problems
    (variable,) = program.named("X")
    world = World(settlement_intervals([DAY]), tables, whole_market=whole_market)
    found = []
    for engine in Engine:
        evaluator = Evaluator(world, engine)
        rows = evaluator.values(use(variable), variable.indices, variable.grain).rows()
        lacks = {row[:-2]: {m.subject for m in evaluator.legend.marks(row[-1])} for row in rows}
        assert len(lacks) == len(rows)
        found.append(({row[:-2]: row[-2] for row in rows}, lacks))
    assert found[0][0] == pytest.approx(found[1][0]) and found[0][1] == found[1][1]
    return found[0]


@pytest.fixture(scope="module")
def paths(rulebook):
    return program_with(rulebook, "X[q, j, k] = (DASPP[k] - DASPP[j]) * Path[q, j, k]")


@pytest.fixture(scope="module")
def totals(rulebook):
    formula = "X[q] = Σ[t](Σ[j](Σ[k](DASPP[k] * Path[q, j, k])) - Σ[z](DASPP[z] * Sold[q, z]))"
    return program_with(rulebook, formula)


@pytest.mark.parametrize("seed", range(6))
def test_results_follow_the_positions(paths, totals, seed):
    random, hours = Random(seed), [START + n * HOUR for n in range(3)]
    price = {key: random.randint(-20, 90) for key in product(POINTS, hours)}
    held = {
        key: random.randint(1, 9)
        for key in random.sample([*product("AB", POINTS, POINTS, hours)], 9)
    }
    sold = {key: random.randint(1, 9) for key in random.sample([*product("BC", POINTS, hours)], 9)}
    tables = prices(price) | {
        name: table([(*key, mw) for key, mw in rows.items()])
        for name, rows in ((PATHS, held), (SOLD, sold))
    }
    assert results(paths, tables)[0] == {
        (q, j, k, t): (price[k, t] - price[j, t]) * mw for (q, j, k, t), mw in held.items()
    }
    lines = [(q, price[k, t] * mw) for (q, _, k, t), mw in held.items()]
    lines += [(q, -price[p, t] * mw) for (q, p, t), mw in sold.items() if p == "LZ_WEST"]
    expected = {(q, START): sum(x for who, x in lines if who == q) for q, _ in lines}
    assert results(totals, tables)[0] == expected


def test_a_missing_price_is_unknown_only_where_something_is_held(rulebook):
    program = program_with(
        rulebook, "X[q, j] = DASPP[j] * Sold[q, j] + DASPP[HB_PAN] * Σ[k](Path[q, j, k])"
    )
    tables = prices({("NODE", START): 20}) | {
        SOLD: table([("A", "NODE", START, 3), ("A", "NODE", START + HOUR, 3)])
    }
    values, lacks = results(program, tables)
    assert values == {("A", "NODE", START): 60, ("A", "NODE", START + HOUR): None}
    assert lacks["A", "NODE", START + HOUR] == {"DALMP"}


def test_a_gap_in_a_meter_is_unknown_and_no_meter_is_none(rulebook):
    program = program_with(rulebook, "X[q, j] = ¼ * Sold[q, j] - Meter[q, j]")
    tables = {
        SOLD: table([("A", "HB_WEST", START, 8)]),
        METER: table([("A", "LZ_WEST", START, 5)], Grain.INTERVAL),
    }
    values = results(program, tables)[0]
    assert len(values) == 4 + 96
    assert (values["A", "HB_WEST", START + 900], values["A", "LZ_WEST", START]) == (2, -5)
    assert values["A", "LZ_WEST", START + 900] is None


def test_a_market_total_is_not_the_total_of_one_users_rows(rulebook):
    program = program_with(
        rulebook,
        "X[q] = Σ[j](Sold[q, j]) / Total;Total = Σ[q](Σ[j](Sold[q, j]))",
        "Total MW exported",
    )
    tables = {SOLD: table([("A", "NODE", START, 1), ("B", "NODE", START, 3)])}
    assert results(program, tables)[1]["A", START] == {"Total"}
    assert results(program, tables, whole_market=True)[0]["A", START] == 0.25
    assert results(program, tables | {("Total", ()): table([(START, 8)])})[0]["B", START] == 0.375


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("Σ[j where j in Hub](Sold[q, j])", 3),
        ("Σ[h](Sold[q, h])", 3),
        ("Σ[j where not j in Hub and j != NODE](Sold[q, j])", 4),
        ("Sold[q, HB_NORTH] + Sold[q, LZ_WEST] + Sold[q, NODE] + Sold[q, LZ_SOUTH]", 14),
        ("Σ[j](IF(j = HB_WEST, 10, 1) * Sold[q, j])", 24),
        ("Count[j where Sold[q, j] > 1 MW]", 3),
        ("Max[j](Sold[q, j])", 8),
        ("Σ[d](Sold[q, NODE])", 108),
        ("Round(Sold[q, HB_WEST] * 1.005, 2)", 1.01),
        ("Round(-Sold[q, HB_WEST] * 2.5, 0)", -3),
        ("Round(Sold[q, NODE] / 3, 1)", 2.7),
    ],
)
def test_points_rounding_and_periods(rulebook, formula, expected):
    rows = [("A", point, START, 2**n) for n, point in enumerate(POINTS)]
    tables = {SOLD: table([*rows, ("A", "NODE", START - HOUR, 100)])}
    assert results(program_with(rulebook, f"X[q] = {formula}"), tables)[0]["A", START] == expected


@pytest.mark.parametrize(
    ("formula", "is_dollars"),
    [
        ("DASPP[j] * Sold[q, j]", True),
        ("Σ[t](DASPP[j] * Sold[q, j])", True),
        ("RTSPP[j] * Sold[q, j]", False),
        ("RTSPP[j] * Sold[q, j] / 4", True),
        ("RTSPP[j] * (Meter[q, j] - Max(0, Sold[q, j] * 1 / 4))", True),
        ("RTSPP[j] * (Meter[q, j] - Sold[q, j])", False),
        ("RTSPP[j] * Sold[q, j] / 3", False),
        ("Sold[q, j]", False),
    ],
)
def test_time_may_be_left_out_of_an_hours_formula_only(rulebook, formula, is_dollars):
    problems = program_with(rulebook, f"X[q, j] = {formula}", "X[q, j] $").problems
    assert [each.code for each in problems] == ([] if is_dollars else ["unit-mismatch"])


def test_any_number_of_inputs_can_be_lacking(rulebook):
    names = [f"In{n}" for n in range(150)]
    groups = [f"G{n} = {' + '.join(names[n::3])}" for n in range(3)]
    declared = "\n      ".join(f"{name} MW input per hour" for name in names)
    program = program_with(rulebook, ";".join(["X = Σ[t](G0 + G1 + G2)", *groups]), declared)
    lacks = results(program, {("In149", ()): table([(START + n * HOUR, 1) for n in range(24)])})[1]
    assert lacks[(START,)] == set(names[:-1])


def test_the_new_words_are_formatted_and_stay_usable_as_names():
    text = """section made-up "Made up"
  domain Trader "A trader." of the market

  paragraph (¶1)
    charge charge "A charge"
    not modelled "A notice."

    charge = ¼ * sparse + Round(metered, 2) + field + ours

    variables
      charge   MW exported ours
      sparse   MW input per hour sparse
      metered  MW input metered ours
      as in Trader as as
      d in Day from 2024-01-15 to 2024-02-14
"""
    assert format_document(parse(text)) == text
