"""What a revision would have done to prices: the same files, by the rules without and with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubspec.computation.evaluation.results import Computation
from hubspec.computation.keys import hub_of, point_index
from hubspec.computation.values import compute
from hubspec.engine.evaluator import Engine
from hubspec.errors import HubspecError, counted, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.language.units import Unit
from hubspec.progress import Progress
from hubspec.reviewing.effects import Effect, Verdict
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

# Prices are posted in cents, so a smaller difference changes none.
HALF_A_CENT = 0.005
_PRICE = Unit.parse("$/MWh")
_KEYS = ["symbol", "point", "start"]


@dataclass(frozen=True)
class Evidence:
    """What to backtest on, and how."""

    inputs: Sequence[Data] = ()
    first: date | None = None
    last: date | None = None
    engine: Engine = Engine.COLUMNAR
    progress: Progress | None = None
    executor: Executor | None = None
    whole_market: bool = False


@dataclass(frozen=True)
class Backtest:
    """Each price before and after, and their difference. A new point has no price before."""

    prices: pl.DataFrame
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]

    def summary(self, by_month: bool = False) -> pl.DataFrame:
        difference = pl.col("difference")
        month = [pl.col("start").dt.strftime("%Y-%m").alias("month")] if by_month else []
        worst = difference.abs().arg_max()
        changed = (difference.abs() >= HALF_A_CENT).sum()
        grouped = self.prices.sort(_KEYS).group_by("symbol", "point", *month, maintain_order=True)
        return grouped.agg(
            intervals=pl.len(),
            changed=changed,
            before=pl.mean("before"),
            after=pl.mean("after"),
            mean=difference.mean(),
            worst=difference.get(worst),
            worst_at=pl.when(changed > 0).then(pl.col("start").get(worst)),
        )


def backtest(
    before: Rulebook, after: Rulebook, effects: list[Effect], evidence: Evidence
) -> Backtest | None:
    """Computes each price that may change, by both rules. None if there is no such price."""
    program = after.program()
    if not (touched := _touched_prices(effects, program)):
        return None
    frames, assumptions, notes, errors = [], list[str](), list[str](), []
    for symbol, places in touched.items():
        try:
            old, new = (_computed(rules, symbol, evidence) for rules in (before, after))
        except HubspecError as error:
            error.remedy = error.remedy.replace("--from-data", "--against")
            errors.append(error)
            notes.append(f"{symbol} is not backtested: {error.message}.")
            continue
        wanted = [p for p in new.values["point"].unique() if places & {p, program.point_domain(p)}]
        rows = _joined(old.values, new.values.filter(pl.col("point").is_in(wanted)), symbol)
        frames.append(rows.filter(pl.col("lacks").is_null()).drop("lacks"))
        notes += [*new.notes, *_uncomputed(rows, symbol)]
        assumptions += [*old.assumptions, *new.assumptions]
    if not frames:
        raise errors[0]
    if not any(frame.height for frame in frames):
        raise HubspecError(
            "the files do not hold what the changed prices are computed from",
            place="\n  ".join(notes[:6]),
            remedy="give --against the LMPs of each SCED run, or bus LMPs with ERCOT's mapping",
        )
    return Backtest(pl.concat(frames), (*dict.fromkeys(assumptions),), (*dict.fromkeys(notes),))


def _touched_prices(effects: list[Effect], program: Program) -> dict[str, set[str]]:
    """For each price that may change, the hubs' points and the kinds of point at which it may."""
    touched: dict[str, set[str]] = {}
    changing = (each for each in effects if each.verdict not in (Verdict.EQUAL, Verdict.REMOVED))
    for price in (variable for effect in changing for variable in effect.variables):
        if price.suppliable and price.unit == _PRICE and len(price.subscripts) == 1:
            if hub := hub_of(price):
                touched.setdefault(price.name, set()).add(hub.settlement_point)
            elif index := point_index(price, program):
                touched.setdefault(price.name, set()).add(index.domain)
    return touched


def _computed(rules: Rulebook, symbol: str, evidence: Evidence) -> Computation:
    return compute(
        rules, symbol, evidence.inputs, (), evidence.first, evidence.last, evidence.engine,
        evidence.progress, least_unknowns=True, executor=evidence.executor,
    )  # fmt: skip


def _joined(old: pl.DataFrame, new: pl.DataFrame, symbol: str) -> pl.DataFrame:
    before = old.select("point", "start", before="value", lacked="lacks")
    after = new.select("point", "start", "lacks", after="value")
    return after.join(before, ["point", "start"], "left").select(
        pl.lit(symbol).alias("symbol"), "point", "start", "before", "after",
        difference=(pl.col("after") - pl.col("before")).round(9),
        lacks=pl.coalesce("lacks", "lacked"),
    )  # fmt: skip


def _uncomputed(rows: pl.DataFrame, symbol: str) -> list[str]:
    by_reason = rows.drop_nulls("lacks").group_by("lacks")
    lacking = by_reason.agg(pl.len(), pl.col("point").unique().sort())
    return [
        f"{counted(count, 'value')} of {symbol} at {listed(points, most=6)} left out: it {why}."
        for why, count, points in lacking.sort("lacks").rows()
    ]
