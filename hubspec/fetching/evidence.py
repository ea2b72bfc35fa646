"""`validate --fetch`: the prices and corrections that a publication needs, through the cache."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from hashlib import sha256
from pathlib import Path

from hubspec.errors import HubspecError
from hubspec.fetching.needs import Need, needs_of
from hubspec.fetching.reports import report_giving
from hubspec.fetching.run import Download, Downloader, Fetched, downloader
from hubspec.fetching.settings import Settings, from_environment
from hubspec.fetching.transport import AGAIN
from hubspec.files.sources import Data
from hubspec.rulebook.rulebook import Rulebook
from hubspec.storage import cache_folder
from hubspec.tables.layout import Market
from hubspec.validation.options import Options


def fetch_evidence(
    rulebook: Rulebook, published: Sequence[Data], against: Sequence[Data], options: Options
) -> Fetched:
    """Its `files` are to be added to `against`."""
    settings = from_environment()
    needs = needs_of(rulebook, published, against, options)
    downloads = []
    with downloader(settings, _cache(settings), options.progress) as ercot:
        for market, need in needs.items():
            kinds = set(map(rulebook.program().point_domain, need.points))
            found = [*_prices(ercot, market, need, kinds), _corrections(ercot, market, need)]
            downloads += [_only_likely(each, need.likely) for each in found]
    return Fetched(_cache(settings), tuple(downloads), bool(settings.account), tuple(ercot.notes))


def _cache(settings: Settings) -> Path:
    """What another server gave must never be taken for ERCOT's."""
    other = sha256(f"{settings.site} {settings.api}".encode()).hexdigest()[:8]
    return cache_folder() / ("downloads" if settings.is_ercot else f"downloads-{other}")


def _prices(ercot: Downloader, market: Market, need: Need, kinds: set[str]) -> list[Download]:
    prices, years = report_giving(f"{market} prices"), report_giving(f"{market} years")
    days, found = sorted(need.days - need.posted), []
    if days and kinds <= set(years.points) and (old := ercot.out_of_reach(prices, days)):
        # One workbook is less to fetch than its days' postings, and needs no account.
        unlisted = set(ercot.out_of_reach(years, days))
        useful = {day.year for day in old if day not in unlisted}
        if inside := {day for day in days if day.year in useful} - unlisted:
            book = ercot.get(years, sorted(inside))
            days = sorted((set(days) - inside) | set(book.lacking))
            found.append(replace(book, lacking={}))
    return [*found, ercot.get(prices, days)] if days else found


def _corrections(ercot: Downloader, market: Market, need: Need) -> Download:
    found = ercot.get(report_giving(f"{market} corrections"), sorted(need.days))
    # Without a correction that is known to exist, a superseded price would pass.
    if found.unserved:
        raise HubspecError(
            f"ERCOT lists a correction that did not arrive: {found.unserved[0]}", remedy=AGAIN
        )
    return found


def _only_likely(download: Download, likely: set[date]) -> Download:
    return replace(download, lacking={d: why for d, why in download.lacking.items() if d in likely})
