"""Arrays that go to a temporary file once they are many, so that memory stays flat."""

import io
import tempfile
import weakref
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubspec.errors import HubspecError

Array = NDArray[Any]
MOST_HELD = 48 * 2**20  # bytes in memory: a month of 1,000 nodes


class Stored(NamedTuple):
    """Some arrays; or else where they lie in the file, with each one's type and shape."""

    held: list[Array]
    offset: int = 0
    forms: tuple[tuple[np.dtype[Any], tuple[int, ...]], ...] = ()


class Spill:
    """The system removes the file once this object, or the process, is gone."""

    def __init__(self) -> None:
        self._room = MOST_HELD

    @cached_property
    def _file(self) -> io.BufferedRandom:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file

    def put(self, arrays: Sequence[Array]) -> Stored:
        """Keeps some arrays, which must not be changed afterwards."""
        self._room -= sum(each.nbytes for each in arrays)
        if self._room >= 0:
            return Stored(list(arrays))
        try:
            offset = self._file.seek(0, io.SEEK_END)
            self._file.writelines(np.ascontiguousarray(each).data for each in arrays)
            self._file.flush()
        except OSError as error:
            raise HubspecError(
                f"cannot write a temporary file: {error.strerror}",
                place=tempfile.gettempdir(),
                remedy="free about 80 bytes for each price, or set TMPDIR to a roomier folder",
            ) from error
        return Stored([], offset, tuple((each.dtype, each.shape) for each in arrays))

    def get(self, stored: Stored) -> list[Array]:
        if stored.held:
            return stored.held
        arrays = [np.empty(shape, kind) for kind, shape in stored.forms]
        self._file.seek(stored.offset)
        for each in arrays:
            self._file.readinto(each.data)
        return arrays
