"""`compute` on a made-up month of a whole market's awards and paths, and on a tenth of the rows.

python benchmarks/positions.py
"""

import math
import sys
import tempfile
from pathlib import Path

from timing import HUBSPEC, expect, medians, print_costs, ratio, run, script

SMALL, LARGE = 4_800, 48_000  # rows a day
TOTAL = "import sys, polars; print(polars.read_parquet(sys.argv[1])['value'].sum())"


def main(scratch: Path) -> None:
    commands, answers = {}, {}
    for rows_a_day in (SMALL, LARGE):
        (folder := scratch / str(rows_a_day)).mkdir()
        for line in run(script("made_up_book.py", folder, rows_a_day)).output.splitlines():
            symbol, rows, total = line.split()
            name, out = f"{symbol}, {rows_a_day:,} rows a day", folder / f"{symbol}.parquet"
            data = [f"--from-data={folder / each}.csv" for each in (symbol, "prices")]
            commands[name] = [HUBSPEC, "compute", symbol, *data, "--out", out]
            answers[name] = int(rows), float(total), out
    runs = medians(commands, rounds=3)
    for name, (rows, total, out) in answers.items():
        expect(runs[name], f"Computed {rows:,} of {rows:,} values")
        computed = float(run([sys.executable, "-c", TOTAL, out]).output)
        if not math.isclose(computed, total, rel_tol=0, abs_tol=0.005):
            sys.exit(f"{name} comes to {computed}, and should come to {total}")
    print_costs(runs)
    for small, large in zip([*runs][:2], [*runs][2:], strict=True):
        print(f"{large} take {ratio(runs[large], runs[small])} times as long as {SMALL:,}")


with tempfile.TemporaryDirectory() as name:
    main(Path(name))
