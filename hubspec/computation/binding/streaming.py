"""Market data whose bus prices are never all in memory: they are read a day at a time."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import Any, TypeVar

import polars as pl

from hubspec.clock.periods import Grain, operating_day, period
from hubspec.clock.sced import LONGEST_HOLD
from hubspec.computation.binding.lost_runs import lost_files, without_doubtful
from hubspec.computation.binding.market_data import MarketData, whole_periods
from hubspec.computation.binding.members import can_be_listed, hub_buses
from hubspec.computation.binding.user_tables import Given
from hubspec.engine.windows import history_for
from hubspec.engine.world import Membership, Relation, Table, World, run_column
from hubspec.executors import Cluster, Cores
from hubspec.files.sources import File
from hubspec.language.expressions import Expr
from hubspec.market.bus_lmps.batches import FileBatch, FileBatchReader
from hubspec.market.bus_lmps.bus_files import BusFile
from hubspec.market.bus_lmps.groups import FileGroup
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import Inputs, supplied_by, without_conflicts
from hubspec.market.mapping import mapping_for
from hubspec.progress import tracked
from hubspec.rulebook.model import (
    HUB_BUS,
    SCED_RUN,
    TableKey,
    closure,
    folds_reached,
    used,
)
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.domains import BUS
from hubspec.tables.layout import RUN

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class _Record:
    """What a worker's copy of the data noted as it worked."""

    assumptions: dict[str, None]
    notes: list[str]
    used: dict[str, File]


class StreamedData(MarketData):
    """In `tables`, those of bus prices have their times but no values; `world` fills them in.

    With `skip_unusable_buses`, no bus is read for a sum that lacks another input anyway, such as
    a zone's Load.
    """

    def __init__(
        self,
        catalog: Catalog,
        rulebook: Rulebook,
        formulas: Sequence[Expr],
        window: Window | None,
        skip_unusable_buses: bool = False,
        given: Sequence[Given] = (),
        positions: dict[TableKey, Table | None] | None = None,
    ) -> None:
        self._whole_catalog = catalog
        self._given = {key for layout in catalog.layouts() for key in supplied_by(layout)}
        has_buses = any(BUS in key[1] for key in self._given)
        self._unread = (
            _sums_lacking_inputs(formulas, self._given)
            if skip_unusable_buses and has_buses
            else set()
        )
        self._buses: frozenset[str] | None = None
        self._file_batches: list[FileBatch] = []
        self._times: dict[tuple[TableKey, Grain], array[int]] = defaultdict(partial(array, "q"))
        self._last_runs = array("q")  # of each file
        self._loaded: tuple[Window, StreamedData] | None = None
        self._position_keys = set(positions or ())
        super().__init__(catalog.without_bus_files(), rulebook, formulas, window, given, positions)
        self.catalog, self._most_buses_held = catalog, self._inputs.most_buses
        self._held = {key: table for key, table in self.tables.items() if BUS in key[1]}
        self._outline_tables()
        self._mind_lost_runs()
        del self._whole_catalog, self._times, self._last_runs  # so that no worker is sent them

    def _buses_needed(self) -> set[str] | None:
        """For hubs alone, nineteen rows in twenty can be skipped."""
        if not any(BUS in key[1] for key in self._given & self.wanted):
            return None
        needed: set[str] = set()
        for relation in {index.relation for index in self._indices if index.domain == BUS}:
            if own := self._own_members.get(relation):
                needed.update(own.frame["member"])
            elif relation[1] == HUB_BUS:
                needed |= hub_buses(self._indices, self._mappings)
            elif relation not in self._unread and can_be_listed(relation):
                return None
        self._buses = frozenset(needed)
        return needed

    def _runs(self) -> pl.Series:
        self._survey()
        runs = (pl.Series("run", t, pl.Int64) for (_, grain), t in self._times.items() if not grain)
        return pl.concat([super()._runs(), *runs]).unique()

    def _wanted_groups(self) -> list[FileGroup]:
        return [g for g in self._whole_catalog.bus_files if supplied_by(g.layout) & self.wanted]

    def _is_near(self, first: int, last: int) -> bool:
        span = self._history
        return not span or (span[0] - LONGEST_HOLD <= last and first <= span[1] + LONGEST_HOLD)

    def _may_matter(self, each: BusFile) -> bool:
        return not each.times or self._is_near(each.run, each.run) or not each.is_named_for_its_run

    def _survey(self) -> None:
        """Finds which runs and hours the files hold, and leaves their needed rows in the cache."""
        catalog = self.catalog
        parts = {g: part for g in self._wanted_groups() if (part := g.only(self._may_matter))}
        reader = FileBatchReader(catalog.holding(), self._buses)
        surveys = catalog.executor.map(reader.survey, parts.values())
        counted = tracked(list(parts.items()), "Reading bus prices", catalog.progress)
        for (group, part), found in zip(counted, surveys, strict=True):
            catalog.rejected |= found.faults
            catalog.notes += found.notes
            if near := [place for place, *span in found.spans if self._is_near(*span)]:
                catalog.mark_group_used(group, group.names_other_than(part, near))
                self._file_batches.append(batch := FileBatch.of(part, found))
                self._times[batch.key, found.grain].extend(found.times)
                self._last_runs.extend(last for *_, last in found.spans if not found.grain)

    def _outline_tables(self) -> None:
        for (key, grain), found in self._times.items():
            times = pl.Series("time" if grain else "k1", found, pl.Int64).unique().sort()
            outline = times.to_frame().with_columns(
                k0=pl.lit(None, pl.String), value=pl.lit(None, pl.Float64)
            )
            held = [self.tables[key].frame] if key in self.tables else []
            self.tables[key] = Table(pl.concat([outline, *held], how="diagonal"), grain)

    def _mind_lost_runs(self) -> None:
        if keys := [key for key in self._streamed if SCED_RUN in key[1]]:
            priced = pl.concat(self.tables[key].frame["k1"] for key in keys).unique().sort()
            files = (each for g in self._wanted_groups() if g.layout.length == RUN for each in g)
            lost = lost_files(self.catalog.rejected, files)
            self.seconds, notes = without_doubtful(
                self.seconds, priced, self._last_runs, lost, self._history
            )
            self.catalog.notes += notes

    @property
    def _streamed(self) -> set[TableKey]:
        return {batch.key for batch in self._file_batches}

    def batches(self, days: Iterable[date], reach: Grain = Grain.DAY) -> Iterator[list[date]]:
        for batch in super().batches(days, reach):
            has_gaps = (batch[-1] - batch[0]).days >= len(batch)
            is_split = self._file_batches and reach >= Grain.DAY and has_gaps
            yield from ([day] for day in batch) if is_split else [batch]

    def _network_on(self, day: date) -> object:
        """Days are worked on together only if few buses are kept, and the same ones all through."""
        file_batches = self._file_batches_within(*self._span([day], Grain.DAY))
        listings = {(batch.key, batch.buses_hash, batch.most_buses) for batch in file_batches}
        keys = {batch.key for batch in file_batches}
        is_steady = len(listings) == len(keys) and keys.isdisjoint(self._held)
        is_steady &= all(batch.buses_hash for batch in file_batches)
        if file_batches and not (is_steady and self._buses is not None):
            return day
        return super()._network_on(day), listings

    def each(
        self,
        work: Callable[["StreamedData", list[date]], _Result],
        days: Iterable[date],
        task: str,
        reach: Grain = Grain.DAY,
    ) -> Iterator[tuple[list[date], _Result]]:
        """Each batch of the days in order, with what `work` gave for it on a copy of the data."""
        batches = list(self.batches(days, reach))
        shares: Iterable[dict[str, Any]] = ({} for _ in batches)
        common, executor = copy(self), self.catalog.executor
        common._loaded = None
        if self._file_batches and batches:
            # The workers may be on other machines, so each is sent only what its days need.
            shares = (self._share(batch, reach) for batch in batches)
            vars(common).update(dict.fromkeys(self._share(batches[0], reach)))
            common.catalog, common._inputs = self.catalog.holding(), Inputs()
        elif isinstance(executor, Cluster) or len(batches) == 1:
            executor = Cores(1 if len(batches) == 1 else None)
        results = executor.map(partial(_on_a_copy, work, common), zip(batches, shares, strict=True))
        counted = tracked(batches, task, self.catalog.progress)
        for batch, (result, record) in zip(counted, results, strict=True):
            self.assumptions |= record.assumptions
            self.catalog.notes += [note for note in record.notes if note not in self.catalog.notes]
            self.catalog.used |= record.used
            yield batch, result

    def _share(self, days: list[date], reach: Grain) -> dict[str, Any]:
        """Each attribute that grows with the days, cut down to these."""
        first_day = operating_day(whole_periods(days, reach)[0])
        start, end = self._span(days, reach)
        # A meter's keys are those of all its days.
        whole = {key: table for key, table in self.tables.items() if key in self._position_keys}
        return {
            "tables": {key: _within(key, t, start, end) for key, t in self.tables.items()} | whole,
            "_held": {key: _within(key, t, start, end) for key, t in self._held.items()},
            "runs": self.runs.filter(self.runs.is_between(start - LONGEST_HOLD, end - 1)),
            "seconds": self.seconds.filter(pl.col("interval").is_between(start, end - 1)),
            "_file_batches": self._file_batches_within(start, end),
            "_mappings": [*filter(None, [mapping_for(first_day, self._mappings)])],
        }

    def _span(self, days: Sequence[date], reach: Grain) -> Window:
        """All the time that values for these days may read."""
        return history_for(whole_periods(days, reach), *self._looking_back)

    def _file_batches_within(self, start: int, end: int) -> list[FileBatch]:
        return [b for b in self._file_batches if b.last >= start - LONGEST_HOLD and b.first < end]

    def world(
        self,
        days: Sequence[date],
        formulas: Sequence[Expr],
        points: dict[str, list[str]],
        reach: Grain = Grain.DAY,
        each_run_once: bool = False,
        explaining: bool = False,
    ) -> World:
        data = self
        if self._streamed & {variable.table for variable in closure(*formulas)}:
            span = self._span(days, reach)
            if not self._loaded or self._loaded[0] != span:
                self._loaded = span, self._with_bus_prices(*span)
            data = self._loaded[1]
        return MarketData.world(data, days, formulas, points, reach, each_run_once, explaining)

    def _with_bus_prices(self, start: int, end: int) -> "StreamedData":
        data, file_batches = copy(self), self._file_batches_within(start, end)
        reader = FileBatchReader(self.catalog.holding(), self._buses)
        data.tables, data._loaded = dict(self.tables), None
        for key in self._streamed:
            grain = self.tables[key].grain
            frames = [reader.rows(batch) for batch in file_batches if batch.key == key]
            frames += [self._held[key].frame] if key in self._held else []
            parts = [_within(key, Table(f, grain), start, end).frame for f in frames if f.height]
            rows = pl.concat(parts) if parts else self.tables[key].frame.clear()
            if parts and not _is_a_grid(rows["k0"], rows["time" if grain else "k1"]):
                rows = without_conflicts(rows, key[0], self.catalog)
            data.tables[key] = Table(rows if grain else self._of_one_model(rows, start), grain)
        most_buses = max([self._most_buses_held, *(batch.most_buses for batch in file_batches)])
        data._inputs = Inputs(most_buses=most_buses)
        return data

    def _of_one_model(self, rows: pl.DataFrame, midnight: int) -> pl.DataFrame:
        """The network model changes at midnight. If a bus left it, the run carried in would keep
        that bus in the day, with no prices; so the run is dropped, and costs one interval."""
        is_own = rows["k1"] >= midnight
        carried = set(rows["k0"].filter(~is_own).unique())
        carried = carried if self._buses is None else carried & self._buses
        # Nearly always, the rows of the day's first runs are enough to tell.
        own = rows["k0"].filter(is_own)
        if carried <= set(own.head(4 * len(carried))) or carried <= set(own.unique()):
            return rows
        return rows.filter(is_own) if own.len() else rows

    def _members(self, relation: Relation, *more: Any) -> Membership | None:
        if (
            relation in self._unread
            and relation not in self._own_members
            and self._buses is not None
        ):
            return None
        return super()._members(relation, *more)


def _on_a_copy(
    work: Callable[[StreamedData, list[date]], _Result],
    common: StreamedData,
    item: tuple[list[date], dict[str, Any]],
) -> tuple[_Result, _Record]:
    days, share = item
    data = copy(common)
    vars(data).update(share, assumptions={}, catalog=copy(common.catalog))
    data.catalog.notes, data.catalog.used, data.catalog.progress = [], {}, None
    return work(data, days), _Record(data.assumptions, data.catalog.notes, data.catalog.used)


def _within(key: TableKey, table: Table, start: int, end: int) -> Table:
    if table.grain:
        inside = pl.col("time").is_between(period(start, table.grain)[0], end - 1)
    elif runs := run_column(key):
        inside = pl.col(runs).is_between(start - LONGEST_HOLD, end - 1)
    else:
        return table
    return replace(table, frame=table.frame.filter(inside))


def _is_a_grid(buses: pl.Series, times: pl.Series) -> bool:
    """Whether each time in turn lists the same buses in one order, so that no key comes twice."""
    lengths, distinct = times.rle().struct.unnest()
    size = lengths[0]
    is_even = lengths.n_unique() == 1 and distinct.is_unique().all()
    return is_even and buses[:size].is_unique().all() and buses[size:].equals(buses[:-size])


def _sums_lacking_inputs(formulas: Sequence[Expr], given: set[TableKey]) -> set[Relation]:
    """The groups of buses, other than Hub Buses, over which every sum reads an absent input."""
    lacks: dict[Relation, bool] = {}
    for node in folds_reached(*formulas):
        if node.index.domain == BUS and node.index.relation[1] != HUB_BUS:
            inputs = (v for each in node.operands for v in used(each) if v.body is None)
            absent = any(
                v.default is None and BUS in v.table[1] and v.table not in given for v in inputs
            )
            lacks[node.index.relation] = lacks.get(node.index.relation, True) and absent
    return {relation for relation, always in lacks.items() if always}
