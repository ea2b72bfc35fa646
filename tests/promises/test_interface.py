from tests.promises.interface import facts, recorded


def test_all_that_was_released_still_holds():
    assert sorted(recorded() - facts()) == []


def test_all_that_is_new_is_recorded():
    assert sorted(facts() - recorded()) == [], "run python -m tests.promises.interface"
