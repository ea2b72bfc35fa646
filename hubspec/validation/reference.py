"""What each published price should be: one of a table of base prices, or the mean of several."""

from collections.abc import Callable
from dataclasses import dataclass, field

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.market.layout import Market
from hubspec.market.postings import KEY
from hubspec.validation.spans import Spans

EXPECTED = {
    # The price. They differ where either of two would be right.
    **dict.fromkeys(("low", "high"), pl.Float64),
    # What it could be, were an assumption wrong.
    **dict.fromkeys(("least", "most"), pl.Float64),
    "tolerance": pl.Float64,
    "evidence": pl.String,
    "partial": pl.Boolean,  # it might also be something unknown, so it cannot convict
    "disputed": pl.Boolean,  # ERCOT's files disagree, so it cannot acquit
    "held": pl.Int64,  # the longest that a SCED run stood, in seconds
    "evidence_file": pl.String,
    "evidence_row": pl.UInt32,
}
BASE = {"point": pl.String, "type": pl.String, "start": pl.Int64, **EXPECTED}
Base = Callable[[Market, list[str]], pl.DataFrame]
_SPAN = ["point", "type", "block", "start", "end"]


def as_base(rows: pl.DataFrame, tolerance: float, evidence: str) -> pl.DataFrame:
    """Fills in the columns of BASE that the rows lack."""
    usual = {"tolerance": tolerance, "evidence": evidence, "partial": False, "disputed": False}
    return rows.select(
        (pl.col(name) if name in rows.columns else pl.lit(usual.get(name))).cast(kind).alias(name)
        for name, kind in BASE.items()
    )


def _at(table: pl.DataFrame, starts: pl.Series, points: pl.Series) -> pl.DataFrame:
    """A join would hash the whole table; most lookups need a sliver of it."""
    table = table.filter(pl.col("start").is_in(starts.unique().implode()))
    return table.filter(pl.col("point").is_in(points.unique().implode()))


def no_base() -> pl.DataFrame:
    return pl.DataFrame(schema=BASE)


@dataclass
class Reference:
    """`grain` is that of the base prices, where it is not their market's."""

    base: Base
    spans: Spans
    grain: Grain | None = None
    _tables: dict[Market, tuple[set[str], pl.DataFrame]] = field(default_factory=dict)

    def table(self, market: Market, points: list[str]) -> pl.DataFrame:
        known, table = self._tables.get(market, (set(), no_base()))
        if wanted := sorted(set(points) - known):
            table = pl.concat([table, self.base(market, wanted)])
            self._tables[market] = known | set(wanted), table
        return table

    def expected(self, rows: pl.DataFrame, weight: pl.Expr | None = None) -> pl.DataFrame:
        """The rows, in order, with EXPECTED and `averaged`. `weight` may weigh by `time`."""
        rows = rows.drop(*EXPECTED, "averaged", strict=False).with_row_index("@order")
        found = [rows.clear().join(no_base(), KEY, "left").with_columns(averaged=False)]
        for (name,), own in rows.partition_by("market", as_dict=True).items():
            market = Market(str(name))
            table, grain = (
                self.table(market, own["point"].unique().to_list()),
                self.grain or market.grain,
            )
            start = pl.col("start")
            single = period_start(start, grain) == period_start(pl.col("end") - 1, grain)
            own = own.with_columns(
                averaged=~single.fill_null(True), time=period_start(start, grain)
            )
            short, long = own.filter(~pl.col("averaged")), own.filter("averaged")
            near = _at(table, short["time"], short["point"]).rename({"start": "time"})
            found.append(short.join(near, ["point", "type", "time"], "left"))
            if long.height:
                means = self._means(long, market, table, grain, weight)
                found.append(long.join(means, _SPAN, "left"))
        columns = found[0].columns
        return pl.concat(each.select(columns) for each in found).sort("@order").drop("@order")

    def _means(
        self,
        rows: pl.DataFrame,
        market: Market,
        table: pl.DataFrame,
        grain: Grain,
        weight: pl.Expr | None,
    ) -> pl.DataFrame:
        # Nothing outside the table's span can have a mean, so it is not divided up.
        inside = pl.col("end") > (table["start"].min() or 0)
        inside &= pl.col("start") <= (table["start"].max() or 0)
        spans = rows.select(*_SPAN, "market").filter(inside).unique()
        parts = self.spans.divided(spans, SETTLEMENT_INTERVAL if grain is Grain.INTERVAL else HOUR)
        parts = parts.with_columns(
            at=period_start(pl.col("time"), grain), weight=1.0 if weight is None else weight
        )
        parts = parts.join(
            _at(table, parts["at"], spans["point"]).rename({"start": "at"}),
            ["point", "type", "at"],
            "left",
        )
        gaps = parts.filter(pl.col("low").is_null(), (pl.col("low").count() > 0).over(_SPAN))
        if gaps.height and (early := gaps.filter(self.spans.before_its_hub(gaps, "time"))).height:
            parts = parts.join(early, [*_SPAN, "time"], "anti")

        def mean(column: pl.Expr) -> pl.Expr:
            return (column * pl.col("weight")).sum() / pl.col("weight").sum()

        means = parts.group_by(_SPAN).agg(
            mean(pl.col("low")),
            mean(pl.col("high")),
            mean(pl.coalesce("least", "low")),
            mean(pl.coalesce("most", "high")),
            pl.max("tolerance", "evidence", "held"),
            pl.any("partial", "disputed"),
            pl.first("evidence_file", "evidence_row"),
            whole=pl.col("low").is_not_null().all() & (pl.col("weight").sum() > 0),
        )
        return means.filter("whole").drop("whole")
