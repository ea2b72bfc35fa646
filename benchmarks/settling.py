"""A month of a large made-up book at 1,000 nodes: `hubspec settle` beside pandas.

python benchmarks/settling.py FOLDER

FOLDER keeps the files, which are made only once.
"""

import json
import subprocess
import sys
from pathlib import Path

from timing import HUBSPEC, medians, print_costs, ratio, script


def main(folder: Path) -> None:
    if not (folder / "paths.csv").exists():
        subprocess.run(script("made_up_trades.py", folder), check=True)
    settling = [HUBSPEC, "settle", "--from-data", folder, "--json"]
    runs = medians({"hubspec": settling, "pandas": script("pandas_book.py", folder)}, rounds=5)
    ours = {
        each["symbol"]: each["amount"] for each in json.loads(runs["hubspec"].output)["charges"]
    }
    for symbol, amount in map(str.split, runs["pandas"].output.splitlines()):
        if not abs(ours[symbol] - float(amount)) <= 0.01:
            sys.exit(f"{symbol} is {ours[symbol]} in hubspec, and {amount} in pandas")
    print_costs(runs)
    print(f"hubspec is {ratio(runs['pandas'], runs['hubspec'])} times as fast as pandas")


main(Path(sys.argv[1]))
