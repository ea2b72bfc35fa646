"""Turns a user's files into the worlds that the engines evaluate, some Operating Days at a time."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import groupby

import polars as pl

from hubspec.clock.columns import days_of, settlement_intervals
from hubspec.clock.periods import (
    GRAINS,
    HOUR,
    SETTLEMENT_INTERVAL,
    Grain,
    day_start,
    period,
    today,
)
from hubspec.clock.sced import run_seconds
from hubspec.computation.binding.members import (
    ELEMENTS,
    NAMED_AFTER_ELEMENTS,
    elements_by_name,
    held_in_periods,
    hubs_of,
    in_the_model,
    mapped_members,
    own_members,
    paired_in_tables,
)
from hubspec.computation.binding.untimed import for_each_run, is_for_every_run
from hubspec.computation.binding.user_tables import Binder, Given
from hubspec.computation.targets import folded_domains
from hubspec.engine.scenario import indices_in
from hubspec.engine.windows import history_for, widened
from hubspec.engine.world import RUNS, Membership, Relation, Table, World, listed_members
from hubspec.errors import listed
from hubspec.language.expressions import Expr
from hubspec.language.units import Unit
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import read_parts
from hubspec.market.mapping import Mapping, mapping_for, read_mappings
from hubspec.market.posted_inputs import is_posted, posted_table, why_absent
from hubspec.rulebook.model import (
    HUB,
    SCED_RUN,
    SETTLEMENT_POINT,
    TLMP,
    Hub,
    TableKey,
    Variable,
    closure,
    use,
)
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.domains import BUS, MAPPED

# Enough days at once to hide the cost of planning them, and few enough to bound the memory.
_DAYS_AT_ONCE, _DAYS_AT_ONCE_WITH_BUSES = 92, 2
_ROWS_AT_ONCE = 200_000  # of positions
_LOAD, _PRICE = Unit.parse("MW"), Unit.parse("$/MWh")


def needs_of(program: Program, variables: Iterable[Variable]) -> list[Expr]:
    """The variables, and every identity that could be a route to something they depend on."""
    formulas: list[Expr] = [use(variable) for variable in variables]
    reached = set(closure(*formulas))
    limits = (identity.limits for identity in program.identities)
    routes = (x.low for x in limits if x and x.low is x.high and x.target.variable in reached)
    return [*formulas, *filter(None, routes)]


def reads_no_prices(*formulas: Expr) -> bool:
    """Whether the formulas need nothing but the clock and defaults, as a weight or a count does."""
    return all(v.body or v.default is not None or v.table == TLMP for v in closure(*formulas))


def whole_periods(days: Sequence[date], reach: Grain) -> Window:
    """The span of the days, widened to whole periods of `reach`."""
    grain = min(reach, Grain.DAY)
    return period(day_start(days[0]), grain)[0], period(day_start(days[-1]), grain)[1]


class MarketData:
    """The inputs that some formulas need, read once for a span of time.

    What is `given`, and the `positions`, are not looked for in the files.
    """

    def __init__(
        self,
        catalog: Catalog,
        rulebook: Rulebook,
        formulas: Sequence[Expr],
        window: Window | None,
        given: Sequence[Given] = (),
        positions: dict[TableKey, Table | None] | None = None,
    ) -> None:
        self.catalog, self.rulebook, self.window = catalog, rulebook, window
        self.assumptions: dict[str, None] = {}
        self.whole_market = False
        self.posted: dict[TableKey, set[str] | None] = {}  # the points that each was wanted for
        variables, positions = closure(*formulas), positions or {}
        self.wanted = {variable.table for variable in variables if variable.suppliable}
        self._bus_prices = {v.table for v in variables if BUS in v.table[1] and v.unit == _PRICE}
        # An input with a default only adjusts the times that other files cover.
        self._optional = {v.table for v in variables if v.default is not None}
        self._indices = indices_in(*formulas)
        self._own_members = own_members(catalog, {index.relation for index in self._indices})
        self._looking_back = (
            formulas if any(index.reads_other_days for index in self._indices) else ()
        )
        self._history = window and history_for(window, *self._looking_back)
        binder = Binder.of(catalog, (v for v in variables if v.table not in positions))
        in_memory = binder.parts(given)
        self.given_tables = set(in_memory)
        unread = binder.variables.keys() - in_memory.keys()
        self._inputs = read_parts(catalog, unread, self._history, self._buses_needed())
        parts = {
            k: [p for p in v if p.rows.height] for k, v in (self._inputs.parts | in_memory).items()
        }
        tables = {key: binder.table(key, found) for key, found in parts.items() if found}
        tables |= {key: table for key, table in positions.items() if table}
        self._inputs.parts.clear()
        self.assumptions |= binder.assumptions
        self.left_out = [*self._inputs.left_out, *binder.left_out]
        self._position_rows = sum(table.frame.height for table in positions.values() if table)
        self.runs = self._runs()
        if self.runs.is_empty() and any(map(is_for_every_run, tables.items())):
            start = window[0] if window else day_start(rulebook.as_of or today())
            self.runs = pl.Series("run", [start], pl.Int64)
            self.assumptions["The tables have no times, so they are taken as one SCED run."] = None
        self.tables = for_each_run(tables, self.runs)
        self.seconds = run_seconds(self.runs)

    @cached_property
    def _mappings(self) -> list[Mapping]:
        return read_mappings(self.catalog)

    def _buses_needed(self) -> set[str] | None:
        """The only buses whose rows are kept, or None for all."""
        return None

    def _runs(self) -> pl.Series:
        return self._inputs.runs

    def add_postings(self, keys: Iterable[TableKey], points: set[str] | None) -> None:
        """Takes from ERCOT's postings those of the tables that are prices and are not given."""
        wanted = sorted(filter(is_posted, set(keys) - self.given_tables))
        self.posted |= dict.fromkeys(wanted, points)
        # Nodes are a hundred times as many as hubs, so they are read only if they may be used.
        if all({*domains} <= {HUB, SCED_RUN} for _, domains in wanted):
            points = set()
        for name, group in groupby((k for k in wanted if k not in self.tables), lambda k: k[0]):
            self.tables |= self._posted_tables(name, [*group], points)
        for key in (key for key in wanted if SCED_RUN in key[1] and key in self.tables):
            self.runs = pl.concat([self.runs, self.tables[key].frame["k0"].alias("run")]).unique()
            self.seconds = run_seconds(self.runs)

    def _posted_tables(
        self, name: str, keys: list[TableKey], points: set[str] | None
    ) -> dict[TableKey, Table]:
        """One price's tables. Those of several kinds of point share one, which is of any point."""
        kinds = self.catalog.points.all_kinds
        by_kind = [key for key in keys if kinds.intersection(key[1])]
        if len(by_kind) < 2 or any(given == name for given, _ in self.given_tables):
            found = {key: posted_table(self.catalog, key, self._history, points) for key in keys}
            return {key: Table(*each) for key, each in found.items() if each}
        anywhere = (name, (SETTLEMENT_POINT,))
        self.posted[anywhere] = points
        if not (whole := posted_table(self.catalog, anywhere, self._history, points)):
            return {}
        held = {(self.catalog.points.domain(point),) for point in whole[0]["k0"].unique()}
        return dict.fromkeys([anywhere, *(key for key in by_kind if key[1] in held)], Table(*whole))

    def why_not_posted(self, symbols: Collection[str]) -> list[str]:
        """Sentences on the prices of some symbols that are in the files and cannot be used."""
        keys = [key for key in self.posted if key[0] in symbols]
        keys = [
            k
            for k in keys
            if k[1] == (SETTLEMENT_POINT,) or (k[0], (SETTLEMENT_POINT,)) not in keys
        ]
        found = (why_absent(self.catalog, key, self._history, self.posted[key]) for key in keys)
        return list(dict.fromkeys(filter(None, found)))

    def covered(self) -> pl.Series:
        """The start of each Settlement Interval for which the files hold something."""
        whole = self.seconds["interval"]
        starts = [whole if whole.len() else self.runs - self.runs % SETTLEMENT_INTERVAL]
        for key, table in self.tables.items():
            if table.grain and key not in self._optional:
                spans = (period(time, table.grain) for time in table.frame["time"].unique())
                found = [t for span in spans for t in range(*span, SETTLEMENT_INTERVAL)]
                starts.append(pl.Series(found, dtype=pl.Int64))
        return pl.concat(each.alias("interval") for each in starts).unique().sort()

    def batches(self, days: Iterable[date], reach: Grain = Grain.DAY) -> Iterator[list[date]]:
        """Days that share their rules and their mapping; or else whole periods of `reach`."""
        if reach < Grain.DAY:
            yield from (
                list(g) for _, g in groupby(sorted(days), lambda d: period(day_start(d), reach))
            )
            return
        has_buses = any(BUS in key[1] for key in self.tables)
        most = _DAYS_AT_ONCE_WITH_BUSES if has_buses else _DAYS_AT_ONCE
        days = list(days)
        most = max(1, min(most, _ROWS_AT_ONCE * len(days) // max(self._position_rows, 1)))
        for era in self.rulebook.eras(days):
            for _, group in groupby(era, lambda day: has_buses and self._network_on(day)):
                alike = list(group)
                yield from (alike[at : at + most] for at in range(0, len(alike), most))

    def _network_on(self, day: date) -> object:
        """A key that is equal for days whose buses are grouped alike."""
        return id(mapping_for(day, self._mappings))

    @cached_property
    def unrevised(self) -> Rulebook:
        """The rules without the revisions that were asked for."""
        return replace(self.rulebook, applied=())

    def points(self, program: Program) -> set[str]:
        """The Settlement Points that the files speak of."""
        found = self._names_in(SETTLEMENT_POINT, self.tables)
        loads = (v for v in program.variables if v.unit == _LOAD and BUS in v.table[1])
        if any(each.table in self.tables for each in loads):
            found.update(*(each.buses["zone"].drop_nulls().unique() for each in self._mappings))
        return found

    def world(
        self,
        days: Sequence[date],
        formulas: Sequence[Expr],
        points: dict[str, list[str]],
        reach: Grain = Grain.DAY,
        each_run_once: bool = False,
        explaining: bool = False,
    ) -> World:
        """`points` lists the members of each kind of Settlement Point that is asked for."""
        if reach < Grain.DAY:
            days = days_of(pl.int_range(*whole_periods(days, reach), HOUR, eager=True))
        intervals = settlement_intervals(days)
        history = widened(intervals, *formulas) if self._looking_back else intervals
        inside = pl.col("interval").is_between(history[0], history[-1])
        held = self.seconds.filter(inside)
        tables = {
            TLMP: Table(
                held.select(k0="run", time="interval", value=pl.col("seconds") * 1.0),
                Grain.INTERVAL,
            )
        }
        if each_run_once:
            run = pl.col("run")
            held = (
                self.runs.sort().to_frame().with_columns(interval=run - run % SETTLEMENT_INTERVAL)
            )
        members = {
            RUNS: Membership(held.select(owner="interval", member="run"), held["interval"].unique())
        }
        read = {variable.table for variable in closure(*formulas)}
        tables |= {key: table for key, table in self.tables.items() if key in read}
        world = World(history, tables, members).around(history, Grain.INTERVAL)
        members = dict(world.members)
        indices, folded = indices_in(*formulas), folded_domains(*formulas)
        for domain, names in points.items():
            # A sum over a kind of point is over all of them, whichever are asked for.
            others = self._names_in(domain, world.tables) if domain in folded else set()
            members |= listed_members(domain, sorted(others.union(names)))
        # Counts and weights need the buses, but no prices for them.
        explaining |= reads_no_prices(*formulas)
        for relation in {index.relation for index in indices} - set(members):
            if found := self._members(relation, world, days[0], hubs_of(indices), explaining):
                members[relation] = found
        return replace(world, intervals=intervals, members=members, whole_market=self.whole_market)

    def _names_in(self, domain: str, tables: dict[TableKey, Table]) -> set[str]:
        """The members of a domain that have a row in any of the tables, or own others."""
        kinds = self.catalog.points.all_kinds
        alike = {SETTLEMENT_POINT, *kinds} if domain in {SETTLEMENT_POINT, *kinds} else {domain}
        names: set[str] = set()
        for (_, domains), table in tables.items():
            names.update(*(table.names[f"k{n}"] for n, own in enumerate(domains) if own in alike))
        names.update(*(own.known for (_, of), own in self._own_members.items() if of in alike))
        return {n for n in names if domain not in kinds or self.catalog.points.domain(n) == domain}

    def _members(
        self, relation: Relation, world: World, day: date, hubs: list[Hub], explaining: bool
    ) -> Membership | None:
        domain, owner = relation
        holding = [
            (key, t) for key, t in world.tables.items() if domain in key[1] and t.frame.height
        ]
        if relation in self._own_members:
            return self._own_members[relation]
        if not owner:
            names = self._names_in(domain, world.tables) if domain != SCED_RUN else ()
            return listed_members(domain, sorted(names))[relation] if names else None
        if owner in GRAINS:
            return held_in_periods(relation, holding) if domain != SCED_RUN else None
        if relation == ELEMENTS:
            self.assumptions[NAMED_AFTER_ELEMENTS] = None
            return elements_by_name(world.tables)
        if domain not in MAPPED:
            return paired_in_tables(relation, world.tables)
        # With no value for any bus, laying all of them out would only make more unknowns.
        worthwhile = holding or explaining or not self.tables
        mapping = mapping_for(day, self._mappings) if worthwhile else None
        if mapping is None:
            return None
        found, assumptions = mapped_members(relation, mapping, hubs)
        if found is None:
            return None
        self.catalog.used |= {file.name: file for file in mapping.files}
        self.assumptions |= dict.fromkeys(assumptions)
        if mapping.day and mapping.day != day:
            self.assumptions[
                f"Buses are grouped as in {mapping.name}; the model may have differed."
            ] = None
        for key, table in (pair for pair in holding if pair[0] in self._optional and domain == BUS):
            if strangers := sorted(set(table.frame["k0"]) - set(mapping.buses["bus"])):
                self.assumptions[
                    f"{key[0]} is given for {listed(strangers, most=3)}, which {mapping.name} "
                    "lacks."
                ] = None
        prices = [table.frame["k0"] for key, table in holding if key in self._bus_prices]
        if domain == BUS and prices and self._inputs.most_buses > 2 * found.frame.height:
            found, assumptions = in_the_model(found, pl.concat(prices), mapping)
            self.assumptions |= dict.fromkeys(assumptions)
        return found
