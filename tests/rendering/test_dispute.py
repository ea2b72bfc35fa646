"""The dispute of the demo's statement, whose three faults examples/make_statement.py plants."""

import json
import re
import shutil
import zipfile
from html import unescape

import jsonschema
import polars as pl
import pytest

import hubspec
from tests.tools import DEMO, ROOT, hubspec_command, write


@pytest.fixture(scope="module")
def found():
    files = {"contract": DEMO / "terms.yaml", "volume": DEMO / "meter.csv"}
    return hubspec.validate(DEMO / "statement.csv", DEMO / "postings", threshold=20, **files)


@pytest.fixture(scope="module")
def owed():
    """What the statement bills, less what plain arithmetic on the meter and the prices gives."""
    prices = pl.read_csv(DEMO / "postings/made-up-rt-prices.csv").filter(
        SettlementPointName="HB_WEST"
    )
    mwh = pl.read_csv(DEMO / "meter.csv", skip_rows=1)["Generation (kWh)"] / 1000
    right = (28.5 - prices["SettlementPointPrice"].clip(0)) * mwh
    billed = pl.read_csv(DEMO / "statement.csv", skip_rows=5)["Amount ($)"]
    return (billed - right).filter((billed - right).abs() > 0.006)


def words_of(path):
    if path.suffix == ".docx":
        markup = zipfile.ZipFile(path).read("word/document.xml").decode()
    else:
        markup = re.sub(r"(?s)<(style|script).*?</\1>", "", path.read_text(encoding="utf-8"))
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", markup)).split())


@pytest.mark.parametrize("name", ["dispute.docx", "dispute.html"])
def test_it_says_who_owes_what_and_why_in_the_counterpartys_words(name, found, owed, tmp_path):
    found.write_report(tmp_path / name)
    said = words_of(tmp_path / name)
    assert float(found.money.difference) == pytest.approx(owed.sum(), abs=0.005 * owed.len())
    assert f"${found.money.difference:,} is owed by the seller to the buyer" in said
    for part in ("Floating price = Max($0.00, Point price)", "NP6-905-CD", "dispute-lines.xlsx"):
        assert part in said
    assert all(part.message in said for part in found.money.parts)
    assert not re.search(r"--\w|hubspec|mismatch|unchecked|\.yaml|[/\\]demo", said)


def test_the_workbook_has_every_line_and_sets_the_small_ones_apart(found, owed, tmp_path):
    found.write_report(tmp_path / "dispute.html")
    sheets = pl.read_excel(tmp_path / "dispute-lines.xlsx", sheet_id=0)
    large, small = sheets["Differences"], sheets["Small differences"]
    assert sheets["All lines"].height == 7 * 96
    assert (large.height, small.height) == ((owed.abs() >= 20).sum(), (owed.abs() < 20).sum())
    both = large["Difference ($)"].sum() + small["Difference ($)"].sum()
    assert both == pytest.approx(float(found.money.difference))
    assert "off by less than $20.00" in words_of(tmp_path / "dispute.html")


def test_a_wrong_fixed_price_is_given_beside_the_contracts_with_the_invoices_number(tmp_path):
    bill = write(
        tmp_path / "bill.csv",
        *("Invoice No.,BR-1130", "", "Date,Hour Ending,Interval,MWh,Amount"),
        *(f"03/24/2025,1,{n},{n}0,{n * 10 * (28.05 - p):.2f}" for n, p in ((1, 12.11), (2, 9.65))),
    )
    result = hubspec.validate(bill, DEMO / "postings", contract=DEMO / "terms.yaml")
    result.write_report(tmp_path / "dispute.html")
    said = words_of(tmp_path / "dispute.html")
    assert "(Invoice No. BR-1130)" in said
    assert "(March 24, 2025). The statement uses $28.05; the contract says $28.50." in said


def test_the_json_fits_its_schema(found):
    schema = json.loads((ROOT / "docs/schemas/validate.json").read_text(encoding="utf-8"))
    jsonschema.validate(printed := json.loads(json.dumps(found.to_dict())), schema)
    assert printed["money"]["owed_to_us"] == printed["money"]["difference"] > 0


def test_the_workbook_never_replaces_an_input(tmp_path):
    meter = shutil.copy(DEMO / "meter.csv", tmp_path / "ours-lines.xlsx")
    result = hubspec.validate(
        DEMO / "statement.csv", DEMO / "postings", contract=DEMO / "terms.yaml", volume=meter
    )
    with pytest.raises(hubspec.HubspecError):
        result.write_report(tmp_path / "ours.docx")
    assert [path.name for path in tmp_path.iterdir()] == ["ours-lines.xlsx"]


@pytest.mark.slow
def test_saved_terms_make_no_pass_until_they_are_confirmed(tmp_path):
    statement, terms = tmp_path / "statement.xlsx", tmp_path / "terms.yaml"
    data = [DEMO / "postings", DEMO / "meter.csv"]
    hubspec.settle_contract(DEMO / "terms.yaml", data).write(statement)
    command = "validate", statement, "--against", DEMO / "postings"
    assert hubspec_command(*command, "--save-terms", terms).returncode == 3
    assert hubspec_command(*command, "--contract", terms).returncode == 3
    terms.write_text(terms.read_text(encoding="utf-8").replace("\nconfirmed: false", ""), "utf-8")
    assert hubspec_command(*command, "--contract", terms).returncode == 0
