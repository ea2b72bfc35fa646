"""The statements of a revision file, as written."""

from dataclasses import dataclass
from datetime import date

from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node
from hubspec.language.statements import Block, Statement

STATUSES = ("in force", "approved", "proposed", "withdrawn", "historical")


@dataclass(frozen=True)
class Revision(Block):
    id: str
    title: str


@dataclass(frozen=True)
class Status(Statement):
    status: str


@dataclass(frozen=True)
class Effective(Statement):
    """A day, the bounds of a day that is not known, or an awaited event."""

    earliest: date | None
    latest: date | None
    event: str = ""


@dataclass(frozen=True)
class ApprovedBy(Statement):
    """The first day on which a source shows it as approved."""

    day: date


@dataclass(frozen=True)
class Follows(Statement):
    revision: str


@dataclass(frozen=True)
class Field(Statement):
    """A box of ERCOT's form, such as "Reason for Revision"."""

    name: str
    text: str


@dataclass(frozen=True)
class Dated(Block):
    """Edits for the days before a day (the revision's own if None), or from it on."""

    before: bool
    day: date | None


@dataclass(frozen=True)
class Target(Node):
    """Something an edit points at: `kind` is its keyword, `name` the label or title after it."""

    kind: str
    name: str | Expr = ""
    quoted: bool = False


@dataclass(frozen=True)
class Place(Node):
    steps: tuple[Target, ...]


@dataclass(frozen=True)
class Within(Block):
    places: tuple[Place, ...]


class Insert(Block):
    pass


class Replace(Block):
    pass


@dataclass(frozen=True)
class Delete(Statement):
    targets: tuple[Target, ...]


@dataclass(frozen=True)
class Change(Statement):
    old: Expr
    new: Expr


@dataclass(frozen=True)
class Rename(Statement):
    old: str
    new: str
    bus: bool = False


EDITS = (Within, Insert, Replace, Delete, Change, Rename)
