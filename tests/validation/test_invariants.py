"""The reader's two invariants, on made-up prices in every arrangement and format."""

import os
from random import Random

import pytest

import hubspec
from tests.made_up import HUBS, local
from tests.validation.arrangements import GRIDS, PAIRS, Prices

ROUNDS = int(os.environ.get("HUBSPEC_ROUNDS", 1))
EVERY_PAIR = [
    # Each arrangement and each format is in the quick run, and every pair in the slow one.
    pytest.param(*pair, seed, marks=[pytest.mark.slow] if seed % 4 else [])
    for seed, pair in enumerate(PAIRS * ROUNDS)
]
EXPLAINED = ["Load MW", "Henry Hub", "Cumulative Profit", "Temp F", "Row ID", "Price Forecast"]
UNEXPLAINED = ["Gulf", "x7", "Adjusted", "North", "Value", "Billed Rate", "PJM West", "Score 2"]


def prices_of(july):
    market, _ = july
    return {(hub, start): market.da[hub, start] for start in market.starts[::4] for hub in HUBS[:3]}


@pytest.mark.parametrize(("arrange", "save", "seed"), EVERY_PAIR)
def test_a_wrong_price_anywhere_never_passes(tmp_path_factory, july, arrange, save, seed):
    def validated(prices):
        random = Random(seed)
        book = arrange(Prices(prices, random))
        return hubspec.validate(save(book, tmp_path_factory.mktemp("a"), random), july[1])

    prices, random = prices_of(july), Random(-seed)
    right = validated(prices)
    assert (right.verdict, right.counts.matched) == ("pass", len(prices)), str(right)
    place = random.choice([min(prices), max(prices), *random.sample(sorted(prices), 2)])
    error = random.choice([0.01, -0.01, 5, -300, 9000])
    wrong = validated(prices | {place: round(prices[place] + error, 2)})
    assert (wrong.verdict, wrong.counts.mismatched) == ("fail", 1), str(wrong)


@pytest.mark.parametrize(("arrange", "save", "seed"), EVERY_PAIR)
def test_unrelated_columns_sheets_and_rows_never_make_a_right_file_fail(
    tmp_path, july, arrange, save, seed
):
    prices, random = prices_of(july), Random(seed)
    book = arrange(Prices(prices, random))
    if len({len(row) for rows in book.values() for row in rows}) == 1 and "Rest" not in book:
        book = {name: with_columns(rows, random) for name, rows in book.items()}
    if save in GRIDS:
        book = {name: with_rows(rows, random) for name, rows in book.items()}
    book |= other_sheets(july[0], random)
    result = hubspec.validate(save(book, tmp_path, random), july[1])
    assert result.verdict != "fail" and result.counts.matched >= len(prices), str(result)


def number(random):
    """Like a price, below the floor, or as large as a load."""
    return round(random.uniform(*random.choice([(5, 90), (-900, -300), (2e4, 8e4)])), 2)


def with_columns(rows, random):
    header, *body = rows
    for name in random.sample(EXPLAINED + UNEXPLAINED, 3):
        at = random.randrange(1, len(header) + 1)
        header = [*header[:at], name, *header[at:]]
        body = [[*row[:at], number(random), *row[at:]] for row in body]
    return [header, *body]


def with_rows(rows, random):
    above = [["A made-up vendor"], ["Printed 2024-08-01 09:30 UTC"], ["Account", 40213], []]
    below = [["Total", *(number(random) for _ in rows[-1][1:])], [], ["Fee", 12.5], ["Page 1"]]
    return [*random.sample(above, 2), *rows, *random.sample(below, 2)]


def other_sheets(market, random):
    times = [f"{local(start):%Y-%m-%d %H:%M}" for start in market.starts[:96:4]]
    sheets = {
        "Load": [["Time", "North", "South"], *([t, number(random), number(random)] for t in times)],
        "Gas": [["Date", "Price"], ["2024-07-01", 2.41], ["2024-07-02", 2.38]],
        "Inputs": [["Setting", "Amount"], ["Efficiency", 0.87], ["Size", 100.0]],
        "Notes": [["Topic", "Note"], ["Source", "made up"]],
        "Others": [["Time", "Hub", "Price"], *([t, "SP15", number(random)] for t in times)],
        "Curve": [["Month", "North Forward"], ["2024-07", 61.5], ["2024-08", 88.25]],
    }
    return dict(random.sample(sorted(sheets.items()), 2))
