"""Evaluates some symbols on one batch of days, by every version of the rules for those days."""

from dataclasses import dataclass, field
from datetime import date
from functools import cache

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import Grain
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.job import Job
from hubspec.computation.keys import keyed
from hubspec.computation.operands import OPERAND, beside_operands
from hubspec.computation.precision import PLACES
from hubspec.computation.setting import Setting, Variant, settings_on
from hubspec.computation.targets import Target
from hubspec.engine.evaluator import Engine, with_owners
from hubspec.errors import listed
from hubspec.rulebook.model import (
    Citation,
    Variable,
    digest,
    written,
)
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook

RESULT = {"value": pl.Float64, "lacks": pl.String, "assumes": pl.String}
_NOT_KEYS = ("start", "end", *RESULT)
OPERANDS = pl.selectors.starts_with(OPERAND)


@dataclass
class Found:
    """What the batches of days have given for a symbol so far."""

    frames: list[pl.DataFrame] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)
    citations: dict[Citation, None] = field(default_factory=dict)
    days_without_rules: list[date] = field(default_factory=list)

    def add(self, other: "Found") -> None:
        self.frames += other.frames
        self.assumptions |= other.assumptions
        self.citations |= other.citations
        self.days_without_rules += other.days_without_rules


@dataclass(frozen=True)
class BatchWork:
    """The work on a batch of days, which may be sent to another machine.

    `days` are those for which each symbol is wanted.
    """

    job: Job
    days: dict[str, set[date]]
    engine: Engine
    variant: Variant
    with_operands: bool

    def __call__(self, data: StreamedData, days: list[date]) -> dict[str, Found]:
        eras = data.rulebook.eras(days)
        symbols = [s for s in self.job.symbols if self.days.get(s.name, set()).intersection(days)]
        found = {symbol.name: Found() for symbol in symbols}
        meanings: dict[str, set[tuple[str, ...]]] = {name: set() for name in found}
        for first, *_ in eras:
            for program in data.rulebook.versions(first):
                if not (targets := self._new_targets(program, meanings, data)):
                    continue
                for setting in settings_on(
                    data, program, self.job.routed(data, program, first, targets), days,
                    self.engine, self.variant,
                    reach=symbols[0].reach, each_run_once=symbols[0].is_per_run,
                ):  # fmt: skip
                    found[setting.target.variable.name].add(self._evaluated(setting))
        for name, result in found.items():
            if len(meanings[name]) > 1:
                _merge_versions(result, eras, data.rulebook)
            elif not meanings[name]:
                result.days_without_rules += sorted(self.days[name].intersection(days))
        return found

    def _new_targets(
        self, program: Program, meanings: dict[str, set[tuple[str, ...]]], data: StreamedData
    ) -> list[Target]:
        """The targets of the symbols whose meaning in this version is not yet in `meanings`."""
        targets = []
        for name, seen in meanings.items():
            own = self.job.targets(program, name)
            if own and (meaning := tuple(_meaning(t.variable, data) for t in own)) not in seen:
                seen.add(meaning)
                targets += own
        return targets

    def _evaluated(self, setting: Setting) -> Found:
        rows = (
            beside_operands(setting.values(), setting) if self.with_operands else setting.values()
        )
        rows = self.job.selection.applied(_keyed(rows, setting))
        return Found(
            [setting.with_reasons(rows).drop("marks")],
            dict.fromkeys(setting.assumptions(rows)),
            {setting.target.variable.citation: None} if rows.height else {},
        )


def _meaning(variable: Variable, data: StreamedData) -> str:
    """Equal in two versions of the rules that give the variable the same values.

    An amount at posted prices does not depend on how those prices were made.
    """
    # A price with nothing to compute it from is as posted, or else unknown.
    inputs = data.tables.keys() - data.posted.keys()
    prices = [each for each in variable.closure if each.table in data.posted]
    has_inputs = any(each.table in inputs for price in prices for each in price.closure)
    posted = {each.table for each in prices if each.table in data.tables or not has_inputs}
    if variable.table in posted or data.rulebook.applied:
        return variable.fingerprint

    @cache
    def of(each: Variable) -> str:
        if each.table in posted:
            return str(each.table)
        if each.body is None or posted.isdisjoint(v.table for v in each.closure):
            return each.fingerprint
        return digest(each.table, written(each.body), [*map(of, each.reads)])

    return of(variable)


def _keyed(rows: pl.DataFrame, setting: Setting) -> pl.DataFrame:
    """The engine's rows with the result's key columns, start and end."""
    variable = setting.target.variable
    periods = (index.period for index in with_owners(variable.indices))
    grain = max([variable.grain, *periods]) or Grain.DAY
    start = period_start(pl.col("time"), grain)
    columns = keyed(variable, setting.program)
    return rows.select(
        OPERANDS,
        **columns,
        start=start,
        end=period_end(start, grain),
        value="value",
        marks="marks",
    )


def key_columns_in(rows: pl.DataFrame) -> list[str]:
    return [name for name in rows.select(~OPERANDS).columns if name not in _NOT_KEYS]


def _merge_versions(found: Found, eras: list[list[date]], rulebook: Rulebook) -> None:
    """Leaves one value for each key, where several versions of the rules have given one."""
    rows = pl.concat(found.frames, how="diagonal")
    keys = [*key_columns_in(rows), "start", "end"]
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
