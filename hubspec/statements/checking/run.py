"""A statement and its terms, to what it should have billed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import HOUR, day_end, day_start, local, operating_day
from hubspec.comparison.keyed import MATCHED, MISMATCHED, UNCHECKED
from hubspec.comparison.money import LINES, Part, cents, total
from hubspec.errors import counted, listed
from hubspec.statements.checking import ledger as ledgers
from hubspec.statements.checking.causes import CAUSES
from hubspec.statements.checking.ledger import Case, Ledger, near
from hubspec.statements.checking.lines import HALF_A_CENT, Judged, judge
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.checking.totals import Totals, check_totals
from hubspec.statements.contracts.pricing import FLOATING, POINT
from hubspec.statements.contracts.terms import BUYER, HOURLY, SELLER
from hubspec.statements.reading.meters import Meter
from hubspec.statements.reading.statement import Statement
from hubspec.validation.options import Options

_MOST_TOTALS = 6
_APART = {
    ledgers.OVERLAP: "another line is for the same time",
    ledgers.ELSEWHERE: "the contract is for another point",
    ledgers.IMPOSSIBLE: "the clock has no such time",
}


@dataclass(frozen=True, eq=False)
class Checked:
    case: Case
    judged: Judged
    money: ContractMoney


def check(case: Case, options: Options) -> Checked:
    statement, notes = case.statement, []
    ledger = Ledger(case, statement.volume_is == "share")
    judged, doubts = judge(ledger), []
    if effect := _of_settling_by_the_hour(case, judged):
        case = replace(case, terms=replace(case.terms, average=HOURLY))
        ledger = Ledger(case, statement.volume_is == "share")
        judged = judge(ledger)
        notes.append(
            "The statement settles each hour at its mean price, and the terms do not say "
            f"otherwise. By the 15-minute interval, it would be wrong by {effect:+,.2f}."
        )
    terms = case.terms
    if not statement.volume_is and case.volumes is None and _lacks_the_share(judged):
        ledger = Ledger(case, volume_is_share=True)
        judged = judge(ledger)
        doubts.append(
            "The amounts are right only if the statement's volumes are already the contract's "
            "share. It does not say so, and no meter was given."
        )
    totals = check_totals(ledger, judged)
    parts = _parts(judged, totals)
    billed = cents(totals.billed * totals.sign)
    lines = judged.lines
    first, last = lines.select(pl.min("start"), pl.max("end") - 1).row(0)
    doubts += [*statement.unread, *_unchecked(ledger, judged), *_first_few(totals.unchecked)]
    doubts += [] if options.allow_gaps else _gaps(ledger)
    money = ContractMoney(
        billed=billed,
        expected=billed - sum(part.amount for part in parts),
        parts=parts,
        lines=_shown(lines, totals.sign),
        problems=(*_problems(judged, terms.confirmed), *_first_few(totals.problems)),
        unchecked=tuple(doubts),
        assumptions=(*notes, *_assumptions(ledger, judged, totals)),
        notes=(*statement.notes, *case.pricer.catalog.notes),
        we_pay={BUYER: 1, SELLER: -1}.get(terms.we, 0) * totals.sign,
        threshold=cents(options.threshold),
        terms=terms,
        buyer_pays=totals.sign,
        first=operating_day(first),
        last=operating_day(last),
        volumes_from=_volumes_from(case.volumes),
        reports=case.pricer.reports(terms),
    )
    return Checked(case, judged, money)


def _first_few(sentences: list[str]) -> list[str]:
    rest = len(sentences) - _MOST_TOTALS
    return (
        [*sentences[:_MOST_TOTALS], f"{rest:,} more totals differ too."] if rest > 1 else sentences
    )


def _of_settling_by_the_hour(case: Case, judged: Judged) -> Decimal:
    """What hourly lines gain by a floor or a cap on their mean price, where that may be agreed."""
    is_hourly = (judged.lines["end"] - judged.lines["start"] == HOUR).all()
    if case.terms.average or isinstance(case.volumes, Meter) or not is_hourly:
        return Decimal(0)
    shares = pl.concat([judged.shares, judged.doubts]).filter(cause="mean-price")
    return cents(total(shares["amount"]) * judged.sign)


def _lacks_the_share(judged: Judged) -> bool:
    billed = judged.lines.filter(pl.col("billed") != 0).height
    return 2 * judged.shares.filter(cause="share").height > billed


def _parts(judged: Judged, totals: Totals) -> tuple[Part, ...]:
    """Each cause's dollars, largest first. The largest also takes what rounding leaves over."""
    groups = judged.shares.partition_by("cause", as_dict=True)
    amounts = {cause: total(rows["amount"]) for (cause,), rows in groups.items()}
    counts = {cause: rows.height for (cause,), rows in groups.items()}
    whole = sum(amounts.values(), totals.excess)
    if amounts and totals.rounding:
        # The total was summed before rounding, so the right total is too.
        right = pl.when(status=UNCHECKED).then("billed").otherwise("exact")
        exact = total(judged.lines.select(right).to_series().drop_nulls())
        whole = cents(totals.billed - totals.unchecked_excess) - cents(exact)
    if totals.excess:
        cause = "sign" if totals.is_reversed else "summary"
        amounts[cause] = amounts.get(cause, Decimal(0)) + totals.excess
    parts = [
        Part(cause, cents(amount * totals.sign), counts.get(cause, 0), CAUSES[cause])
        for cause, amount in sorted(amounts.items(), key=lambda pair: (-abs(pair[1]), pair[0]))
    ]
    if parts:
        rest = sum(part.amount for part in parts[1:])
        parts[0] = replace(parts[0], amount=cents(whole * totals.sign) - rest)
    return tuple(parts)


def _shown(lines: pl.DataFrame, sign: int) -> pl.DataFrame:
    billed, expected = pl.col("billed") * sign + 0.0, pl.col("expected") * sign + 0.0
    shown = lines.sort("start", "item", "line").with_columns(
        item=pl.concat_str("item", "block", separator=" ", ignore_nulls=True).str.strip_chars(),
        billed=pl.when(pl.col("apart") != ledgers.MISSING).then(billed),
        expected=expected,
        difference=(billed.fill_null(0) - expected).round(9) + 0.0,
        cause=pl.col("cause").fill_null(""),
        price="shown",
        ercot_price=pl.col(f"weighted {POINT}").round(9),
        floating_price=pl.col(f"weighted {FLOATING}").round(9),
    )
    volumes = pl.col("volume", "metered", "quantity").round(9)
    more = ("price", "ercot_price", "floating_price", "evidence_file", "evidence_row")
    return shown.select(*LINES, volumes, *more)


def _where(lines: pl.DataFrame) -> str:
    first = lines.row(0, named=True)
    place = (
        f"{first['file']}, row {first['row']}"
        if first["file"]
        else f"{local(first['start']):%Y-%m-%d %H:%M}"
    )
    return f"{counted(lines.height, 'line')} ({'the first is ' if lines.height > 1 else ''}{place})"


def _problems(judged: Judged, is_confirmed: bool) -> Iterator[str]:
    """Wrong figures on lines whose amounts are right."""
    right = judged.lines.filter(pl.col("status") != MISMATCHED)
    wrong_prices = judged.prices.cells.filter(status=MISMATCHED)["line"].implode()
    faults = {
        "The price shown is not ERCOT's": pl.col("line").is_in(wrong_prices),
        "The volume shown is not the meter's": pl.col("wrong_volume"),
        "The fixed price or adder shown is not the contract's": pl.col("wrong_term").is_not_null()
        & is_confirmed,
        "The fixed and floating amounts do not give the net amount": pl.col("legs").is_not_null()
        & ~near(pl.col("billed").abs(), pl.col("legs").abs(), 3 * HALF_A_CENT),
    }
    for fault, condition in faults.items():
        if (lines := right.filter(condition)).height:
            yield f"{fault} on {_where(lines)}. This adds nothing to the difference."


def _unchecked(ledger: Ledger, judged: Judged) -> Iterator[str]:
    case, terms = ledger.case, ledger.terms
    statement, left = case.statement, judged.lines.filter(status=UNCHECKED)
    unchecked, left = left, left.join(judged.doubts, "line", "anti")
    for (cause,), doubts in judged.doubts.group_by("cause", maintain_order=True):
        lines, amount = (
            unchecked.join(doubts, "line", "semi"),
            total(doubts["amount"]) * judged.sign,
        )
        yield (
            f"If the implied terms are right, there is a difference of {amount:+,.2f} on "
            f"{_where(lines)}. {CAUSES[cause]}."
        )
    points = listed(terms.points, "or")
    reasons = {
        **{why: pl.col("apart") == apart for apart, why in _APART.items()},
        "the amount is blank or is not a number": pl.col("billed").is_null(),
        "no volume is given": pl.col("quantity").is_null(),
        f"ERCOT's files give no single {terms.market.title_name} price at {points}": pl.col(
            f"weighted {FLOATING}"
        ).is_null(),
        "the amount depends on when the energy flowed, and no meter gives that": ~pl.col(
            "has_shape"
        ),
    }
    for why, condition in reasons.items():
        if (lines := left.filter(condition.fill_null(False))).height:
            yield f"{_where(lines)} could not be checked: {why}."
            left = left.join(lines, "line", "anti")
    own = judged.lines.filter(pl.col("status") != UNCHECKED, pl.col("quantity") != 0, apart="")
    if case.volumes is not None and (lines := own.filter(pl.col("metered").is_null())).height:
        yield f"The meter lacks readings for {_where(lines)}, so the statement's volumes were used."
    if (cells := judged.prices.cells.filter(status=UNCHECKED)).height and not unchecked.height:
        yield f"{counted(cells.height, 'price')} could not be compared with ERCOT's."
    ratio = own.select((pl.col("volume") / pl.col("metered")).drop_nans().median()).item()
    if ratio and not 0.01 < abs(ratio) < 100:
        yield (
            "The statement's volumes and the meter's differ over a hundredfold. One may be in "
            "another unit, or have another decimal mark."
        )
    for column in judged.prices.unplaced:
        yield f"The prices under {column} are not the contract's, and were not checked."
    if statement.other_charges:
        charges = listed(f"{label} ({amount:,.2f})" for label, amount in statement.other_charges)
        yield f"The terms do not cover these charges, so they are in neither figure: {charges}."
    if statement.point and statement.point not in terms.points:
        yield f"The statement names {statement.point}, but the contract is at {terms.point}."
    if "fixed" not in terms.numbers and judged.sign < 0 and not statement.direction:
        yield "The statement shows charges as negative amounts, and does not say who pays them."
    yield from _outside_its_period(statement, judged.lines)
    if not terms.confirmed:
        yield "The terms are implied by the statement. Only the contract's own can make a pass."


def _outside_its_period(statement: Statement, lines: pl.DataFrame) -> Iterator[str]:
    if statement.period:
        first, last = statement.period
        outside = (pl.col("start") < day_start(first)) | (pl.col("end") > day_end(last))
        if (found := lines.filter(outside, pl.col("billed") != 0, status=MATCHED)).height:
            yield (
                f"The statement is for {first} to {last}, but it bills {_where(found)} outside "
                "those days. Another statement may bill them too."
            )


def _gaps(ledger: Ledger) -> list[str]:
    if ledger.gaps.is_empty():
        return []
    days = listed(map(str, days_of(ledger.gaps["time"])), most=3)
    intervals = counted(ledger.gaps.height, "Settlement Interval")
    return [f"The statement has no line for {intervals}, on {days}, and no meter gives them."]


def _assumptions(ledger: Ledger, judged: Judged, totals: Totals) -> Iterator[str]:
    case, lines = ledger.case, judged.lines
    yield from case.statement.assumptions
    if isinstance(case.volumes, Meter):
        yield from case.volumes.assumptions
    elif case.volumes is None:
        yield "No meter was given, so the statement's volumes are taken as right."
        if lines.filter("has_shape", pl.col("periods") > 1, pl.col("quantity") != 0).height:
            yield "Each line's volume is taken as even over its hours."
    stated = any(each.direction for each in case.statement.totals) or case.statement.direction
    if not stated and "fixed" in ledger.terms.numbers:
        payer = BUYER if totals.sign > 0 else SELLER
        yield f"A positive amount is due from the {payer}: the statement does not say."
    if inexact := lines.filter(~near("exact", "unrounded", HALF_A_CENT), status=MATCHED).height:
        yield (
            f"On {counted(inexact, 'line')}, the amount was worked out from rounded figures, and "
            "is accepted."
        )


def _volumes_from(volumes: Meter | float | None) -> str:
    if isinstance(volumes, Meter):
        return listed(file.name for file in volumes.files)
    return "" if volumes is None else f"{volumes:g} MW"
