"""Made-up Real-Time prices at many nodes: ERCOT's posting, and a vendor's file with a few wrong.

python benchmarks/made_up_nodes.py FOLDER DAYS
"""

import sys
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

NODES, FIRST_DAY, ONE_WRONG_IN = 1000, date(2025, 1, 1), 1000
NAMES = pl.DataFrame({"node": [f"MADEUP{number:04}_RN" for number in range(NODES)]})


def day_of_prices(day: date) -> pl.DataFrame:
    midnight, random = (
        datetime(day.year, day.month, day.day),
        np.random.default_rng(day.toordinal()),
    )
    starts = pl.datetime_range(
        midnight,
        midnight + timedelta(1),
        "15m",
        closed="left",
        time_zone="America/Chicago",
        eager=True,
    )
    start = pl.col("start")
    in_winter = start.dt.dst_offset() == timedelta(0)
    was_summer = (start - timedelta(hours=1)).dt.dst_offset() > timedelta(0)
    times = pl.DataFrame({"start": starts}).select(
        stamp=start.dt.strftime("%Y-%m-%d %H:%M:%S%:z"),
        DeliveryDate=start.dt.strftime("%m/%d/%Y"),
        DeliveryHour=start.dt.hour() + 1,
        DeliveryInterval=start.dt.minute() // 15 + 1,
        DSTFlag=pl.when(in_winter & was_summer).then(pl.lit("Y")).otherwise(pl.lit("N")),
    )
    rows = times.join(NAMES, how="cross", maintain_order="left_right")
    price = np.repeat(random.uniform(15, 60, times.height), NODES) + random.normal(
        0, 5, rows.height
    )
    error = (random.integers(ONE_WRONG_IN, size=rows.height) == 0) * random.uniform(
        1, 9, rows.height
    )
    return rows.with_columns(price=price.round(2), published=(price + error).round(2))


def write(folder: Path, days: int) -> None:
    """Writes vendor.csv, a file for each month in ercot/, and last the count in wrong.txt."""
    (folder / "ercot").mkdir(parents=True, exist_ok=True)
    wrong = 0
    for number in range(days):
        rows = day_of_prices(day := FIRST_DAY + timedelta(number))
        wrong += (rows["published"] != rows["price"]).sum()
        with (folder / "vendor.csv").open("ab" if number else "wb") as file:
            published = {"Interval Start": "stamp", "Node": "node", "RT Price": "published"}
            rows.select(**published).write_csv(file, include_header=not number)
        with (folder / f"ercot/{day:%Y-%m}.csv").open("wb" if day.day == 1 else "ab") as file:
            rows.select(
                "^Delivery.*$",
                SettlementPointName="node",
                SettlementPointType=pl.lit("RN"),
                SettlementPointPrice="price",
                DSTFlag="DSTFlag",
            ).write_csv(file, include_header=day.day == 1)
    (folder / "wrong.txt").write_text(str(wrong))


if __name__ == "__main__":
    write(Path(sys.argv[1]), int(sys.argv[2]))
