"""What `compute` and `explain` share: a symbol, its points, and the data that they need."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.computation.binding import MarketData, needs_of
from hubspec.computation.streaming import StreamedData
from hubspec.computation.targets import (
    Target,
    every_version,
    hub_of,
    point_index,
    spelled,
    targets_at,
    versions_for,
)
from hubspec.engine.world import Table
from hubspec.errors import HubspecError, did_you_mean, listed
from hubspec.executors import Executor
from hubspec.files.sources import Data
from hubspec.market.catalog import Catalog
from hubspec.market.postings import read_postings
from hubspec.progress import Progress
from hubspec.rulebook.model import HUB, TLMP, Variable, closure
from hubspec.rulebook.program import Program
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Window
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points


@dataclass(frozen=True)
class Job:
    """`others` are the zones and nodes that the files speak of."""

    symbol: str
    points: tuple[str, ...]
    data: StreamedData
    others: tuple[str, ...] = ()

    @staticmethod
    def open(
        rulebook: Rulebook,
        symbol: str,
        points: Sequence[str],
        inputs: Sequence[Data],
        window: Window | None,
        progress: Progress | None = None,
        executor: Executor | None = None,
    ) -> "Job":
        symbol = spelled(symbol, rulebook)
        names = Points(rulebook.program())
        asked = tuple(dict.fromkeys(point_named(each, names, rulebook) for each in points))
        catalog = Catalog(inputs, names, versions_for(rulebook), (), progress, executor)
        formulas = [
            formula
            for program in every_version(rulebook, window)
            for formula in needs_of(program, _variables(program, symbol, asked))
        ]
        if all(v.body or v.default is not None or v.table == TLMP for v in closure(*formulas)):
            # A weight reads no prices, but it is wanted for the times that the prices cover.
            formulas += needs_of(
                rulebook.program(), rulebook.program().named(Market.REAL_TIME.symbol())
            )
        data = StreamedData(catalog, rulebook, formulas, window, thrifty=not asked)
        _supply_postings(data, symbol, window)
        program = rulebook.program()
        kinds = [name for name, domain in program.domains.items() if domain.patterns and not asked]
        others = (point for kind in kinds for point in data.points_in(kind, program))
        return Job(symbol, asked, data, tuple(others))

    def targets(self, program: Program) -> list[Target]:
        variables = program.named(self.symbol)
        placed = [v for v in variables if hub_of(v) or point_index(v, program)]
        if not placed:
            return [Target(variable) for variable in variables[:1]]
        domains = {index.domain for v in placed if (index := point_index(v, program))}
        found = (point for point in self.others if program.point_domain(point) in domains)
        return targets_at(program, self.symbol, self.points or [*program.hub_at, *found])


def point_named(text: str, names: Points, rulebook: Rulebook) -> str:
    program = rulebook.program()
    point = names.named(str(text)).point
    if point not in program.hub_at and (program.point_domain(point) == HUB or " " in point):
        remedy = f"the hubs are {listed(program.hub_at)}; --with adds a revision's"
        raise HubspecError(
            f"the rules have no point {text}", remedy=did_you_mean(point, program.hub_at, remedy)
        )
    return point


def _variables(program: Program, symbol: str, points: Sequence[str]) -> list[Variable]:
    at_points = [target.variable for target in targets_at(program, symbol, points)]
    return at_points or program.named(symbol)


def _supply_postings(data: MarketData, symbol: str, window: Window | None) -> None:
    """Posted prices are inputs to whatever is built on them, such as a contract's index."""
    for market in Market:
        for kind in ("LZ", "LZEW") if market is Market.REAL_TIME else ("",):
            keys = [key for key in data.wanted if key[0] == market.symbol(kind) != symbol]
            if keys:
                only_hubs = all(key[1] == (HUB,) for key in keys)
                nodes = frozenset[str]() if only_hubs else None
                postings = read_postings(data.catalog, market, window, nodes)
                points = postings.posted["point"].unique().to_list()
                rows = postings.prices(points)
                of_kind = pl.col("type") == pl.when(
                    pl.col("point").is_in(postings.zones(points))
                ).then(pl.lit(kind)).otherwise(pl.lit(""))
                table = price_table(
                    rows.filter(of_kind, pl.col("low") == pl.col("high")), "low", market.grain
                )
                data.tables |= dict.fromkeys(keys, table) if table.frame.height else {}


def price_table(rows: pl.DataFrame, column: str, grain: Grain) -> Table:
    origin = [name for name in ("file", "row") if name in rows.columns]
    return Table(rows.select(*origin, k0="point", time="start", value=column), grain)


def no_data(job: Job, days: str = "") -> HubspecError:
    unused = [f"{name}: {why}" for name, why in job.data.catalog.unused().items()]
    inputs = sorted({name for name, _ in job.data.wanted} - {job.symbol, "TLMP"})
    return HubspecError(
        f"the files hold nothing that {job.symbol} is computed from{days}",
        place="\n  ".join(unused[:8]),
        remedy=f"give --from-data files with {listed(inputs, 'or', most=20)}",
    )
