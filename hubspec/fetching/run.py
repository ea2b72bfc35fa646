"""`fetch`, from end to end."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hubspec.clock import periods
from hubspec.errors import HubspecError
from hubspec.fetching import days as calendar
from hubspec.fetching.archive import BATCH, Archive
from hubspec.fetching.folder import Folder
from hubspec.fetching.listing import Listing
from hubspec.fetching.posting import Posting
from hubspec.fetching.reports import Each, Report
from hubspec.fetching.settings import Settings, from_environment
from hubspec.fetching.transport import Unserved, open_client
from hubspec.progress import Progress, tracked

_MOST_FAILURES_IN_A_ROW = 20


@dataclass(frozen=True)
class Gap:
    """Operating Days that are not whole, for one reason."""

    first: date
    last: date
    reason: str


@dataclass(frozen=True)
class Download:
    """One report. `unserved` tells of each file that ERCOT lists but did not give."""

    report: Report
    files: tuple[Path, ...]
    new: int
    unserved: tuple[str, ...]
    lacking: dict[date, str]

    @property
    def lacks_old_days(self) -> bool:
        return not self.unserved and any(d < periods.today() - calendar.DAY for d in self.lacking)

    @property
    def gaps(self) -> list[Gap]:
        found = (
            Gap(first, last, reason)
            for reason in set(self.lacking.values())
            for first, last in calendar.stretches(d for d, r in self.lacking.items() if r == reason)
        )
        return sorted(found, key=lambda gap: gap.first)


@dataclass(frozen=True)
class Fetched:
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
    if first is None or out is None:
        raise HubspecError(
            f"{'the first day' if first is None else 'the folder'} is not given",
            remedy=f"write: hubspec fetch {wanted[0].name} --from DAY --to DAY --out DIR",
        )
    if first > (last := last or first):
        raise HubspecError(f"--from {first} is after --to {last}", remedy="swap them")
    settings, days = from_environment(), calendar.days_from(first, last)
    with downloader(settings, out, progress) as ercot:
        downloads = tuple(ercot.get(report, days) for report in wanted)
    return Fetched(out, downloads, bool(settings.account), tuple(ercot.notes))


@contextmanager
def downloader(settings: Settings, out: Path, progress: Progress | None) -> Iterator["Downloader"]:
    with open_client(settings) as client:
        archive = Archive(client, settings, settings.account) if settings.account else None
        yield Downloader(Listing(client, settings), archive, Folder(out), progress)


class Downloader:
    """Asks the listing first, and the archive for the days that the listing does not have whole."""

    def __init__(
        self, listing: Listing, archive: Archive | None, folder: Folder, progress: Progress | None
    ) -> None:
        self._listing, self._archive, self._folder = listing, archive, folder
        self._progress = progress
        self._listing_is_down = False
        self.notes: list[str] = []

    def out_of_reach(self, report: Report, days: Sequence[date]) -> list[date]:
        """The days that the listing and the folder together cannot make whole."""
        known = [*self._folder.postings(report), *(self._listed(report) or ())]
        return _short(report, known, days, date.min)

    def get(self, report: Report, days: Sequence[date]) -> Download:
        listed = self._listed(report, needed=report.each is Each.YEAR)
        reach = date.max if listed is None else calendar.listing_reach(report, listed)
        offered = list(listed or ())
        if self._archive and report.each is not Each.YEAR:
            short = _short(report, offered, days, reach)
            if due := [day for day in short if day <= periods.today() + calendar.DAY]:
                for start, end in calendar.posting_times(report, due):
                    offered += self._archive.postings(report, start, end)
            reach = date.min
        held = self._folder.postings(report)
        needs = calendar.by_day(report, _distinct(report, [*held, *offered]), days)
        wanted = sorted({each for postings in needs.values() for each in postings})
        absent = [each for each in wanted if not self._folder.holds(report, each)]
        unserved = self._download(report, absent, {each.id for each in listed or ()})
        arrived = [each for each in wanted if each not in unserved]
        if report.each is Each.YEAR:
            self._drop_superseded(report, held, arrived)
        lacking = {
            day: next((unserved[each] for each in postings if each in unserved), "")
            or calendar.shortfall(report, day, postings, reach)
            for day, postings in needs.items()
        }
        return Download(
            report,
            files=tuple(self._folder.path(report, each) for each in arrived),
            new=len(absent) - len(unserved),
            unserved=tuple(unserved.values()),
            lacking={day: reason for day, reason in lacking.items() if reason},
        )

    def _listed(self, report: Report, needed: bool = False) -> list[Posting] | None:
        """None if the listing is down, and the archive can stand in for it."""
        can_do_without = self._archive and not needed
        if self._listing_is_down and can_do_without:
            return None
        try:
            return self._listing.postings(report)
        except HubspecError as error:
            if not can_do_without:
                raise
            self._listing_is_down = True
            self.notes.append(f"The archive stood in for the public listing: {error.message}.")
            return None

    def _download(
        self, report: Report, absent: list[Posting], listed: set[int]
    ) -> dict[Posting, str]:
        """Returns why each file that did not come did not."""
        unserved, failures = {}, 0
        batch: dict[int, bytes | None] = {}
        for n, file in enumerate(tracked(absent, f"Downloading {report.name}", self._progress)):
            if self._archive and file.id not in listed and file.id not in batch:
                some = [each for each in absent[n : n + BATCH] if each.id not in listed]
                came = self._archive.download_many(report, some)
                batch = {each.id: came.get(each.id) for each in some}
            try:
                content = batch.get(file.id) or self._one(report, file, file.id in listed)
            except Unserved as error:
                unserved[file] = f"for {file.name}, {error.message}"
                # A refusal is quick, and about one file. Anything else may be about them all.
                failures += error.status not in (400, 404, 410)
                if failures == _MOST_FAILURES_IN_A_ROW:
                    raise
            else:
                failures = 0
                self._folder.keep(report, file, content)
        return unserved

    def _one(self, report: Report, file: Posting, is_listed: bool) -> bytes:
        if is_listed or not self._archive:
            try:
                return self._listing.download(file)
            except Unserved:
                if not self._archive:
                    raise
        return self._archive.download(report, file)

    def _drop_superseded(self, report: Report, held: list[Posting], new: list[Posting]) -> None:
        """Two editions of a year's workbook would dispute every price corrected between them."""
        years = {calendar.day_of(report, each) for each in new}
        for each in held:
            if each not in new and calendar.day_of(report, each) in years:
                self._folder.drop(report, each)


def _distinct(report: Report, postings: Iterable[Posting]) -> list[Posting]:
    """Each once, as first described, without XML twins and kinds of no use."""
    first: dict[int, Posting] = {}
    for each in postings:
        if not each.is_xml and not (report.skip and re.search(report.skip, each.name, re.I)):
            first.setdefault(each.id, each)
    return list(first.values())


def _short(report: Report, known: list[Posting], days: Sequence[date], reach: date) -> list[date]:
    needs = calendar.by_day(report, _distinct(report, known), days)
    return [day for day in days if calendar.shortfall(report, day, needs[day], reach)]
