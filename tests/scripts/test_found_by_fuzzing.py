"""Small texts that once crashed a parser, or took for ever."""

import polars as pl
import pytest

import hubspec
from hubspec.documents.printed import UnreadableError, parse_printed
from hubspec.language.parser import _parser, parse
from hubspec.language.source import RuleError
from hubspec.rulebook.revising.edits import Editor
from hubspec.tables.times import moments
from tests.tools import DEMO, in_a_paragraph, program_of, write

CHAINS_IN_CHAINS = "A = " + "1 < (" * 30 + "1" + ") < 2" * 30


def test_chains_of_comparisons_cannot_double_a_rule_without_end():
    with pytest.raises(RuleError, match="more than 5,000 parts"):
        parse(in_a_paragraph(CHAINS_IN_CHAINS))


@pytest.mark.parametrize("text", [CHAINS_IN_CHAINS, "A = " + "Σ" * 250 + "B"])
def test_a_printed_formula_has_the_same_limits(text):
    with pytest.raises(UnreadableError, match="nested too deeply"):
        parse_printed(text)


@pytest.mark.parametrize(
    ("edit", "message"), [("1 + 1", "more than 5,000 parts"), ("-" * 60 + "1", "operations deep")]
)
def test_a_revision_cannot_grow_a_formula_past_them(edit, message):
    rules = parse(in_a_paragraph("A = 1"))
    (revision,) = parse('revision R "Made up"\n' + f"  change 1 to {edit}\n" * 30).items
    with pytest.raises(RuleError, match=message):
        for change in revision.items:
            rules = Editor("R", ()).apply(rules, change)


def test_a_unit_squared_again_and_again_is_named_by_its_power():
    squares = "".join(f"A{n + 1} = A{n} * A{n}\n" for n in range(39))
    (error,) = program_of(f"A0 = 3 MWh\n{squares}B = Max(A39, 1)").problems
    assert f"MWh^{2**39}" in error.message


def test_any_word_of_the_language_out_of_place_is_a_syntax_error():
    patterns = (each.pattern for each in _parser().terminals if each.pattern.type == "str")
    words = [each.value for each in patterns if each.value.isalpha()]
    assert "paragraph" in words
    for word in [*words, "approved by"]:
        with pytest.raises(RuleError, match="cannot stand here"):
            parse(f'section 1 "Made up"\n  cite "Made up" {word}\n')


def test_empty_columns_are_passed_over(tmp_path):
    header = "UTC Interval Beginning,Market,Hub,Price" + "".join(f",Note {n}" for n in range(300))
    rows = [f"2024-01-02 06:{minute},RT,HB_WEST,{minute}.5" + "," * 300 for minute in (15, 30)]
    assert list(hubspec.read(write(tmp_path / "wide.csv", header, *rows))["price"]) == [15.5, 30.5]


@pytest.mark.parametrize("name", ["mapping", "adders", "bus-lmps"])
def test_reading_one_of_ercots_files_with_a_ragged_row_says_so(tmp_path, name):
    lines = (DEMO / "ercot" / f"made-up-{name}.csv").read_text(encoding="utf-8").splitlines()
    path = write(tmp_path / "a.csv", *lines[:2], lines[2] + ",1,2,3", lines[3])
    with pytest.raises(hubspec.HubspecError, match="cells"):
        hubspec.read(path)


@pytest.mark.parametrize("cell", ["٣", "1:٣٣", "1:00+٠٦", "PT" + "9" * 30 + "S", "nan", "1e999"])
def test_what_only_looks_like_a_number_is_no_hour_and_no_month(cell):
    cells = pl.Series([cell, "2"])
    assert list(moments.times_of_day(cells)["clock"]) == [None, 7200]
    assert list(moments.month_numbers(cells)) == [None, 2]


def test_a_column_for_hour_26_is_refused(tmp_path):
    header = "Date,Hub," + ",".join(f"HE{hour}" for hour in range(1, 27))
    path = write(tmp_path / "a.csv", header, "2024-01-02,HB_WEST" + ",20.5" * 26)
    with pytest.raises(hubspec.HubspecError, match="an hour that no day has"):
        hubspec.read(path)
