"""Users' tables of positions and meters. All positions here are made up."""

import csv
from datetime import date

import polars as pl
import pytest

import hubspec
from hubspec.api.computing import compute, explain
from hubspec.clock.periods import Grain
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.evaluation import evaluate
from tests.tools import write

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
RULES = """
section own "Made-up charges"
  paragraph (1) "A path."
    PathAmount[q, j, k] = Spread[j, k] * Held[q, j, k]
    where
      Spread[j, k] = DASPP[k] - DASPP[j]

    variables
      PathAmount[q, j, k]  $ exported "The charge."
      Spread[j, k]         $/MWh exported "The path's price."
      Held[q, j, k]        MW input per hour sparse "What q holds."
      q in QSE "A QSE."
      j in SettlementPoint as Source "The source."
      k in SettlementPoint as Sink "The sink."

  paragraph (2) "Load, less what was bought."
    Bill[q, p] = RTSPP[p] * (Used[q, p] - Bought[q, p] / 4)
    Everyone = Σ[q](Σ[p](Bill[q, p]))

    variables
      Bill[q, p]    $ exported "The charge."
      Everyone      $ exported "The market's total."
      Used[q, p]    MWh input per interval metered "Metered Load."
      Bought[q, p]  MW input per hour sparse "Bought ahead."
      q in QSE "A QSE."
      p in SettlementPoint "A point."

  paragraph (3) "A sum over zones."
    ZoneTotal = Σ[z](Demand[z])
    ZoneShare[z] = Demand[z] / ZoneTotal

    variables
      ZoneTotal     MW exported "All zones."
      ZoneShare[z]  none exported "One zone's share."
      Demand[z]     MW input per hour "A zone's demand."
      z in LoadZone "A zone."

  paragraph (4) "A sum over some of a meter's points."
    ZoneUse[q] = Σ[z](Used[q, z])

    variables
      ZoneUse[q]  MWh exported "Load in the zones."
      Used[q, p]  MWh input per interval metered "Metered Load."
      q in QSE "A QSE."
      p in SettlementPoint "A point."
      z in LoadZone "A zone."
"""
DAY = "2025-04-01"
PATHS = "Interval Start,QSE,Source,Sink,Held"


@pytest.fixture(scope="module")
def own(rulebook):
    return rulebook.with_text(RULES, "own.hub").choosing(as_of=date(2025, 4, 1))


@pytest.fixture
def prices(tmp_path):
    day_ahead = {"HB_WEST": 10, "HB_NORTH": 25, "LZ_WEST": 13, "WIND_RN": -2}
    return [
        write(
            tmp_path / "da.csv",
            "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
            *(f"04/01/2025,{h:02}:00,{p},{v * h},N" for p, v in day_ahead.items() for h in (1, 2)),
        ),
        write(
            tmp_path / "rt.csv",
            "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
            "SettlementPointPrice,DSTFlag",
            *(
                f"04/01/2025,{hour},{n},{point},{price},N"
                for hour in (1, 2)
                for n in (1, 2, 3, 4)
                for point, price in (("HB_WEST,HU", 10 * n), ("WIND_RN,RN", -60 * n))
            ),
        ),
    ]


@pytest.fixture
def values(own, prices, tmp_path):
    def run(symbol, *lines, more=(), rules=own, **options):
        table = write(tmp_path / "book.csv", *lines)
        return compute(symbol, [table, *prices, *more], rules=rules, **options)

    return run


@pytest.mark.parametrize("engine", ["columnar", "exact"])
def test_a_path_has_one_row_for_each_position(values, engine):
    rows = values(
        "PathAmount", PATHS,
        f"{DAY} 00:00,A,HB_WEST,North Hub,2", f"{DAY} 01:00,B,lz_west,WIND_RN,3",
        f"{DAY} 01:00,B,HB_WEST,UNPOSTED_RN,3", f"{DAY} 01:00,C,HB_WEST,HB_WEST,-1", engine=engine,
    )  # fmt: skip
    assert rows.select("QSE", "Source", "Sink", "value", "lacks").rows() == [
        ("A", "HB_WEST", "HB_NORTH", 30, None),
        ("B", "HB_WEST", "UNPOSTED_RN", None, "needs DASPP"),
        ("B", "LZ_WEST", "WIND_RN", -90, None),
        ("C", "HB_WEST", "HB_WEST", 0, None),
    ]
    assert str(rows["value"][-1]) == "0.0"


def test_rows_are_selected_by_any_key(values):
    book = (PATHS, f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2", f"{DAY} 00:00,B,LZ_WEST,HB_WEST,3")
    assert values("PathAmount", *book, key={"qse": "b"})["value"].to_list() == [-9]
    assert values("PathAmount", *book, key={"Sink": "North Hub"})["value"].to_list() == [30]
    assert values("PathAmount", *book, point="HB_WEST")["value"].to_list() == [30, -9]
    spread = values("Spread", *book, key={"Source": "WIND_RN", "Sink": "HB_WEST"})
    assert spread.drop_nulls("value")["value"].to_list() == [12, 24]
    with pytest.raises(hubspec.HubspecError, match="did you mean Source"):
        values("PathAmount", *book, key={"Sorce": "A"})
    with pytest.raises(hubspec.HubspecError, match="for QSE C"):
        values("PathAmount", *book, key={"QSE": "C"})


def test_repeated_positions_add_up_in_one_table_and_count_once_across_two(values, tmp_path):
    row = f"{DAY} 00:00,A,HB_WEST,HB_NORTH,"
    with pytest.warns(hubspec.HubspecNote, match="added up"):
        assert values("PathAmount", PATHS, row + "2", row + "3")["value"].to_list() == [75]
    other = [write(tmp_path / "other.csv", PATHS, row + "2", f"{DAY} 01:00,A,HB_WEST,HB_NORTH,1")]
    with pytest.warns(hubspec.HubspecNote, match="counts once"):
        assert values("PathAmount", PATHS, row + "2", more=other)["value"].to_list() == [30, 30]
    with pytest.raises(hubspec.HubspecError, match="different values of Held"):
        values("PathAmount", PATHS, row + "7", more=other)


@pytest.mark.parametrize(
    ("column", "value"),
    [("Used", 2), ("Used (MWh)", 2), ("Used kWh", 2000), ("Used [MW]", 8), ("Used_KW", 8000)],
)
def test_a_meter_is_converted_to_the_declared_unit(values, column, value):
    lines = (f"{DAY} 00:{minute},A,HB_WEST,{value}" for minute in ("00", "15"))
    rows = values("Bill", f"Interval Start,QSE,SettlementPoint,{column}", *lines)
    assert rows.select("SettlementPoint", "value").rows() == [("HB_WEST", 20), ("HB_WEST", 40)]


def test_an_hours_energy_is_spread_and_an_hours_power_holds(values):
    lines = (f"{DAY} 0{hour}:00,A,HB_WEST,12,4" for hour in (0, 1))
    rows = values("Bill", "Interval Start,QSE,SettlementPoint,Used,Bought", *lines)
    assert rows["value"].to_list() == [20, 40, 60, 80] * 2


def test_an_hours_award_may_be_repeated_on_each_of_its_intervals_but_not_on_one(values):
    header, minutes = "Interval Start,QSE,SettlementPoint,Used,Bought", ("00", "15", "30", "45")
    rows = values("Bill", header, *(f"{DAY} 00:{each},A,HB_WEST,3,4" for each in minutes))
    assert rows["value"].to_list() == [20, 40, 60, 80]
    with pytest.raises(hubspec.HubspecError, match="Bought is given too often"):
        values("Bill", header, f"{DAY} 00:00,A,HB_WEST,3,4", f"{DAY} 00:15,A,HB_WEST,3,")


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ((f"{PATHS} ($)", f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2"), r"gives Held in \$"),
        ((PATHS, f"{DAY} 00:00,,HB_WEST,HB_NORTH,2"), "blank key"),
        ((PATHS, f"{DAY} 00:00,A,HB_WEST,HB_NORTH,two"), "cannot be read"),
        (
            ("Interval Start,QSE,SettlementPoint,Held", f"{DAY} 00:00,A,HB_WEST,2"),
            "Source and Sink",
        ),
    ],
)
def test_a_table_that_cannot_be_applied_is_refused(values, lines, why):
    with pytest.raises(hubspec.HubspecError, match=why):
        values("PathAmount", *lines)


@pytest.mark.parametrize("time", ["00:00", "18:00"])
def test_an_award_at_one_time_of_each_day_is_for_that_hour_alone(values, time):
    rows = values(
        "PathAmount", PATHS, *(f"2025-04-0{n} {time},A,HB_WEST,HB_NORTH,2" for n in "123")
    )
    assert rows["start"].dt.strftime("%d %H:%M").to_list() == [f"0{n} {time}" for n in "123"]


def test_a_date_alone_is_for_the_whole_day(values):
    lines = (f"2025-04-0{n},A,HB_WEST,HB_NORTH,2" for n in "123")
    assert values("PathAmount", "Date,QSE,Source,Sink,Held", *lines).height == 72


def test_a_book_need_not_name_its_own_qse(values):
    rows = values("PathAmount", "Interval Start,Source,Sink,Held", f"{DAY} 00:00,West,North,2")
    assert rows.select("QSE", "value").rows() == [("(yours)", 30)]


@pytest.mark.parametrize(
    ("lines", "why"),
    [
        ((f"{PATHS} ($)", f"{DAY} 01:00,A,HB_WEST,HB_NORTH,2"), "gives Held in"),
        ((PATHS, *(f"0{n}/01/2025 18:00,A,HB_WEST,HB_NORTH,2" for n in "123")), "day first"),
        ((PATHS, "soon,A,HB_WEST,HB_NORTH,2"), "times"),
    ],
)
def test_an_unreadable_book_beside_a_sound_one_is_not_taken_as_none(values, tmp_path, lines, why):
    unreadable = [write(tmp_path / "other.csv", *lines)]
    with pytest.raises(hubspec.HubspecError, match=why):
        values("PathAmount", PATHS, f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2", more=unreadable)


def test_a_position_at_a_kind_of_point_that_no_formula_reads_is_named(values):
    lines = (f"{DAY} 00:15,A,{point}" for point in ("LZ_WEST,1", "HB_WEST,100"))
    with pytest.warns(hubspec.HubspecNote, match=r"1 row of Used at HB_WEST, from .*row 3"):
        rows = values("ZoneUse", "Interval Start,QSE,SettlementPoint,Used", *lines)
    assert rows["value"].to_list() == [1]


def test_a_table_with_no_rows_holds_no_positions(values, tmp_path):
    blank = [write(tmp_path / "blank.csv", PATHS)]
    rows = values("PathAmount", PATHS, f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2", more=blank)
    assert rows["value"].to_list() == [30]


def test_a_gap_in_a_meter_is_unknown_even_on_a_day_with_no_row(values):
    header = "Interval Start,QSE,SettlementPoint,Used"
    lines = (
        header,
        f"{DAY} 00:00,A,HB_WEST,1",
        f"{DAY} 00:15,A,HB_WEST,",
        f"{DAY} 00:45,A,HB_WEST,1",
    )
    assert values("Bill", *lines)["lacks"].to_list() == [None, "needs Used", "needs Used", None]
    later = values("Bill", *lines, start="2025-04-02", end="2025-04-02")
    assert later["value"].to_list() == [None] * 96


def test_a_market_total_is_unknown_unless_the_rows_are_the_whole_market(values):
    lines = (
        "Interval Start,QSE,Location,Used",
        f"{DAY} 00:15,A,HB_WEST,1",
        f"{DAY} 00:15,B,HB_WEST,2",
    )
    assert values("Everyone", *lines)["value"].to_list() == [None]
    assert values("Everyone", *lines, whole_market=True)["value"].to_list() == [60]


def test_a_hubs_row_is_named_and_not_summed_with_the_zones(values):
    rows = (f"{DAY} 00:00,{point}" for point in ("LZ_WEST,1", "LZ_NORTH,3", "HB_WEST,100"))
    lines = ("Interval Start,LoadZone,Demand", *rows)
    with pytest.warns(hubspec.HubspecNote, match=r"1 row of Demand at HB_WEST, from .*row 4"):
        assert values("ZoneTotal", *lines)["value"].to_list() == [4]
    assert values("ZoneShare", *lines, point="LZ_WEST")["value"].to_list() == [0.25]


def test_many_symbols_come_from_files_and_from_memory_at_once(own, prices, tmp_path):
    book = write(tmp_path / "book.csv", PATHS + ",Bougt", f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2,1")
    held = pl.DataFrame(
        {"QSE": "A", "Source": "HB_WEST", "Sink": "HB_NORTH", "start": 1743483600, "value": 24000}
    )
    given = [Given("Held", held, Grain.DAY, "kWh")]
    found = evaluate(own, ["PathAmount", "Bill"], [book, *prices], given=given)
    assert found["PathAmount"].values["value"].to_list() == [45, 30, *[None] * 22]
    assert (found["Bill"].values.height, found.not_given) == (0, ("Bought", "Used"))
    assert "Is it Bought?" in found.left_out[0]


def test_a_supplied_value_stands_in_for_its_formula_unless_it_is_recomputed(own, prices, tmp_path):
    book = write(tmp_path / "book.csv", PATHS + ",Spread", f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2,100")
    for recomputed, amount in (([], 200), (["Spread"], 30)):
        found = evaluate(own, ["PathAmount"], [book, *prices], recomputed=recomputed)
        assert found["PathAmount"].values["value"].to_list() == [amount]


@pytest.mark.parametrize(
    ("floor", "amounts"), [(-100, [60, 100, 100, 100]), (-300, [60, 120, 180, 240])]
)
def test_a_moved_floor_is_priced_from_posted_prices_alone(values, own, floor, amounts):
    moved = (
        f'revision R "Made up"\n  status proposed\n  replace constant Floor = {floor} $/MWh "A."\n'
    )
    lines = ("Interval Start,QSE,SettlementPoint,Bought", f"{DAY} 00:00,A,WIND_RN,4")
    assert values("Bill", *lines, rules=own.with_text(moved, "r.hub"))["value"].to_list() == amounts


def test_an_amount_is_explained_down_to_its_positions_row_and_its_prices(own, prices, tmp_path):
    book = write(
        tmp_path / "book.csv",
        PATHS,
        f"{DAY} 00:00,A,HB_WEST,HB_NORTH,2",
        f"{DAY} 00:00,B,WIND_RN,HB_WEST,3",
    )
    found = explain("PathAmount", [book, *prices], at=f"{DAY} 00:30", key={"QSE": "B"}, rules=own)
    assert found.value == 36
    for line in (f"= 3 MW   [{book}, row 3]", f"DASPP[HB_WEST] = 10 $/MWh   [{prices[0]}, row 2]"):
        assert line in str(found)


def test_a_zone_with_untyped_prices_lacks_its_price(own, real):
    used = pl.DataFrame(
        {
            "Interval Start": ["2025-03-01 18:00", "2025-03-01 18:15"],
            "QSE": "A",
            "Location": "LZ_WEST",
            "Used": 1,
        }
    )
    with pytest.warns(hubspec.HubspecNote, match="does not say which is LZ"):
        rows = compute("Bill", [used, real / "ercot/rt-prices/2025.parquet"], rules=own)
    assert set(rows["lacks"].drop_nulls()) == {"needs RTSPP"}


def test_real_day_ahead_prices_settle_the_paths_of_a_25_hour_day(rulebook, real):
    text = RULES.replace("Held", "RTOBL")
    book = real / "settlement/ptp-obligations.csv"
    rows = compute(
        "PathAmount",
        [book, real / "ercot/da-prices/2024.xlsx"],
        rules=rulebook.with_text(text, "a"),
    )
    with (real / "settlement/charges.tsv").open(encoding="utf-8") as file:
        stated = {row["symbol"]: row["amount"] for row in csv.DictReader(file, delimiter="\t")}
    assert rows.height == pl.read_csv(book).height
    assert rows["value"].sum() == pytest.approx(float(stated["DARTOBLAMT"]), abs=0.005)


@pytest.mark.parametrize(("name", "verdict"), [("amounts", "pass"), ("amounts-four-times", "fail")])
def test_a_contracts_amounts_take_the_meter_in_its_declared_unit(real, name, verdict):
    folder = real / "cases/units"
    found = hubspec.validate(
        folder / f"{name}.csv", real / "ercot/rt-prices/2025.parquet", market="rt",
        with_=folder / "amount.hub", symbol="Amount", volume=folder / "meter.csv",
    )  # fmt: skip
    assert found.verdict == verdict
    # Three times the right amounts of -324.0, -447.3, -316.8 and -333.8.
    assert found.findings["dollars"].sum() == pytest.approx(-4265.7 if verdict == "fail" else 0)
