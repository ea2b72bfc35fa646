"""ERCOT's public listing: recent files, with no account."""

import json

import httpx

from hubspec.fetching.posting import Posting, parse_posting
from hubspec.fetching.reports import Report
from hubspec.fetching.settings import Settings
from hubspec.fetching.transport import Client, checked_zip


class Listing:
    def __init__(self, session: httpx.Client, settings: Settings) -> None:
        self._site = settings.site
        # No limit is stated here; ten files a second is a courtesy.
        self._client = Client(session, settings, settings.pause / 20, public=True)
        self._listed: dict[int, list[Posting]] = {}

    def postings(self, report: Report) -> list[Posting]:
        if report.type not in self._listed:
            url = f"{self._site}/misapp/servlets/IceDocListJsonWS"
            query = {"reportTypeId": report.type}
            self._listed[report.type] = self._client.request(
                "GET", url, _parse_listing, params=query
            )
        return self._listed[report.type]

    def download(self, wanted: Posting) -> bytes:
        url = f"{self._site}/misdownload/servlets/mirDownload"
        return self._client.request("GET", url, checked_zip, params={"doclookupId": wanted.id})


def _parse_listing(content: bytes) -> list[Posting]:
    entries = json.loads(content)["ListDocsByRptTypeRes"]["DocumentList"] or []
    documents = (each["Document"] for each in (entries if isinstance(entries, list) else [entries]))
    return [
        parse_posting(d["DocID"], d.get("FriendlyName") or d["ConstructedName"], d["PublishDate"])
        for d in documents
    ]
