"""Statements and meters that the generator does not write, and what must not pass."""

import json
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

import hubspec
from tests.statements.layouts import write_csv, write_workbook
from tests.statements.made_up import (
    FRIDAYS,
    QUARTER,
    Contract,
    cents,
    intervals,
    lines_of,
    local,
    price,
)
from tests.tools import write

pytestmark = pytest.mark.slow
TIMES = intervals(FRIDAYS[2])  # June 13 to 16, 2025
VOLUMES = {t: Decimal(Random(str(t)).randint(500, 30_000)) / 1000 for t in TIMES}
FLAT = dict.fromkeys(TIMES, Decimal("6.25"))  # 25 MW
SWAP = Contract(fixed=Decimal("28.50"), floor=Decimal(0))
INDEX = Contract("index", "LZ_HOUSTON", adder=Decimal("4.50"))
LINES = lines_of(SWAP, VOLUMES, "interval")
TOTAL = sum(line.amount for line in LINES)
(BILL,) = lines_of(INDEX, VOLUMES, "cycle")
HEADER = ["Interval Ending", "MWh", "Floating Price", "Amount"]


def stamp(instant):
    return f"{local(instant):%Y-%m-%d %H:%M}"


def rows_of(lines):
    return [[stamp(x.end), x.volume, x.floating, x.amount] for x in lines]


@pytest.fixture
def check(tmp_path, ercot):
    def validate(rows, contract=SWAP, meter=None, **options):
        write_any = write_workbook if isinstance(rows, dict) else write_csv
        path = write_any(tmp_path / f"march.{'xlsx' if isinstance(rows, dict) else 'csv'}", rows)
        if meter:
            readings = ([stamp(t), 1000 * mwh] for t, mwh in meter.items())
            options["volume"] = write_csv(tmp_path / "meter.csv", [["Start", "kWh"], *readings])
        terms = contract and contract.write(tmp_path / "terms.yaml")
        return hubspec.validate(path, ercot, contract=terms, **options)

    return validate


def outcome(found):
    return found.verdict, found.money.billed, found.money.expected


def test_fixed_and_floating_amounts_are_netted(check):
    legs = [(x, cents(SWAP.fixed * x.volume), cents(x.floating * x.volume)) for x in LINES]
    net = sum(fixed - floating for _, fixed, floating in legs)
    summary = [
        ["Description", "MWh", "Amount ($)"],
        ["Fixed Amount", sum(VOLUMES.values()), sum(fixed for _, fixed, _ in legs)],
        ["Floating Amount", sum(VOLUMES.values()), sum(floating for *_, floating in legs)],
        ["Net due to Seller", "", net],
    ]
    detail = [["Interval Ending", "MWh", "RTSPP", "Fixed Amount", "Floating Amount"]]
    detail += [[stamp(x.end), x.volume, x.posted, *amounts] for x, *amounts in legs]
    assert outcome(check({"Invoice": summary, "Detail": detail})) == ("pass", net, net)


def test_a_column_for_what_each_party_pays(check):
    header = ["Interval Ending", "MWh", "Buyer Pays", "Seller Pays"]
    rows = [[stamp(x.end), x.volume, max(x.amount, 0), max(-x.amount, 0)] for x in LINES]
    assert outcome(check([header, *rows])) == ("pass", TOTAL, TOTAL)


def test_a_summary_straight_under_the_lines(check):
    summary = [["Total Generation (MWh)", sum(VOLUMES.values())], ["Amount Due", TOTAL + 7]]
    assert outcome(check([HEADER, *rows_of(LINES), *summary])) == ("fail", TOTAL + 7, TOTAL)


def test_a_summary_beside_the_lines(check):
    rows = [HEADER, *rows_of(LINES)]
    rows[1:3] = [[*rows[1], "", "Fixed price", "28.50"], [*rows[2], "", "Amount due", TOTAL + 7]]
    assert outcome(check({"June": rows})) == ("fail", TOTAL + 7, TOTAL)


@pytest.mark.parametrize("slip", [0, 100])
def test_a_sheet_of_daily_totals_is_held_to_the_lines(slip, check):
    days = [LINES[n : n + 96] for n in range(0, 384, 96)]
    daily = [[f"{local(d[0].start):%m/%d/%Y}", sum(x.amount for x in d)] for d in days]
    daily[1][1] += slip
    found = check({"Daily": [["Date", "Amount"], *daily], "Detail": [HEADER, *rows_of(LINES)]})
    assert (found.verdict, len(found.money.problems)) == (("fail", 1) if slip else ("pass", 0))


def test_subtotals_among_the_lines(check):
    rows = [HEADER]
    for day in (LINES[n : n + 96] for n in range(0, 384, 96)):
        rows += [*rows_of(day), ["Subtotal", "", "", sum(x.amount for x in day)]]
    assert outcome(check([*rows, ["Grand Total", "", "", TOTAL]])) == ("pass", TOTAL, TOTAL)


def test_a_total_may_be_rounded_once(check):
    exact = cents(sum((SWAP.fixed - x.floating) * x.volume for x in LINES))
    assert exact != TOTAL
    assert outcome(check([HEADER, *rows_of(LINES), ["Total", "", "", exact]])) == (
        "pass",
        exact,
        exact,
    )


def test_lines_with_no_amounts_are_held_to_the_summary(check):
    rows = [["Amount Due from Buyer", TOTAL + 5], [], *(r[:3] for r in [HEADER, *rows_of(LINES)])]
    found = check(rows)
    assert found.verdict == "fail"
    assert abs(found.money.difference - 5) < Decimal("0.2")  # the lines' rounding is not shown


def test_an_hourly_block_swap_in_mw_needs_no_meter(check):
    contract = Contract(fixed=Decimal(40), block="5x16")
    lines = lines_of(contract, FLAT, "hour")
    rows = [
        [f"{local(x.start):%m/%d/%Y}", local(x.start).hour + 1, 25, x.posted, x.amount]
        for x in lines
    ]
    found = check([["Flow Date", "HE", "MW", "Avg RT Price", "Settlement"], *rows], contract)
    total = sum(x.amount for x in lines)
    assert outcome(found) == ("pass", total, total)


def test_a_block_swap_on_one_line_at_its_rounded_mean(check):
    contract = Contract(fixed=Decimal(40), block="5x16")
    (line,) = lines_of(contract, FLAT, "cycle")
    amount = cents((40 - cents(line.posted)) * line.volume)
    header = [
        "Start Date",
        "End Date",
        "Product",
        "MW",
        "MWh",
        "Fixed Price",
        "Floating Price",
        "Amount",
    ]
    row = ["6/13/2025", "6/16/2025", "On-Peak", 25, line.volume, 40, cents(line.posted), amount]
    assert outcome(check([header, row], contract)) == ("pass", amount, amount)


def test_a_floor_on_the_hours_mean_is_accepted_only_if_the_terms_are_silent(check, tmp_path, ercot):
    hours = lines_of(SWAP, FLAT, "hour")
    rows = [
        [stamp(x.end), 25, x.posted, cents(25 * SWAP.rate(SWAP.floating(x.posted)))] for x in hours
    ]
    billed, right = sum(row[3] for row in rows), sum(x.amount for x in hours)
    found = check([HEADER, *rows])
    assert outcome(found) == ("pass", billed, billed)
    assert f"wrong by {billed - right:+,.2f}" in found.assumptions[0]
    terms = tmp_path / "terms.yaml"
    terms.write_text(terms.read_text(encoding="utf-8") + "average: interval\n", encoding="utf-8")
    found = hubspec.validate(tmp_path / "march.csv", ercot, contract=terms)
    assert outcome(found) == ("fail", billed, right)


@pytest.mark.parametrize("shown", ["posted", "floating"])
def test_hourly_lines_of_uneven_volumes_are_not_convicted_without_a_meter(shown, check):
    lines = lines_of(SWAP, VOLUMES, "hour")
    found = check([HEADER, *([stamp(x.end), x.volume, getattr(x, shown), x.amount] for x in lines)])
    assert found.verdict == "incomplete"
    assert "no meter" in found.money.unchecked[0]


def test_a_bill_of_labels_and_values(check):
    rows = [
        ["Made-up Energy Co."],
        ["Account Number:", "100200300"],
        ["Service Period:", "June 13 - 16, 2025"],
        ["Usage:", f"{1000 * BILL.volume:,.0f} kWh"],
        ["Average price:", f"{BILL.floating / 10:.3f} ¢/kWh"],
        ["Amount Due:", f"${BILL.amount:,}"],
    ]
    assert outcome(check(rows, INDEX, VOLUMES)) == ("pass", BILL.amount, BILL.amount)


def test_an_index_and_its_adder_on_two_rows_are_one_line(check):
    cycle, adder = ["6/13/2025", "6/16/2025"], cents(BILL.volume * INDEX.adder)
    rows = [
        ["From", "To", "Charge Type", "MWh", "Amount"],
        [*cycle, "Index Energy", BILL.volume, BILL.amount - adder],
        [*cycle, "Retail Adder", BILL.volume, adder],
    ]
    assert outcome(check(rows, INDEX, VOLUMES)) == ("pass", BILL.amount, BILL.amount)


def test_a_json_documents_own_fields_are_its_summary(tmp_path, ercot):
    lines = [dict(zip(HEADER, row, strict=True)) for row in rows_of(LINES)]
    document = {"invoice": "A", "amount_due": TOTAL + 9, "lines": lines}
    path = write(tmp_path / "june.json", json.dumps(document, default=float))
    found = hubspec.validate(path, ercot, contract=SWAP.write(tmp_path / "terms.yaml"))
    assert outcome(found) == ("fail", TOTAL + 9, TOTAL)


@pytest.mark.parametrize(("excess", "verdict"), [(0, "pass"), (9, "incomplete")])
def test_a_sum_with_an_unknown_label_is_not_ignored(excess, verdict, check):
    about = [["Invoice", 10234], ["Payment due (days)", 20], ["Hours with negative prices", 57]]
    assert (
        check([*about, ["Remit", TOTAL + excess], [], HEADER, *rows_of(LINES)]).verdict == verdict
    )


def test_other_charges_are_named_and_in_neither_sum(check):
    rows = [
        ["Billing Period", "06/13/2025 - 06/16/2025"],
        [],
        ["Description", "kWh", "Amount"],
        ["Energy Charge", 1000 * BILL.volume, BILL.amount],
        ["TDU Delivery Charges", "", "812.40"],
        ["Total Due", "", BILL.amount + Decimal("812.40")],
    ]
    found = check(rows, INDEX, VOLUMES)
    assert outcome(found) == ("incomplete", BILL.amount, BILL.amount)
    assert "TDU Delivery Charges (812.40)" in found.money.unchecked[0]


def test_a_cycle_may_end_on_the_morning_of_its_last_date(check):
    rows = [
        ["From", "To", "kWh", "Charge"],
        ["6/13/2025", "6/17/2025", 1000 * BILL.volume, BILL.amount],
    ]
    found = check(rows, INDEX, VOLUMES)
    assert outcome(found) == ("pass", BILL.amount, BILL.amount)
    assert "The last date of a billing cycle is not a day of service." in found.assumptions


def test_a_bill_on_one_line_cannot_pass_without_the_whole_meter(check):
    rows = [
        ["From", "To", "kWh", "Charge"],
        ["6/13/2025", "6/16/2025", 1000 * BILL.volume, BILL.amount],
    ]
    assert check(rows, INDEX).verdict == "incomplete"
    assert (
        check(rows, INDEX, {t: v for t, v in VOLUMES.items() if t != TIMES[50]}).verdict
        == "incomplete"
    )


def test_a_meter_with_a_row_for_each_day(check, tmp_path):
    ends = [f"{n * 15 // 60:02}:{n * 15 % 60:02}" for n in range(1, 97)]
    days = [
        [f"{local(TIMES[n]):%m/%d/%Y}", *(1000 * VOLUMES[t] for t in TIMES[n : n + 96])]
        for n in range(0, 384, 96)
    ]
    meter = write_csv(tmp_path / "wide.csv", [["Interval usage in kWh"], ["Date", *ends], *days])
    assert check([HEADER, *rows_of(LINES)], volume=meter).verdict == "pass"


def test_an_hourly_meter_holds_15_minute_lines_to_each_hours_sum(check):
    hours = {x.start: x.volume for x in lines_of(SWAP, VOLUMES, "hour")}
    assert outcome(check([HEADER, *rows_of(LINES)], meter=hours)) == ("pass", TOTAL, TOTAL)
    doubled = lines_of(SWAP, VOLUMES | {t: 2 * VOLUMES[t] for t in TIMES[8:12]}, "interval")
    found = check([HEADER, *rows_of(doubled)], meter=hours)
    assert outcome(found) == ("fail", sum(x.amount for x in doubled), TOTAL)


def test_a_green_button_meter(check, tmp_path):
    readings = "".join(
        f"<IntervalReading><timePeriod><duration>900</duration><start>{t.timestamp():.0f}</start>"
        f"</timePeriod><value>{1_000_000 * mwh:.0f}</value></IntervalReading>"
        for t, mwh in VOLUMES.items()
    )
    meter = write(
        tmp_path / "usage.xml",
        '<feed xmlns="http://naesb.org/espi"><ReadingType><uom>72</uom></ReadingType>',
        f"<IntervalBlock>{readings}</IntervalBlock></feed>",
    )
    assert check([HEADER, *rows_of(LINES)], volume=meter).verdict == "pass"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["Start", "Reading"], ["2025-06-13 00:00", 1], ["2025-06-13 00:15", 2]], "one unit"),
        ([["Date", "kWh"], ["2025-06-13", 1], ["2025-06-14", 2]], "not by the interval"),
        (
            [["Start", "kWh"], *(["2025-06-13 00:00", n] for n in (1, 2)), ["2025-06-13 00:15", 2]],
            "two readings",
        ),
    ],
)
def test_an_unclear_meter_is_refused(rows, message, check, tmp_path):
    with pytest.raises(hubspec.HubspecError, match=message):
        check([HEADER, *rows_of(LINES)], volume=write_csv(tmp_path / "unclear.csv", rows))


def test_unlabelled_times_in_utc_are_found_from_the_prices(check):
    rows = [[f"{x.start:%Y-%m-%d %H:%M}", x.volume, x.floating, x.amount] for x in LINES]
    found = check([["Time", *HEADER[1:]], *rows])
    assert outcome(found) == ("pass", TOTAL, TOTAL)
    assert any("UTC" in each for each in found.assumptions)


def test_another_hubs_prices_are_named_as_such(check):
    lines = lines_of(SWAP, VOLUMES, "interval", posted=lambda t: price("rt", "HB_NORTH", t))
    found = check([HEADER, *rows_of(lines)])
    assert outcome(found) == ("fail", sum(x.amount for x in lines), TOTAL)
    assert (found.money.parts[0].cause, found.causes[0].code) == ("price", "wrong-point")


def test_wrong_lines_that_cancel_out_still_fail(check):
    rows = rows_of(LINES)
    rows[3][3], rows[9][3] = rows[3][3] + 50, rows[9][3] - 50
    assert outcome(check([HEADER, *rows])) == ("fail", TOTAL, TOTAL)


def test_a_total_due_from_the_wrong_party_fails(check):
    payer = "Seller" if TOTAL > 0 else "Buyer"
    rows = [[f"Due from {payer}", abs(TOTAL)], [], [*HEADER[:3], "Due from Buyer"], *rows_of(LINES)]
    found = check(rows)
    assert (found.verdict, abs(found.money.difference)) == ("fail", 2 * abs(TOTAL))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: rows[5].__setitem__(3, "#REF!"),
        lambda rows: rows[5].__setitem__(1, ""),
        lambda rows: rows[5].__setitem__(0, "see note"),
        lambda rows: rows.pop(5),
        lambda rows: rows.append([stamp(TIMES[-1] + 2 * QUARTER), 1, 20, "8.50"]),
        lambda rows: rows.append(["Late fee", "", "", 25]),
    ],
    ids=["no amount", "no volume", "no time", "no line", "no price", "another charge"],
)
def test_what_cannot_be_checked_is_named_and_does_not_pass(spoil, check):
    spoil(rows := rows_of(LINES))
    found = check([HEADER, *rows])
    assert (found.verdict, bool(found.money.unchecked)) == ("incomplete", True)


def test_a_statement_that_stops_before_its_period_does_not_pass(check):
    last = local(TIMES[-1]) - timedelta(days=1)
    rows = [
        ["Period", "6/13/2025 - 6/16/2025"],
        [],
        HEADER,
        *rows_of(x for x in LINES if x.start <= last),
    ]
    assert check(rows).verdict == "incomplete"
    assert check(rows, meter=VOLUMES).money.expected == TOTAL


@pytest.mark.parametrize(("last", "verdict"), [(16, "pass"), (17, "incomplete"), (30, "pass")])
def test_with_no_period_it_may_not_stop_just_short_of_its_contract(last, verdict, tmp_path, ercot):
    terms = SWAP.write(tmp_path / "terms.yaml")
    write(terms, terms.read_text(encoding="utf-8"), "from: 2025-06-13", f"to: 2025-06-{last}")
    statement = write_csv(tmp_path / "june.csv", [HEADER, *rows_of(LINES)])
    assert hubspec.validate(statement, ercot, contract=terms).verdict == verdict


def test_headings_can_be_given_their_roles(check):
    rows = [["Interval Ending", "Menge", "Kurs", "Betrag"], *rows_of(LINES)]
    with pytest.raises(hubspec.HubspecError):
        check(rows)
    roles = {"Menge": "quantity", "Kurs": "price", "Betrag": "amount"}
    found = check(rows, column=roles)
    assert outcome(found) == ("pass", TOTAL, TOTAL)
    assert {each.name: each.role for each in found.columns} == {"Interval Ending": "time"} | roles


@pytest.mark.parametrize(
    "contract",
    [
        SWAP,
        INDEX,
        Contract(
            market="da", fixed=Decimal(31), cap=Decimal(60), share=Decimal("0.4"), block="7x8"
        ),
    ],
    ids=["swap", "index", "share of a block"],
)
def test_implied_terms_are_the_contracts_and_make_no_pass(contract, check):
    lines = lines_of(contract, VOLUMES, "hour" if contract.market == "da" else "interval")
    found = check([HEADER, *rows_of(lines)], None)
    terms = found.money.terms.to_dict()
    assert (found.verdict, found.counts.mismatched, terms.pop("confirmed")) == (
        "incomplete",
        0,
        False,
    )
    stated = {
        k: float(v) if isinstance(v, Decimal) else v
        for k, v in vars(contract).items()
        if v is not None
    }
    assert terms | {"we": "buyer"} == {"format": 1, **stated}


def test_with_no_terms_wrong_prices_and_arithmetic_still_fail(check):
    off = lines_of(
        SWAP, VOLUMES, "interval", posted=lambda t: SWAP.posted(t) + 90 * (t == TIMES[7])
    )
    rows = rows_of(off)
    rows[3][3] += 50
    found = check([HEADER, *rows], None)
    assert outcome(found) == ("fail", sum(row[3] for row in rows), TOTAL)
    assert {part.cause for part in found.money.parts} == {"price", "arithmetic"}


def test_a_study_with_a_column_of_revenue_is_no_statement(check):
    rows = [[stamp(x.end), x.volume, x.posted, x.volume * x.posted] for x in LINES]
    found = check([["Interval Ending", "Wind MWh", "HB_WEST RT Price", "Revenue"], *rows], None)
    assert (found.verdict, found.money) == ("pass", None)
