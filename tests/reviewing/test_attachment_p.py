import pytest

import hubspec
from tests.tools import write


@pytest.fixture(scope="module")
def attachment(texts):
    return texts / "attachment-p-LCRA-comments.txt"


@pytest.mark.slow
def test_review_finds_the_claim_that_does_not_follow_and_the_attachments_own_faults(attachment):
    found = hubspec.review(attachment)
    assert found.revision == "NPRR1301" and not found.ok
    (claim,) = (f for f in found.findings if f.introduced and f.code == "example-fails")
    for figure in (
        "under no reading",
        "$14,038.78",
        "$14,056.49",
        "$11,675.79",
        "11.25% to 12.16%",
    ):
        assert figure in claim.message
    assert "$9,312.80" in claim.quote
    older = {(f.code, f.section, f.symbol): f for f in found.findings if not f.introduced}
    assert {
        ("dead-branch", "22P.3.6.2", "IrresolvableCap"),
        ("case-gap", "22P.A2", "DAMBaseCasePenalty"),
        ("case-overlap", "22P.A2", "DAMContingencyPenalty"),
        ("ambiguous-text", "22P.3.7", "IrolCapB"),
    } <= set(older)
    misprints = " ".join(f.quote for f in found.findings if f.section == "22P.3.5.1")
    assert "3.4%" in misprints and "5.35%" in misprints


@pytest.mark.parametrize(
    ("old", "new"), [("$95,000", "$96,000"), ("$2,250", "$2,350"), ("750,000.00", "760,000.00")]
)
def test_trace_finds_one_changed_figure(attachment, tmp_path, old, new):
    text = attachment.read_text(encoding="utf-8")
    old, new = (each if old in text else each[1:] for each in (old, new))
    assert old in text
    assert hubspec.trace(attachment, as_of="2025-04-01").ok
    assert not hubspec.trace(
        write(tmp_path / "copy.txt", text.replace(old, new)), as_of="2025-04-01"
    ).ok


def test_the_attachment_traces_to_the_proposal(attachment):
    traced = hubspec.trace(attachment)
    assert traced.ok and traced.revisions == ("NPRR1301",)


def test_render_gives_the_tables_figures_and_grey_boxes():
    page = str(hubspec.render("22P", format="html", as_of="2025-11-20"))
    assert page.count("<svg") == 3 and "$2,250" in page and "$1,050,000" in page
    assert "[NPRR1268:" in page and "[OBDRR020:" in page
