"""Made-up redlines of made-up charges. Each expected amount is worked by hand."""

import json
import shlex

import jsonschema
import pytest

import hubspec
from tests.tools import DEMO, ROOT, hubspec_command, write
from tests.word_files import box, made_up_nprr, table, variables

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
FORMULAS = {
    "amount": "XAMT_{q} = (-1) * XPR * (XQ_{q} + XL_{q})",
    "price": "XPR = Max(XA, XB) / 4",
}
ROWS = {
    "XAMT_{q}": ("$", "Made-Up Amount—The payment to QSE q for the hour."),
    "XPR": ("$/MWh", "The price for the hour."),
    "XA": ("$/MWh", "One offer for the hour."),
    "XB": ("$/MWh", "Another offer for the hour."),
    "XQ_{q}": ("MW", "The output of QSE q for the hour."),
    "XL_{q}": ("MW", "The Load of QSE q for the hour."),
    "q": ("none", "A QSE."),
}
ELSEWHERE = (
    "19.2\tThe Made-Up Charge",
    "(1)\tIt recovers what paragraph (1) of Section 19.1, The Made-Up Payment, pays:",
    "YAMT_{q} = (-1) * XAMTTOT * YS_{q}",
    "XAMTTOT = Σ_{q}XAMT_{q}",
    variables(
        ("YAMT_{q}", "$", "Made-Up Charge—The charge to QSE q for the hour."),
        ("XAMTTOT", "$", "Made-Up Total—The total for the hour."),
        ("XAMT_{q}", *ROWS["XAMT_{q}"]),
        ("YS_{q}", "none", "The share of QSE q for the hour."),
        ("q", *ROWS["q"]),
    ),
    "19.9\tMade-Up Settlement Charge Types",
    "(1)\tSection 19.1, The Made-Up Payment; and",
    "(2)\tSection 19.2, The Made-Up Charge.",
)
TABLES = (
    "Interval Start,QSE,XQ,XL,XA,XB,YS",
    "2025-03-31T23:00-05:00,A,10,2,40,80,0.25",
    "2025-03-31T23:00-05:00,B,1,1,40,80,0.75",
    "2025-04-01T00:00-05:00,A,3,0,20,8,0.5",
    "2025-04-01T00:00-05:00,B,0,0,20,8,0.5",
)


def payment(heading="19.1\tThe Made-Up Payment", rows=None, more=(), **formulas):
    listed = variables(*((name, *row) for name, row in (ROWS | (rows or {})).items() if row))
    return [heading, "(1)\tIt is:", *(FORMULAS | formulas).values(), listed, *more]


@pytest.fixture
def protocols(tmp_path):
    (folder := tmp_path / "protocols").mkdir()
    made_up_nprr(folder / "19.docx", *payment(), *ELSEWHERE)
    return folder


@pytest.fixture
def reviewed(tmp_path, rulebook, protocols):
    def review(against=(), **changed):
        path = made_up_nprr(tmp_path / "a.docx", *payment(**changed))
        return hubspec.review(path, against, protocols=protocols, whole_market=True, rules=rulebook)

    return review


def amounts(review):
    return {each.symbol: (each.change, *each.through) for each in review.amounts}


BY_THE_PRICE = {
    "XAMT": ("affected", "XPR"),
    "XAMTTOT": ("affected", "XPR", "XAMT"),
    "YAMT": ("affected", "XPR", "XAMT", "XAMTTOT"),
}
BY_THE_AMOUNT = {
    "XAMT": ("rewritten",),
    "XAMTTOT": ("affected", "XAMT"),
    "YAMT": ("affected", "XAMT", "XAMTTOT"),
}


@pytest.mark.parametrize(
    ("changed", "words", "reached"),
    [
        (
            {"amount": "XAMT_{q} = [-Ann|(-1) * -]XPR * (XQ_{q} + XL_{q})"},
            "changes sign",
            BY_THE_AMOUNT,
        ),
        (
            {"amount": "XAMT_{q} = (-1) * XPR * (XQ_{q}[-Ann| + XL_{q}-])"},
            "rises by XL[q] * XPR",
            BY_THE_AMOUNT,
        ),
        ({"price": "XPR = Max(XA, XB) / [-Ann|4-][+Ann|2+]"}, "is multiplied by 2", BY_THE_PRICE),
        (
            {"price": "XPR = [-Ann|Max-][+Ann|Min+](XA, XB) / 4"},
            "takes Min where it took Max",
            BY_THE_PRICE,
        ),
    ],
    ids=["a sign", "a dropped term", "a factor", "Min for Max"],
)
def test_a_change_of_meaning_is_traced_to_its_amounts(reviewed, changed, words, reached):
    review = reviewed(**changed)
    (change,) = review.formula_changes
    assert amounts(review) == reached and change.difference.startswith(words) and review.is_complete
    assert change.case.before != change.case.after
    assert str(review).split("\n\n")[1].startswith("Money")


def replaced(name, new):
    left, _, right = FORMULAS[name].partition(" = ")
    return f"{left} = [-Ann|{right}-][+Ann|{new}+]"


@pytest.mark.parametrize(
    "changed",
    [
        {"amount": replaced("amount", "0 - XL_{q} * XPR - XPR * XQ_{q}")},
        {"price": replaced("price", "¼ * Max(XB, XA)")},
        {"price": replaced("price", "(-1) * Min(-XA, -XB) / 4")},
        {"amount": replaced("amount", "(-1) * Max(XA, XB) * (XQ_{q} + XL_{q}) / 4")},
        {"heading": "19.1\tThe Made-Up Payment", "more": ["(2)\tIt is paid[+Ann| promptly+]."]},
    ],
    ids=["expanded", "reordered", "by Min", "with its price written out", "prose"],
)
def test_a_rewording_reaches_no_amount(reviewed, changed):
    review = reviewed(**changed)
    assert not review.amounts and review.is_complete
    assert {each.verdict for each in review.formula_changes} <= {"proved equal"}


def test_a_symbol_that_is_renamed_reaches_no_amount(reviewed):
    name = "[-Ann|XPR-][+Ann|XPRICE+]"
    formulas = {key: text.replace("XPR", name) for key, text in FORMULAS.items()}
    rows = {"XPR": None, name: ROWS["XPR"]}
    review = reviewed(rows=rows, **formulas)
    assert not review.amounts and review.is_complete
    assert [each.formerly for each in review.formula_changes] == ["", "XPR"]


def test_changes_that_cancel_reach_no_amount(reviewed):
    review = reviewed(
        amount=replaced("amount", "(-1) * XPR * (XQ_{q} + XL_{q}) / 4"),
        price=replaced("price", "Max(XA, XB)"),
    )
    assert not review.amounts and len(review.formula_changes) == 2


@pytest.mark.parametrize(
    "changed",
    [
        {"price": FORMULAS["price"] + "[+Ann| times a factor, as ERCOT sees fit+]"},
        {"price": FORMULAS["price"] + "[+Ann| for wind only+]"},
        {"rows": {"XA": ("$/MWh", "One[+Ann| mitigated+] offer for the hour.")}},
    ],
    ids=["unreadable", "a remark", "a definition"],
)
def test_a_change_that_cannot_be_followed_is_incomplete(reviewed, changed):
    review = reviewed(**changed)
    assert not review.is_complete and "It may move XAMT" in review.unfollowed[0]


def test_a_parameter_that_changes_is_followed(reviewed, tmp_path):
    parameters = table(("Parameter", "Unit", "Value"), ("K1", "%", "[-Ann|50-][+Ann|100+]"))
    data = write(tmp_path / "a.csv", *TABLES)
    review = reviewed(data, price="XPR = K1 * Max(XA, XB) / 4", more=[parameters])
    assert amounts(review)["XAMT"] == ("affected", "K1", "XPR")
    assert review.amount_backtest.tables["XAMT"]["difference"].sum() == -(14 * 20 + 3 * 5) / 2


def test_a_new_grey_box_is_compared_with_the_text_that_it_replaces(reviewed):
    instruction = "[NPRR1: Replace the formula “XPR” above with the following upon implementation:]"
    review = reviewed(boxed=box(f"[+Ann|{instruction}+]", "[+Ann|XPR = Max(XA, XB)+]"))
    assert review.formula_changes[0].difference == "is multiplied by 4"
    assert amounts(review) == BY_THE_PRICE


def test_an_untracked_text_is_compared_with_the_protocols(reviewed):
    assert amounts(reviewed(price="XPR = Max(XA, XB) / 2")) == BY_THE_PRICE
    assert not reviewed().amounts


def test_a_new_charge_type_that_the_list_lacks_is_named(reviewed):
    new = [
        "[+Ann|19.3\tA New Fee+]",
        "[+Ann|ZAMT_{q} = $2 * XQ_{q}+]",
        variables(("ZAMT_{q}", "$", "New Amount—The fee for the hour.")),
    ]
    review = reviewed(more=new)
    assert amounts(review) == {"ZAMT": ("added",)} and review.amounts[0].is_charge
    (finding,) = (each for each in review.findings if each.code == "unlisted-charge-type")
    assert finding.section == "19.9" and "is not amended" in finding.message


def test_what_is_deleted_or_renumbered_is_missed_elsewhere(reviewed):
    review = reviewed(amount=f"[-Ann|{FORMULAS['amount']}-]")
    assert amounts(review) == BY_THE_AMOUNT | {"XAMT": ("removed",)}
    assert ("missing-definition", "19.2") in {(f.code, f.section) for f in review.findings}
    review = reviewed(heading="[-Ann|19.1-][+Ann|19.5+]\tThe Made-Up Payment")
    stale = {f.section for f in review.findings if f.code == "stale-reference" and f.introduced}
    assert stale == {"19.2", "19.9"} and not review.amounts


def test_a_charge_type_that_a_later_filing_keeps_after_all_is_not_new(tmp_path, rulebook):
    earlier = made_up_nprr(tmp_path / "b.docx", *payment(amount=f"[-Ann|{FORMULAS['amount']}-]"))
    later = made_up_nprr(tmp_path / "a.docx", *payment())
    assert "It no longer removes 1 charge type" in str(
        hubspec.review(later, since=earlier, rules=rulebook)
    )


def test_amounts_are_backtested_by_key_and_month(reviewed, tmp_path):
    # The user's own XPR is the old price, and must not stand in for the new one.
    stale = write(tmp_path / "b.csv", "Interval Start,XPR", "2025-03-31T23:00-05:00,20")
    data = [write(tmp_path / "a.csv", *TABLES), stale]
    review = reviewed(data, price="XPR = [-Ann|Max-][+Ann|Min+](XA, XB) / 4")
    rows = {
        (row["symbol"], row["keys"].get("QSE"), row["month"]): (row["before"], row["after"])
        for row in review.to_dict()["backtest"]["amounts"]
    }
    assert rows["XAMT", "A", "2025-03"] == (-12 * 20, -12 * 10)
    assert rows["XAMT", "A", "2025-04"] == (-3 * 5, -3 * 2)
    assert rows["YAMT", "B", "2025-03"] == (0.75 * 14 * 20, 0.75 * 14 * 10)
    jsonschema.validate(
        review.to_dict(), json.loads((ROOT / "docs/schemas/review.json").read_text())
    )
    review.write_report(tmp_path / "a.md")
    assert "XAMT, by key and month" in (tmp_path / "a.md").read_text(encoding="utf-8")


def test_a_backtest_on_tables_that_lack_an_input_is_refused(reviewed, tmp_path):
    data = write(tmp_path / "a.csv", "Interval Start,QSE,XQ", "2025-03-31T23:00-05:00,A,1")
    with pytest.raises(hubspec.HubspecError, match="do not hold"):
        reviewed(data, price=replaced("price", "XA"))


@pytest.mark.slow
def test_a_revision_of_a_shipped_charge_is_traced_and_backtested(rulebook, tmp_path):
    revision = write(
        tmp_path / "a.hub",
        'revision A "Made up"',
        "  status proposed",
        "  in section 4.6.3",
        "    change DASPP[k] - DASPP[j] to DASPP[k] - DASPP[j] + 2 $/MWh",
    )
    review = hubspec.review(revision, [DEMO / "obligations.csv", DEMO / "postings"], rules=rulebook)
    assert amounts(review)["DARTOBLAMT"] == ("affected", "DAOBLPR") and "DACONGRENT" in amounts(
        review
    )
    assert "DAOBLPR in 4.6.3 rises by 2" in " ".join(str(review).split())
    assert review.amount_backtest.tables["DARTOBLAMT"]["difference"].sum() == 2 * 70 * 48


@pytest.mark.slow
def test_compute_replays_a_case(tmp_path):
    changed = payment(amount=replaced("amount", "(-1) * XPR * Max(XQ_{q}, XL_{q})"))
    path = made_up_nprr(tmp_path / "a.docx", *changed)
    done = hubspec_command("review", path, "--json", "--counterexamples", tmp_path / "out")
    case = json.loads(done.stdout)["formulas"]["changed"][0]["counterexample"]
    outputs = (hubspec_command(*shlex.split(line)[1:]) for line in done.stderr.splitlines()[1:])
    values = [float(each.stdout.splitlines()[1].split(",")[3]) for each in outputs]
    assert values == [case["before"], case["after"]]


def test_uses_follows_a_symbol_through_the_protocols(protocols, rulebook):
    found = hubspec.uses("xa", protocols=protocols, rules=rulebook).to_dict()
    assert [(each["section"], each["symbol"]) for each in found["uses"]] == [("19.1", "XPR")]
    assert [each["symbol"] for each in found["feeds"]] == ["XAMT", "XAMTTOT", "YAMT"]
    jsonschema.validate(found, json.loads((ROOT / "docs/schemas/uses.json").read_text()))
    with pytest.raises(hubspec.HubspecError, match="did you mean RTSPP"):
        hubspec.uses("RTSPPP", rules=rulebook)
