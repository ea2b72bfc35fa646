"""The verb that downloads. It is apart so that the others never import a network library."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike
from hubspec.api.results import Displayed
from hubspec.fetching import run
from hubspec.fetching.reports import reports_named
from hubspec.rendering import downloads


@dataclass(frozen=True, repr=False)
class Fetched(run.Fetched, Displayed):
    def __str__(self) -> str:
        return downloads.screen(self)

    __repr__ = __str__

    def __bool__(self) -> bool:
        """True only if no day is lacking."""
        return self.ok

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return downloads.as_dict(self)


def fetch(report: Names, *, start: Day, end: Day = None, out: PathLike) -> Fetched:
    """Downloads ERCOT's files for the Operating Days from `start` to `end` into a folder."""
    wanted = reports_named([str(name) for name in arguments.as_list(report)])
    days = arguments.day(start, "the first day"), arguments.day(end, "the last day")
    return Fetched.of(run.fetch(wanted, *days, Path(out).expanduser()))
