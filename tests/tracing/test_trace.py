import json
from collections import Counter

import jsonschema
import pytest

import hubspec
from tests.tools import ROOT, hubspec_command, write

EDITION, DAY = "protocols-2025-04-01-section-3.5.txt", "2025-04-01"


@pytest.fixture
def edited(texts, tmp_path):
    def copy(old, new, count=1):
        text = (texts / EDITION).read_text(encoding="utf-8")
        assert old in text
        (path := tmp_path / "edition.txt").write_text(
            text.replace(old, new, count), encoding="utf-8"
        )
        return path

    return copy


def differences(traced):
    return [(item.section, item.symbol, item.detail) for item in traced.items if item.differs]


def test_the_edition_matches_but_for_what_the_rulebook_declares(rulebook, texts):
    traced = hubspec.trace(texts / EDITION, as_of=DAY, rules=rulebook)
    rows = Counter(
        item.section for item in traced.items if item.kind == "bus" and not item.grey_box
    )
    assert traced.ok and list(rows.values())[:5] == [75, 31, 20, 17, 12]
    text = (texts / EDITION).read_text(encoding="utf-8")
    printed = [
        line
        for line in text.splitlines()
        if "=" in line and not line.strip().startswith(("if", "TLMP", "("))
    ]
    assert sum(item.kind == "formula" and bool(item.document) for item in traced.items) == len(
        printed
    )
    assert {(item.section, item.declared[:18]) for item in traced.items if item.declared} == {
        ("3.5.2.7", "reading as-written"),
        ("3.5.2.7", "known defect: The "),
    }
    jsonschema.validate(
        traced.to_dict(), json.loads((ROOT / "docs/schemas/trace.json").read_text())
    )


@pytest.mark.parametrize(
    ("name", "revision"),
    [
        ("hub-definitions-early", "early-hubs"),
        ("venus-hub-NPRR125", "NPRR125"),
        ("hub-and-zone-lmps-CPS-comments", "CPS-comments"),
        ("lrgv-hub-NPRR941", "NPRR941"),
    ],
)
def test_each_hub_document_traces_to_its_revision(rulebook, texts, name, revision):
    traced = hubspec.trace(texts / f"{name}.txt", rules=rulebook)
    assert traced.ok and traced.revisions == (revision,)


@pytest.mark.parametrize(
    ("old", "new", "section", "words"),
    [
        ("BOSQUESW", "BOSQUE", "3.5.2.1", "BOSQUE at 345 kV where the rulebook has BOSQUESW"),
        ("ZORN\t345", "ZORN\t138", "3.5.2.2", "ZORN at 138 kV"),
        (
            "DASL – █(Σ@c)(DAHUBSF West",
            "DASL + █(Σ@c)(DAHUBSF West",
            "3.5.2.4",
            "+ where the rulebook has -",
        ),
        ("RTRSVPOR + RTRDP", "RTRSVPOR – RTRDP", "3.5.2.1", "- where the rulebook has +"),
        ("-$251", "-$250", "3.5.2.1", "-250 where the rulebook has -251"),
        ("1 / HB Pan345)", "1 / HB West345)", "3.5.2.5", "HB[West345]"),
        (
            "█(Σ@pb)(HBDF pb, hb, Pan",
            "█(Σ@hb)(HBDF pb, hb, Pan",
            "3.5.2.5",
            "hb where the rulebook has pb",
        ),
        ("(HUBLMP West345, y * RNWF y)", "(HUBLMP West345, y / RNWF y)", "3.5.2.4", "/ where"),
        ("1 / (HB North345 + HB", "1 / (HB North345 * HB", "3.5.2.7", "* where"),
        ("DASL\t$/MWh", "DASL\tMW", "3.5.2.1", "in MW"),
        (
            " with at least one energized component in each Hub Bus in base case",
            "",
            "3.5.2.1",
            "counts every",
        ),
    ],
)
def test_one_change_in_a_copy_is_the_one_difference(rulebook, edited, old, new, section, words):
    ((found, _, detail),) = differences(hubspec.trace(edited(old, new), as_of=DAY, rules=rulebook))
    assert found == section and words in detail


def test_a_formula_written_another_way_is_equivalent(rulebook, edited):
    path = edited("DAHUBSF North345, c * DASP c", "DASP c * DAHUBSF North345, c")
    traced = hubspec.trace(path, as_of=DAY, rules=rulebook)
    assert traced.ok and [i.symbol for i in traced.items if "algebra" in i.detail] == ["DASPP"]


@pytest.mark.slow
def test_the_draft_catches_up_with_a_new_edition(rulebook, edited, tmp_path):
    path, draft = edited("BOSQUESW", "BOSQUE"), tmp_path / "draft.hub"
    assert hubspec_command("trace", path, "--as-of", DAY, "--draft", draft).returncode == 1
    assert hubspec.trace(path, as_of=DAY, with_=draft, rules=rulebook).ok


def test_an_unboxed_revision_is_noticed_and_drafted_as_in_force(rulebook, tmp_path):
    hubspec.render("3.5.2", out=tmp_path / "later.docx", with_="NPRR941", rules=rulebook)
    traced = hubspec.trace(tmp_path / "later.docx", rules=rulebook)
    assert not traced.ok and traced.unboxed == ("NPRR941",)
    (tmp_path / "draft.hub").write_text(traced.draft(), encoding="utf-8")
    assert "status in force" in traced.draft()
    assert hubspec.trace(tmp_path / "later.docx", with_=tmp_path / "draft.hub", rules=rulebook).ok


@pytest.mark.slow
def test_the_whole_edition_of_april_2025_agrees(rulebook, real):
    edition = real / "documents/editions/protocols-2025-04-01-without-section-6.txt"
    traced = hubspec.trace(edition, as_of=DAY, rules=rulebook)
    assert differences(traced) == []
    assert {"3.5.2.1", "4.6.3", "4.6.4.2.1", "7.9.1.3"} <= {each.section for each in traced.items}


def test_a_list_of_prices_is_compared_item_by_item(rulebook, real, tmp_path):
    edition = real / "documents/editions/protocols-2025-04-01-without-section-6.txt"
    text = edition.read_text(encoding="utf-8")
    section = text[text.rindex("\n7.9.1.3\t") : text.rindex("\n7.9.1.4\t")]
    path = write(tmp_path / "a.txt", section.replace("Wind = -$35", "Wind = $35"))
    (item,) = (x for x in hubspec.trace(path, as_of=DAY, rules=rulebook).items if x.differs)
    assert "Wind = $35" in item.document and "= -35" in item.rulebook


@pytest.mark.slow
def test_the_whole_rulebook_rendered_to_word_differs_from_itself_in_nothing(rulebook, tmp_path):
    hubspec.render(out=tmp_path / "a.docx", as_of=DAY, rules=rulebook)
    traced = hubspec.trace(tmp_path / "a.docx", as_of=DAY, rules=rulebook)
    others = [each for each in traced.items if each.status != "same"]
    assert len(traced.items) > 1500 and len(others) < 10
    # Some formulas of our own, such as one with ArgMin, are not read back as formulas.
    assert [(x.section, x.symbol, x.detail) for x in others if x.status != "given in words"] == []
