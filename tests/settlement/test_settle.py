"""`settle` on small made-up books and prices."""

import json
import re
from decimal import Decimal
from zipfile import ZipFile

import fastexcel
import jsonschema
import polars as pl
import pytest

import hubspec
from tests.settlement.books import DAY, amounts, by_interval, day_ahead, hourly, real_time
from tests.tools import DEMO, ROOT, hubspec_command, write

ENERGY = "QSE,SettlementPoint,DAES"


@pytest.fixture
def prices(tmp_path):
    folder = tmp_path / "ercot"
    folder.mkdir()
    day_ahead(folder, {"HB_WEST": 20, "HB_NORTH": 26, "PLANT": 15.01})
    real_time(folder, {"HB_WEST": 30, "HB_NORTH": 31, "PLANT": 12, "LZ_WEST": 40})
    return folder


@pytest.fixture
def sales(tmp_path):
    return hourly(tmp_path / "sales.csv", ENERGY, "A,HB_WEST,10", "B,PLANT,2", hours=(8, 9))


def sheet(path, name):
    return fastexcel.read_excel(path).load_sheet(name).to_polars()


def test_a_sale_settles_in_both_markets_and_names_what_was_not_given(sales, prices):
    result = hubspec.settle([sales, prices])
    assert amounts(result) == {"DAESAMT": -(400 + 60.04), "RTEIAMT": 600 + 48}
    assert result.complete and result.total == Decimal("187.96")
    assert {"DAEP", "RTAML"} <= set(result.not_given) and "DAOBL" not in result.not_given
    assert result["RTEIAMT"].section == "6.6.3"
    line = result["DAESAMT"].lines.row(0, named=True)
    assert (line["QSE"], line["DASPP"], line["DAES"], line["amount"]) == ("A", 20, 10, -200)


def test_a_half_cent_is_rounded_away_from_zero(tmp_path, prices):
    book = hourly(tmp_path / "book.csv", ENERGY, "A,PLANT,0.1", hours=range(5))
    assert hubspec.settle([book, prices])["DAESAMT"].amount == Decimal("-7.51")  # 7.505


@pytest.mark.parametrize("point", ["ELSEWHERE", "HB_WESTT", "HB_PAN", "LZ_NOWHERE"])
def test_a_position_with_no_price_is_never_zero(tmp_path, prices, point):
    book = hourly(tmp_path / "book.csv", ENERGY, "A,HB_WEST,10", f"A,{point},1", hours=(8,))
    result = hubspec.settle([book, prices])
    assert amounts(result) == {"DAESAMT": None, "RTEIAMT": None}
    assert (result["DAESAMT"].known, result["RTEIAMT"].known) == (-200, 300)
    assert result.total is None and not result.complete


def test_a_share_is_worked_out_from_the_markets_totals_when_they_are_given(tmp_path, prices):
    book = hourly(tmp_path / "book.csv", "QSE,SettlementPoint,DAEP", "A,HB_WEST,10", hours=(8,))
    lacking = hubspec.settle([book, prices])["LADAMWAMT"]
    assert (lacking.amount, lacking.lacks) == (None, ("needs DAETOT and DAMWAMTTOT",))
    totals = hourly(tmp_path / "totals.csv", "DAMWAMTTOT,DAETOT", "-900,300", hours=(8,))
    assert hubspec.settle([book, totals, prices])["LADAMWAMT"].amount == 30


def test_a_gap_in_a_meter_is_unknown(tmp_path, prices):
    load = by_interval(
        tmp_path / "l.csv", "QSE,SettlementPoint,RTAML", "A,LZ_WEST,2", hours=(8, 10)
    )
    imbalance = hubspec.settle([load, prices])["RTEIAMT"]
    assert (imbalance.amount, imbalance.unknown, imbalance.known) == (None, 4, 8 * 2 * 41)


def test_a_file_of_positions_that_is_not_understood_stops_it_being_complete(
    tmp_path, sales, prices
):
    odd = hourly(tmp_path / "odd.csv", "Desk,Where,Sold", "A,HB_WEST,10")
    result = hubspec.settle([sales, odd, prices])
    assert not result.complete and "odd.csv was not read" in result.left_out[0]


def test_files_with_no_positions_are_refused(sales, prices):
    with pytest.raises(hubspec.HubspecError, match="hold no positions"):
        hubspec.settle(prices)
    with pytest.raises(hubspec.HubspecError, match="no positions on these days"):
        hubspec.settle([sales, prices], start="2026-02-01", end="2026-02-02")


def test_a_day_before_the_oldest_text_says_so(tmp_path):
    book = hourly(tmp_path / "book.csv", ENERGY, "A,HB_WEST,10", day="2016-05-02")
    result = hubspec.settle([book, day_ahead(tmp_path, {"HB_WEST": 20}, ["2016-05-02"])])
    assert result["DAESAMT"].amount == -4800
    assert "Section 4.6.2.1 is that of April 1, 2025" in " ".join(result.assumptions)


@pytest.mark.slow
def test_a_revision_that_adds_a_service_is_priced_on_its_awards(tmp_path):
    book = hourly(tmp_path / "drrs.csv", "QSE,Resource,PCDRRR", "A,UNIT,5", hours=(8,))
    price = hourly(tmp_path / "price.csv", "MCPCDRR", "3", hours=(8,))
    changes = hubspec.settle([book, price], with_="NPRR1309").to_dict()["changes"]
    assert changes[0] == {"symbol": "PCDRRAMT", "before": 0, "after": -15, "difference": -15}


def test_the_command_prints_json_by_the_schema_and_exits_3_where_a_price_is_absent(sales, prices):
    done = hubspec_command(
        "settle", "--from-data", sales, "--from-data", prices / "da.csv", "--json"
    )
    found = json.loads(done.stdout)
    jsonschema.validate(found, json.loads((ROOT / "docs/schemas/settle.json").read_bytes()))
    assert done.returncode == 3 and found["total"] == -460.04
    assert [(c["symbol"], c["amount"], c["lacks"]) for c in found["charges"]] == [
        ("DAESAMT", -460.04, []),
        ("RTEIAMT", None, ["needs RTSPP"]),
    ]


def test_the_amounts_can_be_split_by_any_key(sales, prices):
    result = hubspec.settle([sales, prices])
    split = result.totals("settlementpoint", "interval").filter(charge="DAESAMT")
    assert split["amount"].to_list() == [-200, -200, -30.02, -30.02]
    with pytest.raises(hubspec.HubspecError, match="cannot be split by Sink"):
        result.totals("Sink")


def test_the_workbook_ties_out_and_keeps_text_as_text(tmp_path, prices):
    book = hourly(tmp_path / "book.csv", ENERGY, "=1+1,HB_WEST,10", "B,PLANT,2", hours=(8, 9))
    hubspec.settle([book, prices]).write(out := tmp_path / "out.xlsx")
    summary = sheet(out, "Summary")
    assert summary["Amount, $"].to_list() == [-460.04, 648, 187.96]
    assert summary["Sum of its lines, $"].to_list() == pytest.approx([-460.04, 648, 187.96])
    for name in ("By day", "By key"):
        assert sheet(out, name)["amount"].sum() == pytest.approx(187.96)
    lines = sheet(out, "DAESAMT")
    assert set(lines["QSE"]) == {"=1+1", "B"}
    assert (-lines["DASPP"] * lines["DAES"]).to_list() == pytest.approx(lines["amount"].to_list())


@pytest.mark.slow
def test_a_spreadsheet_works_the_workbooks_sums_out_alike(tmp_path, sales, prices, libreoffice):
    hubspec.settle([sales, prices]).write(out := tmp_path / "out.xlsx")
    with ZipFile(out) as book, ZipFile(bare := tmp_path / "bare.xlsx", "w") as copy:
        for name in book.namelist():  # without the values that the formulas were saved with
            copy.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", book.read(name)))
    (summary,) = libreoffice("csv", bare)
    assert pl.read_csv(summary)["Sum of its lines, $"].to_list() == [-460.04, 648, 187.96]


def test_the_starter_workbook_settles_as_it_is_and_is_never_overwritten(tmp_path):
    book = tmp_path / "book.xlsx"
    assert hubspec_command("settle", "--starter", book).returncode == 0
    result = hubspec.settle([book, DEMO / "postings"])
    posted = pl.read_csv(DEMO / "postings" / "made-up-da-prices.csv").filter(
        pl.col("HourEnding").is_between(pl.lit("07:00"), pl.lit("10:00")),
        DeliveryDate="03/24/2025",
        SettlementPoint="HB_NORTH",
    )
    assert amounts(result)["DAESAMT"] == pytest.approx(-20 * posted["SettlementPointPrice"].sum())
    assert not result.left_out
    assert hubspec_command("settle", "--starter", book).returncode == 2


def test_a_users_own_charge_type_is_settled_too(tmp_path, sales, prices):
    fee = write(
        tmp_path / "fee.hub",
        'section fees "A made-up fee"',
        '  paragraph (1) "Ten cents for each MWh sold."',
        '    charge FEEAMT "The broker\'s fee"',
        "    FEEAMT[q] = 0.10 $/MWh * Σ[p](DAES[q, p])",
        "    variables",
        '      FEEAMT[q] $ exported "The fee."',
        '      DAES[q, p] MW input per hour sparse "Energy sold."',
        '      q in QSE "A QSE."',
        '      p in SettlementPoint "A point."',
    )
    assert amounts(hubspec.settle([sales, prices], with_=fee, start=DAY))["FEEAMT"] == 2.4


def test_a_crr_at_a_node_is_derated_where_the_factors_are_given(tmp_path):
    prices = day_ahead(tmp_path, {"HB_WEST": 10, "PLANT": 30})
    at = {"hours": (8,)}
    book = hourly(tmp_path / "b.csv", "CRROwner,Source,Sink,DAOBL", "A,HB_WEST,PLANT,10", **at)
    whole = hubspec.settle([book, prices])
    assert whole["DAOBLAMT"].amount == -200 and "derated only" in " ".join(whole.assumptions)
    shifts = ("HB_WEST,LINE,0.5", "PLANT,LINE,0.1")
    factors = [
        hourly(tmp_path / "c.csv", "Constraint,DASP,DRF", "LINE,60,0.5", **at),
        hourly(tmp_path / "s.csv", "SettlementPoint,Constraint,DAWASF", *shifts, **at),
        write(tmp_path / "m.csv", "SettlementPoint,MAXRESPR", "PLANT,15"),
    ]
    derated = hubspec.settle([book, prices, *factors])["DAOBLAMT"].amount
    assert derated == -(200 - 10 * (5 - 1) * 6 // 2)  # $12 on each MW
