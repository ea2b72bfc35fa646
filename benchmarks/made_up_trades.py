"""A made-up month of prices at 1,000 nodes, and a trader's virtuals and PTP Obligations on them.

python benchmarks/made_up_trades.py FOLDER
"""

import sys
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl
from made_up_nodes import FIRST_DAY, NAMES, NODES, day_of_prices

DAYS, VIRTUALS_AN_HOUR, PATHS_AN_HOUR = 31, 300, 700


def write_prices(folder: Path) -> pl.Series:
    """Writes both markets' prices in ERCOT's layouts. Returns the start of each hour."""
    rows = pl.concat(day_of_prices(FIRST_DAY + timedelta(number)) for number in range(DAYS))
    rows.select(
        "^Delivery.*$",
        SettlementPointName="node",
        SettlementPointType=pl.lit("RN"),
        SettlementPointPrice="price",
        DSTFlag="DSTFlag",
    ).write_csv(folder / "rt.csv")
    hourly = rows.filter(DeliveryInterval=1)
    hourly.select(
        "DeliveryDate",
        HourEnding=pl.col("DeliveryHour").cast(pl.String).str.zfill(2) + ":00",
        SettlementPoint="node",
        SettlementPointPrice=(pl.col("price") * 0.9 + 4).round(2),
        DSTFlag="DSTFlag",
    ).write_csv(folder / "da.csv")
    return hourly["stamp"].unique(maintain_order=True)


def book(hours: pl.Series, ends: list[str], an_hour: int) -> tuple[pl.DataFrame, np.ndarray]:
    """Rows with distinct keys, drawn afresh for each hour, and a size in MW for each."""
    random, shape = np.random.default_rng(an_hour), (hours.len(), *[NODES] * len(ends))
    keys = np.sort(random.choice(np.prod(shape), an_hour * hours.len(), replace=False))
    hour, *points = np.unravel_index(keys, shape)
    places = {name: NAMES["node"].gather(each) for name, each in zip(ends, points, strict=True)}
    rows = pl.DataFrame({"Interval Start": hours.gather(hour), "QSE": "MADE_UP", **places})
    return rows, random.integers(1, 500, rows.height) / 10


def write(folder: Path) -> None:
    (folder / "ercot").mkdir(parents=True, exist_ok=True)
    hours = write_prices(folder / "ercot")
    rows, size = book(hours, ["SettlementPoint"], VIRTUALS_AN_HOUR)
    is_sale = np.arange(size.size) % 2
    rows.with_columns(DAES=size * is_sale, DAEP=size * (1 - is_sale)).write_csv(
        folder / "energy.csv"
    )
    rows, size = book(hours, ["Source", "Sink"], PATHS_AN_HOUR)
    rows.with_columns(RTOBL=size).write_csv(folder / "paths.csv")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
