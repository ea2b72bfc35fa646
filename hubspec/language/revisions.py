"""The statements of a revision file, as written."""

from datetime import date

from hubspec.language.expressions import Expr
from hubspec.language.nodes import Node
from hubspec.language.statements import Block, Statement

STATUSES = ("in force", "approved", "proposed", "withdrawn", "historical")


class Revision(Block):
    id: str
    title: str


class Status(Statement):
    status: str


class Effective(Statement):
    """A day, the bounds of a day that is not known, or an awaited event."""

    earliest: date | None
    latest: date | None
    event: str = ""


class ApprovedBy(Statement):
    """The first day on which a source shows it as approved."""

    day: date


class Follows(Statement):
    revision: str


class Dated(Block):
    """Edits for the days before a day (the revision's own if None), or from it on."""

    before: bool
    day: date | None


class Target(Node):
    """Something an edit points at: `kind` is its keyword, `name` the label or title after it."""

    kind: str
    name: str | Expr = ""
    quoted: bool = False


class Place(Node):
    steps: tuple[Target, ...]


class Within(Block):
    places: tuple[Place, ...]


class Insert(Block):
    pass


class Replace(Block):
    pass


class Delete(Statement):
    targets: tuple[Target, ...]


class Change(Statement):
    old: Expr
    new: Expr


class Rename(Statement):
    old: str
    new: str
    bus: bool = False


EDITS = (Within, Insert, Replace, Delete, Change, Rename)
