"""The script that an analyst would write to compare EIA's hub prices with ERCOT's."""

import sys
from pathlib import Path

import pandas as pd

HUBS = {
    "Bus average LMP": "HB_BUSAVG",
    "Houston LMP": "HB_HOUSTON",
    "Hub average LMP": "HB_HUBAVG",
    "North LMP": "HB_NORTH",
    "Panhandle LMP": "HB_PAN",
    "South LMP": "HB_SOUTH",
    "West LMP": "HB_WEST",
}

publication, folder = sys.argv[1:]
wide = pd.read_csv(publication, skiprows=3).rename(columns=HUBS)
end = pd.to_datetime(wide["UTC Timestamp (Interval Ending)"], utc=True)
wide["Interval Start"] = end - pd.Timedelta(minutes=15)
published = wide.melt("Interval Start", list(HUBS.values()), "Location", "published")

posted = pd.concat(pd.read_parquet(path) for path in sorted(Path(folder).glob("*.parquet")))
posted["Interval Start"] = posted["Interval Start"].dt.tz_convert("UTC")
both = published.merge(posted, on=["Interval Start", "Location"], how="left")
print(((both["published"] - both["SPP"]).abs() > 0.005).sum())
