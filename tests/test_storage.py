import os
import pickle
import sys

import pytest

from hubspec import storage
from hubspec.errors import HubspecError
from hubspec.rulebook import caching


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBSPEC_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(caching, "_recent", {})
    return tmp_path / "cache"


def test_the_cache_keeps_to_its_limit_and_drops_the_least_recently_used(cache, monkeypatch):
    monkeypatch.setenv("HUBSPEC_CACHE_MB", "1")
    (cache / "downloads").mkdir(parents=True, mode=0o700)
    cache.chmod(0o700)
    others = [cache / "notes.txt", cache / "downloads" / ("a" * 32)]
    for path in others:
        path.write_text("mine")
    names = [f"rows-{n:032x}.bin" for n in range(8)]
    for age, name in enumerate(names):
        storage.keep_sealed(name, bytes(300_000))
        os.utime(cache / name, (age, age))
        assert storage.sealed(names[0])
    assert sum(path.stat().st_size for path in cache.glob("rows-*")) <= 1_000_000
    assert storage.sealed(names[-1]) and not storage.sealed(names[1])
    assert all(path.exists() for path in others)


def test_a_limit_that_is_no_number_is_named(cache, monkeypatch):
    monkeypatch.setenv("HUBSPEC_CACHE_MB", "lots")
    with pytest.raises(HubspecError, match="HUBSPEC_CACHE_MB"):
        storage.keep_sealed("entry", b"")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no mode bits")
@pytest.mark.parametrize(
    ("mode", "expected"), [(0o700, "planted"), (0o770, "made"), (0o1777, "made")]
)
def test_nothing_is_loaded_from_a_folder_that_others_can_write_to(cache, mode, expected):
    storage.keep_sealed(caching._entry("test", "key"), pickle.dumps("planted"))
    cache.chmod(mode)
    assert caching.cached_result("test", "key", lambda: "made") == expected
