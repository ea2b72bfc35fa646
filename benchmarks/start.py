"""How long `hubspec --help` takes, beside a Python that does nothing.

python benchmarks/start.py
"""

import sys

from timing import HUBSPEC, expect, medians, print_costs, ratio

runs = medians({"--help": [HUBSPEC, "--help"], "Python": [sys.executable, "-c", "pass"]}, rounds=41)
expect(runs["--help"], "validate")
print_costs(runs)
print(f"--help takes {ratio(runs['--help'], runs['Python'])} times as long as Python alone")
