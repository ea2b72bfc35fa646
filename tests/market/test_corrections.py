"""Corrections to LMPs and to capacity prices replace what ERCOT first posted. Made-up data."""

import shutil
from copy import deepcopy
from datetime import date

import polars as pl
import pytest

import hubspec
from tests.made_up import HUBS, Market, plain, stamp
from tests.tools import DEMO, write

ISSUED = "06/05/2024 16:00:00"


def causes(result):
    return [(cause.code, cause.prices) for cause in result.causes]


@pytest.fixture(scope="module")
def first():
    return Market(date(2024, 6, 3), 1)


@pytest.fixture(scope="module")
def by_point(first, tmp_path_factory):
    """ERCOT's files, with one run's LMP at North corrected; and the prices before and after."""
    folder, later = tmp_path_factory.mktemp("ercot"), deepcopy(first)
    run = max(first.seconds[first.starts[9]], key=first.seconds[first.starts[9]].get)
    later.lmps["HB_NORTH", run] = 500.0
    first.write_lmps(folder)
    first.write_adders(folder)
    write(
        folder / "correction.csv",
        "SCEDTimestamp,DSTFlag,SettlementPoint,LMPOriginal,LMPCorrected,PriceCorrectionTime",
        f"{stamp(run)},HB_NORTH,{first.lmps['HB_NORTH', run]},500,{ISSUED}",
    )
    keys = [(hub, start) for hub in HUBS for start in first.starts[:20]]
    return folder, *({key: each.price(*key) for key in keys} for each in (first, later))


def test_prices_are_recomputed_from_corrected_lmps(tmp_path, by_point):
    folder, before, after = by_point
    assert hubspec.validate(plain(tmp_path / "a.csv", after), folder).verdict == "pass"
    stale = hubspec.validate(plain(tmp_path / "b.csv", before), folder)
    assert causes(stale) == [("superseded", sum(before[key] != after[key] for key in before))]


def test_a_correction_to_lmps_is_undone_as_of_the_day_before_it(tmp_path, by_point):
    folder, before, _ = by_point
    file = plain(tmp_path / "a.csv", before)
    assert hubspec.validate(file, folder, prices_as_of="2024-06-04").verdict == "pass"


def test_a_feed_of_runs_lmps_is_held_to_the_correction(tmp_path, first, by_point):
    rows = (f"{stamp(run)},{first.lmps['HB_NORTH', run]}" for run in first.runs)
    feed = write(tmp_path / "a.csv", "SCED Timestamp,Repeated Hour Flag,HB_NORTH LMP", *rows)
    result = hubspec.validate(feed, by_point[0])
    assert (causes(result), result.counts.matched) == ([("superseded", 1)], len(first.runs) - 1)
    assert result.findings["corrected"].to_list() == [500]


@pytest.mark.filterwarnings("ignore:Reading as-built")
def test_corrected_bus_lmps_move_their_hubs(tmp_path):
    """Every bus is raised by $30 in every run, and so is every hub."""
    folder = shutil.copytree(DEMO / "ercot", tmp_path / "ercot")
    prices = {"symbol": "RTSPP", "data": folder}
    before = hubspec.compute(**prices)
    pl.read_csv(folder / "made-up-bus-lmps.csv").rename({"LMP": "LMPOriginal"}).with_columns(
        LMPCorrected=pl.col("LMPOriginal") + 30, PriceCorrectionTime=pl.lit("04/03/2025 16:00:00")
    ).write_csv(folder / "correction.csv")
    moved = hubspec.compute(**prices)["value"] - before["value"]
    assert moved.len() == 28
    assert moved.to_list() == pytest.approx([30] * 28)


@pytest.mark.parametrize(
    ("times", "labels"),
    [
        ("DeliveryDate,HourEnding", [f"12/15/2025,{hour:02}:00" for hour in range(1, 9)]),
        (
            "DeliveryDate,DeliveryHour,DeliveryInterval",
            [f"12/15/2025,{hour},{n}" for hour in (1, 2) for n in (1, 2, 3, 4)],
        ),
        ("SCEDTimestamp", [f"12/15/2025 00:{5 * n:02}:17" for n in range(8)]),
    ],
    ids=["day-ahead", "real-time", "each run"],
)
def test_a_corrected_capacity_price_is_superseded(tmp_path, times, labels):
    prices = {label: 1.37 + 0.91 * n for n, label in enumerate(labels)}
    rows = (f"{label},REGUP,{price:.2f},N" for label, price in prices.items())
    posted = write(tmp_path / "posted.csv", f"{times},ASType,MCPC,DSTFlag", *rows)
    correction = write(
        tmp_path / "correction.csv",
        f"{times},ASType,MCPCOriginal,MCPCCorrected,PriceCorrectionTime,DSTFlag",
        f"{labels[0]},REGUP,1.37,8.88,12/17/2025 16:00:00,N",
    )

    def checked(prices):
        rows = (f"{label},{price:.2f}" for label, price in prices.items())
        file = write(tmp_path / "a.csv", f"{times},Reg-Up ($/MW)", *rows)
        return hubspec.validate(file, [posted, correction])

    assert causes(checked(prices)) == [("superseded", 1)]
    assert checked(prices | {labels[0]: 8.88}).counts.matched == 8
