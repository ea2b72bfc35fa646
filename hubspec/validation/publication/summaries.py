"""A row of averages has no time of its own. It is held to the prices that it sums up."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import HOUR, Grain
from hubspec.files.table import FILE, ROW, Table
from hubspec.market.prices import SERIES, PriceReader
from hubspec.tables.amounts import amounts
from hubspec.tables.layout import CONVICTABLE, PER_MWH, Layout
from hubspec.tables.times.clocks import SUMMARY, date_column
from hubspec.tables.words import block_in, market_in, says
from hubspec.validation.spans import Spans

_ROUNDING = 0.0101  # half a cent in the rows, and half a cent in their average


def with_summary_labels(table: Table, layout: Layout) -> Table:
    """The table with a label such as `Month Avg` copied into its row's empty cell for the date."""
    name = date_column(layout)
    if layout.official or not name or table.columns[name].dtype != pl.String:
        return table
    is_undated, labels = table.columns[name].is_null(), []
    for cells in map(table.columns.__getitem__, layout.ignore if is_undated.any() else ()):
        if cells.dtype == pl.String:
            own = set(cells.filter(is_undated).drop_nulls()) - set(cells.filter(~is_undated))
            if texts := [text for text in own if says(text, "summary")]:
                labels.append(pl.when(cells.is_in(texts)).then(cells))
    if not labels:
        return table
    return replace(table, rows=table.frame.with_columns(pl.coalesce(name, *labels)).lazy)


def wrong_averages(
    reader: PriceReader, layout: Layout, cells: pl.DataFrame, spans: Spans
) -> Iterator[str]:
    """A sentence for each column's first average that its prices, in `cells`, do not give."""
    rows = reader.dated(layout).summaries
    if rows.is_empty():
        return
    labels = [label for label in rows[SUMMARY].unique() if says(label, "average")]
    rows = rows.filter(pl.col(SUMMARY).is_in(labels))
    names = pl.col(layout.column("point")) if "point" in layout.columns else pl.lit("")
    for number, value in enumerate(layout.values if labels else ()):
        if value.identity not in CONVICTABLE or value.where:
            continue
        claim = amounts(rows[value.column[0]], reader.name) * PER_MWH.get(value.unit, 1)
        since = pl.col(ROW).shift(fill_value=0).over(FILE)
        claims = rows.select(FILE, ROW, SUMMARY, name=names, since=since, claim=claim)
        prices = spans.weighted(cells.filter(value=number).drop_nulls("price"))
        for file, row, label, name, first, published in claims.drop_nulls("claim").rows():
            point = reader.points.named(name or "", layout.bare_names).point
            own = _named_by(label, point, prices.filter(file=file), spans)
            room = max(_ROUNDING, own.select(pl.max("step")).item() or 0)
            means = _means(own, pl.col("row").is_between(first, row, "right"))
            if own.height and not any(abs(mean - published) <= room for mean in means):
                series = " ".join(filter(None, own.select("point", "block").row(0)))
                yield (
                    f"Row {row} of {file} gives {published:,.2f} as the average of {series} "
                    f"({value.title}), whose prices average {own.select(_weighted()).item():,.2f}."
                )
                break


def _named_by(label: str, point: str, prices: pl.DataFrame, spans: Spans) -> pl.DataFrame:
    """The prices of the point, the market and the block that an average's row names, if it does."""
    block = block_in(label)
    for name, text in (("point", point), ("market", market_in(label)), ("block", block)):
        if text and text in prices[name]:
            prices = prices.filter(pl.col(name) == text)
    are_hours = (prices["end"] - prices["start"] <= HOUR).all()
    if block and are_hours and spans.knows_block(block):
        return spans.in_block(prices.with_columns(block=pl.lit(block)), "start")
    return prices


def _weighted() -> pl.Expr:
    return (pl.col("price") * pl.col("weight")).sum() / pl.sum("weight")


def _means(prices: pl.DataFrame, is_just_above: pl.Expr) -> Iterator[float]:
    """Each mean that a row may have meant: of all series or of one, weighted by hours or plain."""
    periods = (period_start(pl.col("start"), grain) for grain in (Grain.DAY, Grain.MONTH))
    for scope, series in product((pl.lit(True), is_just_above, *periods), ([], SERIES)):
        groups = prices.with_columns(scope=scope).group_by("scope", *series)
        means = groups.agg(weighted=_weighted(), plain=pl.mean("price"))
        yield from means["weighted"].append(means["plain"]).drop_nulls()
