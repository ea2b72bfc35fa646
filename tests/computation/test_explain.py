"""`explain` answers "why was the price that?" from whatever is given. The prices are made up."""

from datetime import date
from fractions import Fraction

import pytest

import hubspec
from tests.tools import write

AT = "2025-04-01 00:20"
POSTED = {"HB_NORTH": 20, "HB_SOUTH": 24, "HB_HOUSTON": 28, "HB_WEST": 33.5, "HB_HUBAVG": 26.38}
RUNS = {"00:10:00": 10, "00:20:00": 40, "00:30:00": 99}  # 300 s of the first, 600 s of the second


@pytest.fixture
def files(tmp_path):
    def by_run(name, columns, cells):
        rows = (f"04/01/2025 {run},N,{cells(lmp)}" for run, lmp in RUNS.items())
        return write(tmp_path / name, f"SCEDTimestamp,RepeatedHourFlag,{columns}", *rows)

    return {
        "posted": write(
            tmp_path / "rt.csv",
            "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
            "SettlementPointPrice,DSTFlag",
            *(f"04/01/2025,1,2,{hub},HU,{price},N" for hub, price in POSTED.items()),
        ),
        "day ahead": write(
            tmp_path / "da.csv",
            "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
            "04/01/2025,01:00,HB_WEST,31.25,N",
        ),
        "lmps": by_run("lmps.csv", "SettlementPoint,LMP", lambda lmp: f"HB_WEST,{lmp}"),
        "adders": by_run("adders.csv", "RTORPA,RTORDPA", lambda _: "1,0.5"),
    }


@pytest.fixture
def explained(rulebook, files):
    def run(*kinds, point="HB_WEST", **options):
        rules, inputs = rulebook.choosing(as_of=date(2025, 4, 1)), [files[each] for each in kinds]
        return hubspec.explain("RTSPP", inputs, at=AT, point=point, rules=rules, **options)

    return run


def test_a_posted_price_alone_is_the_answer_beside_the_other_hubs_and_day_ahead(explained):
    found = explained("posted", "day ahead")
    assert (found.value, found.complete, found.is_derived) == (Fraction("33.5"), True, False)
    assert found.price.beside[0] == ("HB_WEST", 33.5, 31.25) and len(found.price.beside) == 5
    assert str(found).splitlines()[2].startswith("ERCOT posted 33.50 $/MWh")
    assert "unknown" not in str(found)


def test_the_adder_is_implied_where_the_files_have_none(explained):
    price = explained("posted", "lmps").price
    assert (price.lmp, price.adder, price.is_implied) == (30, Fraction("3.5"), True)


def test_a_posted_price_that_the_rules_do_not_give_is_said_to_differ(explained):
    found = explained("posted", "lmps", "adders")
    assert (found.value, found.price.adder) == (Fraction("31.5"), Fraction("1.5"))
    assert "which differs by -2.00" in str(found)


def test_the_hub_average_is_shown_from_the_four_posted_hubs(explained):
    found = explained("posted", point="HB_HUBAVG")
    assert (found.value, found.price.lmp) == (Fraction("26.375"), None)
    assert "which agrees" in str(found)


def test_each_weight_is_shown_once_as_a_decimal_or_on_request_as_a_fraction(explained):
    assert str(explained("lmps", "adders")).count("RNWF[00:10:00] = 0.333333") == 1
    assert str(explained("lmps", "adders", fractions=True)).count("RNWF[00:10:00] = 1/3") == 1


def test_a_price_that_is_neither_posted_nor_derived_is_incomplete(explained):
    found = explained("day ahead")
    assert not found.complete and "no posted price" in str(found)


def test_a_zones_untyped_prices_are_named_as_the_cause(rulebook, real):
    prices = real / "ercot/rt-prices/2024.parquet"
    found = hubspec.explain("RTSPP", prices, at="2024-08-20 19:45", point="LZ_WEST", rules=rulebook)
    assert "which is LZEW" in str(found) and "ScedRun" not in str(found)
