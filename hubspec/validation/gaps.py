"""The prices that were owed and are not there."""

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import HOUR, day_end, day_start
from hubspec.market.prices import SERIES
from hubspec.tables.layout import LENGTHS, PERIODS, RUN
from hubspec.validation.options import Options
from hubspec.validation.spans import Spans

GROUP = [*SERIES, "length"]
GAPS = {**dict.fromkeys(GROUP, pl.String), **dict.fromkeys(("start", "end", "missing"), pl.Int64)}


def owed_spans(
    cells: pl.DataFrame, everything: pl.DataFrame, options: Options, points: list[str]
) -> pl.DataFrame:
    """For each series, the span it should fill: its own, unless the user states what was owed."""
    own = cells.group_by(GROUP).agg(pl.min("start"), pl.max("end"))
    if not (points or options.first or options.last):
        return own
    series = everything.select(GROUP).unique()
    if points:
        kinds = series.select("market", "block", "length").unique()
        named = kinds.join(pl.DataFrame({"point": points}), how="cross").with_columns(
            type=pl.lit("")
        )
        present = series.filter(pl.col("point").is_in(points))
        series = pl.concat([present, named.join(present, "point", "anti").select(GROUP)])
    start = day_start(options.first) if options.first else everything["start"].min()
    end = day_end(options.last) if options.last else everything["end"].max()
    return series.with_columns(start=pl.lit(start, pl.Int64), end=pl.lit(end, pl.Int64))


def find_gaps(prices: pl.DataFrame, owed: pl.DataFrame, spans: Spans) -> pl.DataFrame:
    """A row for each unbroken stretch of missing prices."""
    found = [pl.DataFrame(schema=GAPS)]
    prices = prices.filter(~pl.col("impossible"))
    for (length, block), series in owed.filter(
        pl.col("end") > pl.col("start"), pl.col("length") != RUN
    ).group_by("length", "block"):
        slots = _slots(series, str(length), str(block), spans)
        own = prices.filter(length=length, block=block)

        def position(column: str, slots: pl.DataFrame = slots) -> pl.Expr:
            return pl.lit(slots["start"]).search_sorted(pl.col(column)).cast(pl.Int64)

        # Each series is fenced by the slot before its first and the slot after its last.
        marks = pl.concat(
            [
                own.filter(pl.col("start").is_in(slots["start"].implode())).select(
                    *GROUP, at=position("start")
                ),
                series.select(*GROUP, at=position("start") - 1),
                series.select(*GROUP, at=position("end")),
            ]
        )
        steps = marks.group_by(GROUP).agg(pl.col("at").unique().sort())
        gaps = (
            steps.with_columns(missing=pl.col("at").list.diff())
            .explode("at", "missing")
            .with_columns(pl.col("missing") - 1)
            .filter(pl.col("missing") > 0)
        )
        first, last = gaps["at"] - gaps["missing"], gaps["at"] - 1
        gaps = gaps.with_columns(start=slots["start"].gather(first), end=slots["end"].gather(last))
        found.append(_since_the_hub_began(gaps.select(*GAPS), slots, spans))
    if prices["paired"].any():
        halves = prices.filter("paired").group_by(*GROUP, "start", "end").len().filter(len=1)
        found.append(halves.with_columns(missing=pl.lit(1, pl.Int64)).select(*GAPS))
    return pl.concat(found).sort("start", *GROUP)


def _slots(series: pl.DataFrame, length: str, block: str, spans: Spans) -> pl.DataFrame:
    """Every period of the length in the span that has an hour of the block."""
    whole = series.select(pl.min("start"), pl.max("end"), block=pl.lit(block))
    if length in LENGTHS:
        times = spans.divided(whole, LENGTHS[length])
        return times.select(start="time", end=pl.col("time") + LENGTHS[length])
    starts = spans.divided(whole, HOUR).select(start=period_start(pl.col("time"), PERIODS[length]))
    return (
        starts.unique().sort("start").with_columns(end=period_end(pl.col("start"), PERIODS[length]))
    )


def _since_the_hub_began(gaps: pl.DataFrame, slots: pl.DataFrame, spans: Spans) -> pl.DataFrame:
    """Nothing is owed for a hub from before the rules priced it."""
    early = spans.before_its_hub(gaps, "start")
    if not early.any():
        return gaps
    within = pl.col("slot").is_between("start", "end", closed="left")
    each = (
        gaps.filter(early).join(slots.select(slot="start", until="end"), how="cross").filter(within)
    )
    each = each.filter(~spans.before_its_hub(each.with_columns(last=pl.col("until") - 1), "last"))
    kept = each.group_by(*GROUP, "end").agg(start=pl.min("slot"), missing=pl.len().cast(pl.Int64))
    return pl.concat([gaps.filter(~early), kept.select(*GAPS)])
