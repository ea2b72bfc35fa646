"""`check` of the whole rulebook, first and again, beside `hubs`; and `review` of each revision.

python benchmarks/checking.py [check | review]
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from timing import HUBSPEC, Run, compile_hubspec, expect, medians, print_costs, ratio, run

REVISIONS = Path(__file__).parents[1] / "rules" / "revisions"


def first_runs(commands: dict[str, list[str]]) -> dict[str, Run]:
    """Runs each command once, with the rules parsed and no proof cached."""
    compile_hubspec()
    runs = {}
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HUBSPEC_CACHE"] = parsed = str(Path(folder, "parsed"))
        run([HUBSPEC, "hubs"])
        for name, arguments in commands.items():
            os.environ["HUBSPEC_CACHE"] = str(shutil.copytree(parsed, Path(folder, name)))
            runs[name] = run([HUBSPEC, *arguments])
    return runs


def check() -> None:
    runs = first_runs({"check, with no proof cached": ["check"]})
    runs |= medians({"check, again": [HUBSPEC, "check"], "hubs": [HUBSPEC, "hubs"]}, rounds=7)
    expect(runs["hubs"], "HB_NORTH")
    expect(runs["check, again"], "OK")
    print_costs(runs)
    print(f"A second check takes {ratio(runs['check, again'], runs['hubs'])} times as long as hubs")


def review() -> None:
    texts = (path.read_text(encoding="utf-8") for path in sorted(REVISIONS.glob("*.hub")))
    lines = (line for text in texts for line in text.splitlines())
    names = [line.split()[1] for line in lines if line.startswith("revision ")]
    runs = first_runs({f"review {name}": ["review", name] for name in names})
    print_costs(runs)
    for name in names:
        expect(runs[f"review {name}"], name)
    largest = max(runs, key=lambda name: runs[name].mebibytes)
    print(f"The largest is {largest}, at {runs[largest].mebibytes:,.0f} MiB")


for part in sys.argv[1:] or ("check", "review"):
    {"check": check, "review": review}[part]()
