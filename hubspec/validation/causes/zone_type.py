"""A zone's time-weighted and energy-weighted prices were mixed up, or averaged."""

from collections.abc import Iterator

import polars as pl

from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.validation.causes.case import Case, Hypothesis, mean_of


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    if not any(map(case.evidence.catalog.points.is_zone, case.wrong["point"].unique())):
        return
    message = "Each zone price is the mean of ERCOT's two, LZ and LZEW, and so neither."
    either = {"type": pl.lit("")}
    yield Hypothesis(message, mean_of(case.reference, either, either), least=2)
    swapped = {
        "type": pl.col("type").replace(
            [TIME_WEIGHTED, ENERGY_WEIGHTED], [ENERGY_WEIGHTED, TIME_WEIGHTED]
        )
    }
    message = "Time-weighted (LZ) and energy-weighted (LZEW) zone prices are swapped."
    yield from case.relabelled([(message, swapped)], least=2)
