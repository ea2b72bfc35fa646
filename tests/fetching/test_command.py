import json
from datetime import datetime

import jsonschema
import pytest

import hubspec
from tests.fetching.mock_ercot import zipped
from tests.made_up import Market
from tests.tools import ROOT, hubspec_command, write


def test_the_reports_are_listed_for_no_name_and_for_a_wrong_one():
    listing, wrong = hubspec_command("fetch"), hubspec_command("fetch", "rt-price")
    assert (listing.returncode, wrong.returncode) == (0, 2)
    assert "NP6-905-CD" in listing.stdout and listing.stdout in wrong.stderr
    assert "did you mean rt-prices?" in wrong.stderr
    manual = (ROOT / "docs" / "fetching.md").read_text(encoding="utf-8")
    assert all(f"`{line.split()[0]}`" in manual for line in listing.stdout.splitlines()[3:])


def test_days_that_ercot_lacks_are_named_and_give_status_3(ercot, tmp_path):
    ercot.post_da_prices(Market())
    arguments = ["fetch", "da-prices", "--to", "2024-11-04", "--out", tmp_path, "--from"]
    short = hubspec_command(*arguments, "2024-10-30")
    assert short.returncode == 3 and "2024-10-30 to 2024-11-01: no file" in short.stdout
    assert "ERCOT_API_USERNAME" in short.stdout and "fetch da-yearly" in short.stdout
    whole = hubspec_command(*arguments, "2024-11-02", "--json")
    schema = json.loads((ROOT / "docs/schemas/fetch.json").read_text(encoding="utf-8"))
    jsonschema.validate(json.loads(whole.stdout), schema)
    (report,) = json.loads(whole.stdout)["reports"]
    assert (whole.returncode, len(report["files"]), report["new"]) == (0, 3, 0)


def test_bad_arguments_are_refused_before_anything_is_sent(ercot, tmp_path):
    newer = write(tmp_path / ".hubspec-downloads", "format: 2")
    for change, message in (
        ({"start": None}, "first day is not given"),
        ({"end": "2024-11-01"}, "is after"),
        ({"out": newer}, "cannot write"),
        ({}, "format that this release does not know"),
    ):
        with pytest.raises(hubspec.HubspecError, match=message):
            hubspec.fetch("da-prices", **{"start": "2024-11-02", "out": tmp_path} | change)
    assert not ercot.requests


def test_a_folder_of_format_1_is_still_understood(ercot, tmp_path):
    write(tmp_path / ".hubspec-downloads", "format: 1")
    (tmp_path / "NP4-190-CD").mkdir()
    file = tmp_path / "NP4-190-CD" / "77.20241101T123300.DAMSPNP4190_csv.zip"
    file.write_bytes(zipped({"made-up.csv": "made up"}))
    assert hubspec.fetch("da-prices", start="2024-11-02", out=tmp_path).files == [file]


def test_a_real_posting_falls_on_the_day_that_it_prices(ercot, real, tmp_path):
    # The time is the one in the name of the CSV inside.
    content = (real / "ercot" / "da-bus-lmps" / "2018-05-01.zip").read_bytes()
    ercot.post(12328, "DAMHRLMPNP4183_csv", datetime(2018, 4, 30, 13, 10, 19), content=content)
    (file,) = hubspec.fetch("da-bus-lmps", start="2018-05-01", out=tmp_path).files
    assert file.read_bytes() == content
