import re
import shutil
from datetime import date

import pytest

from hubspec import HubspecError, load_rules
from hubspec.storage import shipped
from tests.tools import write

HEADER = ('revision MINE "Made up"', "  status proposed")


def sizes(program):
    return {hub.settlement_point: len(hub.buses) for hub in program.hubs.values()}


def inputs(program, symbol="RTSPP"):
    closure = program.at_point(symbol, "HB_NORTH").closure
    return {each.name for each in closure if each.body is None and each.default is None} - {"TLMP"}


def test_todays_hubs(rulebook):
    assert sizes(rulebook.program()) == {
        "HB_NORTH": 75, "HB_SOUTH": 31, "HB_HOUSTON": 20, "HB_WEST": 17, "HB_PAN": 12,
        "HB_HUBAVG": 0, "HB_BUSAVG": 143,
    }  # fmt: skip


def test_bus_lists_are_the_protocols_own(rulebook, real):
    text = (real / "documents/text/protocols-2025-04-01-section-3.5.txt").read_text(
        encoding="utf-8"
    )
    printed = re.findall(r"^\d+\t(\S+) *\t(\d+)\t([A-Z]+)", text, re.MULTILINE)
    hubs = rulebook.choosing(["NPRR941"]).program().hubs.values()
    held = [
        (b.name, str(b.kv), h.settlement_point[3:]) for h in hubs if not h.parts for b in h.buses
    ]
    assert held == [
        (re.sub(r"_(138|345)$", "", n) if hub == "LRGV" else n, kv, hub) for n, kv, hub in printed
    ]


def test_panhandle_begins_a_day_later_in_day_ahead(rulebook):
    def priced(day):
        program = rulebook.program(day)
        return [symbol for symbol in ("RTSPP", "DASPP") if program.at_point(symbol, "HB_PAN")]

    assert [priced(date(2019, 4, n)) for n in (4, 5, 6)] == [[], ["RTSPP"], ["RTSPP", "DASPP"]]
    assert rulebook.program(date(2018, 1, 1)).hubs["ERCOT345"].section == "3.5.2.5"


@pytest.mark.parametrize(
    ("day", "adders"),
    [
        ("2014-05-31", set()),
        ("2014-06-01", {"RTORPA"}),
        ("2025-12-04", {"RTORPA", "RTORDPA"}),
        ("2025-12-05", {"RTRDPA"}),
    ],
)
def test_each_day_has_its_own_adders(rulebook, day, adders):
    assert inputs(rulebook.program(date.fromisoformat(day))) == {"RTLMP", *adders}


def test_a_day_within_a_revisions_bounds_has_both_versions(rulebook):
    found = {frozenset(inputs(each)) for each in rulebook.versions(date(2015, 6, 24))}
    assert found == {frozenset({"RTLMP", "RTORPA"}), frozenset({"RTLMP", "RTORPA", "RTORDPA"})}


def test_a_new_hub_renumbers_the_sections_after_it(rulebook):
    program = rulebook.choosing(["NPRR941"]).program()
    assert sizes(program)["HB_LRGV"] == 41
    assert [hub.section for hub in program.hubs.values()][-3:] == ["3.5.2.6", "3.5.2.7", "3.5.2.8"]
    assert sizes(rulebook.choosing(["NPRR125"]).program())["HB_VENUS"] == 2


def test_citations_name_only_the_revisions_of_the_day(rulebook):
    def credited(day):
        return rulebook.program(day).at_point("RTSPP", "HB_NORTH").citation.revisions

    assert credited(date(2011, 1, 1)) == ()
    assert credited(date(2026, 1, 1)) == ("NPRR385", "NPRR568", "NPRR626", "NPRR1007")


@pytest.mark.parametrize(
    "day", ["2011-01-01", "2014-05-29", "2019-04-05", "2024-01-01", "2026-01-01"]
)
@pytest.mark.parametrize("name", ["early-hubs", "CPS-comments", "NPRR125", "NPRR941", "NPRR1057"])
def test_every_revision_applies_on_top_of_any_day(rulebook, name, day):
    assert name in rulebook.choosing([name]).program(date.fromisoformat(day)).revisions


def test_bus_rows_can_be_inserted_renamed_and_deleted(tmp_path):
    edits = [
        "  in hub Pan345",
        "    insert bus 2 NEW 345 kV",
        "    rename bus TESLA to EDISON",
        "    delete bus WINDMILL",
    ]
    names = (
        load_rules(with_=write(tmp_path / "r.hub", *HEADER, *edits))
        .program()
        .hubs["Pan345"]
        .bus_keys
    )
    assert (names[1], names[8], names[-1], len(names)) == ("NEW", "EDISON", "WHIT_RVR", 12)


@pytest.mark.parametrize(
    "edit",
    [
        "delete section 3.5.9",
        "change Floor + 1 to Floor",
        "rename Nothing to Something",
        'replace constant Floor = -251 $/MWh "The administrative price floor."',
        'in method "Nowhere"\n    delete RTSPP',
    ],
)
def test_an_edit_that_does_nothing_is_an_error(tmp_path, edit):
    with pytest.raises(HubspecError, match=r"matches nothing|no such place"):
        load_rules(with_=write(tmp_path / "r.hub", *HEADER, f"  {edit}")).program()


def test_unknown_revisions_and_readings_are_refused():
    with pytest.raises(HubspecError, match="did you mean NPRR941"):
        load_rules(with_="NPRR9411")
    with pytest.raises(HubspecError, match="as-built"):
        load_rules(reading="nonsense")


def test_a_damaged_cache_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setenv("HUBSPEC_CACHE", str(cache := tmp_path / "cache"))
    rules = shutil.copytree(shipped("rules"), tmp_path / "rules")
    load_rules(rules).program()
    whole = {entry: entry.stat().st_size for entry in cache.glob("*.pickle")}
    for entry in whole:
        entry.write_bytes(entry.read_bytes()[:-9])
    monkeypatch.setattr("hubspec.rulebook.caching._recent", {})
    assert sizes(load_rules(rules).program())["HB_WEST"] == 17
    assert len(whole) > 1 and all(entry.stat().st_size > size - 9 for entry, size in whole.items())
