"""The same verbs as the command, with the same meanings."""

import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import polars as pl

from hubspec.api import arguments
from hubspec.api.arguments import Day, Names, PathLike, Table, Tables
from hubspec.api.results import Explanation, Hubs, Validation
from hubspec.computation import derivation, hub_lists, values
from hubspec.engine.evaluator import Engine
from hubspec.executors import executor_for
from hubspec.rulebook.rulebook import Rulebook, load_rulebook
from hubspec.validation import reading as file_reading
from hubspec.validation import run

Revisions = PathLike | Iterable[PathLike] | None
Rules = Rulebook | PathLike | None


class HubspecNote(UserWarning):
    """An assumption or a note that a returned frame has no place for."""


def load_rules(
    rules: Rules = None, *, as_of: Day = None, with_: Revisions = None, reading: Names = None
) -> Rulebook:
    """The shipped rulebook, or a folder of your own.

    `as_of` applies one day's rules to all data. `with_` applies revisions, by id or by file.
    """
    additions = [
        Path(each) if isinstance(each, os.PathLike) else str(each)
        for each in arguments.as_list(with_)
    ]
    if isinstance(rules, Rulebook):
        rulebook = rules.adding(additions)
    else:
        rulebook = load_rulebook(Path(rules) if rules else None).adding(additions)
    return rulebook.choosing((), arguments.as_list(reading), arguments.day(as_of, "the rules' day"))


def validate(
    publication: Tables,
    against: Tables = (),
    *,
    fetch: bool = False,
    market: str | None = None,
    point: Names = None,
    timezone: str | None = None,
    label: str | None = None,
    start: Day = None,
    end: Day = None,
    layout: PathLike | None = None,
    allow_gaps: bool = False,
    volume: "float | Table | None" = None,
    prices_as_of: Day = None,
    symbol: str | None = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
    engine: str = "columnar",
    workers: int | None = None,
    scheduler: str | None = None,
) -> Validation:
    """Checks prices against ERCOT's files. `start` and `end` are --from and --to."""
    options = arguments.options(
        market=market, point=point, timezone=timezone, label=label, start=start, end=end,
        layout=layout, allow_gaps=allow_gaps, volumes=volume, prices_as_of=prices_as_of,
        symbol=symbol, engine=engine,
    )  # fmt: skip
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    published, evidence = (
        arguments.data(publication, "publication"),
        arguments.data(against, "evidence"),
    )
    job = run.validate
    if fetch:
        from hubspec.api.fetching import fetch_and_validate as job
    with executor_for(workers, scheduler) as executor:
        options = replace(options, executor=executor)
        return Validation.of(job(rulebook, published, evidence, options, derive=True))


def read(
    table: Table,
    against: Tables = (),
    *,
    market: str | None = None,
    point: str | None = None,
    timezone: str | None = None,
    label: str | None = None,
    start: Day = None,
    layout: PathLike | None = None,
    rules: Rules = None,
) -> pl.DataFrame:
    """A file as one tidy table. What had to be assumed comes as a HubspecNote warning."""
    options = arguments.options(
        market=market, point=point, timezone=timezone, label=label, start=start, layout=layout
    )
    (file,), evidence = arguments.data(table, "publication"), arguments.data(against, "evidence")
    found = file_reading.read(load_rules(rules), file, evidence, options)
    _warn(found.assumptions)
    return found.table


def compute(
    symbol: str,
    data: Tables = (),
    *,
    point: Names = None,
    start: Day = None,
    end: Day = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
    engine: str = "columnar",
    workers: int | None = None,
    scheduler: str | None = None,
) -> pl.DataFrame:
    """A symbol's values. One that cannot be computed is null, and `lacks` says why."""
    with executor_for(workers, scheduler) as executor:
        found = values.compute(
            load_rules(rules, as_of=as_of, with_=with_, reading=reading),
            symbol,
            arguments.data(data, "data"),
            arguments.as_list(point),
            arguments.day(start, "the first day"),
            arguments.day(end, "the last day"),
            arguments.choice(Engine, engine, "the engine"),
            executor=executor,
        )
    _warn((*found.assumptions, *found.notes))
    return found.values


def explain(
    symbol: str,
    data: Tables = (),
    *,
    at: datetime | str,
    point: str | None = None,
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
    reading: Names = None,
) -> Explanation:
    """One value, exactly, as a tree of formulas. A naive `at` is in Central Prevailing Time."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    inputs = arguments.data(data, "data")
    return Explanation.of(
        derivation.explain(rulebook, symbol, point, arguments.instant(at), inputs)
    )


def hubs(
    name: str | None = None,
    *,
    mapping: Tables = (),
    rules: Rules = None,
    as_of: Day = None,
    with_: Revisions = None,
) -> Hubs:
    """The hubs of a day, today by default, reconciled with ERCOT's mapping if one is given."""
    rulebook = load_rules(rules, as_of=as_of, with_=with_)
    return Hubs.of(hub_lists.list_hubs(rulebook, name, arguments.data(mapping, "mapping")))


def _warn(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        warnings.warn(sentence, HubspecNote, stacklevel=3)
