"""What `fetch` got and what it did not, as text and JSON."""

from typing import Any

from hubspec.errors import counted, listed
from hubspec.fetching.reports import Each, reports
from hubspec.fetching.run import Fetched
from hubspec.fetching.settings import ACCOUNT
from hubspec.rendering.text import bullets, printable, table

_MOST_GAPS = 12


def catalogue() -> str:
    rows = ((each.name, each.id, each.title, each.each.value) for each in reports())
    usage = "hubspec fetch REPORT... --from DAY --to DAY --out DIR"
    return "\n".join([usage, "", *table(("Report", "ERCOT's id", "Holds", "A file each"), rows)])


def catalogue_as_dict() -> dict[str, Any]:
    return {"reports": [{"report": r.name, "id": r.id, "title": r.title} for r in reports()]}


def screen(fetched: Fetched) -> str:
    lines = [
        f"{each.report.name} ({each.report.id}): {counted(len(each.files), 'file')}, "
        f"{each.new:,} new"
        for each in fetched.downloads
    ]
    lines.append(f"{'Complete' if fetched.ok else 'Incomplete'}, in {fetched.folder}")
    lines += bullets("Lacking", _gaps(fetched))
    return printable("\n".join([*lines, *bullets("Notes", [*fetched.notes, *_hints(fetched)])]))


def notes(fetched: Fetched) -> tuple[str, ...]:
    """For a validation's result."""
    lacking = (f"Not fetched: {gap}." for gap in _gaps(fetched))
    return (*lacking, *fetched.notes, *_hints(fetched)[:1])


def as_dict(fetched: Fetched) -> dict[str, Any]:
    return {
        "schema": "hubspec.fetch/1",
        "ok": fetched.ok,
        "folder": str(fetched.folder),
        "reports": [
            {
                "report": each.report.name,
                "id": each.report.id,
                "files": [str(file) for file in each.files],
                "new": each.new,
                "lacking": [
                    {"from": str(gap.first), "to": str(gap.last), "reason": gap.reason}
                    for gap in each.gaps
                ],
            }
            for each in fetched.downloads
        ],
        "notes": [*fetched.notes, *_hints(fetched)],
    }


def _gaps(fetched: Fetched) -> list[str]:
    lines = [
        f"{each.report.name}, {gap.first}{f' to {gap.last}' * (gap.last > gap.first)}: {gap.reason}"
        for each in fetched.downloads
        for gap in each.gaps
    ]
    rest = len(lines) - _MOST_GAPS
    return [*lines[:_MOST_GAPS], *[f"and {counted(rest, 'more gap')}"] * (rest > 0)]


def _hints(fetched: Fetched) -> list[str]:
    old = [each.report for each in fetched.downloads if each.lacks_old_days]
    if fetched.has_account or all(report.each is Each.YEAR for report in old):
        return []
    years = {report.gives.replace("prices", "years") for report in old if "prices" in report.gives}
    return [
        f"The public listing keeps only recent files. For ERCOT's archive, set {listed(ACCOUNT)}.",
        *(
            f"Hub and zone prices of any year need no account: fetch {report.name}."
            for report in reports()
            if report.gives in years
        ),
    ]
