"""The same check, hand-written in Polars: unzipped on every core, and filtered as it is parsed.

python benchmarks/polars_buses.py PUBLICATION OUT MAPPING-FOLDER DAY-FOLDER...
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZipFile

import polars as pl

FOUR = ["HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST"]
COLUMNS = dict.fromkeys(["SCEDTimestamp", "RepeatedHourFlag", "ElectricalBus"], pl.String)
publication, out, mapping_folder, *days = map(Path, sys.argv[1:])
mapping = pl.read_csv(next(mapping_folder.glob("*.csv")), infer_schema=False)
mapping = mapping.select("HUB", "HUB_BUS_NAME", ElectricalBus="ELECTRICAL_BUS").drop_nulls()
pool = ThreadPoolExecutor(os.cpu_count())


def unzipped(path: Path) -> bytes:
    with ZipFile(path) as archive:
        return archive.read(archive.namelist()[0])


def by_run(day: Path) -> pl.DataFrame:
    hub_buses = (
        pl.scan_csv(
            list(pool.map(unzipped, day.glob("*.zip"))), schema={**COLUMNS, "LMP": pl.Float64}
        )
        .filter(pl.col("ElectricalBus").is_in(mapping["ElectricalBus"].implode()))
        .join(mapping.lazy(), "ElectricalBus")
        .group_by("SCEDTimestamp", "HUB", "HUB_BUS_NAME")
        .agg(pl.mean("LMP"))
        .collect()
    )
    of_four = hub_buses.filter(pl.col("HUB").is_in(FOUR)).with_columns(HUB=pl.lit("HB_BUSAVG"))
    hubs = pl.concat([hub_buses, of_four]).group_by("SCEDTimestamp", "HUB").agg(pl.mean("LMP"))
    return hubs.join(pl.read_csv(day / "adders.csv"), "SCEDTimestamp").select(
        "HUB",
        at=pl.col("SCEDTimestamp").str.to_datetime("%m/%d/%Y %H:%M:%S"),
        value=pl.col("LMP") + pl.col("RTRDPA"),
    )


runs = pl.concat(map(by_run, days)).sort("at")
quarters = (pl.col("DeliveryHour") - 1) * 4 + pl.col("DeliveryInterval") - 1
published = pl.read_csv(publication).with_columns(
    start=pl.col("DeliveryDate").str.to_datetime("%m/%d/%Y") + pl.duration(minutes=15 * quarters)
)
ends = published.select(at=pl.col("start") + pl.duration(minutes=15))
cuts = pl.concat([runs.select("at"), published.select(at="start"), ends]).unique().sort("at")
pieces = cuts.with_columns(seconds=pl.col("at").diff().shift(-1).dt.total_seconds()).drop_nulls()
prices = (
    pieces.join(runs.select("HUB").unique(), how="cross", maintain_order="left")
    .join_asof(runs, on="at", by="HUB", check_sortedness=False)
    .group_by(start=pl.col("at").dt.truncate("15m"), SettlementPointName="HUB")
    .agg(value=((pl.col("value") * pl.col("seconds")).sum() / 900).clip(-251))
)
average = prices.filter(pl.col("SettlementPointName").is_in(FOUR)).group_by("start")
average = average.agg(SettlementPointName=pl.lit("HB_HUBAVG"), value=pl.mean("value"))
both = published.join(pl.concat([prices, average]), ["start", "SettlementPointName"], "left")
both.select("start", "SettlementPointName", "value").write_csv(out)
print(both.height - ((both["SettlementPointPrice"] - both["value"]).abs() <= 0.01).sum())
