import shutil
from itertools import pairwise

import pytest

import hubspec
from tests.word_files import made_up_nprr, runs

HEADING = "19.1\tThe Floor"


def floor(*steps):
    """Each author replaces the figure of the one before."""
    line, (last, figure) = runs(f"(1)\tThe floor is [-{steps[0][0]}|$1,500-]"), steps[-1]
    for (author, own), (later, _) in pairwise(steps):
        line += f'<w:ins w:author="{author}">{runs(f"[-{later}|{own}-]")}</w:ins>'
    return f"<w:p>{line}{runs(f'[+{last}|{figure}+] an hour.')}</w:p>"


@pytest.fixture
def docket(tmp_path):
    first, second = ("Ann", "$75"), ("Bob 020226", "$90")
    made_up_nprr(tmp_path / "9001NPRR-01_A_Report_on_Floors_010526.docx", HEADING, floor(first))
    made_up_nprr(tmp_path / "9001NPRR-10 Bob Comments 020226.docx", HEADING, floor(first, second))
    made_up_nprr(tmp_path / "9001NPRR-11 Cy Comments 020326.docx", "None")
    (tmp_path / "9001NPRR-02_PRS_Ballot_011526.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    (tmp_path / "9001NPRR-10 Bob Comments 020226.pdf").write_bytes(b"%PDF-1.7")
    return tmp_path


def test_every_file_is_listed_and_the_latest_text_is_reviewed(docket, rulebook):
    review = hubspec.review(docket, rules=rulebook)
    filings = review.to_dict()["filings"]
    assert [(f["number"], f["date"], f["kind"], f["author"], f["note"]) for f in filings] == [
        (1, "2026-01-05", "request", "", ""),
        (2, "2026-01-15", "ballot", "PRS", "a ballot, not read"),
        (10, "2026-02-02", "comments", "Bob", ""),
        (10, "2026-02-02", "comments", "Bob", "a copy of the .docx file"),
        (11, "2026-02-03", "comments", "Cy", "proposes no text"),
    ]
    assert "$1,500 → $75 (filing 1) → $90 (filing 10)" in str(review) and review
    assert [change.numbers for change in review.numbers] == [(("$1,500", "$90"),)]


@pytest.mark.parametrize(
    "name", ["9001NPRR-12 TAC Report 030126.pdf", "9001NPRR-12 TAC Report.docx"]
)
def test_a_later_filing_that_cannot_be_read_leaves_it_incomplete(docket, rulebook, name):
    (docket / name).write_bytes(b"%PDF-1.7")
    review = hubspec.review(docket, rules=rulebook)
    assert not review.is_complete and "could not be read" in " ".join(str(review).split())


def test_a_folder_with_no_language_says_so(tmp_path, rulebook):
    (tmp_path / "notes.txt").write_text("Nothing much.")
    with pytest.raises(hubspec.HubspecError, match="no file in this folder has Protocol language"):
        hubspec.review(tmp_path, rules=rulebook)


def test_two_requests_in_one_folder_are_refused(docket, word, rulebook):
    shutil.copy(word / "1092NPRR-01.docx", docket)
    with pytest.raises(hubspec.HubspecError, match="holds filings of"):
        hubspec.review(docket, rules=rulebook)


@pytest.mark.slow
def test_a_real_docket(real, rulebook):
    found = hubspec.review(real / "documents/docket-NPRR1092", rules=rulebook).to_dict()
    filings = {each["number"]: each for each in found["filings"]}
    (history,) = found["docket"]["numbers"]
    assert len(filings) == 21 and history["base"] == "$1,500"
    assert [tuple(step.values()) for step in history["steps"]] == [
        (1, "$75"),
        (5, "$16*FIP + $5"),
        (6, "Min(SWCAP, $16*FIP + $5)"),
        (14, "$75"),
        (29, "$200"),
        (35, "$250"),
    ]
    for number, cost in ((15, "$150k and $250k"), (21, "$50k and $100k"), (36, "$50k and $75k")):
        assert cost in filings[number]["cost"] and filings[number]["kind"] == "impact analysis"
    opt_out = ["RTRDRUCRSVAMT", "RTRUCRSVAMT"]
    assert filings[5]["charge_types"]["removes"] == opt_out
    assert filings[30]["charge_types"]["no longer removes"] == opt_out
    last = filings[42]
    assert (last["date"], last["author"], last["decision"]) == ("2022-05-12", "PUCT", "Approved")
    assert "(May 13, 2022) for Section 6.5.7.3" in last["effective"]
