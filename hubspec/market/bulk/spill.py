"""Arrays kept in a temporary file, so that memory does not grow with the days."""

import tempfile
import weakref
from collections.abc import Sequence
from threading import Lock
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hubspec.errors import HubspecError

Array = NDArray[Any]


class Stored(NamedTuple):
    """Where some arrays lie in the file, with each one's type and shape."""

    offset: int
    forms: tuple[tuple[np.dtype[Any], tuple[int, ...]], ...]


class Spill:
    """The system removes the file once this object, or the process, is gone."""

    def __init__(self) -> None:
        try:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        except OSError as error:
            raise _no_room(error) from error
        self._end, self._lock = 0, Lock()
        weakref.finalize(self, self._file.close)

    def put(self, arrays: Sequence[Array]) -> Stored:
        stored = Stored(self._end, tuple((each.dtype, each.shape) for each in arrays))
        try:
            self._file.seek(self._end)
            for each in arrays:
                self._end += self._file.write(np.ascontiguousarray(each).data)
            self._file.flush()
        except OSError as error:
            raise _no_room(error) from error
        return stored

    def get(self, stored: Stored) -> list[Array]:
        arrays = [np.empty(shape, kind) for kind, shape in stored.forms]
        with self._lock:
            self._file.seek(stored.offset)
            for each in arrays:
                self._file.readinto(each.data)
        return arrays


def _no_room(error: OSError) -> HubspecError:
    return HubspecError(
        f"cannot write a temporary file: {error.strerror}",
        place=tempfile.gettempdir(),
        remedy="free about 80 bytes for each price, or set TMPDIR to a folder with more room",
    )
