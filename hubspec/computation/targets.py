"""Finds the variables that give a symbol at the Settlement Points asked for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.periods import operating_day
from hubspec.computation.keys import point_index
from hubspec.engine.evaluator import index_column
from hubspec.errors import HubspecError, did_you_mean
from hubspec.language.expressions import Expr
from hubspec.rulebook.model import Index, Variable, folds_reached
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import squashed
from hubspec.tables.plain_tables import symbol_in


@dataclass(frozen=True)
class Target:
    """A variable and the points that it is wanted for.

    `index` ranges over the points, unless the variable is of one hub. A path has `members` instead:
    the points that its ends may be, by domain.
    """

    variable: Variable
    points: tuple[str, ...] = ()
    index: Index | None = None
    members: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def point(self) -> pl.Expr:
        if self.index:
            return pl.col(index_column(self.index))
        return pl.lit(self.points[0] if self.points else None, pl.String)


def targets_at(program: Program, symbol: str, points: Iterable[str]) -> list[Target]:
    """Points for which the rules have no such variable are left out."""
    by_domain: dict[str, Variable | None] = {}
    grouped: dict[Variable, list[str]] = {}
    for point in sorted(set(points)):
        kind = point if point in program.hub_at else program.point_domain(point)
        if kind not in by_domain:
            by_domain[kind] = program.at_point(symbol, point)
        if variable := by_domain[kind]:
            grouped.setdefault(variable, []).append(point)
    return [Target(v, tuple(names), point_index(v, program)) for v, names in grouped.items()]


def members_of(targets: Sequence[Target]) -> dict[str, list[str]]:
    members: dict[str, set[str]] = {}
    for target in targets:
        if target.index:
            members.setdefault(target.index.domain, set()).update(target.points)
        for domain, points in target.members:
            members.setdefault(domain, set()).update(points)
    return {domain: sorted(points) for domain, points in members.items()}


def folded_domains(*formulas: Expr) -> set[str]:
    """The domains over all of whose members the formulas aggregate."""
    return {fold.index.domain for fold in folds_reached(*formulas) if not fold.index.relation[1]}


def every_version(rulebook: Rulebook, window: Window | None = None) -> Iterable[Program]:
    """Today's rules first, then those of other days. Built only as far as they are read."""
    yield rulebook.program()
    days = [] if rulebook.as_of else rulebook.turning_days()
    if window and days:
        first, last = map(operating_day, window)
        days = [first, *(day for day in days if first < day <= last)]
    for day in reversed(days):
        try:
            yield from rulebook.versions(day)
        except HubspecError:
            continue  # a revision asked for need not fit days that the job does not touch


def versions_for(rulebook: Rulebook) -> Callable[[Sequence[str]], Iterable[Program]]:
    """For a table's header, the versions whose inputs it may hold."""

    def versions(header: Sequence[str]) -> Iterable[Program]:
        names = {squashed(each) for name in header for each in (name, symbol_in(name))}
        newest = rulebook.program()
        names -= {squashed(variable.name) for variable in newest.variables}
        older = [symbol for symbol in rulebook.symbols() if squashed(symbol) in names]
        return every_version(rulebook) if older else [newest]

    return versions


def spelled(symbol: str, rulebook: Rulebook) -> str:
    """The symbol as the rules spell it."""
    known = sorted(rulebook.symbols())
    if symbol in known:
        return symbol
    for name in (name for name in known if name.casefold() == symbol.casefold()):
        return name
    remedy = did_you_mean(symbol, known, "`hubspec render` shows the rules and their symbols")
    raise HubspecError(f"the rules have no symbol {symbol}", remedy=remedy)
