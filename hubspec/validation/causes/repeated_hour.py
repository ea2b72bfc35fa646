"""The hour that comes twice in autumn was dropped, merged or swapped."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.periods import HOUR, day_end, day_start
from hubspec.validation.causes.case import Case, Hypothesis, both, gives, holding, mean_of


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    long_days = (day for day in case.days if day_end(day) - day_start(day) > 24 * HOUR)
    firsts = [day_start(day) + HOUR for day in long_days]
    if not firsts:
        return

    def pass_of(column: str) -> tuple[pl.Expr, pl.Expr]:
        hour = pl.col(column) - pl.col(column) % HOUR
        return hour.is_in(firsts), (hour - HOUR).is_in(firsts)

    first, second = pass_of("start")
    inside = (first | second) & (pl.col("end") - pl.col("start") <= HOUR)
    step = pl.when(first).then(HOUR).otherwise(-HOUR)
    other = {"start": pl.col("start") + step, "end": pl.col("end") + step}
    merged = "The two passes of the repeated hour are merged into one price."
    for message, test in (
        ("One pass of the repeated hour has the other's price.", gives(case.reference, other)),
        (merged, mean_of(case.reference, {}, other)),
        (merged, mean_of(case.reference, {}, other, times=2)),
    ):
        yield Hypothesis(message, both(test, holding(inside)), least=0)

    first, second = pass_of("time")
    for message, weight in (
        ("The average drops the second pass of the repeated hour.", 1.0 - second.cast(pl.Float64)),
        ("The average drops the first pass of the repeated hour.", 1.0 - first.cast(pl.Float64)),
        (merged, 1.0 - (first | second).cast(pl.Float64) / 2),
    ):
        if case.wrong["averaged"].any():
            yield Hypothesis(message, gives(case.reference, weight=weight), least=0)
