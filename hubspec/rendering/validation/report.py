"""A validation as a page to send to a vendor, as a workbook, or as CSV."""

from dataclasses import asdict
from pathlib import Path

import polars as pl

from hubspec.rendering import tables, text
from hubspec.rendering.outputs import checked_suffix
from hubspec.rendering.pages.writers import PAGE_FORMATS, write_page
from hubspec.rendering.validation import wording
from hubspec.rendering.validation.page import files_table, page
from hubspec.storage import write_whole
from hubspec.validation.result import Validation
from hubspec.version import VERSION

REPORT_FORMATS = (*PAGE_FORMATS, ".xlsx", ".csv")


def write_report(result: Validation, path: Path) -> list[Path]:
    """Writes a report, and returns its files. A statement's page has a workbook beside it."""
    suffix = checked_suffix(path, REPORT_FORMATS, (*result.published, *result.evidence))
    if result.money:
        from hubspec.rendering.money import dispute

        return dispute.write(result, result.money, path)
    if suffix == ".csv":
        write_whole(path, tables.csv_text(result.findings).encode())
    elif suffix == ".xlsx":
        write_whole(path, _workbook(result))
    else:
        write_page(page(result), path)
    return [path]


def _workbook(result: Validation) -> bytes:
    dollars = text.dollars(float(result.findings["dollars"].sum()))
    summary = [
        ("Verdict", result.verdict.upper()),
        ("Summary", wording.headline(result)),
        ("Checked", wording.span(result)),
        ("Decided", wording.evidence_kinds(result)),
        *((name.title(), f"{count:,}") for name, count in asdict(result.counts).items()),
        *((f"Cause: {c.code} ({c.prices:,})", c.message) for c in result.causes),
        *([(f"Dollars at {result.volume}", dollars)] if result.volume else []),
        *(("Note", note) for note in (*result.notes, *(d.message for d in result.departures))),
        *(("Assumed", assumption) for assumption in result.assumptions),
        *((f"Section {rule}", edition) for rule, edition in result.editions.items()),
        ("Made by", f"hubspec {VERSION}, {result.rules}"),
    ]
    month = pl.col("start").dt.strftime("%Y-%m").alias("month")
    sheets = {
        "Summary": tables.about_sheet(summary),
        "Findings": result.findings,
        "Missing": result.gaps,
        "Months": result.months.select(month, pl.exclude("start")),
        **({"Dollars": result.dollars()} if result.volume else {}),
        "Files": files_table(result),
    }
    return tables.workbook(sheets)
