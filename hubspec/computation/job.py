"""Opens the files for some symbols: what `evaluate` and `explain` both start from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from hubspec.clock.periods import Grain, period
from hubspec.computation.binding.market_data import needs_of, reads_no_prices
from hubspec.computation.binding.positions import Positions, read_positions
from hubspec.computation.binding.streaming import StreamedData
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.keys import (
    Keys,
    Selection,
    hub_of,
    is_point_domain,
    key_columns,
    point_index,
    point_indices,
)
from hubspec.computation.keys import point_named as _point_named
from hubspec.computation.position_lists import Listed, listed_positions
from hubspec.computation.targets import (
    Target,
    every_version,
    folded_domains,
    spelled,
    targets_at,
    versions_for,
)
from hubspec.engine.evaluator import reach
from hubspec.errors import HubspecError, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.progress import Progress
from hubspec.proofs.routes import Router
from hubspec.rulebook.model import SCED_RUN, SETTLEMENT_POINT, TLMP, Variable, use
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points


def open_catalog(
    rulebook: Rulebook,
    inputs: Sequence[Data],
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Catalog:
    """The files, each recognised as ERCOT's or as a table of the rules' inputs."""
    names = Points(rulebook.program())
    return Catalog(inputs, names, versions_for(rulebook), (), progress, executor)


@dataclass(frozen=True)
class Symbol:
    """What a job needs to know of a symbol, over every version of the rules that has it."""

    name: str
    variables: tuple[Variable, ...]

    @cached_property
    def reach(self) -> Grain:
        """The period of which a value needs the whole: a day, at the least."""
        return min(Grain.DAY, reach(*map(use, self.variables)))

    @cached_property
    def is_per_run(self) -> bool:
        return any(map(is_per_run, self.variables))

    @cached_property
    def positions(self) -> list[Variable]:
        """The positions that it reads, and what may be given by their keys in their place."""
        reached = dict.fromkeys(each for v in self.variables for each in v.closure)
        return [
            each
            for each in reached
            if each.kind or (each.suppliable and each.position_indices and each.name != self.name)
        ]


def is_per_run(variable: Variable) -> bool:
    """Whether it has one value for a SCED run, whichever intervals the run stands in."""
    return SCED_RUN in variable.table[1] and all(each.table != TLMP for each in variable.closure)


@dataclass(frozen=True)
class Job:
    """`in_files` are the points that the files speak of. With `as_posted`, the files may give the
    symbols themselves. They never give those that are `recomputed`."""

    symbols: tuple[Symbol, ...]
    selection: Selection
    data: StreamedData
    in_files: tuple[str, ...]
    as_posted: bool = False
    recomputed: tuple[str, ...] = ()

    def targets(self, program: Program, symbol: str) -> list[Target]:
        variables = program.named(symbol)
        placed = [v for v in variables if hub_of(v) or point_index(v, program)]
        if not placed:
            paths = [v for v in variables if point_indices(v, program)]
            return [self._path(v, program) for v in paths] or [*map(Target, variables[:1])]
        domains = {index.domain for v in placed if (index := point_index(v, program))}
        found = (p for p in self.in_files if _is_in(p, domains, program))
        return targets_at(program, symbol, self.selection.points or [*program.hub_at, *found])

    def routed(
        self, program: Program, day: date, targets: Sequence[Target]
    ) -> list[tuple[Target, Router]]:
        """Each target with its router. The files never stand in for a symbol that is asked for."""
        withheld: dict[str, list[Variable]] = {}
        for variable in (target.variable for target in targets):
            if not self.as_posted and variable.table in {*self.data.tables, *self.data.posted}:
                withheld.setdefault(variable.name, []).append(variable)
        names = {t.variable.name if t.variable.name in withheld else "" for t in targets}
        always = [v for name in self.recomputed for v in program.named(name) if v.body]
        routers = {
            name: self.data.router(program, day, [*always, *withheld.get(name, ())])
            for name in names
        }
        return [(t, routers.get(t.variable.name) or routers[""]) for t in targets]

    def _path(self, variable: Variable, program: Program) -> Target:
        columns, members = key_columns(variable, program), dict[str, set[str]]()
        for index in point_indices(variable, program):
            chosen = self.selection.by_column.get(columns[index]) or self.in_files
            fitting = (p for p in chosen if _is_in(p, {index.domain}, program))
            members.setdefault(index.domain, set()).update(fitting)
        return Target(variable, members=tuple((d, tuple(sorted(m))) for d, m in members.items()))


def open_job(
    rulebook: Rulebook,
    names: Sequence[str],
    inputs: Sequence[Data] | Catalog,
    span: Window | None,
    keys: Keys,
    given: Sequence[Given] = (),
    *,
    whole_market: bool = False,
    as_posted: bool = False,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> tuple[Job, Positions]:
    """Reads what the symbols need for a span of time, or else for all that the files hold."""
    names = list(dict.fromkeys(spelled(name, rulebook) for name in names))
    if not set(names) <= set(rulebook.wanted or ()):
        rulebook = rulebook.only(*names)
    # A weight reads no prices, but it is wanted for the times that the prices cover.
    is_weight = reads_no_prices(*(use(v) for name in names for v in rulebook.program().named(name)))
    timing = [Market.REAL_TIME.symbol()] if is_weight else []
    rulebook = rulebook.only(*rulebook.wanted or (), *timing)
    newest = rulebook.program()
    lookout = min(Grain.DAY, reach(*(use(v) for name in names for v in newest.named(name))))
    window = span and _whole(span, lookout)
    programs = list(every_version(rulebook, window))
    symbols = tuple(Symbol(name, _distinct(p.named(name) for p in programs)) for name in names)
    selection = Selection.of(keys, (v for each in symbols for v in each.variables), newest)
    catalog = (
        inputs
        if isinstance(inputs, Catalog)
        else open_catalog(rulebook, inputs, progress, executor)
    )
    held_by = [v for each in symbols for v in each.positions]
    # Whoever brings an open catalog has read its lists of positions into `given`.
    lists = (
        listed_positions(catalog, rulebook, window)
        if held_by and catalog is not inputs
        else Listed()
    )
    given = [*given, *lists.given]
    positions = read_positions(catalog, held_by, given)
    if not window and all(each.positions for each in symbols) and (held := positions.span()):
        window = _whole(held, min(each.reach for each in symbols))
        programs = list(every_version(rulebook, window))
    asked = [
        (program, _variables(program, name, selection.points))
        for program in programs
        for name in names
    ]
    formulas = [formula for program, variables in asked for formula in needs_of(program, variables)]
    if reads_no_prices(*formulas):
        formulas += needs_of(newest, (v for name in timing for v in newest.named(name)))
    data = StreamedData(
        catalog, rulebook, formulas, window, not selection.points, given, positions.tables
    )
    data.whole_market = whole_market
    data.assumptions |= lists.assumptions | positions.assumptions
    data.left_out[:0] = positions.left_out
    read = {v.table for each in symbols for root in each.variables for v in root.closure
            if v.suppliable and (as_posted or v.name != each.name)}  # fmt: skip
    data.add_postings(read, _points_needed(symbols, selection, data, newest))
    kinds = [name for name in newest.domains if is_point_domain(name, newest)]
    in_files = {point for kind in kinds for point in data.points_in(kind, newest)}
    return Job(symbols, selection, data, tuple(sorted(in_files)), as_posted), positions


def point_named(text: str, names: Points, rulebook: Rulebook) -> str:
    return _point_named(text, names, rulebook.program())


def no_data(job: Job, days: str = "") -> HubspecError:
    symbol = listed(each.name for each in job.symbols)
    unused = [f"{name}: {why}" for name, why in job.data.catalog.unused().items()]
    wanted = {v.name for each in job.symbols for v in each.positions if v.kind}
    inputs = sorted((wanted or {name for name, _ in job.data.wanted}) - {symbol, TLMP[0]})
    return HubspecError(
        f"the files hold nothing that {symbol} is computed from{days}",
        place="\n  ".join([*job.data.left_out, *unused][:8]),
        remedy=f"give --from-data files with {listed(inputs, 'or', most=20)}",
    )


def _whole(span: Window, grain: Grain) -> Window:
    return period(span[0], grain)[0], period(span[1] - 1, grain)[1]


def _distinct(groups: Iterable[Iterable[Variable]]) -> tuple[Variable, ...]:
    found: dict[str, Variable] = {}
    for variable in (variable for group in groups for variable in group):
        found.setdefault(variable.fingerprint, variable)
    return tuple(found.values())


def _is_in(point: str, domains: set[str], program: Program) -> bool:
    return SETTLEMENT_POINT in domains or program.point_domain(point) in domains


def _variables(program: Program, symbol: str, points: Sequence[str]) -> list[Variable]:
    at_points = [target.variable for target in targets_at(program, symbol, points)]
    return at_points or program.named(symbol)


def _points_needed(
    symbols: Sequence[Symbol], selection: Selection, data: StreamedData, program: Program
) -> set[str] | None:
    """The only points whose posted prices can matter, or None for all."""
    variables = [v for each in symbols for v in each.variables]
    for variable in (v for v in variables if not v.is_sparse):
        columns = key_columns(variable, program)
        ends = [columns[index] for index in point_indices(variable, program)]
        is_selected = all(each in selection.by_column for each in ends) or (
            len(ends) == 1 and selection.points
        )
        folded = folded_domains(use(variable))
        if not is_selected or any(is_point_domain(domain, program) for domain in folded):
            return None
    held = (
        data.points_in(kind, program) for kind in program.domains if is_point_domain(kind, program)
    )
    return selection.named_points.union(*held)
