"""The geometry of a report's pictures. The template draws them."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from math import floor, log10

import polars as pl

from hubspec.validation.result import Validation

WIDTH, HEIGHT, LEFT, BOTTOM = 460, 240, 52, 26
_MOST_DOTS, _CONTEXT = 1500, 48


@dataclass(frozen=True)
class Chart:
    title: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    expected: str
    published: str
    dots: list[tuple[float, float]]


def calendar(result: Validation) -> list[tuple[str, list[tuple[str, str]]]]:
    """For each month with any prices or gaps, each day's shade and its caption."""
    status = pl.col("status")
    last = (pl.col("end") - pl.duration(seconds=1)).dt.date()
    spans = result.prices.group_by(first=pl.col("start").dt.date(), last=last).agg(
        prices=pl.len(),
        wrong=(status == "mismatched").sum(),
        open=status.is_in(["unchecked", "consistent"]).sum(),
    )
    days = spans.with_columns(day=pl.date_ranges("first", "last")).explode("day")
    counts = {
        day: rest
        for day, *rest in days.group_by("day").agg(pl.sum("prices", "wrong", "open")).rows()
    }
    gaps = result.gaps.select(first=pl.col("start").dt.date(), last=last).unique()
    short = set(gaps.select(pl.date_ranges("first", "last").explode()).to_series().drop_nulls())

    def cell(day: date) -> tuple[str, str]:
        prices, wrong, undecided = counts.get(day, (0, 0, 0))
        caption = (
            f"{day}: {prices:,} prices, {wrong:,} wrong, {undecided:,} not settled"
            + ", some missing" * (day in short)
        )
        if wrong:
            return f"wrong{1 + (wrong > prices / 20) + (wrong > prices / 2)}", caption
        shade = "gap" if day in short else "open" if undecided else "right" if prices else "none"
        return shade, caption

    months = sorted({day.replace(day=1) for day in (*counts, *short)})
    return [
        (f"{m:%b %Y}", [cell(m + timedelta(days=n)) for n in range(monthrange(m.year, m.month)[1])])
        for m in months
    ]


class Scale:
    def __init__(self, values: list[float], start: float, end: float) -> None:
        low, high = min(values), max(values)
        margin = (high - low) * 0.05 or 1
        self.low, self.high, self._start, self._end = low - margin, high + margin, start, end

    def __call__(self, value: float) -> float:
        return round(
            self._start + (value - self.low) / (self.high - self.low) * (self._end - self._start), 1
        )

    def ticks(self) -> list[tuple[float, str]]:
        rough = (self.high - self.low) / 5
        step = next(
            n * 10.0 ** floor(log10(rough))
            for n in (1, 2, 5, 10)
            if n * 10.0 ** floor(log10(rough)) >= rough
        )
        values = (n * step for n in range(floor(self.low / step) + 1, floor(self.high / step) + 1))
        return [(self(value), f"{value:,.10g}") for value in values]


def charts(result: Validation) -> list[Chart]:
    wrong = result.findings.drop_nulls("difference").sort(
        pl.col("difference").abs(), descending=True
    )
    return [] if wrong.is_empty() else [_around_the_worst(result, wrong), _scatter(wrong)]


def _scatter(wrong: pl.DataFrame) -> Chart:
    pairs = (
        wrong.gather_every(wrong.height // _MOST_DOTS + 1).select("expected", "published").rows()
    )
    values = [value for pair in pairs for value in pair]
    x, y = Scale(values, LEFT, WIDTH - 10), Scale(values, HEIGHT - BOTTOM, 8)
    diagonal = f"{x(x.low)},{y(x.low)} {x(x.high)},{y(x.high)}"
    which = (
        "Every wrong price" if len(pairs) == wrong.height else f"{len(pairs):,} of the wrong prices"
    )
    title = f"{which}: published (up) against expected (across), $/MWh"
    return Chart(title, x.ticks(), y.ticks(), diagonal, "", [(x(a), y(b)) for a, b in pairs])


def _around_the_worst(result: Validation, wrong: pl.DataFrame) -> Chart:
    worst = wrong.row(0, named=True)
    series = result.prices.filter(
        **{name: worst[name] for name in ("point", "market", "type", "block")}
    )
    series = series.drop_nulls(["price", "expected"]).sort("start")
    at = int((series["start"] < worst["start"]).sum())
    rows = (
        series.slice(max(0, at - _CONTEXT), 2 * _CONTEXT)
        .select("start", "price", "expected", "status")
        .rows()
    )
    x = Scale([start.timestamp() for start, *_ in rows], LEFT, WIDTH - 10)
    y = Scale([value for row in rows for value in row[1:3]], HEIGHT - BOTTOM, 8)
    labelled: list[datetime] = [rows[n * (len(rows) - 1) // 8][0] for n in (1, 4, 7)]
    short = rows[-1][0] - rows[0][0] < timedelta(days=20)
    return Chart(
        f"{worst['point']} around its largest difference, $/MWh",
        [
            (x(each.timestamp()), f"{each:%b %d %H:%M}" if short else f"{each:%Y-%m-%d}")
            for each in dict.fromkeys(labelled)
        ],
        y.ticks(),
        " ".join(f"{x(start.timestamp())},{y(expected)}" for start, _, expected, _ in rows),
        " ".join(f"{x(start.timestamp())},{y(price)}" for start, price, _, _ in rows),
        [
            (x(start.timestamp()), y(price))
            for start, price, _, status in rows
            if status == "mismatched"
        ],
    )
