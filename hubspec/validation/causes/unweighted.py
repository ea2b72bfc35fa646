"""SCED runs were averaged plainly, not by the seconds that each held."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.comparison.tolerance import RECOMPUTED
from hubspec.engine.world import RUNS, Membership, Table, World
from hubspec.rulebook.model import TLMP
from hubspec.validation.causes.adders_omitted import WITHOUT_ADDERS
from hubspec.validation.causes.case import Case, Hypothesis, close_to, gives, holding
from hubspec.validation.evidence.recompute import Variant


def _evenly(with_carried_in: bool) -> Callable[[World], World]:
    def reweighed(world: World) -> World:
        seconds = world.tables[TLMP].frame.with_columns(value=1.0)
        if not with_carried_in:
            seconds = seconds.filter(pl.col("k0") >= pl.col("time"))
        runs = Membership(seconds.select(owner="time", member="k0"), seconds["time"].unique())
        tables = {**world.tables, TLMP: Table(seconds, Grain.INTERVAL)}
        return replace(world, tables=tables, members={**world.members, RUNS: runs})

    return reweighed


def hypotheses(case: Case) -> Iterator[Hypothesis]:
    if case.has_inputs:
        yield from (_hypothesis(case, _evenly(carried)) for carried in (False, True))


def _hypothesis(case: Case, evenly: Callable[[World], World]) -> Hypothesis:
    whole, plain, weighted = (
        case.evidence.variant(variant, case.days)
        for variant in (
            Variant(world=evenly),
            replace(WITHOUT_ADDERS, world=evenly),
            WITHOUT_ADDERS,
        )
    )

    def test(rows: pl.DataFrame) -> pl.Series:
        # With no file of adders, they are what ERCOT's price has beyond its LMPs.
        error = pl.lit(plain.expected(rows)["low"] - weighted.expected(rows)["low"])
        with_implied = holding(close_to(pl.col("expected") + error, RECOMPUTED))(rows)
        holds = gives(whole)(rows).fill_null(with_implied) | gives(plain)(rows)
        material = holding(~close_to(pl.col("expected"), RECOMPUTED))(rows)
        return pl.select(pl.when(material | ~holds).then(holds)).to_series()

    return Hypothesis(
        "SCED runs are averaged plainly, not weighted by the seconds that each held.", test
    )
