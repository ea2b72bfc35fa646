"""ERCOT's reports as gridstatus and gridstatus.io save them decide what ERCOT's own files do."""

import shutil
from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

import hubspec
from hubspec.market.catalog import Catalog
from hubspec.tables.vocabulary import Points
from tests.made_up import CENTRAL, HUBS, QUARTER, Market, local, plain
from tests.tools import DEMO, write

SLOT = timedelta(minutes=5)
SPELLINGS = {
    "gridstatus": ("Interval Start,Interval End", "SCED Timestamp", str, local),
    "gridstatus.io": (
        "interval_start_utc,interval_end_utc",
        "sced_timestamp_utc",
        lambda names: names.lower().replace(" ", "_"),
        lambda instant: instant,
    ),
}


@pytest.fixture(scope="module")
def market():
    return Market(date(2024, 11, 3), 1)


@pytest.fixture
def hubs(tmp_path, market):
    """A publication with one wrong price."""
    prices = {key: price for key, price in market.rt.items() if key[0] in HUBS}
    prices["HB_SOUTH", market.starts[9]] += 2
    return plain(tmp_path / "vendor.csv", prices)


def slot_of(run):
    return run - timedelta(minutes=run.minute % 5, seconds=run.second)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_prices(tmp_path, market, hubs, spelling):
    times, _, named, zoned = SPELLINGS[spelling]
    rows = (
        f"{zoned(s)},{zoned(s + QUARTER)},{point},Trading Hub,REAL_TIME_15_MIN,{price}"
        for (point, s), price in market.rt.items()
    )
    header = f"{times},{named('Location,Location Type,Market,SPP')}"
    counts = hubspec.validate(hubs, write(tmp_path / "a.csv", header, *rows)).counts
    assert (counts.matched, counts.mismatched) == (399, 1)


@pytest.mark.slow
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_runs_lmps_and_adders(tmp_path, market, hubs, spelling):
    times, timestamp, named, zoned = SPELLINGS[spelling]

    def when(run):
        return f"{zoned(slot_of(run))},{zoned(slot_of(run) + SLOT)},{zoned(run)}"

    lmps = write(
        tmp_path / "a.csv",
        f"{times},{timestamp},{named('Market,Location,Location Type,LMP')}",
        *(f"{when(r)},REAL_TIME_SCED,{p},Trading Hub,{v:.2f}" for (p, r), v in market.lmps.items()),
    )
    adders = write(
        tmp_path / "b.csv",
        f"{times},{timestamp},{named('System Lambda,RTORPA,RTOFFPA,RTORDPA')}",
        *(f"{when(run)},20,{a},0,{b}" for run, (a, b) in market.adders.items()),
    )
    counts = hubspec.validate(hubs, [lmps, adders]).counts
    assert (counts.matched, counts.mismatched) == (399, 1)


@pytest.mark.slow
def test_bus_lmps_are_told_from_points_by_their_location_type(tmp_path):
    folder = shutil.copytree(DEMO / "ercot", tmp_path / "ercot")
    rows = pl.read_csv(file := folder / "made-up-bus-lmps.csv")
    lines = ["Interval Start,Interval End,SCED Timestamp,Market,Location,Location Type,LMP"]
    for stamp, bus, lmp in rows.select("SCEDTimestamp", "ElectricalBus", "LMP").rows():
        run = datetime.strptime(stamp, "%m/%d/%Y %H:%M:%S").replace(tzinfo=CENTRAL)
        slot = slot_of(run)
        lines.append(f"{slot},{slot + SLOT},{run},REAL_TIME_SCED,{bus},Electrical Bus,{lmp}")
    write(file, *lines)
    counts = hubspec.validate(DEMO / "vendor.csv", folder).counts
    assert (counts.matched, counts.mismatched) == (22, 6)


# The columns of gridstatus 0.37's results, beside their times: the minutes in an interval, whether
# there is a SCED run's time, and what the file must be taken for.
POINT, BUS = "HB_NORTH,Trading Hub", "ANASW_1,Electrical Bus"
AT, ISSUED = "Location,Location Type", "2025-12-17 16:00:00-06:00"
SPP, LMP, MCPC = (
    f"{name} Original,{name} Corrected,Price Correction Time" for name in ("SPP", "LMP", "MCPC")
)
SHAPES = [
    (5, True, f"{AT},LMP,Uncapped LMP", f"{BUS},2.5,", "LMPs by Electrical Bus, each SCED run"),
    (5, True, "System Lambda,Uncapped System Lambda", "2.5,2.5", "system lambda, each SCED run"),
    (5, True, "System Lambda,RTRDPA,RTRDPARUS", "2.5,0.1,0", "price adders, each SCED run"),
    (60, False, "AS Type,MCPC", "RRS,2.5", "Day-Ahead capacity prices"),
    (15, False, "AS Type,MCPC", "RRS,2.5", "Real-Time capacity prices (NP6-331"),
    (0, True, "AS Type,MCPC,Uncapped MCPC", "RRS,2.5,2.5", "capacity prices, each SCED run"),
    (60, False, f"{AT},{SPP}", f"{POINT},1,2,{ISSUED}", "Day-Ahead price corrections"),
    (15, False, f"{AT},{SPP}", f"{POINT},1,2,{ISSUED}", "Real-Time price corrections"),
    (5, True, f"{AT},{LMP}", f"{POINT},1,2,{ISSUED}", "corrections to LMPs by Settlement Point"),
    (5, True, f"{AT},{LMP}", f"{BUS},1,2,{ISSUED}", "corrections to LMPs by Electrical Bus"),
    (60, False, f"AS Type,{MCPC}", f"RRS,1,2,{ISSUED}", "Day-Ahead capacity price corrections"),
    (15, False, f"AS Type,{MCPC}", f"RRS,1,2,{ISSUED}", "Real-Time capacity price corrections"),
    (5, True, f"AS Type,{MCPC}", f"RRS,1,2,{ISSUED}", "price corrections, each SCED run"),
    (5, False, f"RTD Timestamp,{AT},LMP", f"{ISSUED},{POINT},2.5", "indicative prices"),
    (15, False, "Meter Name,Price Original,Price Corrected", "M1,1,2", "Generators' prices"),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(("minutes", "by_run", "names", "cells", "kind"), SHAPES)
def test_each_shape_is_recognised(
    tmp_path, rulebook, spelling, minutes, by_run, names, cells, kind
):
    times, timestamp, named, zoned = SPELLINGS[spelling]
    start = datetime(2025, 12, 15, 6, tzinfo=UTC)
    header = [times] * (minutes > 0) + [timestamp] * by_run
    row = [start, start + timedelta(minutes=minutes)] * (minutes > 0)
    row += [start + timedelta(seconds=14)] * by_run
    if spelling == "gridstatus.io":
        names = names.replace("RTD Timestamp", "RTD Timestamp UTC")
        names = names.replace("Correction Time", "Correction Time UTC")
    file = write(
        tmp_path / "a.csv",
        ",".join([*header, named(names)]),
        ",".join([*(str(zoned(each)) for each in row), cells]),
    )
    (said,) = Catalog([file], Points(rulebook.program())).unused().values()
    assert kind in said
