"""A zone's time-weighted and energy-weighted prices were mixed up, or averaged."""

from collections.abc import Iterator

import polars as pl

from hubspec.errors import listed
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.validation.causes.case import Case, Hypothesis, mean_of


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    if not any(map(case.evidence.catalog.points.is_zone, case.wrong["point"].unique())):
        return
    types = [TIME_WEIGHTED, ENERGY_WEIGHTED]
    message = f"Each zone price is the mean of ERCOT's two, {listed(types)}, and so neither."
    either = {"type": pl.lit("")}
    yield Hypothesis(message, mean_of(case.reference, either, either), least=2)
    message = (
        f"Time-weighted ({TIME_WEIGHTED}) and energy-weighted ({ENERGY_WEIGHTED}) zone prices are "
        "swapped."
    )
    swapped = {"type": pl.col("type").replace(types, types[::-1])}
    yield from case.relabelled({message: swapped}, least=2)
