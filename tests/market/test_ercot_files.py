import pytest

import hubspec


@pytest.mark.parametrize(
    ("name", "column", "first"),
    [
        ("layout-samples/np4-191-current.csv", "value", 13.014),
        ("layout-samples/np4-196-m-eblmp-current.csv", "ElectricalBus", "0022"),
        ("layout-samples/np4-196-m-spp-current.csv", "original", 46.61),
        ("layout-samples/np4-523-current.csv", "value", 44.2834),
        ("layout-samples/np6-323-2014.csv", "value", 0.0033),
        ("layout-samples/np6-323-current.csv", "symbol", "RTRDPA"),
        ("layout-samples/np6-324-2014.csv", "symbol", "RTRSVPOR"),
        ("layout-samples/np6-324-current.csv", "symbol", "RTRDP"),
        ("layout-samples/np6-787-current.csv", "ElectricalBus", "0001"),
        ("layout-samples/np6-788-current.csv", "value", 23.53),
        ("single-postings/NP4-190-2025-04-11.csv", "price", 31.61),
        ("single-postings/NP6-905-api-2026-01.csv", "price", 16.85),
        ("rt-prices/2025.parquet", "price", 17.9),
        ("mapping-2021-07-17/Settlement_Points_07172021_144918.csv", "bus", "0001"),
    ],
)
def test_each_of_ercots_layouts_is_read(real, name, column, first):
    assert hubspec.read(real / "ercot" / name)[column][0] == first
