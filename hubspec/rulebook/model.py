"""The rules with every name resolved: the one tree that both engines and the prover read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from hashlib import sha256

from hubspec.clock.periods import Grain
from hubspec.language.expressions import Aggregate, Binary, Expr, Ref
from hubspec.language.nodes import map_children, walk
from hubspec.language.source import Span
from hubspec.language.units import Unit

# The domains that hubspec itself fills. All others are declared in the rules and come from data.
HUB, HUB_BUS, SCED_RUN, SETTLEMENT_POINT = "Hub", "HubBus", "ScedRun", "SettlementPoint"
TIME_DOMAINS = {"Interval": Grain.INTERVAL, "Hour": Grain.HOUR, "Day": Grain.DAY}

# A name and the domain of each subscript: what data is filed under.
TableKey = tuple[str, tuple[str, ...]]
# The one input that the clock supplies, and no file does.
TLMP: TableKey = ("TLMP", (SCED_RUN,))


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
        return f"Section {self.section}" + (f", paragraph {self.paragraph}" * bool(self.paragraph))


@dataclass(frozen=True)
class HubBus:
    """`key` is the name, with the voltage added where the name alone is ambiguous."""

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
class Index:
    """An index and its domain. Its members may depend on a hub, another index or the time.

    One that moves time may look back: to those `earlier` in its period, or to the `last` so many.
    """

    name: str
    domain: str
    owner: "Index | Hub | None" = None
    period: Grain = Grain.CONSTANT
    earlier: bool = False
    last: int = 0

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

    @cached_property
    def indices(self) -> tuple[Index, ...]:
        return tuple(each for each in self.subscripts if isinstance(each, Index))

    @cached_property
    def table(self) -> TableKey:
        return self.name, tuple(HUB if isinstance(s, Hub) else s.domain for s in self.subscripts)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for variables that mean the same, wherever they are written."""
        meaning = (self.grain, self.body, self.suppliable, self.reading, self.default, self.bound)
        return digest(self.name, self.subscripts, self.unit, *meaning)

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


@dataclass(frozen=True)
class Case(Expr):
    guard: Expr | None
    value: Expr


@dataclass(frozen=True)
class Cases(Expr):
    """The first case whose guard holds gives the value. With none, it is undefined."""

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
class Assumed(Expr):
    """A condition taken to hold where the data cannot tell."""

    condition: Expr
    subject: str
    reason: str


def used(expression: Expr) -> Iterator[Variable]:
    return (node.variable for node in walk(expression) if isinstance(node, Use))


def closure(*expressions: Expr | None) -> list[Variable]:
    """Every variable that the expressions depend on."""
    direct = (variable for each in expressions if each for variable in used(each))
    return list(dict.fromkeys(v for variable in direct for v in variable.closure))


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
