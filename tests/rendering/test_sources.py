"""Keyed rules on a page, beside their source, and on the site."""

import re

import pytest
from lxml import html

import hubspec
from tests.tools import write

SOURCE = """\
4.1\tToll Payment
(1)\tERCOT shall pay a toll, with a fee of $3:
TOLLAMT q, (j, k) = (-1) * (TOLLPR DAM + $3) * TOLLMW q, (j, k)
The above variables are defined as follows:
Variable\tUnit\tDefinition
TOLLMW q, (j, k)\tMW\tTheir quantity.
TOLLAMT q, (j, k)\t$\tTheir amount.
TOLLPR DAM\t$/MW per hour\tTheir price.
(2)\tERCOT shall post the toll.
[NPRR9003:  Replace paragraph (2) above with the following upon system implementation:]
(2)\tERCOT shall post the toll daily.
(3)\tA paragraph that no rule holds.
4.2\tDaily Toll
(1)\tFor a QSE that is not exempt:
TOLLDAY q = TOLLAMT q, (j, k), h
Variable\tUnit\tDefinition
TOLLDAY q\t$\tTheir daily amount.
"""


@pytest.fixture
def source(tmp_path):
    return lambda old="", new="": write(tmp_path / "source.txt", SOURCE.replace(old, new))


def test_a_page_keeps_the_protocols_subscripts_and_marks_what_is_ours(toll_rules):
    text = str(hubspec.render(rules=toll_rules))
    assert "(TOLLPR<sub>DAM</sub> + \\$3) \\* TOLLMW<sub>q, (j, k)</sub>" in text
    assert "TOLLAMT<sub>q, (j, k), h</sub>" in text and "| † Whether q pays none." in text
    assert "Not modelled: It is a duty." in text and "TOLLMW: 0 where no position is held" in text


def test_a_table_is_in_the_order_that_the_source_prints(toll_rules):
    def names(section):
        return re.findall(
            r"^\| (?:<i>)?(\w+)", str(hubspec.render(section, rules=toll_rules)), re.M
        )

    assert names("4.1")[-6:] == ["TOLLAMT", "TOLLPR", "TOLLMW", "q", "j", "k"]
    assert [each for each in names("4.2") if each != "Exempt"][1:5] == [
        "TOLLDAY",
        "h",
        "TOLLAMT",
        "q",
    ]


def test_wording_carries_every_paragraph_and_the_order_of_the_table(toll_rules, source):
    text = str(hubspec.render("4.1", wording=source(), rules=toll_rules))
    order = ["shall pay a toll", "Their quantity", "Their amount", "Their price", "post the toll."]
    order += ["NPRR9003", "post the toll daily", "no rule holds"]
    assert sorted(order, key=text.index) == order and "Our words" not in text


def test_wording_names_what_the_document_lacks(toll_rules, source):
    made = hubspec.render(wording=source("4.2\tDaily Toll", "4.9\tOther"), rules=toll_rules)
    assert made.notes == ("source.txt lacks 4.2, so they have no prose.",)
    assert "source.txt lacks this paragraph" in str(made) and "for the day." not in str(made)


def test_a_settlement_rule_traces_to_its_source(toll_rules, source):
    traced = hubspec.trace(source(), rules=toll_rules)
    assert [(x.symbol, x.status) for x in traced.items if x.kind == "formula"] == [
        ("TOLLAMT", "same"),
        ("TOLLDAY", "equivalent"),
        ("TOLLDAY", "given in words"),
    ]
    assert traced.ok


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("* TOLLMW q, (j, k)", "* TOLLMW q, (k, j)"),
        ("(TOLLPR DAM +", "(TOLLPR DAM –"),
        ("(TOLLPR DAM +", "(TOLLPR m +"),
        ("= TOLLAMT q, (j, k), h", "= 2 * TOLLAMT q, (j, k), h"),
        ("\tMW\tTheir", "\tMWh\tTheir"),
    ],
)
def test_a_changed_source_does_not(toll_rules, source, old, new):
    assert not hubspec.trace(source(old, new), rules=toll_rules).ok


def test_a_restatement_accounts_only_for_the_text_that_it_quotes(toll_rules, source, revision):
    printed = "TOLLDAY q = 4 * TOLLAMT q, (j, k), h"
    declared = revision("in section 4.2", f'  insert printed TOLLDAY as "{printed}" "A slip."')
    for text, is_ok in ((printed, True), (printed.replace("4", "5"), False)):
        path = source("TOLLDAY q = TOLLAMT q, (j, k), h", text)
        traced = hubspec.trace(path, rules=toll_rules, with_=declared)
        assert traced.ok == is_ok == any(x.declared == "restated: A slip." for x in traced.items)


def test_contents_repeats_and_a_common_title_are_no_sections(toll_rules, source, tmp_path):
    contents = "4.1\tToll Payment\t4-1\n4.2\tDaily Toll\t4-2\n"
    namesake = "9.7\tDaily Toll\n(1)\tAnother section.\nOTHER q = 1\n"
    edition = write(tmp_path / "edition.txt", contents + SOURCE + SOURCE + namesake)
    assert (
        hubspec.trace(edition, rules=toll_rules).items
        == hubspec.trace(source(), rules=toll_rules).items
    )


def test_the_report_sets_each_paragraph_beside_its_rule(toll_rules, source, tmp_path):
    traced = hubspec.trace(source("DAM +", "DAM –"), rules=toll_rules)
    traced.write_report(tmp_path / "report.html")
    page = html.parse(tmp_path / "report.html").getroot()
    cells = [
        " ".join(each.text_content().split()) for each in page.xpath("//*[@class='sides']/div")
    ]
    beside = dict(zip(cells[::2], cells[1::2], strict=True))
    first, second, third = (next(v for k, v in beside.items() if f"({n})" in k[:3]) for n in "123")
    assert "Our words for the toll" in first and "has - where the rulebook has +" in first
    assert "Not modelled: It is a duty" in second and "has no such paragraph" in third
    assert page.find_class("banner")[0].text_content().startswith("FAIL")


def test_the_site_says_what_changed_and_what_a_symbol_feeds(toll_rules, tmp_path):
    site = hubspec.render(format="html", out=tmp_path / "site", rules=toll_rules)
    front = html.fromstring(site.files["index.html"]).text_content()
    assert "FEE3, The fee rises: took effect." in front and "Changed: 4.1." in front
    symbols = html.fromstring(site.files["2024-03-01/symbols.html"])
    entry = symbols.get_element_by_id("TOLLPR").text_content()
    assert "Feeds TOLLAMT. Through those, it feeds TOLLDAY." in entry
