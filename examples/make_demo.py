"""Writes the demo's made-up files, in ERCOT's layouts. Run it from this folder.

The vendor's prices come from plain arithmetic, not from hubspec's engines.
"""

from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path
from random import Random
from statistics import mean

import hubspec

START = datetime(2025, 4, 1, 14)
RUNS = [
    START + timedelta(seconds=n)
    for n in (-284, 14, 317, 612, 915, 1213, 1391, 1518, 1814, 2116, 2412, 2717, 3013, 3315)
]
CONGESTION = {"HB_NORTH": 2, "HB_SOUTH": -1, "HB_HOUSTON": 4, "HB_WEST": -9, "HB_PAN": -14}
FOUR = ["HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST"]

random = Random(1)
hubs = {
    hub.settlement_point: hub for hub in hubspec.hubs().hubs if hub.settlement_point in CONGESTION
}
buses = {
    (point, bus.name): [f"{bus.name}_{n}" for n in range(1, 2 + (row % 8 == 0))]
    for point, hub in hubs.items()
    for row, bus in enumerate(hub.buses)
}
system = {run: 2600 + 140 * n + random.randrange(200) for n, run in enumerate(RUNS)}
lmp = {
    (bus, run): Fraction(system[run] + 100 * CONGESTION[point] + random.randrange(-90, 90), 100)
    for run in RUNS
    for (point, _), group in buses.items()
    for bus in group
}
adder = {run: Fraction(random.randrange(60, 240), 100) for run in RUNS}


def price(points: list[str], start: datetime, with_adder: bool = True) -> Fraction:
    end, total = start + timedelta(minutes=15), Fraction(0)
    for run, following in zip(RUNS, [*RUNS[1:], START + timedelta(hours=1)], strict=True):
        seconds = max(0, int((min(following, end) - max(run, start)).total_seconds()))
        groups = (group for (point, _), group in buses.items() if point in points)
        total += seconds * (
            mean(mean(lmp[bus, run] for bus in g) for g in groups) + adder[run] * with_adder
        )
    return total / 900


def write(name: str, lines: list[str]) -> None:
    Path("demo", name).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


stamp = "{:%m/%d/%Y %H:%M:%S},N".format
write(
    "ercot/made-up-mapping.csv",
    ["ELECTRICAL_BUS,VOLTAGE_LEVEL,HUB_BUS_NAME,HUB"]
    + [f"{bus},345,{name},{point}" for (point, name), group in buses.items() for bus in group],
)
write(
    "ercot/made-up-bus-lmps.csv",
    ["SCEDTimestamp,RepeatedHourFlag,ElectricalBus,LMP"]
    + [f"{stamp(run)},{bus},{float(value):.2f}" for (bus, run), value in lmp.items()],
)
write(
    "ercot/made-up-adders.csv",
    ["SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA"]
    + [f"{stamp(run)},{float(value):.2f},0.00" for run, value in adder.items()],
)
# A table of energized buses makes the recomputation exact, so that any difference convicts.
write(
    "ercot/made-up-energized.csv",
    ["ElectricalBus,Energized"] + [f"{b},true" for g in buses.values() for b in g],
)

lines = [
    "Made-up Real-Time prices in $/MWh",
    "Interval Beginning (CPT),North,South,Houston,West,Panhandle,Hub Average,Bus Average",
]
for quarter in range(4):
    start = START + timedelta(minutes=15 * quarter)
    row = {point: price([point], start) for point in CONGESTION}
    row |= {"hub average": mean(row[point] for point in FOUR), "bus average": price(FOUR, start)}
    # The planted faults: Panhandle lacks the adders, and one price each is mistyped and mis-scaled.
    row["HB_PAN"] = price(["HB_PAN"], start, with_adder=False)
    row["HB_WEST"] += 9 * (quarter == 1)
    row["HB_SOUTH"] = round(row["HB_SOUTH"], 2) * (10 if quarter == 3 else 1)
    lines.append(
        f"{start:%Y-%m-%d %H:%M}," + ",".join(f"{float(value):.2f}" for value in row.values())
    )
write("vendor.csv", lines)
