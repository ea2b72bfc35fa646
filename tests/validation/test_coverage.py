"""What a publication owes beyond the gaps inside each series."""

from statistics import mean

import pytest

import hubspec
from tests.made_up import local, plain
from tests.tools import write


def hourly(market, hub, first=0, last=72):
    return {(hub, s): market.da[hub, s] for s in market.starts[4 * first : 4 * last : 4]}


@pytest.mark.parametrize(("hours", "said"), [((0, 24), "stops at"), ((48, 72), "begins at")])
def test_a_point_that_is_shorter_than_the_others_blocks_a_pass(tmp_path, july, hours, said):
    market, evidence = july
    prices = hourly(market, "HB_NORTH") | hourly(market, "HB_WEST", *hours)
    file = plain(tmp_path / "a.csv", prices, "DA")
    result = hubspec.validate(file, evidence)
    assert (result.verdict, result.counts.missing) == ("incomplete", 0)
    assert f"HB_WEST {said}" in result.cautions[0]
    assert hubspec.validate(file, evidence, allow_gaps=True).verdict == "pass"


@pytest.mark.parametrize(("last", "verdict"), [(3, "pass"), (31, "incomplete")])
def test_the_period_in_a_title_is_owed(tmp_path, july, last, verdict):
    market, evidence = july
    rows = (f"{local(s).isoformat()},{p}" for (_, s), p in hourly(market, "HB_NORTH").items())
    file = write(tmp_path / "a.csv", f'"July 1 to {last}, 2024"', "Start,North Hub", *rows)
    assert hubspec.validate(file, evidence).verdict == verdict


def test_a_day_cut_short_is_said_under_the_verdict(tmp_path, july):
    market, evidence = july
    file = plain(tmp_path / "a.csv", hourly(market, "HB_NORTH", 0, 30), "DA")
    verdict, caution, *_ = str(hubspec.validate(file, evidence)).split("\n")
    assert verdict.startswith("PASS") and "The last day, 2024-07-02, stops at 06:00" in caution


@pytest.mark.parametrize("row", ["2024-13-45 02:00,20.25", "2024-07-01 02:00,1,234.50"])
def test_one_unreadable_row_is_unchecked_and_the_rest_are_checked(tmp_path, july, row):
    market, evidence = july
    rows = [f"{local(s):%F %R},{p}" for (_, s), p in hourly(market, "HB_NORTH").items()]
    file = write(tmp_path / "a.csv", "Start,HB_NORTH", *rows[:2], row, *rows[3:])
    result = hubspec.validate(file, evidence, allow_gaps=True)
    assert (result.verdict, result.counts.matched, result.counts.unchecked) == ("incomplete", 71, 1)
    assert "row 4" in " ".join(result.notes)


def test_a_table_that_cannot_be_read_blocks_a_pass_until_it_is_left_out(tmp_path, july):
    market, evidence = july
    rows = (f"{local(s).isoformat()},{p}" for (_, s), p in hourly(market, "HB_NORTH").items())
    file = write(tmp_path / "a.csv", "Start,HB_NORTH", *rows, "", "Hub,Price", "West,20.25")
    result = hubspec.validate(file, evidence)
    assert result.verdict == "incomplete" and '--sheet "table 1"' in result.cautions[0]
    assert hubspec.validate(file, evidence, sheet="table 1").verdict == "pass"


@pytest.mark.parametrize(
    ("footer", "verdict"),
    [
        ("Average,{mean:.2f}", "pass"),
        ("Total,{total:.2f}", "pass"),
        ("Average,999.25", "incomplete"),
        ("HB_WEST,20.25", "incomplete"),
        (",2024-07-04 00:00,20.25", "incomplete"),
        ("\nHub,Average\nHB_NORTH,20.25", "incomplete"),
    ],
)
def test_a_number_under_the_table(tmp_path, july, footer, verdict):
    market, evidence = july
    prices = hourly(market, "HB_NORTH")
    rows = (f"{local(s):%F %R},{p}" for (_, s), p in prices.items())
    footer = footer.format(total=sum(prices.values()), mean=sum(prices.values()) / len(prices))
    result = hubspec.validate(write(tmp_path / "a.csv", "Start,HB_NORTH", *rows, footer), evidence)
    assert (result.verdict, result.counts.matched) == (verdict, 72)


@pytest.mark.parametrize(("error", "verdict"), [(0, "pass"), (1, "incomplete")])
def test_an_average_of_days_may_weigh_each_by_its_hours(tmp_path, market, postings, error, verdict):
    days = {}
    for start in market.starts[::4]:
        at = local(start)
        if at.weekday() > 4 or not 6 <= at.hour < 22:
            days.setdefault(at.date(), []).append(market.da["HB_WEST", start])
    rows = (f"{day},{mean(prices):.2f}" for day, prices in days.items())
    average = mean(price for prices in days.values() for price in prices) + error
    file = write(tmp_path / "a.csv", "Date,West Hub Off-Peak", *rows, f"Month Avg,{average:.2f}")
    result = hubspec.validate(file, postings)
    assert result.verdict == verdict
    assert (f"gives {average:.2f} as the average of HB_WEST" in str(result.cautions)) == bool(error)


def test_the_repeated_hour_as_an_old_workbook_stars_it(tmp_path, market, postings):
    def row(start):
        at = local(start)
        minutes = at.hour * 60 + at.minute + 15
        ending = f"{minutes // 60:02}{minutes % 60:02}{'*' if at.fold else ''}"
        return f"{at:%m/%d/%Y},{ending},{market.rt['HB_NORTH', start]}"

    file = write(tmp_path / "a.csv", "Date,Interval Ending,HB_NORTH", *map(row, market.starts))
    result = hubspec.validate(file, postings)
    assert (result.verdict, result.counts.matched) == ("pass", len(market.starts))
