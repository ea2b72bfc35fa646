"""One version of the rules: its variables, hubs, and what is claimed of them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property

from hubspec.grouping import group_by
from hubspec.language import statements as s
from hubspec.language.expressions import Binary, Expr, conjuncts
from hubspec.language.source import RuleError, Span
from hubspec.rulebook.model import (
    SETTLEMENT_POINT,
    Citation,
    Hub,
    Index,
    PointKinds,
    Use,
    Variable,
    digest,
)


@dataclass(frozen=True)
class Identity:
    """A claim that holds for every value of `indices`, wherever the assumption does."""

    title: str
    claim: Expr
    assumption: Expr | None
    reason: str
    indices: tuple[Index, ...]
    citation: Citation
    span: Span

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.claim, self.assumption)

    @cached_property
    def limits(self) -> "Limits | None":
        return limits_in(self.claim)


@dataclass(frozen=True)
class Limits:
    """The least and the greatest value of a variable. An equation gives the same for both."""

    target: Use
    low: Expr | None
    high: Expr | None


def limits_in(claim: Expr) -> Limits | None:
    """What `X = a`, `X >= a`, `X <= b` or `a <= X <= b` says of X."""
    match conjuncts(claim):
        case [Binary("=", Use() as target, value)]:
            return Limits(target, value, value)
        case [Binary(">=", Use() as target, low)]:
            return Limits(target, low, None)
        case [Binary("<=", Use() as target, high)]:
            return Limits(target, None, high)
        case [Binary("<=", low, Use() as target), Binary("<=", again, high)] if again == target:
            return Limits(target, low, high)
    return None


@dataclass(frozen=True)
class Unknown:
    quantity: Expr
    least: Fraction
    text: str


@dataclass(frozen=True)
class Range:
    assumed: str
    limits: Limits
    text: str


@dataclass(frozen=True)
class Departure:
    variable: Variable
    first: date
    last: date
    text: str


@dataclass(frozen=True)
class Charge:
    """A line of a statement, and the variables of its paragraph that give it."""

    symbol: str
    title: str
    citation: Citation
    variables: tuple[Variable, ...]


@dataclass(frozen=True)
class Choice:
    """A question that the text leaves open, its readings, and the one in use."""

    readings: s.Readings
    chosen: s.Reading
    citation: Citation


@dataclass(frozen=True, eq=False)
class Program:
    sections: Sequence[s.Section]
    revisions: tuple[str, ...]
    hubs: dict[str, Hub]
    domains: dict[str, s.Domain]
    variables: tuple[Variable, ...]
    identities: tuple[Identity, ...]
    unknowns: tuple[Unknown, ...]
    ranges: tuple[Range, ...]
    departures: tuple[Departure, ...]
    choices: tuple[Choice, ...]
    examples: Sequence[tuple[s.Example, Citation]]
    defects: tuple[tuple[s.Defect, Citation], ...]
    problems: tuple[RuleError, ...]
    kinds: PointKinds
    charges: tuple[Charge, ...]

    @cached_property
    def by_name(self) -> dict[str, list[Variable]]:
        return group_by(self.variables, lambda variable: variable.name)

    def named(self, symbol: str) -> list[Variable]:
        """The variables of a name: the exported ones, or else those local to a paragraph."""
        found = self.by_name.get(symbol, [])
        # A user's own definition hides the shipped ones, unless they are prices at points.
        if any(v.body and not v.citation.is_shipped for v in found):
            found = [v for v in found if not v.citation.is_shipped or v.is_price_at_a_point]
        defined = [v for v in found if v.body is not None]
        chosen = [v for v in defined if v.suppliable] or defined or found
        own = [v for v in chosen if not v.citation.is_shipped and v.suppliable and v.body]
        if own and not any(isinstance(each, Hub) for v in own for each in v.subscripts):
            hidden = {v.table for v in own}
            chosen = [*own, *(v for v in chosen if v.table not in hidden)]
        return list({v.fingerprint: v for v in reversed(chosen)}.values())[::-1]

    def meaning_of(self, symbols: Iterable[str]) -> str:
        """A hash of the symbols' formulas, the hubs, and the claims about them."""
        wanted = set(map(str.casefold, symbols))
        roots = [v for v in self.variables if v.name.casefold() in wanted]
        reached = {each.fingerprint for root in roots for each in root.closure}
        limits = [(x.limits, x.assumption) for x in self.identities]
        limits += [(each.limits, None) for each in self.ranges]
        claims = [x for x in limits if x[0] and x[0].target.variable.fingerprint in reached]
        departures = [x for x in self.departures if x.variable.fingerprint in reached]
        faults = [str(problem) for problem in self.problems]
        return digest(roots, self.hubs, claims, departures, self.unknowns, faults)

    @cached_property
    def hub_at(self) -> dict[str, Hub]:
        return {hub.settlement_point: hub for hub in self.hubs.values()}

    def point_domain(self, point: str) -> str:
        """The kind of Settlement Point that a name is: the one whose pattern fits it closest."""
        return self.kinds.of(point)

    def at_point(self, symbol: str, point: str) -> Variable | None:
        """The variable that gives a symbol at a Settlement Point."""
        hub, domain = self.hub_at.get(point), self.point_domain(point)
        for variable in self.named(symbol):
            hubs = [each for each in variable.subscripts if isinstance(each, Hub)]
            if hub in hubs or (not hubs and {domain, SETTLEMENT_POINT} & {*variable.table[1]}):
                return variable
        return None
