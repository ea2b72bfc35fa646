"""How long `hubspec --help` takes, beside a Python that does nothing.

python benchmarks/start.py
"""

import sys

from timing import HUBSPEC, median_seconds

MOST = 5

flags = ["--help", "--version"]
(bare, *ours), (_, page, version) = median_seconds(
    [[sys.executable, "-c", "pass"], *([HUBSPEC, flag] for flag in flags)], rounds=41
)
if "validate" not in page or not version.startswith("hubspec "):
    sys.exit(f"hubspec did not answer:\n{page}{version}")
for flag, seconds in zip(flags, ours, strict=True):
    print(
        f"{flag}: {seconds * 1000:.0f} ms, Python {bare * 1000:.0f} ms: ratio {seconds / bare:.1f}"
    )
sys.exit(max(ours) > MOST * bare)
