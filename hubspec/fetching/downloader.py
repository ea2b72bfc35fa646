"""Downloads one report's files for some days, from the listing and the archive, into a folder."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from hubspec.clock import periods
from hubspec.errors import HubspecError
from hubspec.fetching import days as calendar
from hubspec.fetching.archive import Archive
from hubspec.fetching.folder import Folder
from hubspec.fetching.listing import Listing
from hubspec.fetching.posting import Posting
from hubspec.fetching.reports import FilePeriod, Report
from hubspec.fetching.settings import Settings
from hubspec.fetching.transport import RequestFailed, open_session
from hubspec.progress import Progress, tracked

_MOST_FAILURES_IN_A_ROW = 20


@dataclass(frozen=True)
class Gap:
    """Consecutive Operating Days that are incomplete for the same reason."""

    first: date
    last: date
    reason: str


@dataclass(frozen=True)
class Download:
    """The result of downloading one report.

    `failed` has a reason for each file that ERCOT lists but did not send. `lacking` has one for
    each incomplete day. `error` is what stopped the report, if anything did.
    """

    report: Report
    files: tuple[Path, ...]
    new: int
    failed: tuple[str, ...]
    lacking: dict[date, str]
    error: HubspecError | None = None

    @property
    def old_days(self) -> list[date]:
        """The lacking days that ERCOT has posted by now, but did not offer."""
        if self.failed or self.error:
            return []
        return [day for day in self.lacking if day < periods.today() - calendar.DAY]

    @property
    def gaps(self) -> list[Gap]:
        found = (
            Gap(first, last, reason)
            for reason in set(self.lacking.values())
            for first, last in calendar.day_ranges(
                d for d, r in self.lacking.items() if r == reason
            )
        )
        return sorted(found, key=lambda gap: gap.first)


@contextmanager
def open_downloader(
    settings: Settings, out: Path, progress: Progress | None
) -> Iterator["Downloader"]:
    with open_session(settings) as session:
        archive = Archive(session, settings, settings.account) if settings.account else None
        yield Downloader(Listing(session, settings), archive, Folder(out), progress)


class Downloader:
    """Asks the listing first, and the archive for the days that are incomplete there."""

    def __init__(
        self, listing: Listing, archive: Archive | None, folder: Folder, progress: Progress | None
    ) -> None:
        self._listing, self._archive, self._folder = listing, archive, folder
        self._progress = progress
        self._listing_is_down = False
        self.notes: list[str] = []

    def unavailable_days(self, report: Report, days: Sequence[date]) -> list[date]:
        """The days that are incomplete in the listing and the folder together."""
        known = self._folder.postings(report)
        with suppress(HubspecError):  # `get` reports it
            known += self._listed(report) or ()
        return _incomplete_days(report, known, days, date.min)

    def try_get(self, report: Report, days: Sequence[date]) -> Download:
        """Like `get`, but a failure is returned as a download that lacks every day."""
        try:
            return self.get(report, days)
        except HubspecError as error:
            return Download(report, (), 0, (), dict.fromkeys(days, error.message), error)

    def get(self, report: Report, days: Sequence[date]) -> Download:
        """Downloads the files that these days need and the folder lacks."""
        listed = self._listed(report)
        complete_from = date.max if listed is None else calendar.first_complete_day(report, listed)
        offered = list(listed or ())
        short = _incomplete_days(report, offered, days, complete_from)
        if (archived := self._archived(report, short)) is not None:
            offered += archived
            complete_from = min(complete_from, report.first_archived_day or complete_from)
        held = self._folder.postings(report)
        needs = calendar.by_day(report, _distinct(report, [*held, *offered]), days)
        wanted = sorted({each for postings in needs.values() for each in postings})
        absent = [each for each in wanted if not self._folder.holds(report, each)]
        failed = self._download(report, absent, {each.id for each in listed or ()})
        arrived = [each for each in wanted if each not in failed]
        if report.each is FilePeriod.YEAR:
            self._delete_superseded(report, held, arrived)
        lacking = {
            day: next((failed[each] for each in postings if each in failed), "")
            or _with_archive_limit(
                calendar.gap_reason(report, day, postings, complete_from),
                report,
                day,
                complete_from,
            )
            for day, postings in needs.items()
        }
        return Download(
            report,
            files=tuple(self._folder.path(report, each) for each in arrived),
            new=len(absent) - len(failed),
            failed=tuple(failed.values()),
            lacking={day: reason for day, reason in lacking.items() if reason},
        )

    def _archived(self, report: Report, days: Sequence[date]) -> list[Posting] | None:
        """The archive's postings for some days, or None if there is no archive to ask."""
        first = report.first_archived_day
        if not (self._archive and first):
            return None
        # A day from before the archive can still have a correction in it.
        first = date.min if report.each is FilePeriod.CORRECTION else first
        due = [day for day in days if first <= day <= periods.today() + calendar.DAY]
        spans = calendar.posting_times(report, due) if due else []
        return [each for span in spans for each in self._archive.postings(report, *span)]

    def _listed(self, report: Report) -> list[Posting] | None:
        """The listing's postings, or None if it is down and the archive can stand in for it."""
        can_do_without = self._archive and report.archived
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
        """Saves the files. Returns the reason for each one that did not arrive."""
        failed, failures = {}, 0
        batch: dict[int, bytes | None] = {}
        for n, file in enumerate(tracked(absent, f"Downloading {report.name}", self._progress)):
            if self._archive and report.archived and file.id not in listed and file.id not in batch:
                some = [each for each in absent[n : n + report.batch] if each.id not in listed]
                came = self._archive.download_many(report, some)
                batch = {each.id: came.get(each.id) for each in some}
            try:
                content = batch.get(file.id) or self._download_one(report, file, file.id in listed)
            except RequestFailed as error:
                failed[file] = f"for {file.name}, {error.message}"
                # A refusal is quick, and about one file. Anything else may be about them all.
                failures += error.status not in (400, 404, 410)
                if failures == _MOST_FAILURES_IN_A_ROW:
                    raise
            else:
                failures = 0
                self._folder.save(report, file, content)
        return failed

    def _download_one(self, report: Report, file: Posting, is_listed: bool) -> bytes:
        archive = self._archive if report.archived else None
        if is_listed or not archive:
            try:
                return self._listing.download(file)
            except RequestFailed:
                if not archive:
                    raise
        return archive.download(report, file)

    def _delete_superseded(self, report: Report, held: list[Posting], new: list[Posting]) -> None:
        """Deletes a year's older workbooks, which would dispute every price corrected since."""
        years = {calendar.day_of(report, each) for each in new}
        for each in held:
            if each not in new and calendar.day_of(report, each) in years:
                self._folder.delete(report, each)


def _distinct(report: Report, postings: Iterable[Posting]) -> list[Posting]:
    """The postings that belong to the report. Of several with one id, the first is kept."""
    first: dict[int, Posting] = {}
    for each in postings:
        if report.takes(each.name):
            first.setdefault(each.id, each)
    return list(first.values())


def _incomplete_days(
    report: Report, known: list[Posting], days: Sequence[date], complete_from: date
) -> list[date]:
    needs = calendar.by_day(report, _distinct(report, known), days)
    return [day for day in days if calendar.gap_reason(report, day, needs[day], complete_from)]


def _with_archive_limit(reason: str, report: Report, day: date, complete_from: date) -> str:
    """Adds to a gap's reason why the archive cannot fill it, if it cannot."""
    first = report.first_archived_day
    if not reason or day >= complete_from or report.each is FilePeriod.YEAR:
        return reason
    if first is None:
        return f"{reason}, and ERCOT has no archive of this report"
    return f"{reason}, and ERCOT's archive starts on {first}" if day < first else reason
