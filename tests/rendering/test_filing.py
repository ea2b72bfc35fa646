"""Redlines: under ERCOT's forms, in a document's words, and in the user's own Word file."""

import re
import zipfile
from datetime import date

import docx
import pytest
from lxml import etree

import hubspec
from tests.tools import ROOT
from tests.word_files import W, body_of, made_up_nprr, resolved, saved, text_of, variables

METRO = ROOT / "examples/metro-hub.hub"
AUTHOR = "Acme 010527"
CAP = (
    "in section 4.1 paragraph (1)",
    "  change TOLLPR to Min(TOLLPR, TOLLCAP)",
    "  insert variables",
    '    TOLLCAP $/MWh input per hour "The cap."',
)


@pytest.fixture
def filing(tmp_path):
    """The made-up rules as ERCOT would print them, with an earlier author's changes."""
    return made_up_nprr(
        tmp_path / "filing.docx",
        "4.1\tToll Payment",
        "(1)\tERCOT shall [+Ann|promptly +]pay[-Ann| back-] a toll, with a fee of $3 per MWh:",
        "TOLLAMT_{ q, (j, k)} = (-1) * [[+Ann|TOLLPR_{ DAM} + +]$3] * TOLLMW_{ q, (j, k)}",
        "The above variables are defined as follows:",
        variables(
            ("TOLLAMT_{ q, (j, k)}", "$"),
            ("TOLLPR_{ DAM}", "$/MWh"),
            ("TOLLMW_{ q, (j, k)}", "MW"),
            ("q", "none"),
        ),
        "(2)\tERCOT shall post the toll.",
        "(3)\tA paragraph that no rule holds.",
    )


def without(root, author):
    """As after rejecting one author's changes."""
    for mark in list(root.iter(f"{W}ins", f"{W}del")):
        if mark.get(f"{W}author") != author:
            mark.tag += "Kept"
    return resolved(root, accept=False)


def characters(root):
    """Each paragraph's characters, each with its format and the changes that hold it."""

    def marked(run):
        format_ = [(x.tag, dict(x.attrib)) for x in run.iterfind(f"{W}rPr/*")]
        holders = (x for x in run.iterancestors() if x.get(f"{W}author"))
        return format_, [(x.tag, x.get(f"{W}author")) for x in holders]

    return [
        [(c, *mark) for r in p.iter(f"{W}r") for mark in [marked(r)] for c in text_of(r)]
        for p in root.iter(f"{W}p")
    ]


def lines(root):
    return [text for each in root.iter(f"{W}p") if (text := text_of(each))]


def assert_only_tracked_changes(original, edited):
    assert characters(without(body_of(edited), AUTHOR)) == characters(
        without(body_of(original), AUTHOR)
    )
    with zipfile.ZipFile(original) as old, zipfile.ZipFile(edited) as new:
        assert old.namelist() == new.namelist()
        assert [n for n in old.namelist() if old.read(n) != new.read(n)] == ["word/document.xml"]


def test_into_changes_only_the_terms_that_change(toll_rules, revision, filing, tmp_path):
    before, out = filing.read_bytes(), tmp_path / "out.docx"
    made = hubspec.render(
        redline=revision(*CAP), into=filing, author=AUTHOR, out=out, rules=toll_rules
    )
    assert not made.notes and filing.read_bytes() == before
    assert_only_tracked_changes(filing, out)
    accepted = lines(resolved(body_of(out), accept=True))
    formula = next(each for each in accepted if "=" in each).replace(" ", "")
    assert formula == "TOLLAMTq,(j,k)=(-1)*[Min(TOLLPRDAM,TOLLCAP)+$3]*TOLLMWq,(j,k)"
    assert accepted.index("TOLLPR DAM") < accepted.index("TOLLCAP") < accepted.index("q")


def test_a_constant_changes_in_the_prose_and_in_the_formula(toll_rules, revision, filing, tmp_path):
    proposal, out = revision('replace constant Fee = 4.5 $/MWh "The fee."'), tmp_path / "out.docx"
    hubspec.render(redline=proposal, into=filing, author=AUTHOR, out=out, rules=toll_rules)
    assert_only_tracked_changes(filing, out)
    text = " ".join(lines(resolved(body_of(out), accept=True)))
    assert "a fee of $4.5 per MWh" in text and "+ $4.5]" in text and "$3" not in text


def test_a_paragraph_is_deleted_and_a_section_added(toll_rules, revision, filing, tmp_path):
    proposal = revision(
        "in section 4.1",
        "  delete paragraph (2)",
        'insert section 4.3 "Toll Notices"',
        '  paragraph (1) "ERCOT shall <b>give</b> notice & more."',
    )
    out = tmp_path / "out.docx"
    made = hubspec.render(redline=proposal, into=filing, author=AUTHOR, out=out, rules=toll_rules)
    assert_only_tracked_changes(filing, out)
    assert lines(resolved(body_of(out), accept=True))[-3:] == [
        "(3)\tA paragraph that no rule holds.",
        "4.3Toll Notices",
        "(1)ERCOT shall <b>give</b> notice & more.",
    ]
    assert made.notes == ("The cover is left as it was. Add 4.3 to its sections.",)


def test_a_revision_is_not_credited_with_one_that_it_follows(toll_rules, revision, tmp_path):
    earlier = revision(*CAP).read_text().replace("NPRR9002", "NPRR9000")
    (folder := tmp_path / "rules").mkdir()
    (folder / "toll.hub").write_text(toll_rules.files[0].read_text("utf-8") + earlier, "utf-8")
    proposal = revision("follows NPRR9000", 'replace constant Fee = 4 $/MWh "The fee."')
    hubspec.render(redline=proposal, out=tmp_path / "a.docx", rules=folder)
    inserted = " ".join(map(text_of, body_of(tmp_path / "a.docx").iter(f"{W}ins")))
    assert "4" in inserted and "TOLLCAP" not in inserted


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"author": "ann"}, "already has changes by ann"),
        ({"format": "html", "out": None}, "a copy of your Word file"),
        ({"into": METRO}, "only a .docx file can take changes"),
        ({"into": "absent.docx"}, "cannot read the file"),
        ({"sections": "4.2"}, "changes nothing that these sections print"),
    ],
)
def test_into_refuses_clearly(toll_rules, revision, filing, tmp_path, options, words):
    given = {"into": filing, "out": tmp_path / "out.docx"} | options
    with pytest.raises(hubspec.HubspecError, match=words):
        hubspec.render(redline=revision(*CAP), rules=toll_rules, **given)
    assert not (tmp_path / "out.docx").exists()


def test_the_users_file_is_never_overwritten(toll_rules, revision, filing):
    before = filing.read_bytes()
    with pytest.raises(hubspec.HubspecError):
        hubspec.render(redline=revision(*CAP), into=filing, out=filing, rules=toll_rules)
    assert filing.read_bytes() == before


def form_of(path):
    rows = (row.cells for table in docx.Document(path).tables for row in table.rows)
    return dict(reversed([(cells[0].text, cells[-1].text) for cells in rows]))


def test_a_request_takes_its_fields_from_the_revision(toll_rules, revision, tmp_path):
    fields = 'field "Description" "A cap."', 'field "Reason" "regulatory"', 'field "Sponsor" "Desk"'
    made = hubspec.render(
        redline=revision(*fields, *CAP), out=tmp_path / "a.docx", rules=toll_rules
    )
    form = form_of(tmp_path / "a.docx")
    assert form["Nodal Protocol Sections Requiring Revision"] == "4.1, Toll Payment"
    assert (form["Revision Description"], form["Name"]) == ("A cap.", "Desk")
    assert docx.Document(tmp_path / "a.docx").tables[0].cell(0, 1).text == "9002"
    ticked = [each for each in form["Reason for Revision"].splitlines() if "☒" in each]
    assert ticked == ["☒  Regulatory requirements"]
    assert "blanks: Requested Resolution, Justification" in made.notes[-1]
    with zipfile.ZipFile(tmp_path / "a.docx") as package:
        assert "not for filing" in text_of(etree.fromstring(package.read("word/header1.xml")))
        mode = etree.fromstring(package.read("word/settings.xml")).find(f".//{W}compatSetting")
    assert mode.get(f"{W}val") == "15"


def test_comments_take_their_own_form_and_a_misspelled_field_is_refused(toll_rules, revision):
    text = str(hubspec.render(redline=revision('field "Comments" "Why."', *CAP), rules=toll_rules))
    assert "Submitter’s Information" in text and "Revised Proposed Protocol Language" in text
    with pytest.raises(hubspec.HubspecError, match="did you mean Sponsor"):
        hubspec.render(redline=revision('field "Sponsr" "Desk"', *CAP), rules=toll_rules)


def test_with_wording_untracked_text_is_only_the_documents(toll_rules, revision, filing, tmp_path):
    proposal = revision(*CAP, "in section 4.2", "  change 0 to 1 $")
    made = hubspec.render(
        redline=proposal, wording=filing, out=tmp_path / "a.docx", rules=toll_rules
    )
    ours = lines(resolved(body_of(tmp_path / "a.docx"), accept=False))
    theirs = lines(resolved(body_of(filing), accept=True))

    def language(texts):
        return "".join("".join(texts).partition("Language Revision")[2].split())

    assert language(ours) == language(theirs)
    assert "no place for them: Section 4.2, Daily Toll" in made.notes[0] and made.notes[0] in ours


def test_a_new_hub_is_left_out_of_the_two_averages(rulebook, texts, tmp_path):
    edition, out = texts / "protocols-2025-04-01-section-3.5.txt", tmp_path / "a.docx"
    made = hubspec.render(
        redline=METRO, wording=edition, as_of="2025-04-01", out=out, rules=rulebook
    )
    assert not any("another edition" in each for each in made.notes)
    accepted = " ".join(" ".join(lines(resolved(body_of(out), accept=True))).split())
    assert accepted.count("The Panhandle 345 kV Hub and the Metro 345 kV Hub are not included") == 2
    assert accepted.count("138/345 kV Hub, and the Metro 345 kV Hub are not included") == 2
    source = re.sub(r"\W", "", edition.read_text(encoding="utf-8"))
    rejected = lines(resolved(body_of(out), accept=False))
    existing = rejected[rejected.index("Proposed Protocol Language Revision") + 1 :]
    assert len(existing) > 100
    assert [x for x in existing if "Σ" not in x and re.sub(r"\W", "", x) not in source] == []


def test_a_new_hub_under_an_older_edition(rulebook, texts, tmp_path):
    edition, out = texts / "protocols-2025-04-01-section-3.5.txt", tmp_path / "a.docx"
    made = hubspec.render(redline=METRO, wording=edition, out=out, rules=rulebook)
    assert any("another edition" in each and "3.5.2.7" in each for each in made.notes)
    assert any(
        "NPRR941" in each and "also inserts a Section 3.5.2.6" in each for each in made.notes
    )
    form = form_of(out)
    assert form["Nodal Protocol Sections Requiring Revision"].splitlines() == [
        "3.5.2.6, Metro 345 kV Hub (Metro 345) (new)",
        "3.5.2.7, ERCOT Hub Average 345 kV Hub (ERCOT 345) (renumbered from 3.5.2.6)",
        "3.5.2.8, ERCOT Bus Average 345 kV Hub (ERCOT 345 Bus) (renumbered from 3.5.2.7)",
    ]
    assert docx.Document(out).tables[0].cell(0, 1).text == ""
    with zipfile.ZipFile(out) as package:
        assert not re.search(b"protocols-2025|METRO", package.read("word/header1.xml"))
    rows = [row for row in body_of(out).iter(f"{W}tr") if row.find(f"{W}trPr/{W}ins") is not None]
    cells = [[text_of(cell) for cell in row.iter(f"{W}tc")] for row in rows]
    defined = [(x[0], x[2]) for x in cells if len(x) == 3 and x[0] != "Variable"]
    source = re.sub(r"\W", "", edition.read_text(encoding="utf-8"))
    assert len(defined) > 25
    assert [name for name, text in defined if re.sub(r"\W", "", text) not in source] == []
    day_ahead, real_time = (text for name, text in defined if name == "hb")
    assert "constraint" in day_ahead and "constraint" not in real_time


def test_a_new_row_is_the_documents_or_the_revisions_or_is_noted(
    toll_rules, revision, filing, tmp_path
):
    proposal = revision(
        'insert section 4.3 "Toll Rebate"',
        '  paragraph (1) "The rebate."',
        "    REBATE[q, j, k] = -1 * TOLLAMT[q, j, k]",
        "    variables",
        '      REBATE[q, j, k] $ "The sponsor\'s words."',
        '      q in QSE "A QSE."',
        '      j in Point as Source "The source."',
        '      k in Point as Sink "The sink."',
    )
    out = tmp_path / "out.docx"
    made = hubspec.render(redline=proposal, into=filing, author=AUTHOR, out=out, rules=toll_rules)
    added = " ".join(map(text_of, body_of(out).iter(f"{W}ins")))
    assert "The sponsor's words." in added and "Our words for the amount" not in added
    assert not any("hubspec's" in each for each in made.notes)
    bare = made_up_nprr(tmp_path / "bare.docx", "4.1\tToll Payment", "(1)\tERCOT shall pay.")
    made = hubspec.render(redline=proposal, into=bare, author=AUTHOR, out=out, rules=toll_rules)
    assert any("no definition of TOLLAMT" in each for each in made.notes)


@pytest.mark.slow
def test_into_a_real_nprr_is_undone_by_rejecting_and_reviewed_as_the_revision(
    word, revision, tmp_path
):
    proposal = revision(
        "in section 4.6.4.1.6 paragraph (2)",
        "  change MCPCDRR to Min(MCPCDRR, DRRCAP)",
        "  insert variables",
        '    DRRCAP $/MW/hour input per hour "The most that DRRS is paid."',
        "in section 4.6.2.3.1 paragraph (7)",
        "  change -1 * DASPP[p] * DAESR[q, p, r] to -1 * Max(0 $/MWh, DASPP[p]) * DAESR[q, p, r]",
    )
    original, out = word / "1309NPRR-01.docx", tmp_path / "out.docx"
    hubspec.render(redline=proposal, into=original, author=AUTHOR, out=out)
    assert_only_tracked_changes(original, out)
    changes = hubspec.review(out, since=original).changes
    assert {each.author for each in changes} == {AUTHOR}
    assert sorted((each.section, each.after.split()[0]) for each in changes) == [
        ("4.6.2.3.1", "DAEREV"),
        ("4.6.4.1.6", "DAPCDRROAMT"),
        ("4.6.4.1.6", "DRRCAP"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("section", "edit"),
    [
        ("West", ("in hub West345", "  delete bus OKLA", "  insert bus 18 MADEUP 345 kV")),
        ("West", ('in method "Day-Ahead hub price"', "  change DASL to Max(0 $/MWh, DASL)")),
        ("4.6.3", ("in section 4.6.3", "  change DASPP[k] - DASPP[j] to DASPP[j] - DASPP[k]")),
    ],
)
def test_accepting_the_changes_gives_a_document_that_traces_to_the_revision(
    rulebook, revision, tmp_path, section, edit
):
    proposal, (old, new) = revision(*edit), (tmp_path / f"{n}.docx" for n in ("old", "new"))
    hubspec.render(section, out=old, rules=rulebook)
    hubspec.render(section, redline=proposal, into=old, author=AUTHOR, out=new, rules=rulebook)
    assert_only_tracked_changes(old, new)
    clean = saved(new, resolved(body_of(new), accept=True), tmp_path / "clean.docx")
    traced = hubspec.trace(clean, with_=proposal, as_of=date.today(), rules=rulebook)
    assert [(each.symbol, each.detail) for each in traced.items if each.differs] == []
    assert not hubspec.trace(clean, rules=rulebook).ok
