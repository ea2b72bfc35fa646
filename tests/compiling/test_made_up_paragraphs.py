"""Made-up paragraphs, imported and then computed. Each expected value is worked by hand."""

import pytest

import hubspec
from hubspec.compiling.algebra import difference
from hubspec.documents.printed import parse_printed
from hubspec.reviewing.money.backtest import only_points
from tests.tools import hubspec_command, write
from tests.word_files import box, made_up_nprr, table, variables

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
HOUR = "2025-03-24T10:00-05:00"
TABLE = variables(
    ("XAMT_{q}", "$", "Made-Up Amount—The charge to QSE q for the hour."),
    ("XPR", "$/MWh", "The price for the hour."),
    ("XQ_{q, r}", "MW", "The output of Resource r for the hour."),
    ("q", "none", "A QSE."),
    ("r", "none", "A Generation Resource."),
)
ROWS = ("Interval Start,QSE,Resource,XQ,XPR", f"{HOUR},A,R1,10,30", f"{HOUR},A,R2,5,30")


@pytest.fixture
def imported(tmp_path, rulebook):
    def rules(*blocks, **options):
        path = made_up_nprr(tmp_path / "a.docx", "19.1\tA Charge", "(1)\tIt is:", *blocks)
        return hubspec.import_document(path, tmp_path / "a.hub", rules=rulebook, **options)

    return rules


@pytest.fixture
def values(tmp_path, rulebook):
    def computed(symbol, *tables):
        files = [write(tmp_path / f"{n}.csv", *rows) for n, rows in enumerate(tables)]
        rows = hubspec.compute(symbol, files, with_=tmp_path / "a.hub", rules=only_points(rulebook))
        return rows["value"].to_list()

    return computed


def test_a_subscript_that_the_left_lacks_was_summed_and_is_marked(imported, values):
    text = imported("XAMT_{q} = (-1) * XPR * XQ_{q, r}", TABLE)
    assert text.index("# INFERRED: the Σ over r") < text.index("XAMT[q] =")
    assert values("XAMT", ROWS) == [-450]


def test_before_and_after_the_redline(imported, values):
    formula = "XAMT_{q} = [+Ann|2 * +]XPR * Σ_{r}XQ_{q, r}"
    imported(formula, TABLE)
    assert values("XAMT", ROWS) == [900]
    imported(formula, TABLE, before=True)
    assert values("XAMT", ROWS) == [450]


def test_a_condition_in_words_is_a_flag(imported, values):
    text = imported(
        "If the QSE opted out:",
        "XAMT_{q} = 0",
        "Otherwise:",
        "XAMT_{q} = XPR * Σ_{r}XQ_{q, r}",
        TABLE,
    )
    assert "the flag If_QSE_Opted_Out stands for “the QSE opted out”" in text
    for flag, amount in (("true", 0), ("false", 450)):
        flags = ("Interval Start,QSE,If_QSE_Opted_Out", f"{HOUR},A,{flag}")
        assert values("XAMT", ROWS, flags) == [amount]


def test_a_grey_box_is_a_later_version(imported, values):
    instruction = (
        "[NPRR1: Replace the formula “XAMT” above with the following upon implementation:]"
    )
    later = box(instruction, "XAMT_{q} = XPR * Max(0, Σ_{r}XQ_{q, r} - 12)")
    imported("XAMT_{q} = XPR * Σ_{r}XQ_{q, r}", later, TABLE)
    assert (values("XAMT", ROWS), values("XAMT_later", ROWS)) == ([450], [90])


def test_a_parameter_has_the_value_in_its_table(imported, values):
    parameters = table(("Parameter", "Unit", "Current Value"), ("K1", "%", "5"))
    imported("XAMT_{q} = K1 * XPR * Σ_{r}XQ_{q, r}", TABLE, parameters)
    assert values("XAMT", ROWS) == [22.5]


def test_a_case_that_cannot_be_read_is_not_given_anothers_value(imported, values):
    text = imported(
        "For a QSE with Load:", "XAMT_{q} = XPR * Σ_{r}XQ_{q, r}",
        "For any other QSE:", "XAMT_{q} = (XPR * Σ_{r}XQ_{q, r}", TABLE,
    )  # fmt: skip
    assert "# NEEDS A PERSON: XAMT in 19.1(1) is not compiled" in text
    assert values("XAMT", ROWS) == [None]


@pytest.mark.slow
def test_check_accepts_what_import_writes(imported, tmp_path):
    imported("XAMT_{q} = XPR * XQ_{q, r} / Σ_{r}XQ_{q, r}", TABLE)
    assert hubspec_command("check", tmp_path / "a.hub").returncode == 0


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ("P * A", "P * (A + X)", "rises by P * X"),
        ("P * (A - B)", "P * A", "rises by B * P"),
        ("-1 * P * A", "P * A", "changes sign"),
        ("P * A / 4", "P * A", "is multiplied by 4"),
        ("A - B", "Max(0, A - B)", "is now at least 0"),
        ("Min(C, A)", "A", "is no longer held to at most C"),
        ("P * Max(A, B)", "P * Min(B, A)", "takes Min where it took Max, in Min(A, B)"),
        ("Max(0, A)", "Max(0, A - X)", "has a term inside Max that falls by X"),
        ("C", "C + (P - Q) * (A + B)", "rises by (A + B) * (P - Q)"),
        ("P * (A + B) / 4", "0.25 * B * P + A * P / 4", None),
        ("Max(A, Max(B, C))", "Max(C, B, A)", None),
    ],
)
def test_a_difference_is_given_as_algebra(before, after, words):
    found = difference(*(parse_printed(f"x = {each}").value for each in (before, after)))
    assert (found.is_zero, found.words) == (words is None, words or "")
