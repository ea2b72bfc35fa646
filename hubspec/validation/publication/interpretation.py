"""Settles what a publication leaves open, by trying each reading against the evidence."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import product
from typing import Any

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.clock.periods import HOUR
from hubspec.comparison import tolerance
from hubspec.errors import HubspecError
from hubspec.market.prices import SERIES, PriceReader
from hubspec.tables.layout import LENGTHS, RUN, Identity, Layout, Market
from hubspec.tables.times.clocks import may_be_longer
from hubspec.tables.times.moments import DAY
from hubspec.tables.times.timing import PREVAILING, STANDARD, UTC, ZONE_WORDS
from hubspec.tables.vocabulary import Points
from hubspec.validation.causes.adders_omitted import WITHOUT_ADDERS
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.publication.candidates import is_open
from hubspec.validation.publication.doubts import IS_IDENTIFIED
from hubspec.validation.publication.identity import Identifier
from hubspec.validation.publication.layouts import needs

_SAMPLE, _SAMPLE_FOR_MANY, _NAMES_SAMPLED = 12_000, 1_500, 60
_FEW_READINGS = 12
_REPEATS_OF_AN_HOURS_PRICE = 0.4  # of the rows. By the half hour, it is half of them.
_FLAGS = {
    "market": "--market",
    "timezone": "--timezone",
    "label": "--label",
    "first_day": "--from",
}


@dataclass(frozen=True)
class Interpretation:
    """One reading of a table. `fits` means that the evidence bears it out.

    `guessed` has the flags for whatever neither the file nor the evidence settled.
    """

    layout: Layout
    assumptions: tuple[str, ...] = ()
    fits: bool = False
    guessed: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Score:
    """How one reading compares with the evidence. `faults` are its impossible or repeated times."""

    layout: Layout
    checked: int = 0
    matched: int = 0
    likeness: float = 0.0
    faults: int = 0

    @property
    def fits(self) -> bool:
        return self.matched >= max(0.1 * self.checked, min(3, self.checked), 1)

    @property
    def moves_alike(self) -> bool:
        return self.likeness >= 0.9 and self.checked >= 10


def interpret(
    reader: PriceReader, evidence: Evidence, reference: Reference, markets: list[Market]
) -> Interpretation:
    """The best reading of a reader's tables. Prices with no market may be from any of `markets`."""
    identifier = Identifier(reader, evidence, reference, markets)
    stated = identifier.with_posted_names(reader.bundle.layout)
    if reader.cells(stated).is_empty():
        return Interpretation(stated)
    found = _interpreted(reader, stated, evidence, reference, markets)
    if any(map(is_open, stated.values)):
        timed = found.layout
        if not found.fits:
            # Only the times are tried here. The rest stays as it was chosen.
            kept = ("market", "bare_names", "long_day")
            chosen = {name: getattr(timed, name) for name in kept}
            readings = _candidates(reader, stated, evidence, markets)
            timed = identifier.likeliest_timing(list({replace(r, **chosen): 0 for r in readings}))
        layout, sentences = identifier.identified(timed)
        if layout.values != stated.values and not found.fits:
            known = replace(stated, values=layout.values)
            found = _interpreted(reader, known, evidence, reference, markets)
        layout = replace(found.layout, values=layout.values)
        found = replace(found, layout=layout, assumptions=(*sentences, *found.assumptions))
    if found.layout.first_day != stated.first_day and not (found.fits or evidence.options.first):
        raise HubspecError(
            "the file does not say on which day its hour 1 falls, and the evidence cannot tell",
            place=reader.name,
            remedy="give --from and --point" if needs(stated, "point") else "give --from",
        )
    if not stated.length and may_be_longer(reader.cells(found.layout), found.layout):
        found = replace(found, guessed=(*found.guessed, "--layout"))
    return found


def _interpreted(
    reader: PriceReader,
    stated: Layout,
    evidence: Evidence,
    reference: Reference,
    markets: list[Market],
) -> Interpretation:
    """Settles the times and the market by the columns whose series is known."""
    candidates = _candidates(reader, stated, evidence, markets)
    if len(candidates) == 1 and candidates[0].first_day == stated.first_day:
        is_known = all(value.identity != Identity.OPEN for value in stated.values)
        return Interpretation(candidates[0], fits=is_known)
    scores = _scores(reader, candidates, reference, sampled=True)
    if not _is_reached(scores):
        scores = _scores(reader, candidates, evidence.variant(WITHOUT_ADDERS), sampled=True)
    is_worth_every_row = len(candidates) <= _FEW_READINGS and evidence.catalog.used
    if is_worth_every_row and not _is_reached(scores):
        scores = _scores(reader, candidates, reference, sampled=False)
    best = _best(scores)
    chosen, fits = best.layout, best.fits
    opened = [name for name in _SENTENCES if len({getattr(each, name) for each in candidates}) > 1]
    if chosen.first_day != stated.first_day and not evidence.options.first:
        opened.append("first_day")
    sentences = filter(None, (_sentence(name, chosen, fits) for name in dict.fromkeys(opened)))
    guessed = () if fits else tuple(_guessed(best, scores))
    return Interpretation(chosen, tuple(sentences), fits, guessed)


def _guessed(own: _Score, scores: list[_Score]) -> Iterator[str]:
    """The flags for what a reading guesses, where none fits and the evidence misses some."""
    chosen, usual = own.layout, scores[0].layout

    def is_unreached(*settings: str) -> bool:
        same = {name: getattr(chosen, name) for name in settings}
        others = (score for score in scores if replace(score.layout, **same) == chosen)
        return any(2 * score.checked < own.checked for score in others)

    if is_unreached("market"):
        yield f"--market {chosen.market}"
    # Times that say which end they mark, and no zone, are the market's own.
    is_stated = _is_labelled(scores) and chosen.timezone == usual.timezone
    if not (is_stated or own.moves_alike) and is_unreached("timezone", "label"):
        yield f"--timezone {chosen.timezone or PREVAILING} --label {chosen.label}"
    if chosen.dates != usual.dates and not own.moves_alike:
        yield "--layout"


def _candidates(
    reader: PriceReader, stated: Layout, evidence: Evidence, markets: list[Market]
) -> list[Layout]:
    """Every reading that the file allows, the usual one first."""
    found = []
    for order in reader.date_orders(stated)[: 1 if stated.official else None]:
        for length in reader.lengths(replace(stated, dates=order)):
            layout = replace(stated, dates=order, length=length)
            choices: dict[str, Any] = _choices(reader, layout, evidence, markets)
            for values in product(*choices.values()):
                found.append(replace(layout, **dict(zip(choices, values, strict=True))))
    return found


def _choices(
    reader: PriceReader, layout: Layout, evidence: Evidence, markets: list[Market]
) -> dict[str, list[str]]:
    """The values that each setting may have, the usual one first. A stated one has only its own."""
    cells, is_numbered = reader.cells(layout), "number" in layout.columns
    is_timed = layout.length in LENGTHS and not is_numbered
    lacks_zone = (is_timed or layout.length == RUN) and cells["offset"].has_nulls()
    possible = {
        "timezone": [PREVAILING, STANDARD, UTC] if lacks_zone else [""],
        "label": ["beginning", "ending"] if is_timed else [""],
        "market": _possible_markets(cells, layout, markets),
        "bare_names": ["hubs", "zones"] if reader.has_bare_names(layout) else [""],
        "long_day": _long_days(cells, layout) if lacks_zone else [""],
    }
    choices = {
        name: [stated] if (stated := getattr(layout, name)) else values
        for name, values in possible.items()
    }
    if is_numbered and not layout.first_day:
        first = evidence.options.first
        days = [first] if first else _new_years(evidence, choices["market"])
        choices["first_day"] = [str(day) for day in days or [date(2000, 1, 1)]]
    return choices


def _possible_markets(cells: pl.DataFrame, layout: Layout, markets: list[Market]) -> list[str]:
    """Prices for less than an hour are Real-Time, unless they repeat as an hour's price would."""
    lacks_market = (pl.col("market") == "") & IS_IDENTIFIED
    if layout.market or not cells.select(lacks_market.any()).item():
        return [""]
    is_short = layout.length == RUN or LENGTHS.get(layout.length, HOUR) < HOUR
    if not is_short or len(markets) == 1:
        return [market.value for market in markets]
    clock, price = pl.col("clock"), pl.col("price")
    first_day = cells.filter(lacks_market, clock < clock.filter(lacks_market).min() + DAY)
    is_repeated = price == price.shift().over("value", "name")
    repeats = first_day.sort("clock").select(is_repeated.mean()).item() or 0
    if layout.length == RUN or repeats < _REPEATS_OF_AN_HOURS_PRICE:
        return [Market.REAL_TIME.value]
    return [Market.REAL_TIME.value, Market.DAY_AHEAD.value]


def _long_days(cells: pl.DataFrame, layout: Layout) -> list[str]:
    """The ways in which the hours of a day may be numbered when the clock changes."""
    if "midnight" not in cells.columns:
        return [""]
    if "repeated" in layout.columns and (layout.official or cells["second_pass"].any()):
        return [""]  # the flag says which pass each row is
    last = DAY if layout.label == "ending" else DAY - 1  # of the labels of a usual day
    cells = cells.filter(_clock_changes(pl.col("midnight"))).drop_nulls("price")
    if (cells["clock"] - cells["midnight"] > last).any():
        return ["counted", "25 repeats"]
    return ["", "wall", "counted"] if cells.height and "repeated" not in layout.columns else [""]


def _clock_changes(clock: pl.Expr) -> pl.Expr:
    day = (clock // DAY).cast(pl.Date)
    week = pl.when(day.dt.month() == 3).then(2).when(day.dt.month() == 11).then(1)
    return ((day.dt.weekday() == 7) & ((day.dt.day() + 6) // 7 == week)).fill_null(False)


def _new_years(evidence: Evidence, names: list[str]) -> list[date]:
    """The first day of each year in which the evidence has prices of these markets, or of any."""
    markets = [Market(name) for name in names if name] or list(Market)
    days = (day for m in markets for day in days_of(evidence.postings(m).posted["start"]))
    return sorted({date(day.year, 1, 1) for day in days})


def _sample(cells: pl.DataFrame, size: int, points: Points) -> pl.DataFrame:
    """Whole times, evenly spread, and every Sunday on which the clock may have changed."""
    if cells.height <= size:
        return cells
    # Of a thousand points, a few at many times say more than all at one time.
    if (names := cells["name"].unique().sort()).len() > _NAMES_SAMPLED:
        hubs_first = sorted(names, key=points.is_node)
        cells = cells.filter(pl.col("name").is_in(hubs_first[:_NAMES_SAMPLED]))
    spread = pl.col("clock").hash(0) % (cells.height // size + 1) == 0
    return cells.filter(spread | _clock_changes(pl.col("clock")))


def _scores(
    reader: PriceReader, candidates: list[Layout], reference: Reference, sampled: bool
) -> list[_Score]:
    size = 10**9 if not sampled else _SAMPLE if len(candidates) <= 24 else _SAMPLE_FOR_MANY
    samples: dict[tuple[str, str], pl.DataFrame] = {}
    frames = []
    for number, layout in enumerate(candidates):
        if (key := (layout.dates, layout.label)) not in samples:
            samples[key] = _sample(reader.cells(layout).filter(IS_IDENTIFIED), size, reader.points)
        frames.append(reader.read(layout, samples[key]).with_columns(candidate=pl.lit(number)))
    rows = pl.concat(frames).drop_nulls("price")
    rows = reference.expected(
        rows.select("candidate", *SERIES, "start", "end", "price", "step", "impossible")
    )
    known = pl.col("low").is_not_null()
    # Read as prevailing time, standard time skips the second pass of the repeated hour.
    starts = pl.col("start").filter(_clock_changes(pl.col("start") - 6 * HOUR)).unique().sort()
    skips = (starts.diff() == HOUR + (pl.col("end") - pl.col("start")).first()).sum()
    repeats = pl.len() - pl.struct(*SERIES, "start").n_unique()
    ours, theirs = pl.col("price").filter(known), pl.col("low").filter(known)
    scores = rows.group_by("candidate").agg(
        checked=known.sum(),
        matched=tolerance.agrees().sum(),
        likeness=pl.corr(ours, theirs, method="spearman").abs(),
        faults=pl.col("impossible").sum() + repeats + skips,
    )
    found = {number: counts for number, *counts in scores.fill_nan(0).fill_null(0).rows()}
    return [_Score(layout, *found.get(number, ())) for number, layout in enumerate(candidates)]


def _is_reached(scores: Iterable[_Score]) -> bool:
    return any(score.checked for score in scores)


def _is_labelled(scores: list[_Score]) -> bool:
    """Whether the file says which end of its interval a time marks."""
    return len({score.layout.label for score in scores}) == 1


def _best(scores: list[_Score]) -> _Score:
    """The reading to use. Ties go to the usual one, which is the first."""
    usual, left = scores[0].layout, list(_plausible(scores))
    if fitting := [each for each in left if each.fits]:
        return max(fitting, key=lambda each: (each.matched, -each.faults, -each.checked))
    # Nothing matches. Prices that are all off in one way still move with the right reading.
    if _is_reached(scores):
        left = [each for each in left if each.layout.long_day == usual.long_day]
    if alike := [each for each in left if each.moves_alike]:
        return max(alike, key=lambda each: round(each.likeness, 3))
    # The evidence's reach may choose the market, but must not bend the times towards itself.
    if _is_reached(each for each in left if replace(each.layout, market=usual.market) == usual):
        left = [each for each in left if each.checked]
    return min(left, key=lambda each: each.faults)


def _plausible(scores: list[_Score]) -> Iterator[_Score]:
    """The readings whose time zone is the usual one, or may be another.

    A summer file that is an hour off would pass as standard time, and hours numbered within a
    delivery day are ERCOT's. Either needs a change of the clock to show otherwise.
    """
    usual, is_labelled = scores[0].layout.timezone, _is_labelled(scores)
    usual_faults = min(each.faults for each in scores if each.layout.timezone == usual)
    for each in scores:
        zone = each.layout.timezone
        is_doubtful = "timestamp" not in each.layout.columns or (is_labelled and zone == STANDARD)
        is_shown = each.faults < usual_faults and each.matched >= 0.9 * each.checked
        if zone == usual or not is_doubtful or is_shown:
            yield each


_LONG_DAYS = {
    "counted": "When the clock changes, hours are counted through the day",
    "25 repeats": "Hour 25 is the repeated hour",
    "wall": "When the clock changes, an hour's end is as a wall clock shows it",
}
_SENTENCES = {
    "market": lambda value: f"The prices are {Market(value).title_name}",
    "timezone": lambda value: f"Times are in {ZONE_WORDS.get(value, value)}",
    "label": lambda value: (
        f"Each time marks the {'end' if value == 'ending' else 'beginning'} of its interval"
    ),
    "first_day": lambda value: f"Hour 1 is the first of {value}",
    "bare_names": lambda value: f"Names such as North are {value}",
    "dates": lambda value: f"Dates give the {'month' if value == 'mdy' else 'day'} first",
    "length": lambda value: f"Each price is for {'' if value[0].isdigit() else 'one '}{value}",
    "long_day": lambda value: _LONG_DAYS[value],
}


def _sentence(name: str, layout: Layout, fits: bool) -> str:
    if not (value := getattr(layout, name)):
        return ""
    why = "the file does not say, and " + (
        "this fits the evidence" if fits else "the evidence does not settle it"
    )
    flag = _FLAGS.get(name, f"`{name}` in a --layout file")
    return f"{_SENTENCES[name](value)}: {why}. {flag} overrides this."
