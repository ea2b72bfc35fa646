"""The prices are right, for another point."""

from collections.abc import Iterator

import polars as pl

from hubspec.market.postings import posted_alike
from hubspec.tables.layout import Market
from hubspec.tables.services import is_service, service_symbols
from hubspec.validation.causes.case import POINTS, Case, Hypothesis
from hubspec.validation.evidence.reference import IS_BY_RUN

_MOST = 12


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    proposals = {
        f"At {POINTS}, prices are those of {point}.": {"point": pl.lit(point), "type": pl.lit("")}
        for market in case.markets
        for point in _suspects(case, market)
    }
    yield from case.relabelled(proposals)


def _suspects(case: Case, market: Market) -> Iterator[str]:
    """The points whose prices in a market may have been published for others."""
    evidence, wrong = case.evidence, case.wrong
    postings = evidence.postings(market)
    # Only an interval's own price, to the cent, can be looked up among the postings.
    is_inexact = pl.any_horizontal(
        "averaged", IS_BY_RUN, pl.col("step") > 0.01, pl.col("evidence") != "posted"
    )
    if wrong.select(is_inexact.any()).item():
        yield from evidence.hubs
        yield from filter(evidence.catalog.points.is_zone, postings.posted["point"].unique().sort())
    if any(map(is_service, wrong["point"].unique())):
        yield from service_symbols(market)
    prices = wrong.select("start", pl.col("price").round(2))
    counts = posted_alike(evidence.catalog, postings, prices).value_counts()
    often = counts.filter(pl.col("count") > 2).sort("count", "point", descending=[True, False])
    yield from often["point"].head(_MOST)
