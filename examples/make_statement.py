"""Writes the demo's made-up week of prices, and a wind swap on them. Run it from this folder.

The statement's amounts come from plain arithmetic, not from hubspec's engines.
"""

import math
from datetime import datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path
from random import Random

QUARTER = timedelta(minutes=15)
WEEK = [datetime(2025, 3, 24) + n * QUARTER for n in range(7 * 96)]
FIXED = Decimal("28.50")
# Each point's type, and how far a full wind lowers its price.
POINTS = {
    "HB_HOUSTON": ("HU", 9),
    "HB_NORTH": ("HU", 16),
    "HB_SOUTH": ("HU", 13),
    "HB_WEST": ("HU", 42),
    "LZ_HOUSTON": ("LZ", 8),
    "WIND_RN": ("RN", 51),
}
random = Random(2)


def cents(value: float | Decimal) -> Decimal:
    return Decimal(value).quantize(Decimal("0.01"), ROUND_HALF_UP) + 0


def wind(start: datetime) -> float:
    """From 0 to 1. It blows hardest at night, and most in the middle of the week."""
    hours = (start - WEEK[0]) / timedelta(hours=1)
    return 0.5 + 0.25 * math.cos(hours * math.pi / 12) - 0.22 * math.cos(hours * math.pi / 72)


def price(point: str, start: datetime, noise: float) -> Decimal:
    evening = 38 * math.exp(-((start.hour + start.minute / 60 - 19) ** 2) / 4)
    return cents(34 + evening - POINTS[point][1] * wind(start) + random.gauss(0, noise))


def write(name: str, lines: list[str]) -> None:
    Path("demo", name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


real_time = {(start, point): price(point, start, 2.5) for start in WEEK for point in POINTS}
energy = {start: Decimal(f"{25 * wind(start) * random.uniform(0.9, 1):.3f}") for start in WEEK}

lines = [
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
    "SettlementPointPrice,DSTFlag"
]
for (start, point), value in real_time.items():
    when = f"{start:%m/%d/%Y},{start.hour + 1},{start.minute // 15 + 1}"
    lines.append(f"{when},{point},{POINTS[point][0]},{value},N")
    if POINTS[point][0] == "LZ":
        lines.append(f"{when},{point},LZEW,{value + cents(random.uniform(0, 0.06))},N")
write("postings/made-up-rt-prices.csv", lines)
write(
    "postings/made-up-da-prices.csv",
    ["DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"]
    + [
        f"{start:%m/%d/%Y},{start.hour + 1:02}:00,{point},{price(point, start, 1) + 1},N"
        for start in WEEK[::4]
        for point in POINTS
    ],
)
write(
    "meter.csv",
    ["Made-up meter readings", "Date,Start Time,End Time,Generation (kWh)"]
    + [f"{s:%m/%d/%Y,%H:%M},{s + QUARTER:%H:%M},{1000 * mwh:.0f}" for s, mwh in energy.items()],
)

# The planted faults: one day lacks the floor, one hour's volumes are doubled, and one price has
# lost a digit.
lines, total = [], Decimal(0)
for start, mwh in energy.items():
    floating = real_time[start, "HB_WEST"]
    if start.day != 27:
        floating = max(floating, Decimal("0.00"))
    if (start.day, start.hour) == (25, 2):
        mwh *= 2
    if start == datetime(2025, 3, 28, 19):
        floating %= 10
    total += (amount := cents((FIXED - floating) * mwh))
    when = f"{start:%m/%d/%Y},{start.hour + 1},{start.minute // 15 + 1}"
    lines.append(f"{when},{mwh},{floating},{FIXED},{amount}")
write(
    "statement.csv",
    [
        "Made-up settlement statement",
        "Calculation Period,03/24/2025 - 03/30/2025",
        "Settlement Point,HB_WEST",
        f"Net Amount Due from Buyer,{total}",
        "",
        "Date,Hour Ending,Interval,Generation (MWh),Floating Price ($/MWh),Fixed Price ($/MWh),"
        "Amount ($)",
        *lines,
    ],
)
