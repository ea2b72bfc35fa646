"""A formula's values on a set of rows, and the operations that need all of their operands."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import polars as pl

from hubspec.engine.exact import deciding_factors
from hubspec.engine.marks import DIVISION, Legend
from hubspec.engine.rows import as_expr
from hubspec.language import expressions as e
from hubspec.language.expressions import OPERATORS

# Far above float error on prices, and far below any difference that data could hold.
NEAR = 1e-9
NO_MARKS = pl.Series([0], dtype=pl.Int64)


@dataclass(frozen=True)
class Column:
    """Values and marks, row by row. Either may be one value that stands for every row.

    `faithful`: each float is the nearest to the true value, so comparing them is safe.
    `whole`: they are whole numbers, which stay faithful under + - and *.
    """

    values: pl.Series
    marks: pl.Series
    faithful: bool = False
    whole: bool = False

    @staticmethod
    def of(value: pl.Expr, marks: pl.Series, faithful: bool, whole: bool) -> "Column":
        if marks.len() > 1 and marks.min() == marks.max():
            marks = marks.head(1)
        values = pl.select(value.cast(pl.Float64)).to_series()
        return Column(values, marks, faithful or whole, whole)

    @staticmethod
    def constant(value: float | None, marks: int = 0) -> "Column":
        series = pl.Series([value], dtype=pl.Float64), pl.Series([marks], dtype=pl.Int64)
        return Column(*series, True, value is None or value.is_integer())

    @property
    def value(self) -> pl.Expr:
        return as_expr(self.values)

    def taken(self, places: pl.Series | None) -> "Column":
        """The rows at these places, or all of them for None."""
        if places is None:
            return self
        values, marks = (x if x.len() == 1 else x.gather(places) for x in (self.values, self.marks))
        return Column(values, marks, self.faithful, self.whole)

    def patched(self, places: pl.Series | None, other: "Column", height: int) -> "Column":
        """With the other column's rows at these places, or in place of all for None."""
        if places is None:
            return other

        def merged(old: pl.Series, new: pl.Series) -> pl.Series:
            if old.len() == new.len() == 1 and old[0] == new[0]:
                return old
            return _repeated(old, height).scatter(places, _repeated(new, places.len()))

        values, marks = merged(self.values, other.values), merged(self.marks, other.marks)
        return Column(values, marks, self.faithful and other.faithful, self.whole and other.whole)


def _repeated(values: pl.Series, height: int) -> pl.Series:
    return values.new_from_index(0, height) if values.len() == 1 else values.clone()


def near(a: pl.Expr, b: pl.Expr) -> pl.Expr:
    return (a - b).abs() <= NEAR * pl.max_horizontal(a.abs(), b.abs(), 1)


def marked(condition: pl.Expr, marks: int | pl.Series) -> pl.Series:
    """The marks where the condition holds, and none elsewhere."""
    then = pl.lit(marks, pl.Int64) if isinstance(marks, int) else as_expr(marks)
    return pl.select(pl.when(condition).then(then).otherwise(0)).to_series()


def applied(
    node: e.Unary | e.Binary | e.Call, operands: Sequence[Column], legend: Legend, inside: str
) -> Column:
    """An operation's result, marked where it divides by zero or is too close to call in floats."""
    faithful, whole = all(c.faithful for c in operands), all(c.whole for c in operands)
    values = tuple(column.value for column in operands)
    marks = [column.marks for column in operands]
    match node, values:
        case e.Binary("/"), (a, b):
            if (operands[1].values == 0).any():
                by_zero = legend.packed(legend.undefined(DIVISION, inside))
                marks.append(marked(a.is_not_null() & (b == 0), by_zero))
            if not operands[1].faithful:
                marks.append(marked(a.is_not_null() & near(b, pl.lit(0)), legend.near_tie))
            faithful = whole = False
        case e.Binary(sign), (a, b) if sign in e.COMPARISONS:
            marks += [] if faithful else [marked(near(a, b), legend.near_tie)]
            whole = True
        case e.Binary(), _:
            faithful = whole
        case e.Call("Round"), (a, places):
            scaled = a.abs() * _scale(places)
            marks.append(marked(near(scaled, scaled.floor() + 0.5), legend.near_tie))
            faithful = whole = False
    result = Column.of(operation(node, values), reduce(legend.joined, marks), faithful, whole)
    for place in reversed(deciding_factors(node)):
        result = _zero_where_not_held(result, operands[place], legend)
    return result


def _zero_where_not_held(product: Column, factor: Column, legend: Legend) -> Column:
    if not product.values.has_nulls() and not (product.marks != 0).any():
        return product
    is_zero = (factor.value == 0).fill_null(False)
    marks = legend.joined(marked(is_zero, factor.marks), marked(~is_zero, product.marks))
    if not factor.faithful:
        marks = legend.joined(
            marks, marked(~is_zero & near(factor.value, pl.lit(0)), legend.near_tie)
        )
    value = pl.when(is_zero).then(0.0).otherwise(product.value)
    return Column.of(value, marks, product.faithful, product.whole)


def _scale(places: pl.Expr) -> pl.Expr:
    return pl.lit(10.0).pow(places.clip(-9, 9).cast(pl.Int64))


def operation(node: e.Unary | e.Binary | e.Call, values: tuple[pl.Expr, ...]) -> pl.Expr:
    """An operation that needs all of its operands. It is null if any of them is."""
    match node:
        case e.Unary("not"):
            return (values[0] == 0).cast(pl.Float64)
        case e.Unary():
            return -values[0]
        case e.Binary("/"):
            return pl.when(values[1] != 0).then(values[0] / values[1])
        case e.Binary(sign):
            result: pl.Expr = OPERATORS[sign](*values)
            return result.cast(pl.Float64)
        case e.Call("Round"):
            scale = _scale(values[1])
            return (values[0].sign() * (values[0].abs() * scale + 0.5).floor() / scale).round(9)
        case e.Call("Abs"):
            return values[0].abs()
    # Polars would skip a null here, and so turn an unknown price into the floor.
    extreme = pl.max_horizontal if node.function == "Max" else pl.min_horizontal
    return pl.when(pl.all_horizontal(v.is_not_null() for v in values)).then(extreme(values))
