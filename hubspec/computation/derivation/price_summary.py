"""What `explain` says of a price before its tree: the posting, its parts, and its neighbours."""

from dataclasses import dataclass, replace
from fractions import Fraction

import polars as pl

from hubspec.clock.periods import Grain, period
from hubspec.computation.binding.market_data import MarketData
from hubspec.computation.setting import Setting
from hubspec.engine.exact import ExactEngine, Point, decimal_value
from hubspec.engine.extent import fixed_value
from hubspec.engine.rewriting import throughout
from hubspec.language.expressions import Call, Expr, Number
from hubspec.market.posted_inputs import posted_table, why_absent
from hubspec.rulebook.model import HUB, SETTLEMENT_POINT, TableKey, Use, closure, used
from hubspec.tables.layout import Market


@dataclass(frozen=True)
class PriceSummary:
    """`lmp` is the price before its adders and its floor. Any part may be unknown.

    `beside` has the posted Real-Time and Day-Ahead prices of this point and of each hub.
    """

    posted: Fraction | None = None
    file: str = ""
    row: int = 0
    lmp: Fraction | None = None
    adder: Fraction | None = None
    is_implied: bool = False  # the adder is the posted price less the LMP
    floor: Fraction | None = None  # only if the price is at it
    has_adders: bool = False
    why_not_posted: str = ""  # if the files have postings of it that cannot be used
    beside: tuple[tuple[str, float | None, float | None], ...] = ()


def parts_of(setting: Setting, engine: ExactEngine, at: Point) -> PriceSummary:
    """The price's LMP and adder, found by taking the adders and the floor out of its formula."""
    price, unknowns = setting.target.variable, setting.program.unknowns
    totals = {each.table for unknown in unknowns for each in used(unknown.quantity)}
    adders = {
        each.table
        for each in closure(*(unknown.quantity for unknown in unknowns))
        if each.table in totals or (each.body is None and each.unit == price.unit)
    }
    if adders.isdisjoint(each.table for each in closure(setting.formula)):
        return PriceSummary()
    floors: list[Fraction] = []

    def unfloored(node: Expr) -> Expr:
        match node:
            case Call("Max", (Use(constant) as floor, rest)) if constant.unit == price.unit:
                if (value := fixed_value(floor)) is not None:
                    floors.append(value)
                    return rest
        return node

    def without_adders(node: Expr) -> Expr:
        return Number("0") if isinstance(node, Use) and node.variable.table in adders else node

    before_floor = throughout(setting.formula, unfloored)
    whole = engine.value(before_floor, at).fraction()
    lmp = engine.value(throughout(before_floor, without_adders), at).fraction()
    adder = None if whole is None or lmp is None else whole - lmp
    return PriceSummary(lmp=lmp, adder=adder, floor=max(floors, default=None), has_adders=True)


def with_postings(
    parts: PriceSummary, data: MarketData, key: TableKey, point: str, instant: int
) -> PriceSummary:
    """Adds ERCOT's own price, the adder that it implies if need be, and the prices beside it."""

    def posted(key: TableKey) -> pl.DataFrame:
        found = posted_table(data.catalog, key, data.window, [point] if point else [])
        if not found or not found[1]:
            return pl.DataFrame(schema={"k0": pl.String, "value": pl.Float64})
        return found[0].filter(time=period(instant, found[1])[0])

    own = posted(key)
    for row in (own.filter(k0=point) if point else own).head(1).iter_rows(named=True):
        parts = replace(parts, posted=decimal_value(row["value"]), file=row["file"], row=row["row"])
    if parts.posted is None:
        hour = period(instant, Grain.HOUR)
        parts = replace(parts, why_not_posted=why_absent(data.catalog, key, hour, [point]))
    total = None if parts.lmp is None or parts.adder is None else parts.lmp + parts.adder
    price = parts.posted if total is None else total
    if price is None or parts.floor is None or price > parts.floor:
        parts = replace(parts, floor=None)
        if total is None and parts.posted is not None and parts.lmp is not None:
            parts = replace(parts, adder=parts.posted - parts.lmp, is_implied=True)
    if not point:
        return parts
    real_time, day_ahead = (
        dict(posted((name, (SETTLEMENT_POINT,))).select("k0", "value").rows())
        for name in (Market.REAL_TIME.symbol(), Market.DAY_AHEAD.symbol())
    )
    found = sorted({*real_time, *day_ahead} - {point})
    hubs = [each for each in found if data.catalog.points.domain(each) == HUB]
    rows = [(each, real_time.get(each), day_ahead.get(each)) for each in (point, *hubs)]
    return replace(parts, beside=tuple(rows) if real_time or day_ahead else ())
