"""Sentences on what kept a validation from being complete, and on ERCOT's own departures."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import local
from hubspec.clock.sced import SUSPICIOUS_HOLD
from hubspec.errors import counted, listed
from hubspec.market.reports import is_by_slot
from hubspec.tables.layout import Market
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.adders import why_unusable
from hubspec.validation.evidence.reference import IS_BY_RUN
from hubspec.validation.judging import CONSISTENT, MATCHED, MISMATCHED, UNCHECKED, is_tried
from hubspec.validation.result import Departure


def _first(rows: pl.DataFrame) -> str:
    return f"{rows['file'][0]}, row {rows['row'][0]}"


def notes_on(rows: pl.DataFrame, blanks: pl.DataFrame, evidence: Evidence) -> Iterator[str]:
    status = pl.col("status")
    unchecked = rows.filter(status == UNCHECKED)
    yield from _why_unchecked(unchecked, rows, evidence)
    consistent = rows.filter(status == CONSISTENT)
    if fitted := consistent["fitted"].count():
        plain = consistent.filter(pl.col("fitted") == 0)["start"].n_unique()
        shared = consistent.filter(pl.col("fitted") > 0)
        largest = consistent.select(pl.max("fitted")).item()
        faults = list(why_unusable(consistent.drop_nulls("fitted")["start"], evidence))
        yield from faults
        yield (
            f"The adders are {'unknown' if faults else 'absent'}, so {counted(fitted, 'price')} "
            "can be shown consistent but not right: "
            f"{counted(plain, 'interval')} fit the LMPs with no adder"
            + (
                f", and {shared['start'].n_unique():,} with one shared adder of up to "
                f"${largest:,.2f}"
                if shared.height
                else ""
            )
            + ". NP6-323-CD or ERCOT's posted prices would settle them."
        )
    if bounded := consistent.height - fitted:
        yield (
            f"For {counted(bounded, 'price')} only a range could be checked, and each lies inside "
            "it."
        )
    if (in_gap := rows.filter(status == MISMATCHED, pl.col("held") > SUSPICIOUS_HOLD)).height:
        yield (
            f"Evidence may be missing for {counted(in_gap.height, 'mismatch', 'mismatches')}: at "
            f"{local(in_gap['start'][0]):%Y-%m-%d %H:%M} the files have no SCED run for "
            f"{in_gap['held'][0]:,} s."
        )
    if blanks.height:
        yield (
            f"{counted(blanks.height, 'cell')} with no price count as missing, the first in "
            f"{_first(blanks)}."
        )
    if (repeats := rows.filter("duplicate")).height:
        yield (
            f"{counted(repeats.height, 'price')} repeat an interval, the first in "
            f"{_first(repeats)}."
        )


def _why_unchecked(
    unchecked: pl.DataFrame, rows: pl.DataFrame, evidence: Evidence
) -> Iterator[str]:
    blocks = [
        block for block in unchecked["block"].unique() if not evidence.spans.knows_block(block)
    ]
    has_runs = IS_BY_RUN & pl.col("low").is_not_null() & ~pl.col("disputed")
    for condition, why in (
        (pl.col("unreadable").is_not_null(), "the cell is not a number"),
        (pl.col("contradicted"), "the row's own times disagree with each other"),
        (has_runs, "its series is not that of ERCOT's SCED runs"),
        (
            IS_BY_RUN & pl.col("low").is_null(),
            "ERCOT settles no interval shorter than 15 minutes, and the evidence has no SCED run's "
            "price for it (NP6-788-CD has LMPs, and NP6-332-CD capacity prices)",
        ),
        (pl.col("block").is_in(blocks), f"the rules define no block {listed(blocks)}"),
        (pl.col("disputed").fill_null(False), "ERCOT's own files disagree on it"),
        (pl.col("undated"), "the evidence cannot tell whether ERCOT had corrected it by that day"),
    ):
        if (some := unchecked.filter(condition)).height:
            yield (
                f"{counted(some.height, 'price')} unchecked because {why}, the first in "
                f"{_first(some)}."
            )
            unchecked = unchecked.filter(~condition)
    if unchecked.is_empty():
        return
    days = days_of(unchecked["start"])
    span = f"{days[0]}" if len(days) == 1 else f"{days[0]} to {days[-1]}"
    markets = listed(Market(name).title_name for name in sorted(unchecked["market"].unique()))
    points = listed(unchecked["point"].unique().sort(), most=8)
    yield (
        f"Nothing given can decide {counted(unchecked.height, f'{markets} price')}, at {points}, "
        f"{span}."
    )
    yield from why_unusable(unchecked.filter(market=Market.REAL_TIME.value)["start"], evidence)
    if rows.filter(
        pl.col("status").is_in([MATCHED, CONSISTENT]) | (pl.col("evidence") != "internal")
    ).height:
        return
    if not evidence.catalog.files() and not evidence.catalog.unused():
        yield (
            "With no evidence, prices can only be checked against each other. Give ERCOT's files "
            "with --against."
        )
    elif not (layouts := evidence.catalog.layouts()):
        yield "None of the files given with --against can serve as evidence."
    elif all(map(is_by_slot, layouts)):
        yield (
            "The evidence gives SCED's prices by five-minute slot. It lacks each run's own time, "
            "so no Settlement Interval's price can be worked out from it."
        )
    elif held := evidence.span_text():
        yield f"The evidence does not cover these prices. It holds {held}."
    else:
        yield "The evidence holds no prices for these days, and not enough to recompute them."


def notes_on_evidence(rows: pl.DataFrame, evidence: Evidence) -> Iterator[str]:
    yield from evidence.catalog.notes
    disputed = rows.filter(pl.col("disputed"), is_tried(), ~pl.col("averaged"))
    for row in disputed.head(1).with_columns(by_run=IS_BY_RUN).iter_rows(named=True):
        postings = evidence.postings(Market(row["market"]), by_run=row["by_run"])
        both = pl.concat([postings.posted, postings.corrections], how="diagonal")
        stated = (
            both.filter(point=row["point"], start=row["start"])
            .select("price", "file", "row")
            .head(4)
        )
        versions = "; ".join(f"{price:.2f} in {file}, row {n}" for price, file, n in stated.rows())
        yield (
            f"ERCOT's files disagree on {counted(disputed.height, 'price')}. For {row['point']} at "
            f"{local(row['start']):%Y-%m-%d %H:%M}: {versions}. "
            "Remove the older file, or add the correction that explains the change."
        )


def described(departed: pl.DataFrame) -> Iterator[Departure]:
    for (excuse,), rows in departed.group_by("excuse", maintain_order=True):
        days, intervals = days_of(rows["start"]), rows["start"].n_unique()
        where = f"{counted(intervals, 'interval')} on {listed(map(str, days), most=6)}"
        message = f"Known departure from the rules, in {where}. {excuse}"
        if excuse is None:
            found = f"each other in {where}"
            if (rows["evidence"] != "internal").any():
                found = f"its own inputs in {where}, as happens when it corrects prices"
            message = f"ERCOT's posted prices do not follow from {found}. The posting decides."
        yield Departure(rows.height, intervals, tuple(days), excuse is not None, message)
