import pytest

from hubspec.checks.run import check_path, check_rulebook
from hubspec.checks.sections import Sections
from hubspec.rendering.checks import screen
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


@pytest.fixture
def sections_checked(monkeypatch):
    numbers, check_now = [], Sections._checked_now

    def recorded(self, wanted):
        numbers.extend(wanted)
        return check_now(self, wanted)

    monkeypatch.setattr(Sections, "_checked_now", recorded)
    return numbers


def section(number, *lines):
    return [f'section {number} "Made up"', "  paragraph (1)", *(f"    {line}" for line in lines)]


def test_an_edit_is_checked_with_what_depends_on_it_and_nothing_else(tmp_path, sections_checked):
    write(tmp_path / "a.hub", *section("a", 'constant A = 2 "Made up."'))
    claim = ('identity "four"', "  B = 4")
    write(tmp_path / "b.hub", *section("b", "B = 2 * A", *claim, "variables", "  B none exported"))
    write(tmp_path / "c.hub", *section("c", "C = 3", "variables", "  C none exported"))
    assert not check_path(tmp_path, None, [], [], None).findings
    sections_checked.clear()
    write(tmp_path / "a.hub", *section("a", 'constant A = 3 "Made up."'))
    assert open_findings(check_path(tmp_path, None, [], [], None)) == {("identity-fails", "error")}
    assert sections_checked == ["a", "b"]


def test_a_constant_is_unused_once_its_last_reader_is_edited(tmp_path):
    write(tmp_path / "a.hub", *section("a", 'constant A = 2 "Made up."'))
    for formula, expected in (("A", set()), ("2", {("unused-variable", "warning")}), ("A", set())):
        write(tmp_path / "b.hub", *section("b", f"B = {formula}", "variables", "  B none exported"))
        assert open_findings(check_path(tmp_path, None, [], [], None)) == expected


def test_a_users_file_is_checked_without_the_shipped_rules_proofs(tmp_path, sections_checked):
    lines = ("Own = 2 * RTSPP[North345]", 'identity "twice"', "  Own - RTSPP[North345] = Own / 2")
    file = write(tmp_path / "own.hub", *section("own", *lines, "variables", "  Own $/MWh exported"))
    result = check_path(file, None, [], [], None)
    assert result.ok and set(sections_checked) == {"own"}
    assert [each.title for each in result.held] == ["twice"]
    assert "0 known defects" in screen(result, file.name, is_one_file=True)


@pytest.mark.parametrize(
    ("share", "findings"),
    [("Load[q] / Total", set()), ("Load[q] / (Total + 1 MW)", {("identity-fails", "error")})],
)
def test_an_allocation_is_proved_to_pay_out_what_was_collected(tmp_path, share, findings):
    lines = (
        f"Refund[q] = -Collected * {share}",
        "Collected = Σ[q](Σ[p](DASPP[p] * Bought[q, p]))",
        "Total = Σ[q](Load[q])",
        'identity "all is paid out" assume Total != 0',
        "  Σ[q](Refund[q]) + Collected = 0",
        "variables",
        "  Refund[q] $ exported",
        "  Collected $",
        "  Bought[q, p] MW input per hour sparse",
        "  Load[q] MW input per hour sparse >= 0",
        "  q in QSE",
        "  p in SettlementPoint",
    )
    result = check_path(write(tmp_path / "own.hub", *section("own", *lines)), None, [], [], None)
    assert open_findings(result) == findings
    assert all(
        "given Bought[" in " ".join(f.counterexample) for f in result.findings if not f.declared
    )
