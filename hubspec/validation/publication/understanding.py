"""Reads a publication into one tidy table, with the evidence that settles what it leaves open."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from hubspec.computation.keys import point_named
from hubspec.computation.targets import versions_for
from hubspec.errors import HubspecError
from hubspec.files.sources import Data
from hubspec.files.table import Table
from hubspec.market.catalog import Catalog
from hubspec.rulebook.rulebook import Rulebook
from hubspec.tables.layout import Layout, Market
from hubspec.tables.vocabulary import Points
from hubspec.validation.bulk.cleared import NONE_CLEARED, Cleared
from hubspec.validation.contract import Contract
from hubspec.validation.evidence import Evidence
from hubspec.validation.evidence.copies import set_aside_copies
from hubspec.validation.evidence.reference import Reference
from hubspec.validation.options import Options
from hubspec.validation.price_rules import price_rules
from hubspec.validation.publication import Publication, open_publication
from hubspec.validation.publication.candidates import nodes_named, possible_node
from hubspec.validation.publication.interpretation import interpret
from hubspec.validation.publication.layouts import needs
from hubspec.validation.publication.lookalikes import near_copies
from hubspec.validation.publication.summaries import wrong_averages
from hubspec.validation.volumes import Volumes

_MARKETS = (Market.DAY_AHEAD, Market.REAL_TIME)  # the first is the usual one for hours


@dataclass(frozen=True)
class Understood:
    """`layouts` has one layout for each of the publication's readers.

    `cells` has a row for each cell of prices. Beyond a reader's columns it has `reader`, that
    reader's position, and `guessed`, the flags for whatever nothing settled.
    """

    cells: pl.DataFrame
    layouts: tuple[Layout, ...]
    assumptions: tuple[str, ...]
    publication: Publication
    evidence: Evidence
    reference: Reference
    contract: Contract | None
    volumes: Volumes | None
    cleared: Cleared = NONE_CLEARED  # of a large publication, the prices that are not in `cells`

    @cached_property
    def unplaced(self) -> pl.DataFrame:
        """The file, the row and the written time of each price whose time cannot be read."""
        readers = zip(self.publication.readers, self.layouts, strict=True)
        return pl.concat(reader.unplaced(layout) for reader, layout in readers)

    def labelled(self, cells: pl.DataFrame) -> pl.DataFrame:
        """Some cells, in which each that has no point is called by its column's name."""
        if not (cells["point"] == "").any():
            return cells
        titles = {
            f"{reader} {number}": value.title
            for reader, layout in enumerate(self.layouts)
            for number, value in enumerate(layout.values)
        }
        title = pl.format("{} {}", "reader", "value").replace(titles)
        return cells.with_columns(point=pl.coalesce(pl.col("point").replace("", None), title))


def understand(
    rulebook: Rulebook,
    published: Sequence[Data],
    against: Sequence[Data] | Catalog,
    options: Options,
) -> Understood:
    if options.first and options.last and options.first > options.last:
        message = f"--from {options.first} is after --to {options.last}"
        raise HubspecError(message, remedy="swap them")
    rulebook = price_rules(rulebook, options.symbol)
    points = Points(rulebook.program())
    asked = tuple(point_named(name, points, rulebook.program()) for name in options.points)
    options = replace(options, points=asked)
    publication = open_publication(published, points, options)
    if not isinstance(against, Catalog):
        programs, own = versions_for(rulebook), publication.files
        against = Catalog(against, points, programs, own, options.progress, options.executor)
    named = set(_points_named(publication, points))
    evidence = Evidence(against, rulebook, options, publication.window(options), named)

    def volumes_like(layout: Layout) -> Volumes | None:
        if options.volume is None:
            return None
        return Volumes(options.volume, points, evidence.spans, layout)

    markets = [market for market in _MARKETS if options.symbol in ("", market.symbol())]
    contract = volumes = None
    if not markets:
        volumes = volumes_like(publication.readers[0].bundle.layout)
        contract = Contract(options.symbol, evidence, volumes)
        markets = contract.markets[:1] or [Market.REAL_TIME]
    reference = contract.reference if contract else evidence.reference
    cells, layouts, assumptions = _read(publication, evidence, reference, markets)
    set_aside_copies(cells, layouts, evidence)
    publication.doubtful += near_copies(publication, layouts, evidence, reference, markets)
    for step in cells.filter(pl.col("step") > 0.01)["step"].unique().sort():
        assumptions.append(
            f"A whole column is rounded to ${step:.2f}, so its tolerance is ${step / 2:.2f}."
        )
    return Understood(
        cells=cells,
        layouts=tuple(layouts),
        assumptions=tuple(dict.fromkeys(assumptions)),
        publication=publication,
        evidence=evidence,
        reference=reference,
        contract=contract,
        volumes=volumes or volumes_like(layouts[0]),
    )


def _read(
    publication: Publication, evidence: Evidence, reference: Reference, markets: list[Market]
) -> tuple[pl.DataFrame, list[Layout], list[str]]:
    """All the cells, each reader's layout, and what was assumed. A faulty reader is set aside."""
    layouts: list[Layout] = []
    frames, assumptions = [], list(publication.assumptions)
    shown: dict[Table, list[Market]] = {}  # a day's average is of the market of the hours beside it
    for reader in list(publication.readers):
        table = reader.bundle.sheets[0]
        try:
            found = interpret(reader, evidence, reference, shown.get(table, markets))
            rows = reader.read(found.layout)
            publication.doubtful += wrong_averages(reader, found.layout, rows, evidence.spans)
        except HubspecError as error:
            publication.set_aside(reader, error)
            continue
        guessed = pl.lit(" ".join(found.guessed))
        frames.append(rows.with_columns(reader=pl.lit(len(layouts), pl.UInt16), guessed=guessed))
        layouts.append(found.layout)
        if found.fits and found.layout.market:
            shown[table] = [Market(found.layout.market)]
        assumptions += found.assumptions
    return pl.concat(frames), layouts, assumptions


def _points_named(publication: Publication, points: Points) -> Iterator[str]:
    """Every point whose prices the evidence may be asked for; "" if a price names none."""
    for reader in publication.readers:
        layout = reader.bundle.layout
        for name in reader.cells(layout)["name"].unique():
            yield points.named(name or layout.point).point
        yield from filter(None, map(possible_node, layout.values))
        yield from nodes_named(reader.bundle.sheets[0]) if needs(layout, "point") else ()
