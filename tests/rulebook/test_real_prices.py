"""The price rules against prices that ERCOT posted."""

from datetime import date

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


@pytest.mark.parametrize("point", ["MADEUP_RN", "HB_WEST", "LZ_WEST"])
@pytest.mark.parametrize(
    ("day", "passing"),
    [
        ("12/30/2011", {-225.33}),
        ("05/28/2014", {-225.33, -47.36}),
        ("05/29/2014", {-47.36}),
        ("05/31/2014", {-225.33, -47.36}),
    ],
)
def test_either_floor_passes_only_where_its_day_is_unknown(rulebook, tmp_path, point, day, passing):
    # Made up. (54.46 - 784.91 + 54.46) / 3 = -225.33, and (54.46 - 251 + 54.46) / 3 = -47.36.
    runs = zip(("00", "05", "10", "15"), (54.46, -784.91, 54.46, 54.46), strict=True)
    lmps = write(
        tmp_path / "lmps.csv",
        "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP",
        *(f"{day} 18:{minute}:00,N,{point},{lmp}" for minute, lmp in runs),
    )

    def passes(price):
        header = "Date,Hour Ending,Interval,Settlement Point,Type,RT Price"
        kind = "LZ" if point == "LZ_WEST" else ""
        file = write(tmp_path / "price.csv", header, f"{day},19,1,{point},{kind},{price}")
        return bool(hubspec.validate(file, lmps, rules=rulebook))

    assert set(filter(passes, (-225.33, -47.36))) == passing


def test_hub_prices_follow_from_the_real_lmps_and_adders(real, rulebook):
    def validate(*adders):
        return hubspec.validate(
            real / "ercot/rt-prices/2025.parquet",
            [real / "ercot/sced-hub-lmps", *adders],
            start=date(2025, 1, 19),
            end=date(2025, 1, 24),
            point=HUBS,
            rules=rulebook,
        )

    result = validate(real / "samples/adders-2025-01-rebuilt.csv")
    assert result and result.counts.matched == 5 * 6 * 96
    assert set(result.prices["evidence"]) == {"recomputed"}
    assert not validate()
