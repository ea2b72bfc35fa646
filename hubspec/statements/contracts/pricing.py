"""A contract's rule, evaluated for each Settlement Interval on ERCOT's posted prices."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

import polars as pl

from hubspec.clock.columns import operating_day, period_start, settlement_intervals
from hubspec.clock.periods import Grain, day_end, day_start
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.evaluation import evaluate
from hubspec.errors import HubspecError
from hubspec.files.sources import File
from hubspec.market.catalog import Catalog
from hubspec.market.postings import Postings, read_postings
from hubspec.statements.contracts.kinds import kinds
from hubspec.statements.contracts.terms import ALL_HOURS, Terms
from hubspec.statements.frames import looked_up
from hubspec.tables.layout import Market
from hubspec.tables.word_lists import entry
from hubspec.validation.spans import Spans

# The names that rules/contracts/floating-price.hub gives.
POINT, NODE, VOLUME, QUANTITY = "PointPrice", "NodePrice", "Volume", "Quantity"
MARKET, INDEX, LIMITED, FLOATING = "MarketPrice", "IndexPrice", "LimitedPrice", "FloatingPrice"
IN_BLOCK, IN_TERM = "InBlock", "InTerm"
PRICE_STAGES = (POINT, MARKET, INDEX, LIMITED, FLOATING)
MOST_YEARS = 20


def days_between(first: date, last: date, place: str = "") -> list[date]:
    if last.year - first.year > MOST_YEARS:
        message = f"the days run from {first} to {last}, which is over {MOST_YEARS} years"
        raise HubspecError(message, place=place, remedy="look for a mistyped date")
    return [first + timedelta(days=n) for n in range((last - first).days + 1)]


class Pricer:
    """Prices any terms on some days. `as_of` undoes the corrections issued after a day."""

    def __init__(
        self, catalog: Catalog, spans: Spans, days: Sequence[date], as_of: date | None = None
    ) -> None:
        self.catalog, self.spans, self.days, self._as_of = catalog, spans, days, as_of
        self.traded_blocks: list[str] = sorted(set(entry("blocks")) - {ALL_HOURS})
        self._calendar = settlement_intervals(days).to_frame("time")
        self._postings: dict[Market, Postings] = {}
        self._posted: dict[tuple[Market, str, str], pl.DataFrame] = {}
        self._hours: dict[str, pl.Series] = {}

    def prices(self, terms: Terms) -> pl.DataFrame:
        """The rule's inputs, and the price at each stage from ERCOT's to the contract's."""
        inputs = self._inputs(terms)
        return inputs.hstack(self._values(terms, inputs, PRICE_STAGES[1:]))

    def amounts(
        self, terms: Terms, parts: pl.DataFrame, given: Mapping[str, pl.Expr]
    ) -> pl.DataFrame:
        """Adds `quantity` and `amount`, due from the buyer, to rows that have an item and a time.

        `given` has the volume, and may have a price that stands in for ERCOT's.
        """
        inputs, symbol = self._inputs(terms), kinds()[terms.kind].symbol
        # No price is needed where there is no energy.
        amount = pl.when(pl.col(QUANTITY) == 0).then(0.0).otherwise(symbol)
        found = []
        for (item,), rows in parts.partition_by("item", as_dict=True).items():
            supplied = looked_up(inputs, rows.select("time", **given), "time")
            values = self._calendar.hstack(self._values(terms, supplied, (QUANTITY, symbol)))
            found.append(values.select("time", item=pl.lit(item), quantity=QUANTITY, amount=amount))
        if not found:
            return parts.with_columns(quantity=0.0, amount=0.0)
        return looked_up(parts, pl.concat(found), "item", "time")

    def hours_of(self, block: str) -> pl.Series:
        """The start of each Settlement Interval in a block."""
        if block not in self._hours:
            rows = self._calendar.with_columns(block=pl.lit(block))
            self._hours[block] = self.spans.in_block(rows, "time")["time"]
        return self._hours[block]

    def hubs_and_zones(self, market: Market) -> list[str]:
        """The hubs and zones at which the files have prices."""
        points = self._postings_at(market, []).posted["point"].unique().sort()
        return [point for point in points if not self.catalog.points.is_node(point)]

    def files(self, terms: Terms) -> tuple[File, ...]:
        """The files that give the contract's prices."""
        postings = self._postings_at(terms.market, terms.points)
        return tuple(dict.fromkeys(postings.files_at(terms.points)))

    def unused(self, terms: Terms) -> dict[str, str]:
        """Each other file, and why it plays no part."""
        used = {file.name for file in self.files(terms)}
        return {name: why for name, why in self.catalog.unused().items() if name not in used}

    def reports(self, terms: Terms) -> tuple[str, ...]:
        """The names of the reports that those files are."""
        layouts = self.catalog.only(set(self.files(terms))).layouts()
        return tuple(dict.fromkeys(layout.name for layout in layouts))

    def _postings_at(self, market: Market, points: Sequence[str]) -> Postings:
        """ERCOT's prices at the hubs, the zones and `points`."""
        nodes = frozenset(filter(self.catalog.points.is_node, points))
        read = self._postings.get(market)
        if read is None or not (read.nodes is None or nodes <= read.nodes):
            window = day_start(self.days[0]), day_end(self.days[-1])
            read = self._postings[market] = read_postings(self.catalog, market, window, nodes)
        return read

    def _price_at(self, point: str, terms: Terms) -> pl.DataFrame:
        """Each interval's price, with its file and row. It is null unless there is just one."""
        if (key := (terms.market, point, terms.zone_type)) not in self._posted:
            postings = self._postings_at(terms.market, terms.points)
            rows = postings.prices([point], self._as_of).filter(
                pl.col("low") == pl.col("high"),
                type=terms.zone_type if postings.zones([point]) else "",
            )
            starts = self._calendar.select(start=period_start(pl.col("time"), terms.market.grain))
            found = looked_up(starts, rows, "start")
            self._posted[key] = found.select(price="low", evidence_file="file", evidence_row="row")
        return self._posted[key]

    def _inputs(self, terms: Terms) -> pl.DataFrame:
        """The rule's inputs but for the volume, with the file and row of ERCOT's price."""
        node = self._price_at(terms.node, terms)["price"] if terms.node else None
        day = operating_day(pl.col("time"))
        at_point = self._price_at(terms.point, terms).rename({"price": POINT})
        return self._calendar.hstack(at_point).with_columns(
            pl.lit(node).cast(pl.Float64).alias(NODE),
            pl.col("time").is_in(self.hours_of(terms.block).implode()).alias(IN_BLOCK),
            day.is_between(terms.first or self.days[0], terms.last or self.days[-1]).alias(IN_TERM),
        )

    def _values(self, terms: Terms, inputs: pl.DataFrame, symbols: Sequence[str]) -> pl.DataFrame:
        """A column for each symbol, with a row for each interval."""
        rules = terms.rules()
        given = []
        for name in (each for each in inputs.columns if each in rules.symbols()):
            rows = inputs.select(start="time", value=pl.col(name).cast(pl.Float64))
            given.append(Given(name, rows.drop_nulls(), Grain.INTERVAL))
        found = evaluate(rules, symbols, given=given, first=self.days[0], last=self.days[-1])
        table = self._calendar
        for symbol in symbols:
            time = pl.col("start").dt.epoch("s").alias("time")
            values = found[symbol].values.select(time, pl.col("value").alias(symbol))
            table = looked_up(table, values, "time")
        return table.drop("time")
