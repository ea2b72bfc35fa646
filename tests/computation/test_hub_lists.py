import hubspec
from tests.tools import DEMO, write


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
    right, misspelled, _ = (each.message for each in found.reconciliations[0].differences)
    assert "would be priced from" in right and "did you mean LIGSW?" in misspelled
