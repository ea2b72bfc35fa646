"""Made-up positions on ERCOT's real prices. The answers are plain arithmetic, done elsewhere."""

import csv

import polars as pl
import pytest

import hubspec
from tests.settlement.books import amounts
from tests.tools import write

BOOKS = ("dam-energy", "ptp-obligations", "virtuals", "crrs", "regulation-up", "zone-load")
ENGINES = ("columnar", pytest.param("exact", marks=pytest.mark.slow))


def case(real, book):
    """A book's files, and each charge type's total."""
    with (real / "settlement" / "charges.tsv").open(encoding="utf-8") as table:
        rows = [r for r in csv.DictReader(table, delimiter="\t") if r["positions"] == f"{book}.csv"]
    files = [real / "settlement" / f"{book}.csv", *(real / p for p in rows[0]["prices"].split())]
    return files, {row["symbol"]: float(row["amount"]) for row in rows}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("book", BOOKS)
def test_each_charge_type_comes_to_the_cent(real, book, engine):
    files, expected = case(real, book)
    found = amounts(hubspec.settle(files, engine=engine, operands=False))
    known = {symbol: amount for symbol, amount in found.items() if amount is not None}
    assert known == pytest.approx(expected, abs=0.011)


@pytest.mark.slow
def test_a_proposal_that_moves_the_floor_is_shown_in_dollars(real, tmp_path):
    files, expected = case(real, "virtuals")
    proposal = write(
        tmp_path / "floor.hub",
        'revision FLOOR "A made-up floor of $5"',
        "  status proposed",
        "  change -251 $/MWh to 5 $/MWh",
    )
    result = hubspec.settle(files, with_=proposal, operands=False)
    posted = hubspec.read(files[2], start="2024-03-09").select("point", "start", "price")
    held = pl.read_csv(files[0]).select(
        point="SettlementPoint",
        hour=pl.col("Interval Start").str.to_datetime(time_zone="UTC").dt.epoch("s"),
        sold=pl.col("DAES") - pl.col("DAEP"),
    )
    both = held.join(
        posted.with_columns(hour=pl.col("start").dt.epoch("s") // 3600 * 3600), ["point", "hour"]
    )
    more = both.select(((5 - pl.col("price")).clip(0) * pl.col("sold") / 4).sum()).item()
    assert abs(more) > 100
    changes = {each["symbol"]: each for each in result.to_dict()["changes"]}
    assert changes["RTEIAMT"]["before"] == expected["RTEIAMT"]
    assert changes["RTEIAMT"]["difference"] == pytest.approx(more, abs=0.011)
    assert changes["DAESAMT"]["difference"] == 0
    assert f"${abs(changes['RTEIAMT']['difference']):,.2f}" in str(result).splitlines()[0]
