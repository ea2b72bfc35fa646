"""A validation as a page to send to a vendor, as a workbook, or as CSV."""

from dataclasses import asdict
from pathlib import Path

import polars as pl

from hubspec.clock.periods import local
from hubspec.rendering import charts, derivation, tables, templates, text, validation
from hubspec.storage import refuse_to_overwrite, write_whole
from hubspec.validation.result import Validation
from hubspec.version import VERSION

REPORT_FORMATS = (".html", ".htm", ".xlsx", ".csv")
# A browser sorts this many rows at once. The workbook and the CSV hold them all.
FINDINGS_ON_A_PAGE, _LINES = 1000, 200


def write_report(result: Validation, path: Path) -> None:
    suffix = tables.format_of(path, REPORT_FORMATS)
    refuse_to_overwrite(path, (f.path for f in (*result.published, *result.evidence) if f.path))
    if suffix == ".csv":
        content = tables.csv_text(result.findings).encode()
    else:
        content = _workbook(result) if suffix == ".xlsx" else page(result).encode()
    write_whole(path, content)


def _files(result: Validation) -> pl.DataFrame:
    roles = (("publication", result.published), ("evidence", result.evidence))
    rows = [(role, file.name, file.sha256) for role, files in roles for file in files]
    return pl.DataFrame(rows, dict.fromkeys(("role", "file", "SHA-256"), pl.String), orient="row")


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
            * bool(result.volume)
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
        "Files": _files(result),
    }
    return tables.workbook(sheets)


def _largest(frame: pl.DataFrame, column: str, most: int) -> pl.DataFrame:
    return frame.sort(
        pl.col(column).abs(), descending=True, nulls_last=True, maintain_order=True
    ).head(most)


def page(result: Validation) -> str:
    environment = templates.environment()
    environment.filters |= {
        "price": text.price,
        "dollars": text.dollars,
        "count": "{:,}".format,
        "series": validation.series_name,
        "basename": lambda name: name.replace("\\", "/").rpartition("/")[2],
    }
    # Each cause shows its largest few, however small they are beside another's.
    size = pl.col("difference").abs().fill_null(0).rank("ordinal", descending=True)
    chosen = result.findings.sort(size.over("cause") > 20, size).head(FINDINGS_ON_A_PAGE)
    derived = {
        (each.point, local(each.start).isoformat()): derivation.tree(each)
        for each in result.derivations
    }
    moved, lines = validation.moved_months(result), result.dollars()
    return environment.get_template("validation.html.j2").render(
        result=result,
        version=VERSION,
        headline=validation.headline(result),
        span=validation.span(result),
        decided=validation.evidence_kinds(result),
        counts=asdict(result.counts),
        calendar=charts.calendar(result),
        charts=charts.charts(result),
        size=(charts.WIDTH, charts.HEIGHT, charts.LEFT, charts.BOTTOM),
        by_cause=dict(result.dollars("cause").select("cause", "dollars").rows()),
        dollars=_largest(lines, "dollars", _LINES).sort("month", "point").to_dicts(),
        dollar_lines=lines.height,
        total=float(lines["dollars"].sum()),
        months=_largest(moved, "difference", _LINES).sort("start", "point").to_dicts(),
        month_lines=moved.height,
        gaps=_largest(
            result.gaps.group_by("start", "end")
            .agg(pl.sum("missing"), pl.col("point").unique().sort())
            .sort("start"),
            "missing",
            20,
        ).to_dicts(),
        findings=_largest(chosen, "difference", FINDINGS_ON_A_PAGE).to_dicts(),
        derived=derived,
        files=_files(result).to_dicts(),
    )
