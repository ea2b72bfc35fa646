"""The archive in ERCOT's Public API: files of any age, for those with an account."""

import io
import json
import time
import zipfile
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any, TypeVar

import httpx

from hubspec.errors import HubspecError
from hubspec.fetching.posting import Posting, parse_posting
from hubspec.fetching.reports import Report, catalogue
from hubspec.fetching.settings import ACCOUNT, Account, Settings, is_header_safe
from hubspec.fetching.transport import (
    OUTSIDE_US,
    TRY_AGAIN,
    Client,
    RequestFailed,
    checked_zip,
    is_valid_zip,
)

_PAGE = 1000
_TOKEN_LIFE = 3600
_Parsed = TypeVar("_Parsed")


class Archive:
    """Lists and downloads archived files.

    Credentials go to the two configured addresses only, never to one that a reply names.
    """

    def __init__(self, session: httpx.Client, settings: Settings, account: Account) -> None:
        self._settings, self._account = settings, account
        self._client = Client(session, settings, settings.pause, public=False)
        self._sign_in_client = Client(session, settings, settings.pause, public=False)
        self._token, self._renew_at = "", 0.0
        self._refusal: HubspecError | None = None

    def postings(self, report: Report, start: datetime, end: datetime) -> list[Posting]:
        url = self._url(report)
        query = {"postDatetimeFrom": start.isoformat(), "postDatetimeTo": end.isoformat()}
        # A posting that arrives between two pages moves the others, so a short count is retried.
        for _ in range(2):
            found: dict[int, Posting] = {}
            page, pages = 0, 1
            while page < pages:
                page, before = page + 1, len(found)
                listed, pages, total = self._request(
                    "GET", url, _parse_page, params=query | {"size": _PAGE, "page": page}
                )
                found |= {each.id: each for each in listed}
                if len(found) == before:
                    break
            if len(found) >= total:
                return list(found.values())
        message = f"the archive counts {total:,} files, but its pages list {len(found):,}"
        raise HubspecError(message, place=url, remedy=TRY_AGAIN)

    def download_many(self, report: Report, wanted: Sequence[Posting]) -> dict[int, bytes]:
        """Downloads several files in one request, and returns the valid ones by id.

        ERCOT refuses a request that is over the report's limit, or has one file that it cannot
        serve. Such a request is made again in halves.
        """
        body = {"docIds": [each.id for each in wanted]}
        try:
            return self._request("POST", f"{self._url(report)}/download", _unzip_batch, json=body)
        except RequestFailed as error:
            if error.status not in (400, 413) or len(wanted) < 4:
                return {}
        first, second = wanted[: len(wanted) // 2], wanted[len(wanted) // 2 :]
        return self.download_many(report, first) | self.download_many(report, second)

    def download(self, report: Report, wanted: Posting) -> bytes:
        return self._request("GET", self._url(report), checked_zip, params={"download": wanted.id})

    def _url(self, report: Report) -> str:
        return f"{self._settings.api}/archive/{report.id.lower()}"

    def _request(
        self, method: str, url: str, parse: Callable[[bytes], _Parsed], **request: Any
    ) -> _Parsed:
        for _ in range(2):
            try:
                return self._client.request(method, url, parse, self._headers, **request)
            except RequestFailed as error:
                if error.status not in (401, 403):
                    raise
                self._token, refusal = "", error
        raise HubspecError(
            f"the Public API refuses this account: {refusal.message}",
            place=url,
            remedy=f"check {ACCOUNT[2]}"
            + (f". Also, {OUTSIDE_US}" if refusal.status == 403 else ""),
        )

    def _headers(self) -> dict[str, str]:
        if not self._token or time.monotonic() >= self._renew_at:
            self._token, life = self._sign_in()
            self._renew_at = time.monotonic() + 0.9 * life
        return {
            "Authorization": f"Bearer {self._token}",
            "Ocp-Apim-Subscription-Key": self._account.key,
        }

    def _sign_in(self) -> tuple[str, float]:
        # Trying a wrong password again for each report might lock the account.
        if self._refusal:
            raise self._refusal
        client = catalogue()["client"]
        # ERCOT's examples put these in the address, where proxies and logs would keep them.
        form = {
            "grant_type": "password",
            "response_type": "id_token",
            "client_id": client,
            "scope": f"openid {client} offline_access",
            "username": self._account.username,
            "password": self._account.password,
        }
        try:
            return self._sign_in_client.request(
                "POST", self._settings.token, _parse_token, data=form
            )
        except RequestFailed as error:
            is_account = error.status not in (0, 403)
            self._refusal = HubspecError(
                f"could not sign in to ERCOT: {error.message}",
                place=error.place,
                remedy=f"check {ACCOUNT[0]} and {ACCOUNT[1]}" if is_account else error.remedy,
            )
            raise self._refusal from None


def _parse_token(content: bytes) -> tuple[str, float]:
    reply = json.loads(content)
    token = reply.get("id_token") or reply["access_token"]
    if not is_header_safe(token):
        raise ValueError("not a token")
    return token, min(float(reply.get("expires_in", _TOKEN_LIFE)), _TOKEN_LIFE)


def _parse_page(content: bytes) -> tuple[list[Posting], int, int]:
    reply = json.loads(content)
    entries, meta = reply.get("archives") or [], reply["_meta"]
    listed = [parse_posting(e["docId"], e.get("friendlyName"), e["postDatetime"]) for e in entries]
    return listed, int(meta["totalPages"]), int(meta["totalRecords"])


def _unzip_batch(content: bytes) -> dict[int, bytes]:
    """The zips inside a zip, by id. A name gives the id before its first dot."""
    with zipfile.ZipFile(io.BytesIO(checked_zip(content))) as outer:
        files = ((name.partition(".")[0], outer.read(name)) for name in outer.namelist())
        return {int(n): file for n, file in files if n.isdecimal() and is_valid_zip(file)}
