"""What `fetch` got and what it did not, as text and JSON."""

from datetime import date

from hubspec.errors import counted, listed
from hubspec.fetching.downloader import Download, Gap
from hubspec.fetching.reports import report_named, reports
from hubspec.fetching.run import Fetched
from hubspec.fetching.settings import ACCOUNT
from hubspec.rendering.json_values import Json, document, fields
from hubspec.rendering.text import bullets, joined, table

_MOST_GAPS = 12


def catalogue() -> str:
    rows = ((each.name, each.id, each.title, each.each.value) for each in reports())
    usage = "hubspec fetch REPORT... --from DAY --to DAY --out DIR"
    return "\n".join([usage, "", *table(("Report", "ERCOT's id", "Holds", "A file each"), rows)])


def catalogue_as_dict() -> Json:
    return {"reports": [{"report": r.name, "id": r.id, "title": r.title} for r in reports()]}


def screen(fetched: Fetched) -> str:
    lines = [_summary(each) for each in fetched.downloads]
    lines.append(f"{'Complete' if fetched.ok else 'Incomplete'}, in {fetched.folder}")
    lines += bullets("Lacking", _gaps(fetched))
    return joined([*lines, *bullets("Notes", _all_notes(fetched))])


def notes(fetched: Fetched) -> tuple[str, ...]:
    """What a validation's result says of its downloads."""
    lacking = (f"Not fetched: {gap}." for gap in _gaps(fetched))
    return (*lacking, *fetched.notes, *_remedies(fetched))


def as_dict(fetched: Fetched) -> Json:
    each_report = [
        {
            "report": each.report.name,
            "id": each.report.id,
            **fields(each, "files new"),
            "error": each.error.message if each.error else None,
            "lacking": [{"from": g.first, "to": g.last, "reason": g.reason} for g in each.gaps],
        }
        for each in fetched.downloads
    ]
    said = _all_notes(fetched)
    return document("hubspec.fetch/1", fetched, "ok folder", reports=each_report, notes=said)


def _summary(download: Download) -> str:
    got = f"{counted(len(download.files), 'file')}, {download.new:,} new"
    return f"{download.report.name} ({download.report.id}): {'failed' if download.error else got}"


def _gaps(fetched: Fetched) -> list[str]:
    lines = [
        f"{each.report.name}, {_days(gap)}: {gap.reason}"
        for each in fetched.downloads
        for gap in each.gaps
    ]
    if (rest := len(lines) - _MOST_GAPS) > 0:
        return [*lines[:_MOST_GAPS], f"and {counted(rest, 'more gap')}"]
    return lines


def _days(gap: Gap) -> str:
    return f"{gap.first} to {gap.last}" if gap.last > gap.first else str(gap.first)


def _remedies(fetched: Fetched) -> list[str]:
    """What to do about each report that failed, and about days that an account would give."""
    found = [
        f"For {each.report.name}: {each.error.remedy}."
        for each in fetched.downloads
        if each.error and each.error.remedy
    ]
    in_archive = (
        day >= (each.report.first_archived_day or date.max)
        for each in fetched.downloads
        for day in each.old_days
    )
    if not fetched.has_account and any(in_archive):
        found.append(
            "The public listing keeps only recent files. "
            f"For ERCOT's archive, set {listed(ACCOUNT)}."
        )
    return found


def _all_notes(fetched: Fetched) -> list[str]:
    old = (each.report for each in fetched.downloads if each.old_days and each.report.yearly)
    workbooks = (report_named(report.yearly) for report in old)
    return [
        *fetched.notes,
        *_remedies(fetched),
        *(f"{each.title}, need no account: fetch {each.name}." for each in workbooks),
    ]
