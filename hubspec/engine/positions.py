"""Which keys a formula's positions have. Work follows these, and never the cross product."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import product

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import Grain, period
from hubspec.engine.matching import coded, places_in, united
from hubspec.engine.rows import PARENT, TIME, Rows
from hubspec.engine.world import Member, World
from hubspec.language import expressions as e
from hubspec.language.nodes import Node, children
from hubspec.rulebook import model as m

_Lookup = dict[tuple[Member, ...], list[Member]]


@dataclass(frozen=True, eq=False)
class Keys:
    """Distinct rows: a column named `[i]` for each index i, and `time`, 0 if there is no grain."""

    frame: pl.DataFrame
    grain: Grain
    _lookups: dict[str, _Lookup] = field(default_factory=dict, init=False)

    @property
    def names(self) -> list[str]:
        return [column[1:-1] for column in self.frame.columns if column != TIME]

    def keeping(self, names: Container[str], grain: Grain) -> "Keys":
        grain = min(grain, self.grain)
        time = period_start(pl.col(TIME), grain) if grain else pl.col(TIME) * 0
        columns = [f"[{name}]" for name in self.names if name in names]
        if grain == self.grain and len(columns) == len(self.names):
            return self
        return Keys(united(self.frame.select(time, *columns)), grain)

    def holds(self, rows: Rows, bound: Mapping[str, str]) -> pl.Series:
        """Whether each row has one of these keys."""
        return places_in(self.frame, self._of_rows(rows, bound, self.names)).is_not_null()

    def members_for(self, name: str, rows: Rows, bound: Mapping[str, str]) -> pl.DataFrame:
        """Each row's number, beside each member of one index that these keys have with the row."""
        wanted = self._of_rows(rows, bound, set(self.names) - {name})
        pairs = wanted.with_row_index(PARENT).join(self.frame, wanted.columns)
        return pairs.select(PARENT, f"[{name}]")

    def _of_rows(self, rows: Rows, bound: Mapping[str, str], names: Iterable[str]) -> pl.DataFrame:
        time = rows.time(self.grain) if self.grain else pl.col(TIME) * 0
        return rows.frame.select(time, **{f"[{name}]": bound[name] for name in names})

    def members_at(self, name: str, bound: Mapping[str, Member], time: int) -> list[Member]:
        """The members of one index, where the others have those given."""
        others = [each for each in self.names if each != name]
        if name not in self._lookups:
            lookup = self._lookups[name] = defaultdict(list)
            columns = [*(f"[{each}]" for each in others), TIME]
            members = self.frame[f"[{name}]" if name else TIME]
            for key, member in zip(self.frame.select(columns).rows(), members, strict=True):
                lookup[key].append(member)
        when = period(time, self.grain)[0] if self.grain else 0
        return self._lookups[name].get((*(bound[each] for each in others), when), [])

    def has(self, bound: Mapping[str, Member], time: int) -> bool:
        return bool(self.members_at("", bound, time))


class Positions:
    """Each answer is a list of keys, of which a row may match any. None of them is empty."""

    def __init__(self, world: World) -> None:
        self._world = world
        self._of_variables: dict[str, list[Keys]] = {}
        self._of_folds: dict[int, tuple[m.Fold, list[Keys]]] = {}

    def of_variable(self, variable: m.Variable) -> list[Keys]:
        if not variable.positions:
            return []
        if variable.fingerprint not in self._of_variables:
            own = self.of(variable.body) if variable.body else []
            self._of_variables[variable.fingerprint] = _merged([*own, *self._given(variable)])
        return self._of_variables[variable.fingerprint]

    def ranged_over(self, node: m.Fold) -> list[Keys]:
        """The keys that give an aggregate its members."""
        return [keys for keys in self._inside(node) if node.index.name in keys.names]

    def of(self, node: Node) -> list[Keys]:
        match node:
            case m.Use(variable, indices):
                pairs = [*zip(variable.indices, indices, strict=True)]
                return _merged(_renamed(keys, pairs) for keys in self.of_variable(variable))
            case m.Fold():
                return self._outside(node)
            case m.Case(m.Among(index, name) as guard, value) if not guard.is_kind:
                return _merged(_at_point(keys, index, name) for keys in self.of(value))
            case e.Binary("*", left, right) if m.is_sparse(left) and m.is_sparse(right):
                return _merged(_both(a, b) for a, b in product(self.of(left), self.of(right)))
        parts = children(node)
        if isinstance(node, e.Expr) and m.is_sparse(node):
            # A guard or a price adds no rows, unless it alone has one of the indices.
            factors = parts[:1] if isinstance(node, e.Binary) and node.operator == "/" else parts
            deciding = m.terms_of(node) or [
                x for x in factors if isinstance(x, e.Expr) and m.is_sparse(x)
            ]
            if m.position_indices(node) == {n for x in deciding for n in m.position_indices(x)}:
                parts = [*deciding]
        return _merged(keys for part in parts for keys in self.of(part))

    def of_results(
        self, formula: e.Expr, indices: Iterable[m.Index], grain: Grain
    ) -> list[Keys] | None:
        """The keys for which a formula has results; None if it has them for all."""
        keyed = m.position_indices(formula)
        names = {
            index.name for index in indices if index.name in keyed and index.domain != m.SCED_RUN
        }
        if not names and not m.is_sparse(formula):
            return None
        found = _merged(keys.keeping(names, grain) for keys in self.of(formula))
        complete = [keys for keys in found if len(keys.names) == len(names)]
        return complete or _merged([reduce(_both, found)] if found else [])

    def _given(self, variable: m.Variable) -> list[Keys]:
        table = self._world.tables.get(variable.table) if variable.suppliable else None
        if table is None:
            return []
        if variable.kind == m.METERED:
            frame, grain = table.coded if table.keys is None else coded(table.keys), Grain.CONSTANT
        else:  # a position's row with no value is still there, and so unknown
            frame, grain = table.coded, table.grain
        frame = frame.with_columns(pl.col(TIME) if grain else pl.lit(0, pl.Int64).alias(TIME))
        columns = {}
        for place, each in enumerate(variable.subscripts):
            if isinstance(each, m.Hub):
                frame = frame.filter(pl.col(f"k{place}") == each.settlement_point)
            else:
                columns[f"[{each.name}]"] = pl.col(f"k{place}")
        keys = Keys(united(frame.select(TIME, **columns)), grain)
        return [_renamed(keys, [(index, index) for index in variable.indices])]

    def _inside(self, node: m.Fold) -> list[Keys]:
        if id(node) not in self._of_folds:
            terms = [*node.operands]
            is_enough = node.function == "Σ" and node.index.name in m.position_indices(terms[0])
            parts = terms if is_enough and m.is_sparse(terms[0]) else [*terms, *node.filters]
            self._of_folds[id(node)] = node, _merged(k for part in parts for k in self.of(part))
        return self._of_folds[id(node)][1]

    def _outside(self, node: m.Fold) -> list[Keys]:
        index, inside = node.index, self._inside(node)
        if index.of_the_market and not self._world.whole_market:
            return []
        if index.is_named_point:
            inside = [_at_point(keys, index, index.name) for keys in inside]
        grain = Grain.INTERVAL
        if index.domain in m.TIME_DOMAINS:
            grain = Grain.CONSTANT if index.looks_back else index.period
        return _merged(keys.keeping(set(keys.names) - {index.name}, grain) for keys in inside)


def _merged(found: Iterable[Keys]) -> list[Keys]:
    alike: dict[tuple[object, ...], list[Keys]] = defaultdict(list)
    for keys in found:
        group = alike[keys.grain, *sorted(keys.names)]
        if keys.frame.height and all(not keys.frame.equals(other.frame) for other in group):
            group.append(keys)
    return [
        replace(first, frame=united(first.frame, *(k.frame for k in others))) if others else first
        for first, *others in filter(None, alike.values())
    ]


def _renamed(keys: Keys, pairs: list[tuple[m.Index, m.Index]]) -> Keys:
    """From a variable's own indices to those that it is used with, keeping only their members."""
    frame = keys.frame
    taken: dict[str, str] = {}
    for own, given in (pair for pair in pairs if pair[0].name in keys.names):
        column = f"[{own.name}]"
        if given.kinds and given.domain != m.SETTLEMENT_POINT:
            points = frame[column].unique()
            outside = [point for point in points if given.kinds.of(point) != given.domain]
            frame = frame.filter(~pl.col(column).is_in(outside)) if outside else frame
        if taken.setdefault(f"[{given.name}]", column) != column:
            frame = frame.filter(pl.col(column) == pl.col(taken[f"[{given.name}]"]))
    if frame is keys.frame and all(new == old for new, old in taken.items()):
        return keys
    return Keys(frame.select(TIME, **taken), keys.grain)


def _at_point(keys: Keys, index: m.Index, point: str) -> Keys:
    column = f"[{index.name}]"
    if index.name in keys.names:
        return Keys(keys.frame.filter(pl.col(column) == point), keys.grain)
    return Keys(keys.frame.with_columns(pl.lit(point, pl.Categorical).alias(column)), keys.grain)


def _both(a: Keys, b: Keys) -> Keys:
    fine, coarse = (a, b) if a.grain >= b.grain else (b, a)
    when = period_start(pl.col(TIME), coarse.grain) if coarse.grain else pl.col(TIME) * 0
    on = [f"[{name}]" for name in fine.names if name in coarse.names]
    left, right = fine.frame.with_columns(when.alias("[]")), coarse.frame.rename({TIME: "[]"})
    return Keys(left.join(right, [*on, "[]"]).drop("[]"), fine.grain)
