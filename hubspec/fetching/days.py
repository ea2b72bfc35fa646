"""Which postings belong to an Operating Day, and whether they are all of it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import polars as pl

from hubspec.clock import periods
from hubspec.clock.periods import CENTRAL, SETTLEMENT_INTERVAL, day_end, day_start
from hubspec.clock.sced import run_seconds
from hubspec.fetching.posting import Posting
from hubspec.fetching.reports import FilePeriod, Report

DAY, _HOUR = timedelta(days=1), timedelta(hours=1)
_LATEST_REPOSTING = 6 * _HOUR
_OLDEST_MODEL = 90 * DAY


def days_from(first: date, last: date) -> list[date]:
    return [first + n * DAY for n in range((last - first).days + 1)]


def day_ranges(days: Iterable[date]) -> list[tuple[date, date]]:
    """The first and last day of each group of consecutive days."""
    found: list[tuple[date, date]] = []
    for day in sorted(days):
        first = found.pop()[0] if found and found[-1][1] + DAY == day else day
        found.append((first, day))
    return found


def day_of(report: Report, posting: Posting) -> date:
    """The day that a file is for.

    That of a mapping or a yearly workbook is its first. That of a correction is its day of posting.
    """
    if report.each is FilePeriod.MODEL:
        return _date_in_name(posting, r"_(\d{8})(?:_|$)", "%m%d%Y") or posting.posted.date()
    if report.each is FilePeriod.YEAR:
        return _date_in_name(posting, r"(?<!\d)(20\d\d)(?!\d)", "%Y") or date.min
    return _time_of(report, posting).date()


def by_day(
    report: Report, postings: Iterable[Posting], days: Sequence[date]
) -> dict[date, list[Posting]]:
    """The postings that each day needs."""
    ordered = sorted(postings)
    if report.each is FilePeriod.CORRECTION:
        # A name may give the days corrected or the day of issue, so only the time of posting
        # is believed. Day-Ahead prices can be corrected on the day before theirs.
        return {day: [each for each in ordered if day <= each.posted.date() + DAY] for day in days}
    own: dict[date, list[Posting]] = defaultdict(list)
    for each in ordered:
        own[day_of(report, each)].append(each)
    match report.each:
        case FilePeriod.YEAR:
            return {day: own[day.replace(month=1, day=1)][-1:] for day in days}
        case FilePeriod.MODEL:
            begun = {day: max((d for d in own if d <= day), default=None) for day in days}
            return {day: own[first][-1:] if first else [] for day, first in begun.items()}
        case FilePeriod.RUN:
            for runs in own.values():
                runs.sort(key=lambda each: _time_of(report, each))
            # The run before midnight is carried in; the one after the day says when its last ended.
            return {day: [*own[day - DAY][-1:], *own[day], *own[day + DAY][:1]] for day in days}
    return {day: own[day] for day in days}


def posting_times(report: Report, days: Sequence[date]) -> list[tuple[datetime, datetime]]:
    """The spans of time in which the files of these days were posted."""
    first, last = datetime.combine(min(days), time()), datetime.combine(max(days), time())
    if report.each is FilePeriod.CORRECTION:
        return [(first - DAY, datetime.combine(periods.today(), time()) + DAY)]
    if report.each is FilePeriod.MODEL:
        return [(first - _OLDEST_MODEL, last + DAY)]
    return [
        (
            datetime.combine(a, time()) - report.shift - 2 * _HOUR,
            datetime.combine(b, time()) + DAY - report.shift + _LATEST_REPOSTING,
        )
        for a, b in day_ranges(days)
    ]


def first_complete_day(report: Report, listed: Iterable[Posting]) -> date:
    """The first day for which the public listing has dropped nothing."""
    part = timedelta() if report.each is FilePeriod.MODEL else DAY
    oldest = min((day_of(report, each) + part for each in listed), default=date.max)
    return min(oldest, periods.today() - (report.listed - 2) * DAY)


def gap_reason(report: Report, day: date, postings: Sequence[Posting], complete_from: date) -> str:
    """Why a day's postings are incomplete, or "" if they are complete.

    `complete_from` is the first day for which the sources asked have dropped no file.
    """
    if report.each is FilePeriod.CORRECTION:
        return "corrections this old may have left the listing" if day < complete_from else ""
    if not postings:
        return "no file"
    whole = (day_end(day) - day_start(day)) // SETTLEMENT_INTERVAL
    held = whole
    match report.each:
        case FilePeriod.INTERVAL:
            held = _intervals_posted(report, postings, whole)
        case FilePeriod.RUN:
            held = _intervals_with_runs(report, postings, day)
        case FilePeriod.YEAR if postings[0].posted.date() <= day:
            return f"the workbook was posted on {postings[0].posted.date()}"
        case FilePeriod.HOUR if day >= periods.today():
            return "the day is not over"
        case FilePeriod.HOUR | FilePeriod.MODEL if day < complete_from:
            return "files this old may have left the listing"
    return "" if held >= whole else f"only {held} of {whole} intervals" if held else "no file"


def _intervals_posted(report: Report, postings: Sequence[Posting], whole: int) -> int:
    # An interval may be posted twice. Only in autumn's repeated hour is that two intervals.
    moments = [_time_of(report, each) for each in postings]
    near_change = [each for each in moments if _instants(each, each - report.shift)[2:]]
    repeats = min(len(near_change) - len(set(near_change)), _HOUR.seconds // SETTLEMENT_INTERVAL)
    return len(set(moments)) + (repeats if whole * SETTLEMENT_INTERVAL > DAY.total_seconds() else 0)


def _intervals_with_runs(report: Report, postings: Sequence[Posting], day: date) -> int:
    runs = pl.Series(_instants(*(_time_of(report, each) for each in postings)))
    covered = run_seconds(runs)["interval"].unique()
    return int(covered.is_between(day_start(day), day_end(day), closed="left").sum())


def _instants(*wall_times: datetime) -> list[int]:
    """Every instant that these times of the wall clock can mean."""
    passes = (each.replace(tzinfo=CENTRAL, fold=fold) for each in wall_times for fold in (0, 1))
    return sorted({int(each.timestamp()) for each in passes})


def _time_of(report: Report, posting: Posting) -> datetime:
    """A wall-clock time inside the file's Operating Day, from its name or its time of posting."""
    moment = posting.posted
    stamp = re.search(r"_(20\d{6})_(\d\d)(\d\d)(\d\d)?(?:_|$)", posting.name)
    if stamp and report.each in (FilePeriod.INTERVAL, FilePeriod.RUN):
        hours, minutes, seconds = (int(part or 0) for part in stamp.groups()[1:])
        with suppress(ValueError):
            midnight = datetime.fromisoformat(stamp[1])
            moment = midnight + timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if report.each is FilePeriod.INTERVAL:
        moment -= timedelta(seconds=(moment.minute * 60 + moment.second) % SETTLEMENT_INTERVAL)
    return moment + report.shift


def _date_in_name(posting: Posting, pattern: str, form: str) -> date | None:
    with suppress(ValueError):
        if found := re.search(pattern, posting.name):
            return datetime.strptime(found[1], form).date()
    return None
