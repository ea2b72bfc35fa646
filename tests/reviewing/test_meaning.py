import shlex

import numpy as np
import pandas as pd
import pytest

import hubspec
from tests.tools import ROOT, hubspec_command, write

FLOOR = ROOT / "examples/higher-floor.hub"


@pytest.fixture
def proposal(tmp_path):
    def written(*edits):
        return write(
            tmp_path / "a.hub",
            'revision A "Made up"',
            "  status proposed",
            *(f"  {e}" for e in edits),
        )

    return written


def verdicts(review, symbol):
    return {effect.verdict for effect in review.meaning.effects if effect.symbol == symbol}


@pytest.mark.slow
def test_a_rewording_is_proved_to_change_nothing(rulebook, proposal):
    review = hubspec.review(
        proposal(
            'in method "Real-Time hub price"',
            (
                "  change Σ[y](RTHBP[hb, h, y] * TLMP[y]) / Σ[y](TLMP[y]) to Σ[y](RNWF[y] * "
                "RTHBP[hb, h, y])"
            ),
        ),
        rules=rulebook,
    )
    assert review.meaning.changes_nothing and verdicts(review, "RTSPP") == {"proved equal"}
    assert [f.message[:8] for f in review.findings if f.code == "conflict"] == ["NPRR1057"]


def test_a_cap_that_moves_is_shown_to_differ_before_any_proof_is_tried(
    rulebook, proposal, monkeypatch
):
    monkeypatch.setattr("hubspec.reviewing.effects.prove", lambda *_, **__: pytest.fail("a proof"))
    path = proposal("in section 22P.3.5", '  replace constant BaseCaseCap = 4000 $/MWh "Made up."')
    assert verdicts(hubspec.review(path, rules=rulebook), "IrresolvableCap") == {"differs"}


def test_renumbering_is_no_change(rulebook):
    review = hubspec.review(ROOT / "examples/metro-hub.hub", rules=rulebook)
    assert review.sections == ["3.5.2.6"] and verdicts(review, "RTSPP") == {"added"}


@pytest.mark.filterwarnings("ignore::hubspec.HubspecNote")
@pytest.mark.parametrize(
    "edits",
    [
        ("in section 3.5.2.6", "  change (?a + RTSPP[West345]) / 4 to ?a / 3"),
        ('in method "Day-Ahead hub price"', "  change DASL - ?congestion to DASL + ?congestion"),
        (
            "in section 6.6.1.4",
            "  change RTLMP[b, y] * SEL[b, y] to Max(0, RTLMP[b, y]) * SEL[b, y]",
        ),
    ],
)
@pytest.mark.slow
def test_compute_replays_a_counterexample(rulebook, proposal, tmp_path, edits):
    path = proposal(*edits)
    review = hubspec.review(path, rules=rulebook)
    effect = next(e for e in review.meaning.effects if e.counterexample and not e.is_downstream)
    example = effect.counterexample
    (folder := tmp_path / "data").mkdir()
    for name, text in example.tables.items():
        (folder / name).write_text(text, encoding="utf-8")
    for value, applied in ((example.before, None), (example.after, path)):
        rows = hubspec.compute(
            effect.symbol,
            folder,
            point=example.point,
            as_of=review.meaning.day,
            with_=applied,
            rules=rulebook,
        )
        assert rows["value"][0] == pytest.approx(value)
    assert example.before != example.after and not review.meaning.changes_nothing


@pytest.mark.slow
def test_the_command_writes_counterexamples_with_the_commands_that_replay_them(proposal, tmp_path):
    path = proposal("in section 6.6.1.1", "  change Floor to -20 $/MWh")
    done = hubspec_command("review", path, "--counterexamples", tmp_path / "out")
    commands = [shlex.split(line)[1:] for line in done.stderr.splitlines()[1:3]]
    values = [float(hubspec_command(*c).stdout.splitlines()[1].split(",")[3]) for c in commands]
    assert values[0] < -20 == values[1]


@pytest.mark.parametrize(
    ("edit", "severity", "words"),
    [
        ("insert bus 21 NEWBUS 345 kV", "error", "adds NEWBUS"),
        ("delete bus WO", "note", "removes WO"),
        ("rename bus WO to WO2", "note", "WO to WO2"),
    ],
)
@pytest.mark.slow
def test_a_hub_once_defined_is_not_modified(rulebook, proposal, edit, severity, words):
    review = hubspec.review(proposal("in hub Houston345", f"  {edit}"), rules=rulebook)
    (finding,) = (f for f in review.findings if f.code == "hub-modified")
    assert finding.severity == severity and words in finding.message
    assert review.ok == (severity == "note") and "differs" in verdicts(review, "RTSPP")


def test_declaring_a_defect_does_not_excuse_it(rulebook):
    review = hubspec.review("NPRR125", rules=rulebook)
    assert not review.ok and any("is $50.00" in f.message for f in review.findings)


def test_a_revision_that_cannot_apply_is_an_error_and_not_a_crash(rulebook, proposal):
    review = hubspec.review(proposal("delete NOSUCH"), rules=rulebook)
    assert [(f.code, f.introduced) for f in review.findings] == [
        ("conflict", True)
    ] and not review.ok


def interval_means(file):
    """Each second takes the LMP of the last run before it; each interval is their mean."""
    runs = pd.read_parquet(file)
    stamp = next(c for c in runs if "SCED" in c)
    runs[stamp] = pd.to_datetime(runs[stamp], utc=True)
    runs = runs.drop_duplicates(stamp).sort_values(stamp)
    times = (runs[stamp] - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    first, end = (
        pd.Timestamp(day, tz="US/Central").timestamp() for day in ("2024-01-01 00:15", "2025-01-01")
    )
    area = np.concatenate(
        [[0], np.cumsum(np.diff(times) * runs["LMP"].to_numpy("float64").round(2)[:-1])]
    )
    return np.diff(np.interp(np.arange(first, end + 1, 900), times, area)) / 900


@pytest.mark.slow
def test_a_higher_floor_is_backtested_as_independent_arithmetic_has_it(rulebook, real, tmp_path):
    lmps = real / "ercot/sced-hub-lmps"
    review = hubspec.review(FLOOR, lmps, end="2024-12-31", rules=rulebook)
    summary = {row["point"]: row for row in review.meaning.backtest.summary().to_dicts()}
    lifts = {}
    for file in sorted(lmps.glob("*.parquet")):
        means = interval_means(file)
        lifts[file.stem] = np.maximum(means, -20) - np.maximum(means, -251)
    lifts["HB_HUBAVG"] = (
        sum(lifts[f"HB_{hub}"] for hub in ("NORTH", "SOUTH", "HOUSTON", "WEST")) / 4
    )
    assert summary.keys() == lifts.keys()
    for point, lift in lifts.items():
        row = summary[point]
        assert (row["intervals"], row["changed"]) == (len(lift), (lift.round(6) >= 0.005).sum())
        assert (row["mean"], row["worst"]) == pytest.approx((lift.mean(), lift.max()), abs=1e-6)
    assert any("RTORPA is taken as 0" in each for each in review.meaning.backtest.assumptions)
    review.write_report(tmp_path / "a.html")
    assert "<svg" in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_backtest_on_files_that_cannot_show_the_change_is_refused(rulebook, real):
    with pytest.raises(hubspec.HubspecError, match="comput"):
        hubspec.review(FLOOR, real / "publications/README.md", rules=rulebook, as_of="2025-04-01")


@pytest.mark.slow
def test_a_new_hubs_stations_are_looked_for_in_the_mapping(rulebook, tmp_path):
    text = (ROOT / "examples/metro-hub.hub").read_text(encoding="utf-8")
    mapping = ROOT / "examples/demo/ercot/made-up-mapping.csv"
    path = write(
        tmp_path / "a.hub", text.replace("CNTRY", "CNTRYY").replace("LIGSW    345", "LIGSW    138")
    )
    review = hubspec.review(path, mapping=mapping, rules=rulebook)
    said = {f.symbol: f.message for f in review.findings if f.code == "unmapped-hub-bus"}
    assert said.keys() == {"CNTRYY", "LIGSW"} and not review.ok
    assert "did you mean CNTRY?" in said["CNTRYY"] and "has only 345 kV" in said["LIGSW"]
