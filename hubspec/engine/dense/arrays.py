"""Arrays whose dimensions are the rules' indices, each nested in the one that owns it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray


class IrregularError(Exception):
    """What these arrays cannot hold or decide, and the columnar engine can."""


@dataclass(frozen=True, eq=False)
class Dimension:
    """A place for each member of each of the owner's places. `up` gives that place, rising.

    Arrays order their dimensions by the `rank` of each one's root.
    """

    members: pl.Series
    rank: int
    owner: "Dimension | None" = None
    up: NDArray[np.intp] | None = None

    @property  # cached, it would make a cycle, and the members would outlive their day
    def lineage(self) -> tuple["Dimension", ...]:
        return (*self.owner.lineage, self) if self.owner else (self,)

    @cached_property
    def groups(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The owner's places that have members, and where the members of each begin."""
        assert self.up is not None
        return np.unique(self.up, return_index=True)

    @cached_property
    def is_never_empty(self) -> bool:
        if self.owner:
            return len(self.groups[0]) == self.owner.members.len()
        return not self.members.is_empty()

    def places_in(self, ancestor: "Dimension") -> NDArray[np.intp]:
        if ancestor is self:
            return np.arange(self.members.len())
        assert self.owner and self.up is not None
        return self.owner.places_in(ancestor)[self.up]


Dimensions = tuple[Dimension, ...]


@dataclass(frozen=True)
class Array:
    data: NDArray[Any]
    dimensions: Dimensions = ()

    def on(self, wider: Dimensions) -> NDArray[Any]:
        """The data, ready to broadcast over dimensions that hold its own or their descendants."""
        if not self.dimensions or self.dimensions == wider:
            return self.data
        data, own = self.data, {each.lineage[0]: each for each in self.dimensions}
        for axis, dimension in enumerate(wider):
            if (mine := own.get(dimension.lineage[0])) is None:
                data = data[(slice(None),) * axis + (None,)]
            elif mine is not dimension:
                data = data.take(dimension.places_in(mine), axis)
        return data

    def filling(self, wider: Dimensions) -> NDArray[Any]:
        data, shape = self.on(wider), tuple(each.members.len() for each in wider)
        return data if data.shape == shape else np.broadcast_to(data, shape)

    def shrunk(self) -> "Array":
        """One value, if it is the same everywhere."""
        data = self.data
        is_uniform = data.ndim and data.size and data.min() == data.max()
        return Array(np.asarray(data.flat[0])) if is_uniform else self


def spanning(dimensions: Iterable[Dimension]) -> Dimensions:
    """The innermost of each lineage. Two that only share an owner would need a product."""
    deepest: dict[Dimension, Dimension] = {}
    for each in sorted(dimensions, key=lambda dimension: -len(dimension.lineage)):
        if each not in deepest.setdefault(each.lineage[0], each).lineage:
            raise IrregularError
    return tuple(sorted(deepest.values(), key=lambda dimension: dimension.lineage[0].rank))


def combined(function: Callable[..., Any], *arrays: Array) -> Array:
    shapes = {array.dimensions for array in arrays} - {()}
    dimensions = spanning(chain(*shapes)) if len(shapes) > 1 else next(iter(shapes), ())
    return Array(np.asarray(function(*[array.on(dimensions) for array in arrays])), dimensions)


def reduced(function: np.ufunc, array: Array, over: Dimension, empty: float) -> Array:
    """For each place of the owner, the function over its members."""
    dimensions = spanning([*array.dimensions, over])
    if over not in dimensions:
        raise IrregularError
    axis, data = dimensions.index(over), array.filling(dimensions)
    if over.owner is None or over.up is None:
        rest = tuple(each for each in dimensions if each is not over)
        return Array(np.asarray(function.reduce(data, axis, initial=empty)), rest)
    owners, starts = over.groups
    rest = tuple(over.owner if each is over else each for each in dimensions)
    result = np.full([each.members.len() for each in rest], empty, data.dtype)
    if len(starts):
        result.swapaxes(0, axis)[owners] = function.reduceat(data, starts, axis).swapaxes(0, axis)
    return Array(result, rest)
