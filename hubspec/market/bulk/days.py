"""Numbered rows, regrouped by day."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np

from hubspec.clock.periods import HOUR
from hubspec.market.bulk.labels import UNKNOWN, Meanings
from hubspec.market.bulk.scan import Rows, joined
from hubspec.market.bulk.spill import Spill, Stored
from hubspec.tables.times.moments import DAY

MIDNIGHT = 6 * HOUR  # days are cut in standard time, so that all are as long


def day_of(instant: Any) -> Any:
    """The number of an instant's day, or of each of an array's."""
    return (instant - MIDNIGHT) // DAY


class Days:
    """The plain rows by day, and the `odd` ones: with no price, or a time not settled."""

    def __init__(self, pieces: Iterable[Rows], meanings: Meanings) -> None:
        self._spill = Spill()
        self._stored: dict[int, list[Stored]] = {}
        days = np.where(meanings.starts == UNKNOWN, 0, day_of(meanings.starts))
        days, odd = days.astype(np.uint16), []
        is_named = meanings.series["market"].is_not_null().to_numpy()
        for rows in pieces:
            day = days.take(rows.time)
            day[np.isnan(rows.price)] = 0
            if not is_named.all():
                day[~is_named[rows.name]] = 0
            if (day[1:] < day[:-1]).any():
                order = np.argsort(day, kind="stable")
                rows, day = rows.at(order), day[order]
            edges = [0, *np.flatnonzero(day[1:] != day[:-1]) + 1, len(day)]
            for first, last in pairwise(edges):
                own = rows.at(slice(first, last))
                if day[first]:
                    self._stored.setdefault(int(day[first]), []).append(self._spill.put(own))
                else:
                    odd.append(joined([own]))  # a copy, so that the piece can be freed
        self.numbers, self.odd = sorted(self._stored), joined(odd)

    def rows(self, day: int) -> Rows:
        pieces = [Rows(*self._spill.get(each)) for each in self._stored.get(day, ())]
        return pieces[0] if len(pieces) == 1 else joined(pieces)
