"""An earlier price was carried forward."""

from collections.abc import Iterator

import polars as pl

from hubspec.tables.times.moments import DAY
from hubspec.validation.causes.case import Case, Hypothesis


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    stuck = case.beside(pl.col("price") == pl.col("before"))
    yield Hypothesis("A price is stuck at its previous value.", stuck, least=2, repeats=True)
    next_day = case.rows.select("series", pl.col("start") + DAY, earlier="price")

    def repeats_a_day(rows: pl.DataFrame) -> pl.Series:
        earlier = next_day.filter(pl.col("start").is_in(rows["start"].implode()))
        key = ["series", "start"]
        found = rows.join(earlier.unique(key), key, "left", maintain_order="left")
        return found["price"] == found["earlier"]

    yield Hypothesis("Prices repeat the day before's.", repeats_a_day)
