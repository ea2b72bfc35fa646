"""Numbers that stand in no table with times. Any that might be a price must block a pass."""

import re
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from hubspec.files.grid import UNCALCULATED
from hubspec.files.table import Table
from hubspec.tables.amounts import holds_a_number
from hubspec.tables.layout import squashed
from hubspec.tables.roles.keys import is_text
from hubspec.tables.roles.meanings import Role, meaning_of
from hubspec.tables.vocabulary import Points
from hubspec.tables.words import says

_NO_PRICES = (Role.QUANTITY, Role.AMOUNT, Role.OTHER)
_CENTS = re.compile(r"[-−($ ]*\d[\d,]*[.,]\d+\)?")


def may_hold_prices(table: Table, points: Points, told: Mapping[str, str]) -> bool:
    """Whether a table has a number that neither its column's name nor its row's label explains."""
    if not says(table.tab, "price") and meaning_of(table.tab, points).role in _NO_PRICES[:2]:
        return False
    words = [name for name, cells in table.columns.items() if is_text(cells)]
    labels = table.frame.select(pl.concat_str(*words, pl.lit(""), separator=" ", ignore_nulls=True))
    for name in table.header:
        heading, cells = table.heading(name), table.columns[name]
        if (
            told.get(squashed(name)) in _NO_PRICES
            or name in words
            or _is_explained(heading, points)
        ):
            continue
        is_number = holds_a_number(cells)
        if not _names_a_price(heading, points):  # then whole numbers are taken for counts
            is_number &= cells.cast(pl.String).str.contains(r"[.,]\d*[1-9]|\.00|\$|formula")
        own = labels.to_series().filter(is_number) if words else pl.Series([""] * is_number.any())
        if not all(_is_explained(label, points) for label in own.unique()):
            return True
    return False


def loose_prices(tables: Sequence[Table], points: Points) -> Iterator[tuple[str, str]]:
    """The place of each number around the tables that might be a price, and why it is unread."""
    seen: set[object] = set()
    for table in tables:
        for line in (each for each in table.lines if (table.tab, each) not in seen):
            seen.add((table.tab, line))
            numbers = [
                cell for cell in line.cells if _CENTS.fullmatch(cell) or cell == UNCALCULATED
            ]
            label = " ".join(cell for cell in line.cells if cell not in numbers)
            if numbers and not _is_explained(label, points):
                why = f"{numbers[0]} may be a price, and stands in no table"
                yield f"{table.name}, row {line.row}", why


def _is_explained(label: str, points: Points) -> bool:
    is_summary = says(label, "summary") and not points.known(label) and not says(label, "price")
    return is_summary or meaning_of(label, points).role in _NO_PRICES


def _names_a_price(name: str, points: Points) -> bool:
    return says(name, "price") or bool(points.known(name))
