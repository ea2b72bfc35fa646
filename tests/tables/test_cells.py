from datetime import UTC, datetime

import polars as pl
import pytest

from hubspec import HubspecError
from hubspec.tables.amounts import amounts, last_digit
from hubspec.tables.times.moments import date_orders, moments, times_of_day
from hubspec.tables.vocabulary import Points


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (
            [" 31.61", "1,899.35", "$1,234.50", "(12.30)", "-$4", "−2.5"],
            [31.61, 1899.35, 1234.5, -12.3, -4, -2.5],
        ),
        (["12,3", "1.234,50", "1 234,5 €"], [12.3, 1234.5, 1234.5]),
        (["N/A", "", "nan", "inf", "12.3.4", "1,2,3.5", "2.5"], [None] * 6 + [2.5]),
    ],
)
def test_numbers_as_people_write_them(cells, numbers):
    assert amounts(pl.Series(cells)).to_list() == numbers


@pytest.mark.parametrize("cells", [["1,234", "20"], ["1.5", "2,5"]])
def test_an_unclear_decimal_mark_is_refused(cells):
    with pytest.raises(HubspecError, match="decimal"):
        amounts(pl.Series(cells))


def test_float32_is_rounded_to_cents():
    assert amounts(pl.Series([17.9, 4999.99], dtype=pl.Float32)).to_list() == [17.9, 4999.99]


@pytest.mark.parametrize(
    ("cells", "step"),
    [
        ("1 2 3 4 5", 1),
        ("1.5 2 3 4 5", 0.1),
        ("1 2 3 3 3", 0.01),
        ("1.00 2.00 3.00 4.00 5.00", 0.01),
    ],
)
def test_only_a_column_rounded_throughout_is_coarse(cells, step):
    written = pl.Series(cells.split())
    assert last_digit(written, amounts(written)) == step


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31 13:15:00",
        "2024-01-31T13:15",
        "1/31/2024 1:15 PM",
        "01/31/24 13:15",
        "31-Jan-24 13:15",
        "Jan 31, 2024 1:15:00 pm",
        "Wed, 31 January 2024 13:15",
        "2024/01/31 13:15:00.000",
        "202401311315",
        "45322.552083333",
        "1706706900000",
    ],
)
def test_every_spelling_of_one_moment(text):
    assert (
        moments(pl.Series([text]))["clock"][0]
        == datetime(2024, 1, 31, 13, 15, tzinfo=UTC).timestamp()
    )


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        (["HE 24", "he07", "7:30", "12:00 AM", "2*"], [24, 7, 7.5, 0, 2]),
        (["15", "30", "100", "2400"], [0.25, 0.5, 1, 24]),
        (["1899-12-31 01:00:00", "1900-01-01 00:00:00"], [1, 24]),
        (["26", "noon"], [None, None]),
    ],
)
def test_hour_labels(cells, hours):
    assert (times_of_day(pl.Series(cells))["clock"] / 3600).to_list() == hours


def test_the_order_of_a_date_is_left_open_only_if_both_read():
    assert date_orders(pl.Series(["13/01/2024", "01/02/2024"])) == ["dmy"]
    assert date_orders(pl.Series(["01/02/2024", "02/02/2024", "03/02/2024"])) == ["dmy", "mdy"]


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("North Hub", "HB_NORTH"),
        ("Houston LMP", "HB_HOUSTON"),
        ("HB NORTH", "HB_NORTH"),
        ("hb_pan", "HB_PAN"),
        ("Bus average LMP", "HB_BUSAVG"),
        ("Hub Avg", "HB_HUBAVG"),
        ("ERCOT West 345kV Hub RT ($/MWh)", "HB_WEST"),
        ("West Load Zone", "LZ_WEST"),
        ("LZ AEN", "LZ_AEN"),
        ("WEST_DA", "WEST_DA"),
        ("7RNCHSLR_ALL", "7RNCHSLR_ALL"),
    ],
)
def test_everyday_names_for_points(rulebook, text, point):
    assert Points(rulebook.program()).named(text).point == point
