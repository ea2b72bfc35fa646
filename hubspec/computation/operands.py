"""The quantities and prices that an amount comes from, as columns beside it."""

from collections import Counter
from collections.abc import Iterator

import polars as pl

from hubspec.computation.setting import Setting
from hubspec.engine.evaluator import index_column
from hubspec.language.expressions import Truth
from hubspec.language.nodes import Node, children
from hubspec.language.units import FLAG
from hubspec.rulebook.model import Case, Cases, Fold, Index, Use

OPERAND = "="  # begins the name of an operand's column


def beside_operands(rows: pl.DataFrame, setting: Setting) -> pl.DataFrame:
    """The engine's rows of a setting, with a column for each operand of its formula."""
    formula, own = setting.formula, setting.target.variable.indices
    if not (isinstance(formula, Use) and formula.variable.body and rows.height):
        return rows
    operands = list(dict.fromkeys(_operands(formula.variable.body, formula)))
    counts, on = Counter(each.variable.name for each in operands), [*map(index_column, own), "time"]
    for operand in operands:
        name = operand.variable.name
        if counts[name] > 1:
            name += f" at {', '.join(index.column for index in operand.indices)}"
        # No row takes the first case. It is there to give the operand the amount's own keys.
        values = setting.values(Cases((Case(Truth(False), formula), Case(None, operand))))
        column = values.select(*on, pl.col("value").round(9).alias(OPERAND + name))
        rows = rows.join(column, on, "left", maintain_order="left")
    return rows


def _operands(node: Node, within: Use) -> Iterator[Use]:
    """What a formula reads outside its sums, looking through its own partial amounts."""
    if isinstance(node, Use):
        given: dict[Index, Index] = dict(zip(within.variable.indices, within.indices, strict=True))
        variable = node.variable
        used = Use(variable, tuple(given.get(each, each) for each in node.indices))
        if variable.body and variable.unit == within.variable.unit and not variable.suppliable:
            yield from _operands(variable.body, used)
        elif variable.unit != FLAG:
            yield used
    elif not isinstance(node, Fold):
        yield from (each for child in children(node) for each in _operands(child, within))
