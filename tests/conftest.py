import gc
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from hubspec.rulebook.rulebook import load_rulebook

ROOT = Path(__file__).parents[1]

# As the command does. Sweeping the rules' trees for cycles would take a third of the run.
gc.set_threshold(500_000)
if "PYTEST_XDIST_WORKER" in os.environ:
    os.environ.setdefault("POLARS_MAX_THREADS", "1")  # each core has a worker already

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionfinish():
    gc.freeze()  # or the last sweeps outlast a worker's time to exit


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


@pytest.fixture(scope="session")
def word(real):
    """Real NPRRs, as ERCOT posted them."""
    return real / "documents" / "word"


@pytest.fixture(scope="session")
def texts(real):
    return real / "documents" / "text"


@pytest.fixture
def libreoffice(tmp_path):
    if not (program := shutil.which("soffice")):
        assert not os.environ.get("CI"), "CI must open the Word files in LibreOffice"
        pytest.skip("LibreOffice is not on PATH")

    def convert(kind, *files):
        profile = f"-env:UserInstallation={(tmp_path / 'office').as_uri()}"
        command = [
            program,
            profile,
            "--headless",
            "--convert-to",
            kind,
            "--outdir",
            tmp_path / kind,
        ]
        subprocess.run([*command, *files], capture_output=True, timeout=180, check=True)
        return [tmp_path / kind / f"{file.stem}.{kind}" for file in files]

    return convert


@pytest.fixture
def chromium(tmp_path):
    if not (program := shutil.which("chromium")):
        assert not os.environ.get("CI"), "CI must test the page in Chromium"
        pytest.skip("Chromium is not on PATH")
    flags = (
        "--headless --disable-gpu --no-first-run --disable-background-networking "
        "--disable-component-update"
    )
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def run(page, *more):
        command = [
            program,
            *flags.split(),
            f"--user-data-dir={tmp_path / 'profile'}",
            *more,
            page.as_uri(),
        ]
        return subprocess.run(
            command, capture_output=True, encoding="utf-8", timeout=120, check=True
        ).stdout

    return run
