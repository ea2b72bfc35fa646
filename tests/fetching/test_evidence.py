"""What is fetched for a publication."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import pytest

import hubspec
from hubspec.api.fetching import fetch_prices
from hubspec.api.validating import reading_options
from hubspec.fetching.evidence import fetch_evidence
from hubspec.fetching.needs import needs_of
from hubspec.tables import layout
from hubspec.validation.price_rules import price_rules
from tests.fetching.mock_ercot import zipped
from tests.made_up import Market, local, plain
from tests.tools import ROOT, write

DAY = date(2024, 11, 3)


@pytest.fixture(scope="module")
def market():
    return Market()


@pytest.fixture
def fetch_for(rulebook, empty_cache):
    def fetch(file, against=(), rules=rulebook, symbol="", **flags):
        rules = price_rules(rules, symbol)
        options = replace(reading_options(**flags), symbol=symbol)
        return fetch_evidence(rules, needs_of(rules, [file], options), against)

    return fetch


def on(day, prices):
    return {(p, start): price for (p, start), price in prices.items() if local(start).date() == day}


def counts(fetched):
    return {each.report.name: len(each.files) for each in fetched.downloads if each.files}


def post_workbook(ercot, market, folder):
    """Made up, and a CSV where ERCOT has a workbook."""
    content = zipped({"2024.csv": (market.write_postings(folder) / "rt.csv").read_text()})
    ercot.post(13061, "RTMLZHBSPP_2024", datetime(2025, 1, 1, 8), content=content)


def post_correction(ercot, price):
    return ercot.post_correction(
        "RTM_SPP",
        datetime(2024, 12, 9, 15),
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
        "SPPOriginal,SPPCorrected,PriceCorrectionTime,DSTFlag",
        f"11/03/2024,1,1,HB_NORTH,HU,{price},999,12/09/2024 15:00:00,N",
    )


def test_only_the_publications_market_and_days_are_fetched_and_a_late_correction_is_seen(
    ercot, market, fetch_for, empty_cache, tmp_path
):
    ercot.post_rt_prices(market), ercot.post_da_prices(market)
    post_workbook(ercot, market, tmp_path)
    file = plain(tmp_path / "vendor.csv", on(DAY, market.rt))
    fetched = fetch_for(file)
    assert counts(fetched) == {"rt-prices": 100} and len(ercot.asked("file")) == 100
    assert all(empty_cache in each.parents for each in fetched.files)
    correction = post_correction(ercot, market.rt["HB_NORTH", market.starts[96]])
    ercot.broken[correction.id] = (404, b"")
    with pytest.raises(hubspec.HubspecError, match="a correction that did not arrive"):
        fetch_for(file)
    ercot.broken.clear()
    result = hubspec.validate(file, fetch_for(file).files)
    assert result.findings["cause"].to_list() == ["superseded"]
    assert result.counts.matched == 499 and not result.unused
    assert len(ercot.asked("file")) == 102


def test_old_hub_prices_come_from_the_workbook_and_a_nodes_from_the_archive(
    ercot, market, fetch_for, request, tmp_path
):
    ercot.post_rt_prices(market)
    ercot.unlist()
    post_workbook(ercot, market, tmp_path)
    hubs = plain(tmp_path / "hubs.csv", market.rt)
    fetched = fetch_for(hubs)
    assert counts(fetched) == {"rt-yearly": 1} and hubspec.validate(hubs, fetched.files)
    node = plain(tmp_path / "node.csv", {("MADEUP_RN", s): 7.25 for s in market.starts[:96]})
    fetched = fetch_for(node)
    assert not fetched.files and date(2024, 11, 2) in fetched.downloads[0].lacking
    request.getfixturevalue("account")
    fetched = fetch_for(node)
    assert counts(fetched) == {"rt-prices": 96}


def test_days_that_are_given_or_not_owed_are_not_fetched(ercot, market, fetch_for, tmp_path):
    posted = ercot.post_da_prices(market)
    file = plain(tmp_path / "vendor.csv", market.da, "DA")
    (given := tmp_path / "given.zip").write_bytes(posted[1].content)
    fetched = fetch_for(file, [given], start=DAY)
    assert [each.read_bytes() for each in fetched.files] == [posted[2].content]


def test_a_file_that_hides_its_market_point_and_time_zone_gets_what_settles_them(
    ercot, market, fetch_for, tmp_path
):
    ercot.post_rt_prices(market, market.starts[96:104]), ercot.post_da_prices(market)
    hours = [s for s in market.starts[::4] if s.date() == DAY]  # a day in UTC
    rows = (f"{s:%Y-%m-%d %H:%M},{market.da['HB_WEST', s]}" for s in hours)
    file = write(tmp_path / "a.csv", "Time,Price", *rows)
    fetched = fetch_for(file)
    assert counts(fetched) == {"rt-prices": 8, "da-prices": 2}
    result = hubspec.validate(file, fetched.files)
    assert result and result.counts.matched == 24
    stated = fetch_for(file, market="da", timezone="CPT", label="beginning")
    assert counts(stated) == {"da-prices": 1}


def test_an_average_needs_every_day_of_its_month_and_an_index_the_market_that_it_reads(
    fetch_for, tmp_path
):
    file = write(tmp_path / "a.csv", "Month,HB_NORTH", "2024-02,21.50", "2024-04,23.25")
    rules = hubspec.load_rules(with_=ROOT / "examples" / "contracts" / "floored-peak.hub")
    prices, corrections = fetch_for(file, rules=rules, symbol="FlooredPeak").downloads
    assert (prices.report.name, corrections.report.name) == ("rt-prices", "rt-corrections")
    months = ((date(2024, 2, 1), 29), (date(2024, 4, 1), 30))
    assert set(prices.lacking) == {a + timedelta(days=n) for a, days in months for n in range(days)}


def test_another_servers_files_are_kept_apart(
    ercot, elsewhere, market, fetch_for, monkeypatch, tmp_path
):
    ercot.post_da_prices(market)
    file = plain(tmp_path / "vendor.csv", market.da, "DA")
    assert fetch_for(file).files
    monkeypatch.setenv("HUBSPEC_ERCOT_SITE_URL", elsewhere.url)
    assert not fetch_for(file).files


@pytest.mark.parametrize(
    ("header", "row", "wanted"),
    [
        ("Date,Hour Ending,DA Reg-Up", "2026-09-07,{n},4", {"da capacity": {"REGUP"}}),
        (
            "Date,Hour Ending,Interval,RT ECRS,RT HB_WEST",
            "2026-09-07,1,{n},4,21",
            {"rt energy": {"HB_WEST"}, "rt capacity": {"ECRS"}},
        ),
        (
            "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP",
            "09/07/2026 01:1{n}:12,N,HB_WEST,21",
            {"run energy": {"HB_WEST"}},
        ),
        (
            "Date,Hour Ending,DA HB_WEST - DA HB_NORTH",
            "2026-09-07,{n},-3",
            {"da energy": {"HB_WEST", "HB_NORTH"}},
        ),
    ],
)
def test_each_kind_of_price_needs_its_own_report(rulebook, tmp_path, header, row, wanted):
    file = write(tmp_path / "a.csv", header, *(row.format(n=n) for n in (1, 2, 3, 4)))
    needs = needs_of(price_rules(rulebook), [file], reading_options())
    assert {series.name: need.points for series, need in needs.items()} == wanted
    assert all(need.likely_days == {date(2026, 9, 7)} for need in needs.values())


def test_a_node_among_old_hub_prices_does_not_cost_the_hubs_their_workbook(
    ercot, market, fetch_for, tmp_path
):
    post_workbook(ercot, market, tmp_path)
    node = {("MADEUP_RN", start): 7.25 for start in market.starts}
    fetched = fetch_for(plain(tmp_path / "a.csv", market.rt | node))
    assert counts(fetched) == {"rt-yearly": 1} and DAY in fetched.downloads[0].lacking


def test_a_statement_gets_the_days_that_are_not_at_hand(
    ercot, market, rulebook, empty_cache, tmp_path
):
    first, second, _ = ercot.post_da_prices(market)
    (given := tmp_path / "given.zip").write_bytes(first.content)
    days = [DAY - timedelta(days=1), DAY]
    files, _ = fetch_prices(rulebook, [given], [layout.Market.DAY_AHEAD], ["HB_WEST"], days)
    assert [each.read_bytes() for each in files] == [second.content]
