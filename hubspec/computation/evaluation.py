"""`evaluate`: the values of some symbols, by each day's rules, from one reading of the files."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby

import polars as pl

from hubspec.clock.columns import days_of, local, period_end, period_start, settlement_intervals
from hubspec.clock.periods import SETTLEMENT_INTERVAL, Grain, day_end, day_start, today
from hubspec.clock.sced import SUSPICIOUS_HOLD
from hubspec.computation.binding.positions import Positions
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.job import Job, Symbol, no_data, open_job
from hubspec.computation.keys import POINT, Keys, key_columns, keyed
from hubspec.computation.operands import OPERAND, beside_operands
from hubspec.computation.precision import PLACES, rounded
from hubspec.computation.setting import Setting, Variant, settings_on
from hubspec.computation.targets import Target
from hubspec.engine.evaluator import Engine, with_owners
from hubspec.engine.rewriting import at_least_unknowns
from hubspec.engine.scenario import indices_in
from hubspec.engine.world import Table
from hubspec.errors import HubspecError, counted, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data, File
from hubspec.market.catalog import Catalog
from hubspec.progress import Progress
from hubspec.rulebook.model import (
    METERED,
    SCED_RUN,
    Citation,
    TableKey,
    Variable,
    digest,
    use,
    written,
)
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

__all__ = ["Computation", "Evaluation", "Given", "evaluate"]

_RESULT = {"value": pl.Float64, "lacks": pl.String, "assumes": pl.String}
_NOT_KEYS = ("start", "end", *_RESULT)
_OPERANDS = pl.selectors.starts_with(OPERAND)
_EARLIEST, _LATEST = date(1990, 1, 1), date(2100, 1, 1)


@dataclass(frozen=True)
class Computation:
    """One symbol's values: a column for each of `keys`, then start, end, value, lacks and assumes.

    `why_none` says why there are no rows, if there are none.
    """

    symbol: str
    unit: str
    values: pl.DataFrame
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    used: tuple[File, ...]
    unused: dict[str, str]
    keys: tuple[str, ...] = ()
    citations: tuple[Citation, ...] = ()
    why_none: HubspecError | None = None

    @property
    def complete(self) -> bool:
        return not self.values["value"].has_nulls()


@dataclass(frozen=True)
class Evaluation:
    """`positions` are the kinds of position that have rows; those `not_given` are taken as none.

    `left_out` names rows and columns that may belong to the result and are not in it.
    `tables` has the positions as they were read.
    """

    results: dict[str, Computation]
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    used: tuple[File, ...]
    unused: dict[str, str]
    positions: tuple[str, ...]
    not_given: tuple[str, ...]
    left_out: tuple[str, ...]
    tables: dict[TableKey, Table]

    def __getitem__(self, symbol: str) -> Computation:
        return self.results[symbol]


@dataclass
class _Found:
    """What the batches of days have given for a symbol so far."""

    frames: list[pl.DataFrame] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)
    citations: dict[Citation, None] = field(default_factory=dict)
    days_without_rules: list[date] = field(default_factory=list)

    def add(self, other: "_Found") -> None:
        self.frames += other.frames
        self.assumptions |= other.assumptions
        self.citations |= other.citations
        self.days_without_rules += other.days_without_rules


def evaluate(
    rulebook: Rulebook,
    symbols: Sequence[str],
    inputs: Sequence[Data] | Catalog = (),
    *,
    given: Sequence[Given] = (),
    keys: Keys | None = None,
    first: date | None = None,
    last: date | None = None,
    engine: Engine = Engine.COLUMNAR,
    whole_market: bool = False,
    least_unknowns: bool = False,
    as_posted: bool = False,
    recomputed: Collection[str] = (),
    with_operands: bool = False,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Evaluation:
    """Each symbol's values for the periods that the files cover, or that the positions span.

    `keys` selects rows, such as `{"QSE": ["A"], "point": ["HB_WEST"]}`. With `least_unknowns`, the
    absent inputs of an `unknown`, such as the adders, are zero. With `as_posted`, the files may
    give the symbols themselves. They never give those that are `recomputed`, wherever those are
    read. With `with_operands`, each thing that a formula reads has a column before `value`, whose
    name begins with OPERAND. A symbol with nothing to go on has no rows.
    """
    span = span_of(first, last)
    job, positions = open_job(
        rulebook, symbols, inputs, span if first or last else None, keys or {}, given,
        whole_market=whole_market, as_posted=as_posted, progress=progress, executor=executor,
    )  # fmt: skip
    job = replace(job, recomputed=tuple(recomputed))
    covered = {each.name: _covered(job, each, positions, first, last) for each in job.symbols}
    found = {each.name: _Found() for each in job.symbols}
    variant = Variant(at_least_unknowns) if least_unknowns else Variant()

    def shape(symbol: Symbol) -> tuple[Grain, bool]:
        return symbol.reach, symbol.is_per_run

    for (reach, _), alike in groupby(sorted(job.symbols, key=shape), shape):
        days = {symbol.name: set(days_of(covered[symbol.name])) for symbol in alike}
        work = _Work(replace(job, data=None), days, engine, variant, with_operands)  # type: ignore[arg-type]
        batches = list(job.data.batches(set().union(*days.values()), reach))
        for results in job.data.each(work, batches, "Computing", reach):
            for name, each in results.items():
                found[name].add(each)
    data, dated = job.data, " on these days" if first or last else ""
    results = {
        each.name: _computation(job, each, found[each.name], covered[each.name], dated)
        for each in job.symbols
    }
    return Evaluation(
        results,
        tuple(dict.fromkeys(a for each in results.values() for a in each.assumptions)),
        tuple(dict.fromkeys(note for each in results.values() for note in each.notes)),
        tuple(data.catalog.used.values()),
        data.catalog.unused(),
        tuple(positions.given),
        tuple(positions.not_given),
        tuple(dict.fromkeys(data.left_out)),
        {key: table for key, table in positions.tables.items() if table},
    )


def span_of(first: date | None, last: date | None) -> tuple[int, int]:
    """From the start of one day to the end of another. Either may be left open."""
    start, end = day_start(first or _EARLIEST), day_end(last or _LATEST)
    if start >= end:
        raise HubspecError(f"--from {first} is after --to {last}", remedy="swap them")
    return start, end


def _covered(
    job: Job, symbol: Symbol, positions: Positions, first: date | None, last: date | None
) -> pl.Series:
    """The start of each Settlement Interval for which the symbol is to be worked out."""
    data, nothing = job.data, pl.Series([], dtype=pl.Int64)
    reached = {v.table for root in symbol.variables for v in root.closure if v.positions}
    if symbol.positions and not reached & data.tables.keys():
        return nothing
    covered = positions.intervals(symbol.positions)
    if covered is None:
        covered = (
            data.runs - data.runs % SETTLEMENT_INTERVAL if symbol.is_per_run else data.covered()
        )
    elif any(v.kind == METERED and v.table in data.tables for v in symbol.positions):
        # Days that are asked for and that a meter lacks are unknown, not empty.
        start = day_start(first) if first else covered[0]
        end = day_end(last) if last else covered[-1] + SETTLEMENT_INTERVAL
        return pl.int_range(start, end, SETTLEMENT_INTERVAL, eager=True)
    covered = covered.filter(covered.is_between(*span_of(first, last), closed="left"))
    if covered.len() or positions.intervals(symbol.positions) is not None:
        return covered
    # A weight or a calendar flag needs no prices, and can be had for any day.
    variables = data.rulebook.program().named(symbol.name)
    inputs = (v for each in variables for v in each.closure)
    needs_files = any(v.body is None and v.default is None for v in inputs)
    needs_runs = any(index.domain == SCED_RUN for index in indices_in(*map(use, variables)))
    if (needs_files and not data.tables) or needs_runs:
        return nothing
    day = first or last or data.rulebook.as_of or today()
    return settlement_intervals(pl.date_range(day, last or day, eager=True))


@dataclass(frozen=True)
class _Work:
    """Evaluates one batch of days. It may be sent to another machine, so `job` has no data."""

    job: Job
    days: dict[str, set[date]]
    engine: Engine
    variant: Variant
    with_operands: bool

    def __call__(self, data: StreamedData, days: list[date]) -> dict[str, _Found]:
        job, eras = replace(self.job, data=data), data.rulebook.eras(days)
        symbols = [s for s in job.symbols if not self.days.get(s.name, set()).isdisjoint(days)]
        found = {symbol.name: _Found() for symbol in symbols}
        meanings: dict[str, set[tuple[str, ...]]] = {name: set() for name in found}
        for day, program in ((e[0], each) for e in eras for each in data.rulebook.versions(e[0])):
            targets: list[Target] = []
            for name, seen in meanings.items():
                own = job.targets(program, name)
                if own and (meaning := tuple(_meaning(t.variable, data) for t in own)) not in seen:
                    seen.add(meaning)
                    targets += own
            for setting in targets and settings_on(
                data, program, job.routed(program, day, targets), days, self.engine, self.variant,
                reach=symbols[0].reach, each_run_once=symbols[0].is_per_run,
            ):  # fmt: skip
                variable, rows = setting.target.variable, setting.values()
                rows = beside_operands(rows, setting) if self.with_operands else rows
                rows = job.selection.applied(_keyed(rows, setting))
                result = found[variable.name]
                result.assumptions |= dict.fromkeys(setting.assumptions(rows))
                result.citations |= {variable.citation: None} if rows.height else {}
                result.frames.append(setting.with_reasons(rows).drop("marks"))
        for name, result in found.items():
            if len(meanings[name]) > 1:
                _merge_versions(result, eras, data.rulebook)
            elif not meanings[name]:
                result.days_without_rules += sorted(self.days[name].intersection(days))
        return found


def _meaning(variable: Variable, data: StreamedData) -> str:
    """Equal in two versions of the rules that give the variable the same values.

    An amount at posted prices does not depend on how those prices were made.
    """
    posted = data.posted.keys() & data.tables.keys()
    if not (variable.positions and posted) or data.rulebook.applied:
        return variable.fingerprint
    reached = [variable]
    for each in reached:  # which grows as it is read
        reached += [v for v in each.reads if v.table not in posted and v not in reached]
    return digest([(v.table, v.default, v.body and written(v.body)) for v in reached])


def _keyed(rows: pl.DataFrame, setting: Setting) -> pl.DataFrame:
    """The engine's rows with the result's key columns, start and end."""
    variable = setting.target.variable
    periods = (index.period for index in with_owners(variable.indices))
    grain = max([variable.grain, *periods]) or Grain.DAY
    start = period_start(pl.col("time"), grain)
    columns = keyed(variable, setting.program)
    return rows.select(
        _OPERANDS,
        **columns,
        start=start,
        end=period_end(start, grain),
        value="value",
        marks="marks",
    )


def _key_names(rows: pl.DataFrame) -> list[str]:
    return [name for name in rows.select(~_OPERANDS).columns if name not in _NOT_KEYS]


def _merge_versions(found: _Found, eras: list[list[date]], rulebook: Rulebook) -> None:
    """Leaves one value for each key, where several versions of the rules have given one."""
    rows = pl.concat(found.frames, how="diagonal")
    keys = [*_key_names(rows), "start", "end"]
    values = pl.col("value").round(PLACES)
    if len(eras) > 1:
        # One formula must hold across a period, so only a value that every version gives is kept.
        agreed = values.n_unique().over(keys) == 1
        why = f"the rules change on {eras[1][0]}, within its period; --as-of picks one version"
        rows = rows.with_columns(
            value=pl.when(agreed).then("value"),
            lacks=pl.when(agreed).then("lacks").otherwise(pl.lit(why)),
        )
    else:
        uncertain = listed(each.id for each in rulebook.uncertain(eras[0][0]))
        differ = (rows.group_by(keys).agg(values.drop_nulls().n_unique())["value"] > 1).any()
        disagree = "; the versions disagree on some" if differ else ""
        found.assumptions[
            f"No source says whether {uncertain} had taken effect. Each value follows the newest "
            f"version that the data can answer{disagree}."
        ] = None
        rows = rows.sort(pl.col("value").is_null(), maintain_order=True)
    found.frames = [rows.unique(keys, keep="first", maintain_order=True)]


def _computation(
    job: Job, symbol: Symbol, found: _Found, covered: pl.Series, dated: str
) -> Computation:
    data, newest = job.data, job.data.rulebook.program()
    columns = dict.fromkeys(key_columns(symbol.variables[0], newest).values(), pl.String)
    values = pl.DataFrame(schema={**columns, "start": pl.Int64, "end": pl.Int64, **_RESULT})
    if frames := [frame for frame in found.frames if frame.height]:
        values = pl.concat(frames, how="diagonal")
        values = values.filter(pl.col("end") > covered.min(), pl.col("start") <= covered.max())
    if POINT in values.columns and not job.selection.points:
        values = _without_idle_kinds(values, newest)
    notes = [*data.left_out, *data.catalog.notes, *_notes(job, symbol, values, found)]
    why_none = None
    if values.is_empty():
        why_none = _why_none(job, symbol, found, dated if covered.is_empty() else None)
    found.frames.clear()
    values = _presented(values, symbol.is_per_run)
    return Computation(
        symbol.name,
        str(symbol.variables[0].unit),
        values,
        tuple(found.assumptions | data.assumptions),
        tuple(dict.fromkeys(notes)),
        tuple(data.catalog.used.values()),
        data.catalog.unused(),
        tuple(_key_names(values)),
        tuple(found.citations),
        why_none,
    )


def _why_none(job: Job, symbol: Symbol, found: _Found, no_days: str | None) -> HubspecError:
    """`no_days` is None if the files cover some days."""
    job, newest = replace(job, symbols=(symbol,)), job.data.rulebook.program()
    is_selected = bool(str(job.selection))
    has_no_points = newest.named(symbol.name) and not job.targets(newest, symbol.name)
    if no_days is not None or (not is_selected and (found.frames or has_no_points)):
        return no_data(job, no_days or "")
    if found.frames:
        return no_data(job, str(job.selection))
    remedy = "`hubspec hubs --as-of DAY` lists a day's hubs; --as-of applies one day's rules"
    message = f"the rules give no {symbol.name}{job.selection} on these days"
    return HubspecError(message, remedy=remedy)


def _without_idle_kinds(values: pl.DataFrame, program: Program) -> pl.DataFrame:
    """The values without the kinds of point of which the files say nothing."""
    kinds = {point: program.point_domain(point) for point in values[POINT].drop_nulls().unique()}
    if not kinds or not values["value"].count():
        return values
    kind = pl.col(POINT).replace_strict(kinds, default="", return_dtype=pl.String)
    return values.filter(pl.col("value").count().over(kind) > 0)


def _notes(job: Job, symbol: Symbol, values: pl.DataFrame, found: _Found) -> list[str]:
    data, notes = job.data, []
    if POINT in values.columns:
        counts = dict(values.group_by(POINT).len().rows())
        most = max(counts.values(), default=0)
        if short := [point for point in job.selection.points if counts.get(point, 0) < most]:
            notes.append(
                f"The rules give no {symbol.name} at {listed(short)} on some of these days."
            )
    if symbol.positions and (days := sorted(found.days_without_rules)):
        notes.append(f"The rules have no {symbol.name} from {days[0]} to {days[-1]}.")
    if (held := data.seconds.filter(pl.col("held") > SUSPICIOUS_HOLD)).height:
        notes.append(
            f"Files may be missing: {counted(held['run'].n_unique(), 'SCED run')} stood for over "
            f"{SUSPICIOUS_HOLD} s, the first for {held['held'][0]:,} s."
        )
    partial = data.runs.len() - data.seconds["run"].n_unique()
    if partial and not data.window and SCED_RUN not in values.columns and data.seconds.height:
        notes.append(
            f"{counted(partial, 'SCED run')} fell only in intervals that the files do not wholly "
            "cover."
        )
    lacked = " ".join(values["lacks"].drop_nulls().unique()).replace(",", "").split()
    return notes + data.why_not_posted(lacked)


def _presented(values: pl.DataFrame, per_run: bool) -> pl.DataFrame:
    if SCED_RUN in values.columns:
        run = pl.col(SCED_RUN).cast(pl.Int64)
        values = (
            values.with_columns(start=run).drop(SCED_RUN, "end")
            if per_run
            else values.with_columns(local(run))
        )
    times = [name for name in ("start", "end") if name in values.columns]
    keys = _key_names(values)
    return values.sort("start", *keys).select(
        *keys,
        local(pl.col(times)),
        _OPERANDS,
        rounded(pl.col("value")).alias("value"),
        "lacks",
        "assumes",
    )
