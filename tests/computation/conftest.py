import shutil
from datetime import date

import pytest

from tests.made_up import midnight, plain
from tests.made_up_grid import around


@pytest.fixture(scope="session")
def grid(cache_of_its_own):
    """A midnight, and the night on which an hour comes twice."""
    return around(midnight(date(2024, 11, 3)), 2, 8)


@pytest.fixture(scope="session")
def rules(rulebook):
    """That night's, so that no other version is assembled."""
    return rulebook.choosing(as_of=date(2024, 11, 3))


@pytest.fixture(scope="session")
def intact(grid, tmp_path_factory):
    return grid.write(tmp_path_factory.mktemp("grid") / "ercot")


@pytest.fixture
def files(intact, tmp_path):
    return shutil.copytree(intact, tmp_path / "ercot")


@pytest.fixture(scope="session")
def publication(grid, intact):
    return plain(intact.parent / "published.csv", grid.published())
