"""Which of ERCOT's reports a table is, as ERCOT posts it or as gridstatus saves it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import polars as pl

from hubspec.files.table import Table
from hubspec.rulebook.model import SETTLEMENT_POINT
from hubspec.tables.bundles import known_layout
from hubspec.tables.domains import BUS
from hubspec.tables.layout import (
    LENGTHS,
    RUN,
    TIME_ROLES,
    Layout,
    RedundantColumn,
    Value,
    find,
    squashed,
)
from hubspec.tables.layout_files import shipped_layouts
from hubspec.tables.times import moments
from hubspec.tables.word_lists import vocabulary

_RESAVED = ", as gridstatus saves it"
_BY_SLOT = ", by five-minute slot with no run times, as gridstatus.io saves it"
_FIRST_ROWS = 20


def recognised(table: Table) -> Layout | None:
    """The shipped layout that fits a table, in ERCOT's own form or in gridstatus's."""
    known = known_layout(table)
    if known and known.holds == "other":
        return known
    return _as_gridstatus_saves(table) or known


def depends_on_rows(layout: Layout) -> bool:
    """Whether another table with the same header may have another layout."""
    return layout.name.endswith((_RESAVED, _BY_SLOT))


def is_by_slot(layout: Layout) -> bool:
    """Whether it holds SCED runs' prices without the runs' own times."""
    return layout.name.endswith(_BY_SLOT)


def as_prices(layout: Layout) -> Layout | None:
    """A layout under which a table can be read as prices or their corrections, or None.

    Each SCED run's LMPs are inputs to other prices, and are also prices that people publish.
    """
    if layout.holds in ("prices", "corrections"):
        return layout
    if not (layout.official and layout.length == RUN and SETTLEMENT_POINT in layout.columns):
        return None
    columns = {"point" if r == SETTLEMENT_POINT else r: n for r, n in layout.columns.items()}
    return replace(
        layout,
        holds="corrections" if "issued" in columns else "prices",
        columns=columns,
        values=tuple(Value(each.column, original=each.original) for each in layout.values),
    )


def _as_gridstatus_saves(table: Table) -> Layout | None:
    """gridstatus gives several reports the same columns, so the first rows tell them apart."""
    said = vocabulary("gridstatus")
    for number, times in enumerate(said["times"]):
        if not find((times["start"], times["run"]), table.header):
            continue
        bound = (each.bound_to(table.header, table.title) for each in _resaved_layouts(number))
        if not (fitting := [each for each in bound if each and _is_resaved(each, table)]):
            continue
        if not any(each.length for each in fitting):
            return fitting[0]
        top = table.sample.head(_FIRST_ROWS)
        kinds = {squashed(str(each)) for each in _cells(top, said["kind"])}
        is_by_bus = kinds == {squashed(said["bus"])}
        seconds = _seconds(_cells(top, times["start"]), _cells(top, times["end"]))
        fitting = [
            each
            for each in fitting
            if (BUS in each.columns) == is_by_bus
            and (each.length in ("", RUN) or LENGTHS[each.length] == seconds)
        ]
        # A run's own time says more than its slot does.
        return min(
            fitting,
            key=lambda each: (each.length != RUN, len(each.unclaimed(table.header))),
            default=None,
        )
    return None


def _is_resaved(layout: Layout, table: Table) -> bool:
    """Not so for ERCOT's own file of a run: `SCEDTimestamp` is spelled as gridstatus's column."""
    own = known_layout(table)
    return not own or len(layout.unclaimed(table.header)) < len(own.unclaimed(table.header))


def _cells(rows: pl.DataFrame, name: str) -> pl.Series:
    found = find((name,), tuple(rows.columns))
    return rows[found[0]].drop_nulls() if found else pl.Series(dtype=pl.String)


def _seconds(starts: pl.Series, ends: pl.Series) -> int | None:
    """The length of most of the intervals."""
    if not 0 < starts.len() == ends.len():
        return None
    instant = pl.col("clock") - pl.col("offset").fill_null(0)
    first, last = (moments.moments(each).select(instant).to_series() for each in (starts, ends))
    lengths = (last - first).drop_nulls().mode()
    return int(lengths[0]) if lengths.len() else None


@cache
def _resaved_layouts(spelling: int) -> tuple[Layout, ...]:
    times = vocabulary("gridstatus")["times"][spelling]
    reports = (each for each in shipped_layouts() if each.official and each.timezone)
    return tuple(found for each in reports for found in _resaved(each, times))


def _resaved(report: Layout, times: dict[str, str]) -> Iterator[Layout]:
    """The layouts of one report with gridstatus's times and names."""
    said = vocabulary("gridstatus")
    is_gridstatus = "timestamp" in report.columns and report.length != RUN
    # Prices have a layout that takes both markets, and a column for each service may hold MW.
    is_by_point = report.holds == "prices" and SETTLEMENT_POINT in report.columns.get("point", ())
    if not is_gridstatus and (is_by_point or any(value.point for value in report.values)):
        return
    columns = {r: n for r, n in report.columns.items() if r not in (*TIME_ROLES, "repeated")}
    for role, names in columns.items():
        if role in (BUS, SETTLEMENT_POINT) or (role == "point" and SETTLEMENT_POINT in names):
            columns[role] = (said["location"], *names)
    if "type" in columns:
        columns["type"] = (said["kind"], *columns["type"])
    if "issued" in columns:
        columns["issued"] += tuple(f"{columns['issued'][0]}_{end}" for end in ("local", "utc"))
    spellings = (each[part] for each in said["times"] for part in ("start", "end", "run"))
    claimed = {name for names in columns.values() for name in names}
    unsaid = [name for name in (*said["ignore"], said["kind"], *spellings) if name not in claimed]

    def timed(layout: Layout, name: str, length: str) -> Layout:
        used = (times["run"],) if length == RUN else (times["start"], times["end"])
        return replace(
            layout,
            name=name,
            timezone=times["timezone"],
            label="" if length == RUN else "beginning",
            length=length,
            columns={**layout.columns, "timestamp": used[:1]},
            ignore=(*report.ignore, *(each for each in unsaid if each not in used)),
            echoes=tuple(RedundantColumn((end,), times["timezone"], "ending") for end in used[1:]),
        )

    renamed = replace(report, columns=columns)
    yield timed(renamed, report.name if is_gridstatus else report.name + _RESAVED, report.length)
    if report.length == RUN and (prices := as_prices(renamed)) and prices.holds == "prices":
        yield timed(prices, report.name + _BY_SLOT, said["slot"])
