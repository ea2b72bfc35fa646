"""Prices worked out by each day's rules from ERCOT's inputs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.comparison import tolerance
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.setting import Setting as AnySetting
from hubspec.computation.setting import Variant as Variant
from hubspec.computation.setting import settings_on
from hubspec.computation.targets import Target, targets_at
from hubspec.engine.evaluator import Engine
from hubspec.engine.marks import Kind
from hubspec.engine.rewriting import throughout
from hubspec.language.expressions import Expr
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.proofs.routes import Router
from hubspec.rulebook.model import Use, closure, use, used
from hubspec.rulebook.program import Program
from hubspec.tables.layout import Market
from hubspec.validation.evidence.reference import as_base, no_base

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Setting(AnySetting):
    """A price, ready to evaluate. `kind` is the type of a zone's price, or ""."""

    kind: str
    router: Router

    def doubtful(self) -> pl.Expr:
        """Whether a value rests on an assumption whose effect the rules bound."""
        legend = self.evaluator.legend
        subjects = {each.assumed for each in self.program.ranges}
        return pl.any_horizontal(False, *(legend.has(Kind.ASSUMED, each) for each in subjects))

    def bounded(self, side: str) -> Expr:
        """The formula with each variable that has a range replaced by its `low` or its `high`."""
        ends = {
            each.limits.target.variable: getattr(each.limits, side) for each in self.program.ranges
        }

        def swap(node: Expr) -> Expr:
            end: Expr = ends.get(node.variable, node) if isinstance(node, Use) else node
            return end

        return self.router.formula(throughout(use(self.target.variable), swap))


@dataclass
class Recomputer:
    data: StreamedData
    market: Market
    engine: Engine
    assumptions: dict[str, None] = field(default_factory=dict)

    def days(self) -> list[date]:
        return days_of(self.data.covered()) if self.data.tables else []

    def each(
        self, work: Callable[["Recomputer", list[date]], _Result], days: Sequence[date]
    ) -> list[_Result]:
        """`work` on each batch of the days that have inputs. It may run on another machine."""
        market, engine = self.market, self.engine

        def apart(data: StreamedData, batch: list[date]) -> tuple[_Result, dict[str, None]]:
            own = Recomputer(data, market, engine)
            return work(own, batch), own.assumptions

        batches = list(self.data.batches(set(days) & set(self.days())))
        results = list(self.data.each(apart, batches, "Recomputing"))
        self.assumptions |= {said: None for _, assumed in results for said in assumed}
        return [result for result, _ in results]

    def settings(
        self, points: Sequence[str], batch: list[date], variant: Variant | None = None
    ) -> Iterator[Setting]:
        variant, seen = variant or Variant(), set()
        for program in (
            [variant.program] if variant.program else self.data.rulebook.versions(batch[0])
        ):
            kinds = {"": points}
            if self.market is Market.REAL_TIME:
                kinds[ENERGY_WEIGHTED] = [p for p in points if self.data.catalog.points.is_zone(p)]
            wanted = [
                (kind, target)
                for kind, names in kinds.items()
                for target in targets_at(program, self.market.symbol(kind), names)
                if target.variable.fingerprint not in seen
            ]
            seen |= {target.variable.fingerprint for _, target in wanted}
            yield from self._prepared(program, wanted, batch, variant) if wanted else ()

    def _prepared(
        self, program: Program, wanted: list[tuple[str, Target]], days: list[date], variant: Variant
    ) -> Iterator[Setting]:
        router = self.data.router(program, days[0])
        # An unknown may be fitted, so a route that passes through it is worth taking.
        fitted = (variable.table for each in program.unknowns for variable in used(each.quantity))
        router.supplied = {*router.supplied, *fitted}
        routed = [(target, router) for _, target in wanted]
        found = settings_on(self.data, program, routed, days, self.engine, variant)
        for (kind, _), each in zip(wanted, found, strict=True):
            if any(variable.table in self.data.tables for variable in closure(each.formula)):
                yield Setting(**vars(each), kind=kind, router=router)

    def note(self, setting: Setting, rows: pl.DataFrame) -> None:
        self.assumptions |= dict.fromkeys(setting.assumptions(rows))

    def _values(
        self, points: Sequence[str], batch: list[date], variant: Variant | None, with_ranges: bool
    ) -> list[pl.DataFrame]:
        frames = []
        for setting in self.settings(points, batch, variant):
            rows = setting.values().drop_nulls("value")
            rows = rows.with_columns(least="value", most="value", type=pl.lit(setting.kind))
            if variant is None:
                self.note(setting, rows)
            if with_ranges:
                rows = _with_ranges(rows, setting)
            frames.append(rows.select("point", "type", "start", "value", "least", "most"))
        return [pl.concat(frames, rechunk=True)] if frames else []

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
        found = self.each(lambda own, batch: own._values(points, batch, variant, with_ranges), days)
        frames = [frame for frames in found for frame in frames]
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


def _with_ranges(rows: pl.DataFrame, setting: Setting) -> pl.DataFrame:
    doubtful = setting.doubtful()
    if rows.filter(doubtful).is_empty():
        return rows
    ranged = rows.lazy()
    for column, side in (("least", "low"), ("most", "high")):
        ends = setting.values(setting.bounded(side)).lazy().select("point", "start", end="value")
        ranged = ranged.join(ends, ["point", "start"], "left")
        ranged = ranged.with_columns(
            pl.when(doubtful).then("end").otherwise(column).alias(column)
        ).drop("end")
    return ranged.collect(engine="in-memory")
