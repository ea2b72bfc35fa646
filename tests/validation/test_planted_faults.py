"""Clean prices in many shapes must pass, and each planted fault must get its own cause."""

from datetime import UTC, date
from itertools import combinations
from random import Random
from statistics import mean

import pytest

import hubspec
from tests.made_up import HOUR, HUBS, QUARTER, ZONE, Market, local, plain
from tests.validation.shapes import publish


def hour_of(start):
    return start.replace(minute=0)


def rotated(market, point, start):
    day = [each for each in market.starts if local(each).date() == local(start).date()]
    return market.rt[point, day[(day.index(start) + 4) % len(day)]]


def interpolated(market, point, start):
    before = market.starts[market.starts.index(start) // 12 * 12]
    if (after := before + 3 * HOUR) >= market.end:
        return market.rt[point, start]
    rise = market.rt[point, after] - market.rt[point, before]
    return round(market.rt[point, before] + rise * ((start - before) / (after - before)), 2)


# For each cause: which of the three days it is planted on, and what it makes of a price.
FAULTS = {
    "time-shift": (0, lambda m, p, s: m.rt[p, s + HOUR]),
    "rotation": (2, rotated),
    "repeated-hour": (1, lambda m, p, s: m.rt[p, s - HOUR * local(s).fold]),
    "first-interval": (2, lambda m, p, s: m.rt[p, hour_of(s)]),
    "wrong-market": (0, lambda m, p, s: m.da[p, hour_of(s)]),
    "wrong-point": (2, lambda m, p, s: m.rt["HB_HOUSTON", s]),
    "zone-type": (0, lambda m, p, s: round((m.rt[p, s] + m.weighted[s]) / 2, 2)),
    "unweighted": (2, lambda m, p, s: m.price(p, s, evenly=True)),
    "adders-omitted": (0, lambda m, p, s: m.price(p, s, adders=(0, 0))),
    "floor-omitted": (0, lambda m, p, s: m.price(p, s, floor=-9999)),
    "other-revision": (2, lambda m, p, s: m.price(p, s, adders=(1, 0))),
    "scale": (1, lambda m, p, s: round(m.rt[p, s] * 100, 2)),
    "stale": (
        2,
        lambda m, p, s: m.rt[p, s.replace(hour=12, minute=0)] if 12 <= s.hour < 16 else m.rt[p, s],
    ),
    "offset": (1, lambda m, p, s: round(m.rt[p, s] + 1.25, 2)),
    "interpolated": (2, interpolated),
    "unexplained": (1, lambda m, p, s: round(m.rt[p, s] + 0.37 + s.minute / 100, 2)),
}
PAIRS = [
    pytest.param(pair, marks=pytest.mark.slow)
    for pair in Random(0).sample(list(combinations(FAULTS, 2)), 16)
]


@pytest.mark.parametrize("faults", [*((fault,) for fault in FAULTS), *PAIRS], ids="+".join)
def test_each_planted_fault_is_found_and_named(tmp_path, market, everything, faults):
    prices, planted = dict(market.rt), {}
    for fault, usual in zip(faults, HUBS, strict=False):
        point = {"zone-type": ZONE, "floor-omitted": "HB_WEST"}.get(fault, usual)
        day, change = FAULTS[fault]
        for start in (each for each in market.starts if local(each).day == 2 + day):
            prices[point, start] = change(market, point, start)
            if abs(prices[point, start] - market.rt[point, start]) > 0.005:
                planted[point, start.timestamp()] = fault
    file = publish(tmp_path, prices, QUARTER, "RT", Random("".join(faults)))
    findings = hubspec.validate(file, everything).findings.select("point", "start", "cause").rows()
    found = {(point, start.timestamp()): cause for point, start, cause in findings}
    assert found.keys() == planted.keys()
    assert all(cause in (planted[key], "unexplained") for key, cause in found.items())
    assert sum(found[key] == planted[key] for key in found) >= 0.95 * len(found)


def test_swapped_points_are_both_named(tmp_path, market, postings):
    other = {"HB_NORTH": "HB_SOUTH", "HB_SOUTH": "HB_NORTH"}
    prices = {(p, s): market.rt[other[p], s] for p in other for s in market.starts[:96]}
    (cause,) = hubspec.validate(plain(tmp_path / "a.csv", prices), postings).causes
    assert "At HB_NORTH, prices are those of HB_SOUTH." in cause.message
    assert "At HB_SOUTH, prices are those of HB_NORTH." in cause.message


@pytest.mark.parametrize(("level", "said"), [(0, "shown as 0"), (20, "under $20.00")])
def test_prices_raised_to_a_level_are_floored(tmp_path, market, postings, level, said):
    prices = {key: max(price, level) for key, price in market.rt.items() if key[0] in HUBS}
    (cause,) = hubspec.validate(plain(tmp_path / "a.csv", prices), postings).causes
    assert (cause.code, cause.prices) == ("floored", sum(market.rt[key] < level for key in prices))
    assert said in cause.message


@pytest.fixture(
    scope="module", params=[date(2024, 3, 9), date(2024, 11, 2)], ids=["spring", "autumn"]
)
def season(request, tmp_path_factory):
    market = Market(request.param)
    return market, market.write_postings(tmp_path_factory.mktemp("season"))


@pytest.mark.parametrize("seed", range(24))
def test_clean_prices_pass_in_any_shape(tmp_path, season, seed):
    market, evidence = season
    hourly = {
        (p, s): round(mean(market.rt[p, s + n * QUARTER] for n in range(4)), 2)
        for p, s in market.da
    }
    prices, length, name = [
        (market.rt, QUARTER, "Real-Time"),
        (market.da, HOUR, "DAM"),
        (hourly, HOUR, "RT"),
    ][seed % 3]
    result = hubspec.validate(publish(tmp_path, prices, length, name, Random(seed)), evidence)
    assert (result.verdict, result.counts.matched) == ("pass", len(prices)), str(result)


@pytest.mark.parametrize("seed", range(8))
def test_ercots_real_prices_pass_in_any_shape_until_one_is_moved(tmp_path, real, seed):
    posted = real / "ercot/rt-prices/2021-02.csv"
    rows = hubspec.read(posted)
    rows = rows.filter(rows["type"].is_null(), rows["start"].dt.day().is_in([14, 15]))
    prices = {
        (p, s.astimezone(UTC)): v for p, s, v in rows.select("point", "start", "price").rows()
    }
    assert (
        hubspec.validate(publish(tmp_path, prices, QUARTER, "RT", Random(seed)), posted).verdict
        == "pass"
    )
    prices[Random(seed).choice(list(prices))] += 0.01
    moved = hubspec.validate(publish(tmp_path, prices, QUARTER, "RT", Random(seed)), posted)
    assert [(cause.code, cause.prices) for cause in moved.causes] == [("unexplained", 1)]
