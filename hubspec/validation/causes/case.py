"""What a cause may look at, and what it proposes: a way to get the published values."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import HOUR
from hubspec.comparison import tolerance
from hubspec.tables.layout import Market
from hubspec.tables.times.moments import DAY
from hubspec.validation.bulk.cleared import Cleared
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.judging import MISMATCHED, is_tried

Test = Callable[[pl.DataFrame], pl.Series]
Relabel = dict[str, pl.Expr]
POINTS = "{points}"  # in a message, stands for the points whose prices the fault gives
_SAMPLE = 600
_COLUMNS = ["market", "point", "type", "block", "start", "end", "price", "step"]


@dataclass(frozen=True)
class Hypothesis:
    """`gives` says for each row whether the fault would give its price; null if it cannot say.

    It is claimed only where it gives at least `least` wrong prices in a row, or at one time. One
    marks a fault that chance could hardly mimic; zero, one that also outranks any other.
    """

    message: str
    gives: Test
    least: int = 3
    repeats: bool = False  # whether equal prices count more than once
    across: bool = True  # whether several points' prices at one time are enough


@dataclass(frozen=True)
class Case:
    """The judged prices, and the evidence in which to look for causes.

    `rows` has the column `series`, a number for each series. `departed` holds the posted prices
    that break ERCOT's own rules. `cleared` are matched prices that `rows` leaves out.
    """

    rows: pl.DataFrame
    evidence: Evidence
    reference: Reference
    departed: pl.DataFrame
    cleared: Cleared

    @cached_property
    def wrong(self) -> pl.DataFrame:
        """The mismatches that have no cause yet, thinned evenly if there are very many."""
        wrong = self.rows.filter(pl.col("cause").is_null(), is_tried(), status=MISMATCHED)
        return wrong.filter(pl.col("id").hash(0) % (wrong.height // _SAMPLE + 1) == 0)

    @cached_property
    def share_wrong(self) -> float:
        """The largest share of any one series that is mismatched."""
        shares = self.rows.group_by("series").agg((pl.col("status") == MISMATCHED).mean())
        return float(shares.select(pl.max("status")).item())

    @cached_property
    def days(self) -> list[date]:
        wrong = self.rows.filter(pl.col("cause").is_null(), status=MISMATCHED)
        last = pl.max_horizontal("start", pl.col("end") - 1)
        spans = wrong.select(pl.int_ranges("start", last + 1, 6 * HOUR).explode().unique())
        return days_of(pl.concat([spans, wrong.select(start=last)]).to_series())

    @cached_property
    def markets(self) -> list[Market]:
        return [Market(name) for name in self.wrong["market"].unique().sort()]

    @cached_property
    def neighbours(self) -> pl.DataFrame:
        """The published prices just `before` and `after` each `id` that is near a mismatch."""
        wrong, day = self.rows.filter(status=MISMATCHED), pl.col("start") // DAY
        days = wrong.select(pl.int_ranges(day - 2, day + 3).explode().unique()).to_series()
        is_near = day.is_in(days.implode()) | (pl.col("end") - pl.col("start") > HOUR)
        rows = self.rows.select("id", "series", "start", "end", "price").filter(
            self.rows.select(is_near & is_tried() & ~pl.col("duplicate")).to_series()
        )
        rows = rows.join(wrong.select("series").unique(), "series", "semi").sort("series", "start")
        joins = (pl.col("series") == pl.col("series").shift()) & (
            (pl.col("start") == pl.col("end").shift()) | (pl.col("start") == pl.col("end"))
        )
        rows = rows.with_columns(stretch=(~joins).fill_null(True).cum_sum())

        def near(name: str, steps: int) -> pl.Expr:
            is_joined = pl.col("stretch") == pl.col("stretch").shift(steps)
            return pl.when(is_joined).then(pl.col(name).shift(steps))

        return rows.select("id", before=near("price", 1), after=near("price", -1))

    def beside(self, condition: pl.Expr) -> Test:
        """A test of a condition that may read the columns of `neighbours`."""
        return lambda rows: holding(condition)(
            rows.join(self.neighbours, "id", "left", maintain_order="left")
        )

    @property
    def has_inputs(self) -> bool:
        """Whether the evidence has what the mismatched prices are computed from."""
        is_own_price = self.reference is self.evidence.reference
        return is_own_price and any(self.evidence.recomputer(market) for market in self.markets)

    def relabelled(self, proposals: dict[str, Relabel], least: int = 3) -> Iterator[Hypothesis]:
        """Hypotheses that a price is right for another time, point or market, by their messages.

        All are tried on the sample in one go, and those that explain nothing are dropped.
        """
        if not proposals:
            return
        sample = self.wrong.lazy().select(_COLUMNS)
        tried = pl.concat(
            sample.with_columns(**change, proposal=n) for n, change in enumerate(proposals.values())
        ).collect(engine="in-memory")
        hits = Counter(tried["proposal"].filter(gives(self.reference)(tried)))
        for number, (message, change) in enumerate(proposals.items()):
            if hits[number] >= min(least, 2):
                yield Hypothesis(message, gives(self.reference, change), least)


def gives(
    reference: Reference, change: Relabel | None = None, weight: pl.Expr | None = None
) -> Test:
    """Whether each price is the reference's, once its labels are changed."""

    def test(rows: pl.DataFrame) -> pl.Series:
        found = reference.expected(rows.select(_COLUMNS).with_columns(**change or {}), weight)
        return found.select(tolerance.agrees()).to_series()

    return test


def moved(seconds: int | pl.Expr) -> Relabel:
    return {"start": pl.col("start") + seconds, "end": pl.col("end") + seconds}


def other_market(market: Market) -> tuple[Market, Relabel]:
    """The other market, and the change that moves a market's prices to it."""
    other = next(each for each in Market if each is not market)
    return other, {
        "market": pl.col("market").replace(market.value, other.value),
        "type": pl.lit(""),
    }


def close_to(value: pl.Expr, room: pl.Expr | float = tolerance.POSTED) -> pl.Expr:
    widened = pl.max_horizontal(room, tolerance.coarseness())
    return ~tolerance.beyond((pl.col("price") - value).abs(), widened)


def holding(condition: pl.Expr) -> Test:
    return lambda rows: rows.with_columns(holds=condition)["holds"]


def among(ids: pl.Series) -> Test:
    return holding(pl.col("id").is_in(ids.implode()))


def unless_rounding(test: Test) -> Test:
    """A test that cannot say yes to a price that is within rounding of the right one."""
    is_material = holding(~close_to(pl.col("expected"), tolerance.RECOMPUTED))

    def material(rows: pl.DataFrame) -> pl.Series:
        holds = test(rows)
        return pl.select(pl.when(is_material(rows) | ~holds).then(holds)).to_series()

    return material


def both(first: Test, second: Test) -> Test:
    return lambda rows: first(rows) & second(rows)


def or_else(first: Test, second: Test) -> Test:
    """The second test decides where the first cannot say."""
    return lambda rows: first(rows).fill_null(second(rows))


def mean_of(reference: Reference, first: Relabel, second: Relabel, times: int = 1) -> Test:
    """Whether each price is `times` the mean of the reference's under two sets of labels."""

    def test(rows: pl.DataFrame) -> pl.Series:
        a, b = (
            reference.expected(rows.select(_COLUMNS).with_columns(**c)) for c in (first, second)
        )
        middle = (a["low"] + a["high"] + b["low"] + b["high"]) / 4 * times
        return holding(close_to(pl.lit(middle), pl.lit(a["tolerance"])))(rows)

    return test
