"""The prices are right, for another point."""

from collections.abc import Iterator

import polars as pl

from hubspec.market.postings import posted_alike
from hubspec.tables.services import is_service, service_symbols
from hubspec.validation.causes.case import POINTS, Case, Hypothesis
from hubspec.validation.evidence.reference import IS_BY_RUN

_MOST = 12


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    yield from case.relabelled(
        [
            (
                f"At {POINTS}, prices are those of {point}.",
                {"point": pl.lit(point), "type": pl.lit("")},
            )
            for point in _suspects(case)
        ]
    )


def _suspects(case: Case) -> list[str]:
    evidence, wrong = case.evidence, case.wrong
    suspects: list[str] = []
    for market in case.markets:
        posted = evidence.postings(market).posted
        if (
            wrong["averaged"].any()
            or wrong.select(IS_BY_RUN.any()).item()
            or (wrong["step"] > 0.01).any()
            or (wrong["evidence"] != "posted").any()
        ):
            suspects += [
                *evidence.hubs,
                *filter(evidence.catalog.points.is_zone, posted["point"].unique().sort()),
            ]
        if any(map(is_service, wrong["point"].unique())):
            suspects += service_symbols(market)
        prices = wrong.select("start", pl.col("price").round(2))
        alike = posted_alike(evidence.catalog, evidence.postings(market), prices)
        counts = alike.value_counts().filter(pl.col("count") > 2)
        suspects += (
            counts.sort("count", "point", descending=[True, False])["point"].head(_MOST).to_list()
        )
    return list(dict.fromkeys(suspects))
