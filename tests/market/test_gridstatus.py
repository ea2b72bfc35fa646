"""ERCOT's reports as gridstatus and gridstatus.io save them decide what ERCOT's own files do."""

import shutil
from datetime import date, datetime, timedelta

import polars as pl
import pytest

import hubspec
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
