"""Prices that are not missing between a series' own ends, and were owed all the same."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubspec.clock.periods import Grain, day_end, day_start, local, period
from hubspec.errors import listed
from hubspec.files.table import Table
from hubspec.tables.layout import LENGTHS, RUN
from hubspec.tables.words import period_in
from hubspec.validation.gaps import GROUP
from hubspec.validation.options import Options
from hubspec.validation.reference import Reference

_SHOWN = 3


def shortfalls(
    cells: pl.DataFrame, tables: Sequence[Table], reference: Reference, options: Options
) -> list[str]:
    """A sentence for each way in which the publication stops short. Any of them blocks a pass.

    --from and --to say what was owed instead, and whatever is absent there counts as missing.
    """
    if options.first and options.last:
        return []
    cells = cells.filter(~pl.col("impossible"), pl.col("length") != RUN)
    ends = cells.group_by(GROUP).agg(pl.min("start"), pl.max("end"))
    found = list(_beside_the_others(ends, reference, options))
    if not (options.first or options.last):
        found += _of_stated_periods(cells, ends, tables, reference)
    return list(dict.fromkeys(found))


def _beside_the_others(ends: pl.DataFrame, reference: Reference, options: Options) -> Iterator[str]:
    """A point that stops, or has not begun, while other points and ERCOT's prices go on."""
    alike, start, end = ["market", "block", "length"], pl.col("start"), pl.col("end")
    ends = ends.with_columns(
        first=start.min().over(alike), last=end.max().over(alike), own_start=start, own_end=end
    )
    step = pl.when(pl.col("market") == "rt").then(900).otherwise(3600)
    # ERCOT's price is looked for at both ends of the stretch that the point lacks.
    for stretch, verb, own, others in (
        ((end, pl.col("last")), "stops", "own_end", "last"),
        ((pl.col("first"), start), "begins", "own_start", "first"),
    ):
        if options.points or (options.last if verb == "stops" else options.first):
            continue
        short = ends.filter(stretch[0] < stretch[1])
        probes = pl.concat(
            short.with_columns(start=at, end=at + step) for at in (stretch[0], stretch[1] - step)
        )
        posted = reference.expected(probes.with_columns(block=pl.lit(""))).drop_nulls("low")
        for (at, until), rows in list(posted.sort(own).group_by(own, others, maintain_order=True))[
            :_SHOWN
        ]:
            yield (
                f"{listed(rows['point'].unique().sort(), most=5)} {verb} at "
                f"{local(at):%Y-%m-%d %H:%M}, while other points and ERCOT's prices "
                f"{'go on to' if verb == 'stops' else 'begin at'} {local(until):%Y-%m-%d %H:%M}."
            )


def _of_stated_periods(
    cells: pl.DataFrame, ends: pl.DataFrame, tables: Sequence[Table], reference: Reference
) -> Iterator[str]:
    for table in tables:
        if not (stated := period_in(table.title)):
            continue
        since, until = day_start(stated[0]), day_end(stated[1])
        own = cells.filter(pl.col("end") > since, pl.col("start") < until, file=table.name)
        series = ends.join(own, GROUP, "semi")
        lacking = pl.concat([
            series.select("block", start=pl.lit(since, pl.Int64), end="start"),
            series.select("block", start="end", end=pl.lit(until, pl.Int64)),
        ]).filter(pl.col("start") < pl.col("end")).unique()  # fmt: skip
        if reference.spans.divided(lacking, 900).height:
            first, last = series.select(pl.max("start"), pl.min("end") - 1).row(0)
            yield (
                f"The title of {table.name} states {stated[0]} to {stated[1]}, and its prices run "
                f"only from {local(first):%Y-%m-%d %H:%M} to {local(last + 1):%Y-%m-%d %H:%M}."
            )


def days_cut_short(cells: pl.DataFrame, options: Options) -> Iterator[str]:
    """A first or last Operating Day that the publication holds only in part."""
    timed = cells.filter(pl.col("length").is_in(list(LENGTHS)), ~pl.col("impossible"), block="")
    if timed.is_empty():
        return
    first, last = timed.select(pl.min("start"), pl.max("end")).row(0)
    if period(first, Grain.DAY)[0] != first and not options.first:
        yield f"The first day, {local(first):%Y-%m-%d}, begins only at {local(first):%H:%M}."
    if period(last, Grain.DAY)[0] != last and not options.last:
        yield f"The last day, {local(last):%Y-%m-%d}, stops at {local(last):%H:%M}."
