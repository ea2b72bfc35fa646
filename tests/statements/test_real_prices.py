"""Made-up statements on ERCOT's real prices, with the sums that plain arithmetic gives."""

import csv
from decimal import Decimal

import pytest

import hubspec

CAUSES = {
    "index-bill.csv": [],
    "index-bill-monthly-mean.csv": ["mean-price"],
    "swap.xlsx": [],
    "swap-floor-skipped.xlsx": ["floor"],
    "swap-wrong-lines.xlsx": ["arithmetic"],
    "swap-wrong-summary.xlsx": ["summary"],
}


@pytest.fixture(scope="module")
def keys(real):
    with (real / "settlement" / "statements.tsv").open(encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {row["statement"]: row for row in rows if "--contract" in row["flags"]}


def test_every_statement_of_a_contract_is_listed(keys):
    assert keys.keys() == CAUSES.keys()


@pytest.mark.parametrize("name", CAUSES)
def test_a_statement_comes_out_as_stated(name, keys, real):
    row, folder = keys[name], real / "settlement"
    flags = row["flags"].split()
    options = {flag[2:]: folder / path for flag, path in zip(flags[::2], flags[1::2], strict=True)}
    found = hubspec.validate(folder / name, real / row["against"], **options)
    assert found.verdict == {"0": "pass", "1": "fail"}[row["exit"]]
    assert found.money.billed == Decimal(row["billed"])
    assert found.money.expected == Decimal(row["expected"])
    assert [part.cause for part in found.money.parts] == CAUSES[name]


def test_a_right_swap_with_no_terms_has_no_wrong_price_and_does_not_pass(real):
    found = hubspec.validate(real / "settlement/swap.xlsx", real / "ercot/rt-prices/2024.parquet")
    assert (found.verdict, found.counts.prices, found.counts.mismatched) == ("incomplete", 2972, 0)
    assert found.money.terms.numbers == {"fixed": Decimal("28.5"), "floor": 0}
