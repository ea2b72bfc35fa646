"""The price rules against prices that ERCOT posted."""

from datetime import date
from itertools import product

import pytest

import hubspec
from tests.tools import write

HUBS = ["HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST", "HB_PAN"]


def test_the_floor_was_on_each_run_before_the_adders(real):
    samples = real / "samples"
    result = hubspec.validate(
        samples / "floor-2014-price.csv", samples / "floor-2014-lmps-partly-made-up.csv"
    )
    assert result and result.prices["evidence"].to_list() == ["recomputed"]


@pytest.mark.parametrize(
    ("day", "passing"),
    [
        ("12/30/2011", {-225.33}),
        ("05/28/2014", {-225.33, -47.36}),
        ("05/29/2014", {-47.36}),
        ("05/31/2014", {-225.33, -47.36}),
    ],
)
def test_either_floor_passes_only_where_its_day_is_unknown(rulebook, tmp_path, day, passing):
    # Made up. (54.46 - 784.91 + 54.46) / 3 = -225.33, and (54.46 - 251 + 54.46) / 3 = -47.36.
    points, prices = {"MADEUP_RN": "", "HB_WEST": "", "LZ_WEST": "LZ"}, {19: -225.33, 20: -47.36}
    runs = {"00": 54.46, "05": -784.91, "10": 54.46, "15": 54.46}
    lmps = write(
        tmp_path / "lmps.csv",
        "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP",
        *(f"{day} {h - 1}:{m}:00,N,{p},{runs[m]}" for h, m, p in product(prices, runs, points)),
    )
    published = write(
        tmp_path / "prices.csv",
        "Date,Hour Ending,Interval,Settlement Point,Type,RT Price",
        *(f"{day},{h},1,{p},{points[p]},{prices[h]}" for h, p in product(prices, points)),
    )
    statuses = hubspec.validate(published, lmps, rules=rulebook).prices.select("price", "status")
    expected = [(x, "matched" if x in passing else "mismatched") for x in prices.values()]
    assert sorted(statuses.rows()) == sorted(expected * len(points))


def test_hub_prices_follow_from_the_real_lmps_and_adders(real, rulebook):
    result = hubspec.validate(
        real / "ercot/rt-prices/2025.parquet",
        [real / "ercot/sced-hub-lmps", real / "samples/adders-2025-01-rebuilt.csv"],
        start=date(2025, 1, 19),
        end=date(2025, 1, 24),
        point=HUBS,
        rules=rulebook,
    )
    # The adders begin at 00:00:15, so the first interval lacks that of the run carried into it.
    first, rest = result.prices.sort("start").head(5), result.prices.sort("start").slice(5)
    assert first["start"].n_unique() == 1 and set(first["status"]) == {"consistent"}
    assert rest.height == 5 * (6 * 96 - 1)
    assert set(rest.select("status", "evidence").rows()) == {("matched", "recomputed")}
