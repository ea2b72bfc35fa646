"""Bus LMPs read a day at a time give what plain arithmetic gives, and never a false pass."""

import shutil
from datetime import date, timedelta
from zipfile import ZipFile

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import hubspec
from hubspec.computation import setting
from hubspec.computation.binding.streaming import StreamedData
from hubspec.engine.dense import evaluator as dense
from hubspec.engine.evaluator import Evaluator
from hubspec.executors import Cores
from hubspec.market.bus_lmps import skimming
from hubspec.market.catalog import Catalog
from hubspec.reviewing.backtest import Evidence, backtest
from hubspec.reviewing.effects import Effect, Verdict
from hubspec.storage import cache_folder
from hubspec.validation.evidence import recompute
from tests.made_up import HUBS, QUARTER, local, midnight, plain, stamp
from tests.made_up_grid import HEADER, around
from tests.tools import edited_rules, write

pytestmark = pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
DAY = date(2024, 11, 3)
MIDNIGHT = midnight(DAY)


def by_key(rows, column="value"):
    starts = rows["start"].dt.convert_time_zone("UTC")
    return dict(zip(zip(rows["point"], starts, strict=True), rows[column], strict=True))


def computed(files, rules, **options):
    return by_key(hubspec.compute("RTSPP", files, point=HUBS, rules=rules, **options))


def test_prices_are_right_over_midnight_and_through_the_repeated_hour(
    rules, grid, intact, monkeypatch
):
    monkeypatch.setattr(Evaluator, "values", None)  # so that only the arrays can have given them
    assert computed(intact, rules) == pytest.approx(grid.prices(), abs=1e-8)


def test_one_day_alone_still_has_the_run_carried_into_it(rules, grid, intact):
    assert MIDNIGHT not in grid.runs
    wanted = {key: price for key, price in grid.prices().items() if key[1] >= MIDNIGHT}
    assert computed(intact, rules, start="2024-11-03") == pytest.approx(wanted, abs=1e-8)


def test_the_fast_path_follows_the_rules_as_edited(grid, intact, tmp_path):
    edited = edited_rules(tmp_path, "6.6.1-real-time-prices.hub", "-251", "46")
    wanted = {key: max(46, price) for key, price in grid.prices().items()}
    assert 46 in wanted.values() and max(wanted.values()) > 46
    assert computed(intact, edited, as_of=DAY) == pytest.approx(wanted, abs=1e-8)


@pytest.fixture(scope="module")
def troubled(grid, intact, tmp_path_factory):
    """One bus, one Hub Bus and one whole hub die; a bus lacks a price in one run."""
    folder = shutil.copytree(intact, tmp_path_factory.mktemp("troubled") / "ercot")
    west = list(grid.hubs["HB_WEST"].values())
    several = next(own for own in west if len(own) > 1)
    dead = {7: several[:1], 8: several, 15: [bus for own in west for bus in own]}
    rows = (f"{local(grid.starts[n]).isoformat()},{bus},N" for n in dead for bus in dead[n])
    write(folder / "dead.csv", "Interval Start,ElectricalBus,Energized", *rows)
    lines = grid.text(run := grid.runs[80]).splitlines(keepends=True)
    grid.write_run(folder, run, "".join(x for x in lines if f",{several[0]}," not in x))
    return folder, dead, run


def test_dead_buses_are_left_out_and_an_absent_price_is_unknown(rules, grid, troubled):
    folder, dead, run = troubled
    found = computed(folder, rules)
    for start, buses in ((grid.starts[n], dead[n]) for n in (7, 8)):
        assert found["HB_WEST", start] == pytest.approx(grid.price("HB_WEST", start, buses))
    unknown = {key for key, value in found.items() if value is None}
    assert unknown == {("HB_WEST", start) for start in grid.resting_on(run)}


@pytest.mark.parametrize(
    ("symbol", "options"),
    [
        ("RTSPP", {}),
        ("RTSPP", {"with_": "early-hubs"}),
        ("RTSPP", {"reading": "as-written"}),
        ("HUBLMP", {}),
    ],
)
def test_values_and_marks_are_those_of_the_ordinary_path(
    rules, troubled, monkeypatch, symbol, options
):
    rules = hubspec.load_rules(rules, **options)
    fast = hubspec.compute(symbol, troubled[0], rules=rules)
    assert fast["assumes"].count()
    # Every file is parsed whole, all days are held at once, and the columnar engine does the sums.
    monkeypatch.setattr(Catalog, "without_bus_files", lambda catalog: catalog)
    monkeypatch.setattr(StreamedData, "_survey", lambda *_: None)
    monkeypatch.setattr(setting, "evaluator_for", Evaluator)
    monkeypatch.setattr(dense, "DenseEngine", None)
    assert_frame_equal(fast, hubspec.compute(symbol, troubled[0], rules=rules), abs_tol=2e-9)


def test_dead_bus_ranges_are_worked_out_only_for_prices_that_miss(
    rules, grid, intact, publication, tmp_path, monkeypatch
):
    with monkeypatch.context() as patched:
        patched.setattr(recompute, "bounded", None)
        assert hubspec.validate(publication, intact, rules=rules)
    prices, (dead, impossible) = grid.published(), grid.starts[20:22]
    prices["HB_WEST", dead] = round(grid.price("HB_WEST", dead, grid.hubs["HB_WEST"]["OKLA"]), 2)
    prices["HB_WEST", impossible] += 500
    result = hubspec.validate(plain(tmp_path / "a.csv", prices), intact, rules=rules)
    assert by_key(result.prices.filter(pl.col("status") != "matched"), "status") == {
        ("HB_WEST", dead): "consistent",
        ("HB_WEST", impossible): "mismatched",
    }


def test_a_bus_that_joins_the_model_at_midnight_is_in_the_second_day_alone(rules, grid, files):
    new = next(own for own in grid.hubs["HB_WEST"].values() if len(own) > 1)[0]
    for run in (run for run in grid.runs if run < MIDNIGHT):
        lines = grid.text(run).splitlines(keepends=True)
        grid.write_run(files, run, "".join(line for line in lines if f",{new}," not in line))
    found = computed(files, rules)
    for start, absent in ((MIDNIGHT - 2 * QUARTER, [new]), (MIDNIGHT + QUARTER, [])):
        assert found["HB_WEST", start] == pytest.approx(grid.price("HB_WEST", start, absent))


LOOKING_BACK = """section 9 "Made up"
  paragraph (1)
    Lately = Σ[i](RTSPP[West345])
    variables
      Lately  $/MWh exported "The sum of the last three prices."
      i in Interval of the last 3 intervals "This one, or one of the two before it."
"""


def test_a_rule_that_looks_back_sees_the_day_before(rules, grid, intact, tmp_path):
    rule = write(tmp_path / "lately.hub", LOOKING_BACK)
    rows = hubspec.compute("Lately", intact, with_=rule, start=DAY, rules=rules)
    wanted = sum(grid.price("HB_WEST", MIDNIGHT - n * QUARTER) for n in range(3))
    assert rows["value"][0] == pytest.approx(wanted)


def test_a_table_with_no_times_holds_in_every_run_of_the_files(rules, grid, files):
    members = write(
        files / "zone.csv", "LoadZone,ElectricalBus", "LZ_WEST,OTHER1", "LZ_WEST,OTHER2"
    )
    write(members.with_name("load.csv"), "ElectricalBus,SEL", "OTHER1,300", "OTHER2,100")
    wanted = [(3 * lmps["OTHER1"] + lmps["OTHER2"]) / 4 for lmps in grid.lmps.values()]
    found = hubspec.compute("LZLMP", files, point="LZ_WEST", rules=rules)["value"]
    assert found.to_list() == pytest.approx(wanted)


def test_a_backtest_gives_what_a_revision_does_to_each_price(rules, grid, intact, tmp_path):
    revision = write(
        tmp_path / "r.hub", 'revision R "Made up"', "  status proposed", "  delete bus OKLA"
    )
    before, after = (hubspec.load_rules(rules, with_=each) for each in (None, revision))
    changed = Effect("RTSPP", Verdict.DIFFERS, False, tuple(after.program().named("RTSPP")))
    rows = backtest(before, after, [changed], Evidence([intact], executor=Cores(2))).prices
    found = by_key(rows.filter(point="HB_WEST"), "after")
    gone = grid.hubs["HB_WEST"]["OKLA"]
    wanted = {("HB_WEST", start): grid.price("HB_WEST", start, gone) for start in grid.starts}
    assert found == pytest.approx(wanted)


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "a flipped bit": flipped,
    "cut short": lambda content: content[: len(content) // 2],
    "empty": lambda _: b"",
    "an error page": lambda _: b"<html><body>Service unavailable</body></html>",
}


def undecided(result):
    rows = result.prices.filter(pl.col("status") != "matched")
    assert set(rows["status"]) == {"unchecked"} and result.verdict.name == "INCOMPLETE"
    return {start for _, start in by_key(rows, "status")}


@pytest.mark.parametrize("adders_show_them", [True, False])
def test_corrupt_zips_are_named_and_their_intervals_unchecked(
    rules, grid, files, publication, adders_show_them
):
    assert hubspec.validate(
        publication, files, rules=rules
    )  # and leaves the sound files in the cache
    carried = max(run for run in grid.runs if run < MIDNIGHT)
    lost = [carried, grid.runs[80], grid.runs[100], grid.runs[120]]
    paths = [grid.zip_of(files, run) for run in lost]
    for path, damage in zip(paths, DAMAGE.values(), strict=True):
        path.write_bytes(damage(path.read_bytes()))
    if not adders_show_them:
        grid.write_adders(files, [run for run in grid.runs if run not in lost])
    result = hubspec.validate(publication, files, rules=rules)
    assert all(path.name in " ".join(result.notes) for path in paths)
    before = [grid.runs[grid.runs.index(run) - 1] for run in lost] * (not adders_show_them)
    assert grid.resting_on(*lost) <= undecided(result) <= grid.resting_on(*lost, *before)


@pytest.mark.parametrize("adders_show_it", [True, False])
def test_a_missing_zip_is_told_by_its_time(rules, grid, files, publication, adders_show_it):
    runs = grid.runs
    at = next(n for n in range(80, 120) if runs[n + 1] - runs[n - 1] > timedelta(seconds=500))
    grid.zip_of(files, runs[at]).unlink()
    if not adders_show_it:
        grid.write_adders(files, [*runs[:at], *runs[at + 1 :]])
    result = hubspec.validate(publication, files, rules=rules)
    told = runs[at if adders_show_it else at - 1]
    assert f"{local(told):%Y-%m-%d %H:%M:%S}" in " ".join(result.notes)
    assert undecided(result) == grid.resting_on(runs[at], told)


@pytest.mark.slow
def test_a_corrupt_and_a_missing_zip_are_found_among_thousands(rules, tmp_path):
    grid = around(MIDNIGHT, 4 * 24, 4 * 24)
    files, corrupt, missing = grid.write(tmp_path / "ercot"), grid.runs[700], grid.runs[2100]
    (path := grid.zip_of(files, corrupt)).write_bytes(flipped(path.read_bytes()))
    grid.zip_of(files, missing).unlink()
    result = hubspec.validate(plain(tmp_path / "a.csv", grid.published()), files, rules=rules)
    notes = " ".join(result.notes)
    assert path.name in notes and f"{local(missing):%Y-%m-%d %H:%M:%S}" in notes
    assert len(grid.runs) > 2500 and undecided(result) == grid.resting_on(corrupt, missing)


def test_two_files_that_disagree_on_a_run_decide_nothing(rules, grid, files, publication):
    run = grid.runs[60]
    rows = (f"{stamp(run)},{bus},{lmp + 1:.2f}" for bus, lmp in grid.lmps[run].items())
    write(files / "again.csv", HEADER, *rows)
    assert undecided(hubspec.validate(publication, files, rules=rules)) == grid.resting_on(run)


def test_a_run_is_not_taken_to_list_its_buses_as_the_one_before_did(
    rules, grid, files, publication
):
    shuffled, doubled = grid.runs[40], grid.runs[60]
    header, *rows = grid.text(shuffled).splitlines(keepends=True)
    grid.write_run(files, shuffled, "".join([header, *reversed(rows)]))
    grid.write_run(files, doubled, grid.text(doubled).replace(",OTHER5,", ",OKLA_0,"))
    result = hubspec.validate(publication, files, rules=rules)
    assert undecided(result) == grid.resting_on(doubled)


def test_files_that_are_not_as_ercot_posts_them_give_the_same_prices(rules, grid, files):
    def quoted(text):
        return "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines())

    def uncapped(text):
        body = text[len(HEADER) + 1 :].replace("\n", ",9999.99\n")
        return HEADER.replace("LMP", "CappedLMP,UncappedLMP\n") + body

    def with_the_next_run(text):
        grid.zip_of(files, grid.runs[16]).unlink()
        return text + grid.text(grid.runs[16]).split("\n", 1)[1]

    changes = (
        quoted,
        uncapped,
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("_0,", "_0 , ").rstrip(),
        lambda text: text.replace("OTHER1,", "O" * 60 + ","),
        with_the_next_run,
    )
    for run, change in zip(grid.runs[10:16], changes, strict=True):
        grid.write_run(files, run, change(grid.text(run)))
    with ZipFile(files / "archive.zip", "w") as archive:
        for path in (grid.zip_of(files, run) for run in grid.runs[30:60]):
            archive.write(path, path.name)
            path.unlink()
    assert computed(files, rules) == pytest.approx(grid.prices(), abs=1e-8)


def test_the_cache_goes_by_content(rules, grid, files, intact, monkeypatch):
    first = computed(intact, rules)
    with monkeypatch.context() as patched:
        patched.setattr(skimming.Skimmer, "skim", None)
        assert computed(files, rules) == first  # the same content, at another path
    run = grid.runs[50]
    lmps = {bus: lmp + 9 for bus, lmp in grid.lmps[run].items()}
    monkeypatch.setitem(grid.lmps, run, lmps)
    grid.write_run(files, run)
    assert computed(files, rules) == pytest.approx(grid.prices(), abs=1e-8)


def test_a_damaged_or_unwritable_cache_costs_only_time(rules, intact, tmp_path, monkeypatch):
    first = computed(intact, rules)
    monkeypatch.setenv("HUBSPEC_CACHE", str(tmp_path))
    assert computed(intact, rules) == first
    entries = list((cache_folder() / "buses").iterdir())
    for entry, damage in zip(entries, DAMAGE.values(), strict=False):
        entry.write_bytes(damage(entry.read_bytes()))
    assert entries and computed(intact, rules) == first
    shutil.rmtree(tmp_path / "buses")
    write(tmp_path / "buses", "a file, where the folder would go")
    assert computed(intact, rules) == first
