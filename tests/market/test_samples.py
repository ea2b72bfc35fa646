"""Short real files, and files in gridstatus's shapes: each must be taken for what it is."""

import pytest

from hubspec.market.catalog import Catalog
from hubspec.tables.vocabulary import Points

KINDS = {
    "adders-2025-01-rebuilt.csv": "price adders, each SCED run",
    "floor-2014-lmps-partly-made-up.csv": "LMPs by Settlement Point, each SCED run",
    "floor-2014-price.csv": "Real-Time Settlement Point Prices",
    "gridstatus-bus-lmps-made-up.csv": "LMPs by Electrical Bus, each SCED run",
    "gridstatus-da-bus-lmps-made-up.csv": "Day-Ahead LMPs by bus",
    "gridstatus-da-lambda-made-up.csv": "Day-Ahead system lambda",
    "gridstatusio-lmp-with-adders.csv": "(NP6-788-CD), by five-minute slot with no run times",
    "gridstatusio-rt-mcpc.csv": "(NP6-332-CD), by five-minute slot with no run times",
    "gridstatusio-sced-lmps-made-up.csv": "each SCED run (NP6-788-CD), as gridstatus saves it",
    "np4-197-eblmp-2026.csv": "corrections to LMPs by Electrical Bus",
    "np4-197-soglmp-2022.csv": "corrections to Settlement Only Generators' LMPs",
    "np4-197-splmp-2014.csv": "corrections to LMPs by Settlement Point",
    "np4-197-splmp-2026.csv": "corrections to LMPs by Settlement Point",
    "np4-197-spp-2014.csv": "Real-Time price corrections",
    "np4-197-spp-2026.csv": "Real-Time price corrections",
}


@pytest.mark.parametrize(("name", "kind"), KINDS.items())
def test_a_sample_is_recognised_by_its_content(real, rulebook, tmp_path, name, kind):
    (file := tmp_path / "a.csv").write_bytes((real / "samples" / name).read_bytes())
    (said,) = Catalog([file], Points(rulebook.program())).unused().values()
    assert kind in said


def test_no_sample_is_left_out(real):
    assert {file.name for file in (real / "samples").iterdir()} == set(KINDS)
