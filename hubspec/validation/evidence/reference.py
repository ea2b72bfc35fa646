"""What each published price should be: one of a table of base prices, or the mean of several."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import polars as pl

from hubspec.clock.columns import period_start
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.comparison.tolerance import POSTED
from hubspec.files.table import distinct
from hubspec.market.bulk.grid import NodeGrid
from hubspec.market.spreads import legs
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
# A price for less than a Settlement Interval is a SCED run's, labelled by its time or its slot.
IS_BY_RUN = pl.col("end") - pl.col("start") < SETTLEMENT_INTERVAL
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


def _from_grid(rows: pl.DataFrame) -> pl.DataFrame:
    named = rows.select(low="price", high="price", evidence_file="file", evidence_row="row")
    return as_base(named, POSTED, "posted").select(*EXPECTED)


class _Table:
    """Base prices with an index. Causes look many times, and a join would hash it all each time."""

    def __init__(
        self,
        rows: pl.DataFrame,
        asked: frozenset[str] = frozenset(),
        grid: NodeGrid | None = None,
    ) -> None:
        self.rows, self.asked, self.grid = rows, asked, grid

    def covers(self) -> pl.Expr:
        """Whether a row's span overlaps the time for which there are prices."""
        ends = [
            *self.rows.select(pl.min("start"), last=pl.max("start")).drop_nulls().unpivot()["value"]
        ]
        ends += self.grid.span if self.grid else ()
        return (pl.col("end") > min(ends, default=0)) & (pl.col("start") <= max(ends, default=0))

    def at(self, rows: pl.DataFrame, time: pl.Expr) -> pl.DataFrame:
        """EXPECTED for each row's point and type at a time; nulls where there is no such price."""
        found = self._in_rows(rows, time)
        if not self.grid or rows.is_empty():
            return found
        posted = _from_grid(self.grid.at(rows["point"], rows.select(time).to_series()))
        is_posted = posted["low"].is_not_null()
        return pl.DataFrame(posted[name].zip_with(is_posted, found[name]) for name in EXPECTED)

    def _in_rows(self, rows: pl.DataFrame, time: pl.Expr) -> pl.DataFrame:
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
    """Gives the expected value of any published price: an interval's, a mean, a run's or a spread.

    `grain` is that of the base prices, where it is not their market's. `runs` gives each SCED
    run's prices at some points, with the run's time as `start`. `grids` gives the posted prices
    that are too many for `base` to give.
    """

    base: Base
    spans: Spans
    grain: Grain | None = None
    runs: Callable[[list[str]], pl.DataFrame] = lambda _: no_base()
    grids: Callable[[Market], NodeGrid | None] = lambda _: None
    _tables: dict[Market, _Table] = field(default_factory=dict)

    def forget(self) -> None:
        self._tables.clear()

    def table(self, market: Market, points: list[str]) -> pl.DataFrame:
        return self._table(market, points).rows

    def _table(self, market: Market, points: list[str]) -> _Table:
        table = self._tables.get(market) or _Table(no_base())
        if wanted := sorted(set(points) - table.asked):
            rows = pl.concat([table.rows, self.base(market, wanted)])
            table = self._tables[market] = _Table(
                rows, table.asked | set(wanted), self.grids(market)
            )
        return table

    def expected(self, rows: pl.DataFrame, weight: pl.Expr | None = None) -> pl.DataFrame:
        """The rows, in order, with EXPECTED and `averaged`. `weight` may weigh by `time`."""
        rows = rows.drop(*EXPECTED, "averaged", strict=False)
        if rows.is_empty():
            return rows.hstack(no_base().select(*EXPECTED)).with_columns(averaged=False)
        points = rows["point"].unique().to_list()
        kinds = rows.select(
            "market",
            spread=pl.col("point").is_in(list(filter(legs, points))),
            by_run=IS_BY_RUN.fill_null(False),
        )
        if all(len(distinct(kinds, name)) == 1 for name in kinds.columns):
            market, is_spread, by_run = kinds.row(0)
            if is_spread:
                return self._of_spreads(rows, weight)
            if by_run:
                return self._of_runs(rows, Market(market), points)
            return self._of_periods(rows, Market(market), points, weight)
        groups = kinds.with_row_index().group_by(kinds.columns).agg("index")["index"]
        found: pl.DataFrame = pl.concat(self.expected(rows[each], weight) for each in groups)
        order: pl.Series = pl.concat(groups).arg_sort()
        return found[order]

    def _of_spreads(self, rows: pl.DataFrame, weight: pl.Expr | None) -> pl.DataFrame:
        names = {name: legs(name) for name in distinct(rows, "point")}

        def leg(side: int) -> pl.DataFrame:
            name = pl.col("point")
            market = name.replace_strict({n: both[side].market for n, both in names.items()})
            own = rows.select(*_SPAN, "market").with_columns(
                point=name.replace_strict({n: both[side].point for n, both in names.items()}),
                market=pl.when(market != "").then(market).otherwise("market"),
            )
            return self.expected(own, weight).select(*EXPECTED, "averaged")

        both = leg(0).hstack(leg(1).rename(lambda name: f"{name} 2"))
        return rows.hstack(both.select(**_difference()))

    def _of_runs(self, rows: pl.DataFrame, market: Market, points: list[str]) -> pl.DataFrame:
        """A slot's price may be that of any run that began in it."""
        runs = self.runs(points) if market is Market.REAL_TIME else no_base()
        labels = rows.select("point", "start", seconds=(pl.col("end") - pl.col("start")).clip(1))
        # A spreadsheet may store a run's time just short of its second.
        slots = pl.concat(
            runs.with_columns(
                (pl.col("start") + shift) // each * each, seconds=pl.lit(each, pl.Int64)
            )
            for each in distinct(labels, "seconds")
            for shift in ((-1, 0, 1) if each == 1 else (0,))
        )
        found = slots.group_by(labels.columns).agg(
            pl.min("low"),
            pl.max("high", "tolerance", "evidence", "held"),
            pl.first("least", "most", "evidence_file", "evidence_row"),
            pl.any("disputed"),
            partial=pl.n_unique("low") > 2,
        )
        found = labels.join(found, labels.columns, "left", maintain_order="left")
        return rows.hstack(found.select(*EXPECTED, averaged=False))

    def _of_periods(
        self, rows: pl.DataFrame, market: Market, points: list[str], weight: pl.Expr | None
    ) -> pl.DataFrame:
        table = self._table(market, points)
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
        spans = rows.select(*_SPAN, "market").filter(table.covers()).unique()
        summed = spans.clear()
        if table.grid and weight is None:
            at_node = pl.col("point").is_in(table.grid.nodes.implode()) & (pl.col("block") == "")
            is_long = at_node & (pl.col("end") - pl.col("start") > 12 * HOUR)
            summed, spans = spans.filter(is_long), spans.filter(~is_long)
        parts = self.spans.divided(spans, SETTLEMENT_INTERVAL if grain is Grain.INTERVAL else HOUR)
        parts = parts.with_columns(weight=1.0 if weight is None else weight)
        parts = parts.hstack(table.at(parts, period_start(pl.col("time"), grain)))
        if table.grid and summed.height:
            parts = pl.concat([parts, _summed(summed, table, table.grid).select(parts.columns)])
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


def _difference() -> dict[str, pl.Expr]:
    """EXPECTED and `averaged` for one price less another, whose columns end in ` 2`."""

    def both(name: str) -> tuple[pl.Expr, pl.Expr]:
        return pl.col(name), pl.col(f"{name} 2")

    (low, low_2), (high, high_2) = both("low"), both("high")
    averaged = pl.any_horizontal(both("averaged"))
    # Two posted prices are whole cents, and so is their difference. Any others were rounded.
    is_exact = ~averaged & pl.all_horizontal(each == POSTED for each in both("tolerance"))
    known = {
        "low": low - high_2,
        "high": high - low_2,
        "least": pl.coalesce("least", low) - pl.coalesce("most 2", high_2),
        "most": pl.coalesce("most", high) - pl.coalesce("least 2", low_2),
        "tolerance": pl.when(is_exact).then(POSTED).otherwise(pl.sum_horizontal(both("tolerance"))),
        "evidence": pl.max_horizontal(both("evidence")),
        "partial": pl.any_horizontal(both("partial")),
        "disputed": pl.any_horizontal(both("disputed")),
        "held": pl.max_horizontal(both("held")),
        "evidence_file": pl.coalesce(both("evidence_file")),
        "evidence_row": pl.coalesce(both("evidence_row")),
    }
    is_known = low.is_not_null() & low_2.is_not_null()
    return {
        **{name: pl.when(is_known).then(value) for name, value in known.items()},
        "averaged": averaged | ((low != high) & (low_2 != high_2)).fill_null(False),
    }


def _summed(spans: pl.DataFrame, table: _Table, grid: NodeGrid) -> pl.DataFrame:
    """The parts of long spans at nodes: one for all that the grid has, and one for each other."""
    totals, holes = grid.totals(spans)
    first = grid.at(spans["point"], spans["start"]).with_columns(
        price=totals["total"] / totals["count"]
    )
    whole = spans.with_columns(time="start", weight=totals["count"].cast(pl.Float64))
    others = spans[holes["span"]].with_columns(time=holes["time"], weight=1.0)
    return pl.concat(
        [
            whole.hstack(_from_grid(first)).filter(pl.col("weight") > 0),
            others.hstack(table.at(others, pl.col("time"))),
        ]
    )
