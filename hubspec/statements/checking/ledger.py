"""A statement's lines, divided into Settlement Intervals, each with its volume and its prices."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain, day_end, day_start
from hubspec.statements.contracts.pricing import IN_BLOCK, IN_TERM, VOLUME, Pricer
from hubspec.statements.contracts.terms import Terms
from hubspec.statements.frames import first_reason, looked_up, near, rounded_to, whole_sum
from hubspec.statements.reading.meters import Meter
from hubspec.statements.reading.statement import Statement

HOURS = SETTLEMENT_INTERVAL / HOUR
DUPLICATE, MISSING = "duplicate", "missing"
OVERLAP, ELSEWHERE, IMPOSSIBLE = "overlap", "elsewhere", "impossible"
_ACTIVE = pl.col(IN_BLOCK) & pl.col(IN_TERM)


def with_column(lines: pl.DataFrame, other: pl.DataFrame, column: str, name: str) -> pl.DataFrame:
    """The lines with one column of another table of lines, under a new name."""
    return looked_up(lines, other.select("line", pl.col(column).alias(name)), "line")


@dataclass(frozen=True, eq=False)
class Case:
    """All that a statement is checked with. `volumes` are the user's meter, or a flat MW.

    `owed` is the first and last day that the statement should cover, where that is known.
    """

    statement: Statement
    terms: Terms
    pricer: Pricer
    volumes: Meter | float | None = None
    owed: tuple[date, date] | None = None


class Ledger:
    """A statement's `lines`, and their `parts`: a row for each interval, with two volumes.

    `stated` is the line's own volume, spread over its intervals. `true` is the meter's, or else the
    stated one. Both are whole volumes, before the contract's share.

    `lines` adds those that the statement lacks. A line that is set `apart` has no parts. `gaps` are
    the intervals that have neither a line nor a meter reading.
    """

    def __init__(self, case: Case, volume_is_share: bool) -> None:
        self.case, self.terms = case, case.terms
        self.lines = case.statement.lines.with_columns(apart=self._apart())
        self._prices = case.pricer.prices(case.terms)
        parts = self._without_overlaps(self._divided())
        parts = self._in_the_lines_shape(self._metered(parts))
        self.parts = looked_up(parts, self._prices, "time")
        self.gaps = self._add_missing()
        self._add_volumes(volume_is_share)

    def value(
        self,
        terms: Terms,
        volume: pl.Expr,
        only: pl.DataFrame | None = None,
        given: Mapping[str, pl.Expr] = {},
    ) -> pl.DataFrame:
        """Each line's `quantity` and `amount`, and the amount if each price period is `rounded`.

        `only` picks lines, and its other columns are there for `given` to read.
        """
        parts = self.parts if only is None else self.parts.join(only, "line")
        valued = self.case.pricer.amounts(terms, parts, {VOLUME: volume, **given})
        period = period_start(pl.col("time"), terms.grain)
        sums = whole_sum("quantity"), whole_sum("amount")
        by_period = valued.group_by("line", period).agg(sums)
        rounded = whole_sum(rounded_to(pl.col("amount"), terms.places))
        return by_period.group_by("line").agg(*sums, rounded=rounded)

    def _apart(self) -> pl.Expr:
        """Why a line is not worked out, or "" if it is."""
        point, own = pl.col("point"), self.case.terms.point
        figures = pl.struct("item", "block", "point", "start", "end", "volume", "billed")
        reasons = {
            IMPOSSIBLE: pl.col("impossible"),
            ELSEWHERE: ~point.is_in(["", own]) & (point == own).any(),
            DUPLICATE: ~figures.is_first_distinct().over("impossible"),
        }
        return first_reason(reasons, "")

    def _divided(self) -> pl.DataFrame:
        spans = self.lines.filter(apart="").select("line", "item", "block", "start", "end")
        parts = self.case.pricer.spans.divided(spans, SETTLEMENT_INTERVAL)
        return parts.select("line", "item", "time")

    def _without_overlaps(self, parts: pl.DataFrame) -> pl.DataFrame:
        """Sets apart different lines for one time. They may be two meters, or a correction."""
        self._covered = parts
        shared = parts.filter(pl.struct("item", "time").is_duplicated())["line"].implode()
        overlaps = pl.col("line").is_in(shared)
        self.lines = self.lines.with_columns(
            apart=pl.when(overlaps).then(pl.lit(OVERLAP)).otherwise("apart")
        )
        return parts.filter(~overlaps)

    def _metered(self, parts: pl.DataFrame) -> pl.DataFrame:
        volumes = self.case.volumes
        if isinstance(volumes, Meter):
            readings = volumes.of(self.lines["item"].unique().to_list())
            return looked_up(parts, readings, "item", "time")
        return parts.with_columns(metered=pl.lit(volumes, pl.Float64) * HOURS)

    def _in_the_lines_shape(self, parts: pl.DataFrame) -> pl.DataFrame:
        """Divides an hourly meter's readings as the statement's 15-minute lines divide them."""
        if not (isinstance(self.case.volumes, Meter) and self.case.volumes.is_hourly):
            return parts
        hour, volume = ("item", period_start(pl.col("time"), Grain.HOUR)), pl.col("volume")
        is_divided = (pl.col("line").n_unique() * HOURS == 1) & (whole_sum(volume) != 0)
        shaped = whole_sum("metered").over(hour) * volume / volume.sum().over(hour)
        parts = parts.join(self.lines.select("line", "volume"), "line", maintain_order="left")
        metered = pl.when(is_divided.over(hour)).then(shaped).otherwise("metered")
        return parts.with_columns(metered=metered).drop("volume")

    def _add_missing(self) -> pl.DataFrame:
        """Adds a line for each period that has a reading and no line. Returns the other gaps."""
        lines, owed = self.lines, self.case.owed
        first, last = lines.select(pl.min("start"), pl.max("end")).row(0)
        if owed:
            first, last = day_start(owed[0]), day_end(owed[1])
        due = self._prices.filter(_ACTIVE, pl.col("time").is_between(first, last, "left"))
        items = lines.filter(pl.col("apart") != ELSEWHERE).select(pl.col("item").unique())
        absent = items.join(due, how="cross").join(self._covered, ["item", "time"], "anti")
        absent = self._metered(absent).sort("item", "time")
        usual = lines.select((pl.col("end") - pl.col("start")).median()).item()
        grain = Grain.INTERVAL if usual < HOUR else Grain.HOUR if usual == HOUR else Grain.DAY
        group = pl.struct("item", period_start(pl.col("time"), grain)).rle_id()
        missing = absent.filter(pl.col("metered") != 0).with_columns(
            line=(group + 1 + lines["line"].max()).cast(pl.UInt32)
        )
        added = missing.group_by("line", maintain_order=True).agg(
            pl.first("item"),
            start=pl.min("time"),
            end=pl.max("time") + SETTLEMENT_INTERVAL,
            apart=pl.lit(MISSING),
        )
        self.lines = pl.concat([lines, added], how="diagonal")
        self.parts = pl.concat([self.parts, missing.select(self.parts.columns)])
        return absent.filter(pl.col("metered").is_null()).select("item", "time")

    def _add_volumes(self, is_share: bool) -> None:
        """Adds each line's `metered` and `wrong_volume`, and each part's `stated` and `true`."""
        statement, share = self.case.statement, float(self.terms.numbers.get("share", 1))
        # A line that spans a block's edge may give the volume of all its hours, or of the block's.
        counts = _ACTIVE | ~_ACTIVE.any().over("line")
        self.parts = self.parts.with_columns(counts=counts)
        sums = self.parts.group_by("line").agg(
            counted=pl.sum("counts"),
            periods=period_start(pl.col("time"), self.terms.grain).n_unique(),
            in_block=pl.any(IN_BLOCK),
            in_term=pl.any(IN_TERM),
            all_metered=whole_sum("metered"),
            active_metered=whole_sum(pl.col("metered").filter(_ACTIVE)),
        )
        lines = looked_up(self.lines, sums, "line")
        step = pl.lit(statement.volume_step)
        if statement.is_in_mw:
            hours = pl.coalesce(pl.col("counted") * HOURS, (pl.col("end") - pl.col("start")) / HOUR)
            lines, step = lines.with_columns(pl.col("volume") * hours), step * hours

        def equals(meter: str, scale: float) -> pl.Expr:
            return near("volume", pl.col(meter) * scale, step / 2 + 1e-9)

        def agrees(scale: float) -> pl.Expr:
            return equals("all_metered", scale) | equals("active_metered", scale)

        as_whole, as_share = lines.select(a=agrees(1).sum(), b=agrees(share).sum()).row(0)
        scale = share if (as_share, is_share) > (as_whole, not is_share) else 1.0
        whole = pl.col("volume") / scale
        of_all, of_active = equals("all_metered", scale), equals("active_metered", scale)
        as_most_do = ~of_active & (of_all.sum() > of_active.sum())
        is_for_all_hours = of_all | as_most_do | (pl.col("active_metered") == 0)
        metered = pl.when(is_for_all_hours).then("all_metered").otherwise("active_metered")
        self.lines = lines.with_columns(
            metered=metered * scale,
            wrong_volume=(whole + metered).is_not_null() & ~agrees(scale),
            volume_step=step,
        )
        shapes = self.lines.select(
            "line",
            has_meter=pl.col("metered").is_not_null(),
            ratio=pl.when(pl.col("metered") != 0).then(pl.col("volume") / pl.col("metered")),
            even=whole / pl.col("counted"),
        )
        even = pl.when("counts").then("even").otherwise(0.0)
        stated = pl.coalesce(
            pl.col("metered") * pl.col("ratio"),
            pl.when(pl.col("even").is_not_null()).then(even),
            "metered",
        )
        self.parts = looked_up(self.parts, shapes, "line").with_columns(
            stated=stated, true=pl.when("has_meter").then("metered").otherwise(stated)
        )
