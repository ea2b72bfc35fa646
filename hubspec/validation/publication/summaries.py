"""A row of averages has no time of its own. It is held to the rows that it sums up."""

from collections.abc import Iterator

import polars as pl

from hubspec.files.table import FILE, ROW
from hubspec.market.prices import PriceReader
from hubspec.tables.amounts import amounts
from hubspec.tables.clocks import SUMMARY
from hubspec.tables.layout import Layout
from hubspec.tables.words import says

_ROUNDING = 0.0101  # half a cent in the rows, and half a cent in their average


def wrong_averages(reader: PriceReader, layout: Layout) -> Iterator[tuple[str, str]]:
    """The place of the first average that is not of the prices above it, and why it is unread."""
    dated = reader.dated(layout)
    if dated.summaries.is_empty():
        return
    labels = [label for label in dated.summaries[SUMMARY].unique() if says(label, "average")]
    averages = dated.summaries.filter(pl.col(SUMMARY).is_in(labels))
    for name in dict.fromkeys(value.column[0] for value in layout.values if value.may_be_price):
        prices = dated.rows.select(FILE, ROW, price=amounts(dated.rows[name], reader.name))
        claims = averages.select(FILE, ROW, claim=amounts(averages[name], reader.name)).drop_nulls()
        ends = claims.with_columns(since=pl.col(ROW).shift(fill_value=0).over(FILE))
        for file, row, claim, since in ends.rows():
            own = prices.filter(pl.col(FILE) == file)
            parts = own, own.filter(pl.col(ROW).is_between(since, row))
            means = (part.select(pl.mean("price")).item() for part in parts)
            if not any(mean is not None and abs(mean - claim) <= _ROUNDING for mean in means):
                yield f"{file}, row {row}", f"{claim} is not the average of {name} above it"
                return
