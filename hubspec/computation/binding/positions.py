"""Reads a user's positions and meters whole, since they decide which days and points matter."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import reduce
from operator import or_

import polars as pl

from hubspec.clock.columns import period_end
from hubspec.clock.periods import SETTLEMENT_INTERVAL
from hubspec.computation.binding.user_tables import Binder, Given
from hubspec.engine.world import Table
from hubspec.errors import HubspecError, listed
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import Inputs, of_domain, outside_note, read_parts
from hubspec.rulebook.model import (
    METERED,
    SPARSE,
    TableKey,
    Use,
    Variable,
    nodes_reached,
)
from hubspec.tables.amounts import is_numeric
from hubspec.tables.bundles import Window
from hubspec.tables.plain_tables import symbol_in
from hubspec.tables.vocabulary import Points


@dataclass(frozen=True)
class Positions:
    """`tables` has every position that the rules read, with None for one that has no rows."""

    tables: dict[TableKey, Table | None] = field(default_factory=dict)
    assumptions: dict[str, None] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    @property
    def given(self) -> list[str]:
        return sorted({name for (name, _), table in self.tables.items() if table})

    def span(self, among: Collection[TableKey] | None = None) -> Window | None:
        """From the first position to the end of the last. None unless all of them have times."""
        tables = [t for key, t in self.tables.items() if t and (among is None or key in among)]
        if not tables or not all(table.grain for table in tables):
            return None
        time = pl.col("time")
        ends = [
            t.frame.select(time.min(), end=period_end(time.max(), t.grain)).row(0) for t in tables
        ]
        return min(first for first, _ in ends), max(end for _, end in ends)

    def intervals(self, variables: Iterable[Variable]) -> pl.Series | None:
        """The start of each Settlement Interval in the span of some positions."""
        span = self.span({variable.table for variable in variables})
        return span and pl.int_range(*span, SETTLEMENT_INTERVAL, eager=True)


def read_positions(
    catalog: Catalog,
    variables: Sequence[Variable],
    given: Sequence[Given],
    readers: Sequence[Variable],
) -> Positions:
    """The tables of some positions. `readers` are the variables that they are wanted for."""
    if not variables:
        return Positions()
    kinds = {variable.name for variable in variables if variable.kind}
    binder = Binder.of(catalog, variables)
    # A blank award is none. A blank reading still shows that there is a meter.
    metered = {key for key, variable in binder.variables.items() if variable.kind == METERED}
    inputs, in_memory = (
        read_parts(catalog, binder.variables, None, None, metered),
        binder.parts(given),
    )
    # A table of positions that was set aside would count as none held.
    for name, why in catalog.rejected_tables_of(kinds - {each.name for each in given}).items():
        raise HubspecError(why, place=name, remedy="correct the file, or leave it out")
    tables: dict[TableKey, Table | None] = {}
    for key in binder.variables:
        parts, own = inputs.parts.pop(key, []), in_memory.get(key, [])
        parts = own if own and binder.variables[key].kind != SPARSE else [*parts, *own]
        parts = [part for part in parts if part.rows.height]
        tables[key] = table = binder.table(key, parts) if parts else None
        if table and key in metered and key[1]:
            keys = table.frame.select(f"k{n}" for n in range(len(key[1]))).unique()
            tables[key] = replace(table, keys=keys)
    left_out = [*inputs.left_out, *binder.left_out, *_unread_columns(inputs, tables, catalog)]
    left_out += _unread_points(tables, readers, catalog.points)
    return Positions(tables, binder.assumptions, left_out)


def _unread_points(
    tables: dict[TableKey, Table | None], readers: Sequence[Variable], points: Points
) -> Iterator[str]:
    """Names the positions at points of a kind for which no formula reads them."""
    read_as: dict[TableKey, set[tuple[str, ...]]] = {}
    for node in nodes_reached(*(each.body for each in readers)):
        if isinstance(node, Use) and len(node.indices) == len(node.variable.subscripts):
            read_as.setdefault(node.variable.table, set()).add(
                tuple(i.domain for i in node.indices)
            )
    for key, table in tables.items():
        uses = [(key[0], domains) for domains in sorted(read_as.get(key, ()))]
        if table and uses and key not in uses:
            is_read = reduce(or_, (of_domain(table.frame, each, points) for each in uses))
            if not is_read.all():
                yield outside_note(table.frame.filter(~is_read), uses, points)


def _unread_columns(
    inputs: Inputs, tables: dict[TableKey, Table | None], catalog: Catalog
) -> list[str]:
    """Notes each column of numbers beside a position that no rule reads.

    Returns the sentences on those that look like a misspelt position, which would count as none.
    """
    absent = {name.upper(): name for (name, _), table in tables.items() if not table}
    suspects = []
    for table, layout in inputs.own_tables:
        unread = [n for n in layout.unclaimed(table.header) if is_numeric(table.sample[n])]
        for name in list(unread):
            if like := get_close_matches(symbol_in(name).upper(), absent, 1, 0.75):
                suspects.append(
                    f"{table.name} has a column {name}, not read. Is it {absent[like[0]]}?"
                )
                unread.remove(name)
        if unread:
            catalog.notes.append(f"In {table.name}, no rule in use reads {listed(unread)}.")
    return suspects
