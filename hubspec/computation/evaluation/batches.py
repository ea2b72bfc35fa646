"""The values of some symbols on one batch of days, by every version of those days' rules."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import polars as pl

from hubspec.clock.columns import period_end, period_start
from hubspec.clock.periods import Grain
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.job import Job, meaning
from hubspec.computation.keys import Selection, keyed
from hubspec.computation.operands import OPERAND, beside_operands
from hubspec.computation.precision import PLACES
from hubspec.computation.setting import Setting
from hubspec.engine.evaluator import with_owners
from hubspec.errors import listed
from hubspec.rulebook.model import (
    Citation,
)

RESULT = {"value": pl.Float64, "lacks": pl.String, "assumes": pl.String}
_NOT_KEYS = ("start", "end", *RESULT)
OPERANDS = pl.selectors.starts_with(OPERAND)


@dataclass
class Found:
    """What the batches of days have given for a symbol so far."""

    frames: list[pl.DataFrame] = field(default_factory=list)
    assumptions: dict[str, None] = field(default_factory=dict)
    citations: dict[Citation, None] = field(default_factory=dict)
    days_without_rules: set[date] = field(default_factory=set)

    def add(self, other: "Found") -> None:
        self.frames += other.frames
        self.assumptions |= other.assumptions
        self.citations |= other.citations


def values_of(
    selection: Selection, with_operands: bool, settings: Iterator[Setting], _: list[date]
) -> dict[str, Found]:
    """The selected rows of each symbol, with the result's columns."""
    found: dict[str, Found] = defaultdict(Found)
    for setting in settings:
        variable, rows = setting.target.variable, setting.values()
        rows = beside_operands(rows, setting) if with_operands else rows
        rows = selection.applied(_keyed(rows, setting))
        found[variable.name].add(
            Found(
                [setting.with_reasons(rows).drop("marks")],
                dict.fromkeys(setting.assumptions(rows)),
                {variable.citation: None} if rows.height else {},
            )
        )
    return found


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


def merge_versions(
    found: Found, symbol: str, job: Job, data: StreamedData, days: list[date]
) -> None:
    """Leaves one value for each key, if the versions of the days' rules differ on the symbol."""
    versions = [job.targets(program, symbol) for _, program in job.versions(data, days)]
    meanings = (tuple(meaning(t.variable, data) for t in each) for each in versions if each)
    if len(versions) == 1 or len(set(meanings)) == 1:
        return
    rulebook, eras = data.rulebook, data.rulebook.eras(days)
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
