"""The price is in other units, or has the wrong sign."""

from collections.abc import Iterator

import polars as pl

from hubspec.comparison.tolerance import POSTED, beyond
from hubspec.validation.causes.case import Case, Hypothesis, holding

_FACTORS = {
    0.001: "in $/kWh",
    0.1: "a tenth of ERCOT's, as in cents/kWh",
    0.01: "a hundredth of ERCOT's",
    10: "ten times ERCOT's",
    100: "a hundred times ERCOT's, as in cents/MWh",
    1000: "a thousand times ERCOT's",
    0.25: "a quarter of ERCOT's, as for one MW over 15 minutes",
    4: "four times ERCOT's, as if four intervals were summed",
    -1: "ERCOT's with the sign reversed",
}


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    price = pl.col("price")
    for factor, what in _FACTORS.items():
        scaled = pl.col("expected") * factor
        error, room = (price - scaled).abs(), pl.col("tolerance") * abs(factor)
        rounded = ~beyond(error, pl.max_horizontal(room, POSTED))
        if case.wrong.select(rounded.any()).item():
            exact = ~beyond(error, room) & (price != 0) & (pl.col("expected").abs() > 1)
            yield Hypothesis(f"Prices are {what}.", holding(exact), least=1)
            yield Hypothesis(f"Prices are {what}.", holding(rounded))
