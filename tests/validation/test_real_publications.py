"""Each answer here was worked out independently of hubspec, comparing to half a cent."""

import polars as pl
import pytest

import hubspec

RT, DA, SCED = "rt-prices", "da-prices", "sced-hub-lmps"


@pytest.fixture
def validate(real):
    def run(name, *against, **options):
        evidence = [real / "ercot" / each for each in against]
        return hubspec.validate(real / "publications" / name, evidence, **options)

    return run


def causes(result):
    return {cause.code: cause.prices for cause in result.causes}


@pytest.mark.parametrize(
    ("name", "against", "verdict", "counts", "days", "why"),
    [
        ("eia-da-2020.csv", DA, "pass", (61488, 0, 0, 0), 0, {}),
        ("eia-da-2024.csv", DA, "fail", (39977, 1090, 0, 3864), 7, {"unexplained": 1090}),
        ("eia-rt-2022Q2.csv", RT, "incomplete", (61124, 0, 0, 28), 0, {}),
        ("eia-rt-2024Q1.csv", RT, "fail", (45080, 521, 0, 16044), 4, {"unexplained": 521}),
        ("eia-rt-2024Q4.csv", RT, "fail", (44121, 180, 0, 35), 1, {"unexplained": 180}),
        ("eia-rt-2024Q1.csv", "", "fail", (45080, 521, 0, 16044), 4, {"superseded": 521}),
        ("eia-rt-2024Q4.csv", "", "fail", (44121, 180, 0, 35), 1, {"superseded": 180}),
        ("api-pull-north.csv", DA, "fail", (10128, 175, 0, 0), 8, {"unexplained": 175}),
        # The four unexplained prices stand in the hour that spring skips.
        (
            "day-rows-north.csv",
            DA,
            "fail",
            (35060, 17431, 17516, 8),
            None,
            {"rotation": 17427, "unexplained": 4},
        ),
        ("day-rows-2016-2019", DA, "incomplete", (140240, 0, 70072, 16), 0, {}),
        ("monthly-averages.csv", DA, "fail", (681, 29, 336, 0), 2, {"repeated-hour": 29}),
        (
            "hourly-hubs-2025.csv",
            RT,
            "fail",
            (54761, 54474, 0, 7),
            None,
            {"first-interval": 54460, "unexplained": 14},
        ),
        ("wide-january.csv", RT, "fail", (178560, 5008, 44640, 1444320), None, {"zone-type": 5008}),
        ("edited-march-2025.xlsx", RT, "pass", (33028, 0, 0, 0), 0, {}),
        (
            "zones-da-2024.csv",
            DA,
            "fail",
            (70272, 1442, 136, 8),
            9,
            {"unexplained": 1434, "repeated-hour": 8},
        ),
        ("zones-rt-hourly-2024H1.csv", RT, "fail", (35136, 270, 136, 0), 8, {"unexplained": 270}),
    ],
)
@pytest.mark.slow
def test_counts_and_causes(validate, name, against, verdict, counts, days, why):
    result = validate(name, against)
    found = result.counts
    assert (found.prices, found.mismatched, found.unchecked, found.missing) == counts
    assert (result.verdict, found.duplicated, causes(result)) == (verdict, 0, why)
    assert days in (None, len(result.days))


def test_what_eias_first_quarter_costs(validate):
    result = validate("eia-rt-2024Q1.csv", RT, volume=100)
    assert [f"{day:%m-%d}" for day in result.days] == ["01-15", "01-17", "01-19", "02-28"]
    assert (result.findings["start"].n_unique(), result.findings["difference"].abs().max()) == (
        75,
        39.96,
    )
    january = dict(
        result.dollars("month", "point")
        .filter(month="2024-01")
        .select("point", pl.col("dollars").round())
        .rows()
    )
    assert (january["HB_NORTH"], january["HB_WEST"]) == (16083, -8929)
    february = result.months.filter(pl.col("start").dt.month() == 2, point="HB_NORTH")
    assert february.select(pl.col("published", "expected").round(2), "prices").rows() == [
        (16.22, 13.99, 2784 - 2056)
    ]
    assert "later price correction" in result.causes[0].message


@pytest.mark.parametrize(
    ("name", "unchecked", "plain", "shared"), [("Q1", 7, 5581, 858), ("Q4", 0, 5492, 811)]
)
@pytest.mark.slow
def test_lmps_alone_find_eia_consistent_and_never_pass_it(validate, name, unchecked, plain, shared):
    result = validate(f"eia-rt-2024{name}.csv", SCED)
    counts = result.counts
    assert (result.verdict, counts.unchecked, counts.consistent) == (
        "incomplete",
        unchecked,
        counts.prices - unchecked,
    )
    # The known counts are for the five hubs. The Hub Average shows one more tiny adder in each.
    hubs = ["North", "South", "Houston", "West", "Panhandle"]
    notes = " ".join(validate(f"eia-rt-2024{name}.csv", SCED, point=hubs).notes)
    assert f"{plain:,} intervals fit the LMPs with no adder, and {shared} with one" in notes


@pytest.mark.slow
def test_numbered_hours_are_placed_by_the_evidence(validate):
    result = validate("numbered-hours-houston-2016.csv", DA)
    assert (result.verdict, result.counts.prices, set(result.prices["point"])) == (
        "pass",
        8760,
        {"HB_HOUSTON"},
    )
    assert any("2016-01-01" in each for each in result.assumptions)
    whole_year = validate(
        "numbered-hours-houston-2016.csv", DA, start="2016-01-01", end="2016-12-31"
    )
    assert (whole_year.verdict, whole_year.counts.missing) == ("incomplete", 24)


def test_a_workbook_saved_before_a_correction(validate):
    result = validate("early-workbook-2025.xlsx", DA)
    assert (causes(result), list(map(str, result.days))) == ({"unexplained": 51}, ["2025-12-06"])
    assert result.findings["difference"].abs().max() == 0.03
    assert "later price correction" in result.causes[0].message


def test_prices_that_match_neither_market(validate):
    result = validate("west-2024Q4.parquet", RT, DA)
    assert (result.verdict, result.counts.prices, list(causes(result))) == (
        "fail",
        2185,
        ["unexplained"],
    )
    assert "match neither market" in result.causes[0].message


@pytest.mark.slow
def test_ercots_own_posting_against_its_lmps(validate):
    result = validate("../ercot/rt-prices/2024.parquet", SCED)
    days = "01-15 01-17 01-19 02-28 04-02 08-09 08-10 08-20 08-23 11-01"
    assert (result.findings["start"].n_unique(), " ".join(f"{d:%m-%d}" for d in result.days)) == (
        160,
        days,
    )
    assert set(result.prices.filter(pl.col("point").str.starts_with("LZ"))["status"]) == {
        "unchecked"
    }
    assert any("1,652 s" in note for note in result.notes)


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("da-prices/2016.zip", 163),
        ("da-prices/2019.xlsx", 367),
        ("da-prices/2020.xlsx", 0),
        ("da-prices/2024.xlsx", 7),
        ("da-prices/2025.xlsx", 0),
        ("rt-prices/2021-02.csv", 0),
        ("rt-prices/2022.parquet", 0),
        ("rt-prices/2025.parquet", 0),
        ("single-postings/NP6-905-api-2026-01.csv", 0),
    ],
)
@pytest.mark.slow
def test_ercots_postings_with_no_evidence_are_incomplete(validate, name, known):
    result = validate(f"../ercot/{name}")
    counts = result.counts
    assert (result.verdict, counts.mismatched, counts.missing, counts.duplicated) == (
        "incomplete",
        0,
        0,
        0,
    )
    assert sum(each.prices for each in result.departures if each.known) == known


def test_one_cent_in_a_clean_file_is_found_with_its_row(real, tmp_path):
    lines = (real / "publications/eia-da-2020.csv").read_text().split("\n")
    rest, west = lines[4000].rsplit(",", 1)
    lines[4000] = f"{rest},{float(west) + 0.01:.2f}"
    (tmp_path / "moved.csv").write_text("\n".join(lines))
    result = hubspec.validate(tmp_path / "moved.csv", real / "ercot/da-prices/2020.xlsx")
    assert result.findings.select("point", "row", "difference", "cause").rows() == [
        ("HB_WEST", 4001, 0.01, "unexplained")
    ]
