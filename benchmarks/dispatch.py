"""A made-up grid of 2,000 buses beside the five-bus case, each as a whole `hubspec dispatch`.

python benchmarks/dispatch.py
"""

import json
import sys
import tempfile
from pathlib import Path
from random import Random

import yaml
from timing import HUBSPEC, medians, print_costs, ratio

ROWS, COLUMNS = 40, 50
random = Random(0)
buses = [f"B{n}" for n in range(ROWS * COLUMNS)]
across = [(n, n + 1) for n in range(len(buses)) if (n + 1) % COLUMNS]
down = [(n, n + COLUMNS) for n in range(len(buses) - COLUMNS)]
lines = [
    {
        "line": f"L{n}",
        "from": buses[start],
        "to": buses[end],
        "reactance": round(random.uniform(0.01, 0.1), 4),
        "limit": random.randint(80, 300),
        "kv": random.choice([138, 345]),
    }
    for n, (start, end) in enumerate(across + down)
]
case = {
    "lines": lines,
    "constraints": [
        {"constraint": f"N-1 {n}", "line": f"L{n}", "outage": f"L{n + COLUMNS - 1}", "limit": 150}
        for n in random.sample(range(len(across) - COLUMNS), 500)
    ],
    "loads": [{"bus": bus, "mw": random.randint(10, 60)} for bus in buses],
    "offers": [
        {"resource": f"G{bus}", "bus": bus, "mw": random.randint(30, 130), "price": price}
        for bus in random.sample(buses, 500)
        for price in sorted(round(random.uniform(0, 200), 2) for _ in range(3))
    ],
}

with tempfile.TemporaryDirectory() as folder:
    large, small = Path(folder) / "grid.yaml", Path(__file__).parents[1] / "examples/five-bus.yaml"
    large.write_text(yaml.safe_dump(case), encoding="utf-8")
    cases = {"2,000 buses": large, "five buses": small}
    runs = medians({name: [HUBSPEC, "dispatch", each, "--json"] for name, each in cases.items()}, 3)
found = json.loads(runs["2,000 buses"].output)
binding = [each for each in found["constraints"] if each["state"] != "slack"]
if (
    len(found["lmp"]) != len(buses)
    or not binding
    or any(c["shadow_price"] > c["cap"] for c in binding)
):
    sys.exit("The dispatch is wrong.")
print(f"{len(buses):,} buses, {len(found['constraints']):,} limits, {len(binding)} binding")
print_costs(runs)
print(f"The grid takes {ratio(*runs.values())} times as long as five buses")
