"""Which hours a price stands for: all of its span, or a traded block's, once its point existed."""

import re

import polars as pl

from hubspec.clock.columns import (
    calendar_value,
    days_of,
    operating_day,
    period_start,
    settlement_intervals,
)
from hubspec.clock.periods import HOUR, Grain
from hubspec.engine.evaluator import Evaluator
from hubspec.engine.world import World
from hubspec.rulebook.model import HUB, use
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Market
from hubspec.tables.word_lists import vocabulary

_OWN_HOURS = re.compile(r"([25]x)?HE([\d,-]+)")


def _flag_of(block: str) -> str:
    return f"{vocabulary('prices')['block']}{block}"


def _hours_ending(ranges: str) -> list[int]:
    """`1-6,23-24` as a list of hours. `23-6` runs through midnight."""
    hours = []
    for part in ranges.split(","):
        first, last = (int(part.split("-")[end]) for end in (0, -1))
        hours += [(first - 1 + n) % 24 + 1 for n in range((last - first) % 24 + 1)]
    return hours


class Spans:
    """Divides spans of time by the rules' traded blocks."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook

    def knows_block(self, block: str) -> bool:
        is_own = _OWN_HOURS.fullmatch(block)
        return bool(not block or is_own or self._rulebook.program().named(_flag_of(block)))

    def in_block(self, rows: pl.DataFrame, time: str) -> pl.DataFrame:
        """The rows whose time is in their block. A block that the rules lack has no hours."""
        blocks = set(rows["block"].unique()) - {""}
        if not blocks:
            return rows
        evaluator = Evaluator(World(settlement_intervals(days_of(rows[time]))))
        hour = period_start(pl.col(time), Grain.HOUR)

        def hours_of(block: str) -> pl.Series:
            flag = self._rulebook.program().named(_flag_of(block))[0]
            return evaluator.values(use(flag), (), Grain.HOUR).filter(pl.col("value") == 1)["time"]

        inside = pl.col("block") == ""
        for block in filter(self.knows_block, blocks):
            if own := _OWN_HOURS.fullmatch(block):
                is_in = calendar_value("HourEnding", hour).is_in(_hours_ending(own[2]))
                if own[1]:  # on the days of the daytime block that begins so
                    days = days_of(hours_of(f"{own[1]}16"))
                    is_in &= operating_day(hour).is_in(pl.Series(days, dtype=pl.Date).implode())
            else:
                is_in = hour.is_in(hours_of(block).implode())
            inside |= (pl.col("block") == block) & is_in
        return rows.filter(inside)

    def divided(self, rows: pl.DataFrame, step: int) -> pl.DataFrame:
        """A row for each `step` seconds of each row's span that its block has, at `time`."""
        start = pl.col("start")
        times = pl.int_ranges(start - start % step, "end", step)
        return self.in_block(rows.with_columns(time=times).explode("time"), "time")

    def weighted(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Adds `weight`: the seconds of a row's span in its block. Off-peak days differ in it."""
        span, length = ["block", "start", "end"], pl.col("end") - pl.col("start")
        long = rows.filter(pl.col("block") != "", length > HOUR).select(span).unique()
        if long.is_empty():
            return rows.with_columns(weight=length)
        hours = self.divided(long, HOUR).group_by(span).agg(weight=pl.len().cast(pl.Int64) * HOUR)
        return rows.join(hours, span, "left").with_columns(weight=pl.coalesce("weight", length))

    def before_its_hub(self, rows: pl.DataFrame, time: str) -> pl.Series:
        """Whether each row is for a hub that the rules did not yet price in that market."""
        today = self._rulebook.program()
        points = today.hub_at.keys() & rows["point"].unique()
        hubs = [point for point in points if today.point_domain(point) == HUB]
        absent = pl.lit(False)
        for era in self._rulebook.eras(days_of(rows[time])) if hubs else ():
            program = self._rulebook.program(era[0])
            in_era = operating_day(pl.col(time)).is_between(era[0], era[-1])
            for market in Market:
                if lacking := [hub for hub in hubs if not program.at_point(market.symbol(), hub)]:
                    is_in_market = pl.col("market") == market.value
                    absent |= in_era & is_in_market & pl.col("point").is_in(lacking)
        return rows.with_columns(absent=absent)["absent"]
