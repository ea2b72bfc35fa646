"""The sentences and tables that a validation's screen and its reports share."""

from typing import Any

import polars as pl

from hubspec.errors import counted, listed
from hubspec.rendering import text
from hubspec.rendering.text import TIME, Cells
from hubspec.tables.layout import Market
from hubspec.validation.result import SHADOW_PRICE, Validation, Verdict


def headline(result: Validation) -> str:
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
    why = listed(open_ends) or "not all of it was checked"
    return f"No wrong price was found, but this is not a pass: {why}."


def span(result: Validation) -> str:
    """Which prices were checked: their markets, length, points and days."""
    prices = result.prices
    if prices.is_empty():
        return "no prices"
    if result.counts.prices > result.counts.unchecked:
        prices = prices.filter(pl.col("status") != "unchecked")
    markets = listed(Market(name).title_name for name in prices["market"].unique().sort())
    first, last = prices.select(pl.min("start"), (pl.max("end") - pl.duration(seconds=1))).row(0)
    points = prices["point"].unique().sort()
    where = listed(points) if points.len() <= 3 else counted(points.len(), "point")
    lengths = {x.length.replace("15 minutes", "15-minute interval") for x in result.layouts}
    days = " to ".join(dict.fromkeys(f"{each:%Y-%m-%d}" for each in (first, last)))
    if result.subject == SHADOW_PRICE:
        constraints, runs = counted(points.len(), "constraint"), prices["start"].n_unique()
        return f"Shadow prices of {constraints} in {counted(runs, 'SCED run')}, {days}"
    return f"{markets} prices by {listed(sorted(lengths))} at {where}, {days}"


def evidence_kinds(result: Validation) -> str:
    """How many prices each kind of evidence decided."""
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
    said = (f"{found[kind]:,} {how}" for kind, how in words.items() if kind in found)
    return listed(said) or "nothing"


def series_name(row: dict[str, Any], with_market: bool = False) -> str:
    market = row["market"].upper() if with_market else ""
    return " ".join(filter(None, [row["point"], market, row["type"], row["block"]]))


def subject_heading(result: Validation) -> str:
    return "constraint" if result.subject == SHADOW_PRICE else "point"


def price_cells(row: dict[str, Any]) -> list[str]:
    """The published price, the expected one, and their difference."""
    both = [text.price(row["published"]), text.price(row["expected"])]
    return [*both, text.price(row["difference"], signed=True)]


def largest(frame: pl.DataFrame, column: str, most: int) -> pl.DataFrame:
    """The rows in which a column is furthest from 0, the furthest first."""
    size = pl.col(column).abs()
    return frame.sort(size, descending=True, nulls_last=True, maintain_order=True).head(most)


def gaps(result: Validation, most: int) -> tuple[Cells, int]:
    """The longest stretches of missing prices, and how many there are in all."""
    points = pl.col("point").unique().sort()
    stretches = result.gaps.group_by("start", "end").agg(pl.sum("missing"), points)
    rows = []
    for start, end, missing, at in largest(stretches.sort("start", "end"), "missing", most).rows():
        where = listed(at) if len(at) <= 3 else counted(len(at), "point")
        rows.append((f"{start:{TIME}}", f"{end:{TIME}}", f"{missing:,}", where))
    return Cells(("from", "until", "missing prices", "at"), rows, [2]), stretches.height


def months(result: Validation, most: int) -> tuple[Cells, int]:
    """The monthly averages that are furthest off, and how many are off by half a cent or more."""
    averages = result.months.with_columns(difference=pl.col("published") - pl.col("expected"))
    moved = averages.filter(pl.col("difference").abs() >= 0.005)
    shown = largest(moved, "difference", most).sort("start", "point", maintain_order=True)
    both_markets = result.prices["market"].n_unique() > 1
    rows = []
    for row in shown.iter_rows(named=True):
        prices = f"{row['published']:,.2f}", f"{row['expected']:,.2f}", f"{row['difference']:+,.2f}"
        rows.append((f"{row['start']:%Y-%m}", series_name(row, both_markets), *prices))
    header = ("month", "point", "published", "ERCOT", "difference")
    return Cells(header, rows, (2, 3, 4)), moved.height


def dollars(result: Validation, most: int) -> Cells:
    """The largest sums by month, point and cause. The last row is the total of all."""
    totals = result.dollars()
    shown = largest(totals, "dollars", most).sort("month", "point", maintain_order=True)
    rows = [
        (month, point, cause, text.dollars(amount))
        for point, month, cause, amount, _ in shown.rows()
    ]
    if rows:
        rest = f"(with {totals.height - most:,} smaller lines)" if totals.height > most else ""
        rows.append(("total", "", rest, text.dollars(float(totals["dollars"].sum()))))
    return Cells(("month", "point", "cause", "dollars"), rows, [3])
