"""Separates tables that stand side by side with no empty column between them."""

from itertools import pairwise

import numpy as np
import polars as pl

from hubspec.tables.finding.blocks import Block, Cutter
from hubspec.tables.finding.shapes import DATE, FILLER, NUMBER
from hubspec.tables.times import moments
from hubspec.tables.words import is_bookkeeping, is_time_name, label_in, says


def split_touching(block: Block, cutter: Cutter) -> list[Block]:
    """Cuts a block where a second column of dates does not just repeat the first."""
    names, edges = block.names(), [0]
    for left, right in _dates_between_numbers(block, names):
        is_repeated = bool(names[right]) and names[right] in names[:right]
        is_about_the_row = is_bookkeeping(names[left]) or is_bookkeeping(names[right])
        is_its_end = label_in(names[right]) == "ending" != label_in(names[left])
        both = cutter.cells(block.narrowed([left, right]))
        if is_repeated or not (is_about_the_row or is_its_end or _agree(both[:, 0], both[:, 1])):
            # What stands before the first table's dates stands before the second's too.
            before = names[edges[-1] : left]
            while names[right - 1] and names[right - 1] in before:
                right -= 1
            edges.append(right)
    return [block.narrowed(range(*ends)) for ends in pairwise([*edges, len(names)])]


def _dates_between_numbers(block: Block, names: list[str]) -> list[tuple[int, int]]:
    """Pairs of columns of dates that have numbers between them, and what may be prices after."""
    shapes = block.shapes()
    filled = (shapes > FILLER).sum(axis=0)
    dated = np.flatnonzero(2 * (shapes == DATE).sum(axis=0) > filled).tolist()
    if len(dated) < 2:
        return []
    is_value = np.array([not (is_time_name(name) or says(name, "other")) for name in names])
    is_value &= 2 * (shapes == NUMBER).sum(axis=0) > filled
    return [(a, b) for a, b in pairwise(dated) if is_value[a:b].any() and is_value[b:].any()]


def _agree(left: pl.Series, right: pl.Series) -> bool:
    """Whether two columns give the same moment, day or month on nearly every row."""
    one, other = (moments.likeliest_moments(each) for each in (left, right))
    is_by_month = any((each["span"] == "month").any() for each in (one, other))
    apart = (one["clock"] - other["clock"]).abs()
    is_near = apart <= moments.DAY * (32 if is_by_month else 1.5)
    is_coarser = min(one["clock"].n_unique(), other["clock"].n_unique()) <= one.height / 4
    return (is_coarser or apart.n_unique() <= 4) and is_near.sum() >= 0.9 * one.height
