"""Downloads several reports for a range of days: the job behind `fetch`."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hubspec.errors import HubspecError
from hubspec.fetching.days import days_from
from hubspec.fetching.downloader import Download, open_downloader
from hubspec.fetching.reports import Report
from hubspec.fetching.settings import from_environment
from hubspec.progress import Progress


@dataclass(frozen=True)
class Fetched:
    """The downloads of one job, and the folder that they are in."""

    folder: Path
    downloads: tuple[Download, ...]
    has_account: bool
    notes: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not any(each.lacking for each in self.downloads)

    @property
    def files(self) -> list[Path]:
        return [file for each in self.downloads for file in each.files]


def fetch(
    wanted: Sequence[Report],
    first: date | None,
    last: date | None,
    out: Path | None,
    progress: Progress | None = None,
) -> Fetched:
    """Downloads each report. One that fails does not stop the others; if all fail, it raises."""
    if first is None or out is None:
        raise HubspecError(
            f"{'the first day' if first is None else 'the folder'} is not given",
            remedy=f"write: hubspec fetch {wanted[0].name} --from DAY --to DAY --out DIR",
        )
    if first > (last := last or first):
        raise HubspecError(f"--from {first} is after --to {last}", remedy="swap them")
    settings, days = from_environment(), days_from(first, last)
    with open_downloader(settings, out, progress) as ercot:
        downloads = tuple(ercot.try_get(report, days) for report in wanted)
    errors = [each.error for each in downloads if each.error]
    if len(errors) == len(downloads):
        raise errors[0]
    return Fetched(out, downloads, bool(settings.account), tuple(ercot.notes))
