"""Puts dollars on each wrong price, at a flat MW or at the volumes in a file."""

import math
import re
from dataclasses import replace

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.errors import HubspecError
from hubspec.files.sources import Data, File, readable_files
from hubspec.files.table import Table
from hubspec.market.prices import PriceReader
from hubspec.tables.amounts import is_numeric
from hubspec.tables.bundles import Bundle, bundled
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Layout, Value
from hubspec.tables.roles.keys import with_labels
from hubspec.tables.times.time_columns import infer_times
from hubspec.tables.times.timed_rows import date_order
from hubspec.tables.times.timing import PREVAILING
from hubspec.tables.units import IN_MEGAWATTS, is_energy, units_in
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import words
from hubspec.validation.spans import Spans

_VOLUME = r"\b([mkg]wh?|volumes?|quantity|qty|load|position|generation|output)\b"
_HOURS = SETTLEMENT_INTERVAL / HOUR


class Volumes:
    """`table` has the MW by point ("" for all) and Settlement Interval; None if it is flat."""

    def __init__(self, volume: float | Data, points: Points, spans: Spans, like: Layout) -> None:
        self._spans = spans
        self.files: list[File] = []
        self.assumptions: list[str] = []
        self.flat = float(volume) if isinstance(volume, int | float) else None
        self.table: pl.DataFrame | None = None
        if not isinstance(volume, int | float):
            self.table = self._read(volume, points, like)
        elif not math.isfinite(volume):
            raise HubspecError(f"{volume} is not a volume", remedy="give a number of MW, or a file")

    def megawatts(self, parts: pl.DataFrame) -> pl.DataFrame:
        """Adds `mw` to rows that have a point and a time. It is null where the file has none."""
        if self.table is None:
            return parts.with_columns(mw=pl.lit(self.flat, pl.Float64))
        everywhere = self.table.filter(point="").select("time", anywhere="mw")
        found = parts.join(self.table, ["point", "time"], "left").join(everywhere, "time", "left")
        return found.with_columns(mw=pl.coalesce("mw", "anywhere")).drop("anywhere")

    def dollars(self, wrong: pl.DataFrame) -> pl.DataFrame:
        """Columns id and dollars: above zero where the publication is too high for that volume."""
        priced = wrong.drop_nulls("expected").select(
            "id", "point", "block", "start", "end", "price", "expected"
        )
        parts = self.megawatts(self._spans.divided(priced, SETTLEMENT_INTERVAL))
        amount = (pl.col("price") - pl.col("expected")) * pl.col("mw") * _HOURS
        return parts.group_by("id").agg(dollars=pl.when(~amount.has_nulls()).then(amount.sum()))

    def _read(self, volume: Data, points: Points, like: Layout) -> pl.DataFrame:
        self.files = list(readable_files([volume]))
        tables = [(each, _layout(each, points)) for file in self.files for each in tables_in(file)]
        frames = [self._by_interval(bundle, points, like) for bundle in bundled(tables)]
        if not any(frame.height for frame in frames):
            place = str(volume.name)
            raise HubspecError("it holds no volumes", place=place, remedy="check the file")
        table = pl.concat(frames)
        if (twice := table.filter(pl.struct("point", "time").is_duplicated())).height:
            place, remedy = f"{twice['file'][-1]}, row {twice['row'][-1]}", "add them up in one row"
            raise HubspecError("an interval has two volumes", place=place, remedy=remedy)
        return table.select("point", "time", "mw")

    def _by_interval(self, bundle: Bundle, points: Points, like: Layout) -> pl.DataFrame:
        """Volumes are read as prices are. What they leave open is most likely as in the prices."""
        stated = bundle.layout
        inherits = "timestamp" in stated.columns.keys() & like.columns.keys() and not like.echoes
        timezone = stated.timezone or (inherits and like.timezone) or PREVAILING
        label = stated.label or (inherits and like.label) or "beginning"
        rows = PriceReader(bundle, points).read(replace(stated, timezone=timezone, label=label))
        rows = rows.filter(~pl.col("impossible")).drop_nulls("price")
        unit = _unit(bundle.sheets[0], stated)
        self.assumptions.append(
            f"Volumes are read as {unit}, in {timezone}, labelled by their {label}."
        )
        parts = self._spans.divided(rows.with_row_index("id"), SETTLEMENT_INTERVAL)
        hours = pl.len().over("id") * _HOURS if is_energy(unit) else 1
        mw = pl.col("price") / hours * IN_MEGAWATTS[unit]
        return parts.select("point", "time", "file", "row", mw=mw)


def _unit(table: Table, layout: Layout) -> str:
    """The unit in the headings, in a column of units, or in the title; or else MW."""
    columns = (name for name in table.header if words(name) in ("unit", "units", "uom"))
    cells = (str(cell) for name in columns for cell in table.distinct(name))
    said = " ".join([*(value.column[0] for value in layout.values), *cells])
    units = units_in(said) or units_in(table.title) or {"MW"}
    if len(units) > 1:
        remedy = "give them all in MW, or all in MWh"
        raise table.file.fault("its volumes are in several units", remedy)
    return units.pop()


def _layout(table: Table, points: Points) -> Layout:
    """A table's times and its volumes: in one column, or one for each hour or each point."""
    layout = with_labels(table, infer_times(table, Layout("volumes")), points)
    date_order(table, layout)  # refuses ambiguous dates
    if layout.values:
        return layout
    numeric = [name for name in layout.unclaimed(table.header) if is_numeric(table.sample[name])]
    at_points = [
        Value((name,), point=found.point)
        for name in numeric
        if "point" not in layout.columns
        and (found := points.known(re.sub(_VOLUME, "", words(name))))
    ]
    named = [n for n in numeric if re.search(_VOLUME, words(n)) and "$" not in n] or numeric
    if not at_points and len(named) != 1:
        remedy = "give it one column called MW or MWh, or one for each point"
        raise table.file.fault("it is not clear which column holds the volumes", remedy)
    return replace(layout, values=tuple(at_points) or (Value((named[0],)),))
