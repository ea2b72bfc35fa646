"""Judges each line's amount, and says what each cause adds to a wrong one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.comparison.keyed import MATCHED, MISMATCHED, UNCHECKED, status
from hubspec.comparison.money import exactly
from hubspec.comparison.tolerance import POSTED
from hubspec.statements.checking import figures
from hubspec.statements.checking.ledger import DUPLICATE, HOURS, MISSING, Ledger, near, rounded_to
from hubspec.statements.contracts.pricing import FLOATING, INDEX, LIMITED
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.reading.numbers import step_of
from hubspec.statements.reading.statement import Role

HALF_A_CENT = 0.005
VOLUME, PRICE, ARITHMETIC = "volume", "price", "arithmetic"
_A_KWH = 0.001
_MOST_RATES = 12
# What can be said of a line without the contract.
_CERTAIN = (VOLUME, PRICE, ARITHMETIC, DUPLICATE, MISSING)


@dataclass(frozen=True, eq=False)
class Judged:
    """All amounts are due from the buyer; the statement's own are these times `sign`.

    `lines` has `billed`, `expected`, the unrounded `exact`, `status` and `cause`. `shares` has the
    line, cause and amount of each part of a difference.
    """

    lines: pl.DataFrame
    shares: pl.DataFrame
    prices: figures.Prices
    sign: int


def judge(ledger: Ledger) -> Judged:
    terms = ledger.terms
    lines = ledger.lines.join(figures.line_prices(ledger), "line", "left", maintain_order="left")
    true = ledger.value(terms, pl.col("true")).rename({"amount": "exact"})
    lines = lines.join(true, "line", "left", maintain_order="left")
    lines = _with(lines, ledger.value(terms, pl.col("stated")), "at_volume")
    lines = _with_legs(lines, ledger)
    sign = ledger.case.statement.direction or _sign(lines)
    if not ledger.case.statement.has_amounts:
        sign = _sign(lines)
    lines = lines.with_columns(pl.col("billed") * sign)
    lines = lines.with_columns(has_shape=_has_shape(lines, ledger))
    prices = figures.check_prices(ledger, lines)
    lines = _at_own_figures(lines, ledger, prices)
    if not ledger.case.statement.has_amounts and not lines["billed"].count():
        is_off = pl.col("wrong_price") | pl.col("wrong_term").is_not_null()
        own = pl.when(is_off).then("at_terms").otherwise("at_volume")
        lines = lines.with_columns(billed=pl.when(pl.col("apart") == "").then(own))
    lines = _with_status(lines, terms)
    wrong = lines.filter(status=MISMATCHED)
    wrong = wrong.with_columns(slip=_slips(wrong, ledger))
    rows = (share for line in wrong.iter_rows(named=True) for share in _shares(line, terms))
    schema = {"line": pl.UInt32, "cause": pl.String, "amount": pl.Float64}
    shares = pl.DataFrame(list(rows), schema, orient="row")
    if not terms.confirmed:
        lines, shares = _only_certain(lines, shares)
    causes = shares.group_by("line", maintain_order=True).agg(pl.col("cause").str.join(", "))
    return Judged(lines.join(causes, "line", "left", maintain_order="left"), shares, prices, sign)


def _with(lines: pl.DataFrame, values: pl.DataFrame, name: str) -> pl.DataFrame:
    amounts = values.select("line", pl.col("amount").alias(name))
    return lines.join(amounts, "line", "left", maintain_order="left")


def _with_legs(lines: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """Adds `legs`, the net of a line's two amounts. It is what is billed, if nothing else is."""
    statement = ledger.case.statement
    for name, role in (("fixed_leg", Role.FIXED_AMOUNT), ("floating_leg", Role.FLOATING_AMOUNT)):
        lines = _with(lines, statement.figure(role).rename({"value": "amount"}), name)
    fixed, floating = pl.col("fixed_leg"), pl.col("floating_leg")
    # A leg may be shown with the sign that it has in the net, or without.
    target = pl.coalesce("billed", "exact").abs()
    less, plus = lines.select(
        less=((fixed - floating).abs() - target).abs().sum(),
        plus=((fixed + floating).abs() - target).abs().sum(),
    ).row(0)
    legs = (fixed - floating if less <= plus else fixed + floating).round(9)
    lines = lines.with_columns(legs=legs)
    return lines if statement.has_amounts else lines.with_columns(billed="legs")


def _sign(lines: pl.DataFrame) -> int:
    """The sign that most lines are nearer to, for a statement that does not say who pays."""
    product = pl.col("billed") * pl.coalesce("at_volume", "exact")
    return -1 if lines.select(product.sign().sum()).item() < 0 else 1


def _has_shape(lines: pl.DataFrame, ledger: Ledger) -> pl.Expr:
    """Whether it is known how a line's volume falls among its prices.

    With no meter it is taken as even if the statement is for a flat MW, or if most of its hourly
    lines bear that out.
    """
    is_known = (
        (pl.col("periods") == 1) | pl.col("metered").is_not_null() | (pl.col("quantity") == 0)
    )
    rest = lines.filter(~is_known, pl.col("volume") != 0)
    mw = rest.select((pl.col("volume") / (pl.col("counted") * HOURS)).round(6)).to_series()
    is_flat = ledger.case.statement.is_in_mw or (
        mw.n_unique() == 1 and (mw.len() > 1 or mw[0] == round(mw[0]))
    )
    is_hour = pl.col("end") - pl.col("start") == HOUR
    room = HALF_A_CENT + POSTED * pl.col("quantity").abs()
    fits = near("billed", "exact", room).filter(
        pl.col("billed").is_not_null() & pl.col("exact").is_not_null()
    )
    shown = ledger.case.statement.figures.filter(role=Role.PRICE.value).join(
        rest.filter(is_hour), "line"
    )
    is_mean = pl.any_horizontal(near("value", stage, POSTED) for stage in (INDEX, FLOATING))
    shares = rest.filter(is_hour).select(fits.mean()).item(), shown.select(is_mean.mean()).item()
    is_even = any(share is not None and share > 0.5 for share in shares)
    return (is_known | is_flat | (is_hour & is_even)).fill_null(True)


def _at_own_figures(lines: pl.DataFrame, ledger: Ledger, prices: figures.Prices) -> pl.DataFrame:
    """Adds what each line comes to `at_price`, its own, and `at_terms`, its own fixed price too."""
    terms, statement = ledger.terms, ledger.case.statement
    main = prices.main.select(
        "line", shown="value", shown_step="step", price_status="status", is_weighted="is_weighted"
    )
    lines = lines.join(main, "line", "left", maintain_order="left").with_columns(
        wrong_price=pl.col("price_status").eq_missing(MISMATCHED),
        wrong_term=pl.lit(None, pl.String),
    )
    symbol = FLOATING if prices.stage == FLOATING else LIMITED if prices.stage == LIMITED else INDEX
    basis = (pl.col(f"weighted {symbol}") - pl.col(f"weighted {prices.stage}")).fill_null(0)
    shown = lines.select("line", price=pl.col("shown") + basis).drop_nulls()
    stated, price = pl.col("stated"), pl.col("price")
    lines = _with(lines, ledger.value(terms, stated, shown, {symbol: price}), "at_price")
    lines = _with(lines, ledger.value(terms, stated, shown, {FLOATING: price}), "at_floating")
    at_price = pl.when("wrong_price").then("at_price").otherwise("at_volume")
    lines = lines.with_columns(at_terms=at_price)
    for role in (Role.FIXED, Role.ADDER):
        own = statement.figure(role).join(lines.filter(pl.col("quantity") != 0), "line", "semi")
        own = own.filter(
            ~near("value", pl.lit(float(terms.numbers.get(role.value, 0))), pl.col("step") / 2)
        )
        for value in own["value"].value_counts(sort=True)["value"].head(_MOST_RATES):
            chosen = own.filter(value=value).select("line")
            changed = terms.setting(**{role.value: exactly(value)})
            lines = _with(lines, ledger.value(changed, stated, chosen), "changed")
            shift = pl.col("changed") - pl.col("at_volume")
            lines = lines.with_columns(
                at_terms=pl.col("at_terms") + shift.fill_null(0),
                wrong_term=pl.when(shift.is_not_null())
                .then(pl.lit(role.value))
                .otherwise("wrong_term"),
            ).drop("changed")
    return lines


def _with_status(lines: pl.DataFrame, terms: Terms) -> pl.DataFrame:
    billed = pl.col("billed")
    is_netted = near(billed.abs(), pl.col("legs").abs(), 0)  # each leg was rounded
    room = pl.when(is_netted).then(2 * HALF_A_CENT).otherwise(HALF_A_CENT)
    ways = [
        pl.col("exact"),
        pl.col("rounded"),
        # The statement may have worked from its own figures, where they are right as rounded.
        pl.when(~pl.col("wrong_volume"), pl.col("volume_step") <= _A_KWH).then("at_volume"),
        pl.when(
            "is_weighted",
            ~pl.col("wrong_volume"),
            pl.col("volume_step").le(_A_KWH) | near("at_volume", "exact", 0),
        ).then("at_price"),
    ]
    fitting = pl.coalesce(
        pl.when(near(billed, way, room) | near(billed, rounded_to(way, terms.places), 0)).then(way)
        for way in ways
    )
    is_known = pl.col("exact").is_not_null() & pl.col("has_shape")
    # Without ERCOT's price, or the volume's shape, a line can still be held to its own figures.
    slack = room + pl.col("shown_step") / 2 * pl.col("quantity").abs()
    adds_up = near(billed, "at_price", slack) | near(billed, "at_floating", slack)
    lines = lines.with_columns(
        billed=pl.when(pl.col("apart") == MISSING).then(0.0).otherwise(billed),
        exact=pl.when(pl.col("apart") == DUPLICATE).then(0.0).otherwise("exact"),
    ).with_columns(
        room=room,
        fitting=pl.when(is_known).then(fitting),
        is_own=~is_known & ~adds_up & (billed + pl.col("at_price")).is_not_null(),
    )
    agrees = (
        pl.when(billed.is_null())
        .then(pl.when(is_known & (pl.col("exact") == 0)).then(True))
        .when(is_known)
        .then(pl.col("fitting").is_not_null())
        .when("is_own")
        .then(False)
    )
    exact = (
        pl.when("is_own")
        .then("at_price")
        .otherwise(pl.coalesce("fitting", pl.when(is_known).then("exact")))
    )
    lines = lines.with_columns(status=status(agrees), exact=exact, unrounded="exact")
    is_rounded = terms.places is not None or step_of(lines["billed"]) >= 0.01
    right = rounded_to(pl.col("exact"), terms.places) if is_rounded else pl.col("exact").round(9)
    expected = pl.when(status=MATCHED).then(billed.fill_null(0)).when(status=MISMATCHED).then(right)
    return lines.with_columns(expected=expected, is_rounded=is_rounded)


def _slips(wrong: pl.DataFrame, ledger: Ledger) -> pl.Expr:
    """The one term that each wrong line would be right without, if there is one."""
    if wrong.is_empty():
        return pl.lit(None, pl.String)
    terms, stated = ledger.terms, pl.col("stated")
    counted = stated.filter("counts")
    even = pl.when("counts").then(counted.mean().over("line")).otherwise(0.0)
    tries = [(cause, changed, stated) for cause, changed in _other_terms(terms) if changed != terms]
    tries += [("mean-price", terms, even)] if (wrong["periods"] > 1).any() else []
    # A price that is a mean may have been rounded before it was multiplied.
    room = pl.col("room") + pl.when(pl.col("periods") > 1).then(
        POSTED * pl.col("quantity").abs()
    ).otherwise(0)
    fits, billed = [], pl.col("billed")
    for cause, changed, volume in tries:
        valued = _with(wrong, ledger.value(changed, volume, wrong.select("line")), "tried")
        fits.append((cause, pl.lit(valued.select(near(billed, "tried", room)).to_series())))
    fits.append(("sign", near(billed, -pl.col("at_volume"), pl.col("room"))))
    is_whole = (billed == billed.round()).all() & (pl.len() > 4)
    fits.append(("rounding", is_whole & near(billed, "at_volume", 0.5)))
    # Many lines that are off by one amount per MWh have another fixed price or adder.
    rate = ((billed - pl.col("at_terms")) / pl.col("quantity")).round(2)
    is_rate = near(billed, pl.col("at_terms") + rate * pl.col("quantity"), pl.col("room"))
    alike = pl.col("quantity").filter(is_rate)
    is_every_line = alike.len().over(rate) == ledger.lines.height
    is_common = is_rate & (rate != 0) & ((alike.n_unique().over(rate) > 4) | is_every_line)
    fits.append(
        ("fixed" if "fixed" in terms.numbers else "adder", is_common & ~pl.col("wrong_price"))
    )
    return pl.coalesce(pl.when(fit).then(pl.lit(cause)) for cause, fit in fits)


def _other_terms(terms: Terms) -> Iterator[tuple[str, Terms]]:
    for term in ("floor", "cap", "adder", "share", "basis"):
        yield term, terms.setting(**{term: None})
    yield "basis", replace(terms, node="")
    yield "floor", terms if "floor" in terms.numbers else terms.setting(floor=Decimal(0))
    yield "block", replace(terms, block="")
    yield "period", replace(terms, first=None, last=None)
    yield "mean-price", replace(terms, hourly_average=not terms.hourly_average)


def _shares(line: dict[str, Any], terms: Terms) -> Iterator[tuple[int, str, float]]:
    """Walks from the right amount to the billed one, a cause at a time, so the shares add up."""
    steps: list[tuple[str, float]] = []
    if line["apart"]:
        last = line["apart"]
    elif not line["in_term"] or not line["in_block"]:
        last = "block" if line["in_term"] else "period"
    elif line["is_own"]:
        last = ARITHMETIC
    else:
        if line["wrong_volume"]:
            steps.append((VOLUME, line["at_volume"]))
        is_explained = steps and abs(line["billed"] - line["at_volume"]) <= line["room"] + 1e-9
        if not (is_explained or line["slip"]):
            steps += [(PRICE, line["at_price"])] if line["wrong_price"] else []
            steps += [(line["wrong_term"], line["at_terms"])] if line["wrong_term"] else []
        ends = (
            [steps[-1][1], *([line["at_floating"]] if line["wrong_price"] else [])] if steps else []
        )
        slack = line["room"] + 1e-9 + (POSTED * abs(line["quantity"]) if line["periods"] > 1 else 0)
        is_done = any(end is not None and abs(line["billed"] - end) <= slack for end in ends)
        last = steps.pop()[0] if is_done else line["slip"] or ARITHMETIC
    places = (2 if terms.places is None else terms.places) if line["is_rounded"] else 9
    at = line["expected"]
    for cause, amount in [*((c, round(a, places)) for c, a in steps), (last, line["billed"])]:
        if share := round(amount - at, 9):
            yield line["line"], cause, share
        at = amount


def _only_certain(lines: pl.DataFrame, shares: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Implied terms convict nobody of breaking a term, nor of anything if they fit few lines."""
    judged = lines.filter(pl.col("status") != UNCHECKED, pl.col("billed") != 0)
    unexplained = shares.filter(cause=ARITHMETIC).height
    certain = [
        each for each in _CERTAIN if each != ARITHMETIC or unexplained <= 0.2 * judged.height
    ]
    doubtful = pl.col("line").is_in(
        shares.filter(~pl.col("cause").is_in(certain))["line"].implode()
    )
    lines = lines.with_columns(
        status=pl.when(doubtful).then(pl.lit(UNCHECKED)).otherwise("status"),
        expected=pl.when(~doubtful).then("expected"),
    )
    return lines, shares.filter(~doubtful)
