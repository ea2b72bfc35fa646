"""Finds the amounts that only restate others, as a QSE's total does beside its own lines."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import polars as pl

from hubspec.statements.ercot.statement import PARTY, RESTATES, Item, Statement


def with_restated(
    statements: Sequence[Statement], terms: Callable[[str], dict[str, int]]
) -> list[Statement]:
    """The statements with RESTATES on each line of a table that other codes' lines make up.

    `terms` gives the charge types that a code adds up. A whole statement of ERCOT's has no such
    lines: its total bills each one.
    """

    def sides(item: Item) -> set[tuple[str, int]]:
        """The payments (-1) and the charges (1) of each charge type that an item adds up."""
        signed = terms(item.code).items()
        return {(name, side) for name, sign in signed for side in ([sign] if sign else [-1, 1])}

    def coarseness(item: Item) -> tuple[bool, int]:
        return item.code not in terms(item.code), len(sides(item))

    def marked_as(item: Item, restates: pl.Expr) -> Item:
        return replace(item, lines=item.lines.with_columns(restates.alias(RESTATES)))

    marked = {item: marked_as(item, pl.lit(False)) for each in statements for item in each.items}
    items = [item for each in statements if not each.market for item in each.items if sides(item)]
    for item in sorted(items, key=coarseness, reverse=True):
        others = [marked[each] for each in items if each.code != item.code]
        is_made_up = pl.all_horizontal(
            pl.any_horizontal(False, *(_is_in(item, o) for o in others if side in sides(o)))
            for side in sides(item)
        )
        marked[item] = marked_as(item, is_made_up)
    return [replace(each, items=tuple(marked[item] for item in each.items)) for each in statements]


def _is_in(item: Item, other: Item) -> pl.Expr:
    """Whether another item bills the party and the period of each of an item's lines."""
    key = pl.struct("start", *({PARTY} & {*item.keys} & {*other.keys}))
    return key.is_in(other.lines.filter(~pl.col(RESTATES)).select(key).to_series().implode())
