"""Matching on numbered keys gives what Python's own sets and dicts do."""

import random

import polars as pl
import pytest

from hubspec.engine.matching import coded, distinct, places_in

NAMES = [f"{first}{number}" for number in range(40) for first in "bZa"]
COLUMNS = {
    "a few names": lambda pick: pick.choice(NAMES[:3]),
    "many names": lambda pick: pick.choice(NAMES),
    "intervals": lambda pick: 1_700_000_100 + 900 * pick.randrange(5),
    "seconds": lambda pick: 1_700_000_100 + pick.choice([0, 1, 899, 900]),
    "far apart": lambda pick: pick.choice([1, 2**31 + 7, 2**32]),
}


def made_up_frames(seed):
    pick = random.Random(seed)
    makers = pick.choices(list(COLUMNS.values()), k=pick.randint(1, 5))
    rows = [tuple(make(pick) for make in makers) for _ in range(200)]
    frame = coded(pl.DataFrame(rows, orient="row"))
    return frame[: pick.choice([0, 1, 100])], frame[pick.choice([50, 200]) :]


@pytest.mark.parametrize("seed", range(40))
def test_rows_are_sorted_and_found_as_python_does(seed):
    given, wanted = made_up_frames(seed)
    keys, places = distinct(given)
    assert keys.rows() == sorted(set(given.rows()))
    assert keys[places].rows() == given.rows()
    place_of = {row: place for place, row in enumerate(keys.rows())}
    assert places_in(keys, wanted).to_list() == [place_of.get(row) for row in wanted.rows()]
