"""Numbers that stand in no table with times. Any that might be a price must block a pass."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from hubspec.files.grid import UNCALCULATED
from hubspec.files.table import Table
from hubspec.tables.amounts import holds_a_number
from hubspec.tables.layout import squashed
from hubspec.tables.roles.keys import is_text
from hubspec.tables.roles.meanings import NOT_PRICES, Role, meaning_of
from hubspec.tables.roles.numbers import Told
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import says

_WITH_CENTS = re.compile(r"[-−($ ]*\d[\d,]*[.,]\d+\)?")


def may_hold_prices(table: Table, points: Points, told: Told) -> bool:
    """Whether a table has a number that neither its column's name nor its row's label explains."""
    is_of_quantities = meaning_of(table.tab, points).role in (Role.QUANTITY, Role.AMOUNT)
    texts = [name for name, cells in table.columns.items() if is_text(cells)]
    label = pl.concat_str(*texts, pl.lit(""), separator=" ", ignore_nulls=True)
    labels = table.frame.with_columns(label.alias("@label"))["@label"]
    for name in (each for each in table.header if each not in texts):
        heading, cells = table.heading(name), table.columns[name]
        if told.get(squashed(name), meaning_of(heading, points).role) in NOT_PRICES:
            continue
        is_number = holds_a_number(cells)
        if not _names_a_price(heading, points):
            if is_of_quantities:
                continue
            written = cells.cast(pl.String)  # whole numbers are taken for counts
            is_number &= written.str.contains(r"[.,]\d*[1-9]|\.00|\$") | (written == UNCALCULATED)
        if not all(_explains(each, points) for each in labels.filter(is_number).unique()):
            return True
    return False


def loose_prices(tables: Sequence[Table], points: Points) -> Iterator[tuple[str, str]]:
    """The place of each number around the tables that might be a price, and why it is unread."""
    lines = {(table.tab, line): table for table in reversed(tables) for line in table.lines}
    for (_, line), table in lines.items():
        numbers = [c for c in line.cells if _WITH_CENTS.fullmatch(c) or c == UNCALCULATED]
        label = " ".join(cell for cell in line.cells if cell not in numbers)
        if numbers and not _explains(label, points):
            why = f"{numbers[0]} may be a price, and stands in no table"
            yield f"{table.name}, row {line.row}", why


def _explains(label: str, points: Points) -> bool:
    """Whether a label shows its number to be no price, or only a total of the rows beside it."""
    is_summary = says(label, "summary") and not _names_a_price(label, points)
    return is_summary or meaning_of(label, points).role in NOT_PRICES


def _names_a_price(name: str, points: Points) -> bool:
    return says(name, "price") or bool(points.known(name))
