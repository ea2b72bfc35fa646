"""The scripts run too long for the suite. This holds them to the code and the rules of today."""

from importlib import import_module

import pytest

from tests.tools import ROOT


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return import_module


@pytest.fixture
def mutants(script, rulebook):
    return {each.name: each for each in script("mutants").mutants(rulebook)}


def test_each_mutant_that_is_left_out_exists(script, mutants):
    assert set() < script("mutate_rules").same_meaning() <= set(mutants)


@pytest.mark.slow
def test_the_judge_tells_caught_from_uncaught(script, mutants, rulebook, texts):
    module = script("mutate_rules")
    # This also holds every source text to the unmutated rules.
    judge = module.Judge(rulebook, module.source_texts(texts), proving=False)
    expected = {
        "3.5.2.5-panhandle: Pan345: no OGALLALA 345": "text",
        "blocks: LaborDay: 7 to 8": "example",
        "6.6.1.4-load-zone-lmps: LZLMP[d, y]: First to Last in "
        "First[tie](RTLMP[tie, y])": "survived",
        "6.6.1.1-resource-nodes: RTSPP[p]: Max to Min in "
        "Max(Floor, Σ[y](RNWF[y] * (RTLMP[p, y] +": "example",
    }
    assert {name: judge.verdict(mutants[name]) for name in expected} == expected


def test_the_seeds_for_fuzzing_get_past_each_parser(script):
    targets = script("fuzz_targets")
    for name, (target, seeds) in targets.TARGETS.items():
        accepted = sum(map(target, seeds()))
        assert accepted > 0.7 * len(seeds()), name
