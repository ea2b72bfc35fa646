"""The script that an analyst would write to compare a vendor's nodal prices with ERCOT's."""

import sys
from pathlib import Path

import pandas as pd

publication, folder = sys.argv[1:]
published = pd.read_csv(publication)
published["start"] = pd.to_datetime(published["Interval Start"], utc=True)

posted = pd.concat(pd.read_csv(path) for path in sorted(Path(folder).glob("*.csv")))
minutes = (posted["DeliveryHour"] - 1) * 60 + (posted["DeliveryInterval"] - 1) * 15
wall = pd.to_datetime(posted["DeliveryDate"], format="%m/%d/%Y") + pd.to_timedelta(minutes, "min")
local = wall.dt.tz_localize("America/Chicago", ambiguous=(posted["DSTFlag"] == "N").to_numpy())
posted["start"] = local.dt.tz_convert("UTC")

both = published.merge(
    posted, left_on=["start", "Node"], right_on=["start", "SettlementPointName"], how="left"
)
print(((both["RT Price"] - both["SettlementPointPrice"]).abs() > 0.005).sum())
