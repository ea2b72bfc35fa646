"""SCED runs were averaged plainly, not by the seconds that each held."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.comparison.tolerance import RECOMPUTED
from hubspec.computation.setting import Variant
from hubspec.engine.world import RUNS, Membership, Table, World
from hubspec.rulebook.model import TLMP
from hubspec.validation.causes.adders_omitted import WITHOUT_ADDERS
from hubspec.validation.causes.case import (
    Case,
    Hypothesis,
    Test,
    close_to,
    gives,
    holding,
    unless_rounding,
)

_MESSAGE = "SCED runs are averaged plainly, not weighted by the seconds that each held."


def _evenly(with_carried_in: bool, world: World) -> World:
    """The world in which every run holds for as long, with or without the one carried in."""
    seconds = world.tables[TLMP].frame.with_columns(value=1.0)
    if not with_carried_in:
        seconds = seconds.filter(pl.col("k0") >= pl.col("time"))
    runs = Membership(seconds.select(owner="time", member="k0"), seconds["time"].unique())
    tables = {**world.tables, TLMP: Table(seconds, Grain.INTERVAL)}
    return replace(world, tables=tables, members={**world.members, RUNS: runs})


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    for with_carried_in in (False, True) if case.has_inputs else ():
        yield Hypothesis(_MESSAGE, unless_rounding(_test(case, partial(_evenly, with_carried_in))))


def _test(case: Case, evenly: Callable[[World], World]) -> Test:
    variants = Variant(world=evenly), replace(WITHOUT_ADDERS, world=evenly), WITHOUT_ADDERS
    whole, plain, weighted = (case.evidence.variant(each, case.days) for each in variants)

    def test(rows: pl.DataFrame) -> pl.Series:
        # With no file of adders, they are what ERCOT's price has beyond its LMPs.
        error = pl.lit(plain.expected(rows)["low"] - weighted.expected(rows)["low"])
        with_implied = holding(close_to(pl.col("expected") + error, RECOMPUTED))(rows)
        return gives(whole)(rows).fill_null(with_implied) | gives(plain)(rows)

    return test
