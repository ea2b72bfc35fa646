"""A made-up market, worked out by plain arithmetic and written in ERCOT's layouts."""

from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from random import Random
from zoneinfo import ZoneInfo

from tests.tools import write

CENTRAL = ZoneInfo("America/Chicago")
QUARTER, HOUR = timedelta(minutes=15), timedelta(hours=1)
HUBS = ("HB_NORTH", "HB_SOUTH", "HB_HOUSTON", "HB_WEST")
ZONE = "LZ_WEST"


def midnight(day):
    return datetime.combine(day, time(), CENTRAL).astimezone(UTC)


def local(instant):
    return instant.astimezone(CENTRAL)


def flag(instant):
    return "Y" if local(instant).fold else "N"


def delivery(start):
    """ERCOT's date, hour ending and interval."""
    at = local(start)
    return f"{at:%m/%d/%Y}", at.hour + 1, at.minute // 15 + 1


class Market:
    """`rt`, `weighted` (the zone's LZEW) and `da` map (point, start in UTC) to a price."""

    def __init__(self, first=date(2024, 11, 2), days=3, seed=0):
        random = Random(seed)
        self.start, self.end = midnight(first), midnight(first + timedelta(days=days))
        self.starts = [self.start + n * QUARTER for n in range((self.end - self.start) // QUARTER)]
        self.runs = [self.start - timedelta(seconds=280)]
        while self.runs[-1] < self.end:
            self.runs.append(self.runs[-1] + timedelta(seconds=random.randrange(180, 325)))
        self.lmps = {(p, run): random.randrange(500, 9000) / 100 for p in HUBS for run in self.runs}
        slump = self.starts[40], self.starts[46]
        for run in (run for run in self.runs if slump[0] <= run < slump[1]):
            self.lmps["HB_WEST", run] -= 700
        self.adders = {
            run: (random.randrange(50, 400) / 100, random.randrange(30, 200) / 100)
            for run in self.runs
        }
        self.seconds = {start: {} for start in self.starts}
        for run, following in pairwise(self.runs):
            quarter = run - (run - self.start) % QUARTER
            for start in (s for s in (quarter, quarter + QUARTER) if s in self.seconds):
                held = (min(following, start + QUARTER) - max(run, start)).total_seconds()
                self.seconds[start] |= {run: held} if held > 0 else {}
        self.rt = {(p, start): self.price(p, start) for start in self.starts for p in HUBS}
        self.rt |= {(ZONE, start): random.randrange(500, 9000) / 100 for start in self.starts}
        self.weighted = {
            s: round(self.rt[ZONE, s] + random.randrange(10, 90) / 100, 2) for s in self.starts
        }
        self.da = {
            (p, s): random.randrange(500, 9000) / 100
            for s in self.starts[::4]
            for p in (*HUBS, ZONE)
        }

    def price(self, point, start, adders=(1, 1), floor=-251, evenly=False):
        weights = {run: 1 if evenly else held for run, held in self.seconds[start].items()}
        total = sum(
            weight
            * (
                self.lmps[point, run]
                + sum(a * b for a, b in zip(adders, self.adders[run], strict=True))
            )
            for run, weight in weights.items()
        )
        return round(max(floor, total / sum(weights.values())), 2)

    def write_postings(self, folder):
        rows = [(p, s, "LZ" if p == ZONE else "HU", price) for (p, s), price in self.rt.items()]
        rows += [(ZONE, start, "LZEW", price) for start, price in self.weighted.items()]
        write(
            folder / "rt.csv",
            "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
            "SettlementPointPrice,DSTFlag",
            *(
                "{},{},{},".format(*delivery(s)) + f"{p},{kind},{price},{flag(s)}"
                for p, s, kind, price in rows
            ),
        )
        write(
            folder / "da.csv",
            "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag",
            *(
                "{},{:02}:00,".format(*delivery(s)) + f"{p}, {price},{flag(s)}"
                for (p, s), price in self.da.items()
            ),
        )
        return folder

    def write_lmps(self, folder):
        header = "SCEDTimestamp,RepeatedHourFlag,SettlementPoint,LMP"
        return write(
            folder / "lmps.csv",
            header,
            *(f"{stamp(r)},{p},{v:.2f}" for (p, r), v in self.lmps.items()),
        )

    def write_adders(self, folder):
        header = "SCEDTimestamp,RepeatedHourFlag,RTORPA,RTORDPA"
        return write(
            folder / "adders.csv",
            header,
            *(f"{stamp(r)},{a},{b}" for r, (a, b) in self.adders.items()),
        )

    def write_everything(self, folder):
        self.write_lmps(folder)
        self.write_adders(folder)
        return self.write_postings(folder)


def stamp(run):
    return f"{local(run):%m/%d/%Y %H:%M:%S},{flag(run)}"


def plain(path, prices, market="RT"):
    """A publication that leaves nothing open."""
    rows = (f"{local(s).isoformat()},{market},{p},{price}" for (p, s), price in prices.items())
    return write(path, "Interval Start,Market,Location,Price", *rows)
