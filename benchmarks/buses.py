"""Validating hub prices from made-up bus LMPs: hubspec beside pandas, Polars and the floor.

python benchmarks/buses.py MAPPING-FOLDER FOLDER [ROUNDS]

The days are kept in FOLDER, and made only once. Linux and macOS only.
"""

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from timing import HUBSPEC, compile_hubspec

WEEK, DECADE, HUBS = 7, 3653, 7
HERE = Path(__file__).parent
COLD, WARM, LONG = "hubspec, nothing cached", "hubspec, run again", "hubspec, ten times the days"


class Cost(NamedTuple):
    seconds: float
    cpu: float
    mebibytes: float


def measured(command: list[object], says: str) -> Cost:
    began = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        said = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status or not said.startswith(says):
        sys.exit(f"{command[:2]} should say {says!r}, and says\n{said}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, peak)


def script(name: str, *arguments: object) -> list[object]:
    return [sys.executable, HERE / name, *arguments]


def made_up(mapping: str, folder: Path, days: int) -> list[Path]:
    """The publication, the mapping and each day. A child makes them, as it would inherit our
    peak of memory."""
    subprocess.run(script("made_up_days.py", mapping, folder, str(days)), check=True)
    folders = sorted((folder / "days").glob("20*"))[: days + 1]
    return [folder / f"published-{days}.csv", folder / "mapping", *folders]


def validating(files: list[Path]) -> tuple[list[object], str]:
    command = [HUBSPEC, "validate", files[0], *(f"--against={each}" for each in files[1:])]
    return command, f"PASS  All {(len(files) - 3) * 96 * HUBS:,} prices"


def prices_in(path: Path) -> dict[tuple[str, str], float]:
    with path.open(encoding="utf-8-sig") as file:
        return {
            (row.get("point") or row["SettlementPointName"], row["start"][:16].replace("T", " ")): (
                float(row["value"])
            )
            for row in csv.DictReader(file)
        }


def check_that_they_agree(week: list[Path], scratch: Path) -> None:
    data = (f"--from-data={each}" for each in week[1:])
    command = [HUBSPEC, "compute", "RTSPP", *data, f"--from={week[3].name}"]
    subprocess.run([*command, f"--out={scratch}/ours.csv"], check=True, capture_output=True)
    ours = prices_in(scratch / "ours.csv")
    for name in ("pandas", "Polars"):
        theirs = prices_in(scratch / name)
        if ours.keys() != theirs.keys() or not all(abs(ours[k] - theirs[k]) < 1e-6 for k in ours):
            sys.exit(f"hubspec and {name} give different prices")
    print(f"All three programs give the same {len(ours):,} prices, to $0.000001.")


def costs_of(week: list[Path], long: list[Path], scratch: Path, rounds: int) -> dict[str, Cost]:
    os.environ["HUBSPEC_CACHE"] = str(cache := scratch / "cache")
    commands = {
        COLD: validating(week),
        WARM: validating(week),
        LONG: validating(long),
        "pandas": (script("pandas_buses.py", week[0], scratch / "pandas", *week[1:]), "0\n"),
        "Polars": (script("polars_buses.py", week[0], scratch / "Polars", *week[1:]), "0\n"),
        "floor": (script("floor_buses.py", *week[2:]), ""),
    }
    measured(script("floor_buses.py", *long[2:]), "")  # so that no program waits for the disk
    taken: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(rounds):
        for name, command in commands.items():
            if name in (COLD, LONG):
                shutil.rmtree(cache, ignore_errors=True)
            taken[name].append(measured(*command))
    return {name: Cost(*map(median, zip(*each, strict=True))) for name, each in taken.items()}


def report(costs: dict[str, Cost], cached_a_day: float) -> None:
    print(f"\n{'':32}{'seconds':>9}{'CPU':>9}{'MiB':>9}")
    for name, cost in costs.items():
        print(f"{name:32}{cost.seconds:9.2f}{cost.cpu:9.2f}{cost.mebibytes:9.0f}")

    def ratio(above: str, below: str) -> str:
        seconds, cpu, _ = (a / b for a, b in zip(costs[above], costs[below], strict=True))
        return f"{seconds:.1f} times ({cpu:.1f} in CPU)"

    print(f"\n{COLD}")
    print(f"  {ratio('pandas', COLD)} as fast as pandas")
    print(f"  {ratio('Polars', COLD)} as fast as Polars")
    print(f"  {ratio(COLD, 'floor')} the floor")
    memory = costs[LONG].mebibytes / costs[COLD].mebibytes
    print(f"\nTen times the days: {ratio(LONG, COLD)} as long, and {memory:.2f} times the memory")
    _, cpu, held = ((a - b) / (9 * WEEK) for a, b in zip(costs[LONG], costs[COLD], strict=True))
    print(f"A further day: {cpu:.2f} s of CPU, {held:.2f} MiB held, {cached_a_day:.1f} MB of cache")
    print(f"A decade at that rate: {cpu * DECADE / 3600:.2f} core-hours")


def main(mapping: str, folder: str, rounds: str = "3") -> None:
    long, week = (made_up(mapping, Path(folder), days) for days in (10 * WEEK, WEEK))
    compile_hubspec()
    with tempfile.TemporaryDirectory() as name:
        costs = costs_of(week, long, scratch := Path(name), int(rounds))
        cached = sum(entry.stat().st_size for entry in (scratch / "cache" / "buses").iterdir())
        check_that_they_agree(week, scratch)
    report(costs, cached / 1e6 / (10 * WEEK))


main(*sys.argv[1:])
