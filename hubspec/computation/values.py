"""`compute`: a symbol's values for every period that the files cover."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

import polars as pl

from hubspec.clock.columns import days_of, local, period_end, period_start, settlement_intervals
from hubspec.clock.periods import SETTLEMENT_INTERVAL, Grain, day_end, day_start, period, today
from hubspec.clock.sced import SUSPICIOUS_HOLD
from hubspec.computation.job import Job, no_data
from hubspec.computation.streaming import StreamedData, evaluator_for
from hubspec.computation.targets import Target, members_of, spelled
from hubspec.engine.evaluator import Engine, all_marks, index_column, reach, with_owners
from hubspec.engine.marks import Kind, Legend
from hubspec.engine.rewriting import at_least_unknowns
from hubspec.engine.scenario import indices_in
from hubspec.errors import HubspecError, counted, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data, File
from hubspec.progress import Progress
from hubspec.rulebook.model import SCED_RUN, TLMP, use
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

# Finer than any price that ERCOT posts, and coarser than the engines' float error.
_PLACES = 9
_RESULT = ("value", "lacks", "assumes")


@dataclass(frozen=True)
class Computation:
    """`values` has point, a column for each other index, start, end, value, lacks and assumes."""

    symbol: str
    unit: str
    values: pl.DataFrame
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    used: tuple[File, ...]
    unused: dict[str, str]

    @property
    def complete(self) -> bool:
        return not self.values["value"].has_nulls()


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
    if absent := legend.marks(marks, Kind.ABSENT):
        return f"needs {listed(mark.subject for mark in absent)}"
    return listed(mark.subject for mark in legend.marks(marks, Kind.UNDEFINED))


def compute(
    rulebook: Rulebook,
    symbol: str,
    inputs: Sequence[Data],
    points: Sequence[str] = (),
    first: date | None = None,
    last: date | None = None,
    engine: Engine = Engine.COLUMNAR,
    progress: Progress | None = None,
    least_unknowns: bool = False,
    executor: Executor | None = None,
) -> Computation:
    """With `least_unknowns`, the absent inputs of an `unknown`, such as the adders, are zero."""
    span = (day_start(first or date(1990, 1, 1)), day_end(last or date(2100, 1, 1)))
    if span[0] >= span[1]:
        raise HubspecError(f"--from {first} is after --to {last}", remedy="swap them")
    lookout = min(Grain.DAY, reach(*map(use, rulebook.program().named(spelled(symbol, rulebook)))))
    window = (period(span[0], lookout)[0], period(span[1] - 1, lookout)[1])
    wanted = window if first or last else None
    job = Job.open(rulebook, symbol, points, inputs, wanted, progress, executor)
    data, newest = job.data, rulebook.program()
    named = newest.named(job.symbol)
    per_run = any(SCED_RUN in v.table[1] and all(c.table != TLMP for c in v.closure) for v in named)
    covered = data.runs - data.runs % SETTLEMENT_INTERVAL if per_run else data.covered()
    covered = covered.filter(covered.is_between(*span, closed="left"))
    if covered.is_empty():
        covered = _without_timed_data(job, first, last)
    assumptions: dict[str, None] = {}
    frames = []
    job_on = partial(Job, job.symbol, job.points, others=job.others)

    def work(own: StreamedData, days: list[date]) -> tuple[pl.DataFrame | None, dict[str, None]]:
        assumed: dict[str, None] = {}
        return _batch(job_on(own), days, lookout, per_run, engine, assumed, least_unknowns), assumed

    batches = list(data.batches(days_of(covered), lookout))
    for found, assumed in data.each(work, batches, "Computing", lookout):
        assumptions |= assumed
        frames += [] if found is None else [found]
    if not any(frame.height for frame in frames):
        if frames or (named and not job.points and not job.targets(newest)):
            raise no_data(job)
        where = f" at {listed(job.points)}" * bool(job.points)
        remedy = "`hubspec hubs --as-of DAY` lists a day's hubs; --as-of applies one day's rules"
        raise HubspecError(f"the rules give no {job.symbol}{where} on these days", remedy=remedy)
    values = pl.concat(frames, how="diagonal")
    values = values.filter(pl.col("end") > covered.min(), pl.col("start") <= covered.max())
    if not job.points:
        values = _without_idle_kinds(values, newest)
    notes = [*data.catalog.notes, *_absent_points(job, values)]
    unit = next((str(variable.unit) for variable in named), "")
    return Computation(
        job.symbol,
        unit,
        _presented(values, per_run),
        tuple(assumptions | data.assumptions),
        tuple(notes),
        tuple(data.catalog.used.values()),
        data.catalog.unused(),
    )


def _without_timed_data(job: Job, first: date | None, last: date | None) -> pl.Series:
    """A weight or a calendar flag needs no prices, and can be had for any day."""
    variables = job.data.rulebook.program().named(job.symbol)
    needs_files = any(
        v.body is None and v.default is None for each in variables for v in each.closure
    )
    if (needs_files and not job.data.tables) or any(
        i.domain == SCED_RUN for i in indices_in(*map(use, variables))
    ):
        raise no_data(job, " on these days" * bool(first or last))
    start = first or last or job.data.rulebook.as_of or today()
    return settlement_intervals(pl.date_range(start, last or start, eager=True))


def _batch(
    job: Job,
    days: list[date],
    lookout: Grain,
    per_run: bool,
    engine: Engine,
    assumptions: dict[str, None],
    least_unknowns: bool,
) -> pl.DataFrame | None:
    """Where these days' rules are uncertain, each value is the newest version's that has one."""
    frames, seen = [], set()
    rulebook = job.data.rulebook
    eras = rulebook.eras(days)
    for day, program in ((era[0], each) for era in eras for each in rulebook.versions(era[0])):
        targets = job.targets(program)
        if not targets or (meaning := tuple(t.variable.fingerprint for t in targets)) in seen:
            continue
        seen.add(meaning)
        router = job.data.router(program, day, [t.variable for t in targets])
        formulas = [router.formula(use(target.variable)) for target in targets]
        if least_unknowns:
            formulas = [at_least_unknowns(formula, program) for formula in formulas]
        world = job.data.world(days, formulas, members_of(targets), lookout, per_run)
        evaluator = evaluator_for(world, engine)
        for target, formula in zip(targets, formulas, strict=True):
            variable = target.variable
            rows = evaluator.values(formula, variable.indices, variable.grain)
            known = all_marks(rows.drop_nulls("value"))
            assumptions |= dict.fromkeys(stated(evaluator.legend, known, program))
            frames.append(_labelled(rows, target, evaluator.legend))
        assumptions |= dict.fromkeys(unproved_notes(router.unproved))
    if not frames:
        return None
    rows = pl.concat(frames, how="diagonal")
    if len(seen) == 1:
        return rows
    keys = [name for name in rows.columns if name not in _RESULT]
    if len(eras) > 1:
        # One formula must hold across a period, so only a value that every version gives is kept.
        agreed = pl.col("value").round(_PLACES).n_unique().over(keys) == 1
        why = pl.lit(
            f"the rules change on {eras[1][0]}, within its period; --as-of picks one version"
        )
        rows = rows.with_columns(
            value=pl.when(agreed).then("value"), lacks=pl.when(agreed).then("lacks").otherwise(why)
        )
        return rows.unique(keys, keep="first", maintain_order=True)
    uncertain = listed(each.id for each in rulebook.uncertain(days[0]))
    differs = rows.group_by(keys).agg(pl.col("value").round(_PLACES).drop_nulls().n_unique())
    disagree = "; the versions disagree on some" * bool((differs["value"] > 1).any())
    assumptions[
        f"No source says whether {uncertain} had taken effect. Each value follows the newest "
        f"version that the data can answer{disagree}."
    ] = None
    answered = rows.sort(pl.col("value").is_null(), maintain_order=True)
    return answered.unique(keys, keep="first", maintain_order=True)


def unproved_notes(titles: Iterable[str]) -> list[str]:
    return [
        f'The identity "{title}" does not follow from these rules, so it is not used. '
        "`hubspec check` says why."
        for title in titles
    ]


def _assumed(legend: Legend, marks: int) -> str:
    readings = (f"reading {mark.subject}" for mark in legend.marks(marks, Kind.READING))
    return "; ".join([*(mark.subject for mark in legend.marks(marks, Kind.ASSUMED)), *readings])


def _labelled(rows: pl.DataFrame, target: Target, legend: Legend) -> pl.DataFrame:
    variable = target.variable
    others = [i for i in with_owners(variable.indices) if i != target.index]
    grain = max([variable.grain, *(index.period for index in others)]) or Grain.DAY

    def said(words: Callable[[Legend, int], str]) -> pl.Expr:
        texts = {marks: words(legend, marks) or None for marks in rows["marks"].unique()}
        return pl.col("marks").replace_strict(texts, default=None, return_dtype=pl.String)

    start = period_start(pl.col("time"), grain)
    return rows.with_columns(point=target.point).select(
        "point",
        **{index.domain: index_column(index) for index in others},
        start=start,
        end=period_end(start, grain),
        value="value",
        lacks=pl.when(pl.col("value").is_null()).then(said(lacking)),
        assumes=pl.when(pl.col("value").is_not_null()).then(said(_assumed)),
    )


def _without_idle_kinds(values: pl.DataFrame, program: Program) -> pl.DataFrame:
    """Asked for no point, leave out the kinds of point that the files say nothing of."""
    kinds = {point: program.point_domain(point) for point in values["point"].drop_nulls().unique()}
    if not kinds or not values["value"].count():
        return values
    kind = pl.col("point").replace_strict(kinds, default="", return_dtype=pl.String)
    return values.filter(pl.col("value").count().over(kind) > 0)


def _absent_points(job: Job, values: pl.DataFrame) -> list[str]:
    counts = dict(values.group_by("point").len().rows())
    most = max(counts.values(), default=0)
    short = [point for point in job.points if counts.get(point, 0) < most and None not in counts]
    notes = [f"The rules give no {job.symbol} at {listed(short)} on some of these days."] * bool(
        short
    )
    if (held := job.data.seconds.filter(pl.col("held") > SUSPICIOUS_HOLD)).height:
        notes.append(
            f"Files may be missing: {counted(held['run'].n_unique(), 'SCED run')} stood for over "
            f"{SUSPICIOUS_HOLD} s, the first for {held['held'][0]:,} s."
        )
    partial = job.data.runs.len() - job.data.seconds["run"].n_unique()
    if (
        partial
        and not job.data.window
        and SCED_RUN not in values.columns
        and job.data.seconds.height
    ):
        notes.append(
            f"{counted(partial, 'SCED run')} fell only in intervals that the files do not wholly "
            "cover."
        )
    return notes


def _presented(values: pl.DataFrame, per_run: bool) -> pl.DataFrame:
    if per_run:
        values = values.with_columns(start=SCED_RUN).drop(SCED_RUN, "end")
    elif SCED_RUN in values.columns:
        values = values.with_columns(local(pl.col(SCED_RUN)))
    tail = [name for name in ("start", "end", *_RESULT) if name in values.columns]
    keys = [name for name in values.columns if name not in tail and values[name].count()]
    return (
        values.sort("start", *keys)
        .with_columns(local(pl.col(tail[: -len(_RESULT)])), pl.col("value").round(_PLACES))
        .select(*keys, *tail)
    )
