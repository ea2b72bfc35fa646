"""What differs on Windows, as far as it can be brought about on any system."""

import os

import pytest
from typer.main import get_command

from hubspec.cli.app import app
from hubspec.cli.wildcards import expanded
from tests.tools import DEMO, hubspec_command

# A locale that is not UTF-8, no time zone database, and an error for each default encoding.
BARE = {
    "LC_ALL": "C",
    "PYTHONCOERCECLOCALE": "0",
    "PYTHONUTF8": "0",
    "PYTHONTZPATH": "",
    "PYTHONWARNDEFAULTENCODING": "1",
    "PYTHONWARNINGS": "error::EncodingWarning",
}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("validate *.csv --json", "validate a1.csv a[1].csv --json"),
        ("validate --json a?.csv", "validate --json a1.csv"),
        ("validate x --against *.csv", "validate x --against a1.csv --against a[1].csv"),
        ("validate x --against=a?.csv", "validate x --against a1.csv"),
        ("validate a[1].csv", "validate a[1].csv"),
        ("validate a[1]*", "validate a[1].csv"),
        ("validate none*.csv --point * --report", "validate none*.csv --point * --report"),
    ],
)
def test_wildcards_are_expanded_where_files_are_meant(tmp_path, monkeypatch, typed, meant):
    for name in ("a1.csv", "a[1].csv", "~$a1.csv"):
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    assert expanded(typed.split(), get_command(app)) == meant.split()


def test_a_validation_needs_no_locale_zone_database_or_shell(tmp_path):
    arguments = ["validate", DEMO / "vendor.csv", "--report", tmp_path / "report.html"]
    usual = hubspec_command(*arguments, "--against", DEMO / "ercot")
    bare = hubspec_command(*arguments, "--against", DEMO / "ercot/*.csv", env=os.environ | BARE)
    assert bare.returncode == 1 and bare.stdout == usual.stdout


def test_redirected_output_is_utf8_and_a_narrow_console_gets_plain_signs():
    arguments = ["explain", "RTSPP", "--point", "HB_WEST", "--at", "2025-04-01 14:15"]
    arguments += ["--from-data", DEMO / "ercot"]
    redirected = hubspec_command(*arguments, env=os.environ | BARE).stdout
    narrow = hubspec_command(*arguments, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    assert "Σ[y]" in redirected and "Sum[y]" in narrow and "?" not in narrow
