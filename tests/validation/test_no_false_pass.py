import shutil
from datetime import date

import pytest

import hubspec
from tests.made_up import HOUR, HUBS, QUARTER, Market, delivery, local, plain
from tests.tools import write


@pytest.fixture
def wide(market):
    rows = (
        f"{local(s).isoformat()}," + ",".join(str(market.rt[p, s]) for p in HUBS)
        for s in market.starts
    )
    return ["Interval Start," + ",".join(HUBS), *rows]


def last_cell(line, text):
    return line.rsplit(",", 1)[0] + f",{text}"


@pytest.mark.parametrize(
    ("damage", "verdict", "count", "number"),
    [
        (lambda lines: lines, "pass", "matched", 4 * 292),
        (lambda lines: [*lines[:97], *lines[197:]], "incomplete", "missing", 400),
        (lambda lines: [*lines[:9], *lines[5:]], "incomplete", "duplicated", 16),
        (lambda lines: [*lines, last_cell(lines[5], "1.23")], "fail", "mismatched", 1),
        (lambda lines: [*lines[:-1], last_cell(lines[-1], "")], "incomplete", "missing", 1),
        (
            lambda lines: [lines[0], last_cell(lines[1], "N/A"), *lines[2:]],
            "incomplete",
            "missing",
            1,
        ),
        (
            lambda lines: [*lines[:-1], last_cell(lines[-1], "see note")],
            "incomplete",
            "unchecked",
            1,
        ),
        (
            lambda lines: [lines[0] + ",Gulf", *(line + ",20.25" for line in lines[1:])],
            "incomplete",
            "unchecked",
            292,
        ),
        (lambda lines: [*lines, lines[1].replace("00:00:00", "00:07:00")], "fail", "mismatched", 4),
    ],
    ids=[
        "clean",
        "day dropped",
        "hour doubled",
        "two prices",
        "blank",
        "N/A",
        "text",
        "unknown column",
        "no such time",
    ],
)
def test_only_the_clean_file_passes(tmp_path, wide, postings, damage, verdict, count, number):
    result = hubspec.validate(write(tmp_path / "a.csv", *damage(wide)), postings)
    assert (result.verdict, getattr(result.counts, count)) == (verdict, number)


def test_what_was_owed_stops_a_file_cut_short(tmp_path, wide, postings):
    file = write(tmp_path / "a.csv", *wide[:-96])
    assert hubspec.validate(file, postings).verdict == "pass"
    assert (
        hubspec.validate(file, postings, start="2024-11-02", end="2024-11-04").counts.missing
        == 4 * 96
    )
    assert hubspec.validate(file, postings, point=["North", "Panhandle"]).counts.missing == 196
    assert hubspec.validate(file, postings, end="2024-11-04", allow_gaps=True).verdict == "pass"
    assert (
        hubspec.validate(
            file, postings, start="2025-01-01", end="2025-01-01", allow_gaps=True
        ).verdict
        == "incomplete"
    )


def test_an_average_beyond_the_evidence_is_unchecked(tmp_path, postings):
    file = write(
        tmp_path / "a.csv", "Month,Hub,RT Price", "2024-11,North,40.25", "2024-12,North,41.25"
    )
    assert hubspec.validate(file, postings).counts.unchecked == 2


def test_a_file_is_never_its_own_evidence(tmp_path, postings):
    assert hubspec.validate(postings / "rt.csv", postings).counts.matched == 0
    assert (
        hubspec.validate(shutil.copy(postings / "rt.csv", tmp_path), postings).counts.matched == 0
    )


def test_a_third_partys_file_is_no_evidence(tmp_path, wide):
    result = hubspec.validate(
        write(tmp_path / "a.csv", *wide), write(tmp_path / "b.csv", *wide[:-1])
    )
    assert result.counts.matched == 0 and "not those of an ERCOT file" in str(result.unused)


def test_evidence_for_other_dates_says_which_it_has(tmp_path, postings):
    result = hubspec.validate(plain(tmp_path / "a.csv", Market(date(2023, 5, 1), 1).rt), postings)
    assert result.verdict == "incomplete"
    assert any("Real-Time prices from 2024-11-02 to 2024-11-04" in note for note in result.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"Interval Start,HB_NORTH\n", "no column|no prices"),
        (b"name,age\nAnn,31\nBo,44\n", "no column of dates"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "no table"),
        (b"PK\x03\x04broken", "damaged"),
        (b"PAR1broken", "damaged"),
        (b"<!DOCTYPE html><html></html>", "web page"),
        (b'{"a": [1,', "not valid JSON"),
        (b"SCEDTimestamp,RTORPA,RTORDPA\n11/02/2024 00:00:13,1,2\n", "give it to --against"),
    ],
)
def test_a_file_that_is_no_publication_gets_a_message(tmp_path, postings, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(hubspec.HubspecError, match=message):
        hubspec.validate(tmp_path / "a.csv", postings)


def test_what_a_file_leaves_open_is_inferred_and_what_it_states_is_binding(
    tmp_path, market, postings
):
    rows = [f"{s + QUARTER:%Y-%m-%d %H:%M},{market.rt['HB_NORTH', s]}" for s in market.starts[:96]]
    silent = hubspec.validate(write(tmp_path / "a.csv", "Time,Price", *rows), postings)
    assert silent.verdict == "pass"
    assert all(word in " ".join(silent.assumptions) for word in ("UTC", "end of", "HB_NORTH"))
    stated = hubspec.validate(
        write(tmp_path / "b.csv", "Interval Start (UTC),HB_NORTH", *rows), postings
    )
    assert [cause.code for cause in stated.causes] == ["time-shift"]
    named = hubspec.validate(
        write(tmp_path / "c.csv", "Time,South Hub", *rows), postings, timezone="UTC", label="ending"
    )
    assert [cause.code for cause in named.causes] == ["wrong-point"]


def test_a_summer_file_an_hour_off_does_not_pass_as_standard_time(tmp_path):
    market = Market(date(2024, 7, 1), 3)
    starts = market.starts[:192:4]
    rows = ("{},{},".format(*delivery(s)) + str(market.da["HB_NORTH", s + HOUR]) for s in starts)
    (tmp_path / "ercot").mkdir()
    result = hubspec.validate(
        write(tmp_path / "a.csv", "Date,HE,North DA", *rows),
        market.write_postings(tmp_path / "ercot"),
    )
    assert [(cause.code, cause.prices) for cause in result.causes] == [("time-shift", 48)]


def test_a_row_whose_own_times_disagree_is_unchecked(tmp_path, market, postings):
    rows = [
        f"{s:%Y-%m-%d %H:%M},{local(s + HOUR * (n == 3)):%Y-%m-%d %H:%M},{market.rt['HB_NORTH', s]}"
        for n, s in enumerate(market.starts[:9])
    ]
    result = hubspec.validate(
        write(tmp_path / "a.csv", "UTC Start,Local Start,HB_NORTH", *rows), postings
    )
    assert (result.counts.matched, result.counts.unchecked) == (8, 1)
