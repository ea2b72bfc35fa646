"""Which of ERCOT's series a column is, where the file does not say and the evidence can."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from pathlib import PurePath

import polars as pl

from hubspec.market.prices import PriceReader, as_spreads
from hubspec.market.spreads import spread
from hubspec.tables.layout import CONVICTABLE, Identity, Layout, Market, Value
from hubspec.tables.roles.meanings import ANY, meaning_of
from hubspec.tables.services import is_service
from hubspec.tables.vocabulary import Points, point_in
from hubspec.validation import tolerance
from hubspec.validation.evidence import Evidence
from hubspec.validation.reference import Reference

# The share of a column that must equal a series. A node often equals its hub for hours, so a
# column with a name of its own needs more than one called `Price`.
ENOUGH, ENOUGH_UNDER_ITS_OWN_NAME = 0.9, 0.97
_WORTH_A_FULL_TRIAL = 0.5
_CELLS_SAMPLED, _FEWEST_PER_COLUMN, _MOST_PER_COLUMN = 6000, 8, 120
_MOST_NODES, _MOST_LEGS = 10, 8
_SPAN = ["market", "point", "type", "block", "start", "end"]


class Identifier:
    """Tries a table's open columns against each series that they might be."""

    def __init__(
        self, reader: PriceReader, evidence: Evidence, reference: Reference, markets: list[Market]
    ) -> None:
        self._reader, self._evidence, self._reference = reader, evidence, reference
        self._points: Points = evidence.catalog.points
        self._markets = [market.value for market in markets]
        self._posted: dict[str, set[str]] = {}

    def with_posted_names(self, layout: Layout) -> Layout:
        """A name that ERCOT posts is a point before it is a word. Other words are no prices."""
        values = []
        for value in layout.values:
            name = possible_node(value)
            if (
                name
                and "point" not in layout.columns
                and any(name in self._in(m) for m in self._markets)
            ):
                value = Value(value.column, name, where=value.where)
            elif value.identity == Identity.WORD:
                value = replace(value, identity=Identity.OTHER.value)
            values.append(value)
        return replace(layout, values=tuple(values))

    def likeliest_timing(self, readings: list[Layout]) -> Layout:
        """Of several readings of the times, the one under which the open columns match best."""

        def matched(layout: Layout) -> float:
            trials = self._trials(layout, self._candidates(layout, most=12), sampled=True)
            best = trials.group_by("value").agg(pl.max("matched"))
            return float(best["matched"].sum())

        scores = list(map(matched, readings)) if len(readings) > 1 else [0]
        return readings[scores.index(max(scores))]

    def identified(self, layout: Layout) -> tuple[Layout, list[str]]:
        """The layout with a series for each column that the evidence settles, and sentences."""
        values, said = list(layout.values), []
        for of_spreads in (False, True):  # a spread's legs may first have to be identified
            layout = replace(layout, values=tuple(values))
            candidates = [c for c in self._candidates(layout) if c[1].is_spread == of_spreads]
            if not candidates:
                continue
            trials = self._trials(layout, candidates, sampled=True)
            hopeful = trials.filter(
                pl.col("matched") >= _WORTH_A_FULL_TRIAL * pl.col("checked"), pl.col("matched") > 0
            )
            candidates = [candidates[n] for n in hopeful["candidate"].sort()]
            trials = self._trials(layout, candidates, sampled=False) if candidates else hopeful
            share = pl.col("matched") / pl.col("checked")
            best = trials.sort("matched", "candidate", descending=[True, False]).unique(
                "value", keep="first", maintain_order=True
            )
            taken = {
                self._series(v, layout)
                for v in values
                if v.identity in CONVICTABLE and not self.is_open(v)
            }
            for row in best.sort(share, descending=True, maintain_order=True).iter_rows(named=True):
                number, found = candidates[row["candidate"]]
                if self._is_shown(values[number], row):
                    is_repeat = self._series(found, layout) in taken
                    taken.add(self._series(found, layout))
                    found = replace(found, identity=Identity.REPEAT.value * is_repeat)
                    for n in range(len(values)) if found.hour else [number]:
                        if _owner(layout, n) == number:
                            values[n] = replace(found, column=values[n].column, hour=values[n].hour)
                    said.append(self._sentence(found, row))
        layout = replace(layout, values=tuple(values))
        return self._by_the_files_name(layout, said), said

    def is_open(self, value: Value) -> bool:
        """A spread whose name gives its legs may still give them in either order."""
        return value.identity == Identity.OPEN or (
            value.is_spread and value.identity == Identity.LIKELY
        )

    def _is_shown(self, value: Value, trial: dict[str, int]) -> bool:
        is_general = (
            value.is_spread or value.hour or meaning_of(value.title, self._points).role == "price"
        )
        enough = ENOUGH if is_general else ENOUGH_UNDER_ITS_OWN_NAME
        is_all = trial["matched"] == trial["prices"] <= 3
        return trial["matched"] >= enough * trial["checked"] and (trial["distinct"] >= 3 or is_all)

    def _series(self, value: Value, layout: Layout) -> tuple[str, ...]:
        point = self._points.named(value.point or layout.point, layout.bare_names).point
        return point, value.market or layout.market, value.block, value.minus, value.minus_market

    def _in(self, market: str) -> set[str]:
        if market not in self._posted:
            self._posted[market] = set(
                self._evidence.postings(Market(market)).posted["point"].unique()
            )
        return self._posted[market]

    def _candidates(self, layout: Layout, most: int = 10**6) -> list[tuple[int, Value]]:
        """Each open column's number with each series it might be. `most` limits the columns."""
        opened = [
            (n, v)
            for n, v in enumerate(layout.values)
            if self.is_open(v) and _owner(layout, n) == n
        ]
        return [
            (number, series)
            for number, value in opened[:most]
            for series in (self._spreads if value.is_spread else self._prices)(value, layout)
        ]

    def _prices(self, value: Value, layout: Layout) -> Iterator[Value]:
        stated = value.market or self._reader.bundle.layout.market
        is_by_row = not stated and "market" in layout.columns
        for market in [""] if is_by_row else [stated] if stated else self._markets:
            if value.point:
                point = self._points.named(value.point).point
                names = [point, *[point.replace("HB_", "LZ_")] * (not value.point.startswith("HB"))]
            else:
                posted = set().union(
                    *(self._in(m) for m in ([market] if market else self._markets))
                )
                nodes = sorted(p for p in posted if self._points.is_node(p) and not is_service(p))
                names = [""] * bool("point" in layout.columns or layout.point) + self._evidence.hubs
                names += [
                    *sorted(posted.difference(nodes)),
                    *nodes[: _MOST_NODES * (len(nodes) <= _MOST_NODES)],
                ]
            for name in dict.fromkeys(names):
                yield replace(value, point=name, market=market)

    def _spreads(self, value: Value, layout: Layout) -> Iterator[Value]:
        if value.minus != ANY and (value.point or "point" in layout.columns or layout.point):
            yield value
            yield replace(
                value,
                point=value.minus or value.point,
                minus=value.point * bool(value.minus),
                market=value.minus_market or value.market,
                minus_market=value.market * bool(value.minus_market),
            )
            return
        known = (
            self._series(v, layout)
            for v in layout.values
            if v.identity in CONVICTABLE and not v.is_spread
        )
        legs = list(dict.fromkeys((point, market) for point, market, *_ in known))[:_MOST_LEGS]
        for (point, market), (minus, other) in permutations(legs, 2):
            if minus or not point:
                yield replace(
                    value,
                    point=point,
                    market=market,
                    minus=minus,
                    minus_market=other * (other != market),
                )

    def _trials(
        self, layout: Layout, candidates: list[tuple[int, Value]], sampled: bool
    ) -> pl.DataFrame:
        """For each candidate, how many of its column's prices were checked and matched."""
        numbers = list({number for number, _ in candidates})
        cells = self._reader.cells(layout)
        if layout.values[0].hour:
            owners = pl.Series(
                [_owner(layout, n) for n in range(len(layout.values))], dtype=pl.UInt32
            )
            cells = cells.with_columns(value=owners.gather(cells["value"]))
        cells = cells.filter(pl.col("value").is_in(numbers)).drop_nulls("price")
        if sampled:
            size = min(
                max(_CELLS_SAMPLED // max(len(numbers), 1), _FEWEST_PER_COLUMN), _MOST_PER_COLUMN
            )
            times = cells["clock"].unique().sort()
            cells = cells.filter(
                pl.col("clock").is_in(times.gather_every(times.len() // size | 1).implode())
            )
            cells = cells.filter(pl.int_range(pl.len()).over("value", "clock") < _MOST_LEGS)
        # Read with no series of their own, the cells keep only what their rows say.
        plain = cells.drop("minus", "minus_market", strict=False)
        rows = self._reader.read(layout, plain).filter(~pl.col("impossible"))
        series = pl.DataFrame(
            [
                (
                    n,
                    number,
                    self._points.named(v.point).point if v.point else "",
                    v.market,
                    v.minus,
                    v.minus_market,
                )
                for n, (number, v) in enumerate(candidates)
            ],
            {
                "candidate": pl.UInt32,
                "value": pl.UInt32,
                **dict.fromkeys(("@point", "@market", "minus", "minus_market"), pl.String),
            },
            orient="row",
        )
        rows = rows.select(*_SPAN, "value", "price", "step").join(series, "value")
        rows = rows.with_columns(
            pl.when(pl.col(f"@{n}") != "").then(f"@{n}").otherwise(n).alias(n)
            for n in ("point", "market")
        )
        if any(value.is_spread for _, value in candidates):
            rows = as_spreads(rows)
        spans = self._reference.expected(rows.select(_SPAN).filter(pl.col("point") != "").unique())
        agrees = tolerance.agrees()
        return (
            rows.join(spans, _SPAN, "left")
            .group_by("candidate", "value")
            .agg(
                prices=pl.len(),
                checked=pl.col("low").count(),
                matched=agrees.sum(),
                distinct=pl.col("price").filter(agrees).n_unique(),
            )
        )

    def _by_the_files_name(self, layout: Layout, said: list[str]) -> Layout:
        """A lone column that the evidence did not settle may be at the point in the name."""
        stem = PurePath(self._reader.bundle.sheets[0].file.name).stem
        own = [v for v in layout.values if v.identity != Identity.OTHER]
        unnamed = [v for v in own if v.identity == Identity.OPEN and not (v.point or v.is_spread)]
        unnamed = [v for v in unnamed if v.hour or meaning_of(v.title, self._points).is_general]
        is_one_each = (
            len({(v.market, v.block, v.hour) for v in unnamed}) == len(unnamed) == len(own)
        )
        if (
            "point" in layout.columns
            or not is_one_each
            or not (point := point_in(stem, self._points))
        ):
            return layout
        said.append(f"The point is {point}, as the file's name says. --point overrides this.")
        likely = Identity.LIKELY.value
        return replace(
            layout,
            values=tuple(
                replace(v, point=point, identity=likely) if v in unnamed else v
                for v in layout.values
            ),
        )

    def _sentence(self, found: Value, trial: dict[str, int]) -> str:
        point = found.point or "each row's point"
        if found.is_spread:
            series = spread(
                point,
                found.minus or point,
                found.market * bool(found.minus_market),
                found.minus_market,
            )
        else:
            series = f"{Market(found.market).title_name if found.market else ''} {point}".strip()
        name = "The table" if found.hour else found.title
        return (
            f"{name} is {series}: the file does not say, and {trial['matched']:,} of "
            f"{trial['checked']:,} prices equal ERCOT's. --column overrides this."
        )


def _owner(layout: Layout, number: int) -> int:
    """The first of the columns that hold one series, an hour each; else the column itself."""
    value = layout.values[number]
    if not value.hour:
        return number
    return next(n for n, each in enumerate(layout.values) if each.where == value.where)


def possible_node(value: Value) -> str:
    """The name under which ERCOT might post a column that is not known to be a point's."""
    name = value.where[-1] if value.where else value.column[0]
    is_unsure = value.identity in (Identity.WORD, Identity.OPEN) and not value.hour
    return name.upper() if is_unsure and name.replace("_", "").isalnum() else ""
