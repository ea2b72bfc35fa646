"""Writes the demo's made-up NPRR, and the made-up PTP Obligations on which it is backtested."""

import re
from datetime import datetime, timedelta
from pathlib import Path

import docx
from docx.oxml import OxmlElement
from docx.oxml.ns import qn

DEMO = Path(__file__).with_name("demo")
AUTHOR = "Sponsor"
# {+text+} is inserted, with tracking on, and _{q} is a subscript.
_PIECES = re.compile(r"_\{([^}]*)\}")
HEADER = ("Variable", "Unit", "Definition")
OBLIGATION = ("RTOBL_{q, (j, k)}", "MW", "The PTP Obligations of QSE q from j to k, for the hour.")
INDICES = (
    ("q", "none", "A QSE."),
    ("j", "none", "A source Settlement Point."),
    ("k", "none", "A sink Settlement Point."),
)
TEXT = (
    "4.6.3\tSettlement for PTP Obligations Bought in DAM",
    "(1)\tEach PTP Obligation is settled at the difference between its two ends:",
    "DARTOBLAMT_{q, (j, k)} = DAOBLPR_{(j, k)} * RTOBL_{q, (j, k)}",
    "Where:",
    "DAOBLPR_{(j, k)} = {+Max(-$1, +}DASPP_{k} – DASPP_{j}{+)+}",
    (
        HEADER,
        ("DARTOBLAMT_{q, (j, k)}", "$", "Day-Ahead Obligation Amount—The charge, for the hour."),
        ("DAOBLPR_{(j, k)}", "$/MWh", "The price of the path from j to k, for the hour."),
        ("DASPP_{j}", "$/MWh", "The Day-Ahead price at the source, for the hour."),
        ("DASPP_{k}", "$/MWh", "The Day-Ahead price at the sink, for the hour."),
        OBLIGATION,
        *INDICES,
    ),
    "(2)\tA QSE's total for the hour is:",
    "DARTOBLAMTQSETOT_{q} = Σ_{j} Σ_{k} DARTOBLAMT_{q, (j, k)}",
    (
        HEADER,
        ("DARTOBLAMTQSETOT_{q}", "$", "Day-Ahead Obligation Total—The total, for the hour."),
        ("DARTOBLAMT_{q, (j, k)}", "$", "Day-Ahead Obligation Amount—The charge, for the hour."),
        *INDICES,
    ),
    "{+4.6.3.1\tPTP Obligation Fee+}",
    "{+(1)\tERCOT shall charge a fee of $0.10 per MW of PTP Obligations for each hour:+}",
    "{+DAOBLFEEAMT_{q} = $0.10 * Σ_{j} Σ_{k} RTOBL_{q, (j, k)}+}",
    tuple(
        tuple(f"{{+{cell}+}}" for cell in row)
        for row in (
            HEADER,
            ("DAOBLFEEAMT_{q}", "$", "Day-Ahead Obligation Fee Amount—The fee, for the hour."),
            OBLIGATION,
            *INDICES,
        )
    ),
)


def inserted():
    mark = OxmlElement("w:ins")
    mark.set(qn("w:author"), AUTHOR)
    mark.set(qn("w:id"), "1")
    return mark


def write(paragraph, text):
    for turn, stretch in enumerate(re.split(r"\{\+|\+\}", text)):
        for place, words in enumerate(_PIECES.split(stretch)):
            if words:
                run = paragraph.add_run(words)
                run.font.subscript = bool(place % 2) or None
                if turn % 2:
                    run.element.addprevious(mark := inserted())
                    mark.append(run.element)


def add_table(document, rows):
    table = document.add_table(0, len(rows[0]), "Table Grid")
    for texts in rows:
        row = table.add_row()
        if texts[0].startswith("{+"):
            row._tr.get_or_add_trPr().append(inserted())
        for cell, text in zip(row.cells, texts, strict=True):
            write(cell.paragraphs[0], text)
    document.add_paragraph()


def write_request():
    document = docx.Document()
    title = "A Made-Up Floor and Fee for PTP Obligations"
    add_table(document, [("NPRR Number", "9001", "NPRR Title", title)])
    add_table(document, [("Revision Description", "Made up for the demo. Nobody has filed it.")])
    add_table(document, [("Proposed Protocol Language Revision",)])
    for block in TEXT:
        if isinstance(block, str):
            write(document.add_paragraph(), block)
        else:
            add_table(document, block)
    document.save(DEMO / "nprr.docx")


def write_obligations():
    paths = (("HB_WEST", "HB_NORTH", 50), ("HB_HOUSTON", "HB_WEST", 20))
    hours = (datetime(2025, 3, 24) + timedelta(hours=n) for n in range(48))
    rows = (
        f"{hour:%Y-%m-%dT%H:%M}-05:00,QMADEUP,{a},{b},{mw}" for hour in hours for a, b, mw in paths
    )
    lines = ["Interval Start,QSE,Source,Sink,RTOBL", *rows]
    (DEMO / "obligations.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_request()
    write_obligations()
