"""What a file says of itself binds it, wherever and however it says so."""

from datetime import timedelta
from statistics import mean

import pytest
import xlwt

import hubspec
from tests.made_up import HOUR, local
from tests.tools import write


def validated(tmp_path, july, header, row, footer=()):
    """Two days of North's Day-Ahead prices. An hour has a start t, an end e and a price p."""
    market, evidence = july
    hours = ((local(s), local(s + HOUR), market.da["HB_NORTH", s]) for s in market.starts[:192:4])
    rows = (row.format(t=t, e=e, p=p, he=t.hour + 1, kwh=f"{p / 1000:.5f}") for t, e, p in hours)
    return hubspec.validate(write(tmp_path / "a.csv", header, *rows, *footer), evidence)


AT = "{t:%Y-%m-%d %H:%M}"


@pytest.mark.parametrize(
    ("header", "row", "footer"),
    [
        ("Time (PT),HB_NORTH", AT + ",{p}", ()),
        ("utctime,HB_NORTH", AT + ",{p}", ()),
        ("Time,timezone,HB_NORTH", AT + ",America/Los_Angeles,{p}", ()),
        ("Time,HB_NORTH", AT + ",{p}", ["All times are UTC"]),
        ("Time,HB_NORTH", AT + ",{p}", ["These are real-time prices"]),
        ("INTERVALEND,HB_NORTH", AT + ",{p}", ()),
        ("Time,Node,RT15", AT + ",HB_NORTH,{p}", ()),
        ("Time,Node,About,Price", AT + ",HB_NORTH,North Hub real-time price,{p}", ()),
        ("Time,Load Zone,Price", AT + ",North,{p}", ()),
        ("Time,Node,Price (cents/kWh)", AT + ",HB_NORTH,{p}", ()),
        ("Start,End,HB_NORTH", AT + ",{t:%Y-%m-%d %H}:15,{p}", ()),
        ("Time,HB_NORTH,WIND_ALL", AT + ",{p},{p}", ()),
        ("Time,HB_NORTH,Gulf", AT + ",{p},n/a", ()),
    ],
)
def test_right_prices_under_a_wrong_statement_do_not_pass(tmp_path, july, header, row, footer):
    assert validated(tmp_path, july, header, row, footer).verdict != "pass"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Time,HB_NORTH", AT + ",{p}"),
        ("Start,End,HB_NORTH", AT + ",{e:%Y-%m-%d %H:%M},{p}"),
        ("Date,Hour,HB_NORTH", "{t:%m%d%Y},{t:%H:%M}-{e:%H:%M},{p}"),
        ("Date,Interval Ending,HB_NORTH", "{t:%Y-%m-%d},{e:%H:%M},{p}"),
        ("Time,Node,Price ($/kWh)", "{t:%Y%m%dT%H%M%S%z},HB_NORTH,{kwh}"),
        ("Date,HE,Node,LMP,MCC,Min", "{t:%d%b%Y},{he},HB_NORTH,{p},0.25,1.75"),
    ],
)
def test_right_prices_under_a_right_statement_pass(tmp_path, july, header, row):
    result = validated(tmp_path, july, header, row)
    assert (result.verdict, result.counts.matched) == ("pass", 48), str(result)


def test_standard_time_is_inferred_where_a_change_of_the_clock_shows_it(tmp_path, market, postings):
    rows = (
        f"{s - timedelta(hours=5):%Y-%m-%d %H:%M},{market.da['HB_WEST', s]}"
        for s in market.starts[::4]
    )
    result = hubspec.validate(write(tmp_path / "a.csv", "Interval Ending,West DA", *rows), postings)
    assert result.verdict == "pass" and "Central Standard Time" in str(result.assumptions)


def test_a_days_mean_does_not_pass_for_a_longer_span(tmp_path, july):
    market, evidence = july
    price = f"{mean(market.da['HB_NORTH', s] for s in market.starts[:96:4]):.2f}"
    files = (
        write(
            tmp_path / "a.csv", "Start Date,End Date,North DA", f"2024-07-01,2024-07-0{n},{price}"
        )
        for n in (1, 3)
    )
    assert [hubspec.validate(file, evidence).verdict for file in files] == ["pass", "incomplete"]


def test_weekly_prices_are_refused(tmp_path, july):
    lines = ["Date,HB_NORTH", "2024-07-02,1.5", "2024-07-09,2.5", "2024-07-16,3.5"]
    with pytest.raises(hubspec.HubspecError, match="a week apart"):
        hubspec.validate(write(tmp_path / "a.csv", *lines), july[1])


def test_an_excel_97_workbook_with_one_wrong_price(tmp_path, july):
    market, evidence = july
    book, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="m/d/yy h:mm")
    sheet = book.add_sheet("Prices")
    sheet.write(0, 0, "Interval Beginning")
    sheet.write(0, 1, "North Hub DA")
    for row, start in enumerate(market.starts[:96:4], 1):
        sheet.write(row, 0, local(start).replace(tzinfo=None), clock)
        sheet.write(row, 1, float(market.da["HB_NORTH", start]) + 0.01 * (row == 7))
    book.save(str(tmp_path / "a.xls"))
    counts = hubspec.validate(tmp_path / "a.xls", evidence).counts
    assert (counts.matched, counts.mismatched) == (23, 1)
