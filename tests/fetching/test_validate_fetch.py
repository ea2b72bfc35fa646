import json
from datetime import datetime

import hubspec
from tests.fetching.mock_ercot import zipped
from tests.made_up import Market, plain
from tests.tools import hubspec_command


def test_the_everyday_job_is_one_command(ercot, tmp_path):
    market = Market()
    *_, last = ercot.post_da_prices(market)
    file, last.listed = plain(tmp_path / "vendor.csv", market.da, "DA"), False
    early = hubspec_command("validate", file, "--fetch", "--json")
    assert early.returncode == 3
    assert "Not fetched: da-prices, 2024-11-04: no file." in json.loads(early.stdout)["notes"]
    last.listed = True
    assert hubspec_command("validate", file, "--fetch").returncode == 0
    assert len(ercot.asked("file")) == 3
    assert hubspec.validate(file, fetch=True).counts.matched == len(market.da)


def test_a_real_year_needs_one_file_and_no_account(ercot, real, empty_cache):
    content = zipped({"2020.xlsx": (real / "ercot/da-prices/2020.xlsx").read_bytes()})
    ercot.post(13060, "DAMLZHBSPP_2020", datetime(2021, 1, 1, 8), content=content)
    result = hubspec.validate(real / "publications/eia-da-2020.csv", fetch=True)
    assert result and result.counts.matched == 366 * 24 * 7 and len(ercot.asked("file")) == 1
