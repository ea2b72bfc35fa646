"""A validation's screen, and its JSON."""

from dataclasses import asdict

import polars as pl

from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.json_values import Json, document, unused_files
from hubspec.rendering.validation import wording
from hubspec.validation.result import Validation

FINDINGS_IN_JSON = 10_000
_ROWS, _LARGEST, _GAPS = 24, 5, 3


def screen(result: Validation) -> str:
    if result.money:
        from hubspec.rendering.money import screen as statement

        return statement.screen(result, result.money)
    counts = asdict(result.counts)
    files = listed((file.name for file in result.evidence), most=3) or "none"
    causes = [text.wrapped(c.message, f"  {c.code} ({c.prices:,}): ", 4) for c in result.causes]
    title = f"Dollars at {result.volume} (+ where the publication is too high)"
    lines = [
        text.wrapped(wording.headline(result), f"{result.verdict.upper()}  "),
        *(text.wrapped(caution, "  - ") for caution in result.cautions),
        "",
        text.wrapped(wording.span(result), "Checked   "),
        text.wrapped(wording.evidence_kinds(result), "Decided   "),
        text.wrapped(files, "Evidence  "),
        "",
        *text.table(list(counts), [[f"{n:,}" for n in counts.values()]], range(len(counts))),
        *text.part("Why", causes),
        *_largest(result),
        *_gaps(result),
        *_months(result),
        *text.titled_table(title, wording.dollars(result, _ROWS)),
        *text.bullets("Notes", (note for note in result.notes if note not in result.cautions)),
        *text.bullets("ERCOT against its own rules", (each.message for each in result.departures)),
        *text.bullets("Assumed", result.assumptions),
        *text.not_used(result.unused),
    ]
    return text.joined(lines)


def _largest(result: Validation) -> list[str]:
    worst = wording.largest(result.findings, "difference", result.findings.height)
    several = result.prices["file"].n_unique() > 1
    rows = []
    for row in worst.head(_LARGEST).iter_rows(named=True):
        which = wording.series_name(row), f"{row['start']:{text.TIME}}"
        source = f"{row['file']}, {row['row']}" if several else str(row["row"])
        rows.append((*which, *wording.price_cells(row), row["cause"], source))
    columns = ("beginning", "published", "expected", "difference", "cause", "row")
    header = (wording.subject_heading(result), *columns)
    title = "Wrong prices, $/MWh"
    if worst.height > _LARGEST:
        title = "Largest differences, $/MWh (--report lists all)"
    lines = text.titled_table(title, text.Cells(header, rows, (2, 3, 4)))
    for row in worst.drop_nulls("corrected").head(1).iter_rows(named=True):
        change = f"from {text.price(row['original'])} to {text.price(row['corrected'])}"
        which_price = f"{row['point']} at {row['start']:%Y-%m-%d %H:%M}"
        lines.append(f"  ERCOT corrected {which_price} {change} on {row['corrected_at']:%Y-%m-%d}.")
    return lines


def _gaps(result: Validation) -> list[str]:
    cells, count = wording.gaps(result, _GAPS)
    which = " (the longest)" if count > _GAPS else ""
    return text.titled_table(f"Missing, in {counted(count, 'gap')}{which}", cells)


def _months(result: Validation) -> list[str]:
    cells, count = wording.months(result, _ROWS)
    which = f" (the largest {_ROWS} of {count:,})" if count > _ROWS else ""
    return text.titled_table(f"Monthly averages that errors and gaps move, $/MWh{which}", cells)


def as_dict(result: Validation) -> Json:
    if result.money:
        from hubspec.rendering.money import screen as statement

        summary = statement.headline(result.verdict, result.money)
        money = statement.money_fields(result.money)
    else:
        summary, money = wording.headline(result), None
    findings = result.findings.head(FINDINGS_IN_JSON).with_columns(source=pl.struct("file", "row"))
    lines = result.dollars()
    dollars = {"volume": result.volume, "total": round(lines["dollars"].sum(), 2), "lines": lines}
    month = pl.col("start").dt.strftime("%Y-%m")
    return document(
        "hubspec.validate/1",
        result,
        "verdict subject counts days causes assumptions notes departures columns",
        summary=summary,
        months=result.months.with_columns(month=month).drop("start"),
        dollars=dollars if result.volume else None,
        money=money,
        files={
            "publication": [file.name for file in result.published],
            "evidence": [file.name for file in result.evidence],
            "unused": unused_files(result.unused),
        },
        rules={"version": result.rules, "editions": result.editions},
        cap=FINDINGS_IN_JSON,
        capped=max(result.findings.height, result.gaps.height) > FINDINGS_IN_JSON,
        gaps=result.gaps.head(FINDINGS_IN_JSON),
        findings=findings.drop("file", "row"),
    )
