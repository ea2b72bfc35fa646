import pytest

import hubspec
from tests.tools import ROOT, write
from tests.word_files import made_up_nprr, variables

METRO = ROOT / "examples/metro-hub.hub"


def results(rulebook):
    variables = rulebook.program().variables
    return {
        (str(v), v.fingerprint)
        for v in variables
        if v.suppliable and v.body and not v.positions and not v.indices[1:]
    }


@pytest.mark.parametrize(
    ("name", "revision"), [("lrgv-hub-NPRR941", "NPRR941"), ("venus-hub-NPRR125", "NPRR125")]
)
@pytest.mark.slow
def test_a_new_hub_imports_as_the_shipped_revision_with_nothing_left_to_do(
    rulebook, texts, tmp_path, name, revision
):
    text = hubspec.import_document(texts / f"{name}.txt", tmp_path / "a.hub", rules=rulebook)
    assert "NEEDS A PERSON" not in text
    imported, shipped = (
        hubspec.load_rules(rulebook, with_=each) for each in (tmp_path / "a.hub", revision)
    )
    ours, theirs = (each.program().hubs for each in (imported, shipped))
    assert list(map(repr, ours.values())) == list(map(repr, theirs.values()))
    assert hubspec.trace(texts / f"{name}.txt", with_=tmp_path / "a.hub", rules=rulebook).ok


@pytest.mark.parametrize(
    ("section", "revision"),
    [("3.5.2", METRO), ("3.5.2", "NPRR941"), ("6.6.1", ROOT / "examples/higher-floor.hub")],
)
@pytest.mark.slow
def test_sections_rendered_to_word_import_as_the_same_rules(rulebook, tmp_path, section, revision):
    hubspec.render(section, out=tmp_path / "a.docx", with_=revision, rules=rulebook)
    hubspec.import_document(tmp_path / "a.docx", tmp_path / "a.hub", rules=rulebook)
    assert results(hubspec.load_rules(rulebook, with_=tmp_path / "a.hub")) == results(
        hubspec.load_rules(rulebook, with_=revision)
    )
    assert results(hubspec.load_rules(rulebook, with_=revision)) != results(
        hubspec.load_rules(rulebook)
    )


def test_a_changed_formula_and_bus_table_survive_a_redline(rulebook, tmp_path):
    revision = write(
        tmp_path / "a.hub",
        'revision A "Made up"',
        "  status proposed",
        "  in hub West345",
        "    delete bus OKLA",
        "  in section 6.6.1.4",
        "    change RTLMP[b, y] * SEL[b, y] to Min(9000 $/MWh, RTLMP[b, y]) * SEL[b, y]",
    )
    hubspec.render(redline=revision, out=tmp_path / "a.docx", rules=rulebook)
    assert "NEEDS" not in hubspec.import_document(
        tmp_path / "a.docx", tmp_path / "b.hub", rules=rulebook
    )
    assert results(hubspec.load_rules(rulebook, with_=tmp_path / "b.hub")) == results(
        hubspec.load_rules(rulebook, with_=revision)
    )


def test_what_needs_a_person_is_marked_above_its_edit(rulebook, tmp_path):
    path = made_up_nprr(
        tmp_path / "a.docx",
        "6.6.1.1\tReal-Time Settlement Point Price for a Resource Node",
        "(1)\tThe price is[+Ann| capped+]:",
        "RTSPP = [+Ann|Min(CAP, +]Max(-$251, Σ_{y}(RNWF_{y} * (RTLMP_{y} + RTRDPA_{y})))[+Ann|)+]",
        variables(("RTSPP", "$/MWh"), ("[+Ann|CAP+]", "$/MWh", "The cap for the hour.")),
    )
    text = hubspec.import_document(path, rules=rulebook)
    assert (
        "# NEEDS A PERSON: Section 6.6.1.1(1): CAP is new, and is taken as an input per hour"
        in text
    )
    assert (
        text.index("CAP is new")
        < text.index("RTSPP[p] = Min(CAP, Max(Floor,")
        < text.index("the prose changes")
    )


def test_a_figure_changed_in_prose_moves_its_constant(rulebook, tmp_path):
    path = made_up_nprr(
        tmp_path / "a.docx",
        "6.6.1\tReal-Time Settlement Point Prices",
        "(1)\tNo price is below [-Ann|-$251-][+Ann|-$20+].",
    )
    assert "replace constant Floor = -20 $/MWh" in hubspec.import_document(path, rules=rulebook)
