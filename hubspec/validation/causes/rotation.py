"""Each day's hours are rotated: those that fall off one end come back at the other."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.errors import counted
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import instant_of, wall_clock
from hubspec.validation.causes.case import Case, Hypothesis, Relabel

_MESSAGE = "Each day is rotated: a price is ERCOT's for {} {}, wrapping round within the day."


def _rotated(seconds: int) -> Relabel:
    wall = wall_clock(pl.col("start"))
    start = instant_of(wall // DAY * DAY + (wall + seconds) % DAY)
    return {"start": start, "end": start + pl.col("end") - pl.col("start")}


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    lengths = case.wrong["end"] - case.wrong["start"]
    if not (lengths <= HOUR).any():
        return
    steps = {HOUR * n: counted(n, "hour") for n in (1, 2, 5, 6)}
    steps |= {SETTLEMENT_INTERVAL: "one interval"} if (lengths < HOUR).any() else {}
    proposals = {
        _MESSAGE.format(amount, way): _rotated(sign * seconds)
        for seconds, amount in steps.items()
        for sign, way in ((1, "later"), (-1, "earlier"))
    }
    yield from case.relabelled(proposals)
