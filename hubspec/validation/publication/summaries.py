"""A row of averages has no time of its own. It is held to the prices that it sums up."""

from collections.abc import Iterator

import polars as pl

from hubspec.clock.columns import operating_day
from hubspec.clock.periods import SETTLEMENT_INTERVAL
from hubspec.files.table import FILE, ROW
from hubspec.market.prices import PriceReader
from hubspec.tables.amounts import amounts
from hubspec.tables.layout import CONVICTABLE, PER_MWH, Layout
from hubspec.tables.times.clocks import SUMMARY
from hubspec.tables.words import says
from hubspec.validation.spans import Spans

_ROUNDING = 0.0101  # half a cent in the rows, and half a cent in their average


def wrong_averages(
    reader: PriceReader, layout: Layout, cells: pl.DataFrame, spans: Spans
) -> Iterator[str]:
    """A sentence for each column's first average that its prices, in `cells`, do not give."""
    rows = reader.dated(layout).summaries
    if rows.is_empty():
        return
    labels = [label for label in rows[SUMMARY].unique() if says(label, "average")]
    rows = rows.filter(pl.col(SUMMARY).is_in(labels))
    for number, value in enumerate(layout.values if labels else ()):
        if value.identity not in CONVICTABLE or value.where:
            continue
        claim = amounts(rows[value.column[0]], reader.name) * PER_MWH.get(value.unit, 1)
        since = pl.col(ROW).shift(fill_value=0).over(FILE)
        claims = rows.select(FILE, ROW, since=since, claim=claim).drop_nulls()
        prices = _with_weights(cells.filter(value=number).drop_nulls("price"), spans)
        for file, row, first, published in claims.rows():
            own = prices.filter(file=file)
            means = _means(own, pl.col("row").is_between(first, row))
            room = max(_ROUNDING, own.select(pl.max("step")).item() or 0)
            if own.height and not ((means - published).abs() <= room).any():
                series = " ".join(filter(None, own.select("point", "block").row(0)))
                yield (
                    f"Row {row} of {file} gives {published:,.2f} as the average of {series} "
                    f"({value.title}), whose prices average {means[0]:,.2f}."
                )
                break


def _with_weights(prices: pl.DataFrame, spans: Spans) -> pl.DataFrame:
    """Adds `weight`: an off-peak day may have 8 hours or 24."""
    span = ["block", "start", "end"]
    parts = spans.divided(prices.select(span).unique(), SETTLEMENT_INTERVAL)
    return prices.join(parts.group_by(span).agg(weight=pl.len()), span, "left")


def _means(prices: pl.DataFrame, is_just_above: pl.Expr) -> pl.Series:
    """Each mean that a row may have meant, weighted or plain. That of all the prices is first."""
    price, weight = pl.col("price"), pl.col("weight")
    both = {"weighted": (price * weight).sum() / weight.sum(), "plain": price.mean()}
    groupings = (is_just_above, pl.col("point"), operating_day(pl.col("start")))
    parts = (prices.group_by(by.alias("by")).agg(**both).drop("by") for by in groupings)
    means = pl.concat([prices.select(**both), *parts])
    return pl.concat(means.iter_columns())
