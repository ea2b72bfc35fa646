"""A month of made-up prices at 1,000 nodes: hubspec beside pandas. Then hubspec on a year.

python benchmarks/nodes.py FOLDER [DAYS]

FOLDER keeps the files, which are made only once: 3.6 GB with the year. DAYS shortens the year.
"""

import subprocess
import sys
from pathlib import Path

from timing import HUBSPEC, expect, medians, print_costs, ratio, script

MONTH, YEAR = 30, 365


def made_up(folder: Path, days: int) -> Path:
    if not (folder := folder / f"{days}-days").joinpath("wrong.txt").exists():
        subprocess.run(script("made_up_nodes.py", folder, str(days)), check=True)
    return folder


def validating(folder: Path) -> list[object]:
    return [HUBSPEC, "validate", folder / "vendor.csv", "--against", folder / "ercot"]


def main(folder: str, days: int | str = YEAR) -> None:
    month, year = (made_up(Path(folder), int(each)) for each in (MONTH, days))
    pandas = script("pandas_nodes.py", month / "vendor.csv", month / "ercot")
    runs = medians({"hubspec": validating(month), "pandas": pandas}, rounds=7)
    runs |= medians({(long := f"hubspec, {days} days"): validating(year)}, rounds=1)
    for name, files in (("hubspec", month), (long, year)):
        expect(runs[name], f"FAIL  {int((files / 'wrong.txt').read_text()):,} of")
    expect(runs["pandas"], (month / "wrong.txt").read_text())
    print_costs(runs)
    print(f"hubspec is {ratio(runs['pandas'], runs['hubspec'])} times as fast as pandas")
    print(f"{days} days take {ratio(runs[long], runs['hubspec'])} times as long as {MONTH}")


main(*sys.argv[1:])
