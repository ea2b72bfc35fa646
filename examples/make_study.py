"""Writes demo/study.csv, a made-up day on the demo's postings. Run it from this folder."""

import csv
from pathlib import Path
from random import Random
from statistics import mean

DAY = "03/24/2025"


def prices(market, point):
    with Path(f"demo/postings/made-up-{market}-prices.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["DeliveryDate"] == DAY]
    return [float(row["SettlementPointPrice"]) for row in rows if point in row.values()]


random = Random(1)
south, north = prices("rt", "HB_SOUTH"), prices("da", "HB_NORTH")
lines = ["A made-up study", "Date,HE,North DA,RT Hub,Load MW,Profit,Gulf"]
for hour in range(24):
    hourly = mean(south[4 * hour : 4 * hour + 4])
    load, profit, gulf = (random.uniform(*ends) for ends in ((4e4, 6e4), (-900, 900), (20, 50)))
    cells = f"{north[hour]:.2f},{hourly:.4f},{load:.0f},{profit:.2f},{gulf:.2f}"
    lines.append(f"2025-03-24,{hour + 1},{cells}")
Path("demo/study.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
