"""Files as users of earlier releases stored them. Add to `stored/`, and never edit it.

rules.zip is a copy of an earlier rulebook, as `--rules` takes one. All data here is made up.
"""

import csv
import shutil
import zipfile
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

import hubspec
from tests.tools import DEMO, write

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
STORED = Path(__file__).with_name("stored")
DAY = "2025-04-01"


def test_a_copy_of_the_rulebook_still_prices_a_hub(tmp_path):
    with zipfile.ZipFile(STORED / "rules.zip") as archive:
        archive.extractall(tmp_path)
    found = hubspec.validate(DEMO / "vendor.csv", DEMO / "ercot", point="North", rules=tmp_path)
    assert found and found.counts.matched == 4


def test_revisions_still_apply():
    (hub,) = hubspec.hubs("Metro", with_=STORED / "new-hub.hub", as_of=DAY).hubs
    assert [bus.name for bus in hub.buses] == ["CNTRY", "LIGSW", "NORSW"]
    floor = hubspec.compute("Floor", with_=STORED / "floor.hub", as_of=DAY)
    assert floor["value"].to_list() == [-20]


def test_a_contract_keeps_its_own_names():
    rules = hubspec.load_rules(with_=STORED / "own-names.hub", as_of=DAY)
    assert hubspec.compute("SWCAP", rules=rules)["value"].to_list() == [300 - 100]
    assert hubspec.compute("GreatestPenalty", rules=rules)["value"].to_list() == [5001]
    assert rules.program().named("figure")


def test_a_layout_still_reads(tmp_path):
    prices = write(tmp_path / "night.csv", "Time,N,W,Batch", "2025-04-01 19:15,1.5,2.5,7")
    rows = hubspec.read(prices, layout=STORED / "layout.yaml")
    assert rows.select("point", "price").rows() == [("HB_NORTH", 1.5), ("HB_WEST", 2.5)]
    assert {f"{each:%H:%M %Z}" for each in rows["start"]} == {"14:00 CDT"}


def test_a_case_still_solves():
    # The line carries its 30 MW, and B's own unit makes the rest.
    assert hubspec.dispatch(STORED / "case.yaml").lmp == {"A": 10, "B": 50}


def test_a_download_folder_is_still_evidence_and_can_be_added_to(tmp_path):
    from hubspec.fetching.folder import Folder
    from hubspec.fetching.reports import reports_named

    folder = shutil.copytree(STORED / "downloads", tmp_path / "downloads")
    prices = write(
        tmp_path / "da.csv", "Date,Hour Ending,Day-Ahead HB_NORTH", f"{DAY},1,21.5", f"{DAY},2,22.5"
    )
    assert hubspec.validate(prices, folder)
    (report,) = reports_named(["da-prices"])
    (posting,) = Folder(folder).postings(report)
    assert Folder(folder).holds(report, posting)


def test_a_contracts_terms_still_settle():
    rows = csv.reader((DEMO / "postings/made-up-rt-prices.csv").read_text("utf-8").splitlines())
    on_peak = [row for row in rows if row[0] == "03/25/2025" and 7 <= int(row[1]) <= 22]
    hub, node = ([Decimal(r[5]) for r in on_peak if r[3] == p] for p in ("HB_WEST", "WIND_RN"))
    means = (
        ((a + b) / 2).quantize(Decimal("0.01"), ROUND_HALF_UP)
        for a, b in zip(hub, node, strict=True)
    )
    # 40% of 10 MW is one MWh in each interval.
    due = sum(Decimal("28.50") - min(max(mean, 0), 60) - Decimal("1.25") for mean in means)
    assert hubspec.settle_contract(STORED / "terms.yaml", DEMO / "postings").total == due
