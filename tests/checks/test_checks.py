import pytest

from hubspec.checks.run import check_path, check_rulebook
from tests.tools import edited_rules, in_a_paragraph, write


@pytest.fixture(scope="module")
def shipped(rulebook):
    return check_rulebook(rulebook)


def open_findings(result):
    return {(each.code, each.severity) for each in result.findings if not each.declared}


@pytest.mark.slow
def test_the_shipped_rulebook_passes_with_its_claims_proved_and_its_defects_reported(shipped):
    assert open_findings(shipped) == set()
    proved = {
        (each.title, each.citation.section) for each in shipped.held if each.kind == "identity"
    }
    assert proved >= {
        ("Real-Time weights sum to 1", "3.5.2.1"),
        ("Day-Ahead weights sum to 1", "3.5.2.7"),
        ("from Hub LMPs", "3.5.2.4"),
        ("between the four hubs", "3.5.2.7"),
    }
    examples = " ".join(each.title for each in shipped.held if each.kind == "example")
    assert all(words in examples for words in ("$5.88 off", "70 cents off", "halves the Day-Ahead"))
    known = {(each.code, each.span.source.name.rpartition("/")[2]) for each in shipped.findings}
    assert known >= {
        ("weights-sum", "early-hubs.hub"),
        ("row-numbering", "early-hubs.hub"),
        ("weights-sum", "NPRR125.hub"),
        ("circular-definition", "CPS-comments.hub"),
        ("duplicate-hub-bus", "NPRR941.hub"),
    }


@pytest.mark.parametrize(
    ("formulas", "code"),
    [
        ("X = 1 if V < 100 kV\nX = 2 if V > 100 kV", "case-gap"),
        ("X = 1 if V <= 150 kV\nX = 2 if V >= 150 kV", "case-overlap"),
        ("X = 1 kV / V", "unguarded-division"),
        ('X = V / 1 kV\nidentity "wrong"\n  X = 2 * V / 1 kV', "identity-fails"),
        ('X = V / 1 kV\nexample "wrong"\n  given V = 3 kV\n  expect X = 3.01', "example-fails"),
        ('X = V / 1 kV\nexample "lacking"\n  expect X = 0', "example-fails"),
    ],
)
def test_each_check_can_fail(tmp_path, formulas, code):
    write(
        tmp_path / "a.hub",
        in_a_paragraph(f"{formulas}\nvariables\n  X none exported\n  V kV input"),
    )
    assert open_findings(check_path(tmp_path, None, [], [], None)) == {(code, "error")}


def test_a_declared_defect_that_no_check_finds_is_a_warning(tmp_path):
    write(
        tmp_path / "a.hub",
        in_a_paragraph('X = 1\ndefect case-gap X "Gone."\nvariables\n  X none exported'),
    )
    assert open_findings(check_path(tmp_path, None, [], [], None)) == {("case-gap", "warning")}


@pytest.mark.slow
def test_a_wrong_weight_refutes_the_identities_that_rest_on_it(tmp_path, rulebook):
    rules = edited_rules(tmp_path, "3.5.2-hub-methods.hub", "0, 0, 1 / HB[h])", "0, 0, 2 / HB[h])")
    result = check_path(rules, None, [], [], rulebook.turning_days()[-1])
    assert {"weights-sum", "identity-fails", "example-fails"} == {
        code for code, _ in open_findings(result)
    }
    assert all(each.counterexample for each in result.findings if each.code == "weights-sum")


def test_a_syntax_error_is_a_finding(tmp_path):
    write(tmp_path / "a.hub", in_a_paragraph("X = (1"))
    assert open_findings(check_path(tmp_path, None, [], [], None)) == {
        ("unbalanced-brackets", "error")
    }
