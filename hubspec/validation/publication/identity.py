"""Shows by the evidence which of ERCOT's series a column is, where the file does not say."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePath

import polars as pl

from hubspec.comparison import tolerance
from hubspec.grouping import group_by
from hubspec.market.prices import PriceReader, as_spreads
from hubspec.market.spreads import spread
from hubspec.tables.layout import CONVICTABLE, Identity, Layout, Market, Value
from hubspec.tables.roles.meanings import Role, meaning_of
from hubspec.tables.vocabulary import point_in
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.publication.candidates import Candidates, is_open, possible_node, series_of

# The share of a column that must equal a series. A node often equals its hub for hours, so a
# column with a name of its own needs more than one called `Price`.
ENOUGH, ENOUGH_UNDER_ITS_OWN_NAME = 0.9, 0.97
_WORTH_A_FULL_TRIAL = 0.5
_FEWEST_DISTINCT = 3  # matching prices. Fewer may be chance.
_CELLS_SAMPLED, _FEWEST_PER_COLUMN, _MOST_PER_COLUMN, _MOST_PER_TIME = 6000, 8, 120, 8
_COLUMNS_FOR_TIMING = 12
_SPAN = ["market", "point", "type", "block", "start", "end"]


@dataclass(frozen=True)
class Trial:
    """How the prices of the layout's value `number` compare with one series."""

    number: int
    series: Value
    prices: int = 0
    checked: int = 0
    matched: int = 0
    distinct: int = 0  # among those that matched


class Identifier:
    """Tries a table's open columns against each series that they might be."""

    def __init__(
        self, reader: PriceReader, evidence: Evidence, reference: Reference, markets: list[Market]
    ) -> None:
        self._reader, self._reference, self._points = reader, reference, evidence.catalog.points
        self._candidates = Candidates(evidence, [m.value for m in markets], reader.bundle.sheets[0])

    def with_posted_names(self, layout: Layout) -> Layout:
        """The layout with each name that ERCOT posts as a point, and other words as no prices."""

        def settled(value: Value) -> Value:
            name = "" if "point" in layout.columns else possible_node(value)
            if name and self._points.is_node(name) and name in self._candidates.posted():
                return Value(value.column, name, where=value.where)
            is_a_word = value.identity == Identity.WORD
            return replace(value, identity=Identity.OTHER) if is_a_word else value

        return replace(layout, values=tuple(map(settled, layout.values)))

    def likeliest_timing(self, readings: list[Layout]) -> Layout:
        """Of several readings of the times, the one under which the open columns match best."""

        def matched(layout: Layout) -> int:
            numbers = _open_numbers(layout)[:_COLUMNS_FOR_TIMING]
            trials = self._tried(layout, list(self._trials(layout, numbers)), sampled=True)
            return sum(trial.matched for trial in _best_of_each(trials))

        return max(readings, key=matched) if len(readings) > 1 else readings[0]

    def identified(self, layout: Layout) -> tuple[Layout, list[str]]:
        """The layout with a series for each column that the evidence shows, and a sentence each."""
        sentences = []
        for are_spreads in (False, True):  # a spread's legs may first have to be identified
            values = layout.values
            numbers = [n for n in _open_numbers(layout) if values[n].is_spread == are_spreads]
            known = (v for v in values if v.identity in CONVICTABLE and not is_open(v))
            taken = {series_of(value, layout, self._points) for value in known}
            for trial in self._shown(layout, numbers):
                if hint := self._contradicted_hint(layout, trial):
                    sentences.append(f"{_sentence(trial)}, but the file's name says {hint}.")
                    return layout, sentences
                series = series_of(trial.series, layout, self._points)
                identity = Identity.REPEAT if series in taken else Identity.STATED
                shown = replace(trial.series, identity=identity)
                layout = _with_series(layout, trial.number, shown)
                taken.add(series)
                sentences.append(f"{_sentence(trial)}. --column overrides this.")
        if hint := self._hint(layout):
            sentences.append(
                f"The point is {hint}, as the file's name says. --point overrides this."
            )
            at_hint = partial(replace, point=hint, identity=Identity.LIKELY)
            values = tuple(at_hint(value) if is_open(value) else value for value in layout.values)
            layout = replace(layout, values=values)
        return layout, sentences

    def _hint(self, layout: Layout) -> str:
        """The point in the file's name, if every price is at one point that nothing else names."""
        prices = [value for value in layout.values if value.may_be_price and not value.is_spread]
        are_unnamed = all(
            is_open(value)
            and not value.point
            and (value.hour or meaning_of(value.title, self._points).is_general)
            for value in prices
        )
        are_one_each = len({(v.market, v.block, v.hour) for v in prices}) == len(prices) > 0
        if "point" in layout.columns or layout.point or not (are_unnamed and are_one_each):
            return ""
        return point_in(PurePath(self._reader.bundle.sheets[0].file.name).stem, self._points)

    def _contradicted_hint(self, layout: Layout, trial: Trial) -> str:
        hint = self._hint(layout)
        return hint if hint and trial.series.point not in self._points.either(hint) else ""

    def nearest(self, layout: Layout, numbers: Iterable[int]) -> list[Trial]:
        """The best trial of each of some columns, if about half of its prices or more match."""
        sampled = self._tried(layout, list(self._trials(layout, numbers)), sampled=True)
        hopeful = [t for t in sampled if t.matched >= max(_WORTH_A_FULL_TRIAL * t.checked, 1)]
        trials = self._tried(layout, hopeful, sampled=False)
        if hint := self._hint(layout):  # of series that match alike, the one in the name is meant
            trials.sort(key=lambda trial: trial.series.point not in self._points.either(hint))
        return _best_of_each(trials)

    def _shown(self, layout: Layout, numbers: list[int]) -> list[Trial]:
        """Each column's best trial, where that is good enough. The surest come first."""
        trials = self.nearest(layout, numbers)
        best = (trial for trial in trials if self._is_enough(layout.values[trial.number], trial))
        return sorted(best, key=lambda trial: -trial.matched / trial.checked)

    def _is_enough(self, value: Value, trial: Trial) -> bool:
        has_own_name = not value.hour and meaning_of(value.title, self._points).role is Role.UNKNOWN
        enough = ENOUGH_UNDER_ITS_OWN_NAME if has_own_name else ENOUGH
        is_telling = trial.distinct >= _FEWEST_DISTINCT
        is_telling |= trial.matched == trial.prices <= _FEWEST_DISTINCT
        return is_telling and trial.matched >= enough * trial.checked

    def _trials(self, layout: Layout, numbers: Iterable[int]) -> Iterator[Trial]:
        for number in numbers:
            value = layout.values[number]
            if value.is_spread:
                candidates = self._candidates.spreads(value, layout)
            else:
                stated_market = self._reader.bundle.layout.market
                candidates = self._candidates.prices(value, layout, stated_market)
            yield from (Trial(number, series) for series in candidates)

    def _tried(self, layout: Layout, trials: list[Trial], sampled: bool) -> list[Trial]:
        """The trials with their counts."""
        if not trials:
            return []
        rows = self._prices(layout, {trial.number for trial in trials}, sampled)
        series = pl.DataFrame(
            {
                "value": pl.Series([trial.number for trial in trials], dtype=pl.UInt32),
                "its point": [self._points.named(trial.series.point).point for trial in trials],
                "its market": [trial.series.market for trial in trials],
                "minus": [trial.series.minus for trial in trials],
                "minus_market": [trial.series.minus_market for trial in trials],
            }
        )
        rows = rows.join(series.with_row_index("trial"), "value").with_columns(
            pl.coalesce(pl.col(f"its {name}").replace("", None), name).alias(name)
            for name in ("point", "market")
        )
        rows = as_spreads(rows) if any(trial.series.is_spread for trial in trials) else rows
        spans = rows.select(_SPAN).filter(pl.col("point") != "").unique()
        expected, agrees = self._reference.expected(spans), tolerance.agrees()
        counts = (
            rows.join(expected, _SPAN, "left")
            .group_by("trial")
            .agg(
                prices=pl.len(),
                checked=pl.col("low").count(),
                matched=agrees.sum(),
                distinct=pl.col("price").filter(agrees).n_unique(),
            )
        )
        found = counts.sort("trial").rows()
        return [Trial(trials[at].number, trials[at].series, *each) for at, *each in found]

    def _prices(self, layout: Layout, numbers: set[int], sampled: bool) -> pl.DataFrame:
        """Some columns' prices, with only what their rows say of their series."""
        cells = self._reader.cells(layout).drop("minus", "minus_market", strict=False)
        if layout.values[0].hour:
            firsts = [_first_of_its_series(layout, value) for value in layout.values]
            series = pl.Series(firsts, dtype=pl.UInt32)
            cells = cells.with_columns(value=series.gather(cells["value"]))
        cells = cells.filter(pl.col("value").is_in(list(numbers))).drop_nulls("price")
        if sampled:
            size = min(max(_CELLS_SAMPLED // len(numbers), _FEWEST_PER_COLUMN), _MOST_PER_COLUMN)
            times = cells["clock"].unique().sort()
            times = times.gather_every(times.len() // size | 1)  # odd, so as to meet every hour
            cells = cells.filter(pl.col("clock").is_in(times.implode()))
            cells = cells.filter(pl.int_range(pl.len()).over("value", "clock") < _MOST_PER_TIME)
        rows = self._reader.read(layout, cells).filter(~pl.col("impossible"))
        return rows.select(*_SPAN, "value", "price", "step")


def series_name(series: Value) -> str:
    """A series in words, such as `Day-Ahead HB_NORTH`."""
    point = series.point or "each row's point"
    if series.is_spread:
        market = series.market if series.minus_market else ""
        return spread(point, series.minus or point, market, series.minus_market)
    return f"{Market(series.market).title_name} {point}" if series.market else point


def _sentence(trial: Trial) -> str:
    subject = "The table" if trial.series.hour else trial.series.title
    return (
        f"{subject} is {series_name(trial.series)}: the file does not say, and "
        f"{trial.matched:,} of {trial.checked:,} prices equal ERCOT's"
    )


def _open_numbers(layout: Layout) -> list[int]:
    """The position of each open value. Of columns that hold a series' hours, the first stands."""
    values = enumerate(layout.values)
    return [
        n for n, v in values if is_open(v) and (not v.hour or _first_of_its_series(layout, v) == n)
    ]


def _first_of_its_series(layout: Layout, value: Value) -> int:
    return next(n for n, each in enumerate(layout.values) if each.where == value.where)


def _with_series(layout: Layout, number: int, series: Value) -> Layout:
    values = list(layout.values)
    alike = (n for n, each in enumerate(values) if each.where == series.where)
    for n in list(alike) if series.hour else [number]:
        values[n] = replace(series, column=values[n].column, hour=values[n].hour)
    return replace(layout, values=tuple(values))


def _best_of_each(trials: Sequence[Trial]) -> list[Trial]:
    """Each column's trial with the most matches. A tie goes to the earlier."""
    columns = group_by(trials, lambda trial: trial.number).values()
    return [max(own, key=lambda trial: trial.matched) for own in columns]
