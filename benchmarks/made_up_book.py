"""A made-up month of Day-Ahead prices, and a market's awards and paths on them.

python benchmarks/made_up_book.py FOLDER ROWS-A-DAY

It prints each charge type's total, by plain arithmetic.
"""

import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import polars as pl

QSES, POINTS, HOURS = 200, 1000, 30 * 24
STARTS = pl.datetime_range(
    first := datetime(2025, 4, 1), first + timedelta(hours=HOURS - 1), "1h", eager=True
)
NAMES = pl.Series([f"NODE{number}_RN" for number in range(POINTS)])


def write_prices(path: Path) -> np.ndarray:
    prices = np.random.default_rng(0).integers(-1000, 9000, (HOURS, POINTS)) / 100
    hour, point = np.divmod(np.arange(prices.size), POINTS)
    pl.select(
        DeliveryDate=STARTS.dt.strftime("%m/%d/%Y").gather(hour),
        HourEnding=pl.Series([f"{each:02}:00" for each in range(1, 25)]).gather(hour % 24),
        SettlementPoint=NAMES.gather(point),
        SettlementPointPrice=prices.ravel(),
        DSTFlag=pl.lit("N"),
    ).write_csv(path)
    return prices


def write_book(
    path: Path, symbol: str, point_columns: list[str], rows: int
) -> tuple[np.ndarray, list[np.ndarray], np.ndarray]:
    """Rows with distinct keys, drawn at random. Returns their hours, their points and their MW."""
    random, shape = np.random.default_rng(1), (HOURS, QSES, *[POINTS] * len(point_columns))
    keys = np.sort(random.choice(np.prod(shape), rows, replace=False))
    hour, qse, *points = np.unravel_index(keys, shape)
    megawatts = random.integers(1, 500, rows) / 10
    pl.DataFrame(
        {
            "Interval Start": STARTS.dt.strftime("%Y-%m-%d %H:%M").gather(hour),
            "QSE": pl.Series([f"QSE{number}" for number in range(QSES)]).gather(qse),
            **{name: NAMES.gather(each) for name, each in zip(point_columns, points, strict=True)},
            symbol: megawatts,
        }
    ).write_csv(path)
    return hour, points, megawatts


def main(folder: Path, rows_a_day: int) -> None:
    prices, rows = write_prices(folder / "prices.csv"), rows_a_day * HOURS // 24
    hour, (point,), sold = write_book(folder / "DAESAMT.csv", "DAES", ["SettlementPoint"], rows)
    print("DAESAMT", rows, -(prices[hour, point] * sold).sum())
    hour, ends, held = write_book(folder / "DARTOBLAMT.csv", "RTOBL", ["Source", "Sink"], rows)
    print("DARTOBLAMT", rows, ((prices[hour, ends[1]] - prices[hour, ends[0]]) * held).sum())


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
