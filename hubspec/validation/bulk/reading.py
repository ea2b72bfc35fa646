"""Reads a large publication: its distinct labels in the usual way, and its rows by number."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import isclose
from operator import itemgetter

import numpy as np
import polars as pl

from hubspec.executors import Cores
from hubspec.files.sources import Data, File, listed_files
from hubspec.files.table import FILE, ROW, Table
from hubspec.grouping import group_by
from hubspec.market.bulk.days import Days
from hubspec.market.bulk.labels import as_cells, columns_for, meanings_of
from hubspec.market.bulk.parts import Irregular, first_line_of
from hubspec.market.bulk.scan import Rows, Scan, joined
from hubspec.market.catalog import UNDER_TEST
from hubspec.market.listing import same_as_any
from hubspec.market.postings import Postings
from hubspec.market.prices import PriceReader
from hubspec.market.reports import recognised
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Identity, Layout
from hubspec.tables.roles.inference import infer_layouts
from hubspec.tables.vocabulary import Points
from hubspec.validation.bulk.sieve import IS_SURE, Sieve
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.copies import files_like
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
    is_header = pl.all_horizontal(
        pl.col(n).cast(pl.String).eq_missing(pl.lit(n)) for n in columns.header
    )
    examples = scan.as_written(scan.examples).filter(~is_header)
    # The examples stand in for the files, so the catalog cannot tell those among the evidence.
    given = listed_files(against)
    own = set(filter(same_as_any(files), given))
    stand_in = File(files[0].name, frame=examples.drop(ROW, FILE))
    read = understand(rulebook, [stand_in], [file for file in given if file not in own], options)
    read.evidence.catalog.rejected |= dict.fromkeys((file.name for file in own), UNDER_TEST)
    if read.contract or len(read.layouts) != 1 or not _is_settled(read):
        raise Irregular
    at, layout = read.cells["row"] - 1, read.layouts[0]
    cells = read.cells.with_columns(file=examples[FILE].gather(at), row=examples[ROW].gather(at))
    meanings = meanings_of(scan, layout, cells)
    postings = read.evidence.postings(meanings.market)
    if not (grid := postings.grid) or _may_be_a_copy(scan, layout, read.evidence, postings):
        raise Irregular
    days = Days(scan.pieces(), meanings)
    if not days.numbers:
        raise Irregular
    odd = _odd_cells(scan, days.odd, layout, read.evidence.catalog.points)
    odd = odd.with_columns(reader=pl.lit(0, pl.UInt16), guessed=pl.lit(""))
    cells_of = partial(as_cells, scan, meanings)
    kept, cleared = Sieve(days, meanings, cells_of, odd, grid, read.evidence.options).sifted()
    order = pl.col("file").cast(pl.Enum(list(scan.totals)))
    return replace(
        read,
        cells=pl.concat([cells_of(kept), odd], how="diagonal").sort(order, "row"),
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
    """Whether the file states its series, and nothing was guessed or left unread."""
    values = read.publication.readers[0].bundle.layout.values
    return (
        all(value.identity == Identity.STATED for value in values)
        and read.cells.select(IS_SURE.all()).item()
        and not (read.publication.unread or read.unplaced.height)
    )


def _may_be_a_copy(scan: Scan, layout: Layout, evidence: Evidence, postings: Postings) -> bool:
    """Whether a file of evidence has the same columns, and is not shown to have other prices."""
    own = [(each.prices, each.sum) for each in scan.totals.values()]
    own.append((sum(count for count, _ in own), sum(total for _, total in own)))
    by_count = group_by(own, itemgetter(0))
    theirs = postings.grid.totals_by_file if postings.grid else {}
    return any(
        (total := theirs.get(file.name)) is None
        or any(isclose(total.sum, each, rel_tol=1e-7) for _, each in by_count.get(total.prices, ()))
        for file in files_like([layout], evidence) & set(postings.files.values())
    )


def _odd_cells(scan: Scan, odd: Rows, layout: Layout, points: Points) -> pl.DataFrame:
    """Reads rows in the usual way, among the examples that show how the file writes its times."""
    if not len(odd.place):
        return pl.DataFrame(schema={"point": pl.String, "start": pl.Int64})
    both = joined([odd, scan.examples])
    rows = both.at(np.unique(both.place, return_index=True)[1])
    reader = PriceReader(scan.bundle(layout, rows), points)
    if reader.unplaced(layout).height:
        raise Irregular
    return reader.read(layout).join(scan.origins.of(odd.place), ["file", "row"], "semi")
