"""Keeps a SCED run from being carried over another whose bus LMPs are lost."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.periods import local
from hubspec.clock.sced import LONGEST_HOLD, SUSPICIOUS_HOLD
from hubspec.errors import counted, listed
from hubspec.market.bus_lmps.bus_files import BusFile, times_in_name
from hubspec.tables.bundles import Window

# ERCOT names a file for a moment up to this many seconds after its run.
_NAMING_LAG = 60
_SO = "Prices that may rest on {} cannot be computed or checked."


@dataclass(frozen=True)
class Lost:
    """A file of bus LMPs that cannot be read, and when its run may have been."""

    name: str
    times: list[int]


def lost_files(rejected: Collection[str], files: Iterable[BusFile]) -> list[Lost]:
    """The rejected files that are among the `files`, or are named like them and for a time."""
    runs, shapes = {}, set[str]()
    for each in files if rejected else ():
        shapes.update(map(_shape, _parts(each.file.name)[-2:]))
        if each.file.name in rejected:
            runs[each.file.name] = [each.run] if each.times else []
    return [
        Lost(name, [*runs.get(name, ()), *times_in_name(name)])
        for name in sorted(rejected)
        if name in runs or (times_in_name(name) and _shape(_parts(name)[-1]) in shapes)
    ]


def _parts(name: str) -> list[str]:
    return re.split(r"[/\\]", name)


def _shape(name: str) -> str:
    return re.sub(r"\d{6,}", "", name)


def without_doubtful(
    seconds: pl.DataFrame,
    priced: pl.Series,
    last_runs: Sequence[int],
    lost: list[Lost],
    window: Window | None,
) -> tuple[pl.DataFrame, list[str]]:
    """Leaves out the intervals in which a run of bus LMPs may stand in for a lost one.

    `priced` are the runs with bus LMPs, in order. A file can be missing only after one of the
    `last_runs` of the others. A run that another file shows needs no such care: it is there,
    and has no prices.
    """
    run, held = pl.col("run"), pl.col("held")
    holds = seconds.select("run", "held").unique(maintain_order=True)
    is_priced = run.is_in(priced.implode())
    # A long stretch without bus LMPs was never meant to have any.
    following = pl.lit(priced).gather(pl.lit(priced).search_sorted(run).clip(0, priced.len() - 1))
    before = pl.lit(priced).gather((pl.lit(priced).search_sorted(run).cast(pl.Int64) - 1).clip(0))
    amid = (before < run) & (run < following) & (following - before <= LONGEST_HOLD)
    unpriced = holds.filter(~is_priced, amid)["run"]
    holds = holds.filter(is_priced)
    gaps = holds.filter(held > SUSPICIOUS_HOLD)
    gaps = gaps.filter(run.is_in(pl.Series(last_runs, dtype=pl.Int64).implode()))
    doubtful = [gaps]
    for each in lost:
        if not any(unpriced.is_between(t - _NAMING_LAG, t).any() for t in each.times):
            doubtful += [holds.filter(run <= t, run + held > t - _NAMING_LAG) for t in each.times]
    touched = seconds.join(pl.concat(doubtful), "run", "semi")
    if window:
        gaps = gaps.filter((run + held > window[0]) & (run < window[1]))
        unpriced = unpriced.filter(unpriced.is_between(window[0] - SUSPICIOUS_HOLD, window[1]))
        lost = [x for x in lost if all(window[0] - LONGEST_HOLD <= t < window[1] for t in x.times)]
    kept = seconds.join(touched, "interval", "anti", maintain_order="left")
    return kept, list(_notes(lost, gaps, unpriced))


def _notes(lost: list[Lost], gaps: pl.DataFrame, unpriced: pl.Series) -> Iterator[str]:
    def shown(instant: int) -> str:
        return f"{local(instant):%Y-%m-%d %H:%M:%S %Z}"

    if lost:
        names = listed((each.name for each in lost), most=6)
        yield f"{counted(len(lost), 'file')} of bus LMPs cannot be read: {names}. " + _SO.format(
            "them" if len(lost) > 1 else "it"
        )
    if unpriced.len():
        yield (
            f"The files have no bus LMPs for {counted(unpriced.len(), 'SCED run')}, at "
            f"{listed(map(shown, unpriced), most=6)}. "
        ) + _SO.format("them" if unpriced.len() > 1 else "it")
    if gaps.height:
        spans = (f"{shown(run)} for {held:,} s" for run, held in gaps.rows())
        yield (
            f"Files of bus LMPs may be missing: no SCED run follows that of "
            f"{listed(spans, most=6)}. "
        ) + _SO.format("a missing run")
