"""How `validate` grows with ten times the rows, and with a million mismatches. Made-up data."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import polars as pl
from timing import HUBSPEC, expect, medians, print_costs, ratio

NODES = 100


def command(folder: Path, rows: int, share_wrong: float) -> list[str]:
    number = pl.int_range(rows)
    start = pl.lit(datetime(2024, 1, 1, 6, tzinfo=UTC)) + pl.duration(
        minutes=15 * (number // NODES)
    )
    posted = pl.select(
        start.dt.convert_time_zone("America/Chicago").alias("Interval Start"),
        Location=pl.format("NODE_{}", number % NODES),
        SPP=(number.hash(1) % 9000) / 100,
    )
    error = (number.hash(2) % 1000 < 1000 * share_wrong) * (1 + number.hash(3) % 500) / 100
    published = posted.select(
        pl.col("Interval Start").dt.strftime("%m/%d/%Y %H:%M").alias("Time"),
        Node="Location",
        Price=(pl.col("SPP") + error).round(2),
    )
    evidence, publication = folder / f"{rows}.parquet", folder / f"{rows}-{share_wrong}.csv"
    posted.write_parquet(evidence)
    published.write_csv(publication)
    return [HUBSPEC, "validate", str(publication), "--against", str(evidence)]


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    page = folder / "report.html"
    commands = {
        "100,000 rows, 1% wrong": command(folder, 100_000, 0.01),
        "1,000,000 rows, 1% wrong": command(folder, 1_000_000, 0.01),
        "1,000,000 rows, all wrong, with a page": [*command(folder, 10**6, 1), f"--report={page}"],
    }
    small, large, all_wrong = (runs := medians(commands, rounds=3)).values()
    expect(all_wrong, "FAIL  1,000,000 of 1,000,000")
    print_costs(runs)
    print(f"Ten times the rows take {ratio(large, small)} times as long")
    print(f"All wrong take {ratio(all_wrong, large)} times as long as 1% wrong")
    print(f"Their page has {page.stat().st_size / 1e6:.1f} MB")
