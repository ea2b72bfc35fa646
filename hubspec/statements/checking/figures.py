"""The prices that a statement shows, against ERCOT's and the contract's.

A column may show ERCOT's price, or the price after the basis, the floor or the adder. The stage
that most of its cells match is the one that it means.
"""

from dataclasses import dataclass

import polars as pl

from hubspec.comparison.keyed import CONSISTENT, MATCHED, MISMATCHED, UNCHECKED
from hubspec.comparison.tolerance import POSTED
from hubspec.statements.checking.ledger import Ledger
from hubspec.statements.contracts.pricing import FLOATING, MARKET, NODE, POINT, PRICE_STAGES
from hubspec.statements.frames import first_reason, near, whole_sum
from hubspec.statements.reading.statement import Role
from hubspec.statements.reading.wording import says

_STAGES = (*PRICE_STAGES, NODE)


@dataclass(frozen=True, eq=False)
class Prices:
    """`cells` has each price cell's line, column, value, expected, status and `is_weighted`.

    `main` are the cells of the column that the amounts follow from, which shows the price at
    `stage`. `unplaced` are the columns that match nothing in the contract.
    """

    cells: pl.DataFrame
    main: pl.DataFrame
    stage: str
    unplaced: tuple[str, ...]


def line_prices(ledger: Ledger) -> pl.DataFrame:
    """Each line's price at every stage: the plain mean, and `weighted` by the volume."""
    volume = pl.col("true")

    def weighted(stage: str) -> pl.Expr:
        mean = whole_sum(pl.col(stage) * volume) / volume.sum()
        return pl.when(volume.sum() != 0).then(mean).otherwise(plain(stage))

    def plain(stage: str) -> pl.Expr:
        return whole_sum(stage) / pl.len()

    return (
        ledger.parts.filter("counts")
        .group_by("line")
        .agg(
            *(plain(stage).alias(stage) for stage in _STAGES),
            *(weighted(stage).alias(f"weighted {stage}") for stage in _STAGES),
            pl.first("evidence_file", "evidence_row"),
        )
    )


def check_prices(ledger: Ledger, lines: pl.DataFrame) -> Prices:
    """Judges each price shown. `lines` has `line_prices`, `exact`, `quantity` and `has_shape`."""
    figures = ledger.case.statement.figures.filter(role=Role.PRICE.value).join(lines, "line")
    # Nothing is settled outside the contract, or on no energy, so a 0 there is no price.
    is_idle = (pl.col("quantity") == 0).fill_null(False) & (pl.col("value") == 0)
    figures = figures.filter(~is_idle | _fits(FLOATING), pl.col("apart") == "")
    columns = figures.partition_by("column", maintain_order=True)
    stages = {cells["column"][0]: _stage_of(cells, ledger) for cells in columns}
    own = [name for name, stage in stages.items() if stage in PRICE_STAGES]
    if not own:  # a column that is wrong throughout
        unmatched = (name for name, stage in stages.items() if not stage)
        own = [name for name in unmatched if not says(name, "difference")]
        # With no price of ERCOT's, nothing tells which of several columns the amounts follow.
        own = own[:1] if len(own) == 1 or figures[POINT].count() else []
        stages |= {name: _nearest_stage(figures.filter(column=name)) for name in own}
    main = max(own, key=lambda name: PRICE_STAGES.index(stages[name]), default="")
    judged = [
        _judged(cells, stage, ledger.terms.confirmed)
        for cells in columns
        if (stage := stages[cells["column"][0]]) in _STAGES
    ]
    cells = pl.concat(judged or [_judged(figures.clear(), POINT, True)])
    unplaced = tuple(name for name, stage in stages.items() if not stage)
    return Prices(cells, cells.filter(column=main), stages.get(main, POINT), unplaced)


def _tolerance() -> pl.Expr:
    return pl.max_horizontal(POSTED, pl.col("step") / 2)


def _fits(stage: str) -> pl.Expr:
    return near("value", stage, _tolerance()) | near("value", f"weighted {stage}", _tolerance())


def _stage_of(cells: pl.DataFrame, ledger: Ledger) -> str:
    """A stage, "derived" for a term or a difference of prices, or "" if most cells fit nothing."""
    rate = pl.col("exact") / pl.col("quantity")
    others = [rate, pl.col(MARKET) - pl.col(POINT), pl.col(NODE) - pl.col(POINT)]
    others += [pl.lit(float(value)) for value in ledger.terms.numbers.values()]
    derived = pl.any_horizontal(near(pl.col("value").abs(), x.abs(), _tolerance()) for x in others)
    known = cells.drop_nulls(POINT)
    scores = known.select(
        *(_fits(stage).sum().alias(stage) for stage in _STAGES),
        derived=derived.filter(pl.col("quantity") != 0).sum(),
    ).row(0, named=True)
    best = max(scores, key=lambda stage: scores[stage])
    enough = known.filter(pl.col("quantity") != 0).height if best == "derived" else known.height
    return best if 2 * scores[best] > enough else ""


def _nearest_stage(cells: pl.DataFrame) -> str:
    gaps = cells.select((pl.col("value") - pl.col(s)).abs().median().alias(s) for s in PRICE_STAGES)
    return min(PRICE_STAGES, key=lambda stage: gaps[stage][0] or 0)


def _judged(cells: pl.DataFrame, stage: str, is_confirmed: bool) -> pl.DataFrame:
    """A column's cells with their status. A price of another stage is still ERCOT's.

    Whether a term was skipped shows in the amount.
    """
    fits = pl.any_horizontal(map(_fits, [NODE] if stage == NODE else PRICE_STAGES))
    expected = pl.col(f"weighted {stage}")
    statuses = {
        MATCHED: fits & (pl.lit(is_confirmed) | _fits(POINT)),
        CONSISTENT: fits,
        UNCHECKED: expected.is_null() | ~pl.col("has_shape"),
    }
    return cells.select(
        "line",
        "column",
        "value",
        "step",
        expected=expected,
        status=first_reason(statuses, MISMATCHED),
        at_node=stage == NODE,
        is_weighted=near("value", expected, POSTED),
    )
