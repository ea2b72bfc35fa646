"""How `validate` grows with ten times the rows, and with a million mismatches. Made-up data."""

import tempfile
from datetime import UTC, datetime
from pathlib import Path

import polars as pl
from timing import HUBSPEC, median_seconds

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
    commands = [
        command(folder, 100_000, 0.01),
        command(folder, 1_000_000, 0.01),
        [*command(folder, 1_000_000, 1), "--report", str(page)],
    ]
    (small, large, all_wrong), screens = median_seconds(commands, rounds=3)
    print(*(screen.split(", on")[0] for screen in screens), sep="\n")
    print(f"100,000 rows {small:.1f} s, 1,000,000 rows {large:.1f} s: ratio {large / small:.1f}")
    print(
        f"All wrong, with a page of {page.stat().st_size / 1e6:.1f} MB: ratio "
        f"{all_wrong / large:.1f} to that"
    )
