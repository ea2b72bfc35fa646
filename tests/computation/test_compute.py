from datetime import date, datetime, timedelta
from fractions import Fraction
from statistics import mean

import pandas as pd
import polars as pl
import pytest

import hubspec
from tests.made_up import HUBS, Market
from tests.tools import DEMO, edited_rules, write

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
ENGINES = ("columnar", "exact")
RUNS = [f"04/01/2025 {time},N" for time in ("13:55:00", "14:05:00", "14:15:00")]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("first", [date(2024, 3, 10), date(2024, 11, 3)])
def test_hub_lmps_give_prices_through_both_clock_changes(tmp_path, engine, first):
    market = Market(first, days=1)
    files = [market.write_lmps(tmp_path), market.write_adders(tmp_path)]
    rows = hubspec.compute("RTSPP", files, point=HUBS, engine=engine)
    found = {
        (point, start.timestamp()): v
        for point, start, v in rows.select("point", "start", "value").rows()
    }
    wanted = {
        (point, start.timestamp()): v for (point, start), v in market.rt.items() if point in HUBS
    }
    assert found == pytest.approx(wanted, abs=0.00501)


def west(tmp_path, lmp, skip=""):
    """West's 17 Hub Buses, one bus each, for the interval at 14:00, with a reserve adder of $1."""
    names = [bus.name for bus in hubspec.hubs("West").hubs[0].buses]
    rows = (f"{run},{name}_1,{lmp(name)}" for run in RUNS for name in names)
    return [
        write(
            tmp_path / "map.csv",
            "ELECTRICAL_BUS,HUB_BUS_NAME",
            *(f"{name}_1,{name}" for name in names),
        ),
        write(
            tmp_path / "lmp.csv",
            "SCEDTimestamp,RepeatedHourFlag,ElectricalBus,LMP",
            *(r for r in rows if not skip or skip not in r),
        ),
        write(
            tmp_path / "add.csv",
            "SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA",
            *(f"{run},1,0" for run in RUNS),
        ),
    ]


def west_price(files, **options):
    day = {"start": "2025-04-01", "end": "2025-04-01"}
    found = hubspec.compute("RTSPP", files, point="West", **day, **options)
    (row,) = found.select("value", "lacks").rows()
    return row


@pytest.mark.parametrize("engine", ENGINES)
def test_a_changed_floor_or_weight_changes_the_price(tmp_path, engine):
    files = west(tmp_path, lambda _: -100)
    assert west_price(files, engine=engine) == (-99, None)
    floor = edited_rules(tmp_path / "a", "6.6.1-real-time-prices.hub", "-251", "-20")
    assert west_price(files, engine=engine, rules=floor) == (-20, None)
    weight = edited_rules(
        tmp_path / "b", "3.5.2-hub-methods.hub", "0, 0, 1 / HB[h])", "0, 0, 2 / HB[h])"
    )
    assert west_price(files, engine=engine, rules=weight) == (-199, None)


def test_a_dead_bus_is_left_out_and_an_absent_one_leaves_the_price_unknown(tmp_path):
    dead = write(
        tmp_path / "dead.csv", "Interval Start,ElectricalBus,Energized", "2025-04-01 14:00,OKLA_1,N"
    )
    files = west(tmp_path, lambda name: 900 if name == "OKLA" else 100)
    assert west_price([*files, dead]) == (101, None)
    # The early text counts dead buses, and five of its names are not in today's mapping.
    assert west_price([*files, dead], with_="early-hubs")[0] == pytest.approx(1100 / 17)
    assert west_price(west(tmp_path, lambda _: 100, skip="OKLA")) == (None, "needs RTLMP")


def test_hub_lmps_do_not_stand_in_for_a_hub_that_a_revision_changes(tmp_path):
    posted = write(
        tmp_path / "hub.csv",
        "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP",
        *(f"{r},HB_WEST,77" for r in RUNS),
    )
    files = [*west(tmp_path, lambda name: 900 if name == "OKLA" else 100), posted]
    revision = write(
        tmp_path / "r.hub", 'revision R "Made up"', "  status proposed", "  delete bus OKLA"
    )
    assert west_price(files) == (78, None)
    assert west_price(files, with_=revision) == (101, None)


def test_data_that_spans_a_change_uses_each_days_rules(tmp_path):
    runs = [
        f"{datetime(2025, 12, 4, 23, 40) + timedelta(minutes=5 * n):%m/%d/%Y %H:%M:%S},N"
        for n in range(8)
    ]
    write(
        tmp_path / "a.csv",
        "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP",
        *(f"{r},HB_WEST,30" for r in runs),
    )
    write(
        tmp_path / "b.csv",
        "SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA,RTRDPA",
        *(f"{r},1,2,8" for r in runs),
    )
    assert hubspec.compute("RTSPP", tmp_path, point="West")["value"].to_list() == [33, 38]
    assert hubspec.compute("RTSPP", tmp_path, point="West", as_of="2015-01-01")[
        "value"
    ].to_list() == [31, 31]


def test_zones_from_plain_tables_given_as_frames():
    times = pd.to_datetime(
        ["2025-04-01 14:00", "2025-04-01 14:07:30", "2025-04-01 14:15"], format="ISO8601"
    )
    buses = pd.DataFrame(
        {"SCEDTimestamp": times, "ElectricalBus": "A", "RTLMP": [20, 40, 0], "SEL": [100, 300, 1]}
    )
    adders = pl.DataFrame(
        {"Interval Start": ["2025-04-01 14:00"], "RTRSVPOR": [1.0], "RTRDP": [0.5]}
    )
    data = [buses, adders, pl.DataFrame({"LoadZone": ["LZ_WEST"], "ElectricalBus": ["A"]})]
    assert hubspec.compute("RTSPP", data).select("point", "value").rows() == [("LZ_WEST", 31.5)]
    assert hubspec.compute("RTSPPEW", data)["value"].to_list() == [36.5]


def test_day_ahead_from_shift_factors_with_an_hour_in_which_nothing_binds(tmp_path):
    names = [bus.name for bus in hubspec.hubs("West").hubs[0].buses]
    write(tmp_path / "a.csv", "HubBus,PowerFlowBus", *(f"{name},{name}_PF" for name in names))
    write(
        tmp_path / "b.csv",
        "DeliveryDate,HourEnding,SystemLambda,DSTFlag",
        "04/01/2025,1:00,30,N",
        "04/01/2025,2:00,40,N",
    )
    write(tmp_path / "c.csv", "Interval Start,Constraint,DASP", "2025-04-01 00:00,LINE,50")
    factors = (
        f"2025-04-01 00:00,{name}_PF,LINE,{0.95 if name == 'OKLA' else 0.1}" for name in names
    )
    write(tmp_path / "d.csv", "Interval Start,PowerFlowBus,Constraint,DASF", *factors)
    assert hubspec.compute("DASPP", tmp_path, point="West")["value"].to_list() == [
        30 - 0.15 * 50,
        40,
    ]


@pytest.mark.slow
def test_the_lrgv_hub_is_priced_from_the_real_mapping(tmp_path, real):
    folder = real / "ercot/mapping-2026-04-02"
    mapping = pd.read_csv(next(folder.glob("Settlement_Points*")), dtype=str)
    mapping["LMP"] = [number % 977 / 10 for number in range(len(mapping))]
    rows = [
        f"{run},{bus},{lmp}"
        for run in RUNS
        for bus, lmp in zip(mapping.ELECTRICAL_BUS, mapping.LMP, strict=True)
    ]
    lmps = write(tmp_path / "lmp.csv", "SCEDTimestamp,RepeatedHourFlag,ElectricalBus,LMP", *rows)
    means = mapping.groupby(["SUBSTATION", "VOLTAGE_LEVEL"]).LMP.mean()
    listed = [
        (bus.name, str(bus.kv)) for bus in hubspec.hubs("LRGV", with_="NPRR941").hubs[0].buses
    ]
    with pytest.warns(hubspec.HubspecNote, match="HARLNSW and PALMHRTP"):
        found = hubspec.compute("HUBLMP", [folder, lmps], point="LRGV", with_="NPRR941")
    assert found["value"].to_list() == pytest.approx(
        [mean(means[k] for k in listed if k in means)] * 3
    )


def test_day_ahead_bus_files_of_2018_come_within_27_cents(real):
    data = [real / "ercot/da-bus-lmps", real / "ercot/mapping-2021-07-17"]
    with pytest.warns(hubspec.HubspecNote, match="not exact"):
        found = hubspec.compute("DASPP", data, point=HUBS)
    days = {
        p: pd.read_csv(real / f"publications/day-rows-2016-2019/{p}.csv", index_col="Date")
        for p in HUBS
    }
    rows = found.select("point", "start", "value").rows()
    misses = [
        abs(value - days[point].loc[f"{at:%Y-%m-%d}", f"X{at.hour + 1}"])
        for point, at, value in rows
    ]
    assert (len(misses), sum(miss <= 0.01 for miss in misses), round(max(misses), 3)) == (
        192,
        64,
        0.264,
    )


def steps(step):
    yield step
    for inner in step["steps"]:
        yield from steps(inner)


def test_an_explanation_is_exact_and_reaches_each_files_row(tmp_path):
    files = west(tmp_path, lambda name: 101 if name == "OKLA" else 100)
    explained = hubspec.explain("RTSPP", files, point="West", at="2025-04-01 14:07")
    assert explained.value == 101 + Fraction(1, 17)
    by_symbol = {step["symbol"]: step for step in steps(explained.to_dict()["steps"][0])}
    source = by_symbol["RTLMP[OKLA_1, 14:05:00]"]["source"]
    assert files[1].read_text().split("\n")[source["row"] - 1] == "04/01/2025 14:05:00,N,OKLA_1,101"
    assert (by_symbol["RTSPP[West345]"]["section"], by_symbol["Floor"]["revisions"]) == (
        "3.5.2.4",
        ["NPRR385"],
    )


def test_an_explanation_goes_as_far_as_it_can(tmp_path):
    explained = hubspec.explain(
        "RTSPP", west(tmp_path, lambda _: 100)[:2], point="West", at="2025-04-01 14:00"
    )
    assert explained.value is None
    assert "needs RTORDPA and RTORPA" in str(explained) and "HB[West345] = 17" in str(explained)


def test_a_75_bus_hub_is_explained_in_two_screens():
    text = str(hubspec.explain("RTSPP", DEMO / "ercot", point="North", at="2025-04-01 14:00"))
    assert "74 more HUBDF, each 0.013333" in text and len(text.split("\n")) < 80


def test_a_time_that_came_twice_must_say_which():
    with pytest.raises(hubspec.HubspecError, match="came twice"):
        hubspec.explain("RTSPP", point="North", at="2024-11-03 01:30")


def around_the_change(folder):
    """A Hub LMP of $30 at West for an hour around 2025-12-05, in ERCOT's files of each day."""
    runs = [
        f"{datetime(2025, 12, 4, 23, 25, 9) + timedelta(minutes=5 * n):%m/%d/%Y %H:%M:%S},N"
        for n in range(13)
    ]
    write(
        folder / "a.csv",
        "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP",
        *(f"{run},HB_WEST,30" for run in runs),
    )
    write(
        folder / "b.csv",
        "SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA",
        *(f"{run},1,2" for run in runs[:7]),
    )
    write(
        folder / "c.csv", "SCEDTimestamp,RepeatedHourFlag,RTRDPA", *(f"{run},2" for run in runs[7:])
    )
    return folder


@pytest.mark.parametrize("revision", [None, "NPRR941", "NPRR1057"])
@pytest.mark.slow
def test_hub_lmps_serve_under_a_revision_that_leaves_them_alone(tmp_path, revision):
    found = hubspec.compute("RTSPP", around_the_change(tmp_path), point="West", with_=revision)
    assert found["value"].to_list() == [33, 33, 32, 32]


@pytest.mark.slow
def test_an_edit_applies_from_its_own_day_even_to_text_that_is_gone_today(tmp_path):
    edits = ["  from 2025-12-05", '    replace constant Floor = 50 $/MWh "Made up."']
    later = write(tmp_path / "a.hub", 'revision R "Made up"', "  status proposed", *edits)
    assert hubspec.compute("RTSPP", around_the_change(tmp_path), point="West", with_=later)[
        "value"
    ].to_list() == [33, 33, 50, 50]
    older = write(
        tmp_path / "b.hub",
        'revision R "Made up"',
        "  status proposed",
        "  change RTORPA[y] to 3 * RTORPA[y]",
    )
    assert hubspec.compute("RTSPP", tmp_path, point="West", with_=older, end="2025-12-04")[
        "value"
    ].to_list() == [35, 35]


def test_a_month_in_which_the_rules_change_does_not_take_one_versions_value(tmp_path):
    times = pl.datetime_range(datetime(2022, 3, 31, 23), datetime(2022, 5, 1, 1), "15m", eager=True)
    lmps = pl.DataFrame({"SCEDTimestamp": times, "SettlementPoint": "HB_WEST", "LMP": 30.0})
    adders = pl.DataFrame({"SCEDTimestamp": times, "RTORPA": 0.0, "RTORDPA": 0.0})
    floor = '      replace constant Floor = 50 $/MWh "Made up."'
    edits = ["  from 2022-04-20", "    in section 6.6.1", floor]
    revision = write(tmp_path / "a.hub", 'revision R "Made up"', "  status proposed", *edits)
    options = {"point": "West", "start": "2022-04-01", "end": "2022-04-30"}
    contract = DEMO.parent / "contracts/floored-peak.hub"
    assert hubspec.compute("FlooredPeak", [lmps, adders], with_=contract, **options)[
        "value"
    ].to_list() == [30]
    changed = hubspec.compute("FlooredPeak", [lmps, adders], with_=[contract, revision], **options)
    assert changed["value"].to_list() == [None] and "the rules change" in changed["lacks"][0]


@pytest.mark.parametrize(
    "lines",
    [
        ["ElectricalBus,Energized", "OKLA_1,2"],
        ["ElectricalBus,Energized", "OKLA_1,Y", "OKLA_1,N"],
        ["Interval Start,ElectricalBus,Energized", "2025-04-01 14:07,OKLA_1,N"],
        [
            "Interval Start,Interval End,ElectricalBus,Energized",
            "2025-04-01 13:00,2025-04-01 15:00,OKLA_1,N",
        ],
    ],
)
def test_a_status_that_cannot_be_applied_is_not_taken_for_energized(tmp_path, lines):
    with pytest.raises(hubspec.HubspecError, match=r"dead\.csv, row"):
        west_price([*west(tmp_path, lambda _: 100), write(tmp_path / "dead.csv", *lines)])


def test_weights_are_computed_for_the_times_that_the_files_cover():
    counts = hubspec.compute("HB", DEMO / "ercot", point="West")
    assert counts.select(pl.col("start").dt.hour(), "value").rows() == [(14, 17)] * 4
