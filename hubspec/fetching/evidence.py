"""`validate --fetch`: the evidence that a publication needs, downloaded through the cache."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from hashlib import sha256
from pathlib import Path

import polars as pl

from hubspec.errors import HubspecError, counted
from hubspec.fetching.downloader import Download, Downloader, open_downloader
from hubspec.fetching.needs import Need, needs_of, series_of
from hubspec.fetching.reports import Report, corrections_to, report_giving, report_named
from hubspec.fetching.run import Fetched
from hubspec.fetching.settings import Settings, from_environment
from hubspec.fetching.transport import AGAIN
from hubspec.files.sources import Data
from hubspec.rulebook.rulebook import Rulebook
from hubspec.storage import cache_folder
from hubspec.validation.options import Options

# A day of LMPs and adders is about 600 files.
MOST_DAYS_EXPLAINED = 5


def fetch_evidence(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> Fetched:
    """Downloads ERCOT's prices and corrections. The result's `files` are to join `against`."""
    settings = from_environment()
    needs = needs_of(rulebook, published, against, options)
    downloads = []
    with open_downloader(settings, _cache(settings), options.progress) as ercot:
        for series, need in needs.items():
            report = report_giving(series)
            # Corrections come first: without them, the prices would be fetched in vain.
            corrections = _corrections(ercot, report, sorted(need.days))
            found = [*_prices(ercot, report, need, rulebook), corrections]
            downloads += [_only_likely(each, need.likely) for each in found]
    return Fetched(_cache(settings), tuple(downloads), bool(settings.account), tuple(ercot.notes))


def fetch_inputs(findings: pl.DataFrame, options: Options) -> Fetched:
    """Downloads what ERCOT computed its prices from, for the days with unexplained mismatches.

    A failure is only noted: these files name a mismatch's cause, and the verdict stands without
    them.
    """
    settings = from_environment()
    wanted, notes = _inputs_wanted(findings)
    downloads = []
    with open_downloader(settings, _cache(settings), options.progress) as ercot:
        for report, days in wanted.items():
            download = ercot.try_get(report, sorted(days))
            if download.files and report.corrections:
                try:
                    downloads.append(_corrections(ercot, report, sorted(days)))
                except HubspecError as error:
                    # Inputs without their corrections would name a wrong cause.
                    lacking = dict.fromkeys(days, error.message)
                    download = replace(download, files=(), lacking=lacking, error=error)
            downloads.append(download)
    return Fetched(_cache(settings), tuple(downloads), bool(settings.account), tuple(notes))


def _inputs_wanted(findings: pl.DataFrame) -> tuple[dict[Report, set[date]], list[str]]:
    """The days to get of each report, and a note on the days that are left out."""
    unexplained = findings.filter(cause="unexplained").select(
        series=series_of(pl.col("market"), findings["point"].unique()),
        day=pl.col("start").dt.date(),
    )
    counts = unexplained.group_by("series", "day").len().sort(-pl.col("len").cast(int), "day")
    wanted: dict[Report, set[date]] = {}
    notes = []
    for (series,), rows in counts.group_by("series", maintain_order=True):
        names = report_giving(series).inputs
        for name in names:
            wanted.setdefault(report_named(name), set()).update(rows["day"][:MOST_DAYS_EXPLAINED])
        if names and (rest := rows.height - MOST_DAYS_EXPLAINED) > 0:
            notes.append(
                f"Inputs were looked for only on the {MOST_DAYS_EXPLAINED} days with most "
                f"unexplained mismatches. For the other {counted(rest, 'day')}, run again with "
                f"--from and --to, or `hubspec fetch {' '.join(names)}`."
            )
    return wanted, notes


def _cache(settings: Settings) -> Path:
    """The folder for downloads. Another server has its own, so it is never taken for ERCOT."""
    other = sha256(f"{settings.site} {settings.api}".encode()).hexdigest()[:8]
    return cache_folder() / ("downloads" if settings.is_ercot else f"downloads-{other}")


def _prices(ercot: Downloader, report: Report, need: Need, rulebook: Rulebook) -> list[Download]:
    """The report's days that are not at hand, from the yearly workbook where that is less work."""
    days, found = sorted(need.days - need.posted), []
    years = report_named(report.yearly) if days and report.yearly else None
    if (
        years
        and _holds_points(years, need, rulebook)
        and (inside := _days_for_workbook(ercot, report, years, days))
    ):
        book = ercot.try_get(years, sorted(inside))
        days = sorted((set(days) - inside) | set(book.lacking))
        found.append(replace(book, lacking={}, error=None))
    return [*found, ercot.try_get(report, days)] if days else found


def _holds_points(report: Report, need: Need, rulebook: Rulebook) -> bool:
    kinds = map(rulebook.program().point_domain, need.points)
    return not report.points or set(kinds) <= set(report.points)


def _days_for_workbook(
    ercot: Downloader, report: Report, years: Report, days: list[date]
) -> set[date]:
    """The days that a workbook has, in each year with a day that the listing has dropped."""
    if not (old := ercot.out_of_reach(report, days)):
        return set()
    unlisted = set(ercot.out_of_reach(years, days))
    useful = {day.year for day in old if day not in unlisted}
    return {day for day in days if day.year in useful} - unlisted


def _corrections(ercot: Downloader, report: Report, days: list[date]) -> Download:
    """The corrections to a report. Raises if any is absent, since a stale price might pass."""
    found = ercot.get(corrections_to(report), days)
    if found.unserved:
        raise HubspecError(
            f"ERCOT lists a correction that did not arrive: {found.unserved[0]}", remedy=AGAIN
        )
    return found


def _only_likely(download: Download, likely: set[date]) -> Download:
    return replace(download, lacking={d: why for d, why in download.lacking.items() if d in likely})
