"""A quarter of EIA's hub prices: hubspec beside a plain pandas script.

python benchmarks/quarter.py eia-rt-2024Q1.csv FOLDER-OF-ERCOT-PRICES
"""

import sys
from pathlib import Path

from timing import HUBSPEC, median_seconds

publication, folder = sys.argv[1:]
script = str(Path(__file__).with_name("pandas_quarter.py"))
(ours, theirs), (screen, wrong) = median_seconds(
    [
        [HUBSPEC, "validate", publication, "--against", folder],
        [sys.executable, script, publication, folder],
    ],
    rounds=9,
)
if f"FAIL  {int(wrong):,} of" not in screen:
    sys.exit(
        f"They disagree: pandas finds {wrong.strip()} wrong prices, and hubspec says\n{screen}"
    )
print(
    f"Both find {wrong.strip()} wrong prices. hubspec {ours:.2f} s, pandas {theirs:.2f} s: ratio "
    f"{ours / theirs:.2f}"
)
