"""A contract's own index or amount, worked out by its rule file from the prices in evidence."""

from datetime import date

import polars as pl

from hubspec.clock.columns import days_of, settlement_intervals
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.comparison import tolerance
from hubspec.computation.binding.user_tables import Given
from hubspec.computation.evaluation import evaluate
from hubspec.computation.keys import POINT
from hubspec.computation.targets import spelled
from hubspec.errors import HubspecError
from hubspec.market.posted_inputs import is_posted
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.rulebook.model import Variable, closure, use
from hubspec.tables.domains import BUS, VOLUME
from hubspec.tables.layout import Market
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.reference import Reference, as_base, no_base
from hubspec.validation.volumes import Volumes

_ZONE_TYPES = (TIME_WEIGHTED, ENERGY_WEIGHTED)


class Contract:
    def __init__(self, symbol: str, evidence: Evidence, volumes: Volumes | None) -> None:
        self._evidence, self._volumes = evidence, volumes
        self.symbol = spelled(symbol, evidence.rulebook)
        self._variables = variables = evidence.rulebook.program().named(self.symbol)
        if not variables or any(len(v.subscripts) > 1 or not v.grain for v in variables):
            remedy = "it must change with time, and have a point as its only subscript"
            raise HubspecError(f"{self.symbol} is not a price that can be published", remedy=remedy)
        self.unit = str(variables[0].unit)
        self.assumptions: dict[str, None] = {}
        self.reference = Reference(self._base, evidence.spans, max(v.grain for v in variables))
        read = {variable.name for variable in closure(*map(use, variables))}
        self.markets = [m for m in Market if read & set(map(m.symbol, _ZONE_TYPES))]

    def dollars(self, wrong: pl.DataFrame) -> pl.DataFrame | None:
        """Columns id and dollars for some wrong values; None if they cannot be put in dollars."""
        if self.unit == "$":
            return wrong.select("id", dollars=pl.col("price") - pl.col("expected"))
        return self._volumes.dollars(wrong) if self._volumes and self.unit == "$/MWh" else None

    def _base(self, _: Market, points: list[str]) -> pl.DataFrame:
        evidence = self._evidence
        wanted = sorted({*points, *evidence.hubs})
        prices = {
            m: evidence.reference.table(m, wanted).filter(~pl.col("disputed")) for m in self.markets
        }
        if not (days := days_of(pl.concat([no_base(), *prices.values()])["start"])):
            return no_base()
        # A zone's price may be either of two; the index then lies between what each would give.
        is_either = any((table["low"] != table["high"]).any() for table in prices.values())
        volumes = self._given_volumes(points, days)
        sides = [
            self._values([*self._given_prices(prices, side), *volumes], points, days)
            for side in (("low", "high") if is_either else ("low",))
        ]
        rows = (
            pl.concat(sides).group_by(POINT, "start").agg(low=pl.min("value"), high=pl.max("value"))
        )
        posted = all((table["evidence"] == "posted").all() for table in prices.values())
        rows = rows.join(pl.DataFrame({"type": ["", *_ZONE_TYPES]}), how="cross")
        return as_base(
            rows, tolerance.POSTED + (0 if posted else tolerance.RECOMPUTED), "recomputed"
        )

    def _values(self, given: list[Given], points: list[str], days: list[date]) -> pl.DataFrame:
        evidence = self._evidence
        # The evidence gives its prices already, so bus prices are read only if it names others.
        by_price = all(map(_is_of_prices, self._variables))
        program = evidence.rulebook.program()
        at_points = [p for p in points if p and " " not in p and program.at_point(self.symbol, p)]
        found = evaluate(
            evidence.rulebook,
            [self.symbol],
            evidence.catalog.without_bus_files() if by_price else evidence.catalog,
            given=given,
            keys={POINT: at_points},
            first=days[0],
            last=days[-1],
            engine=evidence.options.engine,
        )[self.symbol]
        self.assumptions |= dict.fromkeys(found.assumptions)
        known = found.values.drop_nulls("value").with_columns(pl.col("start").dt.epoch("s"))
        if known.is_empty() and found.values.height:
            why = found.values["lacks"].mode().sort()[0]
            self.assumptions[f"{self._variables[0]} has no value: it {why}."] = None
        if found.keys:
            return known.select("start", "value", pl.col(found.keys[0]).alias(POINT))
        return known.select("start", "value").join(pl.DataFrame({POINT: points}), how="cross")

    def _given_prices(self, prices: dict[Market, pl.DataFrame], side: str) -> list[Given]:
        given: dict[str, Given] = {}
        for market, rows in prices.items():
            zones = [p for p in rows[POINT].unique() if self._evidence.catalog.points.is_zone(p)]
            is_typed = pl.col(POINT).is_in(zones if market is Market.REAL_TIME else [])
            for kind in _ZONE_TYPES:
                of_kind = pl.col("type") == pl.when(is_typed).then(pl.lit(kind)).otherwise(
                    pl.lit("")
                )
                table = rows.filter(of_kind).select(POINT, "start", value=side)
                given[market.symbol(kind)] = Given(market.symbol(kind), table, market.grain)
        return [each for each in given.values() if each.name != self.symbol]

    def _given_volumes(self, points: list[str], days: list[date]) -> list[Given]:
        if not self._volumes:
            return []
        volumes = [v for each in self._variables for v in each.closure if v.name == VOLUME]
        owners = pl.DataFrame({POINT: points if any(v.subscripts for v in volumes) else [""]})
        parts = owners.join(settlement_intervals(days).to_frame("time"), how="cross")
        energy = pl.col("mw") * (SETTLEMENT_INTERVAL / HOUR)
        rows = self._volumes.megawatts(parts).select(POINT, start="time", value=energy)
        return [Given(VOLUME, rows, Grain.INTERVAL, "MWh")]


def _is_of_prices(variable: Variable) -> bool:
    """Whether it reaches bus prices only through posted prices, if at all."""
    if is_posted(variable.table):
        return True
    return BUS not in variable.table[1] and all(map(_is_of_prices, variable.reads))
