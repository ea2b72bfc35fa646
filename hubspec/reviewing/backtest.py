"""What a revision would have done to prices: the same files, by the rules without and with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import polars as pl

from hubspec.computation.targets import hub_of, point_index
from hubspec.computation.values import compute
from hubspec.engine.evaluator import Engine
from hubspec.errors import HubspecError, counted, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.language.units import Unit
from hubspec.progress import Progress
from hubspec.reviewing.effects import Effect, Verdict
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
    """`prices` has symbol, point, start, before, after and difference. A new point has no
    before."""

    prices: pl.DataFrame
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]

    def summary(self, by_month: bool = False) -> pl.DataFrame:
        difference = pl.col("difference")
        month = [pl.col("start").dt.strftime("%Y-%m").alias("month")] * by_month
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
    before: Rulebook,
    after: Rulebook,
    effects: list[Effect],
    evidence: Evidence,
) -> Backtest | None:
    """None if the revision changes no price."""
    program = after.program()
    touched: dict[str, set[str]] = {}
    for effect in (
        each for each in effects if each.verdict not in (Verdict.EQUAL, Verdict.REMOVED)
    ):
        for v in (
            v
            for v in effect.variables
            if v.suppliable and v.unit == _PRICE and len(v.subscripts) == 1
        ):
            if hub := hub_of(v):
                touched.setdefault(v.name, set()).add(hub.settlement_point)
            elif index := point_index(v, program):
                touched.setdefault(v.name, set()).add(index.domain)
    frames, assumptions, notes, errors = [], list[str](), list[str](), []
    for symbol, places in touched.items():
        try:
            old, new = (
                compute(
                    rules,
                    symbol,
                    evidence.inputs,
                    (),
                    evidence.first,
                    evidence.last,
                    evidence.engine,
                    evidence.progress,
                    least_unknowns=True,
                    executor=evidence.executor,
                )
                for rules in (before, after)
            )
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
    if touched and not any(frame.height for frame in frames):
        raise (
            errors[0]
            if errors and not frames
            else HubspecError(
                "the files do not hold what the changed prices are computed from",
                place="\n  ".join(notes[:6]),
                remedy="give --against the LMPs of each SCED run, or bus LMPs with ERCOT's mapping",
            )
        )
    return (
        Backtest(pl.concat(frames), (*dict.fromkeys(assumptions),), (*dict.fromkeys(notes),))
        if frames
        else None
    )


def _joined(old: pl.DataFrame, new: pl.DataFrame, symbol: str) -> pl.DataFrame:
    before = old.select("point", "start", before="value", lacked="lacks")
    rows = new.select("point", "start", "lacks", after="value").join(
        before, ["point", "start"], "left"
    )
    return rows.select(
        pl.lit(symbol).alias("symbol"), "point", "start", "before", "after",
        difference=(pl.col("after") - pl.col("before")).round(9),
        lacks=pl.coalesce("lacks", "lacked"),
    )  # fmt: skip


def _uncomputed(rows: pl.DataFrame, symbol: str) -> list[str]:
    lacking = (
        rows.drop_nulls("lacks").group_by("lacks").agg(pl.len(), pl.col("point").unique().sort())
    )
    return [
        f"{counted(count, 'value')} of {symbol} at {listed(points, most=6)} left out: it {why}."
        for why, count, points in lacking.sort("lacks").rows()
    ]
