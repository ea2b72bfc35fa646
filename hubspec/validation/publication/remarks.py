"""Sentences on how a publication was read: what was assumed, left out or not understood."""

from collections.abc import Iterator, Sequence

import polars as pl

from hubspec.clock.columns import days_of
from hubspec.errors import counted, listed
from hubspec.market.postings import ENERGY_WEIGHTED, TIME_WEIGHTED
from hubspec.tables.roles.meanings import NOT_PRICES
from hubspec.validation.evidence.copies import taken_on_trust
from hubspec.validation.publication.choices import is_chosen, sheet_name
from hubspec.validation.publication.columns import EMPTY, TEXT
from hubspec.validation.publication.understanding import Understood
from hubspec.validation.result import Column

_MOST_FLAGS = 12


def unread(read: Understood) -> Iterator[str]:
    """Each part of the publication that may hold prices, and was not found right or wrong."""
    for name, why in read.publication.unread.items():
        yield f"{name} was not checked: {why}.{_how_to_leave_out(name, read)}"
    yield from read.publication.doubtful[:_MOST_FLAGS]
    if read.unplaced.height:
        file, row, written = read.unplaced.row(0)
        yield (
            f"{counted(read.unplaced.height, 'price')} unchecked because the time cannot be read, "
            f"the first in {file}, row {row}: {written}."
        )


def _how_to_leave_out(name: str, read: Understood) -> str:
    """The --sheet flags that pick just the tables that were read, if they are few."""
    if name not in (table.name for table in read.publication.tables):
        return ""
    tables = [table for each in read.publication.readers for table in each.bundle.sheets]
    unread = [table for table in read.publication.tables if table.name in read.publication.unread]
    shared = {table.tab for table in unread} | {""}
    sheets = dict.fromkeys(sheet_name(t) if t.tab in shared else t.tab for t in tables)
    if len(sheets) > _MOST_FLAGS or any(is_chosen(table, sheets) for table in unread):
        return ""
    return " To check only the rest, give " + " ".join(f'--sheet "{each}"' for each in sheets) + "."


def left_out(read: Understood, columns: Sequence[Column], outside: int) -> Iterator[str]:
    """What was not checked because it need not be. `outside` counts the prices not asked for."""
    numbers = (each for each in columns if each.about not in (TEXT, EMPTY))
    if names := list(dict.fromkeys(each.name for each in numbers if each.role in NOT_PRICES)):
        yield (
            f"Taken as not prices, and not checked: {listed(names)}. `hubspec read` says why, and "
            "--column overrides this."
        )
    if outside:
        yield f"Left out {counted(outside, 'price')} outside the days, points or market asked for."
    readers = zip(read.publication.readers, read.layouts, strict=True)
    if summaries := sum(reader.dated(layout).summaries.height for reader, layout in readers):
        yield f"Left out {counted(summaries, 'row')} of totals or averages with no time."


def on_dollars(read: Understood, wrong: pl.DataFrame) -> Iterator[str]:
    valued = wrong.drop_nulls("dollars").group_by("point", "market", "start", "end", "block")
    if (valued.agg(pl.col("type").n_unique())["type"] > 1).any():
        yield (
            f"A zone's {TIME_WEIGHTED} and {ENERGY_WEIGHTED} prices are each valued at the whole "
            "volume, so the dollars count "
            "an interval twice where both are wrong. The findings give each price's own."
        )
    if read.volumes and (unpriced := wrong["dollars"].null_count()):
        prices = counted(unpriced, "price")
        yield f"The dollars leave out {prices} with no volume or no expected price."


def assumptions(read: Understood, rows: pl.DataFrame) -> Iterator[str]:
    evidence = read.evidence
    yield from read.assumptions
    yield from read.volumes.assumptions if read.volumes else ()
    yield from read.contract.assumptions if read.contract else ()
    yield from taken_on_trust(read.layouts, evidence)
    for recomputer in filter(None, evidence.recomputers.values()):
        yield from (*recomputer.assumptions, *recomputer.data.assumptions)
    either_way = rows.filter(pl.col("low") != pl.col("high"))
    if either_way.filter(~pl.col("disputed"), evidence="posted").height:
        yield (
            "Where a zone's type is not given, its price may be either ERCOT's "
            f"{TIME_WEIGHTED} or its {ENERGY_WEIGHTED}."
        )
    eras = evidence.rulebook.eras(days_of(either_way.filter(evidence="recomputed")["start"]))
    if uncertain := {each.id: None for era in eras for each in evidence.rulebook.uncertain(era[0])}:
        yield f"No source dates {listed(uncertain)}, so a price may follow either version."
    if not (as_of := evidence.options.prices_as_of):
        return
    if any(each.corrections.height for each in evidence.postings_read.values()):
        yield (
            f"Corrections issued after {as_of} are undone. The evidence cannot tell of any that "
            "the files do not list."
        )
    else:
        yield (
            f"The evidence cannot tell what ERCOT's prices were on {as_of}: no correction file "
            "covers these days, so the postings are used as they stand."
        )


def volume_text(read: Understood) -> str:
    if read.volumes is None:
        return ""
    if read.volumes.flat is None:
        return listed(file.name for file in read.volumes.files)
    return f"{read.volumes.flat:g} MW"
