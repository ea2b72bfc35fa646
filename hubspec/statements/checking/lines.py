"""Judges each line's amount.

A line is worked out several times, each time with more of the statement's own figures:

- `exact`, by the contract, on the meter's volume and ERCOT's price;
- `at_volume`, on the line's own volume;
- `at_price`, at its own price too, and `at_floating` if no floor or cap then applied;
- `at_terms`, at its own fixed price or adder too.
"""

from dataclasses import dataclass

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.comparison.keyed import MATCHED, MISMATCHED, UNCHECKED, status
from hubspec.comparison.money import exactly
from hubspec.comparison.tolerance import POSTED
from hubspec.statements.checking import figures
from hubspec.statements.checking.causes import ARITHMETIC, CERTAIN, shares_of
from hubspec.statements.checking.ledger import (
    DUPLICATE,
    HOURS,
    MISSING,
    Ledger,
    with_column,
)
from hubspec.statements.contracts.pricing import FLOATING, INDEX, LIMITED
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.frames import looked_up, near, rounded_to
from hubspec.statements.reading.numbers import step_of
from hubspec.statements.reading.statement import Role

HALF_A_CENT = 0.005
_A_KWH = 0.001
_MOST_RATES = 12  # other fixed prices or adders that are followed through to the amounts
_MOST_UNEXPLAINED = 0.2  # of the lines; with more, the implied terms are likely not the contract's


@dataclass(frozen=True, eq=False)
class Judged:
    """All amounts are due from the buyer; the statement's own are these times `sign`.

    `lines` has `billed`, `expected`, the unrounded `exact`, `status` and `cause`. `shares` has the
    line, cause and amount of each part of a difference. `doubts` has those of the lines that only
    implied terms would convict.
    """

    lines: pl.DataFrame
    shares: pl.DataFrame
    doubts: pl.DataFrame
    prices: figures.Prices
    sign: int


def judge(ledger: Ledger) -> Judged:
    """Judges the lines. If nothing says who pays, the sign that explains more is taken."""
    found = _judged(ledger, ledger.case.statement.direction)
    if ledger.case.statement.direction or 2 * _unexplained(found) < found.lines.height:
        return found
    return min(found, _judged(ledger, -found.sign), key=_unexplained)


def _unexplained(judged: Judged) -> int:
    shares = pl.concat([judged.shares, judged.doubts])
    return shares.filter(pl.col("cause").is_in([ARITHMETIC, "sign"])).height


def _judged(ledger: Ledger, sign: int) -> Judged:
    terms, statement = ledger.terms, ledger.case.statement
    lines = looked_up(ledger.lines, figures.line_prices(ledger), "line")
    true = ledger.value(terms, pl.col("true")).rename({"amount": "exact"})
    lines = looked_up(lines, true, "line")
    lines = with_column(lines, ledger.value(terms, pl.col("stated")), "amount", "at_volume")
    lines = _with_legs(lines, ledger)
    sign = sign or _sign(lines)
    lines = lines.with_columns(pl.col("billed") * sign)
    lines = lines.with_columns(has_shape=_has_shape(lines, ledger))
    prices = figures.check_prices(ledger, lines)
    lines = _at_own_terms(_at_own_price(lines, ledger, prices), ledger)
    if not statement.has_amounts and not lines["billed"].count():  # only its summary has one
        lines = lines.with_columns(billed=pl.when(apart="").then("at_terms"))
    lines = _with_status(lines, terms)
    shares = shares_of(lines.filter(status=MISMATCHED), ledger)
    is_doubtful = pl.lit(False) if terms.confirmed else _is_doubtful(lines, shares)
    shares, doubts = shares.filter(~is_doubtful), shares.filter(is_doubtful)
    causes = shares.group_by("line", maintain_order=True).agg(pl.col("cause").str.join(", "))
    lines = looked_up(lines, causes, "line").with_columns(
        status=pl.when(is_doubtful).then(pl.lit(UNCHECKED)).otherwise("status"),
        expected=pl.when(~is_doubtful).then("expected"),
    )
    return Judged(lines, shares, doubts, prices, sign)


def _with_legs(lines: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """Adds `legs`, the net of a line's two amounts. It is what is billed, if nothing else is."""
    statement = ledger.case.statement
    for name, role in (("fixed_leg", Role.FIXED_AMOUNT), ("floating_leg", Role.FLOATING_AMOUNT)):
        lines = with_column(lines, statement.figure(role), "value", name)
    fixed, floating = pl.col("fixed_leg"), pl.col("floating_leg")
    # A leg may be shown with the sign that it has in the net, or without.
    target = pl.coalesce("billed", "exact").abs()
    less, plus = lines.select(
        less=((fixed - floating).abs() - target).abs().sum(),
        plus=((fixed + floating).abs() - target).abs().sum(),
    ).row(0)
    net = fixed - floating if less <= plus else fixed + floating
    lines = lines.with_columns(legs=net.round(9))
    return lines if statement.has_amounts else lines.with_columns(billed="legs")


def _sign(lines: pl.DataFrame) -> int:
    """The sign that most lines are nearer to."""
    product = pl.col("billed") * pl.coalesce("at_volume", "exact")
    return -1 if lines.select(product.sign().sum()).item() < 0 else 1


def _has_shape(lines: pl.DataFrame, ledger: Ledger) -> pl.Expr:
    """Whether it is known how a line's volume falls among its prices.

    With no meter it is taken as even if the statement is for a flat MW, or if most of its hourly
    lines bear that out.
    """
    statement, quantity = ledger.case.statement, pl.col("quantity")
    is_known = (pl.col("periods") == 1) | pl.col("metered").is_not_null() | (quantity == 0)
    rest = lines.filter(~is_known, pl.col("volume") != 0)
    mw = rest.select((pl.col("volume") / (pl.col("counted") * HOURS)).round(6)).to_series()
    is_flat = statement.is_in_mw or (mw.n_unique() == 1 and (mw.len() > 1 or mw[0] % 1 == 0))
    is_hour = pl.col("end") - pl.col("start") == HOUR
    hours = rest.filter(is_hour).drop_nulls("exact")
    shown = statement.figures.filter(role=Role.PRICE.value).join(hours, "line")
    even_amounts = near("billed", "exact", HALF_A_CENT + POSTED * quantity.abs())
    mean_prices = pl.any_horizontal(near("value", stage, POSTED) for stage in (INDEX, FLOATING))
    is_even = any(
        2 * rows.filter(fits).height > rows.height
        for rows, fits in ((hours, even_amounts), (shown, mean_prices))
    )
    return (is_known | is_flat | (is_hour & is_even)).fill_null(True)


def _at_own_price(lines: pl.DataFrame, ledger: Ledger, prices: figures.Prices) -> pl.DataFrame:
    """Adds the price that each line has `shown`, and its amount `at_price` and `at_floating`."""
    terms, stage = ledger.terms, prices.stage
    main = prices.main.select(
        "line", "is_weighted", shown="value", shown_step="step", price_status="status"
    )
    lines = looked_up(lines, main, "line").with_columns(
        wrong_price=pl.col("price_status").eq_missing(MISMATCHED),
        # A floor or a cap acts on each price, so their mean does not tell the amount.
        price_tells=(pl.col("periods") == 1) | terms.numbers.keys().isdisjoint({"floor", "cap"}),
        shows_adder=stage == FLOATING and "adder" in terms.numbers,
    )
    symbol = stage if stage in (LIMITED, FLOATING) else INDEX
    basis = (pl.col(f"weighted {symbol}") - pl.col(f"weighted {stage}")).fill_null(0)
    is_plainly_right = near("billed", "exact", HALF_A_CENT) & pl.col("has_shape")
    shown = lines.filter(~is_plainly_right).select("line", price=pl.col("shown") + basis)
    shown = shown.drop_nulls()
    for name, stands_for in (("at_price", symbol), ("at_floating", FLOATING)):
        valued = ledger.value(terms, pl.col("stated"), shown, {stands_for: pl.col("price")})
        lines = with_column(lines, valued, "amount", name)
    return lines


def _at_own_terms(lines: pl.DataFrame, ledger: Ledger) -> pl.DataFrame:
    """Adds `at_terms`, and `wrong_term`: the term that a line shows otherwise than the contract."""
    terms, settled = ledger.terms, lines.filter(pl.col("quantity") != 0)
    at_price = pl.when("wrong_price").then("at_price").otherwise("at_volume")
    lines = lines.with_columns(
        at_terms=at_price, wrong_term=pl.lit(None, pl.String), shown_term=pl.lit(None, pl.Float64)
    )
    for role in (Role.FIXED, Role.ADDER):
        term, agreed = role.value, pl.lit(float(terms.numbers.get(role.value, 0)))
        own = ledger.case.statement.figure(role).join(settled, "line", "semi")
        own = own.filter(~near("value", agreed, pl.col("step") / 2))
        shown = looked_up(lines, own, "line")["value"]
        lines = lines.with_columns(
            wrong_term=pl.when(shown.is_not_null()).then(pl.lit(term)).otherwise("wrong_term"),
            shown_term=pl.coalesce(shown, "shown_term"),
        )
        for value in own["value"].value_counts(sort=True)["value"].head(_MOST_RATES):
            changed, chosen = terms.setting(**{term: exactly(value)}), own.filter(value=value)
            valued = ledger.value(changed, pl.col("stated"), chosen.select("line"))
            shift = looked_up(lines, valued, "line")["amount"] - lines["at_volume"]
            lines = lines.with_columns(pl.col("at_terms") + shift.fill_null(0))
    return lines


def _with_status(lines: pl.DataFrame, terms: Terms) -> pl.DataFrame:
    """Adds `status` and `expected`. `exact` becomes the figure that the line was held to."""
    billed, exact = pl.col("billed"), pl.col("exact")
    is_netted = near(billed.abs(), pl.col("legs").abs(), 0)  # each leg was rounded
    lines = lines.with_columns(
        billed=pl.when(apart=MISSING).then(0.0).otherwise(billed),
        exact=pl.when(apart=DUPLICATE).then(0.0).otherwise(exact),
        room=pl.when(is_netted).then(2 * HALF_A_CENT).otherwise(HALF_A_CENT),
    )
    is_known = exact.is_not_null() & pl.col("has_shape")
    # Without ERCOT's price, or the volume's shape, a line can still be held to its own figures.
    slack = pl.col("room") + pl.col("shown_step") / 2 * pl.col("quantity").abs()
    adds_up = pl.any_horizontal(near(billed, name, slack) for name in ("at_price", "at_floating"))
    can_tell = (billed + pl.col("at_price")).is_not_null() & pl.col("price_tells")
    lines = lines.with_columns(
        fitting=pl.when(is_known).then(_fitting_amount(terms)),
        breaks_own_figures=~is_known & can_tell & ~adds_up,
    )
    agrees = (
        pl.when(billed.is_null())
        .then(pl.when(is_known & (exact == 0)).then(True))
        .when(is_known)
        .then(pl.col("fitting").is_not_null())
        .when("breaks_own_figures")
        .then(False)
    )
    held_to = pl.coalesce(
        "fitting", pl.when(is_known).then(exact).when("breaks_own_figures").then("at_price")
    )
    lines = lines.with_columns(status=status(agrees), exact=held_to, unrounded=exact)
    is_rounded = terms.places is not None or step_of(lines["billed"]) >= 0.01
    right = rounded_to(exact, terms.places) if is_rounded else exact.round(9)
    expected = pl.when(status=MATCHED).then(billed.fill_null(0)).when(status=MISMATCHED).then(right)
    return lines.with_columns(expected=expected, is_rounded=is_rounded)


def _fitting_amount(terms: Terms) -> pl.Expr:
    """The first of the right ways to work out a line that gives its amount, or null.

    A statement may round each interval, or work from a volume or a price that is right as rounded.
    """
    billed, is_fine = pl.col("billed"), pl.col("volume_step") <= _A_KWH
    has_right_volume = ~pl.col("wrong_volume") & (is_fine | near("at_volume", "exact", 0))
    is_only_rounding = near("at_price", "at_volume", POSTED * pl.col("quantity").abs())
    ways = [
        pl.col("exact"),
        pl.col("rounded"),
        pl.when(has_right_volume).then("at_volume"),
        pl.when(has_right_volume, "is_weighted", is_only_rounding).then("at_price"),
    ]
    fits = (
        near(billed, w, pl.col("room")) | near(billed, rounded_to(w, terms.places), 0) for w in ways
    )
    return pl.coalesce(pl.when(fit).then(way) for fit, way in zip(fits, ways, strict=True))


def _is_doubtful(lines: pl.DataFrame, shares: pl.DataFrame) -> pl.Expr:
    """Whether only implied terms would convict a line: of a term, or of sums if they fit few."""
    judged = lines.filter(pl.col("status") != UNCHECKED, pl.col("billed") != 0).height
    fit_well = shares.filter(cause=ARITHMETIC).height <= _MOST_UNEXPLAINED * judged
    certain = [each for each in CERTAIN if each != ARITHMETIC or fit_well]
    return pl.col("line").is_in(shares.filter(~pl.col("cause").is_in(certain))["line"].implode())
