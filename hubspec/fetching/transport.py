"""HTTP requests that are paced, retried, and accepted only if their reply can be parsed.

No error here quotes a request, a reply or a library's message: any of them may hold a secret.
"""

import io
import os
import ssl
import time
import zipfile
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx

from hubspec.errors import HubspecError
from hubspec.fetching.settings import Settings
from hubspec.files.sources import LARGEST
from hubspec.version import VERSION

TRIES = 6  # the waits between them add up to just over ERCOT's one-minute window
_TRIES_UNANSWERED = 3
_LONGEST_WAIT = 300
_TIMEOUTS_IN_A_REPLY = 15  # a whole reply may take this many times the timeout
_LARGEST_REPLY = 2**29
_BUNDLES = ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")
_PARSE_ERRORS = (
    ValueError, TypeError, LookupError, AttributeError, EOFError, OSError, RuntimeError,
    zipfile.BadZipFile, zlib.error,
)  # fmt: skip
TRY_AGAIN = "run the command again later: it keeps what has arrived"
OUTSIDE_US = (
    "ERCOT blocks callers outside the US: run it from there, or set HTTPS_PROXY to a proxy there"
)
_Parsed = TypeVar("_Parsed")


class RequestFailed(HubspecError):
    """The server answered, but did not serve this request. Other requests may still succeed."""

    def __init__(self, message: str, place: str, status: int = 0) -> None:
        super().__init__(message, place=place, remedy=OUTSIDE_US if status == 403 else TRY_AGAIN)
        self.status = status


class _Retry(Exception):
    """A try failed in a way that another try may not."""

    def __init__(self, what: str, wait: float = 0, answered: bool = True) -> None:
        self.what, self.wait, self.answered = what, wait, answered


def open_session(settings: Settings) -> httpx.Client:
    try:
        return httpx.Client(
            verify=_ssl_context(),
            timeout=settings.timeout,
            headers={"User-Agent": f"hubspec/{VERSION}"},
        )
    except (ValueError, ImportError, httpx.InvalidURL):
        raise HubspecError(
            "the proxy's address cannot be used",
            remedy="write HTTPS_PROXY as http://HOST:PORT, and unset ALL_PROXY",
        ) from None


def _ssl_context() -> ssl.SSLContext:
    """Trusts the system's certificates too, and those of any bundle that a variable names."""
    context = httpx.create_ssl_context(trust_env=False)
    context.load_default_certs()
    for variable in filter(os.environ.get, _BUNDLES):
        try:
            context.load_verify_locations(os.environ[variable])
        except OSError:
            raise HubspecError(
                f"{variable} names no file of certificates",
                place=os.environ[variable],
                remedy="name a PEM file, or unset it",
            ) from None
    return context


class Client:
    """Sends requests to one service, with at least `gap` seconds between them."""

    def __init__(self, session: httpx.Client, settings: Settings, gap: float, public: bool) -> None:
        self._session, self._settings, self._gap, self._public = session, settings, gap, public
        self._next_request_at, self._has_answered, self._failures_in_a_row = 0.0, False, 0

    def request(
        self,
        method: str,
        url: str,
        parse: Callable[[bytes], _Parsed],
        headers: Callable[[], Mapping[str, str]] = dict,
        **request: Any,
    ) -> _Parsed:
        """The reply, as `parse` reads it. A failed request is tried again.

        `parse` raises for a reply that is not what was asked for, such as an error page.
        """
        tries = 0
        while True:
            tries += 1
            try:
                content = self._send(method, url, headers(), request)
                with suppress(*_PARSE_ERRORS):
                    found, self._failures_in_a_row = parse(content), 0
                    return found
                is_page = content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<")
                raise _Retry("sent a web page instead" if is_page else "sent a damaged reply")
            except _Retry as failure:
                what, wait, answered = failure.what, failure.wait, failure.answered
            if wait > _LONGEST_WAIT:
                message = f"the server asks for a wait of {wait / 60:,.0f} minutes"
                raise HubspecError(message, place=url, remedy=TRY_AGAIN)
            if not answered and tries >= (TRIES if self._has_answered else _TRIES_UNANSWERED):
                remedy = f"check the network, and HTTPS_PROXY if you need one; then {TRY_AGAIN}"
                raise HubspecError(f"the server {what} ({tries} tries)", place=url, remedy=remedy)
            # A series of broken files is passed quickly, to reach the good ones behind it.
            if answered and tries >= (TRIES if self._failures_in_a_row < 2 else 2):
                self._failures_in_a_row += 1
                raise RequestFailed(f"the server {what} ({tries} tries)", url)
            self._next_request_at = time.monotonic() + max(
                wait, self._settings.pause * 2 ** (tries - 1)
            )

    def _send(
        self, method: str, url: str, headers: Mapping[str, str], request: dict[str, Any]
    ) -> bytes:
        time.sleep(max(0, self._next_request_at - time.monotonic()))
        try:
            # A redirect would take the key, or the password, wherever it pointed.
            with self._session.stream(
                method, url, headers=headers, follow_redirects=self._public, **request
            ) as reply:
                self._has_answered = True
                self._check_status(reply, url)
                return self._body(reply, url)
        except httpx.TimeoutException:
            raise _Retry("did not answer in time", answered=False) from None
        except httpx.ProxyError:
            remedy = "check HTTPS_PROXY, and the user and password in it"
            raise HubspecError("the proxy refused to connect", place=url, remedy=remedy) from None
        except httpx.ConnectError as error:
            if "CERTIFICATE_VERIFY_FAILED" not in str(error):
                raise _Retry("could not be reached", answered=False) from None
            remedy = "if your company inspects traffic, set SSL_CERT_FILE to its CA bundle"
            raise HubspecError(
                "the server's certificate is not trusted", place=url, remedy=remedy
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL):
            raise _Retry("broke off its reply") from None
        finally:
            self._next_request_at = time.monotonic() + self._gap

    def _check_status(self, reply: httpx.Response, url: str) -> None:
        status = reply.status_code
        what = f"answered {status} {httpx.codes.get_reason_phrase(status)}".strip()
        if status in (408, 429) or status >= 500:
            raise _Retry(what, _retry_after(reply.headers.get("Retry-After", "")))
        if 300 <= status < 400 and not self._public:
            raise HubspecError(
                "the server redirects, and credentials do not follow redirects",
                place=url,
                remedy="if ERCOT has moved, set HUBSPEC_ERCOT_API_URL or HUBSPEC_ERCOT_TOKEN_URL",
            )
        if status != 200:
            raise RequestFailed(f"the server {what}", url, status)

    def _body(self, reply: httpx.Response, url: str) -> bytes:
        deadline = time.monotonic() + self._settings.timeout * _TIMEOUTS_IN_A_REPLY
        content = bytearray()
        for chunk in reply.iter_bytes():
            content += chunk
            if len(content) > _LARGEST_REPLY:
                raise RequestFailed(f"the server sent over {_LARGEST_REPLY // 2**20} MiB", url)
            if time.monotonic() > deadline:
                raise _Retry("did not finish in time", answered=False)
        return bytes(content)


def _retry_after(header: str) -> float:
    with suppress(ValueError):
        return int(header[:9])
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(header).timestamp() - time.time()
    return 0


def checked_zip(content: bytes) -> bytes:
    """The content, if it is a zip that holds something and passes its own checksums."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(entry.file_size for entry in archive.infolist())
        if not content.startswith(b"PK") or not 0 < size <= LARGEST or archive.testzip():
            raise ValueError("not a whole zip")
    return content


def is_valid_zip(content: bytes) -> bool:
    with suppress(*_PARSE_ERRORS):
        return bool(checked_zip(content))
    return False
