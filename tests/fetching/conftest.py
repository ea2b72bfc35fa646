import os
import socket

import pytest

from tests.fetching.mock_ercot import ACCOUNT, Ercot


@pytest.fixture(autouse=True)
def ercot(monkeypatch):
    """Every test here, and every command that it starts, has the mock in ERCOT's place."""
    mock = Ercot()
    for name in list(os.environ):
        if name.upper().endswith("_PROXY") or name.startswith(("ERCOT_", "HUBSPEC_FETCH")):
            monkeypatch.delenv(name)
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    for name, path in (("SITE", ""), ("API", "/api"), ("TOKEN", "/token")):
        monkeypatch.setenv(f"HUBSPEC_ERCOT_{name}_URL", mock.url + path)
    monkeypatch.setenv("HUBSPEC_FETCH_PAUSE", "0.001")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")  # Windows has proxies outside the environment
    look_up = socket.getaddrinfo

    def only_loopback(host, *more, **named):
        if host != "127.0.0.1":
            pytest.fail(f"a test tried to reach {host}")
        return look_up(host, *more, **named)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    yield mock
    mock.close()


@pytest.fixture
def account(monkeypatch):
    for name, value in ACCOUNT.items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def elsewhere():
    """A second server, also on loopback."""
    mock = Ercot()
    yield mock
    mock.close()


@pytest.fixture
def empty_cache(rulebook, monkeypatch, tmp_path):
    """For downloads only: parsed rules stay where they are."""
    monkeypatch.setattr("hubspec.fetching.evidence.cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"
