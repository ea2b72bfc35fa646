"""ERCOT's public listing: recent files, with no account."""

import json

import httpx

from hubspec.fetching.posting import Posting, posting
from hubspec.fetching.reports import Report
from hubspec.fetching.settings import Settings
from hubspec.fetching.transport import Client, whole_zip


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
            self._listed[report.type] = self._client.ask("GET", url, _postings, params=query)
        return self._listed[report.type]

    def download(self, wanted: Posting) -> bytes:
        url = f"{self._site}/misdownload/servlets/mirDownload"
        return self._client.ask("GET", url, whole_zip, params={"doclookupId": wanted.id})


def _postings(content: bytes) -> list[Posting]:
    entries = json.loads(content)["ListDocsByRptTypeRes"]["DocumentList"] or []
    documents = (each["Document"] for each in (entries if isinstance(entries, list) else [entries]))
    return [
        posting(d["DocID"], d.get("FriendlyName") or d["ConstructedName"], d["PublishDate"])
        for d in documents
    ]
