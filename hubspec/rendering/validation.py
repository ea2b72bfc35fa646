"""A validation's first screen, and its JSON."""

from dataclasses import asdict
from typing import Any

import polars as pl

from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.tables.layout import Market
from hubspec.validation.result import SHADOW_PRICE, Validation, Verdict

FINDINGS_IN_JSON = 10_000
_ROWS, _LARGEST = 24, 5
_ISO = "%Y-%m-%dT%H:%M:%S%:z"


def headline(result: Validation) -> str:
    if result.money:
        from hubspec.rendering.money import screen as money

        return money.headline(result.verdict, result.money)
    counts = result.counts
    if result.verdict is Verdict.FAIL:
        days = listed(map(str, result.days), most=4)
        verb = "is" if counts.mismatched == 1 else "are"
        return (
            f"{counts.mismatched:,} of {counted(counts.prices, result.subject)} {verb} wrong, on "
            f"{counted(len(result.days), 'day')}: {days}."
        )
    if result.verdict is Verdict.PASS:
        gaps = f" {counts.missing:,} more are missing, which was allowed." if counts.missing else ""
        is_compared = result.subject != SHADOW_PRICE or "posted" in result.prices["evidence"]
        does = "match ERCOT" if is_compared else "keep to their caps"
        return f"All {counted(counts.prices, result.subject)} {does}.{gaps}"
    words = {
        "missing": "missing",
        "duplicated": "repeated",
        "consistent": "only consistent",
        "unchecked": "unchecked",
    }
    open_ends = [f"{n:,} {word}" for name, word in words.items() if (n := getattr(counts, name))]
    return (
        "No wrong price was found, but this is not a pass: "
        f"{listed(open_ends) or 'not all of it was checked'}."
    )


def span(result: Validation) -> str:
    prices = result.prices
    if prices.is_empty():
        return "no prices"
    if result.counts.prices > result.counts.unchecked:
        prices = prices.filter(pl.col("status") != "unchecked")
    markets = listed(Market(name).title_name for name in prices["market"].unique().sort())
    first, last = prices.select(pl.min("start"), (pl.max("end") - pl.duration(seconds=1))).row(0)
    points = prices["point"].unique().sort()
    where = listed(points) if points.len() <= 3 else counted(points.len(), "point")
    lengths = listed(
        sorted(
            {layout.length.replace("15 minutes", "15-minute interval") for layout in result.layouts}
        )
    )
    days = " to ".join(dict.fromkeys(f"{each:%Y-%m-%d}" for each in (first, last)))
    if result.subject == SHADOW_PRICE:
        constraints, runs = counted(points.len(), "constraint"), prices["start"].n_unique()
        return f"Shadow prices of {constraints} in {counted(runs, 'SCED run')}, {days}"
    return f"{markets} prices by {lengths} at {where}, {days}"


def evidence_kinds(result: Validation) -> str:
    decided = result.prices.filter(pl.col("status") != "unchecked")["evidence"].value_counts()
    words = {
        "posted": "by ERCOT's posted prices",
        "recomputed": "by recomputing them",
        "consistent": "by consistency with ERCOT's inputs",
        "internal": "by the publication itself",
    }
    found = dict(decided.rows())
    if result.cleared.count:
        found["posted"] += result.cleared.count
    return (
        listed(f"{found[kind]:,} {how}" for kind, how in words.items() if kind in found)
        or "nothing"
    )


def series_name(row: dict[str, Any], with_market: bool = False) -> str:
    market = row["market"].upper() if with_market else ""
    return " ".join(filter(None, [row["point"], market, row["type"], row["block"]]))


def moved_months(result: Validation) -> pl.DataFrame:
    """The monthly averages that are off by half a cent or more."""
    months = result.months.with_columns(difference=pl.col("published") - pl.col("expected"))
    return months.filter(pl.col("difference").abs() >= 0.005)


def screen(result: Validation) -> str:
    if result.money:
        from hubspec.rendering.money import screen as money

        return money.screen(result, result.money)
    counts = asdict(result.counts)
    lines = [
        text.wrapped(headline(result), f"{result.verdict.upper()}  "),
        *(text.wrapped(caution, "  - ") for caution in result.cautions),
        "",
        text.wrapped(span(result), "Checked   "),
        text.wrapped(evidence_kinds(result), "Decided   "),
        text.wrapped(
            listed((file.name for file in result.evidence), most=3) or "none", "Evidence  "
        ),
        "",
        *text.table(list(counts), [[f"{n:,}" for n in counts.values()]], range(len(counts))),
    ]
    if result.causes:
        lines += ["", "Why"]
        lines += [text.wrapped(c.message, f"  {c.code} ({c.prices:,}): ", 4) for c in result.causes]
    for section in (_largest, _gaps, _months, _dollars):
        lines += section(result)
    lines += text.bullets("Notes", (note for note in result.notes if note not in result.cautions))
    lines += text.bullets(
        "ERCOT against its own rules", (each.message for each in result.departures)
    )
    lines += text.bullets("Assumed", result.assumptions)
    lines += text.not_used(result.unused)
    return text.printable("\n".join(lines))


def _largest(result: Validation) -> list[str]:
    worst = result.findings.sort(
        pl.col("difference").abs(), descending=True, nulls_last=True, maintain_order=True
    )
    several = result.prices["file"].n_unique() > 1
    rows = [
        (
            series_name(row),
            f"{row['start']:%Y-%m-%d %H:%M %Z}",
            text.price(row["published"]),
            text.price(row["expected"]),
            text.price(row["difference"], signed=True),
            row["cause"],
            f"{row['file']}, {row['row']}" if several else str(row["row"]),
        )
        for row in worst.head(_LARGEST).iter_rows(named=True)
    ]
    header = (
        "constraint" if result.subject == SHADOW_PRICE else "point",
        "beginning",
        "published",
        "expected",
        "difference",
        "cause",
        "row",
    )
    title = (
        "Largest differences, $/MWh (--report lists all)"
        if worst.height > _LARGEST
        else "Wrong prices, $/MWh"
    )
    lines = ["", title, *text.table(header, rows, (2, 3, 4))] if rows else []
    for row in worst.drop_nulls("corrected").head(1).iter_rows(named=True):
        lines.append(
            f"  ERCOT corrected {row['point']} at {row['start']:%Y-%m-%d %H:%M} from "
            f"{text.price(row['original'])} "
            f"to {text.price(row['corrected'])} on {row['corrected_at']:%Y-%m-%d}."
        )
    return lines


def _gaps(result: Validation) -> list[str]:
    stretches = result.gaps.group_by("start", "end").agg(
        pl.sum("missing"), pl.col("point").unique().sort()
    )
    longest = stretches.sort("missing", "start", descending=[True, False]).head(3)
    rows = [
        (
            f"{start:%Y-%m-%d %H:%M}",
            f"{end:%Y-%m-%d %H:%M}",
            f"{missing:,}",
            listed(points) if len(points) < 3 else counted(len(points), "point"),
        )
        for start, end, missing, points in longest.rows()
    ]
    title = f"Missing, in {counted(stretches.height, 'gap')}"
    if stretches.height > longest.height:
        title += " (the longest)"
    return ["", title, *text.table(("from", "until", "prices", "at"), rows, [2])] if rows else []


def _months(result: Validation) -> list[str]:
    moved = moved_months(result)
    shown = (
        moved.sort(pl.col("difference").abs(), descending=True).head(_ROWS).sort("start", "point")
    )
    both = result.prices["market"].n_unique() > 1
    rows = [
        (
            f"{row['start']:%Y-%m}",
            series_name(row, both),
            *(f"{row[n]:,.2f}" for n in ("published", "expected")),
            f"{row['difference']:+,.2f}",
        )
        for row in shown.iter_rows(named=True)
    ]
    title = "Monthly averages that errors and gaps move, $/MWh"
    if moved.height > _ROWS:
        title += f" (the largest {_ROWS} of {moved.height:,})"
    header = ("month", "point", "published", "ERCOT", "difference")
    return ["", title, *text.table(header, rows, (2, 3, 4))] if rows else []


def _dollars(result: Validation) -> list[str]:
    totals = result.dollars()
    if totals.is_empty():
        return []
    shown = totals.sort(pl.col("dollars").abs(), descending=True).head(_ROWS).sort("month", "point")
    rows = [
        (month, point, cause, text.dollars(amount))
        for point, month, cause, amount, _ in shown.rows()
    ]
    rest = f"(with {totals.height - _ROWS:,} smaller lines)" if totals.height > _ROWS else ""
    rows.append(("total", "", rest, text.dollars(float(totals["dollars"].sum()))))
    title = f"Dollars at {result.volume} (+ where the publication is too high)"
    return ["", title, *text.table(("month", "point", "cause", "dollars"), rows, [3])]


def records(frame: pl.DataFrame) -> list[dict[str, Any]]:
    times = {name: kind for name, kind in frame.schema.items() if isinstance(kind, pl.Datetime)}
    as_text = (
        pl.col(n).dt.strftime(_ISO if kind.time_zone else _ISO[:-3]) for n, kind in times.items()
    )
    return frame.with_columns(as_text).to_dicts()


def _money(result: Validation) -> dict[str, Any] | None:
    if not result.money:
        return None
    from hubspec.rendering.money import screen as money

    return money.as_dict(result.money)


def as_dict(result: Validation) -> dict[str, Any]:
    findings = result.findings.head(FINDINGS_IN_JSON).with_columns(source=pl.struct("file", "row"))
    dollars = result.dollars()
    return {
        "schema": "hubspec.validate/1",
        "verdict": result.verdict.value,
        "subject": result.subject,
        "summary": headline(result),
        "counts": asdict(result.counts),
        "days": [str(day) for day in result.days],
        "causes": [asdict(cause) for cause in result.causes],
        "assumptions": list(result.assumptions),
        "notes": list(result.notes),
        "departures": [
            asdict(each) | {"days": [str(d) for d in each.days]} for each in result.departures
        ],
        "months": records(
            result.months.with_columns(month=pl.col("start").dt.strftime("%Y-%m")).drop("start")
        ),
        "dollars": {
            "volume": result.volume,
            "total": round(dollars["dollars"].sum(), 2),
            "lines": dollars.to_dicts(),
        }
        if result.volume
        else None,
        "money": _money(result),
        "files": {
            "publication": [file.name for file in result.published],
            "evidence": [file.name for file in result.evidence],
            "unused": [{"file": name, "reason": why} for name, why in result.unused.items()],
        },
        "columns": [asdict(column) for column in result.columns],
        "rules": {"version": result.rules, "editions": result.editions},
        "cap": FINDINGS_IN_JSON,
        "capped": max(result.findings.height, result.gaps.height) > FINDINGS_IN_JSON,
        "gaps": records(result.gaps.head(FINDINGS_IN_JSON)),
        "findings": records(findings.drop("file", "row")),
    }
