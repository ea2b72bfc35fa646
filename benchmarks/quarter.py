"""A quarter of EIA's hub prices: hubspec beside a plain pandas script.

python benchmarks/quarter.py eia-rt-2024Q1.csv FOLDER-OF-ERCOT-PRICES
"""

import sys
from pathlib import Path

from timing import HUBSPEC, median_seconds

publication, folder = sys.argv[1:]
script = str(Path(__file__).with_name("pandas_quarter.py"))
validate = [HUBSPEC, "validate", publication, "--against", folder]
(first, again, theirs), (screen, screen_again, wrong) = median_seconds(
    [validate, validate, [sys.executable, script, publication, folder]], rounds=15, again=1
)
if f"FAIL  {int(wrong):,} of" not in screen or screen != screen_again:
    sys.exit(
        f"They disagree: pandas finds {wrong.strip()} wrong prices, and hubspec says\n{screen}"
    )
print(f"Both find {wrong.strip()} wrong prices. pandas takes {theirs:.2f} s.")
for name, ours in (("with no postings cached", first), ("run again", again)):
    print(f"hubspec, {name}: {ours:.2f} s, ratio {ours / theirs:.2f}")
