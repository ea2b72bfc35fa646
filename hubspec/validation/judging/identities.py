"""Checks prices against each other, by the bounds that the rules' formulas and identities set."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from hubspec.clock.columns import days_of, operating_day, settlement_intervals
from hubspec.clock.periods import Grain
from hubspec.comparison import tolerance
from hubspec.computation.precision import PLACES
from hubspec.computation.setting import Setting, settings_in
from hubspec.computation.targets import targets_at
from hubspec.engine.evaluator import Engine
from hubspec.engine.world import Table, World
from hubspec.files.table import surely_unique
from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node, rewrite
from hubspec.market.postings import ENERGY_WEIGHTED
from hubspec.proofs.claims import is_proved
from hubspec.proofs.routes import assuming
from hubspec.rulebook.model import HUB, Case, Cases, Use, Variable, used
from hubspec.rulebook.program import Identity, Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Market

TRIED = {
    "id": pl.UInt32,
    "broken": pl.Boolean,
    "expected": pl.Float64,
    "bound": pl.String,
    "pinned": pl.Boolean,  # bounded on both sides, by other prices
    "excuse": pl.String,  # why ERCOT's own postings are known to break it that day
}


@dataclass(frozen=True)
class _Bound:
    title: str
    low: Expr | None
    high: Expr | None
    identity: Identity | None = None


def check_identities(
    rows: pl.DataFrame, given: pl.DataFrame, market: Market, rulebook: Rulebook, engine: Engine
) -> pl.DataFrame:
    """Tries each of `rows` against the prices in `given`, and gives its worst result.

    A bound that holds tells something only of a row that is `backed` by other evidence at its time.
    """
    results = [pl.DataFrame(schema=TRIED)]
    rows = rows.select("id", "point", "type", "start", "price", "step", "backed")
    given = given.select("point", "start", "price")
    for era in rulebook.eras(days_of(rows["start"])):
        intervals = settlement_intervals(era)
        left = rows.filter(pl.col("start").is_between(intervals[0], intervals[-1]))
        found = None
        for program in rulebook.versions(era[0]):
            tried = _under(program, left, given, market, intervals, engine)
            # A price breaks a bound only if it breaks one in every version that may have applied.
            cleared = left.select("id").join(tried.filter("broken"), "id", "anti")
            found = tried if found is None else found.join(cleared, "id", "anti")
            left = left.join(found.filter("broken", pl.col("excuse").is_null()), "id", "semi")
            if left.is_empty():
                break
        results += [] if found is None else [found]
    return pl.concat(results)


def _under(
    program: Program,
    rows: pl.DataFrame,
    given: pl.DataFrame,
    market: Market,
    intervals: pl.Series,
    engine: Engine,
) -> pl.DataFrame:
    hubs = given.filter(pl.col("point").is_in(list(program.hub_at)))
    if not surely_unique(hubs, ["point", "start"]):
        hubs = hubs.unique().unique(["point", "start"], keep="none")
    table = Table(hubs.select(k0="point", time="start", value="price"), market.grain)
    results = [pl.DataFrame(schema=TRIED)]
    for (weighted,), own in rows.group_by(pl.col("type") == ENERGY_WEIGHTED):
        symbol = market.symbol(ENERGY_WEIGHTED if weighted else "")
        targets = targets_at(program, symbol, own["point"].unique())
        world = World(intervals, {(market.symbol(), (HUB,)): table})
        for setting in settings_in(world, program, targets, engine):
            prices = own.filter(pl.col("point").is_in(setting.target.points))
            for bound in _bounds(program, setting.target.variable, market):
                results.append(_tried(bound, prices, setting))
    worst = pl.concat(results).sort("broken", pl.col("excuse").is_null(), "pinned", descending=True)
    return worst.unique("id", keep="first")


def _bounds(program: Program, variable: Variable, market: Market) -> Iterator[_Bound]:
    def is_given(each: Variable) -> bool:
        return each.name == market.symbol() or not each.grain

    def from_prices(formula: Expr | None) -> Expr | None:
        """The formula, if it needs only prices; one that is not given is then simply unknown."""
        if formula is None or not all(map(is_given, used(formula))):
            return None
        return _prices_only(formula)

    if variable.body and (formula := from_prices(variable.body)):
        yield _Bound(f"the formula of {variable.citation}", formula, formula)
    for identity in program.identities:
        limits = identity.limits
        if limits and limits.target.variable is variable:
            ends = [from_prices(limits.low), from_prices(limits.high)]
            if condition := assuming(identity):
                guard = _prices_only(condition)
                ends = [end and Cases((Case(guard, end),)) for end in ends]
            if any(ends):
                yield _Bound(f'"{identity.title}", {identity.citation}', ends[0], ends[1], identity)


def _prices_only(formula: Expr) -> Expr:
    def as_input(node: Node) -> Node:
        if isinstance(node, Use) and node.variable.grain:
            return replace(node, variable=replace(node.variable, body=None))
        return node

    return rewrite(formula, as_input)


def _tried(bound: _Bound, rows: pl.DataFrame, setting: Setting) -> pl.DataFrame:
    variable, program = setting.target.variable, setting.program
    for side, formula in (("low", bound.low), ("high", bound.high)):
        if formula is None:
            rows = rows.with_columns(pl.lit(None, pl.Float64).alias(side))
        elif not any(each.grain or each.indices for each in used(formula)):
            constant = setting.evaluator.values(formula, (), Grain.CONSTANT)["value"][0]
            rows = rows.with_columns(pl.lit(constant, pl.Float64).alias(side))
        else:
            values = setting.values(formula).select("point", "start", **{side: "value"})
            rows = rows.join(values, ["point", "start"], "left")
    price, low, high = pl.col("price"), pl.col("low"), pl.col("high")
    expected = pl.when(price < low).then(low).when(price > high).then(high).otherwise(price)
    excuse = pl.lit(None, pl.String)
    for known in (each for each in program.departures if each.variable is variable):
        during = operating_day(pl.col("start")).is_between(known.first, known.last)
        excuse = pl.when(during).then(pl.lit(known.text)).otherwise(excuse)
    # The other prices were rounded as coarsely as this one.
    room = tolerance.RECOMPUTED + 2 * tolerance.coarseness()
    broken = tolerance.beyond((price - expected).abs(), room)
    pinned = low.is_not_null() & high.is_not_null()
    found = rows.filter(broken | (pinned & pl.col("backed"))).select(
        "id",
        broken=broken,
        expected=expected.round(PLACES),
        bound=pl.lit(bound.title),
        pinned=pinned,
        excuse=excuse,
    )
    # Only a broken bound is worth the price of its proof; one that holds never acquits anyway.
    if bound.identity and found["broken"].any() and not is_proved(bound.identity):
        return found.clear()
    return found
