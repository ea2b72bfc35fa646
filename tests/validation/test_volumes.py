"""Files of volumes, which put dollars on wrong prices. They are made up."""

import pytest

import hubspec
from tests.tools import ROOT, write

DEMO = ROOT / "examples" / "demo"


def test_a_volume_file_whose_dates_may_be_day_first_says_so(tmp_path):
    rows = (f"0{day}/04/2025 {hour:02}:00,10" for day in (1, 2, 3) for hour in range(24))
    meter = write(tmp_path / "meter.csv", "Interval Start,MW", *rows)
    with pytest.raises(hubspec.HubspecError, match="day first or the month first"):
        hubspec.validate(DEMO / "vendor.csv", DEMO / "ercot", volume=meter)
