import json

import jsonschema
import pytest

import hubspec
from tests.tools import ROOT, write

HEADER = (
    "SCEDTimeStamp,RepeatedHourFlag,ConstraintID,ConstraintName,ContingencyName,ShadowPrice,"
    "MaxShadowPrice,Limit,Value,ViolatedMW,FromStation,ToStation,FromStationkV,ToStationkV,CCTStatus"
)


def row(price, cap=3500, violated=0, kv=138, name="LINE", outage="OUT", day="04/01/2025"):
    flow = 100 + (violated or 0)
    return (
        f"{day} 10:00:15,N,1,{name},{outage},{price},{cap},100,{flow},{violated},A,B,{kv},{kv},COMP"
    )


def made_up(tmp_path, *rows, name="made-up.csv"):
    return write(tmp_path / name, HEADER, *rows)


def test_ercots_posting_keeps_to_the_generic_caps(real):
    result = hubspec.validate(real / "ercot" / "layout-samples" / "np6-86.csv")
    assert result and result.counts.matched == 7 and not result.notes


@pytest.mark.parametrize(
    ("line", "verdict", "cause"),
    [
        (row(3499.99976, violated=3), "pass", None),
        (row(3500), "pass", None),
        (row(3500.01), "fail", "above-cap"),
        (row(3499.99, violated=0.1), "fail", "violated-below-cap"),
        (row(-0.01), "fail", "negative"),
        (row(""), "incomplete", None),
        (row("n.a.!"), "incomplete", None),
        (row(40, cap=""), "incomplete", None),
        (row(40, violated=""), "incomplete", None),
        (row(1, name="OTHER"), "incomplete", None),
        (row(900, violated=-33.6), "incomplete", None),
        (row(0, violated=-33.6), "pass", None),
        (row(42).replace(",100,100,", ",100,148.5,"), "incomplete", None),
    ],
)
def test_each_row_is_held_to_its_cap(tmp_path, line, verdict, cause):
    result = hubspec.validate(made_up(tmp_path, row(1, name="OTHER"), line))
    assert result.verdict == verdict
    assert result.findings.select("cause", "row").rows() == [(cause, 3)] * bool(cause)
    jsonschema.validate(
        result.to_dict(), json.loads((ROOT / "docs/schemas/validate.json").read_text())
    )
    for kind in ("html", "xlsx") if cause == "above-cap" else ():
        result.write_report(tmp_path / f"report.{kind}")


def test_a_cap_is_noted_where_it_is_not_the_generic_one_of_its_day(tmp_path):
    usual = [
        row(1, cap, kv=kv, name=f"U{kv}")
        for kv, cap in ((69, 2800), (100, 3500), (200, 3500), (345, 4500))
    ]
    old, new = (
        row(1, 9251, outage="BASE CASE", name=n, day=day)
        for n, day in (("OLD", "03/01/2022"), ("NEW", "04/01/2025"))
    )
    result = hubspec.validate(made_up(tmp_path, *usual, old, new))
    (note,) = result.notes
    assert result and "in 1 row" in note and "NEW:BASE CASE at $9,251.00, not $5,251.00" in note


def test_a_copy_is_also_held_to_ercots_posting(tmp_path):
    ercot = made_up(
        tmp_path, row(40), row(7, name="KEPT"), row(9, name="DROPPED"), name="ercot.csv"
    )
    copy = made_up(tmp_path, row(41), row(7, name="KEPT"), row(3, name="ADDED"))
    result = hubspec.validate(copy, ercot)
    assert result.findings.select("point", "expected").rows() == [
        ("ADDED:OUT", None),
        ("LINE:OUT", 40),
    ]
    assert result.gaps["point"].to_list() == ["DROPPED:OUT"] and result.counts.matched == 1


def test_a_cap_with_a_thousands_comma_is_read_by_the_tables_decimal_mark(tmp_path):
    result = hubspec.validate(made_up(tmp_path, row(42.5, cap='"19,751"')))
    assert result and "$19,751.00" in result.notes[0]


def test_two_prices_for_one_run_fail(tmp_path):
    assert hubspec.validate(made_up(tmp_path, row(42), row(99))).counts.mismatched == 2


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        (row(40).replace("10:00:15", "10:00"), "pass"),
        (row(140).replace("10:00:15", "10:00"), "fail"),
        (row(40, cap=9500), "incomplete"),
        (row(40, day="04/02/2025"), "incomplete"),
    ],
)
def test_a_comparison_that_was_asked_for_is_made_or_missed(tmp_path, line, verdict):
    ercot = made_up(tmp_path, row(40), name="ercot.csv")
    assert hubspec.validate(made_up(tmp_path, line), ercot).verdict == verdict


def test_a_lacking_column_is_named(tmp_path):
    posting = write(tmp_path / "a.csv", HEADER.replace("MaxShadowPrice", "Cap"), row(40))
    with pytest.raises(hubspec.HubspecError, match="no column MaxShadowPrice"):
        hubspec.validate(posting)


def test_a_day_that_was_owed_is_missing(tmp_path):
    result = hubspec.validate(made_up(tmp_path, row(40)), start="2025-04-01", end="2025-04-02")
    assert (result.verdict, result.counts.missing) == ("incomplete", 1)


def test_redundant_constraints_are_named_where_shift_factors_are_given(tmp_path):
    factors = {"FIRST": -0.60, "NEAR": -0.57, "FAR": -0.56}
    posting = made_up(tmp_path, *(row(100, outage=name) for name in factors))
    table = write(
        tmp_path / "factors.csv",
        "Constraint,Contingency,SettlementPoint,ShiftFactor",
        *(f"LINE,{name},UNIT_RN,{factor}" for name, factor in factors.items()),
    )
    result = hubspec.validate(posting, table, as_of="2025-04-01")
    assert result and "1 constraint is redundant: LINE:NEAR (1 run)." in result.notes[0]


def test_shadow_prices_never_hide_other_files(tmp_path):
    posting = made_up(tmp_path, row(40))
    with pytest.raises(hubspec.HubspecError, match="--volume cannot be used"):
        hubspec.validate(posting, volume=10)
    price = write(tmp_path / "price.csv", "Interval Start,HB_NORTH RT", "2025-04-01 14:00,21.5")
    both = hubspec.validate([posting, price])
    assert both.verdict == "incomplete" and f"{posting} was not checked" in str(both.notes)
