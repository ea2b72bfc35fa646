"""Groups the files of bus prices, and keeps their list compressed: a decade has a million."""

import pickle
import zlib
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import Any

from hubspec.clock.periods import HOUR
from hubspec.files.sources import File
from hubspec.market.bus_lmps.bus_files import BusFile
from hubspec.tables.layout import Layout

_SPAN, _MOST_BYTES = 6 * HOUR, 80_000_000


class FileGroup:
    """Files with one layout and header, which are read together. Each takes about 40 bytes here."""

    def __init__(self, files: Sequence[BusFile]) -> None:
        self.layout: Layout = files[0].layout
        self.header = files[0].header
        self.size = sum(each.file.size for each in files)
        # Content that is in memory stays as it is, since many files may share it.
        self._contents = [each.file.unpacked for each in files]
        listing = [(_with_content(each.file, None), each.times, each.run) for each in files]
        self._listing = zlib.compress(pickle.dumps(listing), 1)

    def __len__(self) -> int:
        return len(self._contents)

    def __iter__(self) -> Iterator[BusFile]:
        listing = pickle.loads(zlib.decompress(self._listing))
        for (file, times, run), content in zip(listing, self._contents, strict=True):
            yield BusFile(_with_content(file, content), self.layout, self.header, times, run)

    def only(self, is_wanted: Callable[[BusFile], bool]) -> "FileGroup | None":
        """The group of the wanted files, if there are any."""
        wanted = list(filter(is_wanted, self))
        return self if len(wanted) == len(self) else FileGroup(wanted) if wanted else None

    def names_other_than(self, part: "FileGroup", places: Collection[int]) -> frozenset[str]:
        """The names of its files, but for those at some places in a part of it."""
        if len(places) == len(self):
            return frozenset()
        named = {each.file.name for place, each in enumerate(part) if place in places}
        return frozenset(each.file.name for each in self) - named


def _with_content(file: File, content: bytes | None) -> File:
    return file if file.unpacked is content else replace(file, unpacked=content)


def grouped(files: Iterable[BusFile]) -> list[FileGroup]:
    """The files in groups, by the clock, so that a day's groups stay as other days are added."""

    def block(each: BusFile) -> tuple[int, bytes, str]:
        return each.run // _SPAN, each.header, each.layout.name

    pieces = defaultdict(list)
    for key, alike in groupby(files, block):
        pieces[key].append(FileGroup(list(alike)))
    return [group for key in sorted(pieces) for group in _regrouped(pieces[key])]


def _regrouped(pieces: list[FileGroup]) -> Iterator[FileGroup]:
    """The same files, in as few groups as _MOST_BYTES allows."""
    if len(pieces) == 1 and pieces[0].size <= _MOST_BYTES:
        yield pieces[0]
        return
    group: list[BusFile] = []
    size = 0
    for each in (each for piece in pieces for each in piece):
        if group and size + each.file.size > _MOST_BYTES:
            yield FileGroup(group)
            group, size = [], 0
        group.append(each)
        size += each.file.size
    yield FileGroup(group)


@dataclass(frozen=True)
class FileList(Sequence[File]):
    """Some files, and then those of some groups. Each group has the names to leave out of it."""

    files: Sequence[File]
    groups: Mapping[FileGroup, Collection[str]]

    def __len__(self) -> int:
        return len(self.files) + sum(len(group) - len(out) for group, out in self.groups.items())

    def __iter__(self) -> Iterator[File]:
        yield from self.files
        for group, left_out in self.groups.items():
            yield from (each.file for each in group if each.file.name not in left_out)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return tuple(self)[at]
        return next(islice(self, range(len(self))[at], None))
