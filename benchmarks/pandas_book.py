"""The script that an analyst would write to settle virtuals and PTP Obligations in both markets."""

import sys
from pathlib import Path

import pandas as pd

folder = Path(sys.argv[1])


def starts(days: pd.Series, minutes: pd.Series, repeated: pd.Series) -> pd.Series:
    wall = pd.to_datetime(days, format="%m/%d/%Y") + pd.to_timedelta(minutes, "min")
    local = wall.dt.tz_localize("America/Chicago", ambiguous=(repeated == "N").to_numpy())
    return local.dt.tz_convert("UTC")


def book(name: str) -> pd.DataFrame:
    rows = pd.read_csv(folder / name)
    return rows.assign(hour=pd.to_datetime(rows["Interval Start"], utc=True))


da = pd.read_csv(folder / "ercot" / "da.csv")
da["hour"] = starts(
    da["DeliveryDate"], (da["HourEnding"].str[:2].astype(int) - 1) * 60, da["DSTFlag"]
)
da = da.rename(columns={"SettlementPoint": "point", "SettlementPointPrice": "da"})
rt = pd.read_csv(folder / "ercot" / "rt.csv")
minutes = (rt["DeliveryHour"] - 1) * 60 + (rt["DeliveryInterval"] - 1) * 15
rt["start"] = starts(rt["DeliveryDate"], minutes, rt["DSTFlag"])
rt["hour"] = rt["start"].dt.floor("h")
rt = rt.rename(columns={"SettlementPointName": "point", "SettlementPointPrice": "rt"})
hourly = da[["hour", "point", "da"]].merge(
    rt.groupby(["hour", "point"], as_index=False)["rt"].mean()
)

energy = book("energy.csv").rename(columns={"SettlementPoint": "point"})
priced = energy.merge(hourly, how="left")
by_interval = energy.merge(rt[["hour", "point", "start", "rt"]], how="left")
paths = book("paths.csv").merge(hourly.rename(columns={"point": "Source"}), how="left")
paths = paths.merge(
    hourly.rename(columns={"point": "Sink"}),
    "left",
    ["hour", "Sink"],
    suffixes=("_source", "_sink"),
)
lines = {
    "DAESAMT": -priced["da"] * priced["DAES"],
    "DAEPAMT": priced["da"] * priced["DAEP"],
    "DARTOBLAMT": (paths["da_sink"] - paths["da_source"]) * paths["RTOBL"],
    "RTEIAMT": by_interval["rt"] * (by_interval["DAES"] - by_interval["DAEP"]) / 4,
    "RTOBLAMT": (paths["rt_source"] - paths["rt_sink"]) * paths["RTOBL"],
}
for symbol, amounts in lines.items():
    print(symbol, amounts.sum(skipna=False))
