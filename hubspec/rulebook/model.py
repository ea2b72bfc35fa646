"""The rules with every name resolved: the one tree that both engines and the prover read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from fnmatch import fnmatchcase
from fractions import Fraction
from functools import cached_property, lru_cache
from hashlib import sha256

from hubspec.clock.periods import Grain
from hubspec.language.expressions import Aggregate, Binary, Call, Expr, Number, Ref, Unary
from hubspec.language.nodes import Node, children, map_children, walk
from hubspec.language.source import Span
from hubspec.language.units import Unit

# The domains that hubspec itself fills. All others are declared in the rules and come from data.
HUB, HUB_BUS, SCED_RUN, SETTLEMENT_POINT = "Hub", "HubBus", "ScedRun", "SettlementPoint"
TIME_DOMAINS = {"Interval": Grain.INTERVAL, "Hour": Grain.HOUR, "Day": Grain.DAY}

# A name and the domain of each subscript: what data is filed under.
TableKey = tuple[str, tuple[str, ...]]
# The one input that the clock supplies, and no file does.
TLMP: TableKey = ("TLMP", (SCED_RUN,))
SPARSE, METERED = "sparse", "metered"


def digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()[:32]


@dataclass(frozen=True)
class Citation:
    section: str
    paragraph: str
    revisions: tuple[str, ...]
    edition: str
    is_shipped: bool = True  # and not in a section of the user's own

    def __str__(self) -> str:
        return f"{self.section}{self.paragraph}"

    @property
    def heading(self) -> str:
        section = f"Section {self.section}"
        return f"{section}, paragraph {self.paragraph}" if self.paragraph else section


@dataclass(frozen=True)
class HubBus:
    """A row of a hub's table. `key` is the name, with the voltage if that is ambiguous."""

    name: str
    kv: Fraction
    key: str = field(compare=False, repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class Hub:
    name: str
    title: str
    settlement_point: str
    aliases: tuple[str, ...]
    section: str
    buses: tuple[HubBus, ...]
    parts: tuple["Hub", ...]

    @cached_property
    def bus_keys(self) -> tuple[str, ...]:
        return tuple(bus.key for bus in self.buses)

    @cached_property
    def _signature(self) -> str:
        return f"{self.name}:{digest(self.settlement_point, self.buses, self.parts)}"

    def __repr__(self) -> str:
        return self._signature


@dataclass(frozen=True)
class PointKinds:
    """Tells a Settlement Point's kind from its name. `patterns` pairs each pattern with a kind."""

    patterns: tuple[tuple[str, str], ...]
    hubs: frozenset[str]

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset({HUB, *(kind for _, kind in self.patterns)})

    def of(self, point: str) -> str:
        """The kind whose pattern fits closest, or "" if none does."""
        return HUB if point in self.hubs else _closest_kind(self.patterns, point)


@lru_cache(maxsize=100_000)
def _closest_kind(patterns: tuple[tuple[str, str], ...], point: str) -> str:
    fitting = [(len(each), kind) for each, kind in patterns if fnmatchcase(point, each)]
    return max(fitting)[1] if fitting else ""


@dataclass(frozen=True)
class Index:
    """An index and its domain. Its members may depend on a hub, another index or the time.

    One that moves time may look back: to those `earlier` in its period, or to the `last` so many.
    Or it covers the `days` from a first to a last. `members` are given where the rules themselves
    list them: all the hubs, or the one point that a formula names.
    """

    name: str
    domain: str
    owner: "Index | Hub | None" = None
    period: Grain = Grain.CONSTANT
    earlier: bool = False
    last: int = 0
    days: tuple[date, date] | None = None
    members: tuple[str, ...] = ()
    of_the_market: bool = False
    alias: str = field(default="", compare=False, repr=False)
    kinds: PointKinds | None = field(default=None, compare=False, repr=False)  # if over points

    @property
    def column(self) -> str:
        """Its column in users' tables and in results."""
        return self.alias or self.domain

    @property
    def is_named_point(self) -> bool:
        return self.members == (self.name,)

    @property
    def reads_other_days(self) -> bool:
        return self.looks_back or bool(self.days)

    @property
    def looks_back(self) -> bool:
        return self.earlier or bool(self.last)

    @property
    def relation(self) -> tuple[str, str]:
        """The domain, and what its members belong to."""
        if isinstance(self.owner, Hub):
            return self.domain, HUB
        if self.owner:
            return self.domain, self.owner.domain
        return self.domain, self.period.word if self.period else ""


@dataclass(frozen=True, eq=False, repr=False)
class Variable:
    """One symbol, for one hub where it has a hub subscript. An input has no body."""

    name: str
    subscripts: tuple[Index | Hub, ...]
    unit: Unit
    grain: Grain
    body: Expr | None
    suppliable: bool
    text: str
    citation: Citation
    span: Span
    reading: str = ""
    default: Fraction | None = None
    default_reason: str = ""
    bound: tuple[str, Fraction] | None = None
    route: str = ""  # the identity that its body was rewritten by, if any
    kind: str = ""  # SPARSE or METERED, for an input that is a position
    is_chooser: bool = False  # nobody wrote it: it picks the variable for each kind of point

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """Each subscript's column. Those that would share one go by their own names."""
        wanted = [HUB if isinstance(each, Hub) else each.column for each in self.subscripts]
        pairs = zip(wanted, self.subscripts, strict=True)
        return tuple(name if wanted.count(name) == 1 else each.name for name, each in pairs)

    @cached_property
    def is_sparse(self) -> bool:
        """Whether it is 0 wherever no position is held."""
        return is_sparse(self.body) if self.body else bool(self.kind)

    @cached_property
    def positions(self) -> tuple["Variable", ...]:
        """The sparse and metered inputs that it depends on."""
        return tuple(each for each in self.closure if each.kind)

    @cached_property
    def is_price_at_a_point(self) -> bool:
        """Whether it belongs to one Settlement Point, whoever holds a position there."""
        points = [each for each in self.subscripts if isinstance(each, Hub) or each.kinds]
        return len(points) == 1 and not self.positions

    @cached_property
    def position_indices(self) -> frozenset[str]:
        """The names of its indices by which it reads positions."""
        own = frozenset(index.name for index in self.indices if self.kind)
        return position_indices(self.body) if self.body and self.positions else own

    @cached_property
    def indices(self) -> tuple[Index, ...]:
        return tuple(each for each in self.subscripts if isinstance(each, Index))

    @cached_property
    def table(self) -> TableKey:
        return self.name, tuple(HUB if isinstance(s, Hub) else s.domain for s in self.subscripts)

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is equal for variables that mean the same, wherever they are written."""
        meaning = (self.grain, self.body, self.suppliable, self.reading, self.default, self.bound)
        return digest(self.name, self.subscripts, self.unit, self.kind, *meaning)

    @cached_property
    def reads(self) -> tuple["Variable", ...]:
        """The variables that its own formula names."""
        return tuple(dict.fromkeys(used(self.body))) if self.body else ()

    @cached_property
    def closure(self) -> tuple["Variable", ...]:
        """Itself and everything that it depends on."""
        return tuple(dict.fromkeys([self, *(v for each in self.reads for v in each.closure)]))

    def __repr__(self) -> str:
        return f"{self.name}:{self.fingerprint}"

    def __str__(self) -> str:
        inside = ", ".join(each.name for each in self.subscripts)
        return f"{self.name}[{inside}]" if inside else self.name


@dataclass(frozen=True)
class Use(Expr):
    """A variable, with the index in scope that stands for each of its own."""

    variable: Variable
    indices: tuple[Index, ...] = ()


@dataclass(frozen=True)
class Fold(Expr):
    """An aggregate. `declared` is the filter of the index's declaration, `filter` its own."""

    function: str
    index: Index
    declared: Expr | None
    filter: Expr | None
    operands: tuple[Expr, ...]
    if_empty: Expr | None

    @property
    def filters(self) -> list[Expr]:
        return [each for each in (self.declared, self.filter) if each is not None]

    @cached_property
    def ranges_over_positions(self) -> bool:
        """Whether its members are the keys that positions have, and not its whole domain."""
        index = self.index
        keyed = {n for part in (*self.filters, *self.operands) for n in position_indices(part)}
        is_owned = isinstance(index.owner, Hub) or (index.owner and index.owner.name not in keyed)
        return index.name in keyed and not (
            is_owned or index.is_named_point or index.domain == SCED_RUN
        )


@dataclass(frozen=True)
class Case(Expr):
    guard: Expr | None
    value: Expr


@dataclass(frozen=True)
class Cases(Expr):
    """A value by cases: that of the first whose guard holds, and undefined if none does."""

    cases: tuple[Case, ...]


@dataclass(frozen=True)
class IndexOrder(Expr):
    """Compares two members of a domain: runs by time, all else by name."""

    operator: str
    left: Index
    right: Index


@dataclass(frozen=True)
class InHub(Expr):
    index: Index
    hub: Hub


@dataclass(frozen=True)
class Among(Expr):
    """Whether an index over Settlement Points is of the kind, or is the point, of this name."""

    index: Index
    name: str

    @property
    def is_kind(self) -> bool:
        return bool(self.index.kinds and self.name in self.index.kinds.names)

    def holds(self, point: str) -> bool:
        kinds = self.index.kinds
        return (kinds.of(point) if kinds and self.is_kind else point) == self.name


@dataclass(frozen=True)
class Assumed(Expr):
    """A condition taken to hold where the data cannot tell."""

    condition: Expr
    subject: str
    reason: str


def is_sparse(node: Expr) -> bool:
    """Whether a formula reads positions, and is 0 wherever none is held."""
    match node:
        case Use(variable):
            return variable.is_sparse
        case Binary("*", left, right):
            return is_sparse(left) or is_sparse(right)
        case Binary("/", part, _) | Unary("-", part) | Call("Abs" | "Round", (part, *_)):
            return is_sparse(part)
        case Fold(function, index, operands=(part,), if_empty=None):
            if function == "Σ" and node.ranges_over_positions:
                return not index.of_the_market  # with none held, it has no terms
            adds_up = function == "Σ" or index.is_named_point
            return adds_up and not index.of_the_market and is_sparse(part)
    terms = [each for each in terms_of(node) if not (isinstance(each, Number) and not each.value)]
    return bool(terms) and all(map(is_sparse, terms))


def terms_of(node: Expr) -> tuple[Expr, ...]:
    """The parts that a node adds up or chooses between: it is 0 where they all are."""
    match node:
        case Binary("+" | "-", left, right):
            return left, right
        case Call("Max" | "Min", terms):
            return terms
        case Call("IF", terms):
            return terms[1:]
        case Cases(cases):
            return tuple(case.value for case in cases)
    return ()


def position_indices(node: Node) -> frozenset[str]:
    """The names of the free indices by which a formula reads positions."""
    if isinstance(node, Use):
        pairs = zip(node.variable.indices, node.indices, strict=True)
        return frozenset(
            given.name for own, given in pairs if own.name in node.variable.position_indices
        )
    found = frozenset(name for child in children(node) for name in position_indices(child))
    if isinstance(node, Case) and isinstance(node.guard, Among) and is_sparse(node.value):
        return found if node.guard.is_kind else found | {node.guard.index.name}
    return found - {node.index.name} if isinstance(node, Fold) else found


def used(expression: Expr) -> Iterator[Variable]:
    return (node.variable for node in walk(expression) if isinstance(node, Use))


def closure(*expressions: Expr | None) -> list[Variable]:
    """Every variable that the expressions depend on."""
    direct = (variable for each in expressions if each for variable in used(each))
    return list(dict.fromkeys(v for variable in direct for v in variable.closure))


def nodes_reached(*expressions: Expr | None) -> Iterator[Node]:
    """Every node of the expressions, and of the formulas that they depend on."""
    bodies = [*expressions, *(variable.body for variable in closure(*expressions))]
    return (node for body in bodies if body for node in walk(body))


def folds_reached(*expressions: Expr) -> Iterator[Fold]:
    return (node for node in nodes_reached(*expressions) if isinstance(node, Fold))


def use(variable: Variable) -> Use:
    return Use(variable, variable.indices)


def written(node: Expr) -> Expr:
    """A resolved formula as it was written."""
    match node:
        case Use(variable, indices):
            given = iter(indices)
            names = (
                s.name if isinstance(s, Hub) else next(given).name for s in variable.subscripts
            )
            return Ref(variable.name, tuple(map(Ref, names)))
        case Fold(index=index, operands=(operand,)) if index.is_named_point:
            return written(operand)
        case Among(index, name):
            return Binary("in" if node.is_kind else "=", Ref(index.name), Ref(name))
        case Fold(function, index, _, condition, operands, if_empty):
            inner = (condition and written(condition), tuple(map(written, operands)))
            return Aggregate(function, Ref(index.name), *inner, if_empty and written(if_empty))
        case IndexOrder(operator, left, right):
            return Binary(operator, Ref(left.name), Ref(right.name))
        case InHub(index, hub):
            return Binary("in", Ref(index.name), Ref(hub.name))
        case Assumed(condition):
            return written(condition)
    return map_children(node, written)
