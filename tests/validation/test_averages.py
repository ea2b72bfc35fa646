from datetime import date, timedelta
from statistics import mean

import pytest

import hubspec
from tests.made_up import Market, local, plain
from tests.tools import ROOT, write

CONTRACTS = ROOT / "examples" / "contracts"


@pytest.fixture(scope="module")
def november(tmp_path_factory):
    market = Market(date(2024, 11, 1), days=30)
    return market, market.write_postings(tmp_path_factory.mktemp("november"))


def block_of(start):
    at = local(start)
    if not 6 <= at.hour < 22:
        return "7x8"
    return "5x16" if at.weekday() < 5 and at.day != 28 else "2x16"  # the 28th was Thanksgiving


def test_a_months_blocks(tmp_path, november):
    market, evidence = november
    blocks = {
        "5x16": ["5x16"],
        "2x16": ["2x16"],
        "7x8": ["7x8"],
        "Off-Peak": ["2x16", "7x8"],
        "ATC": ["5x16", "2x16", "7x8"],
    }
    rows = []
    for name, parts in blocks.items():
        price = mean(market.rt["HB_NORTH", s] for s in market.starts if block_of(s) in parts)
        rows.append(f"Nov 2024,North Hub,{name},{price:.2f}")
    result = hubspec.validate(write(tmp_path / "a.csv", "Month,Hub,Block,Price", *rows), evidence)
    assert (result.verdict, result.counts.matched) == ("pass", 5)
    swapped = [rows[0].replace("5x16", "2x16"), rows[1].replace("2x16", "5x16")]
    assert (
        hubspec.validate(
            write(tmp_path / "b.csv", "Month,Hub,Block,RT Price", *swapped), evidence
        ).counts.mismatched
        == 2
    )


def test_daily_on_peak_prices_are_not_owed_for_weekends_or_holidays(tmp_path, november):
    market, evidence = november
    days = {}
    for start in (each for each in market.starts[::4] if block_of(each) == "5x16"):
        days.setdefault(local(start).date(), []).append(market.da["HB_WEST", start])
    rows = [f"{day},{mean(prices):.2f}" for day, prices in days.items()]
    assert (
        hubspec.validate(write(tmp_path / "a.csv", "Date,West DA On-Peak", *rows), evidence).verdict
        == "pass"
    )
    del rows[5]
    assert (
        hubspec.validate(
            write(tmp_path / "a.csv", "Date,West DA On-Peak", *rows), evidence
        ).counts.missing
        == 1
    )


def test_a_weekend_weighs_more_than_a_weekday_in_an_off_peak_month(tmp_path, november):
    market, evidence = november
    days = {}
    for start in (each for each in market.starts[::4] if block_of(each) != "5x16"):
        days.setdefault(local(start).date(), []).append(market.da["HB_WEST", start])
    rows = [f"{day},{mean(prices):.4f}" for day, prices in days.items()]
    result = hubspec.validate(write(tmp_path / "a.csv", "Date,West DA Off-Peak", *rows), evidence)
    every_hour = [price for prices in days.values() for price in prices]
    assert result.months["published"].to_list() == [pytest.approx(mean(every_hour), abs=1e-4)]


@pytest.mark.parametrize(
    ("year", "holidays"),
    [
        (2022, "01-01 05-30 07-04 09-05 11-24 12-25 12-26"),
        (2023, "01-01 01-02 05-29 07-04 09-04 11-23 12-25"),
    ],
)
def test_nerc_holidays(year, holidays):
    days = hubspec.compute("NercHoliday", start=f"{year}-01-01", end=f"{year}-12-31").filter(
        value=1
    )
    assert " ".join(days["start"].dt.strftime("%m-%d")) == holidays


def test_a_contract_with_a_floor_of_zero(tmp_path, november):
    market, evidence = november
    prices = [market.rt["HB_WEST", s] for s in market.starts if block_of(s) == "5x16"]

    def verdict(index):
        file = write(tmp_path / "a.csv", "Month,Point,Price", f"2024-11,HB_WEST,{index:.2f}")
        return hubspec.validate(
            file, evidence, with_=CONTRACTS / "floored-peak.hub", symbol="FlooredPeak"
        ).verdict

    assert [verdict(mean(max(0, p) for p in prices)), verdict(mean(prices))] == ["pass", "fail"]


def test_a_contract_weighted_by_volume(tmp_path, market, postings):
    hours = market.starts[:96:4]
    load = write(
        tmp_path / "load.csv",
        "Interval Start,MW",
        *(f"{local(s).isoformat()},{n + 1}" for n, s in enumerate(hours)),
    )
    index = sum((n + 1) * market.da["LZ_WEST", s] for n, s in enumerate(hours)) / 300
    file = write(
        tmp_path / "a.csv",
        "Date,Point,Price",
        f"2024-11-02,LZ_WEST,{index:.2f}",
        "2024-11-03,LZ_WEST,30.25",
    )
    counts = hubspec.validate(
        file, postings, with_=CONTRACTS / "volume-weighted.hub", symbol="WeightedDaily", volume=load
    ).counts
    assert (counts.matched, counts.unchecked) == (1, 1)


def test_dollars_are_signed_and_follow_the_volume(tmp_path, market, postings):
    first, second, third = market.starts[:12:4]
    moved = {("HB_NORTH", first): 2, ("HB_NORTH", second): -1, ("HB_WEST", third): 3}
    file = plain(
        tmp_path / "a.csv", {key: round(v + moved.get(key, 0), 2) for key, v in market.rt.items()}
    )
    assert hubspec.validate(file, postings, volume=100).findings[
        "dollars"
    ].to_list() == pytest.approx([50, -25, 75])
    ends = (
        f"{(start + timedelta(hours=1)).isoformat()},{mwh}"
        for start, mwh in ((first, 40), (second, 8))
    )
    result = hubspec.validate(
        file, postings, volume=write(tmp_path / "v.csv", "Hour Ending,MWh", *ends)
    )
    assert result.dollars("point").rows() == [("HB_NORTH", 2 * 10 - 1 * 2, 2)]
    assert "leave out 1 price" in result.notes[0]


BLOCKS = {"On-Peak": ["5x16"], "Off-Peak": ["2x16", "7x8"]}
SERIES = [(hub, block) for hub in ("HB_NORTH", "HB_WEST") for block in BLOCKS]
WEEK = [date(2024, 11, day) for day in range(1, 8)]


def in_long_rows(price, average):
    days = (f"{d},{h},{b},{price(h, b, d)}" for d in WEEK for h, b in SERIES if price(h, b, d))
    return "Date,Hub,Block,Price", *days, *(f"Month Avg,{h},{b},{average[h, b]}" for h, b in SERIES)


def with_days_across(price, average):
    rows = ([h, b, *(price(h, b, day) for day in WEEK), average[h, b]] for h, b in SERIES)
    return f"Hub,Block,{','.join(map(str, WEEK))},Month Avg", *map(",".join, rows)


def labelled_beside_the_date(price, average):
    days = (f"{day:%a,%F}," + ",".join(price(*each, day) for each in SERIES) for day in WEEK)
    header = "Day,Date," + ",".join(map(" ".join, SERIES))
    return header, *days, "Month Avg,," + ",".join(average.values())


@pytest.mark.parametrize("arrange", [in_long_rows, with_days_across, labelled_beside_the_date])
def test_an_average_is_held_to_the_hours_of_its_own_series(tmp_path, november, arrange):
    market, evidence = november

    def price(hub, block, *days):
        starts = (s for s in market.starts[::4] if local(s).date() in days)
        prices = [market.da[hub, s] for s in starts if block_of(s) in BLOCKS[block]]
        return f"{mean(prices):.2f}" if prices else ""

    right = {each: price(*each, *WEEK) for each in SERIES}
    anothers = right | {SERIES[1]: right[SERIES[3]]}
    for average, verdict in ((right, "pass"), (anothers, "incomplete")):
        result = hubspec.validate(write(tmp_path / "a.csv", *arrange(price, average)), evidence)
        assert result.verdict == verdict, str(result)


def test_an_average_under_hours_may_be_for_a_block(tmp_path, november):
    market, evidence = november
    prices = {start: market.da["HB_WEST", start] for start in market.starts[:96:4]}
    rows = [f"{local(start):%F %R},{price}" for start, price in prices.items()]
    on_peak = mean(price for start, price in prices.items() if block_of(start) == "5x16")
    for average, verdict in ((on_peak, "pass"), (mean(prices.values()), "incomplete")):
        file = write(tmp_path / "a.csv", "Start,HB_WEST", *rows, f"On-Peak Avg,{average:.2f}")
        assert hubspec.validate(file, evidence).verdict == verdict
