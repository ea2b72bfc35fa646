from datetime import date

import polars as pl
import pytest

from hubspec.clock.columns import settlement_intervals
from hubspec.clock.sced import run_seconds


@pytest.mark.parametrize(
    ("day", "count"), [(date(2024, 3, 10), 92), (date(2024, 6, 1), 96), (date(2024, 11, 3), 100)]
)
def test_a_day_has_23_24_or_25_hours(day, count):
    assert settlement_intervals([day]).len() == count


def seconds(*runs):
    return run_seconds(pl.Series(runs)).select("interval", "run", "seconds").rows()


def test_run_before_the_interval_is_carried_in_to_the_second():
    assert seconds(620, 917, 1503, 1811) == [(900, 620, 17), (900, 917, 586), (900, 1503, 297)]


def test_an_interval_with_no_run_to_carry_in_is_left_out():
    assert seconds(917, 1503) == []


def test_a_real_gap_of_1652_seconds_is_bridged():
    assert seconds(890, 2542, 2705) == [(900, 890, 900), (1800, 890, 742), (1800, 2542, 158)]


def test_no_run_is_carried_across_hours_of_absent_files():
    assert seconds(890, 1200, 9000 + 10) == []


def test_the_last_run_finishes_its_interval_only_if_that_is_near():
    assert seconds(890, 1510) == [(900, 890, 610), (900, 1510, 290)]
    assert seconds(890, 1210) == []
