"""What differs on Windows, as far as it can be brought about on any system."""

import os
from datetime import date
from pathlib import Path, PureWindowsPath

import pytest

from hubspec import HubspecError
from hubspec.cli.app import application
from hubspec.cli.wildcards import expanded
from hubspec.clock.periods import operating_day
from hubspec.documents.reading import find_office
from hubspec.rulebook.files import reformatted
from hubspec.rulebook.rulebook import load_rulebook
from hubspec.storage import in_order, write_folder, write_whole
from hubspec.tables.times.timing import time_zone
from tests.tools import DEMO, ROOT, hubspec_command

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
    assert expanded(typed.split(), application()) == meant.split()


def test_a_validation_needs_no_locale_or_zone_database(tmp_path):
    arguments = ["validate", DEMO / "vendor.csv", "--report", tmp_path / "report.html"]
    usual = hubspec_command(*arguments, "--against", DEMO / "ercot")
    bare = hubspec_command(*arguments, "--against", DEMO / "ercot", env=os.environ | BARE)
    assert bare.returncode == 1 and bare.stdout == usual.stdout


def test_redirected_output_is_utf8_and_a_narrow_console_gets_plain_signs():
    arguments = ["explain", "RTSPP", "--point", "HB_WEST", "--at", "2025-04-01 14:15"]
    arguments += ["--from-data", DEMO / "ercot"]
    redirected = hubspec_command(*arguments, env=os.environ | BARE).stdout
    narrow = hubspec_command(*arguments, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    assert "Σ[y]" in redirected and "Sum[y]" in narrow and "?" not in narrow


def test_files_are_taken_in_one_order_whatever_the_system():
    paths = [PureWindowsPath("early.hub"), PureWindowsPath("NPRR1.hub")]
    assert sorted(paths) == paths and in_order(paths) == paths[::-1]


def test_rules_saved_with_windows_line_ends_are_the_same_rules(tmp_path):
    usual, windows = tmp_path / "usual", tmp_path / "windows"
    for folder, end in ((usual, b"\n"), (windows, b"\r\n")):
        folder.mkdir()
        (folder / "a.hub").write_bytes((ROOT / "rules/blocks.hub").read_bytes().replace(b"\n", end))
    one, other = load_rulebook(usual), load_rulebook(windows)
    assert one.sections == other.sections and one.version() == other.version()
    assert reformatted(windows / "a.hub") is None


def test_a_file_that_excel_holds_open_is_left_whole(tmp_path, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    (report := tmp_path / "report.xlsx").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(HubspecError, match="close it if it is open"):
        write_whole(report, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_pages_that_differ_only_in_case_are_refused(tmp_path):
    with pytest.raises(HubspecError, match="one file on Windows"):
        write_folder(tmp_path / "site", {"section-22P.html": b"", "section-22p.html": b""})
    assert not any(tmp_path.iterdir())


def test_libreoffice_is_found_in_program_files_on_any_drive(tmp_path, monkeypatch):
    program = tmp_path / "LibreOffice" / "program" / "soffice.exe"
    program.parent.mkdir(parents=True)
    program.touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("PROGRAMW6432", str(tmp_path))
    assert find_office() == str(program)


def test_a_zone_is_known_in_any_case_and_a_time_may_be_before_1970():
    assert time_zone("america/new_york") == "America/New_York"
    assert operating_day(-86400) == date(1969, 12, 30)
    with pytest.raises(HubspecError, match="not a time zone"):
        time_zone("posix/America/Chicago")
