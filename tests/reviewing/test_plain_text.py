"""Text, as the programs that people have save it."""

import re

import pytest

import hubspec
from tests.tools import write

EDITION = "protocols-2025-04-01-section-4.6.txt"


def faults(review):
    return {(f.severity, f.code, f.symbol) for f in review.findings if f.severity != "note"}


@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "  \r\n").encode(),
        lambda text: text.encode("cp1252", "replace"),
    ],
    ids=["as it is", "trailing spaces", "cp1252"],
)
def test_only_the_editions_real_faults_are_found(texts, tmp_path, rulebook, saved):
    (path := tmp_path / "a.txt").write_bytes(saved((texts / EDITION).read_text(encoding="utf-8")))
    review = hubspec.review(path, rules=rulebook)
    # A bracket is never closed, AGRRATIO is misspelled once, a price per start is in $/MWh,
    # and the table lacks two indices.
    assert faults(review) == {
        ("error", "unbalanced-brackets", "DAMGCOST"),
        ("warning", "undefined-variable", "AGGRATIO"),
        ("warning", "undefined-variable", "i"),
        ("warning", "undefined-variable", "s"),
        ("warning", "unit-mismatch", "DAMGCOST"),
    }
    assert "It has no tracked changes. It has 1 error and 4 warnings." in str(review)
    assert "introduces" not in str(review)


@pytest.mark.slow
def test_libreoffices_export_keeps_its_cover_and_its_tables(word, libreoffice, rulebook):
    (path,) = libreoffice("txt", word / "1092NPRR-42-PUCT-report.docx")
    review = hubspec.review(path, rules=rulebook)
    assert review.cover["NPRR Number"] == "1092" and len(review.formulas) >= 60 and review.ok
    original = hubspec.review(word / "1092NPRR-42-PUCT-report.docx", rules=rulebook)
    assert {each for each in faults(review) if "variable" in each[1]} == {
        ("warning", code, symbol) for _, code, symbol in faults(original) if "variable" in code
    }
    assert any("deleted and inserted words" in each for each in review.unchecked)


def test_a_numbered_heading_does_not_make_a_text_protocol(tmp_path):
    path = write(tmp_path / "a.txt", "1.1 Welcome", "Coffee is at nine.", "1.2 Lunch", "At noon.")
    with pytest.raises(hubspec.HubspecError, match="not a revision request"):
        hubspec.review(path)


def planted(texts, path, old, new):
    text = (texts / EDITION).read_text(encoding="utf-8")
    changed, count = re.subn(old, new, text, count=1)
    assert count
    path.write_text(changed, encoding="utf-8")
    return path


SALES = {"DAESAMT", "DAESAMTQSETOT"}
MAKE_WHOLE = {"DAMWAMT", "DAMWAMTQSETOT", "DAMWAMTTOT", "LADAMWAMT"}


@pytest.mark.parametrize(
    ("old", "new", "amounts"),
    [
        (r"\(-1\) \* (DASPP p \* DAES)", r"\1", SALES),
        (r"(DASPP p \* DAEP q, p)", r"2 * \1", {"DAEPAMT", "DAEPAMTQSETOT"}),
        (r"\+\s+DAASREV q, r, h\)", ")", MAKE_WHOLE),
        (r"Max( \(0, DAOBLPR)", r"Min\1", {"DARTOBLLOAMT", "DARTOBLLOAMTQSETOT"}),
        (r"\(-1\) \* DASPP p \* DAES q, p", "DAES q, p * (0 - DASPP p)", set()),
    ],
    ids=["a sign", "a factor", "a dropped term", "Min for Max", "a rewording"],
)
@pytest.mark.slow
def test_a_planted_change_is_traced_to_the_sections_amounts(
    texts, tmp_path, rulebook, old, new, amounts
):
    path = planted(texts, tmp_path / "a.txt", old, new)
    review = hubspec.review(path, since=texts / EDITION, rules=rulebook)
    assert {each.symbol for each in review.amounts if each.source == "document"} == amounts
    assert review.is_complete and len(review.formula_changes) == 1


@pytest.mark.slow
def test_with_nothing_else_a_text_is_compared_with_the_rulebook(texts, tmp_path, rulebook):
    assert not hubspec.review(texts / EDITION, rules=rulebook).amounts
    path = planted(texts, tmp_path / "a.txt", r"(DASPP p \* DAEP q, p)", r"2 * \1")
    first, *_ = hubspec.review(path, rules=rulebook).amounts
    assert (first.symbol, first.change) == ("DAEPAMT", "rewritten")
