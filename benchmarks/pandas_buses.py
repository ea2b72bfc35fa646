"""The pandas script that a careful analyst would write to check hub prices against bus LMPs.

python benchmarks/pandas_buses.py PUBLICATION OUT MAPPING-FOLDER DAY-FOLDER...
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

FOUR = ["HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST"]
publication, out, mapping_folder, *days = map(Path, sys.argv[1:])
mapping = pd.read_csv(next(mapping_folder.glob("*.csv")), dtype=str).dropna(subset="HUB_BUS_NAME")
mapping = mapping.set_index("ELECTRICAL_BUS")[["HUB", "HUB_BUS_NAME"]]


def hub_rows(path: Path) -> pd.DataFrame:
    rows = pd.read_csv(
        path, usecols=["SCEDTimestamp", "ElectricalBus", "LMP"], dtype={"ElectricalBus": str}
    )
    return rows[rows["ElectricalBus"].isin(mapping.index)]


def by_run(day: Path) -> pd.DataFrame:
    rows = pd.concat(map(hub_rows, sorted(day.glob("*.zip")))).join(mapping, "ElectricalBus")
    hub_buses = rows.groupby(["SCEDTimestamp", "HUB", "HUB_BUS_NAME"])["LMP"].mean()
    hubs = hub_buses.groupby(["SCEDTimestamp", "HUB"]).mean().unstack()
    of_four = hub_buses[hub_buses.index.isin(FOUR, level="HUB")]
    hubs["HB_BUSAVG"] = of_four.groupby("SCEDTimestamp").mean()
    return hubs.add(pd.read_csv(day / "adders.csv", index_col="SCEDTimestamp")["RTRDPA"], axis=0)


runs = pd.concat(map(by_run, days))
runs.index = pd.to_datetime(runs.index, format="%m/%d/%Y %H:%M:%S")
published = pd.read_csv(publication, parse_dates=["DeliveryDate"])
quarters = (published["DeliveryHour"] - 1) * 4 + published["DeliveryInterval"] - 1
published["start"] = published["DeliveryDate"] + quarters * pd.Timedelta(minutes=15)
starts = pd.DatetimeIndex(published["start"].unique())
cuts = runs.index.union(starts).union([starts.max() + pd.Timedelta(minutes=15)])
seconds = np.diff(cuts) / np.timedelta64(1, "s")
pieces = runs.sort_index().reindex(cuts[:-1], method="ffill").mul(seconds, axis=0)
prices = (pieces.groupby(pieces.index.floor("15min")).sum().loc[starts] / 900).clip(lower=-251)
prices["HB_HUBAVG"] = prices[FOUR].mean(axis=1)
prices = prices.stack().rename_axis(["start", "SettlementPointName"]).rename("value")
both = published.join(prices, ["start", "SettlementPointName"])
both[["start", "SettlementPointName", "value"]].to_csv(out, index=False)
print((~((both["SettlementPointPrice"] - both["value"]).abs() <= 0.01)).sum())
