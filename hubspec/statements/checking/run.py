"""A statement and its terms, to what it should have billed."""

from dataclasses import dataclass, replace
from decimal import Decimal

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.comparison.keyed import UNCHECKED
from hubspec.comparison.money import LINES, Part, cents, total
from hubspec.errors import listed
from hubspec.statements.checking import remarks
from hubspec.statements.checking.causes import CAUSES
from hubspec.statements.checking.ledger import MISSING, Case, Ledger
from hubspec.statements.checking.lines import Judged, judge
from hubspec.statements.checking.result import ContractMoney
from hubspec.statements.checking.totals import Totals, check_totals
from hubspec.statements.contracts.pricing import FLOATING, POINT
from hubspec.statements.contracts.terms import BUYER, HOURLY, SELLER, Terms
from hubspec.statements.frames import days_spanned
from hubspec.statements.reading.meters import Meter
from hubspec.validation.options import Options


@dataclass(frozen=True, eq=False)
class Checked:
    case: Case
    judged: Judged
    money: ContractMoney


def check(case: Case, options: Options) -> Checked:
    ledger, judged, assumed, doubts = _best_reading(case)
    case, totals = ledger.case, check_totals(ledger, judged)
    parts, billed = _parts(judged, totals), cents(totals.billed * totals.sign)
    first, last = days_spanned(judged.lines)
    gaps = () if options.allow_gaps else remarks.gaps(ledger)
    money = ContractMoney(
        billed=billed,
        expected=billed - sum(part.amount for part in parts),
        parts=parts,
        lines=_shown(judged.lines, totals.sign, case.terms),
        problems=(*remarks.problems(case, judged), *totals.problems),
        unchecked=(*doubts, *remarks.unchecked(case, judged), *totals.unchecked, *gaps),
        assumptions=(*assumed, *remarks.assumptions(case, judged, totals.sign)),
        notes=(*case.statement.notes, *case.pricer.catalog.notes),
        we_pay={BUYER: 1, SELLER: -1}.get(case.terms.we, 0) * totals.sign,
        threshold=cents(options.threshold),
        terms=case.terms,
        buyer_pays=totals.sign,
        first=first,
        last=last,
        reference=case.statement.reference,
        volumes_from=_volumes_from(case.volumes),
        reports=case.pricer.reports(case.terms),
    )
    return Checked(case, judged, money)


def _best_reading(case: Case) -> tuple[Ledger, Judged, list[str], list[str]]:
    """Judges the lines, and again where the terms or the headings leave another reading open.

    Also returns what it then assumed, and what it left in doubt.
    """
    volume_is, assumed, doubts = case.statement.volume_is, [], []
    judged = judge(ledger := Ledger(case, volume_is == "share"))
    if effect := _effect_of_hourly_means(case, judged):
        case = replace(case, terms=replace(case.terms, average=HOURLY))
        judged = judge(ledger := Ledger(case, volume_is == "share"))
        assumed.append(
            "The statement settles each hour at its mean price, and the terms do not say "
            f"otherwise. By the 15-minute interval, it would be wrong by {effect:+,.2f}."
        )
    billed = judged.lines.filter(pl.col("billed") != 0).height
    lacks_the_share = 2 * judged.shares.filter(cause="share").height > billed
    if lacks_the_share and not volume_is and case.volumes is None:
        judged = judge(ledger := Ledger(case, volume_is_share=True))
        doubts.append(
            "The amounts are right only if the statement's volumes are already the contract's "
            "share. It does not say so, and no meter was given."
        )
    return ledger, judged, assumed, doubts


def _effect_of_hourly_means(case: Case, judged: Judged) -> Decimal:
    """What hourly lines gain by a floor or a cap on their mean price, where that may be agreed."""
    is_hourly = (judged.lines["end"] - judged.lines["start"] == HOUR).all()
    if case.terms.average or isinstance(case.volumes, Meter) or not is_hourly:
        return Decimal(0)
    shares = pl.concat([judged.shares, judged.doubts]).filter(cause="mean-price")
    return cents(total(shares["amount"]) * judged.sign)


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


def _shown(lines: pl.DataFrame, sign: int, terms: Terms) -> pl.DataFrame:
    """The lines as ContractMoney has them, in the statement's own sign."""
    billed, expected = pl.col("billed") * sign + 0.0, pl.col("expected") * sign + 0.0
    shown = lines.sort("start", "item", "line").with_columns(
        item=pl.concat_str("item", "block", separator=" ", ignore_nulls=True).str.strip_chars(),
        billed=pl.when(pl.col("apart") != MISSING).then(billed),
        expected=expected,
        difference=(billed.fill_null(0) - expected).round(9) + 0.0,
        cause=pl.col("cause").fill_null(""),
        price="shown",
        mean_price=pl.col(FLOATING).round(9),
        own_term=_own_term(terms),
        ercot_price=pl.col(f"weighted {POINT}").round(9),
        floating_price=pl.col(f"weighted {FLOATING}").round(9),
    )
    volumes = pl.col("volume", "metered", "quantity").round(9)
    prices = ("price", "ercot_price", "floating_price", "mean_price", "own_term")
    return shown.select(*LINES, volumes, *prices, "evidence_file", "evidence_row")


def _own_term(terms: Terms) -> pl.Expr:
    """The fixed price or the adder that a line shows, or else that its amount follows from."""
    agreed = float(terms.numbers.get("fixed", terms.numbers.get("adder", 0)))
    implied = agreed + (pl.col("billed") - pl.col("at_volume")) / pl.col("quantity")
    # On a small line, a cent of rounding blurs it.
    is_plain = pl.col("cause").eq_missing("fixed" if "fixed" in terms.numbers else "adder")
    return pl.coalesce("shown_term", pl.when(is_plain, pl.col("quantity").abs() > 1).then(implied))


def _volumes_from(volumes: Meter | float | None) -> str:
    if isinstance(volumes, Meter):
        return listed(file.name for file in volumes.files)
    return "" if volumes is None else f"{volumes:g} MW"
