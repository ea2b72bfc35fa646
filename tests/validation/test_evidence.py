import shutil
from datetime import date

import polars as pl
import pytest

import hubspec
from tests.made_up import HUBS, ZONE, Market, delivery, plain
from tests.tools import DEMO, edited_rules, write

CORRECTIONS = (
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
    "SPPOriginal,SPPCorrected,PriceCorrectionTime,DSTFlag"
)


@pytest.fixture
def hubs(market):
    return {
        key: price
        for key, price in market.rt.items()
        if key[0] in HUBS and key[1] < market.starts[96]
    }


def statuses(result):
    return dict(result.prices["status"].value_counts().rows())


@pytest.mark.parametrize(
    ("moved", "verdict"), [(0.005, "pass"), (-0.005, "pass"), (0.0051, "fail")]
)
def test_a_difference_of_exactly_the_tolerance_matches(tmp_path, hubs, postings, moved, verdict):
    prices = {key: f"{price + moved:.4f}" for key, price in hubs.items()}
    assert hubspec.validate(plain(tmp_path / "a.csv", prices), postings).verdict == verdict


def test_a_column_rounded_to_dimes_gets_half_a_dime(tmp_path, hubs, postings):
    result = hubspec.validate(
        plain(tmp_path / "a.csv", {k: round(v, 1) for k, v in hubs.items()}), postings
    )
    assert result.verdict == "pass" and "tolerance is $0.05" in result.assumptions[0]


@pytest.mark.parametrize("engine", ["columnar", "exact"])
@pytest.mark.slow
def test_lmps_and_adders_recompute_prices_by_the_rules_given(tmp_path, market, hubs, engine):
    file, inputs = (
        plain(tmp_path / "a.csv", hubs),
        [market.write_lmps(tmp_path), market.write_adders(tmp_path)],
    )
    result = hubspec.validate(file, inputs, engine=engine)
    assert (result.verdict, set(result.prices["evidence"])) == ("pass", {"recomputed"})
    rules = edited_rules(tmp_path, "6.6.1-real-time-prices.hub", "-251", "-200")
    floored = hubspec.validate(file, inputs, engine=engine, rules=rules).findings
    assert set(floored["expected"]) == {-200} and floored.height == sum(
        p < -200 for p in hubs.values()
    )


def test_an_identity_that_no_longer_holds_is_not_used(tmp_path, market, hubs):
    rules = edited_rules(tmp_path, "3.5.2-hub-methods.hub", "0, 0, 1 / HB[h])", "0, 0, 2 / HB[h])")
    inputs = [market.write_lmps(tmp_path), market.write_adders(tmp_path)]
    result = hubspec.validate(plain(tmp_path / "a.csv", hubs), inputs, rules=rules)
    assert statuses(result) == {"unchecked": 384} and "from Hub LMPs" in str(result.assumptions)


def test_with_no_adders_one_value_must_explain_every_hub(tmp_path, market, hubs):
    lmps = market.write_lmps(tmp_path)
    assert statuses(hubspec.validate(plain(tmp_path / "a.csv", hubs), lmps)) == {"consistent": 384}
    hubs["HB_SOUTH", market.starts[7]] += 0.04
    for point in HUBS:
        hubs[point, market.starts[9]] = market.price(point, market.starts[9], adders=(-1, 0))
    findings = hubspec.validate(plain(tmp_path / "a.csv", hubs), lmps).findings
    assert findings["point"].to_list() == ["HB_SOUTH", *sorted(HUBS)]
    assert findings["expected"][0] == pytest.approx(
        market.rt["HB_SOUTH", market.starts[7]], abs=0.011
    )


def test_a_lone_price_is_not_shown_consistent(tmp_path, market, hubs):
    north = {key: price for key, price in hubs.items() if key[0] == "HB_NORTH"}
    assert statuses(
        hubspec.validate(plain(tmp_path / "a.csv", north), market.write_lmps(tmp_path))
    ) == {"unchecked": 96}


@pytest.mark.parametrize(
    ("row", "wrong"),
    [
        ("10,20,30,40,25.01,22", []),
        ("10,20,30,40,25.02,22", [("HB_HUBAVG", 25)]),
        ("10,20,30,40,25,40.02", [("HB_BUSAVG", 40)]),
        ("10,20,30,-260,-50,22", [("HB_WEST", -251)]),
    ],
)
def test_with_no_evidence_the_rules_tie_a_publication_to_itself(tmp_path, row, wrong):
    header = "Interval Start (CPT),HB_NORTH,HB_SOUTH,HB_HOUSTON,HB_WEST,HB_HUBAVG,HB_BUSAVG"
    result = hubspec.validate(write(tmp_path / "a.csv", header, f"2024-06-01 10:15,{row}"))
    assert result.findings.select("point", "expected").rows() == wrong
    assert result.verdict == ("fail" if wrong else "incomplete")


def test_without_energized_status_only_a_price_beyond_every_bus_is_wrong():
    evidence = [path for path in (DEMO / "ercot").iterdir() if "energized" not in path.name]
    text = (DEMO / "vendor.csv").read_text().replace("36.19", "27.25")
    west = hubspec.validate(DEMO / "vendor.csv", evidence, point="West")
    assert statuses(west) == {"matched": 3, "mismatched": 1}
    frame = pl.read_csv(text.encode(), skip_rows=1)
    assert statuses(hubspec.validate(frame, evidence, point="West")) == {
        "matched": 3,
        "consistent": 1,
    }


def test_a_zones_two_prices_are_two_series(tmp_path, market, postings):
    starts = market.starts[:8]
    lz, weighted = (
        {(ZONE, s): pick(s) for s in starts}
        for pick in (lambda s: market.rt[ZONE, s], market.weighted.get)
    )
    first, second = (
        plain(tmp_path / n, p).read_text().splitlines() for n, p in (("a", lz), ("b", weighted))
    )

    def verdict(*lines):
        return hubspec.validate(write(tmp_path / "c.csv", *lines), postings).verdict

    assert [verdict(*first), verdict(*second), verdict(*first, *second[1:])] == ["pass"] * 3
    assert verdict(*first, *first[1:]) == verdict(*first, *second[2:]) == "incomplete"
    assert verdict(*first, first[1], *second[2:]) == "fail"
    assert verdict(f"{first[0]},Type", *(f"{line},LZEW" for line in first[1:])) == "fail"


@pytest.fixture
def correction(tmp_path, market):
    start = market.starts[5]
    row = (
        "{},{},{}".format(*delivery(start))
        + f",HB_NORTH,HU,{market.rt['HB_NORTH', start]},99.5,11/06/2024 16:00:00,N"
    )
    return write(tmp_path / "correction.csv", CORRECTIONS, row)


def test_a_corrected_price_is_superseded_and_shows_its_history(
    tmp_path, market, hubs, postings, correction
):
    result = hubspec.validate(plain(tmp_path / "a.csv", hubs), [postings, correction])
    (finding,) = result.to_dict()["findings"]
    history = [finding[name] for name in ("cause", "original", "corrected", "corrected_at")]
    assert history == [
        "superseded",
        market.rt["HB_NORTH", market.starts[5]],
        99.5,
        "2024-11-06T16:00:00",
    ]


def test_prices_as_of_uses_only_the_corrections_issued_by_then(
    tmp_path, hubs, postings, correction
):
    file = plain(tmp_path / "a.csv", hubs)
    verdicts = [
        hubspec.validate(file, [postings, correction], prices_as_of=f"2024-11-0{n}").verdict
        for n in (5, 6)
    ]
    assert verdicts == ["pass", "fail"]
    assert (
        "cannot tell" in hubspec.validate(file, postings, prices_as_of="2024-11-05").assumptions[-1]
    )


def test_official_files_that_disagree_are_reported_unless_a_correction_explains_it(
    tmp_path, market, hubs, postings, correction
):
    later = shutil.copy(postings / "rt.csv", tmp_path / "later.csv")
    key = "HB_NORTH", market.starts[5]
    later.write_text(
        later.read_text().replace(f"2,2,HB_NORTH,HU,{hubs[key]},", "2,2,HB_NORTH,HU,99.5,")
    )
    file = plain(tmp_path / "a.csv", hubs | {key: 99.5})
    disputed = hubspec.validate(file, [postings, later])
    assert (disputed.verdict, disputed.counts.unchecked) == ("incomplete", 1)
    assert "99.50 in" in disputed.notes[-1]
    assert hubspec.validate(file, [postings, later, correction]).verdict == "pass"


@pytest.mark.parametrize("unit", ["ms", "us", "ns"])
@pytest.mark.parametrize("zone", ["UTC", "US/Central", None])
def test_a_day_is_found_in_a_long_parquet_file_and_its_row_is_cited(tmp_path, unit, zone):
    market = Market(date(2024, 7, 1), 12)
    starts = pl.Series(market.starts).dt.convert_time_zone(zone or "US/Central")
    starts = (starts if zone else starts.dt.replace_time_zone(None)).dt.cast_time_unit(unit)
    north = [market.rt["HB_NORTH", start] for start in market.starts]
    posted = pl.DataFrame({"Interval Start": starts, "Location": "HB_NORTH", "SPP": north})
    posted.write_parquet(tmp_path / "posted.parquet", row_group_size=100)
    day = {("HB_NORTH", market.starts[n]): north[n] + (n == 600) for n in range(576, 672)}
    result = hubspec.validate(plain(tmp_path / "a.csv", day), tmp_path / "posted.parquet")
    assert (result.counts.matched, result.findings["evidence_row"].to_list()) == (95, [601])
