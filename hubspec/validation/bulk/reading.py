"""Reads a large publication: its distinct labels in the usual way, and its rows by number."""

import re
from collections.abc import Sequence
from dataclasses import replace
from math import isclose

import numpy as np
import polars as pl

from hubspec.executors import Cores
from hubspec.files.sources import Data, File
from hubspec.files.table import FILE, ROW, Table
from hubspec.market.bulk.grid import NodeGrid, Source
from hubspec.market.bulk.parts import Irregular, first_line_of
from hubspec.market.bulk.scan import Days, Rows, Scan, columns_for, joined, meanings_of
from hubspec.market.prices import PriceReader
from hubspec.market.reports import recognised
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Bundle
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Identity, Layout, squashed
from hubspec.tables.roles.inference import infer_layouts
from hubspec.tables.vocabulary import Points
from hubspec.validation.bulk.sieve import Sieve
from hubspec.validation.options import Options
from hubspec.validation.publication.understanding import Understood, understand

_TOP_BYTES, _TOP_ROWS = 2**13, 40


def read_in_bulk(
    rulebook: Rulebook, files: list[File], against: Sequence[Data], options: Options
) -> Understood:
    """Raises `Irregular` if the files must be read in the usual way."""
    tables = _tables(files)
    columns = columns_for(tables[0], _first_layout(tables[0], Points(rulebook.program()), options))
    scan = Scan(tables, columns, options.executor or Cores(), options.progress)
    examples = scan.as_written(scan.examples)
    read = understand(
        rulebook, [File(files[0].name, frame=examples.drop(ROW, FILE))], against, options
    )
    if read.contract or len(read.layouts) != 1 or not _is_settled(read):
        raise Irregular
    at, layout = read.cells["row"] - 1, read.layouts[0]
    cells = read.cells.with_columns(file=examples[FILE].gather(at), row=examples[ROW].gather(at))
    meanings = meanings_of(scan, layout, cells)
    grid = read.evidence.grid(meanings.market)
    if grid is None or _may_be_a_copy(scan, grid):
        raise Irregular
    days = Days(scan, meanings)
    if not days.numbers:
        raise Irregular
    odd = _odd_cells(scan, days.odd, layout, read.evidence.catalog.points)
    odd = odd.with_columns(reader=pl.lit(0, pl.UInt16), guessed=pl.lit(""))
    kept, cleared = Sieve(Source(scan, meanings, days), grid, odd, read.evidence.options).sifted()
    read.evidence.cleared = cleared.by_start
    order = pl.col("file").cast(pl.Enum(list(scan.totals)))
    return replace(
        read,
        cells=pl.concat([kept, odd], how="diagonal").sort(order, "row"),
        publication=replace(read.publication, files=files),
        cleared=cleared,
    )


def _tables(files: list[File]) -> list[Table]:
    """Each file's table. A name may tell the market, so the names may differ only in digits."""
    if len({re.sub(r"\d+", "", file.name) for file in files}) > 1:
        raise Irregular
    if first_line_of(files[0]):
        # The scan makes sure that each text file has the first one's header.
        top = b"".join(files[0].content(_TOP_BYTES).splitlines(keepends=True)[:-1])
        first = _only_table(File(files[0].name, unpacked=top))
        return [replace(first, file=file) for file in files]
    tables = list(map(_only_table, files))
    if len({table.header for table in tables}) > 1:
        raise Irregular
    return tables


def _only_table(file: File) -> Table:
    tables = list(tables_in(file))
    if len(tables) != 1 or tables[0].lines:
        raise Irregular
    return tables[0]


def _first_layout(table: Table, points: Points, options: Options) -> Layout:
    """What the first rows suggest. It only divides the columns; the examples settle the layout."""
    top = _only_table(File(table.file.name, frame=table.sample.head(_TOP_ROWS).drop(ROW)))
    if options.layout:
        layout = options.layout.bound_to(table.header)
    else:
        layout = recognised(top) or infer_layouts(top, points, {}).layouts[0]
    if layout is None or layout.holds != "prices":
        raise Irregular
    return layout


def _is_settled(read: Understood) -> bool:
    """Whether the file states its series, and nothing was guessed or left unread.

    A guess is borne out by the share of all the prices that match, which examples cannot show.
    """
    stated = [Identity.STATED.value, Identity.NODE.value]
    is_sure = pl.col("identity").is_in(stated) & (pl.col("guessed") == "")
    values = read.publication.readers[0].bundle.layout.values
    return (
        all(value.identity == Identity.STATED for value in values)
        and read.cells.select(is_sure.all()).item()
        and not (read.publication.unread or read.unplaced.height)
    )


def _may_be_a_copy(scan: Scan, grid: NodeGrid) -> bool:
    """Whether a file of evidence has the same columns, and as many prices with the same sum."""
    own = [(each.prices, each.sum) for each in scan.totals.values()]
    own.append((sum(count for count, _ in own), sum(total for _, total in own)))
    alike = (s.scan for s in grid.sources if _has_all_of(scan, s.scan) or _has_all_of(s.scan, scan))
    sums = {count: [total for n, total in own if n == count] for count in {n for n, _ in own}}
    return any(
        isclose(theirs.sum, total, rel_tol=1e-7)
        for other in alike
        for theirs in other.totals.values()
        for total in sums.get(theirs.prices, ())
    )


def _has_all_of(scan: Scan, other: Scan) -> bool:
    return set(map(squashed, other.columns.header)) <= set(map(squashed, scan.columns.header))


def _odd_cells(scan: Scan, odd: Rows, layout: Layout, points: Points) -> pl.DataFrame:
    """Reads rows in the usual way, among the examples that show how the file writes its times."""
    if not len(odd.place):
        return pl.DataFrame(schema={"point": pl.String, "start": pl.Int64})
    both = joined([odd, scan.examples])
    rows = scan.as_written(both.at(np.unique(both.place, return_index=True)[1]))
    cells = PriceReader(Bundle(layout, rows, scan.tables), points).read(layout)
    file, row = scan.origins(odd.place)
    return cells.join(pl.DataFrame({"file": file, "row": row}), ["file", "row"], "semi")
