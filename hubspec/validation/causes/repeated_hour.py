"""The hour that comes twice in autumn was dropped, merged, swapped or given the wrong label."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import HOUR, day_end, day_start
from hubspec.market.prices import SERIES
from hubspec.validation.causes.case import Case, Hypothesis, both, gives, holding, mean_of, moved

_WRONG_HOUR = "The wrong hour is repeated. When the clock goes back, hour ending 2 comes twice."


def _first_passes(days: Iterable[date]) -> list[int]:
    """When the repeated hour first begins, on each of the days that have one."""
    return [day_start(day) + HOUR for day in days if day_end(day) - day_start(day) > 24 * HOUR]


def mislabelled(rows: pl.DataFrame) -> pl.Expr:
    """A message for the rows of a series that repeats the hour before or after the right one.

    Such a series has that hour twice, or flagged, and lacks the true second pass. Elsewhere, null.
    """
    odd = rows.filter(pl.col("impossible") | pl.col("duplicate"))
    message, start = pl.lit(None, pl.String), pl.col("start")
    for first in _first_passes(days_of(odd["start"])):
        near = start.is_between(first - HOUR, first + 3 * HOUR, closed="left")
        near &= pl.col("end") - start <= HOUR
        in_second = start.is_between(first + HOUR, first + 2 * HOUR, closed="left")
        is_odd = near & (pl.col("impossible") | pl.col("duplicate"))
        lacks_second = ~(in_second & ~pl.col("impossible")).any().over(SERIES)
        wrong_hour = near & is_odd.any().over(SERIES) & lacks_second
        message = pl.when(wrong_hour).then(pl.lit(_WRONG_HOUR)).otherwise(message)
    return message


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    firsts = _first_passes(case.days)
    if not firsts:
        return

    def pass_of(column: str) -> tuple[pl.Expr, pl.Expr]:
        hour = pl.col(column) - pl.col(column) % HOUR
        return hour.is_in(firsts), (hour - HOUR).is_in(firsts)

    first, second = pass_of("start")
    inside = (first | second) & (pl.col("end") - pl.col("start") <= HOUR)
    other = moved(pl.when(first).then(HOUR).otherwise(-HOUR))
    merged = "The two passes of the repeated hour are merged into one price."
    swapped = "One pass of the repeated hour has the other's price, or its flag."
    for message, test in (
        (swapped, gives(case.reference, other)),
        (merged, mean_of(case.reference, {}, other)),
        (merged, mean_of(case.reference, {}, other, times=2)),
    ):
        yield Hypothesis(message, both(test, holding(inside)), least=0)
    if not case.wrong["averaged"].any():
        return
    first, second = pass_of("time")
    for message, weight in (
        ("The average drops the second pass of the repeated hour.", 1.0 - second.cast(pl.Float64)),
        ("The average drops the first pass of the repeated hour.", 1.0 - first.cast(pl.Float64)),
        (merged, 1.0 - (first | second).cast(pl.Float64) / 2),
    ):
        yield Hypothesis(message, gives(case.reference, weight=weight), least=0)
