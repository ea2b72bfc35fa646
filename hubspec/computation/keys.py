"""The key columns of a symbol's values, and the selection of rows by them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from hubspec.engine.evaluator import index_column, with_owners
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.rulebook.model import HUB, SETTLEMENT_POINT, Hub, Index, Variable
from hubspec.rulebook.program import Program
from hubspec.tables.layout import squashed
from hubspec.tables.vocabulary import Points

POINT = "point"
Keys = Mapping[str, Sequence[str]]


def is_point_domain(domain: str, program: Program) -> bool:
    declared = program.domains.get(domain)
    return domain in (SETTLEMENT_POINT, HUB) or bool(declared and declared.patterns)


def hub_of(variable: Variable) -> Hub | None:
    return next((each for each in variable.subscripts if isinstance(each, Hub)), None)


def point_indices(variable: Variable, program: Program) -> list[Index]:
    return [index for index in variable.indices if is_point_domain(index.domain, program)]


def point_index(variable: Variable, program: Program) -> Index | None:
    """The index of the one point that a value is at. A path, with two named ends, has none."""
    found = point_indices(variable, program)
    if len(found) > 1 and key_columns(variable, program)[found[0]] not in (POINT, SETTLEMENT_POINT):
        return None
    return next(iter(found), None)


def key_columns(variable: Variable, program: Program) -> dict[Index | Hub, str]:
    """The result's column for each subscript, and for each index that one belongs to.

    A point with no `as` name has one column, whatever its kind: `point` for a price, and
    `SettlementPoint`, as in the user's table, for what depends on positions.
    """
    columns = dict(zip(variable.subscripts, variable.columns, strict=True))
    owners: dict[Index | Hub, str] = {
        i: i.column for i in with_owners(variable.indices) if i not in columns
    }
    place = hub_of(variable) or next(iter(point_indices(variable, program)), None)
    if place and (isinstance(place, Hub) or columns[place] == place.domain):
        if not variable.positions:
            return {place: POINT, **owners} | {k: v for k, v in columns.items() if k != place}
        if SETTLEMENT_POINT not in columns.values():
            columns[place] = SETTLEMENT_POINT
    return {**owners, **columns}


def keyed(variable: Variable, program: Program) -> dict[str, pl.Expr]:
    """Each key column, from an engine's rows that have been given their `point`."""
    return {
        name: pl.col(index_column(each) if isinstance(each, Index) else POINT)
        for each, name in key_columns(variable, program).items()
    }


def point_named(text: str, names: Points, program: Program) -> str:
    """ERCOT's name for a point that the user asks for."""
    point = names.named(str(text)).point
    if point not in program.hub_at and (program.point_domain(point) == HUB or " " in point):
        remedy = f"the hubs are {listed(program.hub_at)}; --with adds a revision's"
        raise HubspecError(
            f"the rules have no point {text}", remedy=did_you_mean(point, program.hub_at, remedy)
        )
    return point


@dataclass(frozen=True)
class Selection:
    """The members asked for. `points` may be in any column of points, such as a path's ends."""

    points: tuple[str, ...] = ()
    by_column: dict[str, tuple[str, ...]] = field(default_factory=dict)
    point_columns: frozenset[str] = frozenset()

    @staticmethod
    def of(keys: Keys, variables: Iterable[Variable], program: Program) -> "Selection":
        columns = {c: s for v in variables for s, c in key_columns(v, program).items()}
        of_points = {
            column
            for column, subscript in columns.items()
            if isinstance(subscript, Hub) or is_point_domain(subscript.domain, program)
        }
        names, spellings = Points(program), {squashed(column): column for column in columns}
        spellings |= dict.fromkeys(map(squashed, (POINT, SETTLEMENT_POINT)), POINT)
        chosen: dict[str, dict[str, None]] = {}
        for key, members in ((key, members) for key, members in keys.items() if members):
            if not (column := spellings.get(squashed(key))):
                known = f"the keys are {listed(columns)}" if columns else "leave it out"
                remedy = did_you_mean(key, columns, known)
                raise HubspecError(f"the values have no key {key}", remedy=remedy)
            is_point = column == POINT or column in of_points
            for member in [members] if isinstance(members, str) else members:
                name = point_named(member, names, program) if is_point else str(member).strip()
                chosen.setdefault(column, {})[name] = None
        points = tuple(chosen.pop(POINT, ()))
        return Selection(points, {c: tuple(m) for c, m in chosen.items()}, frozenset(of_points))

    @property
    def named_points(self) -> set[str]:
        by_column = (m for c, m in self.by_column.items() if c in self.point_columns)
        return set(self.points).union(*by_column)

    def applied(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The selected rows. A key that the rows do not have selects all of them."""
        for column, members in self.by_column.items():
            if column in rows.columns:
                names = pl.col(column).cast(pl.String).str.to_uppercase()
                rows = rows.filter(names.is_in([member.upper() for member in members]))
        ends = [column for column in rows.columns if column in self.point_columns]
        if self.points and ends:
            rows = rows.filter(pl.any_horizontal(pl.col(ends).is_in(self.points)))
        return rows

    def __str__(self) -> str:
        """Such as " at HB_WEST for QSE A"; empty if nothing is selected."""
        parts = [f" at {listed(self.points)}"] if self.points else []
        return "".join([*parts, *(f" for {c} {listed(m)}" for c, m in self.by_column.items())])
