import pytest

from hubspec.language.parser import parse
from hubspec.language.source import RuleError
from tests.tools import in_a_paragraph, program_of

INPUTS = """
variables
  P[n] $/MWh input per hour
  Load MW input per hour
  n in Node
  k in Node of n
"""


def test_an_error_quotes_its_place_and_heading_and_says_what_to_do():
    (error,) = program_of("Total = Σ[n](P[n]) + Lod" + INPUTS).problems
    assert str(error) == (
        "error: Lod is used but never defined\n"
        "  made-up.hub:4:26   Section 9, paragraph (1)\n"
        "4 |     Total = Σ[n](P[n]) + Lod\n"
        "  |                          ^^^\n"
        "help: did you mean Load?"
    )


@pytest.mark.parametrize(
    ("formulas", "code", "message"),
    [
        ("X = P[n]", "subscript-mismatch", "n is not bound here"),
        ("X = Σ[q](1)", "subscript-mismatch", "q is neither an index"),
        ("X = Σ[k](1)", "subscript-mismatch", "k belongs to n, which is not bound"),
        ("X = Σ[n](Load[n])", "subscript-mismatch", "wrong subscripts"),
        ("X = Σ[n](P[n]) + Load", "unit-mismatch", "Load is in MW, but Σ[n](P[n]) is in $/MWh"),
        ("X = Max(5, Load)", "unit-mismatch", "Load is in MW, but 5 is in none"),
        ("X = 1 if Load", "unit-mismatch", "Load is not a condition"),
        ("X = Y\nY = X + 1", "circular-definition", "X is defined in terms of itself"),
        ("X = 1\nX = 2", "case-overlap", "X is defined twice"),
        ("X = Mix(1, 2)", "undefined-variable", "Mix is no function"),
        ("Load = 5 MW", "conflict", "is an input"),
    ],
)
def test_each_fault_of_meaning_has_its_own_message(formulas, code, message):
    (error,) = program_of(formulas + INPUTS).problems
    assert (error.code, message in error.message, bool(error.remedy)) == (code, True, True)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (in_a_paragraph("X = Max(1, 2\nY = 3"), 4, "this ( is never closed"),
        (in_a_paragraph("X = 1 + * 2"), 4, "`*` cannot stand here"),
        (in_a_paragraph("X = 1 ^ 2"), 4, "`^` cannot stand here"),
        (in_a_paragraph('cite "open'), 4, "never closed"),
        (in_a_paragraph("X = " + "-" * 200 + "1"), 4, "operations deep"),
        ('section 1 "A"\n    paragraph (1)\n  paragraph (2)\n', 3, "not aligned"),
        ('section 1 "A"\n  X = 1\n', 2, "cannot stand directly in a section"),
        ("format 2\n", 1, "this file is in format 2"),
        ('revision A "B"\n  effective 2025-02-30\n', 2, "is not a day"),
    ],
)
def test_a_syntax_error_names_its_line(text, line, message):
    with pytest.raises(RuleError) as raised:
        parse(text)
    assert (raised.value.span.line, message in raised.value.message) == (line, True)


def test_a_file_saved_on_windows_parses_like_any_other():
    text = in_a_paragraph("X = Σ[n](1) ≠ 2")
    assert parse("\ufeff" + text.replace("\n", "\r\n")) == parse(
        in_a_paragraph("X = Sum[n](1) != 2")
    )
