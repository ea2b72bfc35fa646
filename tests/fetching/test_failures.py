"""A server that fails, stalls and lies, and a user who kills the command."""

import logging
import os
import subprocess
import sys
import traceback
from datetime import datetime
from itertools import pairwise
from urllib.parse import quote_plus

import pytest

import hubspec
from hubspec import HubspecError
from tests.fetching.mock_ercot import ACCOUNT, KEY, PASSWORD, USER, Ercot, zipped
from tests.made_up import Market

PAGE = (200, b"<!DOCTYPE html><html>Request unsuccessful</html>")
DAYS = {"start": "2024-11-02", "end": "2024-11-04"}


@pytest.fixture
def posted(ercot):
    return ercot.post_da_prices(Market())


def contents(folder):
    return sorted(file.read_bytes() for file in folder.rglob("*.zip"))


def everything(folder):
    return {f.relative_to(folder): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


@pytest.mark.parametrize(
    "fault",
    [(503, b""), (429, b""), PAGE, (200, b""), (200, {}), (200, zipped({})),
     "hang up", "truncate", "short", "corrupt", "stall"],
    ids=lambda fault: str(fault)[:16],
)  # fmt: skip
def test_every_request_survives_a_failure(ercot, posted, account, monkeypatch, tmp_path, fault):
    monkeypatch.setenv("HUBSPEC_FETCH_TIMEOUT", "0.3" if fault == "stall" else "60")
    ercot.unlist(before=datetime(2024, 11, 3))
    for route in ("list", "file", "token", "page", "many"):
        ercot.faults[route] = [fault]
    fetched = hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert fetched and not fetched.notes and not any(ercot.faults.values())
    assert contents(tmp_path) == sorted(each.content for each in posted)


def test_waits_double_and_the_server_may_ask_for_a_longer_one(ercot, posted, monkeypatch, tmp_path):
    monkeypatch.delenv("HUBSPEC_FETCH_PAUSE")
    monkeypatch.setattr("time.sleep", (waits := []).append)
    monkeypatch.setattr("time.monotonic", lambda: sum(waits))
    ercot.faults["list"] = [(500, b""), (500, b""), (429, b"", ("Retry-After", 45)), (500, b"")]
    assert hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert waits[1:5] == pytest.approx([2.1, 4.2, 45, 16.8])
    ercot.faults["list"] = [(429, b"", ("Retry-After", 7200))]
    with pytest.raises(HubspecError, match="a wait of 120 minutes"):
        hubspec.fetch("da-prices", **DAYS, out=tmp_path)


def test_the_api_is_asked_under_thirty_times_a_minute_and_a_token_is_renewed_in_time(
    ercot, account, monkeypatch, tmp_path
):
    monkeypatch.delenv("HUBSPEC_FETCH_PAUSE")
    monkeypatch.setattr("time.sleep", (waits := []).append)
    monkeypatch.setattr("time.monotonic", lambda: sum(waits))
    ercot.post_rt_prices(Market(days=1))
    ercot.unlist()
    ercot.page_size, ercot.token_life = 10, "10"
    assert len(hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path).files) == 96
    times = [each["at"] for each in ercot.asked("page", "many")]
    assert len(times) == 11 and min(b - a for a, b in pairwise(times)) > 2
    assert len(ercot.tokens) > 1


def test_a_token_that_is_refused_is_renewed(ercot, posted, account, tmp_path):
    ercot.unlist()
    ercot.page_size, ercot.token_uses = 1, 2
    assert hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert len(ercot.tokens) == 2


def test_pages_that_do_not_add_up_are_not_believed(ercot, posted, account, tmp_path):
    ercot.unlist()
    ercot.faults["page"] = [(200, {"_meta": {"totalRecords": 3, "totalPages": 9**9}})] * 2
    with pytest.raises(HubspecError, match="counts 3 files, but its pages list 0"):
        hubspec.fetch("da-prices", **DAYS, out=tmp_path)


@pytest.mark.parametrize("reply", [(400, b""), PAGE, (500, b"")])
def test_a_file_that_is_never_served_costs_only_its_own_day(
    ercot, posted, account, tmp_path, reply
):
    ercot.unlist()
    ercot.broken[posted[1].id] = reply
    fetched = hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert not fetched and "da-prices, 2024-11-03: for DAMSPNP4190_csv, the server" in str(fetched)
    assert contents(tmp_path) == sorted(each.content for each in posted[::2])
    ercot.broken.clear()
    assert hubspec.fetch("da-prices", **DAYS, out=tmp_path).downloads[0].new == 1


def test_a_server_that_gives_only_error_pages_is_given_up(ercot, tmp_path):
    ercot.broken = {each.id: PAGE for each in ercot.post_rt_prices(Market(days=1)).values()}
    with pytest.raises(HubspecError, match="sent a web page instead"):
        hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path)
    assert not contents(tmp_path) and len(ercot.asked("file")) < 96


def test_a_listing_that_is_down_is_an_error_unless_the_archive_can_stand_in(
    ercot, posted, request, tmp_path
):
    ercot.faults["list"] = [(403, b"")] * 2
    with pytest.raises(HubspecError, match="403 Forbidden"):
        hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    request.getfixturevalue("account")
    fetched = hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert fetched and "403" in fetched.notes[0]


@pytest.mark.parametrize("route", ["list", "token"])
def test_a_403_is_put_down_to_calling_from_abroad(ercot, posted, request, tmp_path, route):
    if route == "token":
        request.getfixturevalue("account")
    ercot.unlist()
    ercot.faults[route] = [(403, b"")]
    with pytest.raises(HubspecError, match="outside the US") as raised:
        hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert "PASSWORD" not in str(raised.value)


def test_a_report_that_fails_does_not_stop_the_others(ercot, posted, tmp_path):
    ercot.faults["list"] = [(404, b"")]
    fetched = hubspec.fetch(["da-lambda", "da-prices"], **DAYS, out=tmp_path)
    failed, whole = fetched.to_dict()["reports"]
    assert not fetched and "404" in failed["error"] and failed["lacking"][0]["to"] == DAYS["end"]
    assert whole["error"] is None and contents(tmp_path) == sorted(d.content for d in posted)


def test_a_wrong_password_is_tried_once_for_all_reports(ercot, account, monkeypatch, tmp_path):
    monkeypatch.setenv("ERCOT_API_PASSWORD", "wrong")
    with pytest.raises(HubspecError, match="could not sign in"):
        hubspec.fetch(["da-prices", "rt-prices", "rt-lmps"], **DAYS, out=tmp_path)
    assert len(ercot.asked("token")) == 1


def test_the_key_may_be_where_gridstatus_keeps_it(ercot, posted, account, monkeypatch, tmp_path):
    monkeypatch.delenv("ERCOT_API_SUBSCRIPTION_KEY")
    monkeypatch.setenv("ERCOT_PUBLIC_API_SUBSCRIPTION_KEY", KEY)
    ercot.unlist()
    assert hubspec.fetch("da-prices", **DAYS, out=tmp_path)


def test_requests_keep_to_the_download_limit_and_halve_under_a_lower_one(ercot, account, tmp_path):
    ercot.post_runs(Market())
    ercot.unlist()
    ercot.page_size = 1000
    files = hubspec.fetch("rt-adders", start="2024-11-03", out=tmp_path / "a").files
    assert len(ercot.asked("many")) == -(-len(files) // 50) > 1
    ercot.download_limits["np6-323-cd"] = 20
    assert len(hubspec.fetch("rt-adders", start="2024-11-03", out=tmp_path / "b").files) == len(
        files
    )
    assert not ercot.asked("one")


def test_a_server_that_is_gone_is_said_to_be(monkeypatch, tmp_path):
    (gone := Ercot()).close()
    monkeypatch.setenv("HUBSPEC_ERCOT_SITE_URL", gone.url)
    with pytest.raises(HubspecError, match=r"could not be reached \(3 tries\)"):
        hubspec.fetch("da-prices", **DAYS, out=tmp_path)


@pytest.mark.parametrize(
    "name", ["../../up", "C:\\up\\x", "/up", "CON", ".x", "a\0b\x1b", "é" * 300, "x" * 300]
)
def test_no_name_from_the_server_leaves_the_folder_or_hides_a_file(ercot, tmp_path, name):
    ercot.post(12331, name, datetime(2024, 11, 1, 13))
    for new in (1, 0):
        fetched = hubspec.fetch("da-prices", start="2024-11-02", out=tmp_path / "out")
        assert fetched.downloads[0].new == new
    (file,) = tmp_path.rglob("*.zip")
    assert file.parent == tmp_path / "out" / "NP4-190-CD"
    assert file.name.isascii() and file.name.isprintable() and len(file.name) < 120


@pytest.mark.parametrize("wrong", ["", *ACCOUNT])
def test_credentials_reach_no_log_message_address_or_file(
    ercot, posted, account, monkeypatch, caplog, capsys, tmp_path, wrong
):
    caplog.set_level(logging.DEBUG)
    ercot.unlist(before=datetime(2024, 11, 3))
    if wrong:
        monkeypatch.setenv(wrong, ACCOUNT[wrong] + "x")
        with pytest.raises(HubspecError, match=wrong) as raised:
            hubspec.fetch("da-prices", **DAYS, out=tmp_path)
        said = "".join(traceback.format_exception(raised.value))
    else:
        fetched = hubspec.fetch("da-prices", **DAYS, out=tmp_path)
        said = f"{fetched} {fetched.to_dict()}"
    public = [str(each["headers"]) for each in ercot.asked("list", "file")]
    urls = [each["url"] for each in ercot.requests]
    seen = f"{said} {caplog.text} {capsys.readouterr()} {everything(tmp_path)} {urls} {public}"
    assert "/token" in caplog.text
    for secret in (USER, PASSWORD, KEY, "madeuptoken"):
        assert secret not in seen and quote_plus(secret) not in seen


@pytest.mark.parametrize("route", ["token", "page", "many"])
def test_credentials_do_not_follow_a_redirect(ercot, posted, elsewhere, account, tmp_path, route):
    ercot.unlist()
    ercot.faults[route] = [(307, b"", ("Location", f"{elsewhere.url}/token"))]
    with pytest.raises(HubspecError, match="do not follow redirects"):
        hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert not elsewhere.requests


def test_the_proxy_of_the_environment_is_used(ercot, elsewhere, monkeypatch, tmp_path):
    elsewhere.post_da_prices(Market())
    monkeypatch.delenv("NO_PROXY")
    monkeypatch.setenv("HTTP_PROXY", elsewhere.url)
    assert hubspec.fetch("da-prices", **DAYS, out=tmp_path)
    assert not ercot.requests and elsewhere.requests[0]["url"].startswith(ercot.url)


@pytest.mark.parametrize(
    ("variable", "value", "message"),
    [
        ("ERCOT_API_PASSWORD", "", "lacks ERCOT_API_PASSWORD"),
        ("ERCOT_API_SUBSCRIPTION_KEY", "secret\nkey", "cannot be sent"),
        ("HUBSPEC_ERCOT_API_URL", "http://me:secret@127.0.0.1", "not an address"),
        ("HUBSPEC_ERCOT_API_URL", "ftp://127.0.0.1", "not an address"),
        ("HTTPS_PROXY", "odd://me:secret@127.0.0.1", "proxy's address"),
        ("HUBSPEC_FETCH_TIMEOUT", "nan", "cannot be nan"),
        ("REQUESTS_CA_BUNDLE", "absent.pem", "no file of certificates"),
    ],
)
def test_a_bad_setting_is_named_before_anything_is_sent(
    ercot, account, monkeypatch, tmp_path, variable, value, message
):
    monkeypatch.setenv(variable, value)
    with pytest.raises(HubspecError, match=message) as raised:
        hubspec.fetch("da-prices", **DAYS, out=tmp_path / "out")
    assert "secret" not in str(raised.value) and not ercot.requests
    assert not (tmp_path / "out").exists()


def test_after_a_kill_running_again_gives_the_same_folder(ercot, tmp_path):
    ercot.post_rt_prices(Market(days=1))
    hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path / "undisturbed")
    ercot.faults["file"] = [None] * 30 + ["stall"]
    arguments = ["fetch", "rt-prices", "--from", "2024-11-02", "--out", tmp_path / "out"]
    with subprocess.Popen([sys.executable, "-m", "hubspec", *arguments]) as command:
        stalled = ercot.stalled.wait(60)
        command.kill()
    first, second, *others = sorted((tmp_path / "out").rglob("*.zip"))
    assert stalled and len(others) == 28
    # What a kill while writing leaves, and what a power cut may.
    litter = first.rename(first.with_name(f".{first.name}.0a1b2c3d.partial"))
    os.utime(litter, (1e9, 1e9))
    second.write_bytes(second.read_bytes()[:50])
    fetched = hubspec.fetch("rt-prices", start="2024-11-02", out=tmp_path / "out")
    assert fetched and fetched.downloads[0].new == 96 - 28
    assert everything(tmp_path / "out") == everything(tmp_path / "undisturbed")
