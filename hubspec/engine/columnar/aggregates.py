"""Σ, Count, Min and the other aggregates, over whole columns."""

import polars as pl

from hubspec.engine.columnar.columns import Column, marked, near
from hubspec.engine.columnar.members import WithMembers
from hubspec.engine.marks import Legend
from hubspec.engine.matching import places_in
from hubspec.engine.rows import PARENT, TIME, Rows, as_expr
from hubspec.engine.windows import over_windows
from hubspec.rulebook.model import Fold


def aggregated(
    node: Fold,
    rows: Rows,
    members: WithMembers,
    passed: Column,
    operands: list[Column],
    legend: Legend,
) -> tuple[Column, pl.Series]:
    """The aggregate on each row, and the rows on which no member passed its filter."""
    if members.rows.frame.is_empty():
        return Column.constant(None), pl.Series([True])
    function, marks = node.function, passed.marks
    kept, lacking = (passed.value != 0).fill_null(False), passed.value.is_null()
    for operand in operands:
        marks = legend.joined(marks, operand.marks)
        lacking |= kept & operand.value.is_null()
    # What is left out is null, which each result skips. A null that is kept is `lacking`.
    first, last = (operands[0], operands[-1]) if operands else (passed, passed)
    terms = members.rows.frame.with_columns(
        group=members.parents,
        kept=kept,
        lacking=lacking,
        marks=as_expr(marks),
        key=first.value,
        value=last.value,
    )
    if function not in ("Σ", "Count", "Min", "Max") or node.index.looks_back:
        terms = terms.sort(members.column)
    key, value, count = pl.col("key"), pl.col("value"), pl.col("kept").sum()
    results = {"Σ": value.sum(), "Count": count, "Min": value.min(), "Max": value.max()}
    results |= {"First": value.first(ignore_nulls=True), "Last": value.last(ignore_nulls=True)}
    totals = {"count": count, "lacking": pl.col("lacking").any()}
    if function not in results:
        best = key.max() if function == "ArgMax" else key.min()
        results[function] = value.filter(key == best).first()
        if not first.faithful:
            totals["tied"] = near(key, best).sum() > 1
    totals |= {"value": results[function], "marks": legend.gathered(pl.col("marks"))}
    if node.index.looks_back:
        windows = over_windows(terms, node.index, rows.columns, totals)
        on = [*rows.columns, TIME]
        every = rows.frame.join(terms.select(*on, "group"), on, "left", maintain_order="left")
    else:
        windows = terms.group_by("group").agg(**totals)
        every = rows.numbered().select(group=PARENT)
    groups = windows.select(pl.all().gather(places_in(windows.select("group"), every)))
    is_lacking, marks = groups["lacking"].fill_null(False), groups["marks"].fill_null(0)
    if "tied" in totals:
        marks = legend.joined(marks, marked(as_expr(groups["tied"]), legend.near_tie))
    whole = function == "Count" or last.whole
    found = pl.when(as_expr(~is_lacking)).then(as_expr(groups["value"]))
    column = Column.of(found, marks, function != "Σ" and last.faithful, whole)
    return column, ~is_lacking & (groups["count"].fill_null(0) == 0)
