"""`read`."""

import polars as pl

from hubspec.api import arguments
from hubspec.api.arguments import Columns, Day, Names, PathLike, Table, Tables
from hubspec.api.results import warn_of
from hubspec.api.rules import Rules, load_rules
from hubspec.api.validating import reading_options
from hubspec.validation import reading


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
    options = reading_options(
        market=market, point=point, timezone=timezone, label=label, start=start, layout=layout,
        column=column, sheet=sheet,
    )  # fmt: skip
    (file,), evidence = arguments.data(table, "publication"), arguments.data(against, "evidence")
    found = reading.read(load_rules(rules), file, evidence, options)
    warn_of(found.assumptions)
    return found.table
