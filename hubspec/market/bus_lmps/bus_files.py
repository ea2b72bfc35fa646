"""ERCOT's files of prices by Electrical Bus, which are too many to hold: what their tops say."""

import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from hubspec.clock.periods import CENTRAL, HOUR
from hubspec.files.sources import File
from hubspec.tables.domains import BUS
from hubspec.tables.layout import RUN, Layout
from hubspec.tables.plain_files import plain_names

_TIMES = re.compile(rb"(\d\d)/(\d\d)/(20\d\d) (\d\d):(\d\d):(\d\d),([NY]),")
_TIME_IN_NAME = re.compile(r".*(?<!\d)(20\d\d)(\d\d)(\d\d)[._](\d\d)(\d\d)(\d\d)")


@dataclass(frozen=True, slots=True)
class BusFile:
    """If it opens as ERCOT's posting of one SCED run does: its header, and its first row's cells
    of time with the run that they name. Later rows may yet be of other runs."""

    file: File
    layout: Layout
    header: bytes = b""
    times: bytes = b""
    run: int = 0

    @staticmethod
    def of(file: File, layout: Layout, head: bytes) -> "BusFile":
        header = _skimmable(head[: head.find(b"\n") + 1], layout.length, *_leading(layout))
        times = _TIMES.match(head, len(header)) if header else None
        if not times:
            return BusFile(file, layout)
        month, day, year, *clock = map(int, times.groups()[:6])
        passes = _instants(year, month, day, *clock)
        if len(passes) <= (second_pass := times[7] == b"Y"):
            return BusFile(file, layout)
        return BusFile(file, layout, header, times[0], passes[second_pass])

    @property
    def is_named_for_its_run(self) -> bool:
        return any(abs(time - self.run) < HOUR for time in times_in_name(self.file.name))


def is_by_bus(layout: Layout) -> bool:
    return layout.official and layout.holds == "inputs" and BUS in layout.columns


def _leading(layout: Layout) -> tuple[str, ...]:
    return layout.column("timestamp"), layout.column("repeated"), layout.column(BUS)


@lru_cache(maxsize=64)
def _skimmable(header: bytes, length: str, *leading: str) -> bytes:
    names = plain_names(header)
    fits = length == RUN and names[:3] == leading and len(set(names)) == len(names)
    return header if fits else b""


def times_in_name(name: str) -> list[int]:
    """The last time that ERCOT wrote into a file's name: two in the repeated hour."""
    found = _TIME_IN_NAME.match(name)
    return _instants(*map(int, found.groups())) if found else []


def _instants(*wall: int) -> list[int]:
    """When the clock read so: once, twice in autumn, or never."""
    year, month, day, hour, minute, second = wall
    try:
        when = datetime(year, month, day, hour, minute, second, tzinfo=CENTRAL)
    except ValueError:
        return []
    first, last = int(when.timestamp()), int(when.replace(fold=1).timestamp())
    return [first] if first == last else [first, last] if first < last else []
