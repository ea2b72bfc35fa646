"""The catalogue of ERCOT's reports, read from reports.yaml."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from hubspec.errors import HubspecError, did_you_mean, listed


class Each(StrEnum):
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
    name: str
    id: str
    type: int
    title: str
    each: Each
    shift: timedelta
    listed: int = 0
    skip: str = ""
    gives: str = ""
    points: tuple[str, ...] = ()


@cache
def catalogue() -> Any:
    return yaml.safe_load(Path(__file__).with_name("reports.yaml").read_bytes())


def reports() -> list[Report]:
    return [_report(name, **entry) for name, entry in catalogue()["reports"].items()]


def _report(name: str, each: str, shift: int = 0, points: Any = (), **rest: Any) -> Report:
    return Report(
        name, each=Each(each), shift=timedelta(minutes=shift), points=tuple(points), **rest
    )


def reports_named(names: Sequence[str]) -> list[Report]:
    if not names:
        raise HubspecError("no report is named", remedy="`hubspec fetch` lists them")
    return list(dict.fromkeys(map(_named, names)))


def _named(text: str) -> Report:
    """By hubspec's name, ERCOT's id with or without its ending, or ERCOT's type id."""
    for report in reports():
        names = (report.name, report.id, report.id.rpartition("-")[0], str(report.type))
        if text.strip().casefold().replace("_", "-") in map(str.casefold, names):
            return report
    known = [name for report in reports() for name in (report.name, report.id)]
    every = f"name {listed((report.name for report in reports()), 'or', len(known))}"
    raise HubspecError(f"there is no report {text}", remedy=did_you_mean(text, known, every))


def report_giving(what: str) -> Report:
    return next(report for report in reports() if report.gives == what)
