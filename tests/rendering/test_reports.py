import hashlib
import json
import re

import openpyxl
import polars as pl
import pytest
from lxml import html

import hubspec
from tests.made_up import Market, plain
from tests.tools import DEMO, write

HOSTILE = '=1+1<img src=x onerror="document.title=1">'
# Sorts the findings by their difference, both ways, and leaves what it saw where it can be read.
PROBE = """<script>
const table = document.getElementById("findings"), seen = [];
for (const _ of [1, 2]) {
  table.tHead.rows[0].cells[4].click();
  seen.push(Array.from(table.tBodies[0].rows, (row) => Number(row.cells[4].dataset.key)));
}
const facts = {seen,
  fetched: performance.getEntriesByType("resource").length,
  overflow: document.documentElement.scrollWidth - innerWidth};
document.body.textContent = "FACTS" + JSON.stringify(facts) + "FACTS";
</script></body>"""


@pytest.fixture(scope="module")
def result():
    return hubspec.validate(DEMO / "vendor.csv", DEMO / "ercot", volume=100)


@pytest.fixture
def hostile(tmp_path):
    quoted = HOSTILE.replace('"', '""')
    rows = (f'2024-06-01 10:15,"{quoted}",{price}' for price in (1.5, 2.5))
    return hubspec.validate(write(tmp_path / "a.csv", "Interval Start,Node,Price", *rows))


def facts_of(result, page, chromium):
    result.write_report(page)
    page.write_text(page.read_text(encoding="utf-8").replace("</body>", PROBE), encoding="utf-8")
    return json.loads(
        re.findall("FACTS(.*?)FACTS", chromium(page, "--dump-dom", "--window-size=500,900"))[0]
    )


def test_the_page_sorts_and_prints_with_no_network(result, tmp_path, chromium):
    result.write_report(page := tmp_path / "a.html")
    chromium(page, f"--print-to-pdf={tmp_path / 'a.pdf'}")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    facts, differences = facts_of(result, page, chromium), sorted(result.findings["difference"])
    assert facts["seen"] == [differences, differences[::-1]]
    assert facts["fetched"] == 0 and facts["overflow"] <= 0


def test_the_page_says_what_was_checked_and_how(result, tmp_path):
    result.write_report(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    digest = hashlib.sha256((DEMO / "vendor.csv").read_bytes()).hexdigest()
    assert all(
        part in page
        for part in (
            digest,
            result.rules,
            "adders-omitted",
            "3.5.2.4(4)",
            "RTSPP[West345] = ",
            "<svg",
        )
    )


def test_a_users_text_stays_text(hostile, tmp_path):
    hostile.write_report(tmp_path / "r.html")
    page = html.parse(tmp_path / "r.html").getroot()
    assert HOSTILE in page.text_content() and not page.xpath("//img")
    hostile.write_report(tmp_path / "r.xlsx")
    cells = [c for sheet in openpyxl.load_workbook(tmp_path / "r.xlsx") for r in sheet for c in r]
    assert {cell.data_type for cell in cells if HOSTILE in str(cell.value)} == {"s"}


def test_a_users_text_is_no_formula_in_csv(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=1+1.csv").write_bytes((DEMO / "vendor.csv").read_bytes())
    hubspec.validate("=1+1.csv", DEMO / "ercot").write_report(tmp_path / "r.csv")
    assert set(pl.read_csv(tmp_path / "r.csv")["file"]) == {"'=1+1.csv"}


def test_a_page_is_capped_and_a_table_is_not(tmp_path):
    market = Market()
    (tmp_path / "ercot").mkdir()
    wrong = plain(
        tmp_path / "a.csv", {key: round(price + 95, 2) for key, price in market.rt.items()}
    )
    result = hubspec.validate(wrong, market.write_postings(tmp_path / "ercot"))
    for name in ("r.html", "r.csv", "r.xlsx"):
        result.write_report(tmp_path / name)
    assert "The 1,000 largest of 1,460" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (
        pl.read_csv(tmp_path / "r.csv").height
        == pl.read_excel(tmp_path / "r.xlsx", sheet_name="Findings").height
        == 1460
    )
