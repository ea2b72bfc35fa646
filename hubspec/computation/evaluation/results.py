"""What `evaluate` returns, put together from the batches of days."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.columns import local
from hubspec.clock.sced import SUSPICIOUS_HOLD
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.evaluation.batches import OPERANDS, RESULT, Found, key_columns_in
from hubspec.computation.job import Job, Symbol
from hubspec.computation.keys import POINT, key_columns
from hubspec.computation.precision import rounded
from hubspec.engine.world import Table
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.sources import File
from hubspec.market.posted_inputs import is_posted
from hubspec.rulebook.model import (
    SCED_RUN,
    TLMP,
    Citation,
    TableKey,
)
from hubspec.rulebook.program import Program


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
    used: Sequence[File]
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
    used: Sequence[File]
    unused: dict[str, str]
    positions: tuple[str, ...]
    not_given: tuple[str, ...]
    left_out: tuple[str, ...]
    tables: dict[TableKey, Table]

    def __getitem__(self, symbol: str) -> Computation:
        return self.results[symbol]


def computation_of(
    job: Job, data: StreamedData, symbol: Symbol, found: Found, covered: pl.Series, dated: str
) -> Computation:
    """The symbol's result. `covered` are its intervals, and `dated` says if days were asked for."""
    newest = data.rulebook.program()
    columns = dict.fromkeys(key_columns(symbol.variables[0], newest).values(), pl.String)
    values = pl.DataFrame(schema={**columns, "start": pl.Int64, "end": pl.Int64, **RESULT})
    if frames := [frame for frame in found.frames if frame.height]:
        values = pl.concat(frames, how="diagonal")
        values = values.filter(pl.col("end") > covered.min(), pl.col("start") <= covered.max())
    if POINT in values.columns and not job.selection.points:
        values = _without_idle_kinds(values, newest)
    notes = [*data.left_out, *data.catalog.notes, *_notes(job, data, symbol, values, found)]
    why_none = None
    if values.is_empty():
        why_none = _why_none(job, data, symbol, found, dated if covered.is_empty() else None)
    found.frames.clear()
    values = _presented(values, symbol.is_per_run)
    return Computation(
        symbol.name,
        str(symbol.variables[0].unit),
        values,
        tuple(found.assumptions | data.assumptions),
        tuple(dict.fromkeys(notes)),
        data.catalog.used_files(),
        data.catalog.unused(),
        tuple(key_columns_in(values)),
        tuple(found.citations),
        why_none,
    )


def _why_none(
    job: Job, data: StreamedData, symbol: Symbol, found: Found, no_days: str | None
) -> HubspecError:
    """Why a symbol has no rows. `no_days` is None if the files cover some days."""
    newest, selected = data.rulebook.program(), str(job.selection)
    has_no_points = newest.named(symbol.name) and not job.targets(newest, symbol.name)
    if no_days is None and not found.frames and (selected or not has_no_points):
        remedy = "`hubspec hubs --as-of DAY` lists a day's hubs; --as-of applies one day's rules"
        message = f"the rules give no {symbol.name}{selected} on these days"
        return HubspecError(message, remedy=remedy)
    unused = [f"{name}: {why}" for name, why in data.catalog.unused().items()]
    wanted = {v.name for v in symbol.positions if v.kind} or {name for name, _ in data.wanted}
    inputs = sorted(wanted - {symbol.name, TLMP[0]})
    remedy = f"give --from-data files with {listed(inputs, 'or', most=20)}"
    if any(is_posted(variable.table) for variable in symbol.variables):
        remedy += "; for ERCOT's posted prices, use `hubspec read` or `hubspec explain`"
    if selected and no_days is None:
        remedy = f"check --point and --key against the files, or {remedy}"
    which = selected if no_days is None else no_days
    return HubspecError(
        f"the files hold nothing that {symbol.name} is computed from{which}",
        place="\n  ".join([*data.left_out, *unused][:8]),
        remedy=remedy,
    )


def _without_idle_kinds(values: pl.DataFrame, program: Program) -> pl.DataFrame:
    """The values without the kinds of point of which the files say nothing."""
    kinds = {point: program.point_domain(point) for point in values[POINT].drop_nulls().unique()}
    if not kinds or not values["value"].count():
        return values
    kind = pl.col(POINT).replace_strict(kinds, default="", return_dtype=pl.String)
    return values.filter(pl.col("value").count().over(kind) > 0)


def _notes(
    job: Job, data: StreamedData, symbol: Symbol, values: pl.DataFrame, found: Found
) -> list[str]:
    notes = []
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
    keys = key_columns_in(values)
    return _sorted(values, ["start", *keys]).select(
        *keys,
        local(pl.col(times)),
        OPERANDS,
        rounded(pl.col("value")).alias("value"),
        "lacks",
        "assumes",
    )


def _sorted(rows: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """The engine's rows mostly come in order, and to see that is far cheaper than to sort them."""
    follows = pl.lit(True)
    for column in map(pl.col, reversed(by)):
        this, last = column.slice(1), column.head(pl.len() - 1)
        follows = (this > last) | ((this == last) & follows)
    is_sorted = rows.height < 2 or rows.select(follows.fill_null(False).all()).item()
    return rows if is_sorted else rows.sort(by)
