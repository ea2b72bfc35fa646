"""Validating hub prices from made-up bus LMPs: hubspec beside pandas, Polars and the floor.

python benchmarks/buses.py MAPPING-FOLDER FOLDER [WEEKS]

The days are kept in FOLDER, and made only once. WEEKS is the length of the long run.
"""

import csv
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import HUBSPEC, Run, expect, medians, print_costs, ratio, script

WEEK, DECADE, HUBS = 7, 3653, 7
COLD, WARM, LONG = "hubspec, nothing cached", "hubspec, run again", "hubspec, the long run"


def made_up(mapping: str, folder: Path, days: int) -> list[Path]:
    """The publication, the mapping, the day before and each day."""
    subprocess.run(script("made_up_days.py", mapping, folder, str(days)), check=True)
    folders = sorted((folder / "days").glob("20*"))[: days + 1]
    return [folder / f"published-{days}.csv", folder / "mapping", *folders]


def validating(files: list[Path]) -> list[object]:
    return [HUBSPEC, "validate", files[0], *(f"--against={each}" for each in files[1:])]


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


def report(runs: dict[str, Run], days: int, cached: int) -> None:
    print_costs(runs)
    print(f"\n{COLD}")
    for name in ("pandas", "Polars"):
        print(f"  {ratio(runs[name], runs[COLD])} times as fast as {name}")
    print(f"  {ratio(runs[COLD], runs['floor'])} times the floor")
    long, week = runs[LONG], runs[COLD]
    memory = long.mebibytes / week.mebibytes
    print(
        f"\n{days} days take {ratio(long, week)} times as long, and {memory:.2f} times the memory"
    )
    cpu, held = ((a - b) / (days - WEEK) for a, b in zip(long[1:3], week[1:3], strict=True))
    print(f"A further day: {cpu:.2f} s of CPU, {held:.2f} MiB, {cached / WEEK / 1e6:.1f} MB cached")
    print(f"A decade at that rate: {cpu * DECADE / 3600:.2f} core-hours")


def main(mapping: str, folder: str, weeks: str = "10") -> None:
    days = int(weeks) * WEEK
    long, week = (made_up(mapping, Path(folder), each) for each in (days, WEEK))
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        commands = {
            COLD: validating(week),
            WARM: validating(week),
            "pandas": script("pandas_buses.py", week[0], scratch / "pandas", *week[1:]),
            "Polars": script("polars_buses.py", week[0], scratch / "Polars", *week[1:]),
            "floor": script("floor_buses.py", *week[2:]),
            LONG: validating(long),
        }
        runs = medians(commands, rounds=3, warm=[WARM])
        for each, count in ((COLD, WEEK), (WARM, WEEK), (LONG, days)):
            expect(runs[each], f"PASS  All {count * 96 * HUBS:,} prices")
        os.environ["HUBSPEC_CACHE"] = str(scratch / "cache")
        check_that_they_agree(week, scratch)
        cached = sum(entry.stat().st_size for entry in (scratch / "cache" / "buses").iterdir())
    report(runs, days, cached)


main(*sys.argv[1:])
