"""Says why a file of adders did not settle the prices that it was given for."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import day_end, day_start, local
from hubspec.errors import counted, listed
from hubspec.market.inputs import supplied_by
from hubspec.rulebook.model import SCED_RUN, TLMP, TableKey, closure, used
from hubspec.rulebook.program import Program
from hubspec.tables.layout import Market
from hubspec.validation.evidence import Evidence

if TYPE_CHECKING:
    from hubspec.validation.evidence.recompute import Recomputer


def why_unusable(starts: pl.Series, evidence: Evidence) -> Iterator[str]:
    """Sentences on the files of adders, for some Real-Time intervals that are left undecided."""
    catalog = evidence.catalog
    if starts.is_empty() or not (recomputer := evidence.recomputer(Market.REAL_TIME)):
        return
    files = [f.name for f in catalog.files(evidence.holds_adders) if f.name in catalog.used]
    if not files:
        return
    given = {key for layout in catalog.layouts() for key in supplied_by(layout)}
    names = listed(files, most=3)
    for era in evidence.rulebook.eras(days_of(starts)):
        program = evidence.rulebook.program(era[0])
        own = starts.filter(starts.is_between(day_start(era[0]), day_end(era[-1]) - 1))
        needed = _adders_needed(program, given)
        if lacking := sorted(name for name, domains in needed if (name, domains) not in given):
            yield f"There is no column {listed(lacking, 'or')} in {names}."
        elif sentence := _on_runs(own, needed, recomputer, names):
            yield sentence


def _adders_needed(program: Program, given: set[TableKey]) -> set[TableKey]:
    """The inputs of each adder that the files do not give for the whole interval."""
    adders = (each for unknown in program.unknowns for each in used(unknown.quantity))
    parts = (
        part
        for adder in adders
        if adder.table not in given
        for part in (closure(adder.body) if adder.body else [adder])
    )
    return {part.table for part in parts if part.body is None} - {TLMP}


def _on_runs(starts: pl.Series, adders: set[TableKey], recomputer: "Recomputer", names: str) -> str:
    """A sentence on the first adder that is not given for the same runs as the LMPs."""
    data = recomputer.data
    runs = set(data.seconds.filter(pl.col("interval").is_in(starts.implode()))["run"])
    timed = {
        key: set(table.frame.drop_nulls("value")[f"k{key[1].index(SCED_RUN)}"]) & runs
        for key, table in data.tables.items()
        if SCED_RUN in key[1]
    }
    priced = {run for key, found in timed.items() if len(key[1]) > 1 for run in found}
    for key in sorted(key for key in adders if SCED_RUN in key[1]):
        own = timed.get(key, set())
        if absent := priced - own:
            return (
                f"There is no {key[0]} in {names} for {counted(len(absent), 'SCED run')} of the "
                f"LMPs, the first at {local(min(absent)):%Y-%m-%d %H:%M:%S}."
            )
        if priced and (extra := own - priced):
            return (
                f"There are no LMPs for {counted(len(extra), 'SCED run')} in {names}, the first at "
                f"{local(min(extra)):%Y-%m-%d %H:%M:%S}."
            )
    return ""
