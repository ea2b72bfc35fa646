"""Finds where a publication stops short: of its title's period, its other points, or a day."""

from collections.abc import Iterable, Iterator

import polars as pl

from hubspec.clock.periods import (
    HOUR,
    SETTLEMENT_INTERVAL,
    Grain,
    day_end,
    day_start,
    local,
    period,
)
from hubspec.errors import listed
from hubspec.files.table import Table
from hubspec.tables.layout import LENGTHS, RUN, Market
from hubspec.tables.times.titles import period_in
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.gaps import GROUP
from hubspec.validation.options import Options

_SHOWN = 3
_ALIKE = ["market", "block", "length"]
_START, _END = pl.col("start"), pl.col("end")


def shortfalls(
    cells: pl.DataFrame, tables: Iterable[Table], reference: Reference, options: Options
) -> list[str]:
    """A sentence for each way in which the publication stops short. Any of them blocks a pass.

    --point, --from and --to say what was owed instead, and whatever is absent is then missing.
    """
    if options.first or options.last:
        return []
    cells = cells.filter(pl.col("length") != RUN)
    series = cells.group_by(GROUP).agg(_START.min(), _END.max())
    found = list(_of_stated_periods(cells, series, tables, reference))
    if not options.points:
        found += _beside_the_others(series, reference)
    return list(dict.fromkeys(found))


def days_cut_short(cells: pl.DataFrame, options: Options) -> Iterator[str]:
    """A sentence for a first or last Operating Day that the publication holds only in part."""
    timed = cells.filter(pl.col("length").is_in(list(LENGTHS)), block="")
    if timed.is_empty():
        return
    first, last = timed.select(_START.min(), _END.max()).row(0)
    is_late = period(first, Grain.DAY)[0] != first and not options.first
    is_early = period(last, Grain.DAY)[0] != last and not options.last
    since, until = local(first), local(last)
    if is_late and is_early and since.date() == until.date():
        yield f"The prices cover {since:%Y-%m-%d} only from {since:%H:%M} to {until:%H:%M}."
        return
    if is_late:
        yield f"The first day, {since:%Y-%m-%d}, begins only at {since:%H:%M}."
    if is_early:
        yield f"The last day, {until:%Y-%m-%d}, stops at {until:%H:%M}."


def _beside_the_others(series: pl.DataFrame, reference: Reference) -> Iterator[str]:
    """Points that stop, or have not begun, while other points and ERCOT's prices go on."""
    after = series.with_columns(start=_END, end=_END.max().over(_ALIKE))
    for points, start, end in _posted_stretches(after, reference):
        yield f"{points} stops at {start}, while other points and ERCOT's prices go on to {end}."
    before = series.with_columns(start=_START.min().over(_ALIKE), end=_START)
    for points, start, end in _posted_stretches(before, reference):
        yield f"{points} begins at {end}, while other points and ERCOT's prices begin at {start}."


def _posted_stretches(
    lacking: pl.DataFrame, reference: Reference
) -> Iterator[tuple[str, str, str]]:
    """The points, start and end of stretches at either end of which ERCOT has a price."""
    lacking = lacking.filter(_START < _END).with_columns(since=_START, until=_END, block=pl.lit(""))
    is_real_time = pl.col("market") == Market.REAL_TIME.value
    step = pl.when(is_real_time).then(SETTLEMENT_INTERVAL).otherwise(HOUR)
    probes = pl.concat(
        lacking.with_columns(start=at, end=at + step) for at in (_START, _END - step)
    )
    posted = reference.expected(probes).drop_nulls("low")
    stretches = posted.group_by("since", "until").agg(pl.col("point").unique().sort())
    for since, until, points in stretches.sort("since", "until").head(_SHOWN).rows():
        yield listed(points, most=5), _written(since), _written(until)


def _of_stated_periods(
    cells: pl.DataFrame, series: pl.DataFrame, tables: Iterable[Table], reference: Reference
) -> Iterator[str]:
    for table in tables:
        if not (stated := period_in(table.title)):
            continue
        since, until = day_start(stated[0]), day_end(stated[1])
        inside = cells.filter(since < _END, until > _START, file=table.name)
        own = series.join(inside, GROUP, "semi")
        before = own.with_columns(start=pl.lit(since, pl.Int64), end=_START)
        after = own.with_columns(start=_END, end=pl.lit(until, pl.Int64))
        lacking = reference.spans.divided(pl.concat([before, after]).filter(_START < _END), HOUR)
        if lacking.height and not reference.spans.before_its_hub(lacking, "time").all():
            first, last = own.select(_START.max(), _END.min()).row(0)
            yield (
                f"The title of {table.name} states {stated[0]} to {stated[1]}, and its prices run "
                f"only from {_written(first)} to {_written(last)}."
            )


def _written(instant: int) -> str:
    return f"{local(instant):%Y-%m-%d %H:%M}"
