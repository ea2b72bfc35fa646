"""Where ERCOT's own postings depart from ERCOT's own rules. They still decide the verdict."""

import polars as pl

from hubspec.clock.columns import days_of, period_end
from hubspec.market.catalog import Wanted
from hubspec.market.postings import KEY
from hubspec.tables.layout import Market
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import IS_BY_RUN
from hubspec.validation.judging import (
    MISMATCHED,
    compared,
    is_at_a_point,
    with_fit,
    with_identities,
)

DEPARTED = ["market", "point", "start", "price", "expected", "evidence", "excuse"]


def by_the_rules(
    rows: pl.DataFrame, market: Market, evidence: Evidence, without: Wanted | None = None
) -> pl.DataFrame:
    """Judges a market's own prices as if ERCOT had posted none, and `without` some files."""
    rows = compared(rows, evidence.variant(None, days_of(rows["start"]), without))
    rows = rows.with_columns(excuse=pl.lit(None, pl.String))
    return with_identities(with_fit(rows, market, evidence, without), market, evidence)


def departures(rows: pl.DataFrame, evidence: Evidence) -> pl.DataFrame:
    """The posted prices behind the publication's that break the rules, or are excused for it."""
    found = [rows.filter(pl.col("excuse").is_not_null()).select(DEPARTED)]
    posted_rows = rows.filter(is_at_a_point(rows), ~IS_BY_RUN, evidence="posted")
    for (name,), own in posted_rows.partition_by("market", as_dict=True).items():
        market = Market(str(name))
        points = [*evidence.hubs, *own["point"].unique()]
        table = evidence.reference.table(market, points)
        needed = pl.col("start").is_between(own["start"].min(), own["end"].max(), closed="left")
        if not own["averaged"].any():
            needed = pl.col("start").is_in(own["start"].unique().implode())
        if grid := evidence.grid(market):  # the table lacks most nodes' prices
            at_nodes = own.filter(~pl.col("averaged"), pl.col("point").is_in(grid.nodes.implode()))
            table = pl.concat([table, at_nodes.select(table.columns)]).unique(KEY)
        posted = table.filter(needed, pl.col("low") == pl.col("high"), evidence="posted").select(
            "point",
            "type",
            "start",
            id=pl.int_range(pl.len(), dtype=pl.UInt32),
            end=period_end(pl.col("start"), market.grain),
            price="low",
            market=pl.lit(market.value),
            block=pl.lit(""),
            step=0.01,
            impossible=False,
            contradicted=False,
            file="evidence_file",
            row="evidence_row",
        )
        judged = by_the_rules(posted, market, evidence)
        departed = (pl.col("status") == MISMATCHED) | pl.col("excuse").is_not_null()
        found.append(judged.filter(departed).select(DEPARTED))
    return pl.concat(found).unique(["market", "point", "start"], maintain_order=True)
