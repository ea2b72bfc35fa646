"""Opens the files for some symbols: what `evaluate` and `explain` both start from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import product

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
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.language.expressions import Expr
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import supplied_by
from hubspec.progress import Progress
from hubspec.proofs.routes import Router
from hubspec.rulebook.model import SCED_RUN, SETTLEMENT_POINT, TLMP, TableKey, Variable, use
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points

# A weight reads no prices, but it is wanted for the times that the inputs of this price cover.
_TIMING = Market.REAL_TIME.symbol()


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
    """What is asked for. `in_files` are the points that the files speak of.

    With `as_posted`, the files may give the symbols themselves. They never give those that are
    `recomputed`.
    """

    symbols: tuple[Symbol, ...]
    selection: Selection
    in_files: tuple[str, ...]
    as_posted: bool = False
    recomputed: tuple[str, ...] = ()
    _targets: dict[object, list[Target]] = field(default_factory=dict)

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

    def routed(
        self, data: StreamedData, program: Program, day: date, targets: Sequence[Target]
    ) -> list[tuple[Target, Router]]:
        """Each target with its router. The files never stand in for a symbol that is asked for."""
        withheld: dict[str, list[Variable]] = {}
        for variable in (target.variable for target in targets):
            if not self.as_posted and variable.table in {*data.tables, *data.posted}:
                withheld.setdefault(variable.name, []).append(variable)
        names = {t.variable.name if t.variable.name in withheld else "" for t in targets}
        always = [v for name in self.recomputed for v in program.named(name) if v.body]
        routers = {
            name: data.router(program, day, [*always, *withheld.get(name, ())]) for name in names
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
) -> tuple[Job, StreamedData, Positions]:
    """Reads what the symbols need for a span of time, or else for all that the files hold."""
    names = list(dict.fromkeys(spelled(name, rulebook) for name in names))
    rulebook = _only(rulebook, names)
    newest = rulebook.program()
    lookout = min(Grain.DAY, reach(*(use(v) for name in names for v in newest.named(name))))
    window = span and _whole(span, lookout)
    symbols = tuple(Symbol(name).also_in([newest]) for name in names)
    reads_positions = any(each.positions or not each.variables for each in symbols)
    catalog, lists = inputs, Listed()
    # Whoever brings an open catalog has read its lists of positions into `given`.
    if not isinstance(catalog, Catalog):
        catalog = open_catalog(rulebook, catalog, progress, executor)
        lists = listed_positions(catalog, rulebook, window) if reads_positions else lists
    given = [*given, *lists.given]
    # Positions tell which days matter, and so spare assembling the rules of all the others.
    if not _reads_all_tables(symbols, catalog, given):
        programs = list(every_version(rulebook, window))
        symbols = tuple(each.also_in(programs) for each in symbols)
    held_by = [variable for each in symbols for variable in each.positions]
    positions = read_positions(catalog, held_by, given, _variables(symbols))
    if not window and all(each.positions for each in symbols) and (held := positions.span()):
        window = _whole(held, min(each.reach for each in symbols))
    programs = list(every_version(rulebook, window))
    symbols = tuple(each.also_in(programs) for each in symbols)
    selection = Selection.of(keys, _variables(symbols), newest)
    formulas = _formulas(programs, names, selection.points)
    data = StreamedData(
        catalog, rulebook, formulas, window, not selection.points, given, positions.tables
    )
    data.whole_market = whole_market
    data.assumptions |= lists.assumptions | positions.assumptions
    data.left_out[:0] = positions.left_out
    data.add_postings(_tables_read(symbols, as_posted), _points_needed(symbols, selection, data))
    in_files = tuple(sorted(data.points(newest)))
    return Job(symbols, selection, in_files, as_posted), data, positions


def point_named(text: str, names: Points, rulebook: Rulebook) -> str:
    return _point_named(text, names, rulebook.program())


def _only(rulebook: Rulebook, names: Sequence[str]) -> Rulebook:
    """The rules that the symbols need. A caller's wider choice is kept, as it is assembled."""
    if not set(names) <= set(rulebook.wanted or ()):
        rulebook = rulebook.only(*names)
    if reads_no_prices(*(use(v) for name in names for v in rulebook.program().named(name))):
        return rulebook.only(*rulebook.wanted or (), _TIMING)
    return rulebook


def _formulas(programs: list[Program], names: Sequence[str], points: Sequence[str]) -> list[Expr]:
    """All that may be evaluated, and so decides which inputs are read."""
    formulas = []
    for program, name in product(programs, names):
        at_points = [target.variable for target in targets_at(program, name, points)]
        formulas += needs_of(program, at_points or program.named(name))
    if reads_no_prices(*formulas):
        formulas += needs_of(programs[0], programs[0].named(_TIMING))
    return formulas


def _tables_read(symbols: Sequence[Symbol], as_posted: bool) -> set[TableKey]:
    return {
        each.table
        for symbol in symbols
        for variable in symbol.variables
        for each in variable.closure
        if each.suppliable and (as_posted or each.name != symbol.name)
    }


def _whole(span: Window, grain: Grain) -> Window:
    return period(span[0], grain)[0], period(span[1] - 1, grain)[1]


def _variables(symbols: Iterable[Symbol]) -> list[Variable]:
    return [variable for each in symbols for variable in each.variables]


def _reads_all_tables(symbols: Sequence[Symbol], catalog: Catalog, given: Sequence[Given]) -> bool:
    """Whether the symbols read every table of the user's own, so that no other version could."""
    read = {each.table for variable in _variables(symbols) for each in variable.closure}
    own = {
        key for layout in catalog.layouts() if not layout.official for key in supplied_by(layout)
    }
    names = {name for name, _ in read}
    return own <= read and {each.name for each in symbols} | {each.name for each in given} <= names


def _is_in(point: str, domains: set[str], program: Program) -> bool:
    return SETTLEMENT_POINT in domains or program.point_domain(point) in domains


def _points_needed(
    symbols: Sequence[Symbol], selection: Selection, data: StreamedData
) -> set[str] | None:
    """The only points whose posted prices can matter, or None for all."""
    program = data.rulebook.program()
    for variable in (each for each in _variables(symbols) if not each.is_sparse):
        columns = key_columns(variable, program)
        ends = [columns[index] for index in point_indices(variable, program)]
        is_selected = all(each in selection.by_column for each in ends) or (
            len(ends) == 1 and selection.points
        )
        folded = folded_domains(use(variable))
        if not is_selected or any(is_point_domain(domain, program) for domain in folded):
            return None
    return selection.named_points | data.points(program)
