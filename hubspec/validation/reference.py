"""What each published price should be: one of a table of base prices, or the mean of several."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.files.sheet import distinct
from hubspec.tables.layout import Market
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
_ALL_TIME = 2**40  # seconds: more than lie between any two dates


def as_base(rows: pl.DataFrame, tolerance: float, evidence: str) -> pl.DataFrame:
    """Fills in the columns of BASE that the rows lack."""
    usual = {"tolerance": tolerance, "evidence": evidence, "partial": False, "disputed": False}
    return rows.select(
        (pl.col(name) if name in rows.columns else pl.lit(usual.get(name))).cast(kind).alias(name)
        for name, kind in BASE.items()
    )


def no_base() -> pl.DataFrame:
    return pl.DataFrame(schema=BASE)


class _Table:
    """Base prices with an index. Causes look many times, and a join would hash it all each time."""

    def __init__(self, rows: pl.DataFrame, asked: frozenset[str] = frozenset()) -> None:
        self.rows, self.asked = rows, asked

    def at(self, rows: pl.DataFrame, time: pl.Expr) -> pl.DataFrame:
        """EXPECTED for each row's point and type at a time; nulls where there is no such price."""
        if self.rows.is_empty() or rows.is_empty():
            return self.rows.select(*EXPECTED).clear(rows.height)
        keys, order = map(pl.lit, self._index)
        wanted, nearest = pl.col("key"), pl.col("nearest")
        places = (
            rows.lazy()
            .select(key=self._key(time))
            .with_columns(nearest=keys.search_sorted(wanted).clip(0, self.rows.height - 1))
            .select(pl.when(keys.gather(nearest) == wanted).then(order.gather(nearest)))
            .collect(engine="in-memory")
        )
        return self._expected[places.to_series()]

    @cached_property
    def _expected(self) -> pl.DataFrame:
        return self.rows.select(*EXPECTED).rechunk()

    @cached_property
    def _index(self) -> tuple[pl.Series, pl.Series]:
        keys = self.rows.select(self._key(pl.col("start"))).to_series()
        order = keys.arg_sort()
        return keys.gather(order), order

    def _key(self, time: pl.Expr) -> pl.Expr:
        return self._series * _ALL_TIME + time

    @cached_property
    def _series(self) -> pl.Expr:
        points, types = (distinct(self.rows, name) for name in ("point", "type"))
        point, kind = (
            pl.col(name).cast(pl.Enum(names), strict=False).to_physical().cast(pl.Int64)
            for name, names in (("point", points), ("type", types))
        )
        return point * len(types) + kind


@dataclass
class Reference:
    """`grain` is that of the base prices, where it is not their market's."""

    base: Base
    spans: Spans
    grain: Grain | None = None
    _tables: dict[Market, _Table] = field(default_factory=dict)

    def table(self, market: Market, points: list[str]) -> pl.DataFrame:
        return self._table(market, points).rows

    def _table(self, market: Market, points: list[str]) -> _Table:
        table = self._tables.get(market) or _Table(no_base())
        if wanted := sorted(set(points) - table.asked):
            rows = pl.concat([table.rows, self.base(market, wanted)])
            table = self._tables[market] = _Table(rows, table.asked | set(wanted))
        return table

    def expected(self, rows: pl.DataFrame, weight: pl.Expr | None = None) -> pl.DataFrame:
        """The rows, in order, with EXPECTED and `averaged`. `weight` may weigh by `time`."""
        rows = rows.drop(*EXPECTED, "averaged", strict=False)
        markets = distinct(rows, "market")
        if len(markets) == 1:
            return self._in_market(rows, Market(markets[0]), weight)
        rows = rows.with_row_index("@order")
        found = [rows.clear().hstack(no_base().select(*EXPECTED)).with_columns(averaged=False)]
        found += (self._in_market(rows.filter(market=m), Market(m), weight) for m in markets)
        return pl.concat(found).sort("@order").drop("@order")

    def _in_market(
        self, rows: pl.DataFrame, market: Market, weight: pl.Expr | None
    ) -> pl.DataFrame:
        table = self._table(market, rows["point"].unique().to_list())
        grain = self.grain or market.grain
        time = period_start(pl.col("start"), grain)
        is_long = (time != period_start(pl.col("end") - 1, grain)).fill_null(False)
        averaged = rows.select(averaged=is_long).to_series()
        found = table.at(rows, time)
        if averaged.any():
            means = self._means(rows.filter(averaged), table, grain, weight)
            means = rows.select(_SPAN).join(means, _SPAN, "left", maintain_order="left")
            found = found.select(
                pl.when(averaged).then(means[name]).otherwise(name).alias(name) for name in EXPECTED
            )
        return rows.hstack([*found, averaged])

    def _means(
        self, rows: pl.DataFrame, table: _Table, grain: Grain, weight: pl.Expr | None
    ) -> pl.DataFrame:
        # Nothing outside the table's span can have a mean, so it is not divided up.
        inside = pl.col("end") > (table.rows["start"].min() or 0)
        inside &= pl.col("start") <= (table.rows["start"].max() or 0)
        spans = rows.select(*_SPAN, "market").filter(inside).unique()
        parts = self.spans.divided(spans, SETTLEMENT_INTERVAL if grain is Grain.INTERVAL else HOUR)
        parts = parts.with_columns(weight=1.0 if weight is None else weight)
        parts = parts.hstack(table.at(parts, period_start(pl.col("time"), grain)))
        gaps = parts.clear()
        if parts["low"].has_nulls():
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
