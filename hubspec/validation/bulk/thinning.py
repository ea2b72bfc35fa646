"""Sifts a large publication that was read in the usual way, such as one with a column a node."""

from dataclasses import replace

import numpy as np
import polars as pl

from hubspec.market.bulk.days import Days
from hubspec.market.bulk.labels import Meanings, is_posted_kind
from hubspec.market.bulk.scan import Rows
from hubspec.tables.layout import Market
from hubspec.validation.bulk.sieve import IS_SURE, Sieve
from hubspec.validation.judging import is_tried
from hubspec.validation.publication.understanding import Understood


def thinned(read: Understood) -> Understood:
    """The same, less the prices of its main market that the sieve clears."""
    cells, options = read.cells, read.evidence.options
    market = Market(options.market or min(cells["market"].mode()))
    if read.contract or not (grid := read.evidence.grid(market)):
        return read
    at_node = pl.col("point").is_in(grid.nodes.implode())
    may_clear = is_posted_kind(market) & is_tried() & IS_SURE & at_node
    is_plain = cells.select(may_clear.fill_null(False)).to_series()
    if not is_plain.any():
        return read
    plain = cells.select("point", "start", "price").filter(is_plain)
    places = is_plain.arg_true().to_numpy()
    names = grid.columns_of(plain["point"])
    starts = plain["start"].unique().sort()
    times = starts.search_sorted(plain["start"]).to_numpy()
    # Each node needs a cell for its series. One with no price here has nulls.
    firsts = cells[places[plain["point"].is_first_distinct().to_numpy()]]
    series = grid.nodes.to_frame().join(firsts, "point", "left", maintain_order="left")
    meanings = Meanings(market, starts.to_numpy(), series)
    days = Days([Rows(places, times, names, plain["price"].to_numpy())], meanings)
    odd = cells.filter(~is_plain, market=market.value)
    kept, cleared = Sieve(days, meanings, lambda x: cells[x.place], odd, grid, options).sifted()
    left = np.sort(np.concatenate([kept.place, (~is_plain).arg_true().to_numpy()]))
    return replace(read, cells=cells[left], cleared=cleared)
