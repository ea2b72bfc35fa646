"""One interval's price stands for a whole hour or day."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.tables.layout import Market
from hubspec.validation.causes.case import Case, Hypothesis


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    start = pl.col("start")
    step = pl.when(market=Market.REAL_TIME.value).then(SETTLEMENT_INTERVAL).otherwise(HOUR)
    first = start - start % HOUR
    message = "Each price is that of its period's first interval, not the period's own."
    yield from case.relabelled({message: {"start": first, "end": first + step}}, least=2)
