"""The statements of a rule file, as written."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from hubspec.language.expressions import Expr, Ref
from hubspec.language.nodes import Node


@dataclass(frozen=True)
class Statement(Node):
    # The revisions that were applied to this statement after it was read.
    revised_by: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Block(Statement):
    items: tuple[Statement, ...] = field(default=(), kw_only=True)


def statements_in(statement: Statement) -> Iterator[Statement]:
    """The statement and all that it holds."""
    yield statement
    for item in statement.items if isinstance(statement, Block) else ():
        yield from statements_in(item)


class Document(Block):
    pass


@dataclass(frozen=True)
class Format(Statement):
    version: str


@dataclass(frozen=True)
class Section(Block):
    number: str
    title: str
    # A user's section that stands beside the rulebook's, even one with the same number.
    is_added: bool = field(default=False, kw_only=True, compare=False, repr=False)


@dataclass(frozen=True)
class Paragraph(Block):
    label: str
    text: str


@dataclass(frozen=True)
class Method(Block):
    title: str
    parameter: str
    domain: str


@dataclass(frozen=True)
class Apply(Statement):
    """With `every`, `members` are the exceptions."""

    method: str
    every: Ref | None
    members: tuple[Ref, ...]


@dataclass(frozen=True)
class Term(Statement):
    name: str
    text: str


@dataclass(frozen=True)
class Provenance(Statement):
    kind: str
    text: str


@dataclass(frozen=True)
class Printed(Statement):
    """How the source spells a symbol. With a `reason`, a text that the rule departs from."""

    symbol: Ref
    text: str
    reason: str


@dataclass(frozen=True)
class WrittenBy(Statement):
    revisions: tuple[str, ...]


@dataclass(frozen=True)
class Domain(Statement):
    """`patterns` mark a kind of Settlement Point and say how its members are named.

    In a domain `of_the_market`, a user's rows are only some of the members.
    """

    name: str
    text: str
    patterns: tuple[str, ...]
    of_the_market: bool = False


@dataclass(frozen=True)
class Charge(Statement):
    """Marks a variable of its paragraph as a line of a statement."""

    symbol: str
    title: str


@dataclass(frozen=True)
class Constant(Statement):
    name: str
    value: Expr
    text: str


@dataclass(frozen=True)
class Hub(Block):
    name: str
    title: str
    point: str
    aliases: tuple[str, ...]
    includes: tuple[Ref, ...]


@dataclass(frozen=True)
class Bus(Statement):
    row: str
    name: str
    kv: str


@dataclass(frozen=True)
class Definition(Statement):
    target: Ref
    value: Expr
    guard: Expr | None = None
    otherwise: bool = False


class Where(Block):
    pass


class Variables(Block):
    pass


@dataclass(frozen=True)
class Declaration(Statement):
    target: Ref
    unit: str
    exported: bool
    text: str
    ours: bool = False  # the source has no such variable


@dataclass(frozen=True)
class Input(Statement):
    target: Ref
    unit: str
    per: str
    bound_operator: str
    bound: Expr | None
    text: str
    default: Expr | None
    reason: str
    kind: str = ""  # "sparse" or "metered" for a position
    ours: bool = False


@dataclass(frozen=True)
class IndexDeclaration(Statement):
    """With `earlier`, those of the period that are over; with `last`, so many, up to this one."""

    name: str
    domain: str
    owner: Ref | None
    period: str
    filter: Expr | None
    text: str
    earlier: bool = False
    last: int = 0
    column: str = ""
    days: tuple[date, date] | None = None


@dataclass(frozen=True)
class Readings(Block):
    question: str


@dataclass(frozen=True)
class Reading(Block):
    default: bool
    name: str
    reason: str


@dataclass(frozen=True)
class Identity(Statement):
    title: str
    assumption: Expr | None
    reason: str
    claim: Expr


@dataclass(frozen=True)
class Unknown(Statement):
    quantity: Expr
    least: Expr
    text: str


@dataclass(frozen=True)
class Range(Statement):
    """Bounds that hold whatever value an assumed input really had."""

    assumed: Ref
    text: str
    claim: Expr


@dataclass(frozen=True)
class Departure(Statement):
    """Days on which ERCOT's own postings are known to break the rule for a price."""

    target: Ref
    first: date
    last: date
    text: str


@dataclass(frozen=True)
class Defect(Statement):
    code: str
    symbol: Ref | None
    in_print: bool
    text: str


@dataclass(frozen=True)
class Example(Block):
    title: str
    day: date | None
    time: str
    reading: str


@dataclass(frozen=True)
class Members(Statement):
    domain: str
    owner: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class Given(Statement):
    target: Ref
    value: Expr


@dataclass(frozen=True)
class Expect(Statement):
    """`value` is a quantity, or the word `unknown` or `undefined`."""

    target: Ref
    value: Expr | str


@dataclass(frozen=True)
class Figure(Block):
    """A chart of `target` against one input, with a line for each Series."""

    title: str
    target: Ref
    across: Ref
    first: Expr
    last: Expr
    step: Expr


@dataclass(frozen=True)
class Series(Statement):
    target: Ref
    value: Expr
