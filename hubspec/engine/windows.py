"""Aggregates that look back in time: over the last so many periods, or the earlier ones."""

from collections.abc import Sequence
from functools import cache

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import (
    SETTLEMENT_INTERVAL,
    Grain,
    day_end,
    day_start,
    period,
    periods_back,
)
from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node, children
from hubspec.rulebook.model import TIME_DOMAINS, Fold, Index, Use, Variable

Span = tuple[int, int]
_LONGER_THAN_ANY_PERIOD = 100_000


def spanned(index: Index) -> Grain:
    """The period that an aggregate over an index of time has one value for."""
    return TIME_DOMAINS[index.domain] if index.looks_back else index.period or Grain.DAY


def window_of(index: Index, time: int) -> Span:
    """The time that an index of time ranges over, seen from an instant."""
    if index.days:
        return day_start(index.days[0]), day_end(index.days[1])
    step = TIME_DOMAINS[index.domain]
    start, end = period(time, index.period)
    if index.last:
        return periods_back(time, step, index.last - 1), end
    return start, period(time, step)[0] if index.earlier else end


def period_starts(span: Span, step: Grain) -> Sequence[int]:
    start, end = span
    if step >= Grain.HOUR:
        return range(start, end, period(0, step)[1])
    starts = []
    while start < end:
        starts.append(start)
        start = period(start, step)[1]
    return starts


def history_for(span: Span, *formulas: Expr) -> Span:
    """The time that the formulas read, to give values for a span. Unless one of them looks
    back, that is taken to be the span itself."""
    looking_back = []

    @cache
    def of_variable(variable: Variable, span: Span) -> Span:
        return read(variable.body, span) if variable.body else span

    def read(node: Node, span: Span) -> Span:
        if isinstance(node, Use):
            return of_variable(node.variable, span)
        if isinstance(node, Fold) and (index := node.index).domain in TIME_DOMAINS:
            looking_back.append(index.reads_other_days)
            end = day_end(index.days[1]) if index.days else period(span[1] - 1, spanned(index))[1]
            span = window_of(index, span[0])[0], end
        return _hull([span, *(read(child, span) for child in children(node))])

    whole = _hull([span, *(read(formula, span) for formula in formulas)])
    if not any(looking_back):
        return span
    return period(whole[0], Grain.DAY)[0], period(whole[1] - 1, Grain.DAY)[1]


def _hull(spans: list[Span]) -> Span:
    return min(start for start, _ in spans), max(end for _, end in spans)


def widened(intervals: pl.Series, *formulas: Expr) -> pl.Series:
    """The calendar, with all the time that the formulas look back on."""
    first, last = intervals.sort().gather([0, -1])
    span = (first, last + SETTLEMENT_INTERVAL)
    if (history := history_for(span, *formulas)) == span:
        return intervals
    return pl.int_range(*history, SETTLEMENT_INTERVAL, eager=True).alias(intervals.name)


def over_windows(
    terms: pl.DataFrame, index: Index, keys: list[str], totals: dict[str, pl.Expr]
) -> pl.DataFrame:
    """Each row's totals over its own window. `terms` are in order of time, one to a `group`."""
    time = pl.col("time")
    part = period_start(time, index.period) if index.earlier else pl.lit(0)
    terms = terms.with_columns(part=part, step=time.rank("dense").cast(pl.Int64))
    keys = [*keys, "part"]
    found = terms.rolling(
        "step",
        period=f"{index.last or _LONGER_THAN_ANY_PERIOD}i",
        closed="left" if index.earlier else "right",
        group_by=keys,
    ).agg(**totals)
    return (
        terms.select(*keys, "step", "group").join(found, [*keys, "step"]).select("group", *totals)
    )
