"""`check` of the whole rulebook, first and again, beside `hubs`; and `review` of a revision.

python benchmarks/checking.py
"""

import os
import tempfile

from timing import HUBSPEC, compile_hubspec, expect, medians, print_costs, ratio, run

compile_hubspec()
runs = {}
for name, arguments in (("check", ["check"]), ("review NPRR941", ["review", "NPRR941"])):
    with tempfile.TemporaryDirectory() as os.environ["HUBSPEC_CACHE"]:
        run([HUBSPEC, "hubs"])  # parses the rules
        runs[f"{name}, with no proof cached"] = run([HUBSPEC, *arguments])
runs |= medians({"check, again": [HUBSPEC, "check"], "hubs": [HUBSPEC, "hubs"]}, rounds=7)
expect(runs["hubs"], "HB_NORTH")
expect(runs["review NPRR941, with no proof cached"], "NPRR941")
expect(runs["check, again"], "OK")
print_costs(runs)
print(f"A second check takes {ratio(runs['check, again'], runs['hubs'])} times as long as hubs")
