"""Downloads the evidence for `validate --fetch` into the cache folder."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256
from pathlib import Path

import polars as pl

from hubspec.errors import HubspecError, counted
from hubspec.fetching.downloader import Download, Downloader, open_downloader
from hubspec.fetching.needs import Need, Series, days_at_hand
from hubspec.fetching.reports import Report, corrections_to, report_giving, report_named
from hubspec.fetching.run import Fetched
from hubspec.fetching.settings import Settings, from_environment
from hubspec.fetching.transport import TRY_AGAIN
from hubspec.files.sources import Data
from hubspec.progress import Progress
from hubspec.rulebook.rulebook import Rulebook
from hubspec.storage import cache_folder
from hubspec.tables.layout import Market
from hubspec.tables.services import is_service

# A day of LMPs and adders is about 600 files.
MOST_DAYS_EXPLAINED = 5


def fetch_evidence(
    rulebook: Rulebook,
    needs: dict[Series, Need],
    against: Sequence[Data],
    progress: Progress | None = None,
) -> Fetched:
    """Downloads the prices that `against` lacks, and every correction to those needed."""
    settings, at_hand = from_environment(), days_at_hand(rulebook, against, needs)
    downloads = []
    with open_downloader(settings, _cache(settings), progress) as ercot:
        for series, need in needs.items():
            report, days = report_giving(series.name), sorted(need.days - at_hand[series])
            # Corrections come first: without them, the prices would be fetched in vain.
            corrections = _corrections(ercot, report, sorted(need.days))
            kinds = set(map(rulebook.program().point_domain, need.points))
            prices = _prices(ercot, report, days, kinds) if days else []
            downloads += [_gaps_only_on(need.likely_days, each) for each in (*prices, corrections)]
    return Fetched(_cache(settings), tuple(downloads), bool(settings.account), tuple(ercot.notes))


def fetch_inputs(findings: pl.DataFrame, progress: Progress | None) -> Fetched:
    """Downloads what ERCOT computed its prices from, for the days with unexplained mismatches.

    A failure is only noted: these files name a mismatch's cause, and the verdict stands without
    them.
    """
    settings = from_environment()
    wanted, notes = _inputs_wanted(findings)
    downloads = []
    with open_downloader(settings, _cache(settings), progress) as ercot:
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
    # An average over a longer time does not say which of its days is wrong.
    is_short = pl.col("end") - pl.col("start") <= timedelta(hours=1)
    services = list(filter(is_service, findings["point"].unique()))
    counts = (
        findings.filter(is_short, cause="unexplained")
        .group_by(
            "market", is_capacity=pl.col("point").is_in(services), day=pl.col("start").dt.date()
        )
        .len()
        .sort("len", "day", descending=[True, False])
    )
    wanted: dict[Report, set[date]] = {}
    notes = []
    for (market, is_capacity), rows in counts.group_by(
        "market", "is_capacity", maintain_order=True
    ):
        names = report_giving(Series(Market(market), is_capacity).name).inputs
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


def _prices(ercot: Downloader, report: Report, days: list[date], kinds: set[str]) -> list[Download]:
    """Downloads prices at some kinds of point. Old ones come from the yearly workbook."""
    if not report.yearly:
        return [ercot.try_get(report, days)]
    yearly = report_named(report.yearly)
    in_workbook = kinds & set(yearly.points or kinds)
    if in_workbook != kinds:
        postings = ercot.try_get(report, days)
        # Where the postings cannot be had, the workbook still serves for some of the points.
        is_useful = in_workbook and postings.lacking
        return [
            postings,
            *(_workbooks(ercot, report, sorted(postings.lacking))[0] if is_useful else []),
        ]
    workbooks, rest = _workbooks(ercot, report, days)
    return [*workbooks, ercot.try_get(report, rest)] if rest else workbooks


def _workbooks(
    ercot: Downloader, report: Report, days: list[date]
) -> tuple[list[Download], list[date]]:
    """Downloads the workbook of each year in which the listing has dropped one of the days.

    Also returns the days that the workbooks do not cover.
    """
    yearly = report_named(report.yearly)
    dropped = set(ercot.unavailable_days(report, days))
    absent = set(ercot.unavailable_days(yearly, days) if dropped else ())
    years = {day.year for day in dropped - absent}
    if not (covered := {day for day in days if day.year in years} - absent):
        return [], days
    download = ercot.try_get(yearly, sorted(covered))
    rest = sorted((set(days) - covered) | set(download.lacking))
    return [replace(download, lacking={}, error=None)], rest


def _corrections(ercot: Downloader, report: Report, days: list[date]) -> Download:
    """The corrections to a report. Raises if any is absent, since a stale price might pass."""
    found = ercot.get(corrections_to(report), days)
    if found.failed:
        raise HubspecError(
            f"ERCOT lists a correction that did not arrive: {found.failed[0]}", remedy=TRY_AGAIN
        )
    return found


def _gaps_only_on(days: set[date], download: Download) -> Download:
    return replace(download, lacking={d: why for d, why in download.lacking.items() if d in days})
