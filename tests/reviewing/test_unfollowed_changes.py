"""Made-up redlines of a section that the rulebook holds. None may pass on a change left unread."""

import pytest

import hubspec
from tests.tools import hubspec_command
from tests.word_files import W, body_of, made_up_nprr, runs, saved, variables

SECTION = {
    "heading": "6.6.1.1\tReal-Time Settlement Point Price for a Resource Node",
    "prose": "(1)\tThe price is worked out as follows:",
    "price": "RTSPP = Max(-$251, Σ_{y}(RNWF_{y} * (RTLMP_{y} + RTRDPA_{y})))",
    "where": "Where:",
    "adder": "RTRDP = Σ_{y}(RNWF_{y} * RTRDPA_{y})",
    "weight": "RNWF_{y} = TLMP_{y} / Σ_{y}TLMP_{y}",
}
ROWS = {"RTSPP": "$/MWh", "RTLMP_{y}": "$/MWh", "RTRDPA_{y}": "$/MWh", "RTRDP": "$/MWh",
        "RNWF_{y}": "none", "y": "none"}  # fmt: skip
REWORDED = (
    "RTSPP = Max(-$251, Σ_{y}(RNWF_{y} * ([-Ann|RTLMP_{y} + -]RTRDPA_{y}[+Ann| + RTLMP_{y}+])))"
)
SQUARED = "RNWF_{y} = TLMP_{y} * TLMP_{y} / Σ_{y}(TLMP_{y} * TLMP_{y})"


@pytest.fixture
def filed(tmp_path):
    def written(name="a.docx", seconds="The seconds of the run.", **changed):
        table = variables(*ROWS.items(), ("TLMP_{y}", "second", seconds))
        return made_up_nprr(tmp_path / name, *(SECTION | changed).values(), table)

    return written


@pytest.fixture
def reviewed(filed, rulebook):
    def review(since=None, **changed):
        return hubspec.review(filed(**changed), since=since, rules=rulebook)

    return review


def faults(review):
    own = (f for f in review.findings if f.introduced and f.severity != "note")
    return {(f.severity, f.code) for f in own if f.code != "conflict"}


def claims_a_proof(review):
    return "proved" in str(review).replace("neither proved", "")


@pytest.mark.slow
def test_a_rewording_is_proved_to_change_nothing_downstream_too(reviewed):
    review = reviewed(price=REWORDED)
    assert review and "It is proved to change no result." in str(review) and not faults(review)


@pytest.mark.parametrize("words", [" @ 2", " * ", " times the factor, as ERCOT sees fit"])
def test_a_changed_formula_that_does_not_parse_fails(reviewed, words):
    review = reviewed(weight=f"{SECTION['weight']}[+Ann|{words}+]", price=REWORDED)
    assert ("error", "unreadable-formula") in faults(review) and not claims_a_proof(review)


def test_a_deleted_formula_that_is_still_used_is_not_restored(reviewed, filed, rulebook):
    deleted = {"weight": f"[-Ann|{SECTION['weight']}-]"}
    review = reviewed(**deleted)
    assert ("error", "missing-definition") in faults(review) and not claims_a_proof(review)
    text = hubspec.import_document(filed(**deleted), rules=rulebook)
    assert "the formula of RNWF is deleted" in text and "RNWF[y] =" not in text


def test_an_untracked_edit_beside_a_tracked_one_is_seen(reviewed):
    review = reviewed(prose="(1)\tThe price is[+Ann| now+]:", weight=SQUARED)
    assert ("warning", "untracked-change") in faults(review) and not review.is_complete


@pytest.mark.slow
def test_since_follows_an_untracked_edit_to_the_price(reviewed, filed):
    earlier = filed("b.docx", price=REWORDED)
    review = reviewed(earlier, price=REWORDED, weight=SQUARED)
    assert ("RTSPP", "differs") in {(e.symbol, e.verdict) for e in review.meaning.effects}


def test_a_changed_definition_is_a_warning_and_leaves_the_review_incomplete(reviewed, filed):
    seconds = "The [-Ann|seconds-][+Ann|minutes, rounded up,+] of the run."
    review = reviewed(seconds=seconds)
    assert faults(review) == {("warning", "definition-changed")} and review.ok and not review
    done = hubspec_command("review", filed(seconds=seconds))
    assert done.returncode == 3 and "INCOMPLETE" in done.stdout


@pytest.mark.parametrize(
    "weight",
    [
        "RNWF_{y} = TLMP_{y} / [-Ann|Σ_{y}TLMP_{y}-][+Ann|RTSPP+]",
        "RNWF_{y} = [+Ann|RTLMP_{y} + +]TLMP_{y} / Σ_{y}TLMP_{y}",
        "RNWF_{y} = TLMP_{y} / Σ[-Ann|_{y}-][+Ann|_{z}+]TLMP_{y}",
    ],
)
def test_rules_that_do_not_run_fail(reviewed, weight):
    review = reviewed(weight=weight)
    assert not review.ok and not claims_a_proof(review)


@pytest.mark.slow
def test_text_that_is_struck_through_is_deleted(reviewed):
    def set_in(effect, text):
        return f"<w:r><w:rPr>{effect}</w:rPr><w:t>{text}</w:t></w:r>"

    head, tail = SECTION["price"].split("$251")
    figures = set_in("<w:strike/>", "$251") + set_in('<w:u w:val="single"/>', "$20")
    review = reviewed(price=f"<w:p>{runs(head)}{figures}{runs(tail)}</w:p>")
    assert [(c.author, c.numbers) for c in review.changes] == [
        ("(struck through)", (("-$251", "-$20"),))
    ]
    assert ("RTSPP", "differs") in {(e.symbol, e.verdict) for e in review.meaning.effects}


def test_a_section_whose_equations_were_dropped_is_not_passed(reviewed):
    review = reviewed(price="", adder="", weight="")
    assert not review.is_complete and any("has no RTSPP" in each for each in review.unchecked)


@pytest.mark.parametrize(
    "changed",
    [
        {"price": SECTION["price"] + "[+Ann| for wind only+]"},
        {"where": "Where[+Ann| there is an emergency+]:"},
        {"price": SECTION["price"].replace("RTLMP_{y}", "RTLMP_{y}[+Ann|_{-1}+]")},
        {"price": SECTION["price"].replace("Max", "[+Ann|Sqrt(+]Max") + "[+Ann|)+]"},
        {"more": "[+Ann|(2)\tIn an emergency:+]", "other": "[+Ann|RTSPP = $5,000+]"},
    ],
    ids=["a remark", "a condition", "the run before", "an unknown function", "a second price"],
)
@pytest.mark.slow
def test_what_the_rules_cannot_say_is_incomplete_and_no_fault(reviewed, changed):
    review = reviewed(**changed)
    assert review.ok and not review.is_complete and not claims_a_proof(review)


@pytest.mark.slow
def test_our_own_text_inherits_no_error_once_it_is_edited(tmp_path, rulebook):
    hubspec.render("3.5.2", out=(path := tmp_path / "a.docx"), rules=rulebook)
    root = body_of(path)
    next(each for each in root.iter(f"{W}t") if each.text == "OKLA").text = "OKLA2"
    review = hubspec.review(saved(path, root, path), rules=rulebook)
    assert review.revision == "a" and any("OKLA to OKLA2" in f.message for f in review.findings)
    assert not [each for each in review.findings if each.severity == "error"]
