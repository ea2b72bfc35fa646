"""ERCOT's own documents. What is expected of them was found by reading them."""

import json
from functools import cache

import jsonschema
import pytest

import hubspec
from tests.reviewing.planting import CODES, missed, plant
from tests.tools import ROOT, hubspec_command

reviewed = cache(hubspec.review)


def symbols(review, code):
    return {(f.section, f.symbol) for f in review.findings if f.code == code}


@pytest.mark.slow
def test_the_long_request_inherits_its_unbalanced_formulas(word):
    review = reviewed(word / "1309NPRR-01.docx")
    # PRC8, a sentence with brackets in it, opens four and closes three in its second half.
    assert symbols(review, "unbalanced-brackets") == {
        ("3.18", ""),
        ("4.4.12", "RRSMW"),
        ("4.6.2.3.1", "DAMGCOST"),
        ("5.7.1.3", "RUCEXRR96"),
        ("6.5.7.5", "PRC3"),
        ("6.5.7.5", "PRC8"),
    }
    # Only one is its own: a new sentence that has “RRS, ECRS), Reg-Up”.
    own = [f.section for f in review.findings if f.introduced and f.code == "unbalanced-brackets"]
    assert own == ["3.18"]
    assert {"NPRR1214", "NPRR1290", "NPRR1310"} == set(review.overlaps)


@pytest.mark.parametrize(
    ("name", "fewest"),
    [("1309NPRR-01", 360), ("1309NPRR-04-PRS-report", 230), ("1092NPRR-42-PUCT-report", 60)],
)
@pytest.mark.slow
def test_nineteen_formulas_in_twenty_parse(word, name, fewest):
    review = reviewed(word / f"{name}.docx")
    assert len(review.formulas) >= fewest and len(review.unread) <= len(review.formulas) / 20


def test_the_first_screen_shows_the_number_that_changes(word):
    done = hubspec_command("review", word / "1092NPRR-01.docx")
    assert done.returncode == 0 and "$1,500 becomes $75" in "".join(done.stdout.splitlines()[:6])
    last = reviewed(word / "1092NPRR-42-PUCT-report.docx")
    assert not symbols(last, "unbalanced-brackets")
    assert len({change.author for change in last.changes}) == 10
    jsonschema.validate(last.to_dict(), json.loads((ROOT / "docs/schemas/review.json").read_text()))


def test_a_row_that_cites_the_old_number_is_found(word):
    review = reviewed(word / "1309NPRR-04-PRS-report.docx")
    (stale,) = (f for f in review.findings if (f.code, f.section) == ("stale-reference", "5.7.1.3"))
    assert stale.introduced and stale.symbol == "6.7.5" and "RTDRRREV" in stale.quote
    assert ("5.7.1.4", "6.7.5") in symbols(review, "stale-reference")


@pytest.mark.slow
def test_since_isolates_the_commenters(word):
    review = hubspec.review(
        word / "1309NPRR-08-comments.docx", since=word / "1309NPRR-04-PRS-report.docx"
    )
    assert {change.author for change in review.changes} == {"Joint Commenters 013026"}
    assert review.sections == ["3.17.5", "3.18", "5.5.2", "6.5.7.5", "6.5.7.6.2.5", "8.1.1.3.5"]
    assert not review.findings
    assert not review.mended  # the stray bracket of 3.18 is still there


def test_comments_with_no_language_change_nothing(word):
    review = hubspec.review(word / "1309NPRR-06-comments.docx")
    assert review.ok and review.revision == "NPRR1309" and not review.changes
    assert "It proposes no Protocol language" in str(review)


@pytest.mark.parametrize("kind", CODES)
@pytest.mark.slow
def test_planted_defects_are_found_and_credited(word, tmp_path, kind):
    planted = plant(word / "1309NPRR-08-comments.docx", tmp_path / "a.docx", kind, seed=0)
    assert len(planted) >= 20
    assert len(missed(hubspec.review(tmp_path / "a.docx"), kind, planted)) <= len(planted) / 20


KNOWN_DEFECTS = {
    "hub-definitions-early.txt": [
        ("unguarded-division", "HBDF"),
        ("unguarded-division", "HUBDF"),
        ("weights-sum", "DASPP[West345] is $94.12"),
        ("row-numbering", "where row 38 should"),
        ("row-numbering", "where row 9 should"),
        ("subscript-mismatch", "HBDF b, hb, ERCOT345Bus, but the table has HBDF b, hb, ERCOT345"),
        ("unused-variable", "HBDF b, hb, ERCOT345Bus is defined"),
        ("unused-variable", "HUBDF hb, ERCOT345 is defined"),
    ],
    "venus-hub-NPRR125.txt": [
        ("weights-sum", "DASPP[Venus345] is $50.00"),
        ("shared-hub-bus", "VENSWN and VENSWS are also in North345"),
    ],
    "hub-and-zone-lmps-CPS-comments.txt": [
        ("unbalanced-brackets", "of LZWF"),
        ("unbalanced-brackets", "of HUBLMP"),
        ("circular-definition", "falls back on HUBLMP ERCOT345Bus"),
        *(("subscript-mismatch", f"defines {name}, but") for name in ("Y", "B", "Hb")),
        ("subscript-mismatch", "LZWF y, but the table has LZWF b, y"),
        ("constant-formula", "always 1"),
    ],
    "lrgv-hub-NPRR941.txt": [
        *(("duplicate-hub-bus", name) for name in ("LA_PALMA", "NEDIN", "PALMITO", "RIOHONDO")),
        ("subscript-mismatch", "“LRGV 138/345”, “LRGV138/345” and “LRGV138/345kV”"),
        ("undefined-variable", "HB ERCOT345Bus"),
        ("unguarded-division", "HUBDF"),
        ("weights-sum", "143 Hub Buses at $100 and one dead, RTSPP[ERCOT345Bus] is $99.30"),
    ],
}


@pytest.mark.parametrize("name", KNOWN_DEFECTS)
@pytest.mark.slow
def test_the_hub_documents_known_defects_are_found_in_their_text(texts, rulebook, name):
    findings = hubspec.review(texts / name, rules=rulebook).findings
    assert not any("early-hubs" in f.message for f in findings)
    assert [
        (code, words)
        for code, words in KNOWN_DEFECTS[name]
        if not any(f.code == code and words in f.message for f in findings)
    ] == []


@pytest.fixture(scope="module")
def edition(real):
    return real / "documents/editions/protocols-2025-04-01-without-section-6.txt"


def test_the_long_request_adds_eight_charge_types_and_miscopies_one_name(word):
    review = reviewed(word / "1309NPRR-01.docx")
    assert {a.symbol for a in review.amounts if a.is_charge and a.change == "added"} == {
        *("PCDRRAMT", "DAPCDRROAMT", "DADRRAMT", "DARTPCDRRAMT"),
        *("RTDRRIMBAMT", "RTDRROAMT", "RTDRRTOAMT", "LARTDRRAMT"),
    }
    # This filing numbers the section 6.7.4; later ones number it 6.7.1.
    assert symbols(review, "unchanged-name") == {("6.7.4", "DAECROAWD")}
    assert review.executable >= 0.9 * (len(review.formulas) - len(review.unread))


@pytest.mark.slow
def test_the_protocols_show_what_the_long_request_leaves_unamended(word, edition):
    review = hubspec.review(word / "1309NPRR-01.docx", protocols=edition)
    (unlisted,) = (f for f in review.findings if f.code == "unlisted-charge-type")
    assert unlisted.section == "9.5.3" and "is not amended" in unlisted.message
    assert {("9.5.3", "6.7.5.7"), ("3.8.4", "3.18")} <= symbols(review, "stale-reference")
    (reached,) = (each for each in review.amounts if each.symbol == "LARUCAMT")
    assert reached.source == "protocols"


@pytest.mark.slow
def test_the_real_time_price_is_used_in_four_chapters(edition):
    found = hubspec.uses("RTSPP", protocols=edition).to_dict()["uses"]
    assert {"5", "7", "9", "16"} <= {each["section"].partition(".")[0] for each in found}


@pytest.mark.slow
def test_the_whole_protocols_raise_no_alarm_over_what_only_looks_wrong(edition):
    findings = [f for f in hubspec.review(edition).findings if f.severity != "note"]
    assert not [f for f in findings if f.section in ("5.7.1.4", "7.9.1.3") and "variable" in f.code]
    assert not [f for f in findings if f.code == "circular-definition" and f.section[0] == "8"]


@pytest.mark.slow
def test_since_does_not_count_base_text_that_is_newly_printed(word):
    review = hubspec.review(word / "1092NPRR-42-PUCT-report.docx", since=word / "1092NPRR-01.docx")
    assert sum(change.times for change in review.changes) < 150
    assert not [f for f in review.findings if f.severity != "note"]


def test_a_figure_deleted_twice_over_is_not_run_together(real):
    (path,) = (real / "documents/docket-NPRR1092").glob("1092NPRR-14*")
    assert "751,500" not in json.dumps(reviewed(path).to_dict())
