"""Reads the addresses, the account and the pace of downloads from environment variables."""

import os
import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from hubspec.errors import HubspecError, listed
from hubspec.fetching.reports import catalogue

ACCOUNT = ("ERCOT_API_USERNAME", "ERCOT_API_PASSWORD", "ERCOT_API_SUBSCRIPTION_KEY")
_GRIDSTATUS_KEY = "ERCOT_PUBLIC_API_SUBSCRIPTION_KEY"
_THIS_MACHINE = ("127.0.0.1", "::1", "localhost")


@dataclass(frozen=True, repr=False)
class Account:
    username: str
    password: str
    key: str


@dataclass(frozen=True)
class Settings:
    """Where and how to download.

    `pause` is the seconds between requests to the API, and the first wait after a failure.
    """

    site: str
    api: str
    token: str
    pause: float
    timeout: float
    account: Account | None = field(repr=False)

    @property
    def is_ercot(self) -> bool:
        return all(getattr(self, name) == url for name, url in catalogue()["addresses"].items())


def from_environment() -> Settings:
    return Settings(
        site=_address("site"),
        api=_address("api"),
        token=_address("token"),
        pause=_seconds("HUBSPEC_FETCH_PAUSE", 2.1),  # ERCOT allows about 30 requests a minute
        timeout=_seconds("HUBSPEC_FETCH_TIMEOUT", 60),
        account=_account(),
    )


def _address(name: str) -> str:
    variable = f"HUBSPEC_ERCOT_{name.upper()}_URL"
    url: str = os.environ.get(variable, "").strip().rstrip("/") or catalogue()["addresses"][name]
    try:
        parts = urlsplit(url)
        plain = parts.scheme == "http" and parts.hostname in _THIS_MACHINE
        more = parts.query or parts.fragment or parts.username or parts.port == 0
        if (parts.scheme == "https" or plain) and parts.hostname and url.isprintable() and not more:
            return url
    except ValueError:
        pass
    # The value is not shown: it may hold a password.
    raise HubspecError(
        f"{variable} is not an address that can be used",
        remedy="write https://HOST/PATH, with no user or query; http is for this machine only",
    )


def _seconds(variable: str, usual: float) -> float:
    text = os.environ.get(variable, "").strip()
    if text and not (re.fullmatch(r"[0-9]{0,4}\.?[0-9]{1,4}", text) and 0 < float(text) <= 3600):
        raise HubspecError(
            f"{variable} cannot be {text}", remedy=f"write a number of seconds, such as {usual:g}"
        )
    return float(text or usual)


def _account() -> Account | None:
    """The account, or None. gridstatus uses the same variables, but for the key's."""
    values = [os.environ.get(name, "") for name in ACCOUNT]
    values[2] = values[2].strip() or os.environ.get(_GRIDSTATUS_KEY, "")
    if not any(values):
        return None
    if absent := [name for name, value in zip(ACCOUNT, values, strict=True) if not value.strip()]:
        raise HubspecError(
            f"the ERCOT account lacks {listed(absent)}",
            remedy=f"set all of {listed(ACCOUNT)}, or none",
        )
    username, password, key = values
    if not (is_header_safe(key.strip()) and (username + password).isprintable()):
        raise HubspecError(
            "the ERCOT account holds a character that cannot be sent",
            remedy=f"copy {listed(ACCOUNT)} again",
        )
    return Account(username.strip(), password, key.strip())


def is_header_safe(text: str) -> bool:
    """Whether text can be sent in a header.

    It is checked beforehand, because a library's complaint about a header would quote it.
    """
    return bool(re.fullmatch(r"[!-~]+", text))
