"""Runs every benchmark, or those named, one after another.

python benchmarks/all.py [NAME]... [--real FOLDER] [--keep FOLDER]

--real is the folder of real files that the tests read. --keep holds the made-up files between
runs, about 6 GB of them. The variable ROUNDS overrides each benchmark's number of rounds.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import script


def benchmarks(real: Path, keep: Path) -> dict[str, list[Path]]:
    """Each benchmark's arguments."""
    return {
        "quarter": [real / "publications/eia-rt-2024Q1.csv", real / "ercot/rt-prices"],
        "nodes": [keep / "nodes"],
        "scaling": [],
        "buses": [real / "ercot/mapping-2026-04-02", keep / "buses"],
        "positions": [],
        "settling": [keep / "book"],
        "checking": [],
        "long_nprr": [real / "documents/word/1309NPRR-01.docx"],
        "dispatch": [],
        "start": [],
    }


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("names", nargs="*")
    beside = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--real", type=Path, default=os.environ.get("HUBSPEC_REAL_DATA", beside))
    parser.add_argument("--keep", type=Path, default=Path(tempfile.gettempdir(), "hubspec-made-up"))
    given = parser.parse_args()
    known, failed = benchmarks(given.real, given.keep), []
    if unknown := set(given.names) - set(known):
        parser.error(f"there is no benchmark {unknown.pop()}; they are {', '.join(known)}")
    for name in given.names or known:
        print(f"\n{name}", flush=True)
        if absent := [p for p in known[name] if p.is_relative_to(given.real) and not p.exists()]:
            print(f"Skipped: there is no {absent[0]}.")
        elif subprocess.run(script(f"{name}.py", *known[name])).returncode:
            failed.append(name)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


main()
