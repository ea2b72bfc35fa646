"""Which files are fetched for an Operating Day, and when it counts as whole."""

from datetime import date, datetime, time, timedelta

import pytest

import hubspec
from hubspec.clock.periods import today
from tests.made_up import HUBS, Market, local, plain


def ids(fetched):
    return {int(file.name.split(".")[0]) for file in fetched.files}


def lacking(fetched):
    return [tuple(gap.values()) for each in fetched.to_dict()["reports"] for gap in each["lacking"]]


@pytest.mark.parametrize("source", ["listing", "archive"])
@pytest.mark.parametrize(
    ("day", "intervals"),
    [(date(2024, 7, 9), 96), (date(2024, 3, 10), 92), (date(2024, 11, 3), 100)],
)
def test_a_day_gets_its_own_intervals_and_no_others(
    ercot, request, tmp_path, day, intervals, source
):
    posted = ercot.post_rt_prices(Market(day - timedelta(days=1)))
    if source == "archive":
        request.getfixturevalue("account")
        ercot.unlist()
    own = [document for start, document in posted.items() if local(start).date() == day]
    fetched = hubspec.fetch("NP6-905-CD", start=day, out=tmp_path)
    assert fetched and len(own) == intervals
    assert sorted(f.read_bytes() for f in fetched.files) == sorted(d.content for d in own)


def test_a_reposted_interval_does_not_hide_one_that_is_absent(ercot, tmp_path):
    market = Market(date(2024, 11, 3), 1)
    ercot.post_rt_prices(market, market.starts[:9] + market.starts[10:])  # in the repeated hour
    again = ercot.post(12301, "SPPHLZNP6905_retry_20241103_1545_csv", datetime(2024, 11, 4, 0, 17))
    fetched = hubspec.fetch("rt-prices", start="2024-11-03", out=tmp_path)
    assert lacking(fetched) == [("2024-11-03", "2024-11-03", "only 99 of 100 intervals")]
    assert again.id in ids(fetched) and not fetched


def test_a_day_fetched_too_early_is_finished_later_and_outlives_the_listing(ercot, tmp_path):
    market = Market(days=1)
    ercot.post_rt_prices(market, market.starts[:60])
    assert not hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path)
    ercot.unlist()
    ercot.post_rt_prices(market, market.starts[60:])
    fetched = hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path)
    assert fetched and len(fetched.files) == len(ercot.asked("file")) == 96


def test_the_archive_gives_only_what_the_listing_has_dropped(ercot, account, tmp_path):
    ercot.post_rt_prices(Market(days=2))
    ercot.unlist(before=datetime(2024, 11, 2, 20, 10))
    assert hubspec.fetch("rt-prices", start="2024-11-03", out=tmp_path / "a")
    assert not ercot.asked("token")
    ercot.requests.clear()
    assert hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path / "b")
    assert (len(ercot.asked("file")), len(ercot.asked("many"))) == (16, 1)


def test_day_ahead_is_posted_the_day_before_or_late_in_the_night(ercot, tmp_path):
    times = [
        datetime(2024, 7, 7, 12, 33),
        datetime(2024, 7, 9, 0, 40),
        datetime(2024, 7, 9, 23, 30),
    ]
    posted = [ercot.post(12331, "DAMSPNP4190_csv", at) for at in times]
    for day, document in zip((8, 9, 10), posted, strict=True):
        assert ids(hubspec.fetch(12331, start=date(2024, 7, day), out=tmp_path)) == {document.id}


@pytest.mark.slow
def test_one_day_of_runs_is_enough_to_recompute_its_first_and_last_prices(ercot, account, tmp_path):
    market, day = Market(), date(2024, 11, 3)
    ercot.post_runs(market)
    ercot.unlist()
    ercot.page_size = 1000
    fetched = hubspec.fetch(["rt-lmps", "rt-adders"], start=day, out=tmp_path / "ercot")
    assert fetched
    assert len(fetched.files) == 2 * (sum(local(run).date() == day for run in market.runs) + 2)
    prices = {(p, s): v for (p, s), v in market.rt.items() if p in HUBS and local(s).date() == day}
    result = hubspec.validate(plain(tmp_path / "vendor.csv", prices), tmp_path / "ercot")
    assert result and result.counts.matched == 400 and not result.unused


def test_a_day_without_the_run_before_midnight_is_not_whole(ercot, tmp_path):
    for minute in range(0, 1440, 15):
        at = datetime(2024, 7, 9) + timedelta(minutes=minute, seconds=20)
        ercot.post(12300, f"LMPSROSNODENP6788_{at:%Y%m%d_%H%M%S}_csv", at)
    ercot.post(12300, "LMPSROSNODENP6788_20240710_000020_csv", datetime(2024, 7, 10, 0, 0, 25))
    fetched = hubspec.fetch("rt-lmps", start="2024-07-09", out=tmp_path)
    assert lacking(fetched)[0][2] == "only 95 of 96 intervals"


def test_every_correction_since_the_day_is_taken_whatever_days_its_name_gives(
    ercot, account, tmp_path
):
    def post(kind, days, posted=datetime(2024, 12, 20)):
        return ercot.post(13045, f"pricecorrection_RTM_{kind}_{days}_NP4197_csv", posted).id

    wanted = {post("SPP", "20241030_to_20241102"), post("SPP", "unnamed")}
    issued = "20241220_to_20241220"
    wanted |= {post(kind, issued) for kind in ("SPP", "SPLMP", "MCPC_SPP", "MCPC_SCED", "NEWKIND")}
    by_bus = post("EBLMP", issued)
    post("SOGPRICE", issued), post("ShadowPrice", issued)
    post("SPP", "unnamed", datetime(2024, 10, 1))
    ercot.unlist()
    fetched = hubspec.fetch("rt-corrections", start="2024-11-02", out=tmp_path)
    assert fetched and ids(fetched) == wanted
    buses = ids(hubspec.fetch("rt-bus-corrections", start="2024-11-02", out=tmp_path))
    assert by_bus in buses and len(buses) == 2  # and the kind that is not known


def test_days_before_the_archive_are_said_to_be_and_not_asked_for(ercot, account, tmp_path):
    first = ercot.post(12331, "DAMSPNP4190_csv", datetime(2014, 5, 1, 12, 59))
    ercot.unlist()
    fetched = hubspec.fetch("da-prices", start="2014-04-30", end="2014-05-02", out=tmp_path)
    assert ids(fetched) == {first.id} and "fetch da-yearly" in str(fetched)
    assert lacking(fetched) == [
        ("2014-04-30", "2014-05-01", "no file, and ERCOT's archive starts on 2014-05-02")
    ]
    ercot.requests.clear()
    assert not hubspec.fetch("rt-prices", start="2013-07-01", out=tmp_path)
    assert not ercot.asked("token", "page")
    # That no correction was found says nothing of a day before the archive.
    assert not hubspec.fetch("rt-corrections", start="2013-07-01", out=tmp_path)
    assert hubspec.fetch("rt-corrections", start="2014-07-01", out=tmp_path)


def test_no_account_is_suggested_or_used_for_a_report_with_no_archive(ercot, request, tmp_path):
    def screen():
        return str(hubspec.fetch("mapping", start="2021-07-17", out=tmp_path))

    assert "no archive of this report" in screen() and "ERCOT_API" not in screen()
    request.getfixturevalue("account")
    assert "no archive of this report" in screen() and not ercot.asked("token", "page")


def test_capacity_prices_are_placed_by_their_time_of_posting(ercot, tmp_path):
    midnight = datetime(2026, 9, 7)
    quarters = [midnight + timedelta(minutes=15 * n + 2) for n in range(98)]
    posted = [ercot.post(24898, "MCPC15MinNP6331_csv", at).id for at in quarters]
    runs = [midnight + timedelta(minutes=5 * n, seconds=25) for n in range(-2, 290)]
    by_run = [ercot.post(24891, "SCEDMCPCNP6332_csv", at).id for at in runs]
    day_ahead = ercot.post(12329, "DAMCPCNP4188_csv", datetime(2026, 9, 6, 12, 32)).id
    fetched = hubspec.fetch(["rt-mcpcs", "NP6-332", "da-mcpcs"], start="2026-09-07", out=tmp_path)
    assert fetched and ids(fetched) == {*posted[1:97], *by_run[1:-1], day_ahead}


def test_no_correction_is_an_answer_only_for_days_that_the_listing_still_covers(tmp_path):
    assert hubspec.fetch("rt-corrections", start=today() - timedelta(days=170), out=tmp_path)
    assert not hubspec.fetch("rt-corrections", start=today() - timedelta(days=190), out=tmp_path)


def test_the_mapping_in_force_is_the_last_to_have_begun(ercot, tmp_path):
    def post(day):
        name = f"CIM_Sep_ML3_1_{day:%m%d%Y}_SP_List_and_EB_Mapping"
        return ercot.post(10008, name, datetime.combine(day, time()) - timedelta(days=7)).id

    posted = [post(date(2024, 9, day)) for day in (4, 11, 18, 25)]
    fetched = hubspec.fetch("mapping", start="2024-09-13", end="2024-09-24", out=tmp_path)
    assert fetched and ids(fetched) == set(posted[1:3])
    assert not hubspec.fetch("mapping", start="2024-09-03", out=tmp_path)


def test_shadow_prices_are_posted_after_their_hour(ercot, tmp_path):
    times = [datetime(2024, 7, 9, 0, 5) + timedelta(hours=n) for n in (0, 1, 24, 25)]
    posted = [ercot.post(12302, "SCEDBTCNP686_csv", at).id for at in times]
    fetched = hubspec.fetch("np6-86", start="2024-07-09", out=tmp_path)
    assert fetched and ids(fetched) == set(posted[1:3])
    assert not hubspec.fetch("np6-86", start="2024-07-08", out=tmp_path)


def test_a_newer_workbook_takes_the_place_of_the_older(ercot, tmp_path):
    other_year = ercot.post(13061, "RTMLZHBSPP_2023", datetime(2024, 1, 1, 8))
    ercot.post(13061, "RTMLZHBSPP_2024", datetime(2024, 9, 15, 8))
    fetched = hubspec.fetch("rt-yearly", start="2023-12-31", end="2024-09-16", out=tmp_path)
    assert lacking(fetched) == [
        ("2024-09-15", "2024-09-16", "the workbook was posted on 2024-09-15")
    ]
    newer = ercot.post(13061, "RTMLZHBSPP_2024", datetime(2024, 9, 22, 8))
    assert hubspec.fetch("rt-yearly", start="2024-09-16", out=tmp_path)
    assert {int(f.name[:4]) for f in tmp_path.rglob("*.zip")} == {other_year.id, newer.id}
