"""How many defects planted in real NPRRs a review finds: planted_defects.py FOLDER [SEEDS]."""

import sys
import tempfile
from pathlib import Path

import hubspec

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.reviewing.planting import CODES, missed, plant


def main(folder: Path, seeds: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "planted.docx"
        for kind in CODES:
            total, lost = 0, []
            for source in sorted(folder.glob("*.docx")):
                for seed in range(seeds):
                    if planted := plant(source, path, kind, seed):
                        total += len(planted)
                        sections = missed(hubspec.review(path), kind, planted)
                        lost += [(source.name, seed, section) for section in sections]
            print(f"{kind}: {total - len(lost)} of {total} found; missed {lost}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 3)
