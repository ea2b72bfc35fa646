"""The prices are right, for another time."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.errors import counted
from hubspec.tables.layout import Market
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import wall_clock
from hubspec.validation.causes.case import Case, Hypothesis, Relabel

# One interval for a label's wrong end, and whole hours for a wrong time zone.
_QUARTERS = (1, 2, 3, 5, 19, 21, 23, 25)
_HOURS = (1, 2, 3, 4, 5, 6, 7, 24)


def _moved(seconds: int | pl.Expr) -> Relabel:
    return {"start": pl.col("start") + seconds, "end": pl.col("end") + seconds}


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    lengths = case.wrong["end"] - case.wrong["start"]
    shifts = [HOUR * n for n in (_HOURS if (lengths <= HOUR).any() else _HOURS[-1:])]
    shifts += [
        SETTLEMENT_INTERVAL * n
        for n in _QUARTERS
        if Market.REAL_TIME in case.markets and (lengths <= HOUR).any()
    ]
    proposals = []
    for seconds in shifts:
        amount = (
            counted(seconds // HOUR, "hour")
            if seconds % HOUR == 0
            else counted(seconds // 60, "minute")
        )
        for sign, way in ((1, "later"), (-1, "earlier")):
            message = f"Each price is ERCOT's for {amount} {way}."
            if sign * seconds == HOUR:
                message += " If the file is in standard time, --timezone CST says so."
            proposals.append((message, _moved(sign * seconds)))
    offset = wall_clock(pl.col("start")) - pl.col("start")
    if (lengths < DAY - HOUR).any():
        proposals.append(("Times are in UTC, though not labelled so.", _moved(offset)))
        proposals.append(("Times are local, though labelled UTC.", _moved(-offset)))
    else:
        proposals.append(("Days are cut at midnight UTC, not Central.", _moved(offset)))
    yield from case.relabelled(proposals)
