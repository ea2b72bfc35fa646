import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hubspec.rulebook.rulebook import load_rulebook

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def cache_of_its_own(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    shared_by_workers = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    os.environ.setdefault("HUBSPEC_CACHE", str(shared_by_workers / "cache"))


@pytest.fixture(scope="session")
def rulebook(cache_of_its_own):
    return load_rulebook()


@pytest.fixture(scope="session")
def real():
    """The folder of real ERCOT files and third parties' publications."""
    folder = Path(os.environ.get("HUBSPEC_REAL_DATA", ROOT.parent / "shared"))
    if not (folder / "ercot").is_dir():
        if os.environ.get("CI"):
            pytest.fail(f"CI must run the tests on real data, and {folder} has none")
        pytest.skip("real ERCOT data is absent; set HUBSPEC_REAL_DATA to its folder")
    return folder
