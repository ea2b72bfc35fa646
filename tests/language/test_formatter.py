import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubspec.language import expressions as e
from hubspec.language.formatter import format_document
from hubspec.language.nodes import walk
from hubspec.language.notation import fold
from hubspec.language.parser import parse
from tests.tools import ROOT, in_a_paragraph

SHIPPED = sorted([*ROOT.glob("rules/**/*.hub"), *ROOT.glob("examples/**/*.hub")])


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.name)
def test_shipped_files_are_canonical_and_every_node_has_its_span(path):
    text = path.read_text(encoding="utf-8")
    document = parse(text, path.name)
    assert format_document(document) == text
    assert {node.span.source.name for node in walk(document)} == {path.name}


def test_comments_survive_and_layout_does_not():
    untidy = '# top\nsection 1   "A # b"\n     paragraph (1)\n       X=(1+\n 2)*3 # why\n# end\n'
    tidy = '# top\nsection 1 "A # b"\n  paragraph (1)\n    # why\n    X = (1 + 2) * 3\n# end\n'
    assert format_document(parse(untidy)) == tidy


def _compound(parts):
    operators = st.sampled_from([*e.ARITHMETIC, *e.COMPARISONS, "and", "or"])
    return st.one_of(
        st.builds(e.Binary, operators, parts, parts),
        st.builds(e.Unary, st.sampled_from(["-", "not"]), parts),
        st.builds(e.Call, st.just("Max"), st.tuples(parts, parts)),
        st.builds(
            e.Aggregate,
            st.sampled_from(["Σ", "Min"]),
            st.just(e.Ref("n")),
            st.none() | parts,
            st.tuples(parts),
            st.none() | parts,
        ),
    )


LEAVES = st.sampled_from(
    [e.Number("2"), e.Number("0.5", "$/MWh"), e.Truth(True), e.Ref("Price", (e.Ref("n"),))]
)


@settings(max_examples=200)
@given(st.recursive(LEAVES, _compound, max_leaves=12), st.integers(10, 90))
def test_any_formula_at_any_width_parses_back_to_itself(formula, width):
    document = parse(in_a_paragraph("X = " + fold(formula, width, 4)))
    assert document.items[0].items[1].items[0].value == formula
    assert parse(format_document(document)) == document
