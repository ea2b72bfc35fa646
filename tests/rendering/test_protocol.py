import json
import re
import zipfile
from functools import partial

import docx
import openpyxl
import polars as pl
import pytest
from lxml import etree, html

import hubspec
from tests.tools import ROOT, edited_rules, hubspec_command, write
from tests.word_files import MATH, W, body_of, resolved, saved, text_of

METRO = ROOT / "examples/metro-hub.hub"
HOSTILE = "=1+1 <img src=x onerror=alert(1)> </w:t> {{ 7*7 }} **b** [a](b) | $x$"


def test_a_method_is_spelled_out_with_the_table_of_what_it_uses():
    text = str(hubspec.render("West", as_of="2025-04-01"))
    own, boxed = text.split("> ***")
    assert (
        "∑<sub>b</sub> (HBDF<sub>b, hb, West345</sub> \\* RTLMP<sub>b, hb, West345, y</sub>)" in own
    )
    assert boxed.startswith("\\[NPRR1007 and NPRR1057:  Replace paragraph (4\\) above")
    listed = re.findall(r"^> \| (?:<i>)?(\w+)", boxed, re.M)
    assert {*listed} == {"Variable", "RTSPP", "RTRDP", "RTRDPA", "HUBLMP", "RNWF", "TLMP", "y"}
    assert "not the official text" in text and "NPRR1057" not in str(
        hubspec.render("West", as_of="2024-01-01")
    )


@pytest.mark.parametrize("kind", ["md", "html", "docx", "csv", "xlsx"])
def test_the_same_input_gives_the_same_bytes(tmp_path, toll_rules, kind):
    out = tmp_path / f"a.{kind}"
    hubspec_command("render", "4", "--out", out, "--rules", toll_rules.files[0].parent)
    assert out.read_bytes() == hubspec.render("4", format=kind, rules=toll_rules).content


@pytest.mark.slow
def test_markup_in_a_description_stays_text(tmp_path):
    rules = edited_rules(
        tmp_path, "6.6.1.4-load-zone-lmps.hub", "The zone's LMP in SCED run y.", HOSTILE
    )
    for kind in ("md", "html", "docx", "csv", "xlsx"):
        hubspec.render(
            "6.6.1.4", out=tmp_path / f"a.{kind}", rules=rules, table="variables" * (kind == "csv")
        )
    page = html.parse(tmp_path / "a.html").getroot()
    assert HOSTILE in page.text_content() and not page.xpath("//img")
    assert HOSTILE in [
        c.text for t in docx.Document(tmp_path / "a.docx").tables for r in t.rows for c in r.cells
    ]
    assert "\\=1+1 &lt;img src=x onerror=alert(1)&gt;" in (tmp_path / "a.md").read_text(
        encoding="utf-8"
    )
    assert "\\*\\*b\\*\\* \\[a\\](b) \\| \\$x\\$" in (tmp_path / "a.md").read_text(encoding="utf-8")
    assert f"'{HOSTILE}" in pl.read_csv(tmp_path / "a.csv")["definition"]
    cells = [c for row in openpyxl.load_workbook(tmp_path / "a.xlsx")["Variables"] for c in row]
    assert [c.data_type for c in cells if c.value == HOSTILE] == ["s"]


@pytest.mark.slow
def test_the_tables_give_buses_constants_and_their_history(tmp_path):
    hubspec.render(format="csv", out=tmp_path / "tables")
    read = {
        name: pl.read_csv(tmp_path / f"tables/{name}.csv", infer_schema=False)
        for name in ("buses", "constants", "history")
    }
    assert dict(read["buses"]["hub"].value_counts().rows())["North345"] == 75
    assert read["constants"].filter(name="Floor").select("value", "written_by").row(0) == (
        "-251",
        "NPRR385",
    )
    added = read["history"].filter(revision="NPRR817", kind="table row", after="TESLA | 345 kV")
    assert added["earliest"].to_list() == ["2019-04-05"]


def words(root):
    body = root.find(f"{W}body")
    return [text for each in body.iter(f"{W}p") if (text := re.sub(r"[\s]", "", text_of(each)))]


@pytest.mark.parametrize("revision", [METRO, "NPRR1057"])
def test_accepting_a_redline_gives_the_new_version_and_rejecting_it_the_old(
    tmp_path, rulebook, revision
):
    hubspec.render(redline=revision, out=(path := tmp_path / "redline.docx"), rules=rulebook)
    versions = []
    for accept, right in ((True, revision), (False, None)):
        saved(path, resolved(body_of(path), accept), clean := tmp_path / "clean.docx")
        program = hubspec.load_rules(rulebook, with_=right).program()
        items = hubspec.trace(clean, with_=right, as_of="2026-01-01", rules=rulebook).items
        assert {item.status for item in items} == {"same"}
        headings = {f"{each.number}{each.title}".replace(" ", "") for each in program.sections}
        assert {
            text for text in words(body_of(clean)) if re.match(r"\d+\.\d[\d.]*[A-Z]", text)
        } <= headings
        versions.append(words(body_of(clean)))
    assert versions[0] != versions[1]


@pytest.mark.slow
def test_review_reports_the_changes_of_a_redlines_revision(toll_rules, revision, tmp_path):
    proposal = revision("in section 4.1", "  change TOLLPR + Fee to Max(0 $/MWh, TOLLPR) + Fee")
    hubspec.render(redline=proposal, out=tmp_path / "a.docx", rules=toll_rules)
    ours, theirs = (hubspec.review(x, rules=toll_rules) for x in (tmp_path / "a.docx", proposal))
    assert ours and theirs
    assert ours.sections == theirs.sections and {c.author for c in ours.changes} == {"NPRR9002"}
    amounts = {each["symbol"]: each["change"] for each in ours.to_dict()["amounts"]}
    assert amounts == {"TOLLAMT": "rewritten", "TOLLDAY": "affected"}


@pytest.mark.slow
def test_a_redline_that_takes_a_hub_out_of_a_method_is_read_back(tmp_path):
    hubspec.render(redline="NPRR1057", out=tmp_path / "a.docx")
    ours, theirs = (hubspec.review(each) for each in (tmp_path / "a.docx", "NPRR1057"))
    moved = [
        {each.symbol for each in review.meaning.effects if each.verdict == "differs"}
        for review in (ours, theirs)
    ]
    assert ours.ok and ours.meaning.runs and moved[0] == moved[1] >= {"RTSPP", "HUBLMP"}
    assert "for ERCOT345Bus, it is taken to stand in place of paragraph (2)" in str(ours.unchecked)


@pytest.mark.slow
def test_two_hubs_may_leave_a_method_at_once(revision, tmp_path):
    own = [
        line
        for label, hub, other in (("(4)", "Pan345", "West345"), ("(5)", "South345", "North345"))
        for line in (
            f'  insert paragraph {label} "Made up."',
            f"    HUBLMP[{hub}, y] = HUBLMP[{other}, y]",
            "    variables",
            f'      HUBLMP[{hub}, y] $/MWh exported "Its LMP."',
            '      y in ScedRun overlapping the interval "A SCED run."',
        )
    ]
    narrowed = 'apply "Hub LMP" to every Hub except ERCOT345, Pan345, South345'
    proposal = revision('in section "Hub LMPs"', f"  replace {narrowed}", *own)
    hubspec.render(redline=proposal, out=tmp_path / "a.docx")
    review = hubspec.review(tmp_path / "a.docx")
    assert narrowed in review.imported and review.meaning.runs


def test_a_new_hubs_redline_renumbers_the_averages():
    page = html.fromstring(str(hubspec.render(redline=METRO, format="html")))
    assert [each.text for each in page.xpath("//h2//del")] == ["3.5.2.6", "3.5.2.7"]


def test_wording_comes_from_the_users_copy_and_formulas_from_the_rules(texts, tmp_path):
    edition = texts / "protocols-2025-04-01-section-3.5.txt"
    text = str(hubspec.render("3.5.2.3", wording=edition, with_=ROOT / "examples/higher-floor.hub"))
    source = edition.read_text(encoding="utf-8").splitlines()
    sentence = next(line for line in source if line.startswith("(2)\tThe Houston")).partition("\t")[
        2
    ]
    assert " ".join(sentence.split()) in text and "weighs the same" not in text
    assert "-\\$20" in text and "251" not in text and "not the official text" in text


def test_a_users_template_overrides_ours(tmp_path):
    write(tmp_path / "page.md.j2", "{{ page.blocks | length }} blocks")
    assert re.fullmatch(r"\d+ blocks\n", str(hubspec.render("West", templates=tmp_path)))
    write(tmp_path / "page.md.j2", "{{ page.nothing }}")
    with pytest.raises(hubspec.HubspecError, match="a template fails"):
        hubspec.render("West", templates=tmp_path)


@pytest.mark.slow
def test_libreoffice_opens_the_word_files_and_keeps_their_equations_and_changes(
    tmp_path, libreoffice
):
    hubspec.render("West", out=tmp_path / "plain.docx")
    hubspec.render(redline=METRO, out=tmp_path / "redline.docx")
    hubspec.review(METRO).write_report(tmp_path / "report.docx")
    plain, redline, report = libreoffice(
        "docx", *(tmp_path / f"{n}.docx" for n in ("plain", "redline", "report"))
    )
    assert body_of(plain).find(f".//{{{MATH}}}nary") is not None and hubspec.trace(plain).ok
    assert {each.get(f"{W}author") for each in body_of(redline).iter(f"{W}ins")} == {"METRO"}
    assert "also in North345" in text_of(body_of(report))
    with zipfile.ZipFile(tmp_path / "plain.docx") as package:
        assert "not the official text" in text_of(
            etree.fromstring(package.read("word/header1.xml"))
        )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site") / "site"
    hubspec.render(format="html", out=folder, as_of="2025-12-05")
    return folder


@pytest.mark.slow
def test_every_link_of_the_site_leads_somewhere(site):
    pages = {path: html.parse(path).getroot() for path in site.rglob("*.html")}
    anchors = {path: set(page.xpath("//@id")) for path, page in pages.items()}
    for path, page in pages.items():
        assert "not the official text" in page.text_content()
        for link in set(page.xpath("//a/@href")):
            file, _, anchor = link.partition("#")
            assert anchor in {"", *anchors[(path.parent / file).resolve()]}, (path, link)
    west = pages[site / "2025-12-05/section-3.5.2.4.html"]
    assert {"symbols.html#RTRDP", "revisions.html#NPRR1007"} <= set(west.xpath("//a/@href"))


PROBE = """<script>parent.postMessage('FACTS' + JSON.stringify({
  found: [...document.querySelectorAll('#found a')].map(a => a.getAttribute('href')),
  overflow: document.documentElement.scrollWidth - innerWidth,
  sum: document.querySelector('munder').getBoundingClientRect().height})
  + 'FACTS', '*')</script></body>"""


@pytest.mark.slow
@pytest.mark.parametrize("width", [1280, 390])
def test_the_site_searches_and_fits_in_chromium(site, chromium, width):
    page = (site / "2025-12-05/section-3.5.2.7.html").read_text(encoding="utf-8")
    typed = '<script>box.value = "okla"; box.dispatchEvent(new Event("input"))</script>'
    # Chromium's window is at least 500 wide, and a frame can be narrower.

    write(site / f"2025-12-05/probe{width}.htm", page.replace("</body>", typed + PROBE))
    frame = "<script>onmessage = e => document.title = e.data</script>"
    frame += f'<iframe src="probe{width}.htm" width={width}></iframe>'
    shown = chromium(
        write(site / f"2025-12-05/frame{width}.htm", frame),
        "--dump-dom",
        "--virtual-time-budget=3000",
    )
    facts = json.loads(re.findall("FACTS(.*?)FACTS", shown)[0])
    assert facts["found"] == ["section-3.5.2.4.html#s3.5.2.4-1"]
    assert facts["overflow"] <= 0 and facts["sum"] > 20


def test_a_folder_with_other_files_is_not_replaced(tmp_path, toll_rules):
    render = partial(hubspec.render, format="csv", rules=toll_rules)
    mine = write(tmp_path / "notes.txt", "mine")
    with pytest.raises(hubspec.HubspecError, match="would replace other files"):
        render(out=tmp_path)
    render(out=tmp_path / "tables")
    mine = mine.rename(tmp_path / "tables/notes.txt")
    render(out=tmp_path / "tables", table="buses")
    assert {path.name for path in mine.parent.glob("[!.]*")} == {"notes.txt", "buses.csv"}


def test_sections_named_by_hub_are_titled_by_number(rulebook):
    text = str(hubspec.render(["North", "West"], rules=rulebook))
    assert text.startswith("# Sections 3.5.2.1 and 3.5.2.4\n")


def test_attachment_p_carries_every_paragraph_of_its_source(rulebook, texts):
    source = texts / "attachment-p-LCRA-comments.txt"
    page = hubspec.render("22P", wording=source, as_of="2025-04-01", format="html", rules=rulebook)
    carried = re.sub(r"\W", "", html.fromstring(str(page)).text_content())
    lines = source.read_text(encoding="utf-8").partition("Section 6.5.7.1.11, Transmission")[2]
    prose = [
        x for x in lines.splitlines() if len(x) > 90 and "[image" not in x and "\ufffd" not in x
    ]
    assert len(prose) > 120 and not page.notes
    assert [x for x in prose if re.sub(r"\W", "", x)[3:] not in carried] == []


@pytest.mark.parametrize("number", ["3.5.2.1", "3.5.2.7"])
def test_a_hubs_variable_tables_are_in_the_order_of_the_protocols(rulebook, texts, number):
    source = (texts / "protocols-2025-04-01-section-3.5.txt").read_text(encoding="utf-8")
    section = source.partition(f"\n{number}\t")[2].partition("[NPRR1007")[0]
    printed = [re.findall(r"^(\w+)[^\t\n]*\t", x, re.M) for x in section.split("\nVariable\t")[1:]]
    text = str(hubspec.render(number, as_of="2025-04-01", rules=rulebook))
    ours = [re.findall(r"^\| (?:<i>)?(\w+)", x, re.M) for x in text.split("\n| Variable")[1:]]
    assert len(ours) == 2
    for own, theirs in zip(ours, printed, strict=True):
        rows = theirs[: theirs.index("c") + 1] if "c" in theirs else theirs
        assert [*dict.fromkeys(own)] == [x for x in dict.fromkeys(rows) if x in own]


def test_the_mark_of_our_own_symbols_is_explained_only_where_it_stands(toll_rules, rulebook):
    assert str(hubspec.render("4.2", rules=toll_rules)).count("†") == 2
    assert "†" not in str(hubspec.render("West", as_of="2025-04-01", rules=rulebook))
