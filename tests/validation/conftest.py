from datetime import date

import pytest

from tests.made_up import Market


@pytest.fixture(scope="session")
def market():
    """Three made-up days, around the autumn's repeated hour."""
    return Market()


@pytest.fixture(scope="session")
def postings(market, tmp_path_factory):
    return market.write_postings(tmp_path_factory.mktemp("postings"))


@pytest.fixture(scope="session")
def everything(market, tmp_path_factory):
    return market.write_everything(tmp_path_factory.mktemp("everything"))


@pytest.fixture(scope="session")
def july(tmp_path_factory):
    """Three plain made-up days, and the folder of their postings."""
    market = Market(date(2024, 7, 1), days=3)
    return market, market.write_postings(tmp_path_factory.mktemp("july"))
