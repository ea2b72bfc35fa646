"""A contract's own index, worked out by its rule file from the prices in evidence."""

from datetime import date

import polars as pl

from hubspec.clock.columns import days_of, period_start, settlement_intervals
from hubspec.clock.periods import Grain
from hubspec.computation.binding import MarketData, needs_of
from hubspec.computation.job import price_table
from hubspec.computation.streaming import StreamedData
from hubspec.computation.targets import Target, members_of, spelled, targets_at
from hubspec.computation.values import lacking, stated
from hubspec.engine.evaluator import Evaluator, all_marks, reach
from hubspec.engine.world import Table
from hubspec.errors import HubspecError
from hubspec.market.bus_lmps.bus_files import BUS
from hubspec.rulebook.model import TableKey, Variable, closure, use
from hubspec.tables.layout import Market
from hubspec.validation import tolerance
from hubspec.validation.evidence import Evidence
from hubspec.validation.reference import Reference, as_base, no_base
from hubspec.validation.volumes import Volumes

VOLUME = "Volume"


class Contract:
    def __init__(self, symbol: str, evidence: Evidence, volumes: Volumes | None) -> None:
        self._evidence, self._volumes = evidence, volumes
        self._program = evidence.rulebook.program()
        self.symbol = spelled(symbol, evidence.rulebook)
        self._variables = variables = self._program.named(self.symbol)
        if not variables or any(len(v.subscripts) > 1 or not v.grain for v in variables):
            remedy = "it must change with time, and have a point as its only subscript"
            raise HubspecError(f"{self.symbol} is not a price that can be published", remedy=remedy)
        self.assumptions: dict[str, None] = {}
        self.reference = Reference(self._base, evidence.spans, max(v.grain for v in variables))
        read = {variable.name for variable in closure(*map(use, variables))}
        self.markets = [m for m in Market if read & {m.symbol(), m.symbol("LZEW")}]

    def _base(self, _: Market, points: list[str]) -> pl.DataFrame:
        evidence = self._evidence
        targets = targets_at(self._program, self.symbol, points)
        if not self._variables[0].subscripts:
            targets = [Target(self._variables[0], (point,)) for point in points]
        formulas = [use(target.variable) for target in targets]
        wanted = [*points, *evidence.hubs]
        prices = {
            m: evidence.reference.table(m, wanted).filter(~pl.col("disputed")) for m in self.markets
        }
        days = days_of(pl.concat([no_base(), *prices.values()])["start"])
        if not targets or not days:
            return no_base()
        needs = needs_of(self._program, (target.variable for target in targets))
        # The evidence gives its prices already, so bus prices are read only if it names others.
        by_price = all(map(_is_of_prices, (target.variable for target in targets)))
        catalog = evidence.catalog.without_bus_files() if by_price else evidence.catalog
        data = StreamedData(catalog, evidence.rulebook, needs, evidence.window)
        sides = []
        # A zone's price may be either of two; the index then lies between what each would give.
        for side in ("low", "high")[
            : 1 + any((t["low"] != t["high"]).any() for t in prices.values())
        ]:
            data.tables |= self._tables(data, prices, side, wanted, days)
            world = data.world(days, formulas, members_of(targets), reach(*formulas))
            evaluator = Evaluator(world, evidence.options.engine)
            sides += [self._values(evaluator, target) for target in targets]
        rows = (
            pl.concat(sides)
            .group_by("point", "start")
            .agg(low=pl.min("value"), high=pl.max("value"))
        )
        posted = all((table["evidence"] == "posted").all() for table in prices.values())
        rows = rows.join(pl.DataFrame({"type": ["", "LZ", "LZEW"]}), how="cross")
        return as_base(rows, tolerance.POSTED + tolerance.RECOMPUTED * (not posted), "recomputed")

    def _values(self, evaluator: Evaluator, target: Target) -> pl.DataFrame:
        variable = target.variable
        rows = evaluator.values(use(variable), variable.indices, variable.grain)
        known = rows.drop_nulls("value")
        marks = all_marks(known if known.height else rows)
        sentences = stated(evaluator.legend, marks, self._program)
        if known.is_empty():
            sentences = [f"{variable} has no value: it {lacking(evaluator.legend, marks)}."]
        self.assumptions |= dict.fromkeys(sentences)
        return known.select("value", point=target.point, start="time")

    def _tables(
        self,
        data: MarketData,
        prices: dict[Market, pl.DataFrame],
        side: str,
        points: list[str],
        days: list[date],
    ) -> dict[TableKey, Table]:
        tables = {}
        for key in data.wanted:
            for market, rows in prices.items():
                for kind in ("LZEW", "LZ"):
                    if key[0] == market.symbol(kind) != self.symbol:
                        is_zone = market is Market.REAL_TIME and key[1][0].endswith("Zone")
                        tables[key] = price_table(
                            rows.filter(type=kind * is_zone), side, market.grain
                        )
            if key[0] == VOLUME and self._volumes:
                owners = pl.DataFrame({"point": sorted(set(points)) if key[1] else [""]})
                parts = owners.join(settlement_intervals(days).to_frame("time"), how="cross")
                grain = (
                    next(v.grain for v in self._program.variables if v.table == key) or Grain.DAY
                )
                periods = self._volumes.megawatts(parts).group_by(
                    k0="point", time=period_start(pl.col("time"), grain)
                )
                mean = pl.when(~pl.col("mw").has_nulls()).then(pl.mean("mw"))
                tables[key] = Table(periods.agg(value=mean), grain)
        return tables


def _is_of_prices(variable: Variable) -> bool:
    """Whether it reaches bus prices only through Settlement Point Prices, if at all."""
    if variable.name in (market.symbol(kind) for market in Market for kind in ("", "LZEW")):
        return True
    return BUS not in variable.table[1] and all(map(_is_of_prices, variable.reads))
