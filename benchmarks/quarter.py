"""A quarter of EIA's hub prices: hubspec beside a plain pandas script.

python benchmarks/quarter.py eia-rt-2024Q1.csv FOLDER-OF-ERCOT-PRICES
"""

import sys

from timing import HUBSPEC, expect, medians, print_costs, ratio, script

COLD, WARM = "hubspec, with no postings cached", "hubspec, run again"

publication, folder = sys.argv[1:]
validate = [HUBSPEC, "validate", publication, "--against", folder]
pandas = script("pandas_quarter.py", publication, folder)
runs = medians({COLD: validate, WARM: validate, "pandas": pandas}, rounds=15, warm=[WARM])
print_costs(runs)
for name in (COLD, WARM):
    expect(runs[name], f"FAIL  {int(runs['pandas'].output):,} of")
    print(f"{name}: {ratio(runs[name], runs['pandas'])} of pandas' time")
