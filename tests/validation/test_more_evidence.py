"""More evidence never decides less, and a file that decides nothing says why. Made-up data."""

from datetime import date, timedelta

import polars as pl
import pytest

import hubspec
from tests.made_up import HUBS, Market, plain, stamp
from tests.tools import write

ADDERS = "SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA"


@pytest.fixture(scope="module")
def day():
    return Market(date(2024, 6, 3), 1)


@pytest.fixture
def hubs(tmp_path, day):
    return plain(tmp_path / "a.csv", {key: p for key, p in day.rt.items() if key[0] in HUBS})


def late(day):
    second = timedelta(seconds=1)
    return ADDERS, *(f"{stamp(run + second)},{a},{b}" for run, (a, b) in day.adders.items())


def one_adder(day):
    rows = (f"{stamp(run)},{a}" for run, (a, _) in day.adders.items())
    return ADDERS.removesuffix(",RTORDPA"), *rows


def blank(day):
    return ADDERS, *(f"{stamp(run)},{a}," for run, (a, _) in day.adders.items())


def every_other_run(day):
    return ADDERS, *[f"{stamp(run)},{a},{b}" for run, (a, b) in day.adders.items()][::2]


@pytest.mark.parametrize(
    ("adders", "why"),
    [
        (late, "There is no RTORDPA in"),
        (one_adder, "There is no column RTORDPA in"),
        (blank, "There is no RTORDPA in"),
        (every_other_run, "SCED runs of the LMPs"),
    ],
)
def test_unusable_adders_leave_prices_consistent_and_say_why(tmp_path, day, hubs, adders, why):
    evidence = [day.write_lmps(tmp_path), write(tmp_path / "adders.csv", *adders(day))]
    result = hubspec.validate(hubs, evidence)
    assert result.counts.consistent + result.counts.matched == 384
    assert any(why in note and "adders.csv" in note for note in result.notes), result.notes


def test_an_unused_file_says_whether_its_dates_points_or_prices_are_other(tmp_path, day, hubs):
    (other := tmp_path / "other").mkdir()
    Market(date(2024, 7, 1), 1).write_postings(other)
    day.write_postings(tmp_path)
    posted = pl.read_csv(tmp_path / "rt.csv")
    posted.filter(SettlementPointName="LZ_WEST").write_csv(zone := tmp_path / "zone.csv")
    files = [tmp_path / "rt.csv", other / "rt.csv", zone, tmp_path / "da.csv"]
    unused = hubspec.validate(hubs, files).unused
    reasons = [unused[str(file)].split(", ")[-1] for file in files[1:]]
    assert reasons == ["for other dates", "for other points", "for other prices"]


@pytest.mark.parametrize("ending", ["csv", "parquet"])
def test_the_publication_saved_again_is_no_evidence(tmp_path, day, ending):
    day.write_postings(tmp_path)
    rows, copy = pl.read_csv(tmp_path / "da.csv").reverse(), tmp_path / f"copy.{ending}"
    getattr(rows, f"write_{ending}")(copy)
    result = hubspec.validate(tmp_path / "da.csv", copy)
    assert (result.verdict, result.counts.matched) == ("incomplete", 0)
    assert "saved again" in result.unused[str(copy)]


@pytest.mark.parametrize("name", ["da.csv", "rt.csv"])
def test_a_copy_that_lost_a_column_is_no_evidence(tmp_path, day, name):
    day.write_postings(tmp_path)
    pl.read_csv(tmp_path / name).drop("DSTFlag").write_csv(less := tmp_path / "less.csv")
    result = hubspec.validate(tmp_path / name, less)
    assert (result.verdict, result.counts.matched) == ("incomplete", 0)
    assert "saved again" in result.unused[str(less)]
    assert hubspec.validate(less, tmp_path / name).verdict == "pass"


def test_evidence_that_could_be_cut_from_the_publication_is_named(tmp_path, day):
    day.write_postings(tmp_path)
    rows, parts = pl.read_csv(tmp_path / "da.csv"), [tmp_path / "a.csv", tmp_path / "b.csv"]
    rows.head(50).write_csv(parts[0])
    rows.slice(50).write_csv(parts[1])
    said = " ".join(hubspec.validate(tmp_path / "da.csv", parts).assumptions)
    assert f"Taken as ERCOT's own: {parts[0]} and {parts[1]}." in said
    other_columns = hubspec.validate(plain(tmp_path / "c.csv", day.rt), tmp_path / "rt.csv")
    assert other_columns.counts.matched and "ERCOT's own" not in " ".join(other_columns.assumptions)


def test_ercots_file_is_evidence_for_a_part_of_it(tmp_path, day):
    day.write_postings(tmp_path)
    pl.read_csv(tmp_path / "da.csv").head(60).write_csv(part := tmp_path / "part.csv")
    assert hubspec.validate(part, tmp_path / "da.csv").verdict == "pass"


def test_lmps_with_no_run_times_say_why_they_decide_nothing(real):
    evidence = real / "samples/gridstatusio-lmp-with-adders.csv"
    prices = pl.DataFrame({"Interval Start": ["2025-12-15 00:15"], "HB_HOUSTON RT": [41.34]})
    result = hubspec.validate(prices, evidence)
    assert result.counts.unchecked == 1 and "lacks each run's own time" in result.notes[-1]
