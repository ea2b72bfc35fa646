"""The terms that a statement's own figures imply, for a user who gives none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import polars as pl

from hubspec.clock.periods import SETTLEMENT_INTERVAL
from hubspec.comparison.tolerance import POSTED
from hubspec.statements.checking.figures import line_prices
from hubspec.statements.checking.ledger import Case, Ledger, with_column
from hubspec.statements.contracts.pricing import POINT
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.frames import near
from hubspec.statements.reading.statement import Role, Statement
from hubspec.tables.layout import Market

SWAP, INDEX = "swap", "index"
_POSTED = pl.col(f"weighted {POINT}")
_MOST_LINES = 400  # the largest, whose amounts give their rates most exactly


@dataclass(frozen=True)
class _Fit:
    """The amount per MWh is `slope * (price + offset)`, on `lines` of those tried."""

    slope: float
    offset: float
    lines: int


def implied_terms(case: Case, places: Sequence[tuple[Market, str]]) -> Terms:
    """The terms that most lines follow, at whichever market and point fits them best."""
    tried = [replace(case.terms, market=market, point=point) for market, point in places]
    pairs = ((terms, _lines(replace(case, terms=terms))) for terms in tried)
    terms, lines = max(pairs, key=lambda pair: _agreement(pair[1], case.statement))
    prices = [_POSTED, *map(pl.col, _price_columns(case.statement))]
    fit = max((_fit(lines, price) for price in prices), key=lambda each: each.lines)
    terms = _with_rate(terms, fit, case.statement)
    own = pl.col("rate") / fit.slope - fit.offset
    terms = terms.setting(floor=_limit(lines, own, 1), cap=_limit(lines, own, -1))
    return replace(terms, block=_block(case, lines))


def _price_columns(statement: Statement) -> list[str]:
    names = statement.figures.filter(role=Role.PRICE.value)["column"].unique(maintain_order=True)
    return [f"shown {name}" for name in names]


def _lines(case: Case) -> pl.DataFrame:
    """Each line with ERCOT's price, the prices that it shows, and its amount per MWh."""
    ledger, statement = Ledger(case, volume_is_share=False), case.statement
    lines = ledger.lines.join(line_prices(ledger), "line")
    for (name,), cells in statement.figures.filter(role=Role.PRICE.value).group_by("column"):
        lines = with_column(lines, cells, "value", f"shown {name}")
    for role in (Role.FIXED_AMOUNT, Role.FLOATING_AMOUNT):
        lines = with_column(lines, statement.figure(role), "value", role)
    net = pl.col(Role.FIXED_AMOUNT).abs() - pl.col(Role.FLOATING_AMOUNT)
    volume = pl.coalesce("volume", "metered")
    rate = pl.when(volume != 0).then(pl.coalesce("billed", net) / volume)
    # A cent of rounding blurs the rate of a small line.
    lines = lines.with_columns(rate=rate, room=POSTED + POSTED / volume.abs())
    return lines.sort("room", "line", nulls_last=True)


def _agreement(lines: pl.DataFrame, statement: Statement) -> int:
    """How many prices and amounts follow ERCOT's prices."""
    equal = (near(name, _POSTED, POSTED).sum() for name in _price_columns(statement))
    return int(lines.select(pl.sum_horizontal(0, *equal)).item()) + _fit(lines, _POSTED).lines


def _fit(lines: pl.DataFrame, price: pl.Expr) -> _Fit:
    """The straight line through most of the rates. A few wrong lines do not bend it."""
    rows = lines.filter(pl.col("rate") != 0).select("rate", "room", price=price).drop_nulls()
    rows = rows.head(_MOST_LINES).sort("price")
    rise, run = (pl.col(name).diff(max(rows.height // 4, 1)) for name in ("rate", "price"))
    slopes = rows.select((rise / run).filter(run > 0).round(3).alias("slope"))["slope"]
    slope = _commonest(slopes.filter(slopes != 0)) or 1.0
    offsets = rows.select(pl.col("rate") / slope - pl.col("price")).to_series()
    offset = _commonest(offsets.round(2)) or 0.0
    fits = near("rate", slope * (pl.col("price") + offset), pl.col("room"))
    return _Fit(slope, offset, rows.filter(fits).height)


def _commonest(values: pl.Series) -> float | None:
    modes = values.drop_nulls().mode().sort()
    return float(modes[0]) if modes.len() else None


def _with_rate(terms: Terms, fit: _Fit, statement: Statement) -> Terms:
    """The terms with the kind, the fixed price, the adder and the share that a fit implies."""
    fixed, adder = (_stated(statement, role) for role in (Role.FIXED, Role.ADDER))
    if fixed is None and fit.offset < 0 and fit.lines > 1:
        fixed = -fit.offset
    share = _decimal(abs(fit.slope)) if abs(fit.slope) < 1 and fit.lines > 2 else None
    if fixed is None and adder is None and fit.lines:
        adder = fit.offset or None
    terms = replace(terms, kind=INDEX if fixed is None else SWAP)
    return terms.setting(fixed=_decimal(fixed), adder=_decimal(adder), share=share)


def _stated(statement: Statement, role: Role) -> float | None:
    in_summary = [each.value for each in statement.totals if each.role is role]
    return _commonest(pl.Series([*statement.figure(role)["value"], *in_summary], dtype=pl.Float64))


def _decimal(value: float | None) -> Decimal | None:
    return None if value is None else Decimal(str(value + 0.0))


def _limit(lines: pl.DataFrame, own: pl.Expr, side: int) -> Decimal | None:
    """A floor (`side` 1) or a cap (-1): a price at which most lines beyond it are settled."""
    rows = lines.select("room", own=own, posted=_POSTED).drop_nulls()
    held = rows.filter(side * (pl.col("own") - pl.col("posted")) > pl.col("room"))
    if (limit := _commonest(held["own"].round(2))) is None:
        return None
    beyond = rows.filter(side * (limit - pl.col("posted")) > pl.col("room"))
    count = beyond.filter(near("own", pl.lit(limit), pl.col("room"))).height
    is_usual = limit == 0 and side > 0
    return _decimal(limit) if is_usual or count > max(2, beyond.height / 2) else None


def _block(case: Case, lines: pl.DataFrame) -> str:
    """The traded block whose hours are just those that are billed, if there is one."""
    billed = lines.filter(pl.col("rate") != 0).select("block", "start", "end")
    times = case.pricer.spans.divided(billed, SETTLEMENT_INTERVAL)["time"]
    for block in case.pricer.traded_blocks if times.len() else ():
        hours = case.pricer.hours_of(block)
        hours = hours.filter(hours.is_between(times.min(), times.max()))
        has_breaks = hours.diff().n_unique() > 2
        if has_breaks and times.is_in(hours.implode()).all() and times.len() > 0.9 * hours.len():
            return block
    return ""
