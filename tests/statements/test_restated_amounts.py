"""Made-up tables of ERCOT's amounts that give a charge type and the QSE's total of it too."""

from decimal import Decimal

import pytest

import hubspec
from tests.settlement.books import DAY, day_ahead, hourly
from tests.tools import write

LONG = "Operating Day,Hour Ending,QSE,Settlement Point,Charge Type,Amount"
# A sells 10 MW at $20 and 2 MW at $15 in one hour.
LINES = (f"{DAY},9,A,HB_WEST,DAESAMT,{{line}}", f"{DAY},9,A,PLANT,DAESAMT,-30")
QSE_TOTAL = f"{DAY},9,A,,DAESAMTQSETOT,{{total}}"
TABLES = {
    "under its lines": [(LONG, *LINES, QSE_TOTAL)],
    "above them, with a total of all": [(LONG, QSE_TOTAL, *LINES, "Total,,,,,{billed}")],
    "in a table of its own": [(LONG, *LINES), (LONG, QSE_TOTAL, "Total,,,,,{total}")],
}


@pytest.fixture(scope="module")
def evidence(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evidence")
    day_ahead(folder, {"HB_WEST": 20, "PLANT": 15})
    hourly(folder / "sold.csv", "QSE,SettlementPoint,DAES", "A,HB_WEST,10", "A,PLANT,2", hours=(8,))
    return folder


@pytest.mark.parametrize("tables", TABLES.values(), ids=TABLES)
@pytest.mark.parametrize(
    ("line", "total", "verdict"), [(-200, -230, "pass"), (-190, -220, "fail"), (-200, -220, "fail")]
)
def test_a_qses_total_is_checked_and_not_billed_again(
    tmp_path, evidence, tables, line, total, verdict
):
    for number, rows in enumerate(tables):
        text = (row.format(line=line, total=total, billed=line - 30) for row in rows)
        write(tmp_path / f"{number}.csv", *text)
    result = hubspec.validate(tmp_path, evidence)
    assert result.verdict == verdict, str(result)
    assert (result.money.billed, result.money.expected) == (Decimal(line - 30), Decimal(-230))
