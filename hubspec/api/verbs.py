"""The same verbs as the command, with the same meanings."""

import os
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import polars as pl

from hubspec.api import arguments
from hubspec.api.arguments import Columns, Day, Names, PathLike, Table, Tables
from hubspec.api.results import Validation
from hubspec.errors import HubspecError
from hubspec.executors import executor_for
from hubspec.files.sources import Data
from hubspec.rulebook.rulebook import Rulebook, load_rulebook
from hubspec.statements.ercot.finding import holds_a_statement
from hubspec.tables.roles.meanings import Role
from hubspec.validation import reading as file_reading
from hubspec.validation import result, run
from hubspec.validation.options import Options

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
    contract: PathLike | None = None,
    threshold: float = 0.0,
    market: str | None = None,
    point: Names = None,
    timezone: str | None = None,
    label: str | None = None,
    start: Day = None,
    end: Day = None,
    layout: PathLike | None = None,
    column: Columns = None,
    sheet: Names = None,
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
    """Checks prices or a statement against ERCOT's files. `start` and `end` are --from and --to."""
    options = arguments.options(
        market=market, point=point, timezone=timezone, label=label, start=start, end=end,
        layout=layout, allow_gaps=allow_gaps, volumes=volume, prices_as_of=prices_as_of,
        symbol=symbol, engine=engine, column=column, sheet=sheet, contract=contract,
        threshold=threshold,
    )  # fmt: skip
    rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
    published, evidence = (
        arguments.data(publication, "publication"),
        arguments.data(against, "evidence"),
    )
    with executor_for(workers, scheduler) as executor:
        options = replace(options, executor=executor)
        return Validation.of(validated(rulebook, published, evidence, options, fetch, derive=True))


def validated(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data],
    options: Options,
    fetch: bool,
    derive: bool,
) -> result.Validation:
    """The job behind both `validate` and the command."""

    def as_statement() -> result.Validation | None:
        from hubspec.api.contracts import validate_statement

        return validate_statement(rulebook, published, against, options, fetch)

    if options.contract and (statement := as_statement()):
        return statement
    if holds_a_statement(published):
        from hubspec.statements.ercot.run import validate_ercot_statement

        return validate_ercot_statement(rulebook, published, against, options)
    job = run.validate
    if fetch:
        from hubspec.api.fetching import fetch_and_validate as job
    try:
        prices = job(rulebook, published, against, options, derive)
    except HubspecError:
        if statement := as_statement():  # a bill need not show any price
            return statement
        raise
    roles = {column.role for column in prices.columns}
    if roles <= {Role.TIME, Role.KEY, Role.PRICE, Role.SPREAD}:
        return prices
    may_bill = Role.QUANTITY in roles and not roles.isdisjoint({Role.AMOUNT, Role.UNKNOWN})
    statement = as_statement() if may_bill or not prices.counts.matched else None
    return prices if statement is None or _drops_tables(statement, prices) else statement


def _drops_tables(statement: result.Validation, prices: result.Validation) -> bool:
    """Whether reading a file as a statement would leave whole tables of prices unchecked."""
    decided = [each.counts.matched + each.counts.mismatched for each in (statement, prices)]
    tables = {(each.file, each.table) for each in prices.columns if each.role == Role.PRICE}
    return len(tables) > 1 and 2 * decided[0] <= decided[1] > 0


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
    column: Columns = None,
    sheet: Names = None,
    rules: Rules = None,
) -> pl.DataFrame:
    """A file as one tidy table. What had to be assumed comes as a HubspecNote warning."""
    options = arguments.options(
        market=market, point=point, timezone=timezone, label=label, start=start, layout=layout,
        column=column, sheet=sheet,
    )  # fmt: skip
    (file,), evidence = arguments.data(table, "publication"), arguments.data(against, "evidence")
    found = file_reading.read(load_rules(rules), file, evidence, options)
    for sentence in found.assumptions:
        warnings.warn(sentence, HubspecNote, stacklevel=2)
    return found.table
