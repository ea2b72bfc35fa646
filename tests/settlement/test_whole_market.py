"""A made-up market of three QSEs and two CRR Owners, for two hours."""

import polars as pl
import pytest

import hubspec
from tests.settlement.books import amounts, by_interval, day_ahead, hourly, real_time
from tests.tools import write

pytestmark = pytest.mark.slow
HOURS = {"hours": (9, 10)}
# The charge types that the rules make add up to nothing.
NEUTRAL = {
    "make-whole": "DAMWAMT LADAMWAMT",
    "Day-Ahead Reg-Up": "PCRUAMT DAPCRUOAMT DARUAMT",
    "Reg-Up by actual Load": "DARTPCRUAMT",
    "Real-Time Reg-Up": "RTRUIMBAMT RTRUOAMT LARTRUAMT",
    "Real-Time energy": "RTEIAMT RTCCAMT RTOBLAMT RTDCIMPAMT LARTRNAMT",
    "deviation": "SPDAMT LASPDAMT",
    "rent that falls short": "DAESAMT DAEPAMT DARTOBLAMT DAOBLAMT DAOPTAMT DACRRSAMT",
}


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    day_ahead(
        folder, {"PLANT": 20, "HB_WEST": 22, "HB_NORTH": lambda hour: 20 + hour, "LZ_NORTH": 33}
    )
    real_time(folder, {"PLANT": 18, "HB_WEST": 19, "HB_NORTH": 41, "LZ_NORTH": 43, "DC_N": 37})
    by_hour = {
        "QSE,SettlementPoint,DAES,DAEP": (
            "GEN,PLANT,80,0",
            "BIG,LZ_NORTH,0,60",
            "SMALL,HB_NORTH,0,20",
        ),
        "QSE,Source,Sink,RTOBL": ("SMALL,HB_WEST,HB_NORTH,7",),
        "CRROwner,Source,Sink,DAOBL,OPT": (
            "FUND,HB_WEST,HB_NORTH,150,0",
            "BANK,HB_WEST,LZ_NORTH,0,40",
        ),
        "QSE,SettlementPoint,Resource,DAESR": ("GEN,PLANT,UNIT,80",),
        "QSE,Resource,PCRUR": ("GEN,UNIT,12",),
        "QSE,DARUOAWD,DARUO,DASARUQ": ("BIG,0,14,2", "SMALL,3,3,0"),
        "MCPCRU,MCPCRD,MCPCRR,MCPCNS,MCPCECR": ("6,1,1,1,1",),
    }
    by_quarter = {
        "QSE,SettlementPoint,RTAML": ("BIG,LZ_NORTH,17.5", "SMALL,LZ_NORTH,6.25"),
        "QSE,SettlementPoint,SSSK,SSSR": ("BIG,LZ_NORTH,4,0", "BIG,HB_WEST,0,4"),
        "QSE,Source,Sink,SSQ": ("BIG,HB_WEST,LZ_NORTH,4",),
        "QSE,SettlementPoint,RTDCIMP": ("SMALL,DC_N,5",),
        "Site,ElectricalBus,MEB": ("YARD,METER,23",),
        "ElectricalBus,RTRMPR": ("METER,18.5",),
        "QSE,Resource,Site,SettlementPoint,GSSPLITSCA": ("GEN,UNIT,YARD,PLANT,92",),
        "QSE,Resource,SettlementPoint,AASP,TWTG": ("GEN,UNIT,PLANT,80,23",),
        "QSE,Resource,RTRUAWD,RTMCPCRUR": ("GEN,UNIT,16,9",),
        "RTMCPCRU": ("9",),
    }
    for tables, writer in ((by_hour, hourly), (by_quarter, by_interval)):
        for header, rows in tables.items():
            writer(folder / f"{header.split(',')[-1]}.csv", header, *rows, **HOURS)
    write(folder / "cost.csv", "QSE,SettlementPoint,Resource,DAMGCOST", "GEN,PLANT,UNIT,5000")
    return folder


@pytest.fixture(scope="module")
def settled(market):
    return hubspec.settle(market, whole_market=True, operands=False)


def test_every_charge_type_is_known(settled):
    assert settled.complete, str(settled)


@pytest.mark.parametrize("symbols", NEUTRAL.values(), ids=NEUTRAL)
def test_what_is_collected_is_paid_out_in_every_hour(settled, symbols):
    lines = settled.lines().filter(pl.col("charge").is_in(symbols.split()))
    assert set(lines.filter(pl.col("amount").abs() > 1)["charge"]) == set(symbols.split())
    by_hour = lines.group_by(pl.col("start").dt.hour()).agg(pl.sum("amount"))
    assert by_hour["amount"].to_list() == pytest.approx([0, 0], abs=1e-6)


def test_the_generator_is_paid_as_worked_out_by_arithmetic(settled):
    own = dict(settled.totals("party").filter(party="GEN").select("charge", "amount").rows())
    assert own["DAMWAMT"] == -(5000 - 2 * 80 * 20 - 2 * 12 * 6)
    assert own["RTEIAMT"] == -8 * (23 * 18.5 - 80 / 4 * 18)
    assert own["SPDAMT"] == 8 * (23 - 85 / 4) * 20
    assert own["RTRUIMBAMT"] == -8 * (16 - 12) * 9 / 4


def test_one_book_is_never_taken_for_the_market(market):
    found = amounts(hubspec.settle(market, operands=False))
    shares = ("LADAMWAMT", "DARUAMT", "LARTRNAMT", "LASPDAMT", "DACRRSAMT")
    assert [found[each] for each in shares] == [None] * len(shares)
