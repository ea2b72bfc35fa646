"""Grids to tables: each block with its header and its title, and nothing left over unnamed."""

from textwrap import dedent

import pytest

from hubspec import HubspecError
from hubspec.files.sources import File
from hubspec.tables.amounts import TOO_LONG
from hubspec.tables.finding import tables_in

ONE, TWO = "2024-07-01", "2024-07-02"


def found(text):
    return list(tables_in(File("a.csv", unpacked=dedent(text).lstrip("\n").encode())))


def cells(table):
    return [table.header, *table.frame.select(table.header).rows()]


def test_titles_page_breaks_and_footers_are_no_rows():
    [table] = found(f"""
        Made-up prices

        Date,Price
        {ONE},1.5
        Page 2
        Date,Price
        {TWO},2.5

        End of report
    """)
    assert cells(table) == [("Date", "Price"), (ONE, "1.5"), (TWO, "2.5")]
    assert table.title == "Made-up prices" and "End of report" in table.remarks
    assert table.frame["@row"].to_list() == [4, 7]


def test_stacked_tables_each_have_their_own_title():
    north, west = found(f"North\nDate,Price\n{ONE},1.5\nWest\nDate,Price\n{ONE},2.5\n")
    assert (north.title, west.title) == ("North", "West")
    assert cells(west) == [("Date", "Price"), (ONE, "2.5")]
    assert "North" not in west.remarks


@pytest.mark.parametrize("gap", [",", ",,"])
def test_tables_side_by_side(gap):
    left, right = found(
        f"Date,A{gap}Month,B\n{ONE},1.5{gap}2026-01,3.5\n{TWO},2.5{gap}2026-02,4.5\n"
    )
    assert cells(left) == [("Date", "A"), (ONE, "1.5"), (TWO, "2.5")]
    assert cells(right) == [("Month", "B"), ("2026-01", "3.5"), ("2026-02", "4.5")]


def test_an_empty_column_does_not_part_one_table():
    [table] = found(f"Date,A,,B\n{ONE},1.5,,3.5\n{TWO},2.5,,4.5\n")
    assert table.header == ("Date", "A", "B")


def test_a_merged_cell_above_the_header_describes_each_of_its_columns():
    [table] = found(f",,DA,,RT,\nDate,HE,N,W,N,W\n{ONE},1,1.5,2.5,3.5,4.5\n")
    assert [table.heading(name) for name in table.header[2:]] == [
        "N DA",
        "W DA",
        "N (2) RT",
        "W (2) RT",
    ]


def test_dates_across_become_rows():
    [table] = found(f"Hub,{ONE},{TWO}\nNorth,1.5,2.5\n")
    assert cells(table) == [("Hub", "Date", "Value"), ("North", ONE, "1.5"), ("North", TWO, "2.5")]


def test_months_across_take_their_year_from_the_title_and_leave_a_total_apart():
    months, rest = found("Prices in 2024\nHub,Jan,Feb,Total\nNorth,1.5,2.5,4.0\n")
    assert cells(months)[1:] == [("2024", "North", "Jan", "1.5"), ("2024", "North", "Feb", "2.5")]
    assert cells(rest) == [("Hub", "Total"), ("North", "4.0")]


def test_hours_take_their_day_from_the_title():
    [table] = found("Prices for July 2, 2024\nHE,North\n1,1.5\n2,2.5\n")
    assert table.frame["Date"].to_list() == [TWO, TWO]


def test_a_row_with_no_readable_number_stays_a_row():
    [table] = found(f"Date,Hub,Price\n{ONE},North,1.5\nlater,North,pending\n{TWO},North,2.5\n")
    assert table.frame.height == 3


def test_a_row_with_an_unquoted_separator_has_no_number_that_can_be_trusted():
    [table] = found(f"Date,Price\n{ONE},1,234.50\n{TWO},2.5\n{TWO},3.5\n")
    assert table.frame["Price"].to_list() == [f"1{TOO_LONG}", "2.5", "3.5"]
    with pytest.raises(HubspecError, match="row 2 has more cells"):
        found(f"Date,Price\n{ONE},1,5\n{TWO},2,5\n")


def test_a_label_and_its_date_are_no_header():
    [table] = found("Invoice Date,03/19/2025\nTotal,20.25\n\nPeriod,MWh,Price\nMarch,10,2.25\n")
    assert table.header == ("Period", "MWh", "Price") and "Total 20.25" in table.title
