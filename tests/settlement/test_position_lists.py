"""Positions as traders list them. All are made up."""

import pytest

import hubspec
from tests.settlement.books import amounts, day_ahead
from tests.tools import write

# A Friday, a Saturday, a Sunday and a Monday. North is above West by the hour ending.
DAYS = ("2026-01-09", "2026-01-10", "2026-01-11", "2026-01-12")
DAYTIME, NIGHT = sum(range(7, 23)), sum((1, 2, 3, 4, 5, 6, 23, 24))
CRRS = "AccountHolder,HedgeType,Source,Sink,StartDate,EndDate,TimeOfUse,MW"
DATES = "01/09/2026,01/12/2026"


@pytest.fixture
def settle(tmp_path):
    prices = day_ahead(tmp_path, {"HB_WEST": 20, "HB_NORTH": lambda hour: 20 + hour}, DAYS)

    def settled(*lines, **options):
        book = write(tmp_path / "book.csv", *lines)
        return hubspec.settle([book, prices], operands=False, **options)

    return settled


@pytest.mark.parametrize(
    ("block", "spread"),
    [
        ("PeakWD", 2 * DAYTIME),
        ("PeakWE", 2 * DAYTIME),
        ("Off-peak", 4 * NIGHT),
        ("7x24", 4 * (DAYTIME + NIGHT)),
        ("HE 7-10", 4 * 34),
        ('"HE 1-6, 23-24"', 4 * NIGHT),
        ("5x HE18-19", 2 * 37),
    ],
)
def test_a_crr_is_held_in_the_hours_of_its_block(settle, block, spread):
    result = settle(CRRS, f"A,OBL,HB_WEST,HB_NORTH,{DATES},{block},2")
    assert amounts(result)["DAOBLAMT"] == -2 * spread


def test_off_peak_energy_has_the_weekends_too(settle):
    header = "Product,Side,Hub,From,To,Block,MW"
    result = settle(header, f"Energy,Sell,West,{DATES},Off-peak,1")
    assert amounts(result)["DAESAMT"] == -20 * (4 * 8 + 2 * 16)


def test_rows_add_up_and_a_sale_takes_away(settle):
    rows = (
        f"OPT,{side},HB_WEST -> HB_NORTH,2026-01-09,{mw}"
        for side, mw in [("Buy", 5), ("Buy", 5), ("Sell", 3)]
    )
    assert amounts(settle("Type,Side,Path,Date,MW", *rows))["DAOPTAMT"] == -7 * (DAYTIME + NIGHT)


def test_a_path_that_names_a_qse_is_a_ptp_obligation(settle):
    result = settle("QSE,Source,Sink,Date,HE,MW", "A,HB_WEST,HB_NORTH,2026-01-09,8,3")
    assert amounts(result)["DARTOBLAMT"] == 3 * 8
    assert "taken for a PTP" in " ".join(result.assumptions)


@pytest.mark.parametrize("total", ["Total,,,,,,,9", ",,,,,,,2"])
def test_a_row_of_totals_is_no_position(settle, total):
    result = settle(CRRS, f"A,OBL,HB_WEST,HB_NORTH,{DATES},PeakWD,2", total)
    assert amounts(result)["DAOBLAMT"] == -4 * DAYTIME


def test_a_right_with_refund_is_not_settled_as_an_ordinary_one(settle):
    result = settle(f"CRRType,{CRRS}", f"REFUND,A,OPT,HB_WEST,HB_NORTH,{DATES},PeakWD,2")
    assert amounts(result)["DAOPTRAMT"] is None and "DAOPTAMT" not in amounts(result)


@pytest.mark.parametrize(
    ("party", "other", "symbol"),
    [
        ("Book", "OPT", "DARTOBLAMT"),
        ("CRROwner", "OPT", "DAOBLAMT"),
        ("CRROwner", "CRR OPT", "DARTOBLAMT"),
    ],
)
def test_the_rest_of_the_table_tells_which_a_ptp_obligation_is(settle, party, other, symbol):
    rows = (f"A,{product},HB_WEST,HB_NORTH,2026-01-09,1" for product in ("PTP Obligation", other))
    found = amounts(settle(f"{party},Product,Source,Sink,Date,MW", *rows))
    assert {"DARTOBLAMT", "DAOBLAMT"} & set(found) == {symbol}


def test_a_month_is_cut_to_the_days_asked_for(settle):
    lines = ("Type,Source,Sink,Month,Block,MW", "OBL,HB_WEST,HB_NORTH,Jan 2026,5x16,1")
    assert amounts(settle(*lines, start=DAYS[0], end=DAYS[-1]))["DAOBLAMT"] == -2 * DAYTIME
    assert amounts(settle(*lines))["DAOBLAMT"] is None


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (f"A,SWAP,HB_WEST,HB_NORTH,{DATES},PeakWD,2", "no product SWAP"),
        (f"A,OBL,HB_WEST,HB_NORTH,{DATES},Lunch,2", "no block Lunch"),
        (f"A,OBL,HB_WEST,HB_NORTH,{DATES},,2", "names no block"),
        (f"A,OBL,HB_WEST,,{DATES},PeakWD,2", "no Sink"),
        (f"A,OBL,HB_WEST,HB_NORTH,{DATES},PeakWD,", "MW is not a number"),
        ("A,OBL,HB_WEST,HB_NORTH,01/22/2026,01/19/2026,PeakWD,2", "ends before it starts"),
        (",,,,,,,3", "dates cannot be read"),
        ("A,OBL,HB_WEST,HB_NORTH,soon,01/19/2026,PeakWD,2", "dates cannot be read"),
    ],
)
def test_a_row_that_cannot_be_read_is_refused_by_its_number(settle, row, message):
    with pytest.raises(hubspec.HubspecError, match=message) as raised:
        settle(CRRS, f"A,OBL,HB_WEST,HB_NORTH,{DATES},PeakWD,2", row)
    assert raised.value.place.endswith("row 3")
