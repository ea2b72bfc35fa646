"""Prices worked out by each day's rules from ERCOT's inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import TypeVar

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.comparison import tolerance
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.job import Job, Symbol, Work
from hubspec.computation.keys import Selection
from hubspec.computation.setting import Setting, Variant
from hubspec.engine.evaluator import Engine
from hubspec.engine.marks import Kind
from hubspec.engine.rewriting import throughout
from hubspec.language.expressions import Expr
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.rulebook.model import TableKey, Use, Variable, closure, use
from hubspec.tables.layout import Market
from hubspec.validation.evidence.reference import as_base, no_base

_Result = TypeVar("_Result")


@dataclass
class Recomputer:
    """One market's prices from some open files. `assumptions` are those of the prices so far."""

    data: StreamedData
    market: Market
    engine: Engine
    assumptions: dict[str, None] = field(default_factory=dict)

    def days(self) -> list[date]:
        return days_of(self.data.covered()) if self.data.tables else []

    def each(
        self,
        work: Work[tuple[list[pl.DataFrame], list[str]]],
        points: Sequence[str],
        days: Sequence[date],
        variant: Variant | None = None,
    ) -> list[pl.DataFrame]:
        """The frames that `work` gives for the prices that have inputs, a batch of days at a time.

        With each batch's frames, `work` gives the assumptions that they rest on.
        """
        names = dict.fromkeys(self.market.symbol(kind) for kind in ("", ENERGY_WEIGHTED))
        job = Job(
            tuple(map(Symbol, names)), Selection(tuple(points)), (), self.engine,
            variant or Variant(), as_posted=True, fitting=True,
        )  # fmt: skip
        wanted = dict.fromkeys(names, set(days) & set(self.days()) if points else set[date]())
        work, frames = partial(_with_inputs, set(self.data.tables), work), []
        for _, (found, assumed) in job.evaluate(self.data, wanted, work, "Recomputing"):
            frames += found
            self.assumptions |= dict.fromkeys(assumed)
        return frames

    def base(
        self,
        points: Sequence[str],
        days: Sequence[date],
        variant: Variant | None = None,
        with_ranges: bool = False,
    ) -> pl.DataFrame:
        """The prices at some points. Where a day's rules are uncertain, low and high span them.

        `with_ranges` sets least and most to what each could be, were an assumption wrong.
        """
        work = partial(_prices, variant is None, with_ranges)
        frames = self.each(work, points, days, variant)
        if not frames:
            return no_base()
        rows = pl.concat(frames)
        zones = [
            p
            for p in points
            if self.market is Market.REAL_TIME and self.data.catalog.points.is_zone(p)
        ]
        typed = rows.filter(pl.col("point").is_in(zones)).with_columns(
            pl.col("type").replace("", TIME_WEIGHTED)
        )
        rows = pl.concat([typed, rows.with_columns(kind="type", type=pl.lit(""))], how="diagonal")
        one_of_two = (
            pl.first("point").is_in(zones) & (pl.first("type") == "") & (pl.n_unique("kind") < 2)
        )
        gathered = rows.group_by("point", "type", "start").agg(
            pl.min("least"),
            pl.max("most"),
            low=pl.min("value"),
            high=pl.max("value"),
            partial=one_of_two | pl.col("least").has_nulls(),
        )
        return as_base(
            gathered.join(self.longest_holds(), "start", "left"), tolerance.RECOMPUTED, "recomputed"
        )

    def longest_holds(self) -> pl.DataFrame:
        return self.data.seconds.group_by(start="interval").agg(pl.max("held"))


def zone_type(setting: Setting) -> str:
    """The type of a setting's price if it is a zone's energy-weighted one, and otherwise ""."""
    is_weighted = setting.target.variable.name == Market.REAL_TIME.symbol(ENERGY_WEIGHTED)
    return ENERGY_WEIGHTED if is_weighted else ""


def is_doubtful(setting: Setting) -> pl.Expr:
    """Whether a value rests on an assumption whose effect the rules bound."""
    legend, subjects = setting.evaluator.legend, {each.assumed for each in setting.program.ranges}
    return pl.any_horizontal(False, *(legend.has(Kind.ASSUMED, each) for each in subjects))


def bounded(setting: Setting, side: str) -> Expr:
    """The formula with each variable that has a range replaced by its `low` or its `high`."""
    limits = (each.limits for each in setting.program.ranges)
    ends: dict[Variable, Expr] = {each.target.variable: getattr(each, side) for each in limits}

    def swap(node: Expr) -> Expr:
        return ends.get(node.variable, node) if isinstance(node, Use) else node

    return setting.routed(throughout(use(setting.target.variable), swap))


def _with_inputs(
    tables: set[TableKey], work: Work[_Result], settings: Iterator[Setting], days: list[date]
) -> _Result:
    """`work` on the settings that read any of the tables."""
    return work((s for s in settings if any(v.table in tables for v in closure(s.formula))), days)


def _prices(
    with_assumptions: bool, with_ranges: bool, settings: Iterator[Setting], _: list[date]
) -> tuple[list[pl.DataFrame], list[str]]:
    frames, assumptions = [], []
    for setting in settings:
        rows = setting.values().drop_nulls("value")
        rows = rows.with_columns(least="value", most="value", type=pl.lit(zone_type(setting)))
        assumptions += setting.assumptions(rows) if with_assumptions else []
        rows = _with_ranges(rows, setting) if with_ranges else rows
        frames.append(rows.select("point", "type", "start", "value", "least", "most"))
    return [pl.concat(frames, rechunk=True)] if frames else [], assumptions


def _with_ranges(rows: pl.DataFrame, setting: Setting) -> pl.DataFrame:
    doubtful = is_doubtful(setting)
    if rows.filter(doubtful).is_empty():
        return rows
    for column, side in (("least", "low"), ("most", "high")):
        ends = setting.values(bounded(setting, side)).select("point", "start", end="value")
        end = pl.when(doubtful).then("end").otherwise(column).alias(column)
        rows = rows.join(ends, ["point", "start"], "left").with_columns(end).drop("end")
    return rows
