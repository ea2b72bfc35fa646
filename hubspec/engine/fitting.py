"""A price as a function of the one quantity that is missing, and the values of it that fit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.engine.columnar.columns import operation
from hubspec.engine.evaluator import Evaluator
from hubspec.engine.exact import as_cases
from hubspec.engine.rewriting import same
from hubspec.language import expressions as e
from hubspec.rulebook.model import Case, Index, Use, nodes_reached

Curve = Callable[[pl.Expr], pl.Expr]
# Halving a range of a million dollars this often leaves less than a ten-billionth.
_WIDEST, _HALVINGS = 2.0**20, 54


@dataclass(frozen=True)
class Partial:
    """`rows` holds every part of the formula that the data gives, and their marks."""

    rows: pl.DataFrame
    curve: Curve


def partly_evaluated(
    evaluator: Evaluator, formula: e.Expr, quantity: e.Expr, indices: Sequence[Index], grain: Grain
) -> Partial:
    rows = evaluator.values(e.Truth(True), indices, grain).drop("value")
    keys = rows.columns[:-1]

    def part(node: e.Expr) -> pl.Series:
        nonlocal rows
        found = evaluator.values(node, indices, grain).rename({"value": f"part {rows.width}"})
        rows = rows.join(found, keys, "left", maintain_order="left")
        rows = rows.drop("marks_right").with_columns(
            marks=evaluator.legend.joined(rows["marks"], rows["marks_right"].fill_null(0))
        )
        return rows[:, -1]

    def holds_it(node: e.Expr) -> bool:
        return any(isinstance(x, e.Expr) and same(x, quantity) for x in nodes_reached(node))

    def chosen(cases: Sequence[Case]) -> Curve:
        if not cases:
            return lambda _: pl.lit(None, pl.Float64)
        if cases[0].guard is None:
            return compiled(cases[0].value)
        test = part(cases[0].guard)
        then = compiled(cases[0].value) if (test != 0).any() else chosen(())
        otherwise = chosen(cases[1:] if (test == 0).any() else ())
        holds = pl.col(test.name) != 0
        return lambda u: pl.when(holds).then(then(u)).when(~holds).then(otherwise(u))

    def compiled(node: e.Expr) -> Curve:
        if same(node, quantity):
            return lambda u: u
        if holds_it(node):
            if (
                isinstance(node, Use)
                and node.variable.body
                and node.indices == node.variable.indices
            ):
                return compiled(node.variable.body)
            if cases := as_cases(node):
                return chosen(cases.cases)
            if isinstance(node, e.Unary | e.Binary | e.Call):
                curves = [compiled(operand) for operand in e.operands(node)]
                return lambda u: operation(node, tuple(curve(u) for curve in curves))
        name = part(node).name
        return lambda _: pl.col(name)

    curve = compiled(formula)
    return Partial(rows, curve)


def turning_point(
    rows: pl.DataFrame, reached: Callable[[pl.Expr], pl.Expr], least: float
) -> pl.Series:
    """For each row, the least value at which a condition that stays true first holds.

    Bisection, because the floor makes the price flat in places, where solving for it would fail.
    """
    below = pl.col("@below")
    rows = rows.with_columns(pl.lit(least).alias("@below"))
    for halving in range(1, _HALVINGS + 1):
        middle = below + _WIDEST / 2**halving
        rows = rows.with_columns(
            pl.when(reached(middle)).then(below).otherwise(middle).alias("@below")
        )
    return rows["@below"]
