"""A statement's totals and summary, against its lines."""

from dataclasses import dataclass, field, replace
from decimal import Decimal

import polars as pl

from hubspec.comparison.keyed import MATCHED
from hubspec.comparison.money import CENT, agrees_with_total, exactly, total
from hubspec.statements.checking.ledger import MISSING, Ledger
from hubspec.statements.checking.lines import Judged
from hubspec.statements.contracts.pricing import NODE, PRICE_STAGES
from hubspec.statements.reading.statement import LABELLED, SUBTOTAL, UNLABELLED, Role, Total

_HALF = CENT / 2
_MOST_SENTENCES = 6
_LEGS = {Role.FIXED_AMOUNT: "fixed_leg", Role.FLOATING_AMOUNT: "floating_leg"}


@dataclass
class Totals:
    """Amounts are due from the buyer; the statement's own total is `billed` times `sign`.

    `excess` is what the total adds to its lines with no reason. `rounding` is what it adds by
    summing them before they are rounded. `unchecked_excess` may be lines that were not read.
    """

    billed: Decimal
    sign: int
    excess: Decimal = Decimal(0)
    rounding: Decimal = Decimal(0)
    unchecked_excess: Decimal = Decimal(0)
    is_reversed: bool = False
    problems: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)


def check_totals(ledger: Ledger, judged: Judged) -> Totals:
    """Finds what is billed, which is each set of lines' surest total, and checks the others."""
    statement = ledger.case.statement
    lines = judged.lines.filter(pl.col("apart") != MISSING)
    found = Totals(total(lines["billed"].drop_nulls()), judged.sign)
    is_headed: set[int] = set()
    amounts = [each for each in statement.totals if each.role is Role.AMOUNT]
    gaps = {each: _gap(each, lines, ledger, judged.sign) for each in amounts}
    for each in sorted(amounts, key=lambda each: (-gaps[each].lines.len(), -each.rank)):
        gap = gaps[each]
        heads = each.rank > SUBTOTAL and is_headed.isdisjoint(gap.lines)
        if heads:
            if not is_headed:
                found.sign = each.direction or judged.sign
            is_headed |= set(gap.lines)
            _add_to_bill(found, each, gap)
        elif gap.amount and not gap.is_rounding:
            # A labelled amount that does not call itself a total may be something else.
            is_sure = each.rank not in (UNLABELLED, LABELLED) and not gap.is_open
            sentence = _differs(each, f"the lines add up to {gap.summed * judged.sign:,.2f}")
            (found.problems if is_sure else found.unchecked).append(sentence)
    for each in statement.totals:
        if each.role is not Role.AMOUNT:
            _check_figure(found, each, lines, ledger)
    return replace(
        found, problems=_first_few(found.problems), unchecked=_first_few(found.unchecked)
    )


def _first_few(sentences: list[str]) -> list[str]:
    rest = len(sentences) - _MOST_SENTENCES
    more = f"{rest:,} more totals differ too."
    return [*sentences[:_MOST_SENTENCES], more] if rest > 1 else sentences


@dataclass(frozen=True, eq=False)
class _Gap:
    """A total less the sum of its lines. It `is_open` if one of them could not be read."""

    lines: pl.Series
    summed: Decimal
    amount: Decimal
    is_rounding: bool
    is_open: bool


def _gap(stated: Total, lines: pl.DataFrame, ledger: Ledger, sign: int) -> _Gap:
    """The gap for whichever of its scopes the total fits, with or without the other charges."""
    statement, sign = ledger.case.statement, stated.direction or sign
    others = total(amount for _, amount in statement.other_charges)
    is_blank = pl.col("billed").is_null() & (pl.col("status") != MATCHED)
    gaps = []
    for scope in stated.scopes:
        own = lines.filter(pl.col("line").is_in(scope.implode()))
        summed = total(own["billed"].drop_nulls())
        is_open = statement.has_lost_rows or own.select(is_blank.any()).item()
        for value in ((exactly(stated.value) - extra) * sign for extra in (0, others)):
            gaps.append(_Gap(scope, summed, value - summed, _is_sum_of(own, value), is_open))
    fitting = [gap for gap in gaps if gap.is_rounding]
    return min(fitting or gaps[:2], key=lambda gap: abs(gap.amount))


def _is_sum_of(lines: pl.DataFrame, value: Decimal) -> bool:
    """Whether it is the sum of the lines, rounded each or rounded once."""
    billed = lines["billed"].drop_nulls()
    exact = lines.select(pl.when(status=MATCHED).then("exact").otherwise("billed")).to_series()
    unknown = lines.filter(pl.col("status") != MATCHED).height  # each may hide half a cent
    is_exact = abs(value - total(exact.drop_nulls())) <= _HALF * (1 + unknown)
    return is_exact or agrees_with_total(value, billed.to_list())


def _add_to_bill(found: Totals, stated: Total, gap: _Gap) -> None:
    is_reversed = abs(gap.amount + 2 * gap.summed) <= _HALF
    if gap.is_rounding:
        found.rounding += gap.amount
    elif is_reversed and not stated.direction:
        found.unchecked.append(
            f"{stated.label} has the opposite sign to the lines, and does not say who pays it."
        )
        return
    elif gap.is_open:
        found.unchecked_excess += gap.amount
        found.unchecked.append(_differs(stated, "some of its lines could not be read"))
    else:
        found.excess += gap.amount
        found.is_reversed = is_reversed
    found.billed += gap.amount


def _check_figure(found: Totals, stated: Total, lines: pl.DataFrame, ledger: Ledger) -> None:
    """A total of MWh or of one leg, the fixed price, or an average price."""
    scopes = [lines.filter(pl.col("line").is_in(scope.implode())) for scope in stated.scopes]
    room, problems = stated.step / 2 + 1e-6, found.problems
    if stated.role in (Role.FIXED, Role.ADDER):
        right = [float(ledger.terms.numbers.get(stated.role.value, 0))]
        reason = f"the contract has {right[0]:,.2f}"
        problems = found.problems if ledger.terms.confirmed else found.unchecked
    elif stated.role is Role.VOLUME:
        share = float(ledger.terms.numbers.get("share", 1))
        sums = [own[name].sum() for own in scopes for name in ("volume", "quantity")]
        right = [float(each) * factor for each in sums for factor in (1, share, 1 / share)]
        reason = f"the lines add up to {right[0]:,.3f} MWh"
        # Each line's volume may have been rounded for show.
        step = ledger.case.statement.volume_step
        room += step / 2 * scopes[0].height ** 0.5 if step < 1 else 0
        # A figure that is far off is likelier to be something else than to be wrong.
        is_near = any(abs(stated.value - each) < abs(each) / 2 for each in right)
        is_sure = is_near and not ledger.case.statement.has_lost_rows
        problems = found.problems if is_sure else found.unchecked
    elif stated.role in _LEGS:
        right, reason = _legs(stated, scopes, ledger), "the lines give another figure"
        room += float(_HALF) * scopes[0].height ** 0.5
        problems = found.problems if lines[_LEGS[stated.role]].count() else found.unchecked
    else:
        right, reason = _means(scopes), "no average of the lines' prices is that"
        problems = found.unchecked
    if not any(abs(stated.value - each) <= room for each in right):
        problems.append(_differs(stated, reason))


def _legs(stated: Total, scopes: list[pl.DataFrame], ledger: Ledger) -> list[float]:
    """Each figure that the total of the fixed or of the floating amounts may be, in either sign."""
    numbers = ledger.terms.numbers
    rate = float(numbers.get("fixed", numbers.get("adder", 0)))
    fixed, billed = pl.col("quantity").sum() * rate, pl.col("billed").sum()
    ways = [fixed] if stated.role is Role.FIXED_AMOUNT else [fixed - billed, billed]
    shown = pl.col(_LEGS[stated.role]).sum()
    sums = [own.select(way).item() for own in scopes for way in (shown, *ways)]
    return [*sums, *(-each for each in sums)]


def _means(scopes: list[pl.DataFrame]) -> list[float]:
    """Each mean, least and greatest price that a summary may give."""
    prices = [pl.col(n) for s in (*PRICE_STAGES, NODE) for n in (s, f"weighted {s}")]
    prices += [pl.col("shown"), pl.col("billed") / pl.col("quantity")]
    weights = (pl.col("counted"), pl.col("quantity"))
    extremes = [extreme for p in prices for extreme in (p.min(), p.max())]
    means = extremes + [(p.fill_nan(0) * w).sum() / w.sum() for p in prices for w in weights]
    rows = (own.select(x.alias(str(n)) for n, x in enumerate(means)).row(0) for own in scopes)
    return [mean for row in rows for mean in row if mean is not None]


def _differs(stated: Total, reason: str) -> str:
    places = 3 if stated.role is Role.VOLUME else 2
    unit = " MWh" if stated.role is Role.VOLUME else ""
    return f"{stated.label} is {stated.value:,.{places}f}{unit} ({stated.place}), but {reason}."
