import pytest

from tests.statements.made_up import write_prices


@pytest.fixture(scope="session")
def ercot(tmp_path_factory):
    """A folder of made-up prices in ERCOT's layouts."""
    return write_prices(tmp_path_factory.mktemp("ercot"))
