"""Made-up NPRRs, each with one thing to find."""

import pytest

import hubspec
from tests.word_files import box, made_up_nprr, runs, table, variables

TABLE = variables(("AMT_{q}", "$"), ("PRICE", "$/MWh"), ("QTY_{q}", "MWh"), ("q", "none"))
SOUND = "AMT_{q} = PRICE * QTY_{q}"


@pytest.fixture
def reviewed(tmp_path, rulebook):
    def review(*blocks, **options):
        return hubspec.review(
            made_up_nprr(tmp_path / "a.docx", "9.9\tA Charge", *blocks), rules=rulebook, **options
        )

    return review


def found(review):
    return [(f.code, f.symbol, f.introduced, f.author) for f in review.findings]


def test_a_sound_formula_has_no_finding(reviewed):
    review = reviewed("AMT_{q} = [+Ann|(-1) * +]PRICE *", "QTY_{q}", TABLE)
    assert review.ok and not review.findings and len(review.formulas) == 1


@pytest.mark.parametrize(
    ("formulas", "code", "symbol"),
    [
        (["AMT_{q} = [+Ann|(+]PRICE * QTY_{q}"], "unbalanced-brackets", "AMT"),
        (["AMT_{q} = PRICE * QTY_{q}[+Ann| + FEE_{q}+]"], "undefined-variable", "FEE"),
        (["AMT_{q} = PRICE * [+Ann|Σ_{q}(QTY_{q} + QTY_{r}) + +]QTY_{q}"], "repeated-term", "AMT"),
        (["AMT_{q} = PRICE * QTY[-Ann|_{q}-]"], "subscript-mismatch", "QTY"),
        (["AMT_{q} = PRICE * QTY_{q}[+Ann| + QTY_{q}+]"], "unit-mismatch", "AMT"),
        (["AMT_{q} = [-Ann|PRICE-][+Ann|$5+] * QTY_{q}"], "unused-variable", "PRICE"),
        ([SOUND, "[+Ann|PRICE = AMT_{q} * 2 / 5 * K+]"], "circular-definition", "AMT"),
        (
            [SOUND + "[+Ann|, if PRICE > 5+]", "[+Ann|AMT_{q} = 0, if PRICE < 5+]"],
            "case-gap",
            "AMT",
        ),
        (
            [SOUND + "[+Ann|, if PRICE ≥ 5+]", "[+Ann|AMT_{q} = 0, if PRICE ≤ 5+]"],
            "case-overlap",
            "AMT",
        ),
        ([SOUND + "[+Ann|, if 9 < PRICE < 5+]"], "dead-branch", "AMT"),
        (
            [
                SOUND,
                "[+Ann|See Section 9.9.1, Payment for Something Made Up.+]",
                "9.9.2\tPayment for Something Made Up",
            ],
            "stale-reference",
            "9.9.1",
        ),
    ],
)
def test_a_tracked_fault_is_its_authors(reviewed, formulas, code, symbol):
    assert (code, symbol, True, "Ann") in found(reviewed(*formulas[:2], TABLE, *formulas[2:]))


def test_an_older_fault_is_inherited_though_its_formula_changes(reviewed):
    review = reviewed("AMT_{q} = ([+Ann|2 * +]PRICE * QTY_{q}", TABLE)
    assert found(review) == [("unbalanced-brackets", "AMT", False, "")] and review.ok
    assert [f.unread for f in review.unread] == ["its brackets do not balance"]


def test_a_fault_that_the_redline_mends_is_said_to_be(reviewed):
    review = reviewed("AMT_{q} = (PRICE * QTY_{q}[+Ann|)+]", TABLE)
    assert not review.findings and [f.code for f in review.mended] == ["unbalanced-brackets"]


def test_each_layer_is_a_change_and_the_numbers_run_from_first_to_last(reviewed):
    undone = f'<w:ins w:author="Ann">{runs("[-Bob 010226|$75-]")}</w:ins>'
    line = runs("(1)\tThe floor is [-Ann|$1,500-]") + undone + runs("[+Bob 010226|$250+].")
    review = reviewed(f"<w:p>{line}</w:p>")
    assert [(c.author, c.numbers) for c in review.changes] == [
        ("Ann", (("$1,500", "$75"),)),
        ("Bob 010226", (("$75", "$250"),)),
    ]
    assert [change.numbers for change in review.numbers] == [(("$1,500", "$250"),)]


def test_a_grey_box_is_a_later_version_and_not_a_second_definition(reviewed):
    instruction = (
        "[NPRR1:  Replace the formula “AMT” above with the following upon implementation:]"
    )
    review = reviewed(SOUND, box(instruction, "AMT_{q} = PRICE * [+Ann|FEE * +]QTY_{q}"), TABLE)
    assert [(f.symbol, f.place) for f in review.findings] == [("FEE", "9.9, grey box")]


def test_a_reference_to_a_paragraph_that_moves_is_stale(reviewed):
    review = reviewed("[+Ann|(1)\tNew.+]", "([-Ann|1-][+Ann|2+])\tOld.", "See paragraph (1) above.")
    assert found(review) == [("stale-reference", "(1)", True, "Ann")] and not review.ok


def test_words_own_equation_is_read(reviewed):
    def run(text):
        return f"<m:r><m:t>{text}</m:t></m:r>"

    quantity = f"<m:sSub><m:e>{run('QTY')}</m:e><m:sub>{run('r')}</m:sub></m:sSub>"
    sigma = '<m:naryPr><m:chr m:val="∑"/></m:naryPr>'
    total = f"<m:nary>{sigma}<m:sub>{run('r')}</m:sub><m:e>{quantity}</m:e></m:nary>"
    formula = f"<w:p>{runs('AMT_{q} = PRICE * ')}<m:oMath>{total}</m:oMath></w:p>"
    messages = [f.message for f in reviewed(formula, TABLE).findings]
    assert "The formula has QTY r, but the table has QTY q." in messages


def test_a_changed_table_cell_is_called_out(reviewed):
    rows = [(name, "[-Ann|10%-][+Ann|12%+]") for name in ("Low", "High")]
    (change,) = reviewed(table(*rows)).changes
    assert (change.kind, change.times, change.numbers) == ("table row", 2, (("10%", "12%"),))


def test_since_sees_what_was_not_tracked(reviewed, tmp_path):
    earlier = made_up_nprr(tmp_path / "b.docx", "9.9\tA Charge", SOUND, TABLE)
    review = reviewed(SOUND + ")", TABLE, since=earlier)
    assert [change.author for change in review.changes] == ["(not tracked)"] and not review.ok


@pytest.mark.parametrize(
    ("formulas", "code"),
    [
        ([SOUND + "[+Ann| @ 2+]"], "unreadable-formula"),
        (["AMT_{q} = PRICE * [+Ann|* +]QTY_{q}"], "unreadable-formula"),
        (["AMT_{q} = PRICE [-Ann|*-] QTY_{q}"], "unreadable-formula"),
        (["AMT_{q} [-Ann|=-] PRICE * QTY_{q}"], "unreadable-formula"),
        (["(1)\tIt is as follows: AMT_{q} = [+Ann|(+]PRICE * QTY_{q}"], "unbalanced-brackets"),
        ([table(("AMT_{q}", "=", "[+Ann|(+]PRICE * QTY_{q}"))], "unbalanced-brackets"),
        ([SOUND, "[-Ann|PRICE = $5-]"], "missing-definition"),
        ([SOUND, "[+Ann|AMT_{q} = 2 * PRICE * QTY_{q}+]"], "case-overlap"),
        (["AMT_{q} = (PRICE * [+Ann|(+]QTY_{q}"], "unbalanced-brackets"),
        (["AMT_{q} = PRICE * QTY_{q} + QTY_{q}[+Ann|)+]"], "unbalanced-brackets"),
    ],
)
def test_a_formula_that_is_spoiled_is_a_new_fault_and_mends_nothing(reviewed, formulas, code):
    review = reviewed(*formulas, TABLE)
    own = [(f.code, f.author) for f in review.findings if f.introduced and f.severity != "note"]
    assert (code, "Ann") in own and not review.mended


def test_a_note_is_not_called_a_fault(reviewed):
    screen = str(reviewed(SOUND, TABLE, "[+Ann|(1)\tSee Section 9.9, Some Other Title.+]"))
    assert "\nNotes\n  note" in screen and "Faults" not in screen and "No check finds" in screen


def test_a_division_is_no_finding_unless_it_is_by_a_count_that_can_be_zero(reviewed):
    assert not reviewed("PRICE = [+Ann|AMT_{q} / QTY_{q}+]", TABLE).findings


@pytest.mark.parametrize(
    "blocks",
    [
        ["(1)\tThe prices are:", "(a)\tWind = -$35/MWh;", "(b)\tPV = $0/MWh; and", SOUND, TABLE],
        ["QTY_{q} = Average Telemetered Generation = AMT_{q} / PRICE", SOUND, TABLE],
        [
            SOUND,
            variables(("AMT_{q}", "$"), ("PRICE", "$/MWh")),
            box(
                "[NPRR1: Insert the variable “X” below upon implementation:]",
                table(("X", "$", "A.")),
            ),
            table(("QTY_{q}", "MWh", "Made up."), ("q", "none", "Made up.")),
        ],
    ],
    ids=["a list of prices", "a chain of equals", "a table cut by a grey box"],
)
def test_what_only_looks_like_a_fault_is_none(reviewed, blocks):
    assert [f for f in found(reviewed(*blocks)) if f[1] != "X"] == []


def services(last):
    def paragraph(label, own, award):
        formula = f"{own}TOT = Σ_{{q}}({own}SELF_{{q}} + {award}AWD_{{q}})"
        rows = [(f"{own}TOT", "MW"), (f"{own}SELF_{{q}}", "MW"), (f"{own}AWD_{{q}}", "MW")]
        return [f"({label})\tA service.", formula, variables(*rows, ("q", "none"))]

    return [*paragraph(1, "UP", "UP"), *paragraph(2, "SPIN", "SPIN"), *paragraph(3, "FAST", last)]


def test_a_name_that_a_copy_keeps_is_an_error(reviewed):
    (slip,) = (f for f in reviewed(*services("SPIN")).findings if f.code == "unchanged-name")
    assert (slip.severity, slip.symbol, slip.paragraph) == ("error", "SPINAWD", "(3)")
    assert "where FASTAWD belongs" in slip.message and not reviewed(*services("FAST")).findings


def test_a_worked_price_is_one_figure_and_a_new_one_is_shown(reviewed):
    review = reviewed(
        "(1)\tThe floor is [-Ann|$1,500-][+Ann|$16*FIP + $5+].", "[+Ann|(2)\tThe fee is $7,250.+]"
    )
    first_screen = "\n".join(str(review).splitlines()[:8])
    assert "$1,500 becomes $16*FIP + $5" in first_screen and "$7,250 is new" in first_screen
    assert [each.figure for each in review.new_figures] == ["$7,250"]


def test_a_deleted_row_is_shown_by_its_symbol(reviewed):
    words = "[-Ann|A long definition, of the kind that the Protocols give each variable.-]"
    screen = str(reviewed(table(("[-Ann|FEE_{q}-]", "[-Ann|$-]", words))))
    assert "[-FEE q | …-]" in screen and "long definition" not in screen


def test_a_subscript_may_name_the_one_before(reviewed):
    assert not reviewed(SOUND, "[+Ann|QTY_{q} = QTY_{q-1} * AMT_{q-1} / $5+]", TABLE).findings


def test_language_under_no_numbered_heading_is_still_language(tmp_path):
    path = made_up_nprr(tmp_path / "a.docx", "Form A", "The fee is [-Ann|$5-][+Ann|$7+].")
    assert "It changes 1 passage" in str(hubspec.review(path))


def test_since_does_not_blame_a_filing_for_a_section_that_it_newly_prints(reviewed, tmp_path):
    earlier = made_up_nprr(tmp_path / "b.docx", "9.9\tA Charge", SOUND, TABLE)
    other = (
        "9.10\tAnother",
        "(1)\tIt is[+Ann| now+] (as before:",
        "AMT_{q} = (PRICE * QTY_{q}",
        TABLE,
    )
    review = reviewed(SOUND, TABLE, *other, since=earlier)
    assert [change.author for change in review.changes] == ["Ann"] and not review.findings
