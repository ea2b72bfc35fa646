"""Puts dollars on each wrong price, at a flat MW or at the volumes in a file."""

import math
import re
from dataclasses import replace

import polars as pl

from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL
from hubspec.errors import HubspecError
from hubspec.files.sources import Data, File, find_files
from hubspec.files.table import Table
from hubspec.market.prices import PriceReader
from hubspec.tables.amounts import is_numeric
from hubspec.tables.bundles import bundled
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Layout, Value
from hubspec.tables.plain_tables import refuse_ambiguous_dates
from hubspec.tables.roles.keys import with_labels
from hubspec.tables.times.time_columns import infer_times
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
        return parts.group_by("id").agg(
            dollars=pl.when(~pl.col("mw").has_nulls()).then(amount.sum())
        )

    def _read(self, volume: Data, points: Points, like: Layout) -> pl.DataFrame:
        tables = []
        for file in find_files([volume]):
            if isinstance(file, HubspecError):
                raise file
            self.files.append(file)
            tables += [(table, _layout(table, points)) for table in tables_in(file)]
        frames = []
        for bundle in bundled(tables):
            stated = bundle.layout
            # What it leaves open is most likely as in the prices that it goes with.
            inherits = (
                "timestamp" in stated.columns and "timestamp" in like.columns and not like.echoes
            )
            layout = replace(
                stated,
                timezone=stated.timezone or (like.timezone if inherits else "CPT"),
                label=stated.label or (like.label if inherits else "beginning"),
            )
            rows = (
                PriceReader(bundle, points)
                .read(layout)
                .filter(~pl.col("impossible"))
                .drop_nulls("price")
            )
            unit = _unit(bundle.sheets[0], layout)
            in_energy, size = unit.endswith("h"), {"k": 0.001, "M": 1, "G": 1000}[unit[0]]
            self.assumptions.append(
                f"Volumes are read as {unit}, in "
                f"{layout.timezone or 'CPT'}, "
                f"labelled by their {layout.label or 'beginning'}."
            )
            parts = self._spans.divided(rows.with_row_index("id"), SETTLEMENT_INTERVAL)
            mw = pl.col("price") / (pl.len().over("id") * _HOURS) if in_energy else pl.col("price")
            frames.append(parts.select("point", "time", "file", "row", mw=mw * size))
        table = pl.concat(frames) if frames else pl.DataFrame()
        if table.is_empty():
            raise HubspecError(
                "it holds no volumes",
                place=str(getattr(volume, "name", volume)),
                remedy="check the file",
            )
        if (twice := table.filter(pl.struct("point", "time").is_duplicated())).height:
            place = f"{twice['file'][-1]}, row {twice['row'][-1]}"
            raise HubspecError(
                "an interval has two volumes", place=place, remedy="add them up in one row"
            )
        return table.select("point", "time", "mw")


def _unit(table: Table, layout: Layout) -> str:
    columns = (name for name in table.header if words(name) in ("unit", "units", "uom"))
    cells = (str(cell) for name in columns for cell in table.sample[name].drop_nulls().unique())
    said = words(" ".join([*(value.column[0] for value in layout.values), *cells]))
    units = set(
        re.findall(r"\b[kmg]wh?\b", said) or re.findall(r"\b[kmg]wh?\b", words(table.title))
    )
    if len(units) > 1:
        raise table.file.fault(
            "its volumes are in several units", "give them all in MW, or all in MWh"
        )
    unit = units.pop() if units else "mw"
    return (unit[0] if unit[0] == "k" else unit[0].upper()) + "W" + unit[2:]


def _layout(table: Table, points: Points) -> Layout:
    layout = with_labels(table, infer_times(table, Layout("volumes")), points)
    refuse_ambiguous_dates(table, layout, "the volumes")
    if layout.values:
        return layout
    numeric = [name for name in layout.unclaimed(table.header) if is_numeric(table.sample[name])]
    at_points = [
        Value((name,), point=found.point)
        for name in numeric
        if "point" not in layout.columns
        and (found := points.known(re.sub(_VOLUME, "", words(name))))
    ]
    named = [
        name for name in numeric if re.search(_VOLUME, words(name)) and "$" not in name
    ] or numeric
    if not at_points and len(named) != 1:
        remedy = "give it one column called MW or MWh, or one for each point"
        raise table.file.fault("it is not clear which column holds the volumes", remedy)
    return replace(layout, values=tuple(at_points) or (Value((named[0],)),))
