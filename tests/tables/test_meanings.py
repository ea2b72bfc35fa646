"""What names, titles and cells say by themselves."""

from datetime import date

import pytest

from hubspec.tables.roles.meanings import meaning_of
from hubspec.tables.times.titles import period_in
from hubspec.tables.vocabulary import Points, point_in
from hubspec.tables.words import block_in, label_in, time_zone_in
from hubspec.validation.price_rules import price_rules


@pytest.fixture(scope="module")
def points(rulebook):
    return Points(price_rules(rulebook).program())


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("price", "HB_NORTH|RT Hub|Load Zone Price|price_mwh|WIND_ALL|DA_BESS|Reg Up|Day Ahead"),
        ("spread", "West-North Basis|DART|North RT-DA|HB_WEST - HB_NORTH"),
        ("quantity", "Load|ERCOT (RTLOAD)|North MW|wind_gen|Peak Demand"),
        ("amount", "Cumulative Profit|Revenue ($)|Total Cost"),
        ("other", "Henry Hub|Fixed Price|max_price|price_lag_24|Temp F|Hour|id|Congestion"),
        ("unknown", "Gulf|Billed Energy Rate|Real Price|x7"),
    ],
)
def test_the_role_of_a_name(points, role, names):
    assert {name: meaning_of(name, points).role for name in names.split("|")} == dict.fromkeys(
        names.split("|"), role
    )


@pytest.mark.parametrize(
    ("name", "series"),
    [
        ("ERCOT North 345KV Real-Time Peak Fixed Price Future", ("HB_NORTH", "rt", "5x16", "")),
        ("Houston Load Zone DA Off-Peak", ("LZ_HOUSTON", "da", "OffPeak", "")),
        ("RT_HB_WEST", ("HB_WEST", "rt", "", "")),
        ("West-North Basis", ("HB_WEST", "", "", "HB_NORTH")),
        ("WIND_RN minus West Hub", ("WIND_RN", "", "", "HB_WEST")),
    ],
)
def test_the_series_of_a_name(points, name, series):
    found = meaning_of(name, points).series
    assert (points.named(found.point).point, found.market, found.block, found.minus) == series


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("Prices at the West Load Zone", "LZ_WEST"),
        ("hb_north_2024", "HB_NORTH"),
        ("Houston prices", "HB_HOUSTON"),
        ("North and West Hub prices", ""),
        ("Load zone and hub prices", ""),
    ],
)
def test_the_point_of_a_title(points, text, point):
    assert points.named(point_in(text, points)).point == point


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("On-Peak (HE7-22)", "5x16"),
        ("OffPeak", "OffPeak"),
        ("WEPEAK", "2x16"),
        ("HE 18-22", "HE18-22"),
        ("Weekdays, hours beginning 17 to 21", "5xHE18-22"),
        ("HE 1-6 & 23-24", "HE1-6,23-24"),
    ],
)
def test_blocks(text, block):
    assert block_in(text) == block


@pytest.mark.parametrize(
    ("text", "zone", "label"),
    [
        ("interval_end_utc", "UTC", "ending"),
        ("Start (Eastern Standard Time)", "UTC-5", "beginning"),
        ("Hour Ending, Central Standard Time", "CST", "ending"),
        ("Local time (CST/CDT)", "CPT", ""),
        ("Settlement Pt, weekend", "", ""),
    ],
)
def test_zones_and_labels(text, zone, label):
    assert (time_zone_in(text), label_in(text)) == (zone, label)


@pytest.mark.parametrize(
    ("title", "days"),
    [
        ("Prices, July 1 to 31, 2025", ((7, 1), (7, 31))),
        ("From 2025-07-03 to 2025-08-04", ((7, 3), (8, 4))),
        ("February 2025", ((2, 1), (2, 28))),
        ("Jan-Mar 2025", ((1, 1), (3, 31))),
        ("Q2 2025", ((4, 1), (6, 30))),
        ("Prices for 2025", ((1, 1), (12, 31))),
        ("July 2025, month to date", None),
        ("Prices\nPublished August 2025", None),
        ("Prices of July 3, 2025", None),
    ],
)
def test_the_period_that_a_title_promises(title, days):
    assert period_in(title) == (days and tuple(date(2025, *day) for day in days))
