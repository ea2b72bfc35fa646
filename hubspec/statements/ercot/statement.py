"""What ERCOT billed, whether it was read from its XML or from a table."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import polars as pl

from hubspec.clock.periods import Grain
from hubspec.files.sources import File

PARTY = "party"
RESTATES = "restates"  # marks a line whose amount other lines bill already


@dataclass(frozen=True, eq=False)
class Item:
    """The lines of one charge type. Each covers a period of `grain`, or all the days if it is none.

    `lines` has a column for each of `keys`, then start, value and row; RESTATES is added later.
    A value that could not be read is null. `total` is what the statement says that they come to.
    """

    code: str
    grain: Grain
    keys: tuple[str, ...]
    lines: pl.DataFrame
    total: Decimal | None = None


@dataclass(frozen=True)
class Statement:
    """`market` is set only if this is the whole of one day's statement, which leaves nothing out.

    `days` is None if it gives no dates. `problems` are figures that contradict each other.
    """

    file: File
    place: str
    items: tuple[Item, ...]
    days: tuple[date, date] | None
    total: Decimal | None = None
    market: str = ""
    participant: str = ""
    number: str = ""
    issued: date | None = None
    problems: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
