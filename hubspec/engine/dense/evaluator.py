"""Evaluates the rule tree on dense arrays, for days of bus LMPs.

Every bus has a price in every run, so an array finds by position what the columnar engine would
join by name. Any formula that does not fit, and any near tie, goes to that engine whole.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import prod
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from hubspec.clock.periods import Grain, period
from hubspec.engine.columnar.columns import NEAR
from hubspec.engine.dense.arrays import (
    Array,
    Dimension,
    IrregularError,
    combined,
    reduced,
    spanning,
)
from hubspec.engine.evaluator import Evaluator, index_column, with_owners
from hubspec.engine.exact import as_cases
from hubspec.engine.marks import DIVISION, NO_CASE, NOTHING, Legend
from hubspec.engine.world import Table, World
from hubspec.language import expressions as e
from hubspec.language.expressions import OPERATORS
from hubspec.rulebook import model as m

Bound = dict[str, Dimension]
_MOST_CELLS = 20_000_000
_FOLDS = {"Σ": (np.add, 0.0), "Min": (np.minimum, np.inf), "Max": (np.maximum, -np.inf)}


@dataclass(frozen=True)
class _Values:
    """NaN is no value. `whole` numbers are exact, so that they can be compared safely."""

    numbers: Array
    marks: Array
    whole: bool


class DenseEvaluator(Evaluator):
    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.dense = DenseEngine(world, self.legend)

    def values(self, formula: e.Expr, indices: Sequence[m.Index], grain: Grain) -> pl.DataFrame:
        if not any(variable.positions for variable in m.used(formula)):
            with suppress(IrregularError, OverflowError):  # marks overflow past 63 kinds
                return self.dense.table(formula, indices, grain)
        return super().values(formula, indices, grain)


def _constant(number: float, marks: int = 0) -> _Values:
    whole = np.isnan(number) or number.is_integer()
    return _Values(Array(np.asarray(number)), Array(np.asarray(marks, np.int64)), whole)


def _is_plain(index: m.Index) -> bool:
    """Whether its members are simply those that the world lists."""
    return not (index.domain in m.TIME_DOMAINS or index.members or index.of_the_market)


def _holds(flags: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.abs(flags) > 0)


def _marked(condition: Array, marks: Array | int) -> Array:
    bits = marks if isinstance(marks, Array) else Array(np.asarray(marks, np.int64))
    return combined(np.multiply, condition.shrunk(), bits) if bits.data.any() else _NO_MARKS


def _all_of(*marks: Array) -> Array:
    some = [each for each in marks if each.dimensions or each.data] or [_NO_MARKS]
    return reduce(partial(combined, np.bitwise_or), some).shrunk()


_NO_MARKS = _constant(0.0).marks


class DenseEngine:
    def __init__(self, world: World, legend: Legend) -> None:
        self._world, self._legend = world, legend
        self._time = Dimension(world.intervals, rank=2**31)
        self._dimensions: dict[tuple[object, ...], Dimension] = {}
        self._known: dict[tuple[object, ...], _Values] = {}
        self._unlisted: dict[Dimension, Array] = {}  # the owners whose members are not known
        self._cubes: dict[m.TableKey, tuple[NDArray[np.float64], list[dict[object, int]]]] = {}

    def table(self, formula: e.Expr, indices: Sequence[m.Index], grain: Grain) -> pl.DataFrame:
        """As Evaluator.values gives it."""
        ordered = with_owners(indices)
        if max([grain, *(index.period for index in ordered)]) is not Grain.INTERVAL:
            raise IrregularError
        bound: Bound = {}
        for index in ordered:
            bound[index.name] = self._dimension(index, bound)
        with np.errstate(all="ignore"):
            found = self._evaluated(formula, bound, "the formula")
        dimensions = spanning([*bound.values(), self._time])
        named = {index_column(index): bound[index.name] for index in ordered} | {"time": self._time}
        columns = {
            name: each.members
            if dimensions == (each,)
            else each.members.gather(
                Array(each.places_in(each), (each,)).filling(dimensions).ravel()
            )
            for name, each in named.items()
        }
        value = pl.Series(found.numbers.filling(dimensions).ravel(), nan_to_null=True)
        marks = pl.Series(found.marks.filling(dimensions).ravel())
        return pl.DataFrame(columns | {"value": value, "marks": marks})

    def _evaluated(self, node: e.Expr, bound: Bound, inside: str) -> _Values:
        match node:
            case m.Use(variable, indices):
                return self._variable(variable, tuple(bound[index.name] for index in indices))
            case e.Number() | e.Truth():
                return _constant(float(node.value))
            case m.Fold():
                # The two ends of a range share most of their sums.
                if (key := (node, inside, *bound.items())) not in self._known:
                    self._known[key] = self._fold(node, bound, inside)
                return self._known[key]
            case m.InHub(index, hub):
                flags = bound[index.name].members.is_in(hub.bus_keys).to_numpy()
                return _Values(Array(flags * 1.0, (bound[index.name],)), _NO_MARKS, True)
            case m.Assumed(condition):
                found = self._evaluated(condition, bound, inside)
                return _filled(found, _constant(1.0, self._legend.assumed(node)))
        if cases := as_cases(node):
            return self._cases(cases.cases, bound, inside)
        if isinstance(node, e.Unary | e.Binary) or (
            isinstance(node, e.Call) and node.function in ("Max", "Min", "Abs")
        ):
            return self._strict(node, bound, inside)
        raise IrregularError

    def _dimension(self, index: m.Index, bound: Bound) -> Dimension:
        """One that no index in scope has taken."""
        if not _is_plain(index) or index.period not in (Grain.CONSTANT, Grain.INTERVAL):
            raise IrregularError
        owner = bound[index.owner.name] if isinstance(index.owner, m.Index) else index.owner
        owner = owner or (self._time if index.period else None)
        taken = {each for dimension in bound.values() for each in dimension.lineage}
        key: tuple[object, ...] = (index.relation, owner)
        while self._dimensions.get(key) in taken:
            key = (*key, "another")
        if key not in self._dimensions:
            self._dimensions[key] = self._laid_out(index, owner, len(self._dimensions))
        return self._dimensions[key]

    def _laid_out(self, index: m.Index, owner: Dimension | m.Hub | None, rank: int) -> Dimension:
        if isinstance(owner, m.Hub):
            return Dimension(pl.Series(owner.bus_keys, dtype=pl.String), rank)
        membership = self._world.members.get(index.relation)
        if membership is None or (owner is None and "" not in membership.known):
            raise IrregularError
        if owner is None:
            return Dimension(membership.frame.filter(owner="")["member"].sort(), rank)
        places = owner.members.to_frame("owner").with_row_index("up")
        # Sorted, so that sums are taken in one order, and come out the same to the last bit.
        pairs = places.join(membership.frame, "owner").sort("up", "member")
        own = Dimension(pairs["member"], rank, owner, pairs["up"].to_numpy().astype(np.intp))
        is_known = owner.members.is_in(membership.known.implode()).to_numpy()
        self._unlisted[own] = Array(~is_known, (owner,))
        return own

    def _variable(self, variable: m.Variable, dimensions: tuple[Dimension, ...]) -> _Values:
        key = (variable.fingerprint, dimensions)
        if key not in self._known:
            bound = {i.name: each for i, each in zip(variable.indices, dimensions, strict=True)}
            given = self._supplied(variable, bound)
            if given is None or np.isnan(given.numbers.data).any():
                own = self._own_value(variable, bound)
                given = own if given is None else _filled(given, own)
            self._known[key] = given
        return self._known[key]

    def _own_value(self, variable: m.Variable, bound: Bound) -> _Values:
        if variable.body is None:
            default = np.nan if variable.default is None else float(variable.default)
            return _constant(default, self._legend.absent(variable))
        found = self._evaluated(variable.body, bound, variable.name)
        reading = _constant(0.0, self._legend.reading(variable)).marks
        return replace(found, marks=_all_of(found.marks, reading))

    def _supplied(self, variable: m.Variable, bound: Bound) -> _Values | None:
        table = self._world.tables.get(variable.table) if variable.suppliable else None
        if table is None:
            return None
        if variable.table not in self._cubes:
            self._cubes[variable.table] = _cube(table, len(variable.subscripts))
        cube, codes = self._cubes[variable.table]
        keys: list[tuple[list[Any], tuple[Dimension, ...]]] = [
            ([each.settlement_point], ())
            if isinstance(each, m.Hub)
            else (bound[each.name].members.to_list(), (bound[each.name],))
            for each in variable.subscripts
        ]
        if table.grain:
            keys.append(([period(t, table.grain)[0] for t in self._time.members], (self._time,)))
        places = (
            Array(
                np.array([known.get(x, -1) for x in members], np.intp).reshape([-1] * len(on)), on
            )
            for known, (members, on) in zip(codes, keys, strict=True)
        )
        return _Values(combined(lambda *at: cube[at], *places), _NO_MARKS, table.whole)

    def _cases(self, cases: tuple[m.Case, ...], bound: Bound, inside: str) -> _Values:
        if not cases:
            return _constant(np.nan, self._legend.undefined(NO_CASE, inside))
        if cases[0].guard is None:
            return self._evaluated(cases[0].value, bound, inside)
        guard = self._evaluated(cases[0].guard, bound, inside)
        test = guard.numbers.shrunk()
        yes, no = combined(_holds, test), combined(lambda flags: flags == 0, test)
        then = otherwise = _constant(np.nan)
        if yes.data.any():
            then = self._evaluated(cases[0].value, bound, inside)
        if no.data.any():
            otherwise = self._cases(cases[1:], bound, inside)
        chosen = combined(
            lambda y, a, n, b: np.where(y, a, np.where(n, b, np.nan)),
            *(yes, then.numbers, no, otherwise.numbers),
        )
        marks = _all_of(guard.marks, _marked(yes, then.marks), _marked(no, otherwise.marks))
        return _Values(chosen, marks, then.whole and otherwise.whole)

    def _strict(self, node: e.Unary | e.Binary | e.Call, bound: Bound, inside: str) -> _Values:
        operands = [self._evaluated(each, bound, inside) for each in e.operands(node)]
        numbers = [each.numbers for each in operands]
        marks = _all_of(*(each.marks for each in operands))
        whole = all(each.whole for each in operands)
        if isinstance(node, e.Binary) and node.operator in e.COMPARISONS:
            _refuse_near_ties(*operands)
            whole = True
        if isinstance(node, e.Binary) and node.operator == "/":
            _refuse_near_ties(operands[1], _constant(0.0))
            whole = False
            if (numbers[1].data == 0).any():
                by_zero = combined(lambda a, b: ~np.isnan(a) & (b == 0), *numbers)
                marks = _all_of(marks, _marked(by_zero, self._legend.undefined(DIVISION, inside)))
        return _Values(combined(partial(_operation, node), *numbers), marks, whole)

    def _fold(self, node: m.Fold, bound: Bound, inside: str) -> _Values:
        index, from_data = node.index, not isinstance(node.index.owner, m.Hub)
        if node.function not in (*_FOLDS, "Count") or not _is_plain(index):
            raise IrregularError
        if from_data and index.relation not in self._world.members:
            return _constant(np.nan, self._legend.no_members(index))
        over = self._dimension(index, bound)
        within = {**bound, index.name: over}
        test = reduce(lambda a, b: e.Binary("and", a, b), node.filters or [e.Truth(True)])
        passed = self._evaluated(test, within, inside)
        flags = passed.numbers.shrunk()
        kept = combined(_holds, flags)
        term = (
            self._evaluated(node.operands[0], within, inside) if node.operands else _constant(1.0)
        )
        function, neutral = _FOLDS.get(node.function, _FOLDS["Σ"])
        terms = term.numbers
        if not kept.data.all():
            unkept = combined(lambda x: np.where(np.isnan(x), np.nan, neutral), flags)
            terms = combined(np.where, kept, terms, unkept)
        numbers = reduced(function, terms, over, neutral)
        marks = _all_of(passed.marks, _marked(kept, term.marks))
        if marks.dimensions or not over.is_never_empty:
            marks = reduced(np.bitwise_or, marks, over, 0)
        found = _Values(numbers, marks.shrunk(), term.whole)
        if (unlisted := self._unlisted.get(over)) and unlisted.data.any():
            found = _except(found, unlisted, _constant(np.nan, self._legend.no_members(index)))
        needs_a_term = node.if_empty or node.function not in ("Σ", "Count")
        if not needs_a_term or (over.is_never_empty and kept.data.all()):
            return found
        has_any = reduced(np.logical_or, kept, over, False)
        empty = combined(lambda some, x: ~some & ~np.isnan(x), has_any, found.numbers)
        if not empty.data.any():
            return found
        if node.if_empty:
            return _except(found, empty, self._evaluated(node.if_empty, bound, inside))
        return _except(found, empty, _constant(np.nan, self._legend.undefined(NOTHING, inside)))


def _except(usual: _Values, where: Array, other: _Values) -> _Values:
    numbers = combined(np.where, where, other.numbers, usual.numbers)
    marks = _all_of(usual.marks, _marked(where, other.marks))
    return _Values(numbers, marks, usual.whole and other.whole)


def _filled(given: _Values, fallback: _Values) -> _Values:
    """Where the fallback stands in, its marks replace those of the absent value."""
    absent = combined(np.isnan, given.numbers)
    present = _marked(combined(np.logical_not, absent), given.marks)
    return _except(replace(given, marks=present), absent, fallback)


def _refuse_near_ties(left: _Values, right: _Values) -> None:
    def near(a: NDArray[Any], b: NDArray[Any]) -> Any:
        return np.abs(a - b) <= NEAR * np.maximum(np.maximum(np.abs(a), np.abs(b)), 1)

    if not (left.whole and right.whole) and combined(near, left.numbers, right.numbers).data.any():
        raise IrregularError


def _operation(node: e.Unary | e.Binary | e.Call, *operands: NDArray[Any]) -> Any:
    a, b = operands[0], operands[-1]
    match node:
        case e.Unary("not"):
            return np.where(np.isnan(a), np.nan, a == 0)
        case e.Unary():
            return -a
        case e.Binary("/"):
            return a / np.where(b == 0, np.nan, b)
        case e.Binary(sign) if sign in e.COMPARISONS:
            return np.where(np.isnan(a) | np.isnan(b), np.nan, OPERATORS[sign](a, b))
        case e.Binary(sign):
            return OPERATORS[sign](a, b)
        case e.Call("Abs"):
            return np.abs(a)
    return reduce(np.maximum if node.function == "Max" else np.minimum, operands)


def _cube(table: Table, subscripts: int) -> tuple[NDArray[np.float64], list[dict[object, int]]]:
    """The values by the code of each key. The last place of each axis is for any other member."""
    names = [f"k{n}" for n in range(subscripts)] + (["time"] if table.grain else [])
    keys = [_coded(table.frame[name]) for name in names]
    shape = [len(codes) + 1 for codes, _ in keys]
    if prod(shape) > _MOST_CELLS:
        raise IrregularError
    cube = np.full(shape, np.nan)
    values = table.frame["value"].cast(pl.Float64).to_numpy()
    if len(values):
        cube[tuple(places for _, places in keys)] = values if keys else values[0]
    return cube, [codes for codes, _ in keys]


def _coded(key: pl.Series) -> tuple[dict[object, int], NDArray[np.intp]]:
    """A code for each member, and the code of each row.

    Bus LMPs list the same buses for each run in turn. So one column repeats as a whole and the
    other value by value, and only a little of either need be looked up.
    """
    if key.dtype.is_integer() or key.is_empty():
        lengths, members = key.rle().struct.unnest()
        codes, places = _each_coded(members)
        return codes, places.repeat(lengths.to_numpy())
    size = (key[1:].index_of(key[0]) or 0) + 1
    codes, places = _each_coded(key[:size] if key[size:].equals(key[:-size]) else key)
    return codes, np.resize(places, key.len())


def _each_coded(members: pl.Series) -> tuple[dict[object, int], NDArray[np.intp]]:
    codes = {member: n for n, member in enumerate(members.unique().sort())}
    return codes, (members.rank("dense").to_numpy() - 1).astype(np.intp)
