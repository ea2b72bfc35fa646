"""Made-up documents, from their lines to sections, formulas and tables."""

import pytest

from hubspec.documents.citations import citations_in
from hubspec.documents.differences import changed_numbers, new_dollar_figures
from hubspec.documents.labels import path_after
from hubspec.documents.reading import read_document
from hubspec.documents.sections import Filing
from hubspec.documents.text import plain
from tests.tools import write
from tests.word_files import box, made_up_nprr, runs, table, variables

INSTRUCTION = (
    "[NPRR1 and NPRR2: Replace paragraph (1) above with the following upon implementation:]"
)


@pytest.fixture
def filed(tmp_path):
    return lambda *blocks: Filing.of(read_document(made_up_nprr(tmp_path / "a.docx", *blocks)))


def texts(text):
    return [plain(passage.text) for passage in text.passages]


def test_each_authors_changes_can_be_accepted_in_turn(filed):
    undone = f'<w:ins w:author="Ann">{runs("[-Bob 010226|two-]")}</w:ins>'
    filing = filed(f"<w:p>{runs('[-Ann|one-]')}{undone}{runs('[+Bob 010226|three+]')}</w:p>")
    assert filing.document.authors == ("Ann", "Bob 010226")
    versions = (filing.before, filing.text(["Ann"]), filing.after)
    assert list(map(texts, versions)) == [["one"], ["two"], ["three"]]


def test_a_paragraph_has_its_section_its_labels_and_its_grey_box(filed):
    filing = filed(
        "9.9\tA Charge", "(1)\tOne.", "(a)\tTwo.", box(INSTRUCTION, "(1)\tNew."), "(2)\tEnd."
    )
    places = [passage.place for passage in filing.after.passages if passage.label]
    assert list(map(str, places)) == ["9.9(1)", "9.9(1)(a)", "9.9(1), grey box", "9.9(2)"]
    assert places[2].revisions == ("NPRR1", "NPRR2")


@pytest.mark.parametrize(
    ("path", "label", "after"),
    [
        (("(1)", "(h)"), "(i)", ("(1)", "(i)")),
        (("(1)", "(a)"), "(i)", ("(1)", "(a)", "(i)")),
        (("(1)", "(u)", "(iv)"), "(v)", ("(1)", "(u)", "(v)")),
        (("(1)", "(a)", "(i)"), "(2)", ("(2)",)),
    ],
)
def test_a_roman_numeral_is_told_from_a_letter(path, label, after):
    assert path_after(label, path) == after


def test_a_formula_runs_on_and_has_the_next_table(filed):
    blocks = ("9.9\tA Charge", "If it rains:", "X_{q} = A_{q} *", "(B +", "C)", "Where:", "B = 2")
    (section,) = filed(
        *blocks, variables(("X_{q}", "$")), "Y = 1", variables(("Y", "MW"))
    ).after.sections
    first, second, last = section.formulas
    assert [use.name for use in first.uses] == ["A", "B", "C"] and first.condition == "If it rains:"
    units = [section.tables_for(each)[0].rows[0].unit for each in (first, second, last)]
    assert units == ["$", "$", "MW"] and not second.condition


LAYOUTS = {
    "tabs": [
        "Variable\tUnit\tDefinition",
        "X q\t$\tThe amount.",
        "A q\tMW\tThe award.",
        "q\tnone\tA QSE.",
    ],
    "a cell on each line": [
        *("Variable", "Unit", "Definition", "X q", "$", "The amount."),
        *("A q", "MW", "The award.", "q", "none", "A QSE."),
    ],
    "a grid with a merged column": [
        "+----------+--+------+-------------+",
        "| Variable |  | Unit | Definition  |",
        "+==========+==+======+=============+",
        "| X _(q)   |  | $    | The         |",
        "|          |  |      | amount.     |",
        "+----------+--+------+-------------+",
        "| A _(q)   | MW |    | The award.  |",
        "+----------+--+------+-------------+",
        "| q        |  | none | A QSE.      |",
        "+----------+--+------+-------------+",
    ],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_table_reads_alike_however_it_was_extracted(tmp_path, layout):
    path = write(
        tmp_path / "a.txt", "9.9\tA Charge", "(1)\tIt is:", "X q = 2 * A q", *LAYOUTS[layout]
    )
    (section,) = Filing.of(read_document(path)).after.sections
    rows = [(row.target.name, row.unit, row.definition) for row in section.tables[0].rows]
    assert rows == [("X", "$", "The amount."), ("A", "MW", "The award."), ("q", "none", "A QSE.")]
    assert [each.name for each in section.formulas[0].uses[0].subscripts] == ["q"]


def test_an_indented_condition_is_no_row_of_a_table(tmp_path):
    lines = (
        *LAYOUTS["tabs"],
        "(2)\tIt is:",
        "X q = 0",
        "Otherwise",
        "\t\tIf it rains",
        "\tX q = 1",
    )
    path = write(tmp_path / "a.txt", "9.9\tA Charge", "(1)\tOne.", *lines)
    assert len(Filing.of(read_document(path)).after.formulas) == 2


def test_a_cover_with_merged_cells_and_no_language_is_read(tmp_path):
    path = write(
        tmp_path / "a.txt",
        "+-------------+------+------------+--------+",
        "| NPRR Number | 9001 | NPRR Title | A Fee  |",
        "+-------------+------+------------+--------+",
        "| Action      |      | Approved   |        |",
        "+-------------+------+------------+--------+",
    )
    filing = Filing.of(read_document(path))
    assert (filing.cover.revision, filing.cover.fields["Action"]) == ("NPRR9001", "Approved")
    assert not filing.has_language


def test_a_citation_has_its_paragraph_and_title(filed):
    words = (
        "(1)\tSee paragraph (2)(a) of Section 7.9.3, Shortfalls, and Operating Guide Section 2.3."
    )
    (cited,) = citations_in(filed("9.9\tA Charge", words, table(("a", "b"))).after.passages)
    assert (cited.number, cited.labels) == ("7.9.3", "(2)(a)") and cited.has_title("Shortfalls")


@pytest.mark.parametrize(
    ("before", "after", "pairs"),
    [
        ("within ten minutes", "within 15 minutes", (("ten", "15"),)),
        ("at -$250.00", "at Min(SWCAP, $16*FIP + $5)", (("-$250.00", "Min(SWCAP, $16*FIP + $5)"),)),
        ("see Section 6.7", "see Section 6.8", ()),
    ],
)
def test_figures_that_change(before, after, pairs):
    assert changed_numbers(before, after) == pairs


def test_a_dollar_figure_is_new_whatever_its_unit():
    found = new_dollar_figures("It is $5 per MWh.", "It is $5.00/MWh, up to $1.5 million.")
    assert [figure for figure, _ in found] == ["$1.5 million"]
