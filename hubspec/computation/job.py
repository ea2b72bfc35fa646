"""A job: some symbols, evaluated on open files by each day's rules, a batch of days at a time.

`Job.evaluate` is behind `compute`, `settle`, contracts, backtests and every recomputed price.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache, cached_property, partial
from typing import TypeVar

from hubspec.clock.periods import Grain
from hubspec.computation import keys
from hubspec.computation.binding.market_data import MarketData
from hubspec.computation.binding.routing import router_for
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.keys import Selection, hub_of, key_columns, point_index, point_indices
from hubspec.computation.setting import Setting, Variant, settings_in
from hubspec.computation.targets import Target, members_of, targets_at
from hubspec.engine.evaluator import Engine, reach
from hubspec.grouping import group_by
from hubspec.proofs.routes import Router
from hubspec.rulebook.model import (
    SCED_RUN,
    SETTLEMENT_POINT,
    TLMP,
    Variable,
    digest,
    use,
    used,
    written,
)
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.vocabulary import Points

_Result = TypeVar("_Result")
# What is done with a batch's settings. It is also given the batch's days.
Work = Callable[[Iterator[Setting], list[date]], _Result]


@dataclass(frozen=True)
class Symbol:
    """What a job needs to know of a symbol, over every version of the rules that has it."""

    name: str
    variables: tuple[Variable, ...] = ()

    def also_in(self, programs: Iterable[Program]) -> "Symbol":
        """With its variables in some more versions, each meaning once."""
        found = {variable.fingerprint: variable for variable in self.variables}
        for variable in (each for program in programs for each in program.named(self.name)):
            found.setdefault(variable.fingerprint, variable)
        return Symbol(self.name, tuple(found.values()))

    @cached_property
    def reach(self) -> Grain:
        """The period of which a value needs the whole: a day, at the least."""
        return min(Grain.DAY, reach(*map(use, self.variables)))

    @cached_property
    def is_per_run(self) -> bool:
        """Whether it has one value for a SCED run, whichever intervals the run stands in."""
        return any(
            SCED_RUN in variable.table[1] and all(each.table != TLMP for each in variable.closure)
            for variable in self.variables
        )

    @cached_property
    def positions(self) -> list[Variable]:
        """The positions that it reads, and what may be given by their keys in their place."""
        reached = dict.fromkeys(each for v in self.variables for each in v.closure)
        return [
            each
            for each in reached
            if each.kind or (each.suppliable and each.position_indices and each.name != self.name)
        ]


@dataclass(frozen=True)
class Job:
    """What is asked for, and how. `in_files` are the points that the files speak of.

    With `as_posted`, the files may give the symbols themselves. They never give those that are
    `recomputed`. With `fitting`, an unknown counts as given, since it may yet be fitted. With
    `explaining`, buses are laid out even where they have no prices.
    """

    symbols: tuple[Symbol, ...]
    selection: Selection
    in_files: tuple[str, ...] = ()
    engine: Engine = Engine.COLUMNAR
    variant: Variant = field(default_factory=Variant)
    as_posted: bool = False
    recomputed: Collection[str] = ()
    fitting: bool = False
    explaining: bool = False
    _targets: dict[object, list[Target]] = field(default_factory=dict)

    def evaluate(
        self, data: StreamedData, days: Mapping[str, set[date]], work: Work[_Result], task: str
    ) -> Iterator[tuple[list[date], _Result]]:
        """Each batch of days, with what `work` gave for it. It may run on another machine.

        `days` are those for which each symbol is wanted.
        """
        for (longest, _), alike in group_by(
            self.symbols, lambda s: (s.reach, s.is_per_run)
        ).items():
            on_batch = partial(replace(self, symbols=tuple(alike))._on_batch, days, work)
            yield from data.each(on_batch, {d for s in alike for d in days[s.name]}, task, longest)

    def _on_batch(
        self,
        days: Mapping[str, set[date]],
        work: Work[_Result],
        data: MarketData,
        batch: list[date],
    ) -> _Result:
        wanted = tuple(each for each in self.symbols if not days[each.name].isdisjoint(batch))
        return work(replace(self, symbols=wanted).settings(data, batch), batch)

    def settings(self, data: MarketData, days: list[date]) -> Iterator[Setting]:
        """Each target on some days, by every version of the rules that gives it a new meaning."""
        seen: set[object] = set()
        for first, program in self.versions(data, days):
            targets = {
                (meaning(target.variable, data), target.points, target.members): target
                for symbol in self.symbols
                for target in self.targets(program, symbol.name)
            }
            if new := [target for key, target in targets.items() if key not in seen]:
                seen.update(targets)
                yield from self._settings_by(program, first, new, data, days)

    def versions(self, data: MarketData, days: list[date]) -> Iterator[tuple[date, Program]]:
        """Each version of the rules that may hold on some of the days, with the first of those."""
        if self.variant.program:
            yield days[-1], self.variant.program
            return
        for first, *_ in data.rulebook.eras(days):
            yield from ((first, program) for program in data.rulebook.versions(first))

    def _settings_by(
        self, program: Program, day: date, targets: list[Target], data: MarketData, days: list[date]
    ) -> Iterator[Setting]:
        routers = self._routers(data, program, day, targets)
        formulas = [
            self.variant.formula(routers[t.variable.name].formula(use(t.variable)), program)
            for t in targets
        ]
        for title in (title for router in routers.values() for title in router.unproved):
            data.assumptions[
                f'The identity "{title}" does not follow from these rules, so it is not used. '
                "`hubspec check` says why."
            ] = None
        shape, points = self.symbols[0], members_of(targets)
        world = data.world(days, formulas, points, shape.reach, shape.is_per_run, self.explaining)
        settings = settings_in(self.variant.world(world), program, targets, self.engine)
        for setting, formula in zip(settings, formulas, strict=True):
            routed = routers[setting.target.variable.name].formula
            yield replace(setting, formula=formula, routed=routed)

    def _routers(
        self, data: MarketData, program: Program, day: date, targets: list[Target]
    ) -> dict[str, Router]:
        """A router for each symbol. The files never stand in for a symbol that is asked for."""
        always = [v for name in self.recomputed for v in program.named(name) if v.body]
        fitted = [v.table for each in program.unknowns for v in used(each.quantity)]
        in_files = () if self.as_posted else {*data.tables, *data.posted}

        @cache
        def router(*withheld: Variable) -> Router:
            found = router_for(data, program, day, [*always, *withheld])
            return replace(found, supplied={*found.supplied, *fitted}) if self.fitting else found

        by_name = group_by((target.variable for target in targets), lambda each: each.name)
        return {
            name: router(*(each for each in variables if each.table in in_files))
            for name, variables in by_name.items()
        }

    def targets(self, program: Program, symbol: str) -> list[Target]:
        """The variables that give a symbol in one version of the rules, each with its points."""
        variables = program.named(symbol)
        if (key := (*variables, *program.hub_at)) not in self._targets:
            self._targets[key] = self._targets_of(variables, program, symbol)
        return self._targets[key]

    def _targets_of(self, variables: list[Variable], program: Program, symbol: str) -> list[Target]:
        placed = [v for v in variables if hub_of(v) or point_index(v, program)]
        if not placed:
            paths = [v for v in variables if point_indices(v, program)]
            return [self._path(v, program) for v in paths] or [*map(Target, variables[:1])]
        domains = {index.domain for v in placed if (index := point_index(v, program))}
        found = (p for p in self.in_files if _is_in(p, domains, program))
        return targets_at(program, symbol, self.selection.points or [*program.hub_at, *found])

    def _path(self, variable: Variable, program: Program) -> Target:
        columns, members = key_columns(variable, program), dict[str, set[str]]()
        for index in point_indices(variable, program):
            chosen = self.selection.by_column.get(columns[index]) or self.in_files
            fitting = (p for p in chosen if _is_in(p, {index.domain}, program))
            members.setdefault(index.domain, set()).update(fitting)
        return Target(variable, members=tuple((d, tuple(sorted(m))) for d, m in members.items()))


def _is_in(point: str, domains: set[str], program: Program) -> bool:
    return SETTLEMENT_POINT in domains or program.point_domain(point) in domains


def point_named(text: str, names: Points, rulebook: Rulebook) -> str:
    return keys.point_named(text, names, rulebook.program())


def meaning(variable: Variable, data: MarketData) -> str:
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
