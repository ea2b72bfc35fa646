"""Checks prices with an input absent: one value of it must give all of an interval's prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import partial

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import day_end, day_start
from hubspec.comparison import tolerance
from hubspec.computation.precision import PLACES
from hubspec.computation.setting import Setting
from hubspec.engine.fitting import Curve, partly_evaluated, turning_point
from hubspec.language.expressions import Expr
from hubspec.market.postings import ENERGY_WEIGHTED
from hubspec.rulebook.program import Unknown
from hubspec.validation.evidence.recompute import Recomputer, bounded, is_doubtful, zone_type

FITTED = {
    "id": pl.UInt32,
    "fits": pl.Boolean,
    "expected": pl.Float64,
    "fitted": pl.Float64,
    "held": pl.Int64,
}
_SLACK = 0.5 * 10**-PLACES


@dataclass(frozen=True)
class _Prices:
    """Prices of one variable, each with the range of the unknown that would give it."""

    rows: pl.DataFrame
    curve: Curve


def fit_unknown(rows: pl.DataFrame, recomputer: Recomputer) -> pl.DataFrame:
    """For each price that can be tried: whether it `fits`, the `expected`, and the value `fitted`.

    `fits` is null where a price is alone, or too few agree for the fitted value to be trusted.
    """
    is_zone = recomputer.data.catalog.points.is_zone
    # An untyped zone price may be energy-weighted, which the LMPs cannot give.
    either = pl.col("point").is_in([p for p in rows["point"].unique() if is_zone(p)]) & (
        pl.col("type") == ""
    )
    rows = rows.filter(~either).select("id", "point", "type", "start", "price", "step")
    points, days = rows["point"].unique().sort().to_list(), days_of(rows["start"])
    results = recomputer.each(partial(_by_version, rows), points, days)
    if not results:
        return pl.DataFrame(schema=FITTED)
    # Of several versions of a day's rules, the kindest decides.
    kindness = pl.col("fits").cast(pl.Float64).fill_null(0.5)
    best = pl.concat(results).sort(kindness, descending=True, maintain_order=True)
    best = best.unique("id", keep="first")
    return best.join(recomputer.longest_holds(), "start", "left").select(*FITTED)


def _by_version(
    rows: pl.DataFrame, settings: Iterator[Setting], days: list[date]
) -> tuple[list[pl.DataFrame], list[str]]:
    """The fit by each version of the days' rules, and the assumptions that the fits rest on."""
    rows = rows.filter(pl.col("start").is_between(day_start(days[0]), day_end(days[-1]) - 1))
    is_weighted = pl.col("type") == ENERGY_WEIGHTED
    versions: dict[int, tuple[Unknown, list[_Prices]]] = {}
    assumptions = []
    for setting in settings:
        for unknown in setting.program.unknowns[:1]:
            own = rows.filter(is_weighted == (zone_type(setting) == ENERGY_WEIGHTED))
            _, found = versions.setdefault(id(setting.program), (unknown, []))
            found.append(_ranges(own, setting, unknown))
            assumptions += setting.assumptions(found[-1].rows)
    fits = [_fitted(found, float(unknown.least)) for unknown, found in versions.values()]
    return fits, assumptions


def _ranges(rows: pl.DataFrame, setting: Setting, unknown: Unknown) -> _Prices:
    variable, least = setting.target.variable, float(unknown.least)

    def tried(formula: Expr) -> _Prices:
        known = partly_evaluated(
            setting.evaluator, formula, unknown.quantity, variable.indices, variable.grain
        )
        joined = rows.join(setting.labelled(known.rows), ["point", "start"])
        return _Prices(joined.filter(known.curve(pl.lit(least)).is_not_null()), known.curve)

    exact = highest = lowest = tried(setting.formula)
    if exact.rows.filter(is_doubtful(setting)).height:
        lowest, highest = tried(bounded(setting, "low")), tried(bounded(setting, "high"))
    price, room = pl.col("price"), tolerance.RECOMPUTED + tolerance.coarseness() + _SLACK
    since = turning_point(highest.rows, lambda u: highest.curve(u) >= price - room, least)
    until = turning_point(lowest.rows, lambda u: lowest.curve(u) > price + room, least)
    too_low = lowest.curve(pl.lit(least)) > price + room
    ends = lowest.rows.select("id", until=pl.when(~too_low).then(until))
    found = exact.rows.join(highest.rows.select("id", since=since), "id").join(ends, "id")
    return _Prices(found, exact.curve)


def _fitted(groups: list[_Prices], least: float) -> pl.DataFrame:
    ranges = pl.concat(each.rows.select("start", "point", "since", "until") for each in groups)
    possible = ranges.drop_nulls("until").unique()
    events = pl.concat(
        [
            possible.select("start", at="since", step=1),
            possible.select("start", at="until", step=-1),
        ]
    ).sort("start", "at", "step", descending=[False, False, True])
    # Sweep upwards to the first stretch that the most ranges share.
    deepest = pl.col("step").cum_sum().arg_max()
    best = events.group_by("start").agg(
        agreeing=pl.col("step").cum_sum().max(),
        bottom=pl.col("at").get(deepest),
        top=pl.col("at").get(deepest + 1),
    )
    bottom = pl.col("bottom").fill_null(least)
    middle = pl.when(bottom > least).then((bottom + pl.col("top")) / 2).otherwise(least)
    intervals = (
        ranges.group_by("start")
        .agg(prices=pl.n_unique("point"))
        .join(best, "start", "left")
        .with_columns(fitted=middle)
    )
    fitted = pl.col("fitted")
    inside = fitted.is_between(pl.col("since"), pl.col("until")).fill_null(False)
    trusted = (pl.col("prices") > 1) & (2 * pl.col("agreeing") > pl.col("prices"))
    return pl.concat(
        each.rows.join(intervals, "start").select(
            "id",
            "start",
            "fitted",
            fits=pl.when(~inside).then(False).when(trusted).then(True),
            expected=each.curve(fitted).round(PLACES),
        )
        for each in groups
    )
