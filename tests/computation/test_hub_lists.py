import json

import jsonschema
import pytest

import hubspec
from tests.tools import DEMO, ROOT, write


def test_both_real_mappings_agree_with_the_protocols(real):
    found = hubspec.hubs(
        mapping=[real / "ercot/mapping-2021-07-17", real / "ercot/mapping-2026-04-02"]
    )
    assert [
        (sum(each.electrical_buses.values()), each.differences) for each in found.reconciliations
    ] == [(789, ()), (884, ())]


def test_each_kind_of_difference_is_named(tmp_path):
    text = (DEMO / "ercot/made-up-mapping.csv").read_text()
    text = text.replace("345,TWINBU,", "345,TWINBUTE,").replace("345,ZORN,", "138,ZORN,")
    text = text.replace("OKLA_1,345,OKLA,HB_WEST\n", "").replace("WO,HB_HOUSTON", "WO,HB_SOUTH")
    found = hubspec.hubs(mapping=write(tmp_path / "map.csv", text + "X_1,345,EXTRA,HB_NORTH"))
    assert {(each.kind, each.bus) for each in found.reconciliations[0].differences} == {
        ("renamed", "TWINBU"), ("voltage", "ZORN"), ("missing", "OKLA"),
        ("moved", "WO"), ("added", "WO"), ("added", "EXTRA"),
    }  # fmt: skip


def test_a_new_hubs_misspelled_stations_are_named(tmp_path):
    draft = (DEMO.parent / "metro-hub.hub").read_text(encoding="utf-8")
    draft = draft.replace("LIGSW   ", "LIGSWW  ").replace("NORSW    345", "NORSW    138")
    found = hubspec.hubs("Metro", mapping=DEMO / "ercot", with_=write(tmp_path / "a.hub", draft))
    misspelled, other_voltage = found.reconciliations[0].differences
    assert "did you mean LIGSW?" in misspelled.message and other_voltage.bus == "NORSW"
    assert not found.ok


def test_a_correct_proposed_hub_is_no_difference():
    draft, mapping = DEMO.parent / "metro-hub.hub", DEMO / "made-up-stations.csv"
    found = hubspec.hubs("Metro", mapping=mapping, with_=draft)
    assert found.ok and "every Hub Bus is found" in str(found)
    assert found.reconciliations[0].proposed == {"Metro345": {"CNTRY": 2, "LIGSW": 1, "NORSW": 1}}


def test_a_hub_in_force_that_the_mapping_lacks_is_a_difference(tmp_path):
    text = (DEMO / "ercot/made-up-mapping.csv").read_text().replace("HB_WEST", "HB_NORTH")
    draft = DEMO.parent / "metro-hub.hub"
    found = hubspec.hubs("West", mapping=write(tmp_path / "map.csv", text), with_=draft)
    assert len(found.reconciliations[0].differences) == len(found.hubs[0].buses)


@pytest.mark.parametrize(
    ("search", "expected"),
    [
        ({"station": "ntr"}, [("CNTRY", 345, 2), ("CNTRY", 138, 1)]),
        ({"station": "*SW", "kv": 345}, [("LIGSW", 345, 1), ("NORSW", 345, 1)]),
        ({"zone": "west"}, [("OKLA", 345, 1)]),
        ({"zone": "west", "kv": 138}, []),
    ],
)
def test_stations_are_found_by_name_zone_and_voltage(search, expected):
    found = hubspec.hubs(mapping=DEMO / "made-up-stations.csv", **search)
    assert [(each.name, each.kv, each.electrical_buses) for each in found.stations] == expected
    jsonschema.validate(found.to_dict(), json.loads((ROOT / "docs/schemas/hubs.json").read_text()))


def test_a_search_needs_a_mapping_that_names_stations():
    with pytest.raises(hubspec.HubspecError, match="searched for in a mapping"):
        hubspec.hubs(zone="West")
    with pytest.raises(hubspec.HubspecError, match="names no stations"):
        hubspec.hubs(zone="West", mapping=DEMO / "ercot")
