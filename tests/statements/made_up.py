"""Made-up prices, contracts and bills. All arithmetic is in decimals, and none is hubspec's."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from itertools import groupby
from random import Random
from zoneinfo import ZoneInfo

from tests.tools import write

CENTRAL, QUARTER = ZoneInfo("America/Chicago"), timedelta(minutes=15)
# Friday to Monday, over each change of the clock and over a plain weekend.
FRIDAYS = (date(2025, 3, 7), date(2024, 11, 1), date(2025, 6, 13))
POINTS = {"HB_NORTH": "HU", "HB_WEST": "HU", "LZ_HOUSTON": "LZ", "WIND_RN": "RN"}


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP) + 0


def local(instant):
    return instant.astimezone(CENTRAL)


def intervals(friday):
    start, end = (
        datetime.combine(friday + timedelta(days=n), datetime.min.time(), CENTRAL).astimezone(UTC)
        for n in (0, 4)
    )
    return [start + n * QUARTER for n in range((end - start) // QUARTER)]


@cache
def price(market, point, instant):
    start = instant.replace(minute=0) if market == "da" else instant
    return Decimal(Random(f"{market} {point} {start}").randint(-1500, 9000)) / 100


def write_prices(folder):
    """ERCOT's two reports, for all the days that a bill can have."""
    real_time = [
        "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
        "SettlementPointPrice,DSTFlag"
    ]
    day_ahead = ["DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"]
    for instant in sorted(each for friday in FRIDAYS for each in intervals(friday)):
        at = local(instant)
        day, hour, flag = f"{at:%m/%d/%Y}", at.hour + 1, "NY"[at.fold]
        for point, kind in POINTS.items():
            when, value = f"{day},{hour},{at.minute // 15 + 1},{point}", price("rt", point, instant)
            real_time.append(f"{when},{kind},{value},{flag}")
            if kind == "LZ":
                real_time.append(f"{when},LZEW,{value + Decimal('0.07')},{flag}")
            if not at.minute:
                day_ahead.append(f"{day},{hour:02}:00,{point},{price('da', point, instant)},{flag}")
    write(folder / "rt.csv", *real_time)
    write(folder / "da.csv", *day_ahead)
    return folder


@dataclass(frozen=True)
class Contract:
    kind: str = "swap"
    point: str = "HB_WEST"
    market: str = "rt"
    we: str = "buyer"
    fixed: Decimal | None = None
    floor: Decimal | None = None
    cap: Decimal | None = None
    adder: Decimal | None = None
    share: Decimal | None = None
    block: str | None = None
    basis: str | None = None
    to: date | None = None

    def write(self, path):
        terms = (f"{term}: {value}" for term, value in vars(self).items() if value is not None)
        return write(path, "format: 1", *terms)

    def covers(self, instant):
        at = local(instant)
        is_daytime, is_weekday = 6 <= at.hour < 22, at.weekday() < 5
        blocks = {None: True, "5x16": is_daytime and is_weekday, "7x8": not is_daytime}
        return blocks[self.block] and at.date() <= (self.to or date.max)

    def posted(self, instant):
        return price(self.market, self.basis or self.point, instant)

    def floating(self, posted):
        floored = posted if self.floor is None else max(posted, self.floor)
        return (floored if self.cap is None else min(floored, self.cap)) + (self.adder or 0)

    def rate(self, floating):
        return self.fixed - floating if self.kind == "swap" else floating


def random_contract(random, friday, *, needs=()):
    """A contract that has each term in `needs`, and some others."""

    def sometimes(term, *values):
        return random.choice(values) if term in needs or random.random() < 0.25 else None

    is_swap = "fixed" in needs or ("adder" not in needs and random.random() < 0.6)
    return Contract(
        kind="swap" if is_swap else "index",
        point=random.choice(["HB_NORTH", "HB_WEST", "LZ_HOUSTON"]),
        market=random.choice(["rt", "rt", "da"]),
        we=random.choice(["buyer", "seller"]),
        fixed=Decimal(random.randint(1800, 5500)) / 100 if is_swap else None,
        floor=sometimes("floor", Decimal(0), Decimal(-5), Decimal("7.5")),
        cap=sometimes("cap", Decimal(60), Decimal(75)),
        adder=None if is_swap else Decimal(random.randint(50, 900)) / 100,
        share=sometimes("share", Decimal("0.5"), Decimal("0.35")) if is_swap else None,
        block=sometimes("block", "5x16", "7x8"),
        basis=sometimes("basis", "WIND_RN") if is_swap else None,
        to=friday + timedelta(days=2) if "to" in needs else None,
    )


@dataclass(frozen=True)
class Line:
    """`volume` is the whole, and `quantity` the contract's. `amount` is due from the buyer."""

    start: datetime
    end: datetime
    volume: Decimal
    quantity: Decimal
    posted: Decimal
    floating: Decimal
    fixed: Decimal | None
    amount: Decimal


def lines_of(contract, volumes, length, *, posted=None, at_mean=False):
    """A line for each interval, hour, day or whole cycle that the contract covers."""
    posted = posted or contract.posted
    periods = {
        "interval": lambda instant: instant,
        "hour": lambda instant: instant.replace(minute=0),
        "day": lambda instant: local(instant).date(),
        "cycle": lambda _: 0,
    }
    lines = []
    for _, group in groupby(volumes, periods[length]):
        every = list(group)
        if not (own := [each for each in every if contract.covers(each)]):
            continue
        volume = sum(volumes[each] for each in own)
        weights = {t: Decimal(1) / len(own) if at_mean else volumes[t] / volume for t in own}
        mean = sum(weights[each] * posted(each) for each in own)
        floating = sum(weights[each] * contract.floating(posted(each)) for each in own)
        quantity = volume * (contract.share or 1)
        amount = cents(round(contract.rate(floating) * quantity, 12))
        span = every[0], every[-1] + QUARTER
        lines.append(Line(*span, volume, quantity, mean, floating, contract.fixed, amount))
    return lines


# Each fault, with the terms that a contract needs for it.
FAULTS = {
    "price": (),
    "volume": (),
    "arithmetic": (),
    "duplicate": (),
    "missing": (),
    "summary": (),
    "sign": (),
    "mean-price": (),
    "fixed": ("fixed",),
    "adder": ("adder",),
    "floor": ("floor",),
    "cap": ("cap",),
    "share": ("fixed", "share"),
    "basis": ("fixed", "basis"),
    "block": ("block",),
    "period": ("to",),
}


def with_fault(fault, contract, volumes, length, random):
    """The lines of a bill that has the fault. A wrong summary is for the writer to plant."""
    lines = lines_of(contract, volumes, length)
    chosen = random.sample(lines, min(3, len(lines)))
    times = {t for t in volumes if any(line.start <= t < line.end for line in chosen)}
    match fault:
        case "price":
            off = Decimal(random.randint(100, 900)) / 100
            return lines_of(
                contract, volumes, length, posted=lambda t: contract.posted(t) + off * (t in times)
            )
        case "volume":
            return lines_of(
                contract, {t: v * (3 if t in times else 1) for t, v in volumes.items()}, length
            )
        case "arithmetic":
            off = Decimal(random.randint(2, 50_000)) / 100
            return [replace(x, amount=x.amount + off) if x in chosen else x for x in lines]
        case "duplicate":
            return sorted([*lines, chosen[0]], key=lambda line: line.start)
        case "missing":
            return [line for line in lines if line is not chosen[0]]
        case "sign":
            return [replace(x, amount=-x.amount) if x is chosen[0] else x for x in lines]
        case "mean-price":
            return lines_of(contract, volumes, length, at_mean=True)
        case "fixed" | "adder":
            higher = {fault: getattr(contract, fault) + Decimal("0.75")}
            return lines_of(replace(contract, **higher), volumes, length)
        case "floor" | "cap" | "share" | "basis" | "block" | "period":
            return lines_of(
                replace(contract, **{fault.replace("period", "to"): None}), volumes, length
            )
    return lines
