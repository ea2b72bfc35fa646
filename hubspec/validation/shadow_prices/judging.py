"""Gives each shadow price its status: by its cap, its own row, and ERCOT's posting."""

import polars as pl

from hubspec.comparison.keyed import UNCHECKED, status
from hubspec.comparison.tolerance import POSTED, beyond
from hubspec.errors import counted
from hubspec.validation.shadow_prices.posting import KEY

CAUSES = {
    "above-cap": "The shadow price is above the cap that its own row gives.",
    "negative": "The shadow price is negative.",
    "violated-below-cap": "The constraint is violated, which SCED allows only at the cap.",
    "unexplained": "ERCOT's posting, or another row, has another shadow price for it, or none.",
}
# ERCOT posts the limit, the flow and their difference each to a tenth of a MW.
_ROUNDING = 0.15
_MINUTE = 60


def same_runs(official: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """ERCOT's rows for the publication's runs. A CSV saved by Excel has lost its seconds."""
    if (rows["start"] % _MINUTE == 0).all():
        minute = pl.col("start") - pl.col("start") % _MINUTE
        official = official.filter(pl.col("start").n_unique().over(minute) == 1)
        official = official.with_columns(start=minute)
    return official.join(rows, "start", "semi")


def judged(rows: pl.DataFrame, official: pl.DataFrame, must_compare: bool) -> pl.DataFrame:
    """Adds status, cause, evidence, and for an unchecked price its `doubt`."""
    price, expected, posted = pl.col("price"), pl.col("expected"), pl.col("posted")
    theirs = (official if official.height else rows.clear()).select(
        *KEY, posted="price", posted_cap="cap", evidence_file="file", evidence_row="row"
    )
    rows = rows.join(theirs.unique(KEY, keep="first"), KEY, "left", maintain_order="left")
    covered = pl.col("start").is_in(theirs["start"].implode())
    breaks_rule = beyond((price - expected).abs(), POSTED)
    differs = beyond((price - posted).abs(), POSTED) | (covered & pl.col("evidence_row").is_null())
    # Of two prices for one run, neither stands unless ERCOT's posting says which.
    differs |= ~covered & beyond(price.max().over(KEY) - price.min().over(KEY), POSTED)
    cause = _first_of(
        ("above-cap", breaks_rule & (price > expected)),
        ("negative", breaks_rule & (price < 0)),
        ("violated-below-cap", breaks_rule),
        ("unexplained", differs),
    )
    beyond_limit = pl.col("flow") - pl.col("limit")
    doubt = pl.coalesce(
        pl.when(expected.is_null()).then("lacks"),
        _first_of(
            ("has no readable shadow price", price.is_null() | (covered & posted.is_null())),
            ("is of a run that ERCOT's files here lack", ~covered & must_compare),
            (
                "has another cap than ERCOT's",
                beyond((pl.col("cap") - pl.col("posted_cap")).abs(), POSTED),
            ),
            (
                "has a ViolatedMW that is not Value less Limit",
                beyond((beyond_limit - pl.col("violation")).abs(), _ROUNDING) & ~covered,
            ),
            (
                "has a price, though its flow is under its limit",
                beyond(price, POSTED) & beyond(-beyond_limit, _ROUNDING) & ~covered,
            ),
        ),
    )
    by_posting = (covered | (cause == "unexplained").fill_null(False)) & ~breaks_rule.fill_null(
        False
    )
    return rows.with_columns(
        pl.when(by_posting).then(pl.col("evidence_file", "evidence_row")),
        cause=cause,
        doubt=doubt,
        status=status(cause.is_null(), cannot_pass=doubt.is_not_null()),
        expected=pl.when(by_posting).then(posted).otherwise(expected),
        evidence=pl.when(by_posting & covered).then(pl.lit("posted")).otherwise(pl.lit("internal")),
    )


def _first_of(*cases: tuple[str, pl.Expr]) -> pl.Expr:
    return pl.coalesce(pl.when(holds).then(pl.lit(text)) for text, holds in cases)


def notes_on_doubts(rows: pl.DataFrame) -> list[str]:
    doubts = rows.filter(status=UNCHECKED).group_by("doubt", maintain_order=True)
    return [
        f"{counted(count, 'row')} could not be checked. The first, {file}, row {row}, {doubt}."
        for doubt, count, file, row in doubts.agg(pl.len(), pl.first("file", "row")).rows()
    ]
