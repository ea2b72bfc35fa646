"""A variable made ready to evaluate. Every job reaches the engines through `settings_in`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from hubspec.computation.targets import Target, members_of
from hubspec.engine.evaluator import Engine, Evaluator
from hubspec.engine.marks import Kind, Legend
from hubspec.engine.world import World, listed_members
from hubspec.errors import listed
from hubspec.language.expressions import Expr
from hubspec.rulebook.model import SCED_RUN, use
from hubspec.rulebook.program import Program
from hubspec.tables.domains import BUS


@dataclass(frozen=True)
class Variant:
    """A departure from the rules: another formula, other weights, or another day's version."""

    formula: Callable[[Expr, Program], Expr] = lambda formula, _: formula
    world: Callable[[World], World] = lambda world: world
    program: Program | None = None


@dataclass(frozen=True)
class Setting:
    """One variable under one version of the rules, with the data bound to its inputs.

    `formula` is the variable by the route that the data allows. `routed` gives any other's route.
    """

    program: Program
    target: Target
    evaluator: Evaluator
    formula: Expr
    routed: Callable[[Expr], Expr] = lambda formula: formula

    def values(self, formula: Expr | None = None) -> pl.DataFrame:
        """The engine's rows, with `point` and `start`. `formula` may have the same indices."""
        variable = self.target.variable
        rows = self.evaluator.values(formula or self.formula, variable.indices, variable.grain)
        return self.labelled(rows)

    def labelled(self, rows: pl.DataFrame) -> pl.DataFrame:
        rows = rows.with_columns(point=self.target.point, start="time")
        return rows.filter(pl.col("point").is_in(self.target.points)) if self.target.index else rows

    def assumptions(self, rows: pl.DataFrame) -> list[str]:
        """The assumptions and readings behind the rows that have a value, as sentences."""
        known = rows.select("value", "marks").drop_nulls() if "value" in rows.columns else rows
        return stated(
            self.evaluator.legend, self.evaluator.legend.union(known["marks"]), self.program
        )

    def with_reasons(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Adds what each unknown value `lacks`, and what each known one `assumes`."""
        legend, distinct = self.evaluator.legend, rows["marks"].unique()

        def said(words: Callable[[Legend, int], str]) -> pl.Expr:
            texts = {marks: words(legend, marks) or None for marks in distinct}
            if not any(texts.values()):
                return pl.lit(None, pl.String)
            return pl.col("marks").replace_strict(texts, default=None, return_dtype=pl.String)

        return rows.with_columns(
            lacks=pl.when(pl.col("value").is_null()).then(said(lacking)),
            assumes=pl.when(pl.col("value").is_not_null()).then(said(_assumed)),
        )


def settings_in(
    world: World,
    program: Program,
    targets: Sequence[Target],
    engine: Engine,
) -> list[Setting]:
    """A setting for each target, by its own formula. They share what they work out."""
    for domain, points in members_of(targets).items():
        world = replace(world, members=listed_members(domain, points) | world.members)
    evaluator = evaluator_for(world, engine)
    return [Setting(program, target, evaluator, use(target.variable)) for target in targets]


def evaluator_for(world: World, engine: Engine) -> Evaluator:
    has_bus_lmps = any(BUS in key[1] and SCED_RUN in key[1] for key in world.tables)
    if engine is Engine.EXACT or not has_bus_lmps:
        return Evaluator(world, engine)
    from hubspec.engine.dense.evaluator import DenseEvaluator

    return DenseEvaluator(world)


def stated(legend: Legend, marks: int, program: Program) -> list[str]:
    """The assumptions and readings behind some values, as sentences."""
    readings = {choice.chosen.name: choice for choice in program.choices}
    chosen = (
        readings[m.subject] for m in legend.marks(marks, Kind.READING) if m.subject in readings
    )
    return [mark.text for mark in legend.marks(marks, Kind.ASSUMED)] + [
        f"Reading {each.chosen.name}: {each.readings.question} {each.chosen.reason}"
        for each in chosen
    ]


def lacking(legend: Legend, marks: int) -> str:
    """Why a value is unknown, such as "needs RTLMP"."""
    if absent := legend.marks(marks, Kind.ABSENT):
        return f"needs {listed(mark.subject for mark in absent)}"
    return listed(mark.subject for mark in legend.marks(marks, Kind.UNDEFINED))


def _assumed(legend: Legend, marks: int) -> str:
    readings = (f"reading {mark.subject}" for mark in legend.marks(marks, Kind.READING))
    return "; ".join([*(mark.subject for mark in legend.marks(marks, Kind.ASSUMED)), *readings])
