"""Attachment P on histories and tables, with each expected value worked by hand."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest

import hubspec
from tests.tools import write

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
HOUR = 3600


@pytest.fixture
def lcra(real, tmp_path):
    lambda_ = write(
        tmp_path / "lambda.csv", "SCEDTimestamp,SystemLambda", "02/19/2025 06:55:00,495.0378"
    )
    return [real / "documents" / "lcra-2025-02-19-0655.csv", lambda_]


@pytest.mark.parametrize(
    ("threshold", "readings", "lmp"),
    [
        (None, [], 24480.85),
        (2, [], 21823.37),
        (5, [], 14038.78),
        (10, [], 14038.78),
        (11.25, [], 9312.80),
        (12.16, [], 9312.80),
        (5, ["points"], 14056.49),
        (10, ["points"], 9330.51),
        (5, ["pairwise"], 11675.79),
        (10, ["pairwise"], 9312.80),
    ],
)
def test_the_lcra_table(lcra, tmp_path, threshold, readings, lmp):
    revisions = ["NPRR1301"] * bool(threshold)
    if threshold not in (None, 5):
        revisions.append(
            write(
                tmp_path / "other.hub",
                'revision OTHER "Made up"',
                "  status proposed",
                f'  replace constant NearlyIdentical = {threshold}% "Another threshold."',
            )
        )
    (value,) = hubspec.compute("LMP", lcra, with_=revisions, reading=readings, as_of="2025-04-01")[
        "value"
    ]
    assert value == pytest.approx(lmp, abs=0.005)


def test_explain_shows_each_constraint(lcra):
    found = hubspec.explain(
        "LMP", lcra, point="RHESS2_ESS1", at="2025-02-19 06:55", as_of="2025-04-01"
    )
    assert float(found.value) == pytest.approx(24480.85, abs=0.005)
    assert "22P.3.1" in str(found)


def history(first, last, spells):
    """Made-up runs every 15 minutes, and at each end of a spell: (constraint, start, seconds)."""
    begin, end = (datetime.fromisoformat(each) for each in (first, last))
    spans = [(name, start, start + timedelta(seconds=n)) for name, start, n in spells]
    runs = {begin + timedelta(minutes=15 * n) for n in range((end - begin).days * 96 + 1)}
    runs |= {time for _, *ends in spans for time in ends}
    rows = [
        (
            f"{run:%m/%d/%Y %H:%M:%S}",
            name,
            float(any(n == name and a <= run < b for n, a, b in spans)),
        )
        for run in sorted(runs)
        for name in sorted({name for name, _, _ in spans})
    ]
    return pl.DataFrame(rows, ["SCEDTimestamp", "Constraint", "ViolatedMW"], orient="row")


def daily(name, first, days, seconds, hour=9):
    start = datetime.fromisoformat(first) + timedelta(hours=hour, minutes=7)
    return [(name, start + timedelta(days=n), seconds) for n in days]


def on(symbol, table, day):
    found = hubspec.compute(symbol, table, start=day, end=day)
    return dict(found.select("Constraint", "value").rows())


def test_trigger_a_needs_over_two_hours_on_over_four_days_in_a_row():
    first = "2025-06-01"
    spells = [
        *daily("two hours", first, range(1, 6), 2 * HOUR),
        *daily("a second more", first, range(1, 6), 2 * HOUR + 1),
        *daily("four days", first, range(2, 6), 3 * HOUR),
        *daily("a day off", first, [0, 1, 2, 4, 5], 3 * HOUR),
        *daily("two spells", first, range(6), HOUR + 600),
        *daily("two spells", first, range(6), HOUR + 600, hour=11),
    ]
    found = on("TriggerA", history(first, "2025-06-07", spells), "2025-06-06")
    assert [name for name, met in found.items() if met != 0] == ["a second more"]


def test_trigger_b_needs_over_twenty_hours_in_thirty_days():
    first = "2025-06-01"
    spells = [
        *daily("twenty", first, range(1, 31, 3), 2 * HOUR),
        *daily("a second more", first, range(1, 31, 3), 2 * HOUR),
        *daily("a second more", first, [30], 1),
        *daily("too long ago", first, range(1, 31, 3), 2 * HOUR),
        *daily("too long ago", first, [0], HOUR),
    ]
    found = on("TriggerB", history(first, "2025-07-02", spells), "2025-07-01")
    assert found == {"twenty": 0, "a second more": 1, "too long ago": 0}


def test_too_short_a_history_is_unknown_and_not_false():
    table = history("2025-06-01", "2025-06-04", daily("line", "2025-06-01", range(3), 3 * HOUR))
    assert on("TriggerB", table, "2025-06-03") == {"line": None}


def by_day(symbol, first, last, value):
    days = pl.date_range(date.fromisoformat(first), date.fromisoformat(last), eager=True)
    return pl.DataFrame({"Date": days, "Constraint": "line", symbol: [value(day) for day in days]})


def test_the_cap_falls_after_the_margin_and_all_starts_afresh_in_january():
    span = "2024-01-01", "2025-01-02"
    margins = {date(2024, 12, 21): 95000.0, date(2024, 12, 22): 0.01}
    tables = [
        by_day("TriggerMet", *span, lambda day: day == date(2024, 12, 20)),
        by_day("DayMargin", *span, lambda day: margins.get(day, 0.0)),
        *(by_day(name, *span, lambda _: 3000) for name in ("CapF", "CapG")),
        pl.DataFrame({"Constraint": ["line"], "GenericCap": [3500]}),
    ]  # fmt: skip
    found = hubspec.compute("ShadowPriceCap", tables, start="2024-12-19", end="2025-01-01")
    assert found["value"].to_list() == [3500, *[3000] * 3, *[2000] * 9, 3500]


def test_a_revision_written_for_the_first_releases_numbers_still_applies(tmp_path):
    # That release's paragraph (1) is now two, and only the other declares c and ShiftFactor.
    revision = write(
        tmp_path / "old.hub",
        'revision OLD "Made up"',
        "  status proposed",
        "  in section 22P.3.1 paragraph (1)",
        "    replace LMP[p, y] = SystemLambda[y] + Σ[c](ShiftFactor[p, c, y] * ShadowPrice[c, y])",
    )
    run = "02/19/2025 06:55:00"
    files = [
        write(tmp_path / "lambda.csv", "SCEDTimestamp,SystemLambda", f"{run},30"),
        write(
            tmp_path / "k.csv", "Constraint,SettlementPoint,ShiftFactor,ShadowPrice", "K,N,0.5,8"
        ),
    ]
    assert hubspec.compute("LMP", files, with_=revision)["value"].to_list() == [30 + 0.5 * 8]
