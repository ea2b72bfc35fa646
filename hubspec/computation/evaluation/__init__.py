"""`evaluate`: the values of some symbols, by each day's rules, from one reading of the files."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

import polars as pl

from hubspec.clock.columns import days_of, settlement_intervals
from hubspec.clock.periods import SETTLEMENT_INTERVAL, day_end, day_start, today
from hubspec.computation.binding.positions import Positions
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.evaluation.batches import Found, merge_versions, values_of
from hubspec.computation.evaluation.results import Evaluation, computation_of
from hubspec.computation.job import Symbol
from hubspec.computation.keys import Keys
from hubspec.computation.opening import open_job
from hubspec.computation.setting import Variant
from hubspec.engine.evaluator import Engine
from hubspec.engine.rewriting import at_least_unknowns
from hubspec.engine.scenario import indices_in
from hubspec.errors import HubspecError
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.progress import Progress
from hubspec.rulebook.model import (
    METERED,
    SCED_RUN,
    use,
)
from hubspec.rulebook.rulebook import Rulebook

_EARLIEST, _LATEST = date(1990, 1, 1), date(2100, 1, 1)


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
    job, data, positions = open_job(
        rulebook, symbols, inputs, span if first or last else None, keys or {}, given,
        whole_market=whole_market, as_posted=as_posted, progress=progress, executor=executor,
    )  # fmt: skip
    variant = Variant(at_least_unknowns) if least_unknowns else Variant()
    job = replace(job, engine=engine, variant=variant, recomputed=tuple(recomputed))
    covered = {each.name: _covered(data, each, positions, first, last) for each in job.symbols}
    days = {name: set(days_of(intervals)) for name, intervals in covered.items()}
    found = {name: Found(days_without_rules=set(days[name])) for name in days}
    work = partial(values_of, job.selection, with_operands)
    for batch, values in job.evaluate(data, days, work, "Computing"):
        for name, each in values.items():
            merge_versions(each, name, job, data, batch)
            found[name].add(each)
            found[name].days_without_rules -= set(batch)
    dated = " on these days" if first or last else ""
    results = {
        each.name: computation_of(job, data, each, found[each.name], covered[each.name], dated)
        for each in job.symbols
    }
    kinds = {v.name for each in job.symbols for v in each.positions if v.kind}
    return Evaluation(
        results,
        tuple(dict.fromkeys(a for each in results.values() for a in each.assumptions)),
        tuple(dict.fromkeys(note for each in results.values() for note in each.notes)),
        data.catalog.used_files(),
        data.catalog.unused(),
        tuple(positions.given),
        tuple(sorted(kinds - set(positions.given))),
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
    data: StreamedData, symbol: Symbol, positions: Positions, first: date | None, last: date | None
) -> pl.Series:
    """The start of each Settlement Interval for which the symbol is to be worked out."""
    nothing = pl.Series([], dtype=pl.Int64)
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
