import json
from datetime import date, datetime

import pytest

import hubspec
from tests.fetching.mock_ercot import zipped
from tests.made_up import HUBS, Market, local, plain
from tests.tools import hubspec_command, write


def test_the_everyday_job_is_one_command(ercot, tmp_path):
    market = Market()
    *_, last = ercot.post_da_prices(market)
    file, last.listed = plain(tmp_path / "vendor.csv", market.da, "DA"), False
    early = hubspec_command("validate", file, "--fetch", "--json")
    assert early.returncode == 3
    assert "Not fetched: da-prices, 2024-11-04: no file." in json.loads(early.stdout)["notes"]
    last.listed = True
    assert hubspec_command("validate", file, "--fetch").returncode == 0
    assert len(ercot.asked("file")) == 3
    assert hubspec.validate(file, fetch=True).counts.matched == len(market.da)


def test_a_real_year_needs_one_file_and_no_account(ercot, real, empty_cache):
    content = zipped({"2020.xlsx": (real / "ercot/da-prices/2020.xlsx").read_bytes()})
    ercot.post(13060, "DAMLZHBSPP_2020", datetime(2021, 1, 1, 8), content=content)
    result = hubspec.validate(real / "publications/eia-da-2020.csv", fetch=True)
    assert result and result.counts.matched == 366 * 24 * 7 and len(ercot.asked("file")) == 1


def hub_prices(market, day):
    return {(p, s): v for (p, s), v in market.rt.items() if p in HUBS and local(s).date() == day}


def test_a_correction_named_for_its_day_of_issue_supersedes_the_price(ercot, empty_cache, tmp_path):
    market = Market(date(2026, 8, 30), 1)
    ercot.post_rt_prices(market)
    prices, key = hub_prices(market, date(2026, 8, 30)), ("HB_NORTH", market.starts[36])
    ercot.post_correction(
        "RTM_SPP",
        datetime(2026, 9, 1, 15, 20),
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
        "SPPOriginal,SPPCorrected,PriceCorrectionTime,DSTFlag",
        f"08/30/2026,10,1,HB_NORTH,HU,{prices[key]},15.68,09/01/2026 16:00:00,N",
    )
    for_lmps = ercot.post_correction("RTM_EBLMP", datetime(2026, 9, 1, 14, 39))
    stale = hubspec.validate(plain(tmp_path / "stale.csv", prices), fetch=True)
    assert stale.verdict == "fail" and stale.findings["cause"].to_list() == ["superseded"]
    assert hubspec.validate(plain(tmp_path / "corrected.csv", prices | {key: 15.68}), fetch=True)
    assert not any(str(for_lmps.id) in each["url"] for each in ercot.asked("file"))


def test_a_corrected_capacity_price_supersedes_too(ercot, empty_cache, tmp_path):
    rows = [f"09/07/2026,{hour:02}:00,REGUP,{hour}.25,N" for hour in range(1, 25)]
    header = "DeliveryDate,HourEnding,AncillaryType,MCPC,DSTFlag"
    ercot.post(12329, "DAMCPCNP4188_csv", datetime(2026, 9, 6, 12, 32), header, *rows)
    ercot.post_correction(
        "DAM_MCPC",
        datetime(2026, 9, 9, 10),
        "DeliveryDate,HourEnding,AncillaryType,MCPCOriginal,MCPCCorrected,PriceCorrectionTime,DSTFlag",
        "09/07/2026,03:00,REGUP,3.25,9.75,09/09/2026 10:00:00,N",
    )
    prices = (f"2026-09-07,{hour},{hour}.25" for hour in range(1, 25))
    file = write(tmp_path / "a.csv", "Date,Hour Ending,DA Reg-Up", *prices)
    result = hubspec.validate(file, fetch=True)
    assert result.counts.matched == 23 and result.findings["cause"].to_list() == ["superseded"]


@pytest.mark.slow
def test_lmps_and_adders_are_fetched_for_the_days_with_unexplained_mismatches(
    ercot, empty_cache, tmp_path
):
    market, day = Market(), date(2024, 11, 2)
    ercot.post_rt_prices(market), ercot.post_runs(market)
    right = hub_prices(market, day) | hub_prices(market, date(2024, 11, 4))
    assert hubspec.validate(plain(tmp_path / "a.csv", right), fetch=True, allow_gaps=True)
    assert not list(empty_cache.rglob("NP6-788-CD"))
    wrong = {key: market.price(*key, evenly=True) for key in hub_prices(market, day)}
    result = hubspec.validate(plain(tmp_path / "b.csv", right | wrong), fetch=True, allow_gaps=True)
    causes = {cause.code: cause.prices for cause in result.causes}
    assert causes["unweighted"] > 0.9 * len(wrong)
    fetched_days = {each.name for each in next(empty_cache.rglob("NP6-788-CD")).iterdir()}
    assert "2024-11-02" in fetched_days and "2024-11-04" not in fetched_days
