"""A validation as a page to send to a vendor, as a workbook, or as CSV."""

from dataclasses import asdict
from pathlib import Path

import polars as pl

from hubspec.rendering import tables, text, validation, validation_page
from hubspec.rendering.pages.writers import PAGE_FORMATS, Writer, write_page
from hubspec.storage import refuse_to_overwrite, write_whole
from hubspec.validation.result import Validation
from hubspec.version import VERSION

REPORT_FORMATS = (*PAGE_FORMATS, ".xlsx", ".csv")


def write_report(result: Validation, path: Path) -> list[Path]:
    """Returns the files written. A statement's page has a workbook beside it."""
    suffix = tables.format_of(path, REPORT_FORMATS)
    if result.money:
        from hubspec.rendering.money import dispute

        return dispute.write(result, result.money, path)
    refuse_to_overwrite(path, (f.path for f in (*result.published, *result.evidence) if f.path))
    if suffix == ".csv":
        write_whole(path, tables.csv_text(result.findings).encode())
    elif suffix == ".xlsx":
        write_whole(path, _workbook(result))
    else:
        write_page(validation_page.page(result), path)
    return [path]


def page(result: Validation) -> str:
    """The report in HTML."""
    return Writer().written(validation_page.page(result), "html").decode()


def _workbook(result: Validation) -> bytes:
    summary = [
        ("Verdict", result.verdict.upper()),
        ("Summary", validation.headline(result)),
        ("Checked", validation.span(result)),
        ("Decided", validation.evidence_kinds(result)),
        *((name.title(), f"{count:,}") for name, count in asdict(result.counts).items()),
        *((f"Cause: {c.code} ({c.prices:,})", c.message) for c in result.causes),
        *(
            [(f"Dollars at {result.volume}", text.dollars(float(result.findings["dollars"].sum())))]
            if result.volume
            else []
        ),
        *(("Note", note) for note in (*result.notes, *(d.message for d in result.departures))),
        *(("Assumed", assumption) for assumption in result.assumptions),
        *((f"Section {rule}", edition) for rule, edition in result.editions.items()),
        ("Made by", f"hubspec {VERSION}, {result.rules}"),
    ]
    month = pl.col("start").dt.strftime("%Y-%m").alias("month")
    sheets = {
        "Summary": pl.DataFrame(summary, ["item", "value"], orient="row"),
        "Findings": result.findings,
        "Missing": result.gaps,
        "Months": result.months.select(month, pl.exclude("start")),
        **({"Dollars": result.dollars()} if result.volume else {}),
        "Files": validation_page.files_table(result),
    }
    return tables.workbook(sheets)
