"""The geometry of a chart in SVG. The template draws it."""

from dataclasses import dataclass
from math import floor, log10

from hubspec.rendering.pages.blocks import Chart

WIDTH, HEIGHT, LEFT, BOTTOM = 680, 300, 64, 44
_LABEL_ROOM = 90  # characters along the axis
# Told apart by people with any common kind of colour blindness.
COLOURS = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000", "999999")


@dataclass(frozen=True)
class Drawing:
    """Each series has its name, its colour and its points. A bar rises from `zero`."""

    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    series: list[tuple[str, str, list[tuple[float, float]]]]
    zero: float
    bar_width: float
    size: tuple[int, int, int, int] = (WIDTH, HEIGHT, LEFT, BOTTOM)


class _Scale:
    """Maps values to positions between `start` and `end`, with a margin."""

    def __init__(self, values: list[float], start: float, end: float) -> None:
        low, high = min(values), max(values)
        margin = (high - low) * 0.05 or 1
        self._low, self._high, self._start, self._end = low - margin, high + margin, start, end

    def __call__(self, value: float) -> float:
        share = (value - self._low) / (self._high - self._low)
        return round(self._start + share * (self._end - self._start), 1)

    def ticks(self) -> list[tuple[float, str]]:
        """About five round values."""
        rough = (self._high - self._low) / 5
        steps = (n * 10.0 ** floor(log10(rough)) for n in (1, 2, 5, 10))
        step = next(each for each in steps if each >= rough)
        counts = range(floor(self._low / step) + 1, floor(self._high / step) + 1)
        return [(self(n * step), f"{n * step:,.10g}") for n in counts]


def drawn(chart: Chart) -> Drawing:
    values = [value for _, each in chart.series for value in each if value is not None]
    y = _Scale([0.0, *values], HEIGHT - BOTTOM, 8)
    step = (WIDTH - LEFT - 8) / len(chart.categories)
    bar = 0.8 * step / len(chart.series)

    def x(category: int, series: int | None = None) -> float:
        beside = (series * bar - 0.4 * step) if chart.bars and series is not None else 0
        return round(LEFT + step * (category + 0.5) + beside, 1)

    most = max(1, _LABEL_ROOM // (max(map(len, chart.categories)) + 2))
    every = -(-len(chart.categories) // most)
    series = [
        (
            name,
            COLOURS[n % len(COLOURS)],
            [(x(at, n), y(v)) for at, v in enumerate(each) if v is not None],
        )
        for n, (name, each) in enumerate(chart.series)
    ]
    labels = [(x(at), label) for at, label in enumerate(chart.categories) if at % every == 0]
    return Drawing(labels, y.ticks(), series, y(0), round(bar, 1))
