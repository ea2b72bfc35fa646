"""Sentences on a statement's lines: what else is wrong, what is unchecked, and what is assumed.

The dispute prints them, so they name no flag.
"""

from collections.abc import Iterator
from datetime import date

import polars as pl

from hubspec.clock.columns import days_of, settlement_intervals
from hubspec.clock.periods import day_end, day_start, local
from hubspec.comparison.keyed import MATCHED, MISMATCHED, UNCHECKED
from hubspec.comparison.money import total
from hubspec.errors import counted, listed
from hubspec.statements.checking.causes import CAUSES
from hubspec.statements.checking.ledger import ELSEWHERE, IMPOSSIBLE, OVERLAP, Case, Ledger
from hubspec.statements.checking.lines import HALF_A_CENT, Judged
from hubspec.statements.contracts.pricing import FLOATING, days_between
from hubspec.statements.contracts.terms import BUYER, SELLER
from hubspec.statements.frames import first_reason, near
from hubspec.statements.reading.meters import Meter
from hubspec.tables.times.titles import month_of

_FEW_DAYS = 5


def problems(case: Case, judged: Judged) -> Iterator[str]:
    """Wrong figures on lines whose amounts are not wrong."""
    wrong_prices = judged.prices.cells.filter(status=MISMATCHED)["line"].implode()
    wrong_term = pl.col("wrong_term").is_not_null() & case.terms.confirmed
    faults = {
        "The price shown is not ERCOT's": pl.col("line").is_in(wrong_prices),
        "The volume shown is not the meter's": pl.col("wrong_volume"),
        "The fixed price or adder shown is not the contract's": wrong_term,
    }
    for fault, condition in faults.items():
        if (lines := judged.lines.filter(pl.col("status") != MISMATCHED, condition)).height:
            yield f"{fault} on {_where(lines)}. This adds nothing to the difference."
    is_net = near(pl.col("billed").abs(), pl.col("legs").abs(), 3 * HALF_A_CENT)
    if (lines := judged.lines.filter(~is_net, status=MATCHED).drop_nulls("legs")).height:
        fixed, floating, net = lines.select("fixed_leg", "floating_leg", "billed").row(0)
        yield (
            f"The fixed and floating amounts do not give the net amount on {_where(lines)}: "
            f"{fixed:,.2f} and {floating:,.2f} against {abs(net or 0):,.2f}."
        )


def unchecked(case: Case, judged: Judged) -> Iterator[str]:
    """Each thing that keeps a statement from passing, though it is not shown wrong."""
    statement, terms = case.statement, case.terms
    yield from statement.unread
    yield from _unchecked_lines(case, judged)
    yield from _unchecked_volumes(case, judged)
    for column in judged.prices.unplaced:
        yield f"The prices under {column} are not the contract's, and were not checked."
    if statement.other_charges:
        charges = listed(f"{label} ({amount:,.2f})" for label, amount in statement.other_charges)
        yield f"The terms do not cover these charges, so they are in neither figure: {charges}."
    if statement.point and statement.point not in terms.points:
        yield f"The statement names {statement.point}, but the contract is at {terms.point}."
    if "fixed" not in terms.numbers and judged.sign < 0 and not statement.direction:
        yield "The statement shows charges as negative amounts, and does not say who pays them."
    if statement.period:
        first, last = statement.period
        outside = (pl.col("start") < day_start(first)) | (pl.col("end") > day_end(last))
        if (lines := judged.lines.filter(outside, pl.col("billed") != 0, status=MATCHED)).height:
            yield (
                f"The statement is for {first} to {last}, but it bills {_where(lines)} outside "
                "those days. Another statement may bill them too."
            )
    if not terms.confirmed:
        yield "The terms are implied by the statement. Only the contract's own can make a pass."


def gaps(ledger: Ledger) -> Iterator[str]:
    if ledger.gaps.height:
        days = listed(map(str, days_of(ledger.gaps["time"])), most=3)
        intervals = counted(ledger.gaps.height, "Settlement Interval")
        yield f"The statement has no line for {intervals}, on {days}, and no meter gives them."
    if not ledger.case.owed and (short := _days_short(ledger.case)):
        yield (
            "The statement names no period, and has no line for "
            f"{listed(map(str, short), most=4)}, at the edge of its month or its contract."
        )


def _days_short(case: Case) -> list[date]:
    """The contract's days in a statement's months, before or after its lines, if they are few."""
    terms, lines = case.terms, case.statement.lines
    billed = days_of(lines["start"].append(lines["end"] - 1))
    if len(billed) > lines.height:  # its lines are cycles, which say their own days
        return []
    first = max(month_of(billed[0])[0], terms.first or date.min)
    last = min(month_of(billed[-1])[1], terms.last or date.max)
    hours = settlement_intervals([*days_between(first, last), *billed]).to_frame("time")
    in_block = case.pricer.spans.in_block(hours.with_columns(block=pl.lit(terms.block)), "time")
    short = [day for day in days_of(in_block["time"]) if not billed[0] <= day <= billed[-1]]
    return short if len(short) <= _FEW_DAYS and 4 * len(short) <= len(billed) else []


def assumptions(case: Case, judged: Judged, buyer_pays: int) -> Iterator[str]:
    statement, lines = case.statement, judged.lines
    yield from statement.assumptions
    if isinstance(case.volumes, Meter):
        yield from case.volumes.assumptions
    elif case.volumes is None:
        yield "No meter was given, so the statement's volumes are taken as right."
        if lines.filter("has_shape", pl.col("periods") > 1, pl.col("quantity") != 0).height:
            yield "Each line's volume is taken as even over its hours."
    says_who_pays = statement.direction or any(each.direction for each in statement.totals)
    if not says_who_pays and "fixed" in case.terms.numbers:
        payer = BUYER if buyer_pays > 0 else SELLER
        yield f"A positive amount is due from the {payer}: its headings do not say."
    if inexact := lines.filter(~near("exact", "unrounded", HALF_A_CENT), status=MATCHED).height:
        yield (
            f"On {counted(inexact, 'line')}, the amount was worked out from rounded figures, and "
            "is accepted."
        )


def _unchecked_lines(case: Case, judged: Judged) -> Iterator[str]:
    lines = judged.lines.filter(status=UNCHECKED)
    if (cells := judged.prices.cells.filter(status=UNCHECKED)).height and lines.is_empty():
        yield f"{counted(cells.height, 'price')} could not be compared with ERCOT's."
    for (cause,), doubts in judged.doubts.group_by("cause", maintain_order=True):
        amount = total(doubts["amount"]) * judged.sign
        yield (
            f"If the implied terms are right, there is a difference of {amount:+,.2f} on "
            f"{_where(lines.join(doubts, 'line', 'semi'))}. {CAUSES[cause]}."
        )
    price = f"{case.terms.market.title_name} price at {listed(case.terms.points, 'or')}"
    reasons = {
        "another line is for the same time": pl.col("apart") == OVERLAP,
        "the contract is for another point": pl.col("apart") == ELSEWHERE,
        "the clock has no such time": pl.col("apart") == IMPOSSIBLE,
        "the amount is blank or is not a number": pl.col("billed").is_null(),
        "no volume is given": pl.col("quantity").is_null(),
        f"ERCOT's files give no single {price}": pl.col(f"weighted {FLOATING}").is_null(),
    }
    why = first_reason(
        reasons, "the amount depends on when the energy flowed, and no meter gives that"
    )
    others = lines.join(judged.doubts, "line", "anti").with_columns(why=why)
    for (reason,), alike in others.group_by("why", maintain_order=True):
        yield f"{_where(alike)} could not be checked: {reason}."


def _unchecked_volumes(case: Case, judged: Judged) -> Iterator[str]:
    own = judged.lines.filter(pl.col("status") != UNCHECKED, pl.col("quantity") != 0, apart="")
    if case.volumes is not None and (lines := own.filter(pl.col("metered").is_null())).height:
        yield f"The meter lacks readings for {_where(lines)}, so the statement's volumes were used."
    ratio = own.select((pl.col("volume") / pl.col("metered")).drop_nans().median()).item()
    if ratio and not 0.01 < abs(ratio) < 100:
        yield (
            "The statement's volumes and the meter's differ over a hundredfold. One may be in "
            "another unit, or have another decimal mark."
        )


def _where(lines: pl.DataFrame) -> str:
    """How many lines, and the place of the first."""
    file, row, start = lines.select("file", "row", "start").row(0)
    place = f"{file}, row {row}" if file else f"{local(start):%Y-%m-%d %H:%M}"
    return f"{counted(lines.height, 'line')} ({'the first is ' if lines.height > 1 else ''}{place})"
