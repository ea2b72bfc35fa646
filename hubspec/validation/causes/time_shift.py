"""The prices are right, for another time."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.periods import HOUR
from hubspec.errors import counted
from hubspec.tables.layout import Market
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import wall_clock
from hubspec.validation.causes.case import Case, Hypothesis, moved

# One interval for a label's wrong end, and whole hours for a wrong time zone.
_MINUTES = (15, 30, 45, 75, 285, 315, 345, 375)
_HOURS = (1, 2, 3, 4, 5, 6, 7, 24)


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    lengths = case.wrong["end"] - case.wrong["start"]
    any_short = (lengths <= HOUR).any()
    shifts = {HOUR * n: counted(n, "hour") for n in (_HOURS if any_short else _HOURS[-1:])}
    if any_short and Market.REAL_TIME in case.markets:
        shifts |= {60 * n: counted(n, "minute") for n in _MINUTES}
    proposals = {}
    for seconds, amount in shifts.items():
        hint = (
            " If the file is in standard time, --timezone CST says so." if seconds == HOUR else ""
        )
        proposals[f"Each price is ERCOT's for {amount} later.{hint}"] = moved(seconds)
        proposals[f"Each price is ERCOT's for {amount} earlier."] = moved(-seconds)
    offset = wall_clock(pl.col("start")) - pl.col("start")
    if (lengths < DAY - HOUR).any():
        proposals["Times are in UTC, though not labelled so."] = moved(offset)
        proposals["Times are local, though labelled UTC."] = moved(-offset)
    else:
        proposals["Days are cut at midnight UTC, not Central."] = moved(offset)
    yield from case.relabelled(proposals)
