"""An earlier price was carried forward."""

from collections.abc import Iterator

import polars as pl

from hubspec.market.prices import SERIES
from hubspec.tables.moments import DAY
from hubspec.validation.causes.case import Case, Hypothesis, Test


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    published = case.rows.select(*SERIES, "start", "end", earlier="price")

    def repeats(since: pl.Expr) -> Test:
        def test(rows: pl.DataFrame) -> pl.Series:
            near = published.filter(since.is_in(rows["start"].implode()))
            earlier = near.select(*SERIES, "earlier", start=since).unique([*SERIES, "start"])
            found = rows.join(earlier, [*SERIES, "start"], "left", maintain_order="left")
            return found["price"] == found["earlier"]

        return test

    yield Hypothesis(
        "A price is stuck at its previous value.", repeats(pl.col("end")), least=2, repeats=True
    )
    yield Hypothesis("Prices repeat the day before's.", repeats(pl.col("start") + DAY))
