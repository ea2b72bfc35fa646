"""Plants defects in a real NPRR, as tracked changes, one to a section."""

import copy
import re
from random import Random

from lxml import etree

from tests.word_files import W, body_of, saved, text_of

AUTHOR = "Planter 123199"
CODES = {
    "bracket": {"unbalanced-brackets"},
    "rename": {"undefined-variable"},
    "row": {"undefined-variable"},
    "subscript": {"subscript-mismatch", "undefined-variable"},
}


def _mark(tag):
    return etree.Element(W + tag, {f"{W}id": "9", f"{W}author": AUTHOR})


def _change(run, start, end, new):
    text = text_of(run)

    def piece(words, tag=None):
        own = etree.Element(run.tag)
        own.extend(copy.deepcopy(each) for each in run.findall(f"{W}rPr"))
        etree.SubElement(own, W + ("delText" if tag == "del" else "t")).text = words
        if not tag:
            return own
        (mark := _mark(tag)).append(own)
        return mark

    pieces = [
        piece(text[:start]),
        piece(text[start:end], "del"),
        piece(new, "ins"),
        piece(text[end:]),
    ]
    parent = run.getparent()
    parent[parent.index(run) : parent.index(run) + 1] = pieces


def _is_subscript(run):
    return any(each.get(f"{W}val") == "subscript" for each in run.iter(f"{W}vertAlign"))


def _sections(root):
    """Each section's formula paragraphs, and the rows of its variable tables with their symbols."""
    sections, number = {}, ""
    for paragraph in root.iter(f"{W}p"):
        text, row = text_of(paragraph).strip(), next(paragraph.iterancestors(f"{W}tr"), None)
        cells = [] if row is None else row.findall(f"{W}tc")
        formulas, rows = sections.setdefault(number, ([], []))
        if len(cells) < 2 and (heading := re.match(r"(\d+(\.\d+)+)\s*[A-Z]", text)):
            number = heading[1]
        elif len(cells) < 2 and re.match(r"[A-Z][A-Z0-9]{3,}[ a-z,]*=", text):
            formulas.append(paragraph)
        elif len(cells) == 3 and paragraph is cells[0].find(f"{W}p"):
            symbol = re.match(r"[A-Z][A-Z0-9_]{2,}", text)
            if (
                symbol
                and formulas
                and re.search(rf"\b{symbol[0]}(?![A-Z0-9])", text_of(formulas[-1]))
            ):
                rows.append(row)
    return {number: found for number, found in sections.items() if found[1]}


def plant(source, path, kind, seed):
    """The sections in which a defect of that kind now stands."""
    root, random, planted = body_of(source), Random(seed), []
    for number, (formulas, rows) in _sections(root).items():
        # These do not balance as they are, and one bracket fewer might mend them.
        sound = [
            p for p in formulas if not re.match("DAMGCOST|RUCEXRR96|RRSMW|PRC", text_of(p).strip())
        ]
        runs = [
            r for p in sound for r in p.iter(f"{W}r") if len(r.findall("*")) <= 2 and text_of(r)
        ]
        pattern = {"bracket": r"[][()]", "rename": r"\b[A-Z]{4,}\b", "subscript": r"\b[a-z]\b"}.get(
            kind, ""
        )
        runs = [run for run in runs if _is_subscript(run) == (kind == "subscript")]
        spots = [(run, m) for run in runs for m in re.finditer(pattern, text_of(run))]
        if kind == "row":
            row = random.choice(rows)
            if row.find(f"{W}trPr") is None:
                row.insert(0, etree.Element(f"{W}trPr"))
            row.find(f"{W}trPr").append(_mark("del"))
        elif spots:
            run, found = random.choice(spots)
            others = [letter for letter in "qrpihyx" if letter != found[0]]
            new = {"bracket": "", "rename": found[0] + "X", "subscript": random.choice(others)}[
                kind
            ]
            _change(run, *found.span(), new)
        else:
            continue
        planted.append(number)
    saved(source, root, path)
    return planted


def missed(review, kind, planted):
    own = [f for f in review.findings if f.introduced and f.author == AUTHOR]
    found = {f.section for f in own if f.code in CODES[kind]}
    return [section for section in planted if section not in found]
