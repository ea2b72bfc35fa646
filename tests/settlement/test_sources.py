"""The settlement rules against the documents that they come from, and the manual's list of them."""

import re

import pytest

import hubspec
from hubspec.settlement.charge_types import charge_types
from tests.tools import ROOT, write

REAL_TIME = ("6.6.2", "6.6.3", "6.6.5", "6.6.10", "6.7")


@pytest.mark.slow
def test_section_6_has_each_formula_of_the_excerpts_of_november_2026(real, tmp_path):
    source = real / "documents" / "editions" / "protocols-2026-11-06-section-6-excerpts.txt"
    # The excerpts mark their grey boxes, and their own remarks, in a way of their own.
    text = re.sub(r"(?ms)^GREY.*?^END GREY\n|^#[^\n]*\n", "", source.read_text(encoding="utf-8"))
    traced = hubspec.trace(write(tmp_path / "excerpts.txt", text), as_of="2026-11-06")
    printed = [
        each for each in traced.items if each.document and each.section.startswith(REAL_TIME)
    ]
    assert len(printed) > 80
    assert [each.document for each in printed if each.differs] == []


@pytest.mark.slow
def test_nprr1309_agrees_with_its_filing(word):
    assert hubspec.trace(word / "1309NPRR-01.docx", as_of="2026-11-06", with_="NPRR1309").ok


def test_the_manual_lists_each_charge_type(rulebook):
    page = (ROOT / "docs" / "rulebook.md").read_text(encoding="utf-8")
    held = charge_types(rulebook.choosing(["NPRR1309"]))
    assert len(held) > 70 and [symbol for symbol in held if f"`{symbol}`" not in page] == []
