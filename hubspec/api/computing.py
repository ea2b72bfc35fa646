"""`compute` and `explain`."""

from collections.abc import Mapping
from datetime import datetime

import polars as pl

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, Tables
from hubspec.api.results import Reported, warn_of
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.computation import derivation, values
from hubspec.executors import executor_for
from hubspec.rendering import derivation as view


class Explanation(Reported, derivation.Explanation):
    _view = view


def compute(
    symbol: str,
    data: Tables = (),
    *,
    point: Names = None,
    key: Mapping[str, Names] | None = None,
    start: Day = None,
    end: Day = None,
    whole_market: bool = False,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
    engine: str = "columnar",
    workers: int | None = None,
    scheduler: str | None = None,
) -> pl.DataFrame:
    """A symbol's values. One that cannot be computed is null, and `lacks` says why.

    `key` selects rows, as in `key={"QSE": "QSE_A", "Sink": ["HB_WEST", "HB_PAN"]}`.
    """
    with executor_for(workers, scheduler) as executor:
        found = values.compute(
            load_rules(rules, as_of=as_of, with_=with_, reading=reading),
            symbol,
            arguments.data(data, "data"),
            arguments.as_list(point),
            *arguments.days(start, end),
            arguments.engine(engine),
            executor=executor,
            keys=_keys(key),
            whole_market=whole_market,
        )
    warn_of((*found.assumptions, *found.notes))
    return found.values


def explain(
    symbol: str,
    data: Tables = (),
    *,
    at: datetime | str,
    point: str | None = None,
    key: Mapping[str, Names] | None = None,
    whole_market: bool = False,
    fractions: bool = False,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
) -> Explanation:
    """One value, exactly, as a tree of formulas. A naive `at` is in Central Prevailing Time."""
    found = derivation.explain(
        load_rules(rules, as_of=as_of, with_=with_, reading=reading),
        symbol,
        point,
        arguments.instant(at),
        arguments.data(data, "data"),
        keys=_keys(key),
        whole_market=whole_market,
        fractions=fractions,
    )
    return Explanation.of(found)


def _keys(key: Mapping[str, Names] | None) -> dict[str, list[str]]:
    return {name: arguments.as_list(members) for name, members in (key or {}).items()}
