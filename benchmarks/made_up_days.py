"""Made-up days of bus LMPs, in ERCOT's layout and on its real mapping, and the hub prices of them.

python benchmarks/made_up_days.py MAPPING-FOLDER FOLDER DAYS
"""

import shutil
import struct
import sys
from concurrent.futures import ProcessPoolExecutor
from datetime import date, datetime, time, timedelta
from multiprocessing import get_context
from pathlib import Path

import deflate
import numpy as np
import polars as pl

FIRST = date(2026, 4, 2)  # the mapping's own day; the clock does not change for seven months
HEADER = b"SCEDTimestamp,RepeatedHourFlag,ElectricalBus,LMP\n"
FOUR = ["HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST"]
RUNS, CONSTRAINTS, FLOOR = 288, 6, -251
# A run comes this many seconds after each five minutes of the day.
LATE = 12 + np.arange(RUNS) % 9


def mapping_file(folder: Path) -> Path:
    return next(folder.glob("Settlement_Points_*.csv"))


def cents(buses: pl.DataFrame, day: date) -> tuple[np.ndarray, np.ndarray]:
    """Each run's bus LMPs and adder: system lambda, less a few constraints that bind by station."""
    random = np.random.default_rng(day.toordinal())
    station = buses["SUBSTATION"].rank("dense").to_numpy() - 1
    factors = random.normal(0, 0.04, (CONSTRAINTS, station.max() + 1))[:, station]
    shadows = random.exponential(60, (RUNS, CONSTRAINTS)) * (
        random.random((RUNS, CONSTRAINTS)) < 0.5
    )
    lambdas = 30 + 12 * np.sin(np.arange(RUNS) / 46) + random.normal(0, 3, RUNS)
    adders = random.integers(0, 300, RUNS) * (random.random(RUNS) < 0.2)
    return np.rint(100 * (lambdas[:, None] - shadows @ factors)).astype(np.int64), adders


def zipped(name: str, text: bytes) -> bytes:
    """A zip of one member. zipfile would take four times as long to write it."""
    packed, label = bytes(deflate.deflate_compress(text, 6)), name.encode()
    fields = struct.pack(
        "<5H3I2H", 20, 0, 8, 0, 33, deflate.crc32(text), len(packed), len(text), len(label), 0
    )
    member = b"PK\3\4" + fields + label + packed
    directory = b"PK\1\2\x14\0" + fields + bytes(14) + label
    return (
        member
        + directory
        + b"PK\5\6"
        + struct.pack("<4H2IH", 0, 0, 1, 1, len(directory), len(member), 0)
    )


def write_runs(buses: pl.DataFrame, day: date, folder: Path, runs: range) -> None:
    lmps, adders = cents(buses, day)
    partial = folder.with_name(f".{folder.name}")
    partial.mkdir(parents=True, exist_ok=True)
    lines = ["SCEDTimestamp,RepeatedHourFlag,RTRDPA"]
    for run in runs:
        at = datetime.combine(day, time()) + timedelta(seconds=300 * run + int(LATE[run]))
        stamp = f"{at:%m/%d/%Y %H:%M:%S}"
        rows = buses.select(
            stamp=pl.lit(stamp),
            flag=pl.lit("N"),
            bus="ELECTRICAL_BUS",
            lmp=pl.Series(lmps[run] / 100),
        )
        text = HEADER + rows.write_csv(include_header=False, float_precision=2).encode()
        name = f"cdr.00011485.{0:016}.{at:%Y%m%d.%H%M%S}.LMPSELECTBUSNP6787_{at:%Y%m%d_%H%M%S}"
        (partial / f"{name}_csv.zip").write_bytes(zipped(f"{name}.csv", text))
        lines.append(f"{stamp},N,{adders[run] / 100:.2f}")
    (partial / "adders.csv").write_text("\n".join(lines) + "\n")
    partial.rename(folder)


def hub_prices(buses: pl.DataFrame, day: date) -> pl.DataFrame:
    """By plain arithmetic: each second has the prices of the last run before it."""
    (old, old_adders), (new, new_adders) = cents(buses, day - timedelta(1)), cents(buses, day)
    lmps, adders = np.vstack([old[-1:], new]), np.concatenate([old_adders[-1:], new_adders])
    standing = np.searchsorted(300 * np.arange(RUNS) + LATE, np.arange(86400), "right")
    mapped = buses.with_row_index().drop_nulls("HUB_BUS_NAME")

    def price(hubs: list[str]) -> np.ndarray:
        groups = mapped.filter(pl.col("HUB").is_in(hubs)).group_by("HUB_BUS_NAME").agg("index")
        by_run = np.mean([lmps[:, rows].mean(axis=1) for rows in groups["index"].to_list()], axis=0)
        return np.maximum(FLOOR, (by_run + adders)[standing].reshape(96, 900).mean(axis=1) / 100)

    prices = {hub: price([hub]) for hub in [*FOUR, "HB_PAN"]} | {"HB_BUSAVG": price(FOUR)}
    prices["HB_HUBAVG"] = np.mean([prices[hub] for hub in FOUR], axis=0)
    at = pl.int_range(96)
    return pl.concat(
        pl.select(
            DeliveryDate=pl.lit(f"{day:%m/%d/%Y}"),
            DeliveryHour=at // 4 + 1,
            DeliveryInterval=at % 4 + 1,
            SettlementPointName=pl.lit(hub),
            SettlementPointType=pl.lit("HU"),
            SettlementPointPrice=pl.Series(values).round(2),
            DSTFlag=pl.lit("N"),
        )
        for hub, values in prices.items()
    )


def write_day(folder: Path, number: int) -> None:
    """Day -1 has only its last run, which is carried over midnight."""
    day = FIRST + timedelta(number)
    buses = pl.read_csv(mapping_file(folder / "mapping"), infer_schema=False)
    if number >= 0 and not (prices := folder / "prices" / f"{day}.parquet").exists():
        hub_prices(buses, day).write_parquet(partial := prices.with_suffix(".partial"))
        partial.rename(prices)
    if not (own := folder / "days" / str(day)).exists():
        write_runs(buses, day, own, range(RUNS - 1 if number < 0 else 0, RUNS))


def made_up(mapping: Path, folder: Path, days: int) -> tuple[Path, list[Path]]:
    """A publication of so many days, and its evidence. Days that are already there are kept."""
    for part in ("mapping", "prices"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    shutil.copyfile(mapping_file(mapping), folder / "mapping" / mapping_file(mapping).name)
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        list(pool.map(write_day, [folder] * (days + 1), range(-1, days)))
    names = [str(FIRST + timedelta(number)) for number in range(-1, days)]
    publication = folder / f"published-{days}.csv"
    prices = pl.read_parquet([folder / "prices" / f"{name}.parquet" for name in names[1:]])
    prices.write_csv(publication, float_precision=2)
    return publication, [folder / "mapping", *(folder / "days" / name for name in names)]


if __name__ == "__main__":
    made_up(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
