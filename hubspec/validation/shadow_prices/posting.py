"""Reads shadow prices with one row for each row of the files, so that each can be judged."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from hubspec.clock.periods import day_end, day_start
from hubspec.errors import HubspecError, listed
from hubspec.files.sources import Data, find_files
from hubspec.market.catalog import Catalog
from hubspec.market.inputs import row_by_row
from hubspec.tables.bundles import Bundle
from hubspec.tables.domains import CONSTRAINT
from hubspec.tables.layout import Market
from hubspec.tables.vocabulary import Points
from hubspec.tables.word_lists import vocabulary
from hubspec.validation.options import Options
from hubspec.validation.publication import holds_shadow_prices

KEY = ("point", "start")
SYMBOLS = vocabulary("shadow_prices")


@dataclass(frozen=True)
class Posting:
    """`rows` has point, start, file, row, and a column for each symbol that the layout supplies.

    Those in the vocabulary's list `posted` are also there under their parts, such as `cap`.
    """

    rows: pl.DataFrame
    bundles: list[Bundle]
    catalog: Catalog
    undated: int


def open_posting(inputs: Sequence[Data], points: Points, options: Options) -> Posting:
    _refuse_other_flags(options)
    files = []
    for file in find_files(inputs):
        if isinstance(file, HubspecError):
            raise file
        files.append(file)
    catalog = Catalog(files, points, progress=options.progress)
    posting = shadow_prices_in(catalog, options)
    if others := [x.name for x in catalog.layouts() if not holds_shadow_prices(x)]:
        message = f"shadow prices are given together with {others[0]}"
        raise HubspecError(message, remedy="validate them apart; evidence goes after --against")
    for bundle in posting.bundles:
        catalog.mark_used(bundle.sheets, (sheet.name for sheet in bundle.sheets))
    if posting.rows.is_empty():
        where = " on these days" if options.first or options.last else ""
        raise files[0].fault(f"it holds no shadow prices{where}", "check the file, and its times")
    return posting


def shadow_prices_in(catalog: Catalog, options: Options) -> Posting:
    bundles = catalog.bundles(holds_shadow_prices)
    frames = [row_by_row(bundle, catalog) for bundle in bundles if bundle.rows.height]
    rows = pl.concat(frames) if frames else pl.DataFrame(schema=dict.fromkeys(KEY, pl.Int64))
    dated = rows.rename({CONSTRAINT: "point"}, strict=False).drop_nulls(KEY)
    parts = {part: name for part, name in SYMBOLS["posted"].items() if name in dated.columns}
    dated = dated.with_columns(**parts)
    undated = sum(each.rows.height for each in bundles) - dated.height
    if options.first:
        dated = dated.filter(pl.col("start") >= day_start(options.first))
    if options.last:
        dated = dated.filter(pl.col("start") < day_end(options.last))
    return Posting(dated, bundles, catalog, undated)


def _refuse_other_flags(options: Options) -> None:
    flags = {
        "--point": options.points,
        "--volume": options.volume is not None,
        "--symbol": options.symbol,
        "--prices-as-of": options.prices_as_of,
        "--timezone": options.timezone,
        "--label": options.label,
        "--layout": options.layout,
        "--market da": options.market == Market.DAY_AHEAD,
    }
    if given := [flag for flag, value in flags.items() if value]:
        message = f"{listed(given)} cannot be used with ERCOT's SCED shadow prices"
        raise HubspecError(message, remedy="leave it out")
