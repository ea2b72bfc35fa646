"""`settle --contract`: the statement that a contract's terms give, or a point's block averages."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import polars as pl

from hubspec.clock.columns import days_of, local, period_end, period_start
from hubspec.clock.periods import HOUR, SETTLEMENT_INTERVAL, Grain
from hubspec.comparison.money import cents, total
from hubspec.errors import HubspecError, counted, listed
from hubspec.files.sources import Data, File
from hubspec.market.catalog import Catalog
from hubspec.market.postings import read_postings
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements.checking.ledger import HOURS
from hubspec.statements.contracts.pricing import (
    FLOATING,
    IN_BLOCK,
    IN_TERM,
    POINT,
    VOLUME,
    Pricer,
    days_between,
)
from hubspec.statements.contracts.terms import ALL_HOURS, Terms
from hubspec.statements.frames import looked_up, rounded_to, whole_sum
from hubspec.statements.reading.meters import Meter, meter_among, volumes_from
from hubspec.tables.vocabulary import Points
from hubspec.validation.price_rules import price_rules
from hubspec.validation.spans import Spans


@dataclass(frozen=True, repr=False)
class ContractSettlement:
    """A contract, settled. `total` is due from the buyer, or None for no volumes or any `lacks`.

    `lines` has start, end, volume, quantity, ercot_price, floating_price and amount, for each
    period that has one price. `months` has their sums. `averages` has each month's mean prices by
    block, and is null where a price is missing.
    """

    terms: Terms
    first: date
    last: date
    total: Decimal | None
    lines: pl.DataFrame
    months: pl.DataFrame
    averages: pl.DataFrame
    lacks: tuple[str, ...]
    assumptions: tuple[str, ...]
    used: tuple[File, ...]
    unused: dict[str, str]

    @property
    def complete(self) -> bool:
        return not self.lacks


def settle_contract(
    rulebook: Rulebook,
    terms: Terms,
    inputs: Sequence[Data],
    volume: float | Data | None = None,
    first: date | None = None,
    last: date | None = None,
) -> ContractSettlement:
    """Settles the days asked for, or else those of the meter, the contract or the prices."""
    if not terms.confirmed:
        remedy = "compare them with the contract, then delete the line `confirmed: false`"
        raise HubspecError("these terms are only implied by a statement", remedy=remedy)
    rulebook = price_rules(rulebook)
    catalog = Catalog(inputs, Points(rulebook.program()))
    volumes = (volume is None and meter_among(inputs, catalog)) or volumes_from(volume, terms.mw)
    days = _days(terms, catalog, volumes, first, last)
    pricer = Pricer(catalog, Spans(rulebook), days)
    prices = pricer.prices(terms)
    lines = _lines(pricer, terms, prices, volumes)
    lacks = _lacks(lines if volumes else prices.filter(IN_BLOCK, IN_TERM), terms)
    meter = volumes if isinstance(volumes, Meter) else Meter(pl.DataFrame(), (), ())
    metered = {file.name for file in meter.files}
    return ContractSettlement(
        terms=terms,
        first=days[0],
        last=days[-1],
        total=cents(total(lines["amount"])) if volumes and not lacks else None,
        lines=lines.rename({"time": "start"}).with_columns(local(pl.col("start", "end"))),
        months=_months(lines),
        averages=_averages(pricer, prices),
        lacks=lacks,
        assumptions=(*meter.assumptions, *catalog.notes),
        used=(*meter.files, *pricer.files(terms)),
        unused={name: why for name, why in pricer.unused(terms).items() if name not in metered},
    )


def _days(
    terms: Terms,
    catalog: Catalog,
    volumes: Meter | float | None,
    first: date | None,
    last: date | None,
) -> list[date]:
    if not (first and last):
        if isinstance(volumes, Meter):
            held = days_of(volumes.rows["time"])
        else:
            postings = read_postings(catalog, terms.market, None, frozenset([terms.point]))
            held = days_of(postings.prices([terms.point])["start"])
        if not held:
            message = f"the files have no {terms.market.title_name} price at {terms.point}"
            raise HubspecError(message, remedy="give ERCOT's prices with --from-data")
        first = first or max(held[0], terms.first or held[0])
        last = last or min(held[-1], terms.last or held[-1])
    if first > last:
        message = f"there are no days to settle from {first} to {last}"
        raise HubspecError(message, remedy="check --from, --to and the contract's dates")
    return days_between(first, last)


def _lines(
    pricer: Pricer, terms: Terms, prices: pl.DataFrame, volumes: Meter | float | None
) -> pl.DataFrame:
    """A line for each period of the contract that has one price. None, if there are no volumes."""
    parts = prices.filter(IN_BLOCK, IN_TERM, pl.lit(bool(volumes))).with_columns(item=pl.lit(""))
    if isinstance(volumes, Meter):
        parts = looked_up(parts, volumes.together(""), "item", "time")
    else:
        parts = parts.with_columns(metered=pl.lit(volumes, pl.Float64) * HOURS)
    valued = pricer.amounts(terms, parts, {VOLUME: pl.col("metered")})
    lines = valued.group_by(period_start(pl.col("time"), terms.grain), maintain_order=True).agg(
        end=period_end(pl.min("time"), terms.grain),
        volume=whole_sum("metered").round(9),
        quantity=whole_sum("quantity").round(9),
        ercot_price=(whole_sum(POINT) / pl.len()).round(9),
        floating_price=pl.first(FLOATING).round(9),
        amount=whole_sum("amount"),
    )
    amount = pl.col("amount")
    return lines.with_columns(
        amount.round(9) if terms.places is None else rounded_to(amount, terms.places)
    )


def _lacks(rows: pl.DataFrame, terms: Terms) -> tuple[str, ...]:
    """A sentence for the missing readings, and one for the missing prices."""
    points = listed(terms.points, "or")
    no_price = f"ERCOT's files give no single {terms.market.title_name} price at {points}"
    if "amount" in rows.columns:
        is_unread = pl.col("volume").is_null()
        gaps = {
            "The meter has no reading": is_unread,
            no_price: pl.col("amount").is_null() & ~is_unread,
        }
    else:
        gaps = {no_price: pl.col(FLOATING).is_null()}
    days = {what: days_of(rows.filter(is_gap)["time"]) for what, is_gap in gaps.items()}
    return tuple(
        f"{what} at some time on {counted(len(found), 'day')}: {listed(map(str, found), most=3)}."
        for what, found in days.items()
        if found
    )


def _month() -> pl.Expr:
    return local(period_start(pl.col("time"), Grain.MONTH)).dt.strftime("%Y-%m").alias("month")


def _months(lines: pl.DataFrame) -> pl.DataFrame:
    sums = lines.group_by(_month(), maintain_order=True).agg(
        quantity=whole_sum("quantity").round(6), amount=whole_sum("amount")
    )
    return sums.with_columns(rounded_to(pl.col("amount"), 2))


def _averages(pricer: Pricer, prices: pl.DataFrame) -> pl.DataFrame:
    """Columns month, block, hours, ercot_price and floating_price."""

    def of(block: str, rows: pl.DataFrame) -> pl.DataFrame:
        return rows.group_by(_month(), block=pl.lit(block), maintain_order=True).agg(
            hours=pl.len() * SETTLEMENT_INTERVAL // HOUR,
            ercot_price=(whole_sum(POINT) / pl.len()).round(6),
            floating_price=(whole_sum(FLOATING) / pl.len()).round(6),
        )

    blocks = (
        of(block, prices.filter(pl.col("time").is_in(pricer.hours_of(block).implode())))
        for block in pricer.traded_blocks
    )
    return pl.concat([of(ALL_HOURS, prices), *blocks]).sort("month", maintain_order=True)
