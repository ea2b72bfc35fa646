"""`validate` of ERCOT's statements and of tables of amounts. All statements here are made up."""

import json
import zipfile
from decimal import Decimal

import jsonschema
import polars as pl
import pytest

import hubspec
from tests.settlement.books import DAY, day_ahead, hourly, real_time
from tests.tools import ROOT, hubspec_command, write

# A sells 10 MW at $20 and 0.5 MW at $15.01 in two hours, and buys 3 MW at $26 in one.
SOLD = {9: -207.51, 10: -207.51}
BOUGHT = {12: 78.00}


@pytest.fixture(scope="module")
def evidence(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evidence")
    day_ahead(folder, {"HB_WEST": 20, "HB_NORTH": 26, "PLANT": 15.01})
    real_time(folder, {"HB_WEST": 30, "HB_NORTH": 31, "PLANT": 12})
    sales = ("A,HB_WEST,10", "A,PLANT,0.5", "B,HB_WEST,99")
    hourly(folder / "sold.csv", "QSE,SettlementPoint,DAES", *sales, hours=(8, 9))
    hourly(folder / "bought.csv", "QSE,SettlementPoint,DAEP", "A,HB_NORTH,3", hours=(11,))
    return folder


def charge_type(code, values, *, endings=None, more=0, previous=None):
    """`values` are by the interval's number. `more` is added to the stated amount."""
    endings = endings or [f"{hour:02}:00" for hour in range(1, 25)]
    amount = round(sum(values.values()) + more, 2)
    details = "<BillingDetails><Activity>{}</Activity><Amount>{}</Amount>{}</BillingDetails>"
    bill = f"<BillAmount>{amount - (previous or 0):.2f}</BillAmount>"
    intervals = "\n".join(
        f'<Interval NUM="{n}"><IntervalEnding>{ending}</IntervalEnding>'
        f"<IntervalValue>{values.get(n, 0)}</IntervalValue></Interval>"
        for n, ending in enumerate(endings, 1)
    )
    earlier = "" if previous is None else details.format("Previous", previous, "")
    return amount, (
        f"<ChargeType><AmountCode>{code}</AmountCode>{details.format('Current', amount, bill)}"
        f"{earlier}<NumberOfIntervals>{len(endings)}</NumberOfIntervals>\n{intervals}</ChargeType>"
    )


def statement(path, *charges, market="DAM", party="A", day="01/15/2026", more=0, issued=19):
    total = round(sum(amount for amount, _ in charges) + more, 2)
    return write(
        path,
        f"<Statement><AccountSection><MarketType>{market}</MarketType>",
        f"<OperatingDay>{day}</OperatingDay><BatchDate>01/{issued}/2026</BatchDate>",
        f"<ParticipantName>{party}</ParticipantName><StatementID>MADE-UP</StatementID>",
        "</AccountSection><DataSection>",
        *(text for _, text in charges),
        f"</DataSection><Summary><CurrentDollars><StatementTotal>{total}</StatementTotal>",
        f"<NetAmount>{total}</NetAmount></CurrentDollars></Summary></Statement>",
    )


def sold(values=SOLD, code="DAESAMTQSETOT", **options):
    return charge_type(code, values, **options)


def bought(values=BOUGHT):
    return charge_type("DAEPAMTQSETOT", values)


def causes(result):
    return {part.cause: float(part.amount) for part in result.money.parts}


@pytest.mark.parametrize("engine", ["columnar", "exact"])
def test_the_wrong_hour_is_found_at_real_prices(real, engine):
    folder = real / "settlement"
    against = [real / "ercot/da-nodal-prices/NP4-190-2025-04-15.csv", folder / "dam-energy.csv"]
    result = hubspec.validate(folder / "dam-statement.xml", against, engine=engine)
    assert result.verdict == "fail" and result.money.lines.filter(status="mismatched").height == 1
    assert (result.money.billed, result.money.expected) == (
        Decimal("-36094.47"),
        Decimal("-36506.97"),
    )


@pytest.mark.parametrize("code", ["DAESAMTQSETOT", "DAESAMT", "DAESBILLAMT"])
def test_a_right_statement_passes_under_any_of_its_codes(tmp_path, evidence, code):
    result = hubspec.validate(statement(tmp_path / "s.xml", sold(code=code), bought()), evidence)
    assert result.verdict == "pass" and result.money.billed == Decimal("-337.02")


@pytest.mark.parametrize(
    ("charges", "more", "expected"),
    [
        ((sold(SOLD | {9: -207.49}), bought()), 0, {"amount": 0.02}),
        ((sold(), bought({12: -78})), 0, {"sign": -156}),
        ((sold(), bought({13: 78})), 0, {"no-position": 78, "missing": -78}),
        ((sold(),), 0, {"missing": -78}),
        ((sold(more=50), bought()), 0, {"summary": 50}),
        ((sold(), bought()), 9, {"summary": 9}),
        ((sold(SOLD | {9: -200}, more=-7.51), bought()), 0, {"amount": 7.51, "summary": -7.51}),
        ((sold(), bought(), bought()), 0, {"duplicate": 78}),
    ],
)
def test_each_fault_is_found_to_the_cent(tmp_path, evidence, charges, more, expected):
    result = hubspec.validate(statement(tmp_path / "s.xml", *charges, more=more), evidence)
    assert result.verdict == "fail" and causes(result) == expected
    assert result.money.expected == Decimal("-337.02")


@pytest.mark.parametrize(
    ("code", "why"),
    [
        ("LADAMWAMT", "needs DAETOT and DAMWAMTTOT"),
        ("RUCMWAMT", "the rules do not hold this charge type"),
        ("DARTOBLAMTQSETOT", "no RTOBL was given"),
    ],
)
def test_a_line_that_cannot_be_checked_is_neither_right_nor_wrong(tmp_path, evidence, code, why):
    path = statement(tmp_path / "s.xml", sold(), bought(), charge_type(code, {12: 5}))
    result = hubspec.validate(path, evidence)
    assert result.verdict == "incomplete" and not result.money.difference
    assert why in result.money.unchecked[0]


def test_with_no_positions_nothing_is_called_wrong(tmp_path, evidence):
    result = hubspec.validate(statement(tmp_path / "s.xml", sold()), evidence / "da.csv")
    assert result.verdict == "incomplete" and "Give your positions" in result.money.unchecked[0]


def test_a_statement_for_an_unknown_party_is_refused(tmp_path, evidence):
    with pytest.raises(hubspec.HubspecError, match="it is for C, and the positions are those of A"):
        hubspec.validate(statement(tmp_path / "s.xml", sold(), party="C"), evidence)


def test_a_real_time_statement_is_checked_by_the_interval(tmp_path, evidence):
    endings = [f"{n // 4:02}:{n % 4 * 15:02}" for n in range(1, 97)]
    values = dict.fromkeys(range(33, 41), (10 * 30 + 0.5 * 12) / 4)
    values |= dict.fromkeys(range(45, 49), -3 * 31 / 4) | {46: -20}
    charge = charge_type("RTEIAMTQSETOT", values, endings=endings)
    result = hubspec.validate(statement(tmp_path / "s.xml", charge, market="RTM"), evidence)
    (dispute,) = result.to_dict()["money"]["disputes"]
    assert (dispute["amount"], dispute["periods"][0]["start"]) == (3.25, f"{DAY}T11:15:00-06:00")


@pytest.mark.parametrize(
    ("day", "endings", "starts"),
    [
        ("2025-11-02", [1, 2, 2, *range(3, 25)], ("01:00-05:00", "01:00-06:00")),
        ("2025-11-02", range(1, 26), ("01:00-05:00", "01:00-06:00")),
        ("2025-03-09", [1, 2, *range(4, 25)], ("01:00-06:00", "03:00-05:00")),
    ],
)
def test_the_days_on_which_the_clocks_change(tmp_path, day, endings, starts):
    us = f"{day[5:7]}/{day[8:]}/2025"
    third = "02:00,HB_WEST,30,Y" if "11" in day else "04:00,HB_WEST,30,N"
    header = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
    prices = write(tmp_path / "da.csv", header, f"{us},02:00,HB_WEST,20,N", f"{us},{third}")
    rows = (f"{day} {start[:5]}:00{start[5:]},A,HB_WEST,1" for start in starts)
    book = write(tmp_path / "book.csv", "Interval Start,QSE,SettlementPoint,DAES", *rows)
    charge = sold({2: -20, 3: -30}, endings=[f"{hour:02}:00" for hour in endings])
    assert hubspec.validate(statement(tmp_path / "s.xml", charge, day=us), [book, prices])


def test_of_one_days_statements_in_an_archive_the_latest_is_checked(tmp_path, evidence):
    old = statement(tmp_path / "b.xml", sold({9: -1}), bought())
    new = statement(tmp_path / "a.xml", sold(previous=-1), bought(), issued=30)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for each in (old, new):
            archive.write(each, each.name)
    result = hubspec.validate(tmp_path / "all.zip", evidence)
    assert result.verdict == "pass" and "Only the latest" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</Statement>", "", "not valid XML"),
        ("01/15/2026", "13/45/2026", "is not a day"),
        (">78.0</IntervalValue>", ">lots</IntervalValue>", "is not an amount"),
        ('"12"><IntervalEnding>12:00', '"12"><IntervalEnding>31:00', "has no interval 12"),
    ],
)
def test_a_damaged_statement_is_refused(tmp_path, evidence, old, new, message):
    path = statement(tmp_path / "s.xml", sold(), bought())
    write(path, path.read_text(encoding="utf-8").replace(old, new))
    with pytest.raises(hubspec.HubspecError, match=message):
        hubspec.validate(path, evidence)


LONG = "Operating Day,Hour Ending,QSE,Charge Type,Amount"
TABLES = {
    "by hour": (
        LONG,
        f"{DAY},9,A,DAESAMT,-207.51",
        f"{DAY},10,A,DAESAMT,(207.51)",
        f"{DAY},12,A,DAEPAMT,{{}}",
    ),
    "one hour": (LONG, f"{DAY},12,A,DAEPAMT,{{}}"),
    "by day": (
        "Date,QSE,Charge Type,Amount ($)",
        f"{DAY},A,DAESAMT,-415.01",
        f"{DAY},A,DAEPAMT,${{}}",
    ),
    "with no dates": ("Charge Type,Amount", 'DAESAMT,"-4,375.01"', "DAEPAMT,{}"),
    "by point": ("Interval Start,QSE,Settlement Point,DAEPAMT", f"{DAY} 11:00,A,HB_NORTH,{{}}"),
    "a column for each": ("Date,QSE,DAESAMT,DAEPAMT", f"{DAY},A,-415.02,{{}}", f"{DAY},B,-3960,0"),
}


@pytest.mark.parametrize("lines", TABLES.values(), ids=TABLES)
def test_a_table_of_amounts_passes_when_right_and_fails_by_what_is_wrong(tmp_path, evidence, lines):
    right, wrong = (
        hubspec.validate(write(tmp_path / "t.csv", *(each.format(n) for each in lines)), evidence)
        for n in ("78.00", "80.00")
    )
    assert right.verdict == "pass", str(right)
    assert wrong.verdict == "fail" and causes(wrong) == {"amount": 2}


def test_a_tables_total_is_checked_and_an_excerpt_does_not_pass(tmp_path, evidence):
    rows = (LONG, f"{DAY},9,A,DAESAMT,-207.51")
    assert hubspec.validate(write(tmp_path / "t.csv", *rows), evidence).verdict == "incomplete"
    assert hubspec.validate(tmp_path / "t.csv", evidence, allow_gaps=True)
    write(tmp_path / "t.csv", *rows, f"{DAY},10,A,DAESAMT,-207.51", "Total,,,,-400.02")
    assert causes(hubspec.validate(tmp_path / "t.csv", evidence)) == {"summary": 15}


@pytest.mark.parametrize("kind", ["xlsx", "parquet", "json", "frame"])
def test_a_table_is_told_from_prices_in_any_format(tmp_path, evidence, kind):
    frame = pl.DataFrame({"Date": [DAY], "QSE": "A", "Charge Type": "DAEPAMT", "Amount": 80.0})
    writers = {"xlsx": frame.write_excel, "parquet": frame.write_parquet, "json": frame.write_json}
    if kind in writers:
        writers[kind](tmp_path / f"t.{kind}")
    table = tmp_path / f"t.{kind}" if kind in writers else frame
    assert causes(hubspec.validate(table, evidence)) == {"amount": 2}


def test_the_report_has_the_fields_of_a_dispute(tmp_path, evidence):
    path, report = statement(tmp_path / "s.xml", sold(), bought({12: 80})), tmp_path / "d.html"
    done = hubspec_command("validate", path, "--against", evidence, "--report", report, "--json")
    found = json.loads(done.stdout)
    jsonschema.validate(found, json.loads((ROOT / "docs/schemas/validate.json").read_bytes()))
    assert done.returncode == 1 and found["money"]["difference"] == 2
    page = report.read_text(encoding="utf-8")
    fields = (
        "Disputing Entity;Dispute contact person;Dispute contact information;Operating Day;"
        "Charge Type;Time period in dispute;Amount in dispute;dispute type;Reasons for the dispute"
    )
    for text in (*fields.split(";"), "DAEPAMTQSETOT", "2026-01-15 11:00 to 12:00", "$2.00"):
        assert text in page


def test_a_payment_that_may_have_been_derated_is_not_called_wrong(tmp_path):
    header = "CRROwner,Source,Sink,DAOBL"
    book = hourly(tmp_path / "b.csv", header, "A,HB_WEST,HB_NORTH,1", "A,LOW,PLANT,1", hours=(8,))
    prices = day_ahead(tmp_path, {"HB_WEST": 20, "HB_NORTH": 26, "LOW": 1, "PLANT": 11})
    verdicts = [
        hubspec.validate(
            statement(tmp_path / "s.xml", charge_type("DAOBLCROTOT", {9: paid})), [book, prices]
        ).verdict
        for paid in (-16, -12)
    ]
    assert verdicts == ["pass", "incomplete"]
