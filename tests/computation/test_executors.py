"""One core, all cores and a cluster on this machine give the same result, whatever is killed."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress

import polars as pl
import pytest
from distributed import Client, LocalCluster
from polars.testing import assert_frame_equal

import hubspec
from hubspec.storage import cache_folder
from tests.made_up import plain

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
DAY = "2024-11-03"


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


@pytest.fixture
def faulty(grid, files, tmp_path):
    """A publication with a wrong price, and evidence with a corrupt zip."""
    prices = grid.published()
    prices["HB_WEST", grid.starts[20]] += 500
    grid.zip_of(files, grid.runs[100]).write_bytes(b"PK\3\4")
    return plain(tmp_path / "faulty.csv", prices), files


@pytest.mark.slow
def test_one_core_all_cores_and_a_cluster_agree_to_the_last_bit(rules, faulty, cluster):
    ways = {"workers": 1}, {"workers": 4}, {"scheduler": cluster.scheduler_address}
    one, *others = (hubspec.validate(*faulty, rules=rules, **way) for way in ways)
    assert one.counts.mismatched == 1 and one.counts.unchecked
    for other in others:
        assert other.to_dict() == one.to_dict()
        assert_frame_equal(other.prices, one.prices, check_exact=True)
    one, *others = (hubspec.compute("RTSPP", faulty[1], rules=rules, **way) for way in ways)
    for other in others:
        assert_frame_equal(other, one, check_exact=True)


def test_a_worker_that_dies_in_the_middle_of_a_day_changes_nothing(
    rules, publication, intact, cluster, tmp_path
):
    def die_once(marker):
        from hubspec.engine.dense.evaluator import DenseEngine

        table = DenseEngine.table

        def fatal(*given):
            with suppress(FileExistsError):
                marker.touch(exist_ok=False)
                os._exit(9)
            return table(*given)

        DenseEngine.table = fatal

    with Client(cluster, set_as_default=False) as client:
        client.run(die_once, tmp_path / "died")
    result = hubspec.validate(publication, intact, rules=rules, scheduler=cluster.scheduler_address)
    assert (tmp_path / "died").exists() and result
    assert (
        result.to_dict() == hubspec.validate(publication, intact, rules=rules, workers=1).to_dict()
    )


# Dies, with no tidying up, halfway through writing its nth file.
DYING = """
import os, pathlib, sys
from hubspec.cli import main

left, opened = int(sys.argv.pop(1)), pathlib.Path.open

def fatal(path, mode="r", *more, **named):
    global left
    file = opened(path, mode, *more, **named)
    if "r" not in mode and (left := left - 1) == 0:
        file.write(b"half")
        file.flush()
        os._exit(9)
    return file

pathlib.Path.open = fatal
main()
"""


@pytest.mark.slow
def test_after_a_kill_at_any_write_running_again_is_right(rules, intact, tmp_path, monkeypatch):
    wanted = hubspec.compute("RTSPP", intact, point="West", rules=rules)
    cache = shutil.copytree(cache_folder(), tmp_path / "c", ignore=lambda *_: ["buses"])
    monkeypatch.setenv("HUBSPEC_CACHE", str(cache))
    out = tmp_path / "out.parquet"
    command = ["compute", "RTSPP", "--from-data", intact, "--point", "West", "--out", out]
    deaths = 0
    # Each run finishes one more file than the last, and dies in the next: at last, in the output.
    for nth in (1, *[2] * 9):
        dying = [sys.executable, "-c", DYING, str(nth), *command, "--workers=1", f"--as-of={DAY}"]
        if (status := subprocess.run(dying, capture_output=True).returncode) != 9:
            break
        deaths += 1
        assert not out.exists()
    assert status == 0 and deaths >= 3
    assert_frame_equal(pl.read_parquet(out), wanted, check_exact=True)


@pytest.mark.parametrize(
    ("way", "said"),
    [({"workers": 0}, "give 1 or more"), ({"scheduler": " "}, "not a scheduler's address")],
)
def test_a_bad_choice_of_workers_is_refused(intact, way, said):
    with pytest.raises(hubspec.HubspecError, match=said):
        hubspec.compute("RTSPP", intact, **way)
