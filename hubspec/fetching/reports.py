"""The catalogue of ERCOT's reports, read from reports.yaml."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from hubspec.errors import HubspecError, did_you_mean, listed


class FilePeriod(StrEnum):
    """What one file holds."""

    INTERVAL = "interval"
    RUN = "run"
    HOUR = "hour"
    DAY = "day"
    YEAR = "year"
    CORRECTION = "correction"
    MODEL = "model"


@dataclass(frozen=True)
class Report:
    """One entry of reports.yaml, which explains the fields."""

    name: str
    id: str
    type: int
    title: str
    each: FilePeriod
    archived: date | None
    batch: int
    shift: timedelta = timedelta()
    listed: int = 0
    kinds: tuple[str, ...] = ()
    corrections: str = ""
    yearly: str = ""
    points: tuple[str, ...] = ()
    gives: str = ""
    inputs: tuple[str, ...] = ()

    @property
    def first_archived_day(self) -> date | None:
        """The first Operating Day that the archive holds, or None if it lacks the report."""
        return self.archived and (datetime.combine(self.archived, time(12)) + self.shift).date()

    def takes(self, file_name: str) -> bool:
        """Whether a posting is of use: not an XML twin, and not another kind of correction."""
        name = f"_{file_name.upper()}_"
        named = [kind for kind in catalogue()["correction kinds"] if f"_{kind}_" in name]
        is_other_kind = named and max(named, key=len) not in self.kinds
        return not (
            name.endswith("_XML_") or (self.each is FilePeriod.CORRECTION and is_other_kind)
        )


@cache
def catalogue() -> Any:
    return yaml.safe_load(Path(__file__).with_name("reports.yaml").read_bytes())


def reports() -> list[Report]:
    entries = catalogue()["reports"].items()
    return [_report(name, catalogue()["defaults"] | entry) for name, entry in entries]


def _report(name: str, entry: dict[str, Any]) -> Report:
    fields: dict[str, Any]
    fields = {key: tuple(v) if isinstance(v, list) else v for key, v in entry.items()}
    fields |= {"each": FilePeriod(entry["each"]), "shift": timedelta(minutes=entry.get("shift", 0))}
    return Report(name, **fields)


def reports_named(names: Sequence[str]) -> list[Report]:
    if not names:
        raise HubspecError("no report is named", remedy="`hubspec fetch` lists them")
    return list(dict.fromkeys(map(report_named, names)))


def report_named(text: str) -> Report:
    """The report with hubspec's name, ERCOT's id with or without its ending, or ERCOT's type id."""
    for report in reports():
        names = (report.name, report.id, report.id.rpartition("-")[0], str(report.type))
        if text.strip().casefold().replace("_", "-") in map(str.casefold, names):
            return report
    known = [name for report in reports() for name in (report.name, report.id)]
    every = f"name {listed((report.name for report in reports()), 'or', len(known))}"
    raise HubspecError(f"there is no report {text}", remedy=did_you_mean(text, known, every))


def report_giving(series: str) -> Report:
    return next(report for report in reports() if report.gives == series)


def corrections_to(report: Report) -> Report:
    """The report of corrections, narrowed to the kinds that amend this report."""
    return replace(report_named(report.corrections), kinds=report.kinds)
