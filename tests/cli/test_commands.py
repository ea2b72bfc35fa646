import json
import os
import re
import shutil
import subprocess
import sys

import jsonschema
import polars as pl
import pytest

from tests.made_up import Market, plain
from tests.tools import DEMO, ROOT, hubspec_command, write

AT = ("--point", "West", "--at", "2025-04-01 14:15")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(DEMO, tmp_path / "demo")


def test_the_demo_finds_its_planted_faults_and_exits_with_0():
    done = hubspec_command("demo")
    assert done.returncode == 0
    assert re.findall(r"^  ([a-z-]+) \((\d)\):", done.stdout, re.MULTILINE) == [
        ("adders-omitted", "4"),
        ("scale", "1"),
        ("unexplained", "1"),
    ]
    lines = done.stdout.splitlines()
    assert len(lines) <= 50
    assert "You are owed" in lines[-7] and "The price is not ERCOT's" in lines[-1]


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (("validate", "vendor.csv", "--against", "ercot", "--point", "North"), 0),
        (("validate", "vendor.csv", "--against", "ercot", "--volume", "10"), 1),
        (("validate", "vendor.csv", "--point", "North"), 3),
        (("explain", "RTSPP", *AT, "--from-data", "ercot"), 0),
        (("explain", "RTSPP", *AT), 3),
        (("hubs", "--mapping", "ercot"), 0),
        (("hubs", "--mapping", "ercot", "--with", "NPRR125"), 1),
        (("check", ROOT / "examples/contracts/floored-peak.hub"), 0),
    ],
)
@pytest.mark.slow
def test_exit_statuses_and_json(arguments, status):
    done = hubspec_command(*arguments, "--json", cwd=DEMO)
    assert (done.returncode, done.stderr) == (status, "")
    schema = json.loads((ROOT / f"docs/schemas/{arguments[0]}.json").read_text())
    jsonschema.validate(json.loads(done.stdout), schema)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("validate", "nowhere.csv"), "no such file"),
        (("validate", "vendor.csv", "--report", "vendor.csv"), "would overwrite an input"),
        (("validate", "vendor.csv", "--report", "a.pdf"), "cannot write this kind"),
        (("validate", "vendor.csv", "--from", "1/2/24"), "write it as 2025-04-01"),
        (("validate", "vendor.csv", "--timezone", "Mars"), "not a time zone"),
        (("validate", "vendor.csv", "--layout", "vendor.csv"), "not a layout"),
        (("compute", "RTSP", "--from-data", "ercot"), "did you mean RTSPP"),
        (("compute", "RTSPP", "--from-data", "vendor.csv"), "hold nothing"),
        (
            ("compute", "RTSPP", "--from-data", "ercot", "--out", "ercot/made-up-adders.csv"),
            "overwrite",
        ),
        (("hubs", "--rules", "ercot"), "no rule files"),
    ],
)
def test_bad_input_gets_a_remedy_and_changes_nothing(folder, arguments, message):
    def contents():
        return {path: path.read_bytes() for path in folder.rglob("*.*")}

    before, done = contents(), hubspec_command(*arguments, cwd=folder)
    assert (done.returncode, done.stdout, contents()) == (2, "", before)
    assert message in done.stderr and "help: " in done.stderr


@pytest.mark.parametrize(
    ("name", "read"),
    [("a.csv", pl.read_csv), ("a.parquet", pl.read_parquet), ("a.xlsx", pl.read_excel)],
)
def test_compute_writes_each_format(folder, name, read):
    assert (
        hubspec_command(
            "compute", "RTSPP", "--from-data", "ercot", "--out", name, cwd=folder
        ).returncode
        == 0
    )
    vendors = pl.read_csv(folder / "vendor.csv", skip_rows=1)["North"]
    assert (
        read(folder / name).filter(point="HB_NORTH")["value"].round(2).to_list()
        == vendors.to_list()
    )


def test_a_written_layout_pins_the_reading(tmp_path):
    market = Market(days=1)
    market.write_postings(evidence := tmp_path)
    rows = [f"{start:%Y-%m-%d %H:%M},{market.rt['HB_WEST', start]}" for start in market.starts]
    write(tmp_path / "a.txt", "When,Value", *rows)
    hubspec_command(
        "read", "a.txt", "--against", evidence, "--write-layout", "a.yaml", cwd=tmp_path
    )
    assert "timezone: UTC" in (tmp_path / "a.yaml").read_text()
    pinned = ("--against", evidence, "--layout", "a.yaml")
    assert hubspec_command("validate", "a.txt", *pinned, cwd=tmp_path).returncode == 0
    write(
        tmp_path / "b.txt",
        "When,Value",
        *(f"{start:%Y-%m-%d %H:%M},{market.rt['HB_NORTH', start]}" for start in market.starts),
    )
    assert hubspec_command("validate", "b.txt", *pinned, cwd=tmp_path).returncode == 1
    write(tmp_path / "c.txt", "When,Price", *rows)
    assert "has no Value" in hubspec_command("validate", "c.txt", *pinned, cwd=tmp_path).stderr


def test_fmt_checks_and_then_rewrites(tmp_path):
    file = write(tmp_path / "a.hub", 'section  1  "A"  # kept')
    statuses = [
        hubspec_command("fmt", file, *flags).returncode for flags in (["--check"], [], ["--check"])
    ]
    assert (statuses, file.read_text()) == ([1, 0, 0], '# kept\n\nsection 1 "A"\n')


def test_a_console_with_no_sigma_still_gets_the_explanation():
    done = hubspec_command(
        "explain",
        "RTSPP",
        *AT,
        "--from-data",
        "ercot",
        cwd=DEMO,
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert done.returncode == 0 and "RTSPP[West345] = " in done.stdout


def test_an_ordinary_validation_imports_no_prover_and_no_parser(tmp_path):
    market = Market(days=1)
    file, lmps = plain(tmp_path / "a.csv", market.rt), market.write_lmps(tmp_path)
    code = (
        f"import hubspec, sys; hubspec.validate({str(file)!r}, {str(lmps)!r}); print(*sys.modules)"
    )
    runs = [
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
        for _ in "12"
    ]
    assert not {"sympy", "z3", "lark", "pandas"} & set(runs[1].stdout.split())
