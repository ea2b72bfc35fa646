"""The statements of a rule file, as written."""

from collections.abc import Iterator
from dataclasses import field
from datetime import date

from hubspec.language.expressions import Expr, Ref
from hubspec.language.nodes import Node


class Statement(Node):
    # The revisions that were applied to this statement after it was read.
    revised_by: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)


class Block(Statement):
    items: tuple[Statement, ...] = field(default=(), kw_only=True)


def statements_in(statement: Statement) -> Iterator[Statement]:
    """The statement and all that it holds."""
    yield statement
    for item in statement.items if isinstance(statement, Block) else ():
        yield from statements_in(item)


class Document(Block):
    pass


class Format(Statement):
    version: str


class Section(Block):
    number: str
    title: str


class Paragraph(Block):
    label: str
    text: str


class Method(Block):
    title: str
    parameter: str
    domain: str


class Apply(Statement):
    """With `every`, `members` are the exceptions."""

    method: str
    every: Ref | None
    members: tuple[Ref, ...]


class Term(Statement):
    name: str
    text: str


class Provenance(Statement):
    kind: str
    text: str


class WrittenBy(Statement):
    revisions: tuple[str, ...]


class Domain(Statement):
    """`patterns` mark a kind of Settlement Point and say how its members are named."""

    name: str
    text: str
    patterns: tuple[str, ...]


class Constant(Statement):
    name: str
    value: Expr
    text: str


class Hub(Block):
    name: str
    title: str
    point: str
    aliases: tuple[str, ...]
    includes: tuple[Ref, ...]


class Bus(Statement):
    row: str
    name: str
    kv: str


class Definition(Statement):
    target: Ref
    value: Expr
    guard: Expr | None = None
    otherwise: bool = False


class Where(Block):
    pass


class Variables(Block):
    pass


class Declaration(Statement):
    target: Ref
    unit: str
    exported: bool
    text: str


class Input(Statement):
    target: Ref
    unit: str
    per: str
    bound_operator: str
    bound: Expr | None
    text: str
    default: Expr | None
    reason: str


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


class Readings(Block):
    question: str


class Reading(Block):
    default: bool
    name: str
    reason: str


class Identity(Statement):
    title: str
    assumption: Expr | None
    reason: str
    claim: Expr


class Unknown(Statement):
    quantity: Expr
    least: Expr
    text: str


class Range(Statement):
    """Bounds that hold whatever value an assumed input really had."""

    assumed: Ref
    text: str
    claim: Expr


class Departure(Statement):
    """Days on which ERCOT's own postings are known to break the rule for a price."""

    target: Ref
    first: date
    last: date
    text: str


class Defect(Statement):
    code: str
    symbol: Ref | None
    in_print: bool
    text: str


class Example(Block):
    title: str
    day: date | None
    time: str
    reading: str


class Members(Statement):
    domain: str
    owner: str
    names: tuple[str, ...]


class Given(Statement):
    target: Ref
    value: Expr


class Expect(Statement):
    """`value` is a quantity, or the word `unknown` or `undefined`."""

    target: Ref
    value: Expr | str


class Figure(Block):
    """A chart of `target` against one input, with a line for each Series."""

    title: str
    target: Ref
    across: Ref
    first: Expr
    last: Expr
    step: Expr


class Series(Statement):
    target: Ref
    value: Expr
