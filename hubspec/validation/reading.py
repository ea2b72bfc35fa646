"""`read`: a file as hubspec understands it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

import polars as pl

from hubspec.clock.columns import local
from hubspec.errors import HubspecError
from hubspec.files.contents import contents_of
from hubspec.files.grid import Grid
from hubspec.files.sources import Data, File, readable_files
from hubspec.files.table import Table
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import read_inputs, supplied_by
from hubspec.market.mapping import read_mappings
from hubspec.market.prices import PriceReader
from hubspec.rulebook.model import SCED_RUN, SETTLEMENT_POINT
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.bundles import Bundle
from hubspec.tables.finding import tables_in
from hubspec.tables.layout import Layout
from hubspec.tables.vocabulary import Points
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.publication import remarks
from hubspec.validation.publication.columns import columns_of
from hubspec.validation.publication.doubts import IS_IDENTIFIED
from hubspec.validation.publication.understanding import understand
from hubspec.validation.result import Column


class Stage(StrEnum):
    GRIDS = "grids"
    TABLES = "tables"


@dataclass(frozen=True)
class TidyFile:
    """A file as one tidy `table`. `columns` has the role of each column of a file of prices."""

    table: pl.DataFrame
    layouts: tuple[Layout, ...]
    assumptions: tuple[str, ...]
    files: tuple[File, ...]
    columns: tuple[Column, ...] = ()


def read(rulebook: Rulebook, file: Data, against: Sequence[Data], options: Options) -> TidyFile:
    catalog = Catalog([file], Points(price_rules(rulebook).program()))
    layouts = catalog.layouts()
    if layouts and not options.layout and all(layout.holds != "prices" for layout in layouts):
        table = _evidence_table(catalog, layouts[0])
        return TidyFile(table, (layouts[0],), tuple(catalog.notes), tuple(catalog.files()))
    found = understand(rulebook, [file], against, options)
    problem = (
        pl.when("impossible").then(pl.lit("no such interval"))
        .when("contradicted").then(pl.lit("its times disagree"))
        .when(pl.col("unreadable").is_not_null()).then(pl.lit("not a number"))
        .when(pl.col("price").is_null()).then(pl.lit("blank"))
        .when(~IS_IDENTIFIED).then(pl.lit("unidentified"))
    )  # fmt: skip
    table = found.labelled(found.cells).select(
        "point", local(pl.col("start", "end")), "price", "market",
        pl.col("type", "block").replace("", None), "file", "row", problem=problem,
    )  # fmt: skip
    skipped = (f"{name} is left out: {why}." for name, why in found.publication.skipped.items())
    return TidyFile(
        table=table,
        layouts=found.layouts,
        assumptions=(*found.assumptions, *remarks.unread(found), *skipped),
        files=(*found.publication.files, *found.evidence.catalog.files()),
        columns=tuple(columns_of(found.publication, found.layouts, catalog.points)),
    )


def contents_at(stage: Stage, path: Data) -> Iterator[Grid | Table]:
    """What an early stage makes of a file, or of each in a folder or an archive."""
    for file in readable_files([path]):
        yield from contents_of(file) if stage is Stage.GRIDS else tables_in(file)


def _bundles(catalog: Catalog, layout: Layout) -> list[Bundle]:
    """The catalog's tables of one kind. If its files are all broken, that is an error."""
    if not (bundles := catalog.bundles(lambda each: each.holds == layout.holds)):
        place, why = next(iter(catalog.unused().items()), ("", "it has no rows"))
        raise HubspecError(why, place=place, remedy="download it again")
    return bundles


def _evidence_table(catalog: Catalog, layout: Layout) -> pl.DataFrame:
    if layout.holds == "mapping":
        frames = [mapping.buses for mapping in read_mappings(catalog)]
        return pl.concat(frames) if frames else _bundles(catalog, layout)[0].rows
    if layout.holds == "corrections":
        bundles = _bundles(catalog, layout)
        rows = pl.concat(PriceReader(each, catalog.points).read(each.layout) for each in bundles)
        span, issued = local(pl.col("start", "end")), pl.col("issued") * 1000
        rows = rows.with_columns(issued.cast(pl.Datetime("ms")))
        return rows.select("point", span, "original", "price", "issued", "type", "file", "row")
    frames = [pl.DataFrame()]
    for (symbol, domains), (table, _) in read_inputs(catalog, supplied_by(layout)).tables.items():
        named = dict.fromkeys(domains if SETTLEMENT_POINT in layout.columns else (), "point")
        named[SCED_RUN] = "start"
        names = {f"k{n}": named.get(domain, domain) for n, domain in enumerate(domains)}
        table = table.drop("rank").rename(names | {"time": "start"}, strict=False)
        frames.append(table.with_columns(local(pl.col("^start$")), symbol=pl.lit(symbol)))
    if not any(frame.height for frame in frames):
        _bundles(catalog, layout)  # raises the reason, if a file is broken
    return pl.concat(frames, how="diagonal").sort(pl.col("^(file|row|symbol)$"))
