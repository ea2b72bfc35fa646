"""Made-up bus LMPs in ERCOT's layout, a zip to a SCED run, with hub prices by plain arithmetic."""

from datetime import timedelta
from random import Random
from statistics import fmean
from zipfile import ZIP_DEFLATED, ZipFile

import hubspec
from tests.made_up import HUBS, QUARTER, Market, local, stamp
from tests.tools import write

HEADER = "SCEDTimestamp,RepeatedHourFlag,ElectricalBus,LMP"
OTHER_BUSES = 700


class Grid:
    """The runs are `market`'s, from the last before `since` to the first after `until`."""

    def __init__(self, since, until):
        first = local(since).date()
        self.market = Market(first, days=(local(until).date() - first).days + 1)
        self.starts = [start for start in self.market.starts if since <= start < until]
        runs = self.market.runs
        self.runs = runs[sum(r <= since for r in runs) - 1 : sum(r < until for r in runs) + 1]
        random = Random(1)
        self.hubs = {
            hub: {
                bus.name: [f"{bus.name}_{n}" for n in range(random.choice((1, 1, 2, 3)))]
                for bus in hubspec.hubs(hub).hubs[0].buses
            }
            for hub in HUBS
        }
        buses = [bus for hub in self.hubs.values() for own in hub.values() for bus in own]
        buses = sorted([*buses, *(f"OTHER{n}" for n in range(OTHER_BUSES))])
        self.lmps = {
            run: {bus: int(random.random() * 9500 - 500) / 100 for bus in buses}
            for run in self.runs
        }

    def price(self, hub, start, dead=()):
        live = [[bus for bus in own if bus not in dead] for own in self.hubs[hub].values()]

        def in_run(run):
            means = [fmean(self.lmps[run][bus] for bus in own) for own in live if own]
            return fmean(means) + sum(self.market.adders[run])

        return sum(in_run(run) * held for run, held in self.market.seconds[start].items()) / 900

    def prices(self):
        return {(hub, start): self.price(hub, start) for start in self.starts for hub in HUBS}

    def resting_on(self, *runs):
        return {s for s in self.starts if set(runs) & set(self.market.seconds[s])}

    def text(self, run):
        at = stamp(run)
        rows = (f"{at},{bus},{lmp:.2f}\n" for bus, lmp in self.lmps[run].items())
        return f"{HEADER}\n{''.join(rows)}"

    def zip_of(self, folder, run):
        named = local(run + timedelta(seconds=3))
        return folder / f"cdr.00011485.{named:%Y%m%d.%H%M%S}{named.fold}00.LMPS_csv.zip"

    def write_run(self, folder, run, text=None):
        with ZipFile(path := self.zip_of(folder, run), "w", ZIP_DEFLATED, compresslevel=1) as file:
            file.writestr(path.name.replace("_csv.zip", ".csv"), text or self.text(run))

    def write(self, folder):
        folder.mkdir()
        for run in self.runs:
            self.write_run(folder, run)
        self.write_adders(folder, self.runs)
        pairs = (
            f"{bus},{name}"
            for hub in self.hubs.values()
            for name, own in hub.items()
            for bus in own
        )
        write(folder / "mapping.csv", "ELECTRICAL_BUS,HUB_BUS_NAME", *pairs)
        return folder

    def write_adders(self, folder, runs):
        rows = ("{},{},{}".format(stamp(run), *self.market.adders[run]) for run in runs)
        write(folder / "adders.csv", "SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA", *rows)

    def published(self):
        return {key: round(price, 2) for key, price in self.prices().items()}


def around(midnight, hours_before, hours_after):
    return Grid(midnight - 4 * hours_before * QUARTER, midnight + 4 * hours_after * QUARTER)
