"""`validate`."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from hubspec.api import arguments
from hubspec.api.arguments import Columns, Day, Names, PathLike, Table, Tables
from hubspec.api.results import Displayed
from hubspec.api.rules import Revisions, Rules, load_rules
from hubspec.errors import HubspecError
from hubspec.executors import executor_for
from hubspec.files.sources import Data
from hubspec.progress import Progress
from hubspec.rendering.validation import screen
from hubspec.rulebook.rulebook import Rulebook
from hubspec.statements.ercot.finding import holds_a_statement
from hubspec.tables.layout import Market
from hubspec.tables.layout_files import load_layout
from hubspec.tables.roles.meanings import Role
from hubspec.tables.times.timing import time_zone
from hubspec.validation import result, run
from hubspec.validation.options import Options


class Validation(result.Validation, Displayed):
    @classmethod
    def of(cls, plain: result.Validation) -> "Validation":
        shown = super().of(plain)
        del vars(shown)["prices"]
        vars(shown)["_found"] = plain
        return shown

    @cached_property
    def prices(self) -> pl.DataFrame:
        """Every published price. Of a large publication, they are listed only when asked for."""
        return self.cleared.with_rows(self._plain.prices)

    @property
    def _plain(self) -> result.Validation:
        """The job's own result, which can be shown without listing every price."""
        found: result.Validation = vars(self).get("_found", self)
        return found

    def __str__(self) -> str:
        return screen.screen(self._plain)

    def __bool__(self) -> bool:
        """True only for a pass, so that `if hubspec.validate(...)` is safe to write."""
        return self.verdict is result.Verdict.PASS

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return screen.as_dict(self._plain)

    def write_report(self, path: PathLike) -> list[Path]:
        """Writes a page, a workbook or CSV, by the name's ending. Returns the files written."""
        from hubspec.rendering.validation.report import write_report

        return write_report(self._plain, arguments.path(path))


class Label(StrEnum):
    BEGINNING = "beginning"
    ENDING = "ending"


def reading_options(
    *,
    market: str | None = None,
    point: Names = None,
    timezone: str | None = None,
    label: str | None = None,
    start: Day = None,
    end: Day = None,
    layout: PathLike | None = None,
    column: Columns = None,
    sheet: Names = None,
) -> Options:
    """What the user says of how a file is to be read."""
    zone = timezone or ""
    if zone:
        usual = (name for name in ("CPT", "CST", "UTC") if time_zone(name) == time_zone(zone))
        zone = "CPT" if zone.lower() == "us/central" else next(usual, zone)
    first, last = arguments.days(start, end)
    return Options(
        market=arguments.choice(Market, market, "the market").value if market else "",
        points=tuple(arguments.as_list(point)),
        timezone=zone,
        label=arguments.choice(Label, label, "the label").value if label else "",
        first=first,
        last=last,
        layout=load_layout(arguments.path(layout)) if layout else None,
        columns=arguments.columns(column),
        sheets=tuple(arguments.names(sheet)),
    )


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
    derivations: bool = True,
    progress: Progress | None = None,
) -> Validation:
    """Checks prices or a statement against ERCOT's files. `start` and `end` are --from and --to.

    With `derivations`, the largest differences are worked out step by step, for a report to show.
    """
    if not 0 <= threshold < 1e12:
        raise HubspecError(f"the threshold cannot be {threshold}", remedy="give a sum in dollars")
    options = reading_options(
        market=market, point=point, timezone=timezone, label=label, start=start, end=end,
        layout=layout, column=column, sheet=sheet,
    )  # fmt: skip
    published = arguments.data(publication, "publication")
    evidence = arguments.data(against, "evidence")
    with executor_for(workers, scheduler) as executor:
        options = replace(
            options,
            allow_gaps=allow_gaps,
            volume=arguments.volume(volume),
            prices_as_of=arguments.day(prices_as_of, "the day of the prices"),
            symbol=symbol or "",
            contract=arguments.optional_path(contract),
            threshold=threshold,
            engine=arguments.engine(engine),
            progress=progress,
            executor=executor,
        )
        rulebook = load_rules(rules, as_of=as_of, with_=with_, reading=reading)
        return Validation.of(_validated(rulebook, published, evidence, options, fetch, derivations))


def _validated(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data],
    options: Options,
    fetch: bool,
    derive: bool,
) -> result.Validation:
    """Checks the files as prices, as a contract's statement or as ERCOT's, whichever they are."""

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
