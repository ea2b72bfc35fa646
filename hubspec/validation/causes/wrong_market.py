"""Real-Time prices were given for Day-Ahead ones, or the reverse."""

from collections.abc import Iterator

import polars as pl

from hubspec.tables.layout import Market
from hubspec.validation.causes.case import Case, Hypothesis


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    for market in case.markets:
        other = next(each for each in Market if each is not market)
        message = f"These are {other.title_name} prices, not {market.title_name}."
        relabel = {
            "market": pl.col("market").replace(market.value, other.value),
            "type": pl.lit(""),
        }
        yield from case.relabelled([(message, relabel)], least=2)
